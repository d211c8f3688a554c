//! The input, folded to its alphabet.

use std::ops::Range;

use crate::io::sequences::{Alphabet, Batch};
use crate::{Error, Result};

/// Counts of mismatches are 32 bits wide, here and on an OpenCL device.
const LONGEST_RECORD: usize = i32::MAX as usize;

/// Records in one alphabet. A position counts symbols from the start of the first record.
#[derive(Debug)]
pub struct Records {
    batch: Batch,
    alphabet: Alphabet,
}

impl Records {
    /// Folds `batch` to `alphabet`.
    pub fn new(mut batch: Batch, alphabet: Alphabet) -> Self {
        batch.fold(alphabet);
        Self { batch, alphabet }
    }

    /// The names and the folded sequences.
    pub fn batch(&self) -> &Batch {
        &self.batch
    }

    /// What the symbols are.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    pub(super) fn len(&self) -> usize {
        self.batch.len()
    }

    pub(super) fn symbols(&self) -> &[u8] {
        self.batch.symbols()
    }

    #[inline]
    pub(super) fn sequence(&self, record: usize) -> &[u8] {
        self.batch.sequence(record)
    }

    /// The positions of a record.
    pub(super) fn span(&self, record: usize) -> Range<usize> {
        let end = self.batch.ends()[record];
        end - self.sequence(record).len()..end
    }

    /// The record that holds a position.
    pub(super) fn record_at(&self, position: usize) -> usize {
        self.batch.ends().partition_point(|&end| end <= position)
    }

    /// The symbol that matches nothing, not even itself.
    #[inline]
    pub(super) fn unknown(&self) -> Option<u8> {
        (self.alphabet == Alphabet::Dna).then_some(b'N')
    }

    /// How to write `symbol` on one side of a comparison, so that equal bytes mean a match.
    #[inline]
    pub(super) fn comparable(&self, symbol: u8) -> u8 {
        if Some(symbol) == self.unknown() { 0 } else { symbol }
    }

    pub(super) fn check_lengths(&self) -> Result<()> {
        let Some(record) = (0..self.len()).find(|&record| self.sequence(record).len() > LONGEST_RECORD)
        else {
            return Ok(());
        };
        Err(Error::Argument(format!(
            "record {} is longer than {LONGEST_RECORD} symbols, the limit with mismatches; split it, or use k = 0",
            record + 1
        )))
    }
}
