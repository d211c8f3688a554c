//! Records of DNA, where each window without an N counts once.

use crate::io::sequences::{Alphabet, Batch, Source};
use crate::kmer::count::{Chunk, Feed};
use crate::{Job, Result};

/// The k-mers of a [`Source`].
pub struct SequenceFeed<'a> {
    source: &'a mut dyn Source,
    k: usize,
    batch: Batch,
    /// The last letters of a record that goes on, too few for a k-mer.
    carried: Vec<u8>,
    has_records: bool,
}

impl<'a> SequenceFeed<'a> {
    /// Reads `source` as DNA.
    pub fn new(source: &'a mut dyn Source, k: usize) -> Self {
        source.declare(Alphabet::Dna);
        Self { source, k, batch: Batch::default(), carried: Vec::new(), has_records: false }
    }

    /// Whether any record has been read.
    pub(crate) fn has_records(&self) -> bool {
        self.has_records
    }
}

fn push_between_ns(chunk: &mut Chunk, mut letters: &[u8]) {
    while let Some(at) = memchr::memchr(b'N', letters) {
        chunk.push(&letters[..at], 1);
        let gap = letters[at..].iter().take_while(|&&letter| letter == b'N').count();
        letters = &letters[at + gap..];
    }
    chunk.push(letters, 1);
}

impl Feed for SequenceFeed<'_> {
    fn fill(&mut self, chunk: &mut Chunk, job: &Job) -> Result<bool> {
        if !self.source.read_piece(&mut self.batch, Chunk::LETTERS, job)? {
            return Ok(false);
        }
        self.has_records = true;
        self.batch.fold(Alphabet::Dna);
        for at in 0..self.batch.len() {
            let letters = self.batch.sequence(at);
            let resumes = at == 0 && self.batch.resumes();
            if resumes || at + 1 == self.batch.len() {
                self.carried.truncate(if resumes { usize::MAX } else { 0 });
                self.carried.extend_from_slice(letters);
                push_between_ns(chunk, &self.carried);
                self.carried.drain(..self.carried.len().saturating_sub(self.k - 1));
            } else {
                push_between_ns(chunk, letters);
            }
        }
        Ok(true)
    }

    fn progress(&self) -> (u64, u64) {
        self.source.progress()
    }
}
