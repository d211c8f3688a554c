//! Records that are already in memory, read like a file.

use super::{Batch, Cut, Format, START_BYTES, Source};
use crate::{Job, Result};

/// A [`Source`] of the records of one batch.
#[derive(Clone, Debug)]
pub struct InMemory {
    file: String,
    records: Batch,
    record: usize,
    /// The symbols handed out so far, of all records.
    taken: usize,
    resumes: bool,
}

impl InMemory {
    /// Reads `records`. Messages call them `file`.
    pub fn new(records: Batch, file: &str) -> Self {
        Self { file: file.to_owned(), records, record: 0, taken: 0, resumes: false }
    }

    /// Like [`read`](Source::read), but adds to `batch`, whose last record must be whole.
    pub(crate) fn append_to(&mut self, batch: &mut Batch, at_least_bytes: usize, cut: Cut) -> Result<()> {
        while self.record < self.records.len() && (batch.is_empty() || batch.size() < at_least_bytes) {
            let rest = &self.records.symbols()[self.taken..self.records.ends()[self.record]];
            let count = if cut == Cut::Anywhere { rest.len().min(at_least_bytes.max(1)) } else { rest.len() };
            batch.push(self.records.name(self.record), &[]);
            batch.extend_last(&rest[..count])?;
            self.taken += count;
            self.resumes = count < rest.len();
            self.record += usize::from(!self.resumes);
        }
        batch.continues = self.resumes;
        Ok(())
    }
}

impl Source for InMemory {
    fn file(&self) -> &str {
        &self.file
    }

    fn format(&self) -> Format {
        Format::Fasta
    }

    fn progress(&self) -> (u64, u64) {
        (self.taken as u64, self.records.symbols().len() as u64)
    }

    fn start(&self) -> &[u8] {
        &self.records.symbols()[..self.records.symbols().len().min(START_BYTES)]
    }

    fn read(&mut self, batch: &mut Batch, at_least_bytes: usize, cut: Cut, job: &Job) -> Result<bool> {
        job.check()?;
        batch.clear();
        batch.resumes = self.resumes;
        self.append_to(batch, at_least_bytes, cut)?;
        Ok(!batch.is_empty())
    }
}
