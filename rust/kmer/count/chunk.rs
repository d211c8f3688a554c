//! The one form in which every kind of input reaches the counter.

use std::ops::Range;

use crate::{Job, Result};

const LETTERS: usize = if cfg!(test) { 150 } else { 1 << 17 };

/// An input, read a chunk at a time.
pub trait Feed: Send {
    /// Adds to `chunk` until it is full or the input ends. Returns false at the end.
    #[doc(hidden)]
    fn fill(&mut self, chunk: &mut Chunk, job: &Job) -> Result<bool>;

    /// The work done so far, and how much there is, which is 0 if unknown.
    #[doc(hidden)]
    fn progress(&self) -> (u64, u64);
}

/// Stretches of bases, each with the count that it adds to every one of its k-mers.
pub struct Chunk {
    k: usize,
    pub(super) letters: Vec<u8>,
    pub(super) stretches: Vec<(Range<usize>, u64)>,
}

impl Chunk {
    /// About how many letters fill a chunk.
    pub(crate) const LETTERS: usize = LETTERS;

    pub(super) fn new(k: usize) -> Self {
        Self { k, letters: Vec::new(), stretches: Vec::new() }
    }

    pub(super) fn clear(&mut self) {
        self.letters.clear();
        self.stretches.clear();
    }

    /// Whether it is time to hand the chunk on. Short stretches cost more than their letters.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.letters.len() + 16 * self.stretches.len() >= LETTERS
    }

    /// Adds `count` to each k-mer of `letters`, which must all be bases.
    #[inline]
    pub(crate) fn push(&mut self, letters: &[u8], count: u64) {
        if letters.len() >= self.k && count > 0 {
            let start = self.letters.len();
            self.letters.extend_from_slice(letters);
            self.stretches.push((start..self.letters.len(), count));
        }
    }

    /// Adds a count for each k-mer of `letters` in turn.
    pub(crate) fn push_each(&mut self, letters: &[u8], counts: &[u64]) {
        let mut start = 0;
        for run in counts.chunk_by(|a, b| a == b) {
            self.push(&letters[start..start + run.len() + self.k - 1], run[0]);
            start += run.len();
        }
    }
}
