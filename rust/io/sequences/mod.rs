//! The one reader of sequence files, as `docs/input.md` describes it.
//!
//! ```
//! use sutura::io::sequences::{Alphabet, Batch, Reader, Source};
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("a.fa");
//! std::fs::write(&path, ">chr1 a genome\nacgu\nRYAC\n").unwrap();
//!
//! let (mut reader, mut batch) = (Reader::open(&path, false)?, Batch::default());
//! while reader.read_batch(&mut batch, 1 << 20, &sutura::Job::new(1))? {
//!     batch.fold(Alphabet::Dna);
//!     assert_eq!((batch.name(0), batch.sequence(0)), (&b"chr1"[..], &b"ACGTNNAC"[..]));
//! }
//! # Ok::<(), sutura::Error>(())
//! ```

mod alphabet;
mod batch;
mod format;
mod memory;
mod parser;
mod reader;
#[cfg(test)]
mod tests;

pub(crate) use alphabet::complement;
pub use alphabet::{Alphabet, Census};
pub(crate) use alphabet::{check_queries, clearly_other};
pub use batch::Batch;
pub use format::Format;
pub use memory::InMemory;
pub use reader::Reader;

use crate::{Job, Result};

/// How many bytes at the start of an input speak for all of it.
pub(crate) const START_BYTES: usize = 1 << 16;

/// Where a batch may end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// Only after a whole record.
    BetweenRecords,
    /// Inside a record too.
    Anywhere,
}

/// Records that are read once, in order: from a file, from memory or from Python.
pub trait Source: Send {
    /// The input's name in messages.
    fn file(&self) -> &str;

    /// How the records are written. Records in memory count as FASTA.
    fn format(&self) -> Format;

    /// The bytes consumed so far, and how many there are, which is 0 if unknown.
    fn progress(&self) -> (u64, u64);

    /// The symbols at the start of the input, not folded.
    fn start(&self) -> &[u8];

    /// Replaces `batch` with the next records, stopping once its [`size`](Batch::size) reaches
    /// `at_least_bytes`. Returns false at the end. After an error, every later call fails too.
    fn read(&mut self, batch: &mut Batch, at_least_bytes: usize, cut: Cut, job: &Job) -> Result<bool>;

    /// Says which alphabet the records will be folded to, instead of a guess from the start.
    /// Only text may hold `>`, `@` or a zero byte: elsewhere in a file they are signs of damage.
    fn declare(&mut self, _alphabet: Alphabet) {}

    /// Makes a file of lines keep its trailing blanks and the lines that start with `;`.
    fn keep_lines_verbatim(&mut self) {}

    /// [Declares](Self::declare) the alphabet of an index, and refuses queries that are clearly another.
    fn check_queries(&mut self, index: Alphabet) -> Result<()> {
        self.declare(index);
        check_queries(self.file(), self.start(), index)
    }

    /// [Reads](Self::read) whole records.
    fn read_batch(&mut self, batch: &mut Batch, at_least_bytes: usize, job: &Job) -> Result<bool> {
        self.read(batch, at_least_bytes, Cut::BetweenRecords, job)
    }

    /// [Reads](Self::read) records of which the last may [continue](Batch::continues) in the next batch.
    fn read_piece(&mut self, batch: &mut Batch, at_least_bytes: usize, job: &Job) -> Result<bool> {
        self.read(batch, at_least_bytes, Cut::Anywhere, job)
    }
}
