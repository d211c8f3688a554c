//! The sequence index: a sampled multi-string BWT, with the records that it was made of.
//!
//! ```
//! use sutura::index::{BuildOptions, Collector, Index, Indexed};
//! use sutura::io::sequences::{Batch, InMemory};
//!
//! let (job, mut records, mut collector) = (sutura::Job::new(1), Batch::default(), Collector::new(None));
//! records.push(b"chr1", b"GATTACA");
//! collector.add(&mut InMemory::new(records, "example"), &job)?;
//! let index = Index::build(collector.finish(&job)?, BuildOptions::default(), &job)?;
//! assert_eq!(index.extract(0, 2..6, &job)?, b"TTAC");
//! # Ok::<(), sutura::Error>(())
//! ```

mod build;
mod cells;
mod collection;
mod collector;
mod extract;
mod indexed;
mod kind;
mod landmarks;
mod lazy;
mod lcp;
mod letters;
mod merge;
mod order;
mod records;
pub(crate) mod spool;
mod store;
mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod text;

use std::sync::OnceLock;

pub use build::BuildOptions;
pub(crate) use build::block_sizes;
pub(crate) use cells::{Cells, Place};
pub use collection::Collection;
pub(crate) use collection::Content;
pub use collector::Collector;
pub(crate) use indexed::ByName;
pub use indexed::Indexed;
pub use kind::Kind;
use landmarks::Landmarks;
use lazy::Lazy;
pub(crate) use lazy::get_or_make;
pub(crate) use letters::{Letters, dna_symbol};
pub use order::Method;
pub use records::Spans;
pub(crate) use records::SpansBuilder;
pub(crate) use store::ALPHABETS;
pub(crate) use survey::Survey;
pub(crate) use text::{CELL, PackedText};

use crate::base::cpu::Portable;
use crate::bwt::runs::{DnaRuns, WaveletRuns};
use crate::bwt::{DnaBlocks, Samples, SparseSamples};
use crate::io::container::Container;
use crate::io::sequences::Alphabet;
use crate::succinct::{EliasFano, PackedInts, WaveletMatrix};
use crate::{Error, Job, Result};

/// What two indexes must share to be merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// What the symbols are.
    pub alphabet: Alphabet,
    /// Whether each record is followed by its reverse complement.
    pub both_strands: bool,
}

impl Settings {
    /// The strings that each record makes.
    pub fn strands(self) -> usize {
        1 + usize::from(self.both_strands)
    }

    /// The rows of the BWT of `records`.
    pub(crate) fn rows_of(self, records: &Spans) -> usize {
        records.total().saturating_add(records.len()).saturating_mul(self.strands())
    }
}

/// The BWT, in the layout that suits its alphabet and kind.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "an index has one")]
pub(crate) enum Layout {
    /// DNA.
    Dna(DnaBlocks),
    /// Protein or text.
    Wavelet(WaveletMatrix),
    /// Repetitive DNA.
    DnaRuns(DnaRuns),
    /// Repetitive protein or text.
    WaveletRuns(WaveletRuns),
}

/// The samples of an `fm` or of a `runs` index.
#[derive(Clone, Copy)]
pub(crate) enum Sampled<'a> {
    /// Those of `fm`.
    Dense(&'a Samples),
    /// Those of `runs`.
    Sparse(&'a SparseSamples),
}

impl<'a> Sampled<'a> {
    /// Each sampled row with its sample's number, in row order.
    pub fn iter(self) -> impl Iterator<Item = (usize, usize)> + 'a {
        match self {
            Self::Dense(samples) => rayon::iter::Either::Left(samples.iter()),
            Self::Sparse(samples) => rayon::iter::Either::Right(samples.iter()),
        }
    }
}

#[derive(Clone)]
enum StoredSamples {
    Dense(Lazy<Samples>),
    Sparse(Lazy<SparseSamples>),
}

/// Evaluates an expression with whichever [`Bwt`](crate::bwt::Bwt) a [`Layout`] holds.
macro_rules! with_bwt {
    ($layout:expr, |$bwt:ident| $body:expr) => {
        match $layout {
            $crate::index::Layout::Dna($bwt) => $body,
            $crate::index::Layout::Wavelet($bwt) => $body,
            $crate::index::Layout::DnaRuns($bwt) => $body,
            $crate::index::Layout::WaveletRuns($bwt) => $body,
        }
    };
}
pub(crate) use with_bwt;

/// Everything that an index stores.
#[derive(Clone)]
struct Parts {
    settings: Settings,
    records: Spans,
    sources: Spans,
    letters: Letters,
    layout: Layout,
    rate_bits: u32,
    samples: StoredSamples,
    text: Option<Lazy<PackedText>>,
    lcp: Option<Lazy<PackedInts>>,
    asked_kind: Option<Kind>,
}

/// An FM-index of named records. It is immutable, so any number of threads may query it.
pub struct Index {
    parts: Parts,
    /// Its name in messages.
    file: String,
    container: Option<Container>,
    cells: OnceLock<Cells>,
    landmarks: OnceLock<Landmarks>,
    by_name: ByName,
}

impl From<Parts> for Index {
    fn from(parts: Parts) -> Self {
        let (cells, landmarks, by_name) = Default::default();
        Self { parts, file: "the index".into(), container: None, cells, landmarks, by_name }
    }
}

impl Index {
    /// Another form of the same index.
    fn with_parts(&self, parts: Parts) -> Self {
        Self { file: self.file.clone(), container: self.container.clone(), ..parts.into() }
    }

    /// Lets the pages of a mapped file go from this process's memory, until they are next read.
    fn release_pages(&self) {
        self.container.iter().for_each(Container::release_pages);
    }

    /// The letters that the BWT's symbols stand for.
    pub(crate) fn letters(&self) -> &Letters {
        &self.parts.letters
    }

    /// The BWT.
    pub(crate) fn layout(&self) -> &Layout {
        &self.parts.layout
    }

    /// The rows of the BWT: every symbol and end marker of every strand.
    pub fn rows(&self) -> usize {
        self.settings().rows_of(self.records())
    }

    /// The distance between sampled suffixes.
    pub fn sample_rate(&self) -> usize {
        1 << self.parts.rate_bits
    }

    /// Where the samples lie in the records.
    pub(crate) fn cells(&self) -> &Cells {
        let make = || Ok(Cells::new(self.records(), self.settings().strands(), self.parts.rate_bits));
        get_or_make(&self.cells, make).expect("making cells cannot fail")
    }

    /// The sampled suffixes.
    pub(crate) fn samples(&self, job: &Job) -> Result<Sampled<'_>> {
        let fits = |numbers: &PackedInts| {
            let count = self.cells().sample_count();
            (numbers.len(), numbers.width()) == (count, Samples::width_for(count))
        };
        match &self.parts.samples {
            StoredSamples::Dense(stored) => stored
                .get(job, |samples| fits(&samples.numbers) && samples.marks.len() == self.rows())
                .map(Sampled::Dense),
            StoredSamples::Sparse(stored) => {
                let inside = |rows: &EliasFano| rows.rank(Portable, self.rows() as u64) == rows.len();
                stored
                    .get(job, |samples| fits(&samples.numbers) && inside(&samples.rows))
                    .map(Sampled::Sparse)
            }
        }
    }

    /// The forward strand, where the index keeps it.
    pub(crate) fn text(&self, job: &Job) -> Result<Option<&PackedText>> {
        let fits = |text: &PackedText| text.cells().len() == self.cells().count();
        self.parts.text.as_ref().map(|text| text.get(job, fits)).transpose()
    }

    /// The error for parts that are each whole but contradict one another.
    pub(crate) fn contradiction(&self) -> Error {
        Error::Format(format!(
            "{}: the file is damaged: its samples do not fit its BWT; build it again",
            self.file
        ))
    }
}
