//! The index of the kind `grammar`: a run-length grammar of the records and the grid of its boundaries, after
//! Navarro's "Computing MEMs and Relatives on Repetitive Text Collections". `docs/grammar.md` is the tour.
//!
//! ```
//! use sutura::io::sequences::{Batch, InMemory};
//! use sutura::search::Searcher;
//!
//! let (job, mut records, mut query) = (sutura::Job::new(1), Batch::default(), Batch::default());
//! records.push(b"poem", b"la sal sala la ensalada");
//! query.push(b"word", b"sal");
//! let mut builder = sutura::grammar::Builder::new(None, usize::MAX)?;
//! builder.add(&mut InMemory::new(records, "example"), &job)?;
//! let searcher = Searcher::from(builder.finish(false, &job)?);
//! assert_eq!(searcher.find(&query, &job)?[0].count, 3);
//! # Ok::<(), sutura::Error>(())
//! ```

mod builder;
mod cursor;
mod custom;
mod cuts;
mod draft;
mod every_cut;
mod filter;
mod fingerprint;
mod flatten;
mod grid;
mod occurrences;
mod order;
mod overlaps;
mod parser;
mod pattern;
mod reading;
mod rules;
mod searches;
mod side;
mod store;
mod stretches;
#[cfg(test)]
pub(crate) mod tests;
mod text;

use std::io::Write;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

pub use builder::Builder;
pub use custom::{Part, Rule};
pub use overlaps::SuffixPrefix;

use self::cursor::Cursor;
use self::filter::Filter;
use self::fingerprint::Prints;
use self::grid::Grid;
use self::occurrences::Tree;
use self::rules::Way;
use self::text::{GAP, Text};
use crate::index::{ByName, Indexed, Settings, Spans, get_or_make};
use crate::io::sequences::Alphabet;
use crate::succinct::PackedInts;
use crate::{Error, Job, Result};

/// The code of a byte that matches nothing.
const ABSENT: u16 = u16::MAX;

/// An index of named records whose size follows their novelty. It is immutable, so any number of threads may
/// query it. Only the forward strand is held, and queries are searched on both.
pub struct Grammar {
    text: Text,
    settings: Settings,
    sources: Spans,
    /// Whether the rules come from the locally consistent parse, and not from a user.
    is_consistent: bool,
    rows: PackedInts,
    columns: PackedInts,
    file: String,
    /// Each byte's symbol.
    codes: [u16; 256],
    searched: AtomicUsize,
    // What only some calls need is made by the first of them.
    by_name: ByName,
    grid: OnceLock<Grid>,
    tree: OnceLock<Tree>,
    prints: OnceLock<Prints>,
    filters: [OnceLock<Filter>; searches::GRAM_LENGTHS.len()],
}

impl Grammar {
    fn new(
        text: Text,
        settings: Settings,
        sources: Spans,
        is_consistent: bool,
        (rows, columns): (PackedInts, PackedInts),
    ) -> Self {
        let mut codes = std::array::from_fn(|byte| text.rules.letters.symbol(byte as u8).wrapping_sub(1));
        if settings.alphabet == Alphabet::Dna {
            codes[usize::from(GAP)] = ABSENT;
        }
        let (file, (searched, by_name, grid, tree, prints, filters)) =
            ("the index".into(), Default::default());
        Self {
            text,
            settings,
            sources,
            is_consistent,
            rows,
            columns,
            file,
            codes,
            searched,
            by_name,
            grid,
            tree,
            prints,
            filters,
        }
    }

    fn of_text(
        text: Text,
        settings: Settings,
        sources: Spans,
        is_consistent: bool,
        job: &Job,
    ) -> Result<Self> {
        if u32::try_from(text.rules.slots.len() + text.fragments.len()).is_err() {
            return Err(Error::Argument(
                "a grammar holds at most 4 billion symbols and records; use the kind fm or runs".into(),
            ));
        }
        let sides = Self::sort_sides(&text, job)?;
        Ok(Self::new(text, settings, sources, is_consistent, sides))
    }

    fn sort_sides(text: &Text, job: &Job) -> Result<(PackedInts, PackedInts)> {
        Ok((order::rows(&text.rules, job)?, order::columns(&text.rules, job)?))
    }

    /// The same grammar, searched as a user's own is: by Algorithm 2, which tries every cut.
    pub fn with_every_cut(self) -> Self {
        Self { is_consistent: false, ..self }
    }

    /// Whether it is locally consistent, so that searches try few cuts.
    pub fn is_consistent(&self) -> bool {
        self.is_consistent
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.text.rules.nodes.len() - self.text.rules.letter_count()
    }

    /// The symbols on the right of all rules, where a run counts as two.
    pub fn size(&self) -> usize {
        self.rows.len() + self.rule_count()
    }

    #[inline(always)]
    fn can_match(&self, letter: u8) -> bool {
        self.codes[usize::from(letter)] != ABSENT
    }

    fn grid(&self, job: &Job) -> Result<&Grid> {
        get_or_make(&self.grid, || {
            Grid::new(&self.text, &self.rows, &self.columns, job)?.ok_or_else(|| self.contradiction())
        })
    }

    /// Points `cursor` at a row, read forward, or at a column, read backward.
    #[inline]
    fn open(&self, grid: &Grid, way: Way, string: usize, cursor: &mut Cursor) {
        if way == Way::Forward {
            let (rule, slot) = grid.boundary(string);
            cursor.after_boundary(&self.text.rules, rule, slot);
        } else {
            cursor.on_symbol(self.columns.get(string) as u32, way);
        }
    }

    fn contradiction(&self) -> Error {
        Error::Format(format!(
            "{}: the file is damaged: its grid does not fit its rules; build it again",
            self.file
        ))
    }
}

impl Indexed for Grammar {
    fn file(&self) -> &str {
        &self.file
    }

    fn settings(&self) -> Settings {
        self.settings
    }

    fn records(&self) -> &Spans {
        &self.text.records
    }

    fn sources(&self) -> &Spans {
        &self.sources
    }

    fn by_name(&self) -> &ByName {
        &self.by_name
    }

    fn letters_at(&self, record: usize, offsets: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let first = self.text.records.span(record).start;
        self.text.extract(first + offsets.start..first + offsets.end, job)
    }

    fn work_for(&self, len: usize) -> usize {
        if self.text.has_offsets() { len } else { len.saturating_add(self.text.rules.slots.len()) }
    }

    fn write(&self, sink: &mut (dyn Write + Send), file: &str, job: &Job) -> Result<()> {
        self.store(sink, file, job)
    }

    /// Makes the grid, and sorts the sides again to check their order beyond the first letters.
    fn verify(&self, job: &Job) -> Result<()> {
        self.grid(job)?;
        let (rows, columns) = Self::sort_sides(&self.text, job)?;
        if rows == self.rows && columns == self.columns { Ok(()) } else { Err(self.contradiction()) }
    }
}
