//! The longest substring of a record that enough records hold with at most k mismatches.
//!
//! This is the Rkt-LCS problem under Hamming distance (Hasibi, Mhaskar and Smyth, PSC 2025). Their
//! algorithm finds the longest match of every start in every record. Ours asks only whether a start
//! can beat the best length so far, which takes a sliding count of matches and no queue of mismatches.
//!
//! | file | job |
//! |---|---|
//! | `simd` | 128 byte counters, for each instruction set |
//! | `targets` | lays the records out across the lanes |
//! | `scan` | slides a window of one length along every diagonal |
//! | `support` | counts records until each start has enough, or cannot get them |
//! | `search` | shares the starts among threads, and finds the length |
//! | `exact` | k = 0, by suffix and LCP arrays |
//! | `max_lcp`, `occurrences` | the paper's array for a pair; where a result lies |
//!
//! ```
//! use sutura::io::sequences::{Alphabet, Batch};
//! use sutura::strings::Records;
//! use sutura::strings::lcs::{Common, Query, longest};
//!
//! let mut batch = Batch::default();
//! ["TTGATTACA", "GATCACAGG", "CCCC"].iter().for_each(|read| batch.push(b"", read.as_bytes()));
//! let records = Records::new(batch, Alphabet::Dna);
//! let query = Query::new(1, 2);
//! let found = longest(&records, query, &sutura::Job::new(1))?;
//! assert_eq!(found, [Common { record: 0, start: 2, length: 7, support: 2 }]);
//! # Ok::<(), sutura::Error>(())
//! ```

mod exact;
mod max_lcp;
mod occurrences;
mod records;
mod scan;
mod search;
mod simd;
mod support;
mod targets;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::Range;

pub use max_lcp::max_lcp;
pub use occurrences::{Occurrence, occurrences};
pub(crate) use search::longest_among;

use super::Records;
use crate::{Error, Job, Result};

/// What to look for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Query {
    /// The most mismatches of an occurrence: the paper's k.
    pub mismatches: usize,
    /// The fewest records with an occurrence, the substring's own included.
    pub support: usize,
    /// The least length, from 1: the paper's τ.
    pub min_length: usize,
    /// Whether each record has a result of its own.
    pub each_record: bool,
}

impl Query {
    /// The one longest substring, of any length, that `support` records hold with at most `mismatches`.
    pub fn new(mismatches: usize, support: usize) -> Self {
        Self { mismatches, support, min_length: 1, each_record: false }
    }

    /// Refuses what cannot be asked of these records. Anything can be asked of none.
    pub fn check(&self, records: &Records) -> Result<()> {
        let (support, most) = (self.support, records.len());
        if most > 0 && !(1..=most).contains(&support) {
            return Err(Error::Argument(format!(
                "support must be from 1 to {most}, the number of records, not {support}"
            )));
        }
        if self.min_length == 0 {
            return Err(Error::Argument("the least length must be 1 or more, not 0".into()));
        }
        if self.mismatches > 0 { records.check_lengths() } else { Ok(()) }
    }
}

/// A substring that enough records hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Common {
    /// The record that it is taken from.
    pub record: usize,
    /// Where it starts in that record.
    pub start: usize,
    /// How long it is.
    pub length: usize,
    /// How many records hold it.
    pub support: usize,
}

/// The longest substring, or that of each record. Ties go to the first record, then the leftmost start.
pub fn longest(records: &Records, query: Query, job: &Job) -> Result<Vec<Common>> {
    if query.mismatches > 0 {
        return longest_among(records, query, 0..records.symbols().len(), job);
    }
    query.check(records)?;
    let mut leaders = Leaders::new(query, 0..records.len());
    exact::for_each_start(records, query.support, query.min_length, job, &mut |found| leaders.offer(found))?;
    Ok(leaders.finish())
}

/// The best substring so far, of all or of each record. The order of offers does not matter.
struct Leaders {
    /// The record of the first slot, if each has its own.
    first_record: Option<usize>,
    /// An empty slot has length 0.
    slots: Vec<Common>,
}

impl Leaders {
    fn new(query: Query, records: Range<usize>) -> Self {
        let slots = vec![Common::default(); if query.each_record { records.len() } else { 1 }];
        Self { first_record: query.each_record.then_some(records.start), slots }
    }

    /// What a substring of `record` competes with.
    fn rival(&mut self, record: usize) -> &mut Common {
        &mut self.slots[self.first_record.map_or(0, |first| record - first)]
    }

    fn offer(&mut self, found: Common) {
        let rank = |common: &Common| (Reverse(common.length), common.record, common.start);
        let rival = self.rival(found.record);
        if rank(&found) < rank(rival) {
            *rival = found;
        }
    }

    fn finish(mut self) -> Vec<Common> {
        self.slots.retain(|common| common.length > 0);
        self.slots
    }
}
