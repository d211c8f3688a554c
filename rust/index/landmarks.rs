//! The rows of evenly spread suffixes, from which walks can start anywhere in the text.

use std::ops::Range;

use super::{Index, Indexed};
use crate::{Job, Result};

/// A backward walk over part of one string.
#[derive(Clone, Debug)]
pub struct Leg {
    /// The row of the suffix at `offsets.end`.
    pub row: usize,
    /// The symbols that the walk passes, last first.
    pub offsets: Range<usize>,
}

/// The rows of the samples of every `2^spacing_bits`-th cell.
pub struct Landmarks {
    spacing_bits: u32,
    rows: Vec<usize>,
}

impl Landmarks {
    /// Finds landmarks at most about `distance` symbols apart, in one pass over the samples.
    pub fn new(index: &Index, distance: usize, job: &Job) -> Result<Self> {
        let (cells, samples) = (index.cells(), index.samples(job)?);
        let spacing_bits = (distance / cells.rate()).max(1).ilog2();
        let mut landmarks =
            Self { spacing_bits, rows: vec![0; ((cells.count() >> spacing_bits) + 1) * cells.strands()] };
        for (seen, (row, number)) in samples.iter().enumerate() {
            if let Some(slot) = landmarks.slot(number, cells.strands()) {
                *landmarks.rows.get_mut(slot).ok_or_else(|| index.contradiction())? = row;
            }
            if seen % (1 << 20) == 0 {
                job.check()?;
            }
        }
        Ok(landmarks)
    }

    #[inline]
    fn slot(&self, number: usize, strands: usize) -> Option<usize> {
        let (cell, strand) = (number >> (strands - 1), number & (strands - 1));
        (cell.trailing_zeros() >= self.spacing_bits).then(|| (cell >> self.spacing_bits) * strands + strand)
    }

    /// Legs that cover `offsets` of one string from back to front. The first may start beyond them.
    pub fn legs<'a>(
        &'a self,
        index: &'a Index,
        record: usize,
        strand: usize,
        offsets: Range<usize>,
    ) -> impl Iterator<Item = Leg> + 'a {
        let (cells, len) = (index.cells(), index.records().span(record).len());
        let landmarks = move |offsets| {
            let row_of =
                move |(offset, number)| Some((offset, self.rows[self.slot(number, cells.strands())?]));
            cells.samples(record, strand, offsets).filter_map(row_of)
        };
        let mut from = landmarks(offsets.end..len).next().unwrap_or((len, record * cells.strands() + strand));
        landmarks(offsets.start + 1..offsets.end).rev().chain([(offsets.start, 0)]).map(move |to| {
            let (end, row) = std::mem::replace(&mut from, to);
            Leg { row, offsets: to.0..end }
        })
    }

    /// Legs that cover every string in turn, with its record and strand.
    pub fn all_legs<'a>(&'a self, index: &'a Index) -> impl Iterator<Item = (usize, usize, Leg)> + 'a {
        let strands = index.settings().strands();
        (0..index.records().len() * strands).flat_map(move |string| {
            let (record, strand) = (string / strands, string % strands);
            let whole = 0..index.records().span(record).len();
            self.legs(index, record, strand, whole).map(move |leg| (record, strand, leg))
        })
    }
}
