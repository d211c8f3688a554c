//! Runs, or maximal repetitions, and the distinct squares that lie in them.
//!
//! A run is a stretch of at least twice its smallest period, which cannot grow on either side and keep that
//! period. A string of n symbols, d of them distinct, has at most n - d runs and as many distinct squares
//! (Franek, *On periodicities in strings*, 2025).
//!
//! | file | finds |
//! |---|---|
//! | `lyndon` | runs of any period, by their Lyndon roots |
//! | `scan` | runs of one short period, by comparing the text with itself shifted |
//! | `squares` | the first occurrence of each square, from the runs |
//!
//! ```
//! use sutura::io::sequences::Alphabet;
//! use sutura::strings::{Records, runs};
//! let records = Records::numbered(&["mississippi"], Alphabet::Text);
//! let limits = runs::Limits::new(3);
//! let found = runs::runs(&records, limits, &sutura::Job::new(1))?;
//! assert_eq!(found, [runs::Repeat { record: 0, start: 1, end: 8, period: 3 }]);
//! # Ok::<(), sutura::Error>(())
//! ```

mod lyndon;
mod scan;
mod squares;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use self::squares::{count_squares, squares};
use super::Records;
use crate::io::lines::{Sink, push_column, send_if_many};
use crate::{Job, Result};

/// Symbols that a thread takes at a time.
const PIECE: usize = if cfg!(test) { 1 << 7 } else { 1 << 19 };
/// Up to this period, a scan for each period is faster than finding Lyndon roots.
const MOST_SCANS: usize = 100;

/// A stretch of a record that is at least twice as long as its smallest period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Repeat {
    /// The record's number.
    pub record: usize,
    /// Its first place in the record.
    pub start: usize,
    /// The place after its last.
    pub end: usize,
    /// Its smallest period.
    pub period: usize,
}

/// Which repeats are wanted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The least length.
    pub min_length: usize,
    /// The largest period.
    pub max_period: usize,
}

impl Limits {
    /// Repeats of at least `min_length`, with any period.
    pub fn new(min_length: usize) -> Self {
        Self { min_length, max_period: usize::MAX }
    }

    /// How many symbols in a row must equal the one a period later.
    #[inline(always)]
    fn matches_needed(self, period: usize) -> usize {
        period.max(self.min_length.saturating_sub(period))
    }
}

/// A part of a record that no repeat crosses the ends of.
struct Stretch {
    record: usize,
    /// Where it lies among all the symbols.
    span: Range<usize>,
    /// Where it starts in its record.
    offset: usize,
}

impl Stretch {
    /// The repeat at `places` of this stretch.
    fn repeat(&self, places: Range<usize>, period: usize) -> Repeat {
        Repeat {
            record: self.record,
            start: self.offset + places.start,
            end: self.offset + places.end,
            period,
        }
    }
}

/// The runs of each record, ordered by record, start and end.
pub fn runs(records: &Records, limits: Limits, job: &Job) -> Result<Vec<Repeat>> {
    let (symbols, mut stretches) = (records.batch.symbols(), Vec::new());
    for record in 0..records.batch.len() {
        job.check()?;
        let first = records.span(record).start;
        let long = records.known_stretches(record).filter(|span| span.len() >= limits.min_length.max(2));
        stretches.extend(long.map(|span| Stretch { record, offset: span.start - first, span }));
    }
    let find = if limits.max_period <= MOST_SCANS { scan::runs } else { lyndon::runs };

    // Dealt out by their starts, they are sorted on all threads and in steps that can be cancelled.
    let mut pieces = vec![Vec::new(); symbols.len().div_ceil(PIECE)];
    for found in find(symbols, &stretches, limits, job)? {
        for run in found {
            job.check()?;
            pieces[(records.span(run.record).start + run.start) / PIECE].push(run);
        }
    }
    job.map(&mut pieces, |piece| {
        piece.sort();
        Ok(())
    })?;
    let mut sorted = Vec::with_capacity(pieces.iter().map(Vec::len).sum());
    for piece in pieces {
        job.check()?;
        sorted.extend(piece);
    }
    Ok(sorted)
}

/// Writes the record, start, end and period of each repeat, which is BED.
pub(crate) fn write_bed(records: &Records, repeats: &[Repeat], sink: &mut Sink<'_>) -> Result<()> {
    let mut lines = Vec::new();
    for repeat in repeats {
        lines.extend_from_slice(records.batch.name(repeat.record));
        for number in [repeat.start, repeat.end, repeat.period] {
            push_column(&mut lines, number);
        }
        lines.push(b'\n');
        send_if_many(&mut lines, sink)?;
    }
    sink(&lines)
}
