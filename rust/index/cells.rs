//! Which suffixes are sampled, and how samples are numbered.
//!
//! Each record is cut into cells of `rate` symbols, the last of them short or empty. A cell has one sample
//! a strand. The forward one is the suffix that starts at the cell's first symbol. The reverse one starts
//! at the complement of the symbol before the cell's last, or in a last cell at the start of its string.
//! Sample `cell * strands + strand` therefore depends only on offsets within a record, so a merge adds a
//! constant to it, and the samples of a coarser rate are among those of a finer.

use std::ops::Range;

use super::Spans;

/// A suffix, as an offset in one strand of one record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The record's number.
    pub record: usize,
    /// 0 for the record, 1 for its reverse complement.
    pub strand: usize,
    /// Counted from the start of that strand.
    pub offset: usize,
}

/// The cells of some records.
#[derive(Clone)]
pub struct Cells {
    records: Spans,
    strands: usize,
    rate_bits: u32,
    firsts: Vec<usize>,
}

impl Cells {
    /// Cells of `2^rate_bits` symbols.
    pub fn new(records: &Spans, strands: usize, rate_bits: u32) -> Self {
        let mut firsts = Vec::with_capacity(records.len() + 1);
        firsts.push(0);
        for record in 0..records.len() {
            firsts.push(firsts[record] + (records.span(record).len() >> rate_bits) + 1);
        }
        Self { records: records.clone(), strands, rate_bits, firsts }
    }

    /// The symbols in a cell. No suffix is this many LF steps from a sample.
    pub fn rate(&self) -> usize {
        1 << self.rate_bits
    }

    /// The strings that each record makes.
    pub fn strands(&self) -> usize {
        self.strands
    }

    /// The number of cells.
    pub fn count(&self) -> usize {
        self.firsts[self.records.len()]
    }

    /// The number of samples.
    pub fn sample_count(&self) -> usize {
        self.count() * self.strands
    }

    /// A record's first cell.
    pub fn first(&self, record: usize) -> usize {
        self.firsts[record]
    }

    /// How far a string's samples, but for its first, lie before the multiples of the rate.
    #[inline]
    fn lag(&self, record: usize, strand: usize) -> usize {
        if strand == 0 { 0 } else { !self.records.span(record).len() & (self.rate() - 1) }
    }

    /// The offset and number of each sample of one string within `offsets`, which may include its end marker.
    pub fn samples(
        &self,
        record: usize,
        strand: usize,
        offsets: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, usize)> + '_ {
        let (lag, cells) = (self.lag(record, strand), self.firsts[record]..self.firsts[record + 1]);
        let before = |offset: usize| if offset == 0 { 0 } else { ((offset + lag - 1) >> self.rate_bits) + 1 };
        (before(offsets.start)..before(offsets.end).min(cells.len())).map(move |nth| {
            let cell = if strand == 0 { cells.start + nth } else { cells.end - 1 - nth };
            ((nth << self.rate_bits).saturating_sub(lag), cell * self.strands + strand)
        })
    }

    /// The number of a suffix's sample, if it is sampled.
    #[inline]
    pub fn number_of(&self, Place { record, strand, offset }: Place) -> Option<usize> {
        self.samples(record, strand, offset..offset + 1).next().map(|(_, number)| number)
    }

    /// The same, much more quickly, for a suffix that is known to be.
    #[inline(always)]
    pub fn number_of_sampled(&self, Place { record, strand, offset }: Place) -> usize {
        let nth = (offset + self.rate() - 1) >> self.rate_bits;
        let (forward, reverse) = (self.firsts[record] + nth, self.firsts[record + 1] - 1 - nth);
        std::hint::select_unpredictable(strand == 0, forward, reverse) * self.strands + strand
    }

    /// Whether the sample `number` is the nearest before the suffix `steps` after it, for steps below the rate.
    #[inline]
    pub fn is_nearest(&self, number: usize, steps: usize) -> bool {
        self.place(number)
            .is_none_or(|at| at.offset > 0 || steps + self.lag(at.record, at.strand) < self.rate())
    }

    /// The suffix that a sample stands for, if there is such a sample.
    #[inline]
    pub fn place(&self, number: usize) -> Option<Place> {
        let (cell, strand) = (number >> (self.strands - 1), number & (self.strands - 1));
        let record = self.firsts.partition_point(|&first| first <= cell) - 1;
        let end = *self.firsts.get(record + 1)?;
        let nth = if strand == 0 { cell - self.firsts[record] } else { end - 1 - cell };
        Some(Place {
            record,
            strand,
            offset: (nth << self.rate_bits).saturating_sub(self.lag(record, strand)),
        })
    }
}
