//! What the search asks of its records. A position counts symbols from the start of the first.

use super::Records;
use crate::{Error, Result};

/// Counts of mismatches are 32 bits wide, here and on an OpenCL device.
const LONGEST_RECORD: usize = i32::MAX as usize;

impl Records {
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

    /// The record that holds a position.
    pub(super) fn record_at(&self, position: usize) -> usize {
        self.batch.ends().partition_point(|&end| end <= position)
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
