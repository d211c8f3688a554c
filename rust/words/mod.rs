//! Sets of words that are searched in compressed form, and merged without being unpacked.
//!
//! | kind | is | answers |
//! |---|---|---|
//! | `trie` | an [XBWT](crate::bwt::trie) | `abc`, `ab*` |
//! | `permuterm` | the circular BWT of the words, each ended by # | any pattern with stars |
//! | `circular` | the circular BWT of their primitive roots | a piece that may wrap round the end |
//!
//! ```
//! use sutura::words::{Builder, Kind, Pattern};
//! let (job, mut words) = (sutura::Job::new(1), Builder::new(Kind::Permuterm, None));
//! for word in ["unable", "usable", "unstable"] {
//!     words.add_word(word.as_bytes()).unwrap();
//! }
//! let found = words.finish(&job)?.find(&Pattern::parse(b"un*able")?, &job)?;
//! assert_eq!((found.sequence(0), found.sequence(1)), (&b"unable"[..], &b"unstable"[..]));
//! # Ok::<(), sutura::Error>(())
//! ```

mod builder;
mod circular;
mod lists;
mod pattern;
mod permuterm;
#[cfg(test)]
mod tests;
mod trie;
mod walks;

use std::io::Write;
use std::sync::Arc;

pub use self::builder::Builder;
use self::circular::Circular;
pub use self::pattern::Pattern;
use self::permuterm::Permuterm;
use self::trie::Trie;
use crate::bwt::merge::circular::merge_permuterms;
use crate::bwt::merge::trie::merge as merge_tries;
use crate::io::container::{Container, Store, Writer};
use crate::io::sequences::{Alphabet, Batch};
use crate::{Error, Job, Result};

/// Words, as the sequences of records without names.
pub type Words = Batch;

/// The id of a word that is absent.
pub const ABSENT: u64 = u64::MAX;

/// Which structure holds the words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The smallest, for whole words and prefixes.
    Trie,
    /// For patterns with stars anywhere.
    Permuterm,
    /// For words and sequences whose end joins their start.
    Circular,
}

impl Kind {
    /// What users and files call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trie => "trie",
            Self::Permuterm => "permuterm",
            Self::Circular => "circular",
        }
    }

    /// The kind of that [`name`](Self::name).
    pub fn from_name(name: &str) -> Result<Self> {
        let found =
            [Self::Trie, Self::Permuterm, Self::Circular].into_iter().find(|kind| kind.name() == name);
        found
            .ok_or_else(|| Error::Argument(format!("kind must be trie, permuterm or circular, not {name:?}")))
    }
}

/// What every kind answers. An [`Error::Format`] holds only the cause, and so does an [`Error::Argument`].
trait Queries: Sync {
    fn len(&self) -> usize;

    /// Writes the id of each word, or [`ABSENT`].
    fn look_up(&self, words: &[&[u8]], ids: &mut [u64], job: &Job) -> Result<()>;

    /// The word of each id, all of which exist.
    fn words(&self, ids: &[usize], job: &Job) -> Result<Words>;

    /// The words that match, in the order of their bytes.
    fn find(&self, pattern: &Pattern, job: &Job) -> Result<Words>;

    fn count(&self, pattern: &Pattern, job: &Job) -> Result<usize>;

    /// Sizes of the structure, by name.
    fn statistics(&self) -> Vec<(&'static str, usize)>;
}

#[derive(Clone, Debug)]
enum Structure {
    Trie(Arc<Trie>),
    Permuterm(Arc<Permuterm>),
    Circular(Arc<Circular>),
}

/// A set of words, or of named circular sequences, whose names then stand for them in every query.
///
/// Its bytes depend only on the kind and the set, however it was built or merged.
#[derive(Clone, Debug)]
pub struct WordIndex {
    structure: Structure,
    file: Arc<str>,
}

impl WordIndex {
    /// Maps and checks a file of one of the three kinds.
    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        let structure = match Kind::from_name(&container.kind())? {
            Kind::Trie => Structure::Trie(Trie(Store::load(container, "xbwt", job)?).into()),
            Kind::Permuterm => Structure::Permuterm(Permuterm::load(container, job)?.into()),
            Kind::Circular => Structure::Circular(Circular::load(container, job)?.into()),
        };
        Ok(Self { structure, file: container.file().into() })
    }

    /// Writes a whole container. Errors call the sink `file`.
    pub fn write(&self, sink: &mut (dyn Write + Send), file: &str, job: &Job) -> Result<()> {
        let mut writer = Writer::new(sink, file, self.kind().name(), job)?;
        match &self.structure {
            Structure::Trie(trie) => trie.0.store(&mut writer, "xbwt"),
            Structure::Permuterm(permuterm) => permuterm.0.store(&mut writer, "bwt"),
            Structure::Circular(circular) => circular.store(&mut writer),
        }?;
        writer.finish()
    }

    /// What messages call it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Which structure it is.
    pub fn kind(&self) -> Kind {
        match self.structure {
            Structure::Trie(_) => Kind::Trie,
            Structure::Permuterm(_) => Kind::Permuterm,
            Structure::Circular(_) => Kind::Circular,
        }
    }

    /// The alphabet of its sequences, if it holds any that have names.
    pub fn alphabet(&self) -> Option<Alphabet> {
        if let Structure::Circular(circular) = &self.structure { circular.alphabet } else { None }
    }

    /// The number of words, whose ids are the numbers below it.
    pub fn len(&self) -> usize {
        self.queries().len()
    }

    /// Whether there are no words.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Sizes of the structure, by name.
    pub fn statistics(&self) -> Vec<(&'static str, usize)> {
        self.queries().statistics()
    }

    /// The id of each word, or [`ABSENT`].
    pub fn look_up(&self, words: &Words, job: &Job) -> Result<Vec<u64>> {
        let (mut ids, words) =
            (vec![ABSENT; words.len()], Vec::from_iter(words.iter().map(|(_, word)| word)));
        self.blame(self.queries().look_up(&words, &mut ids, job)).map(|()| ids)
    }

    /// The word of each id.
    pub fn words(&self, ids: &[usize], job: &Job) -> Result<Words> {
        if let Some(id) = ids.iter().find(|&&id| id >= self.len()) {
            return Err(Error::Range(format!(
                "{}: holds {} words, so none has the id {id}",
                self.file,
                self.len()
            )));
        }
        self.blame(lists::in_parallel(ids, job, &|ids| self.queries().words(ids, job)))
    }

    /// The words that match, in the order of their bytes.
    pub fn find(&self, pattern: &Pattern, job: &Job) -> Result<Words> {
        self.blame(self.queries().find(pattern, job))
    }

    /// How many words match.
    pub fn count(&self, pattern: &Pattern, job: &Job) -> Result<usize> {
        self.blame(self.queries().count(pattern, job))
    }

    /// Whether [`count`](Self::count) takes microseconds, however large the index is.
    pub(crate) fn counts_at_once(&self, pattern: &Pattern) -> bool {
        let most_pieces = match self.kind() {
            Kind::Trie => 1,
            Kind::Permuterm => 2,
            Kind::Circular => 0,
        };
        pattern.pieces.len() <= most_pieces && pattern.pieces.iter().all(|piece| piece.len() < 100)
    }

    /// Refuses an index that cannot be merged with this one.
    pub(crate) fn check_alike(&self, other: &Self) -> Result<()> {
        let holds = |index: &Self| index.alphabet().map_or("words", Alphabet::in_prose);
        let (file, other_file) = (&self.file, &other.file);
        Err(Error::Argument(if self.kind() != other.kind() {
            format!(
                "{other_file}: is a {} index, but {file} is a {} index; build both with the same --kind",
                other.kind().name(),
                self.kind().name()
            )
        } else if self.alphabet() != other.alphabet() && !self.is_empty() && !other.is_empty() {
            format!(
                "{other_file}: holds {}, but {file} holds {}; build both from lines, or both from FASTA of \
                 one --alphabet",
                holds(other),
                holds(self)
            )
        } else {
            return Ok(());
        }))
    }

    /// The index of the words of both.
    pub fn merge(&self, other: &Self, job: &Job) -> Result<Self> {
        self.check_alike(other)?;
        if self.is_empty() || other.is_empty() {
            return Ok(if self.is_empty() { other } else { self }.clone());
        }
        // Handing each pass to the pool from outside would cost more than a short pass does.
        let merge = || match (&self.structure, &other.structure) {
            (Structure::Trie(a), Structure::Trie(b)) => {
                Ok(Structure::Trie(Trie(merge_tries([&a.0, &b.0], job)?).into()))
            }
            (Structure::Permuterm(a), Structure::Permuterm(b)) => {
                Ok(Structure::Permuterm(Permuterm(merge_permuterms([&a.0, &b.0], job)?).into()))
            }
            (Structure::Circular(a), Structure::Circular(b)) => {
                Ok(Structure::Circular(Circular::merge([a, b], job)?.into()))
            }
            _ => unreachable!("the kinds are alike"),
        };
        match if job.threads() > 1 { job.install(merge) } else { merge() } {
            Err(Error::Format(cause)) => Err(Error::Format(format!(
                "{} or {}: a file is damaged: {cause}; copy or build it again",
                self.file, other.file
            ))),
            merged => Ok(Self { structure: merged?, file: self.file.clone() }),
        }
    }

    fn queries(&self) -> &dyn Queries {
        match &self.structure {
            Structure::Trie(trie) => &**trie,
            Structure::Permuterm(permuterm) => &**permuterm,
            Structure::Circular(circular) => &**circular,
        }
    }

    fn blame<T>(&self, result: Result<T>) -> Result<T> {
        let file = &self.file;
        result.map_err(|error| match error {
            Error::Format(cause) => {
                Error::Format(format!("{file}: the file is damaged: {cause}; copy or build it again"))
            }
            Error::Argument(cause) => Error::Argument(format!("{file}: {cause}")),
            other => other,
        })
    }
}

/// A byte's label in a trie or a permuterm index, where 0 is the paper's #. UTF-8 has no byte above 0xf4.
#[inline(always)]
fn label(byte: u8) -> u8 {
    byte.saturating_add(1)
}

fn endless() -> Error {
    Error::Format("a word has no end".into())
}
