//! Searches an index: counts, positions, maximal exact matches and matching statistics.
//!
//! ```
//! use sutura::index::{BuildOptions, Collector, Index};
//! use sutura::io::sequences::{Batch, InMemory};
//! use sutura::search::{MemOptions, Searcher};
//!
//! let batch = |sequence: &[u8]| {
//!     let mut batch = Batch::default();
//!     batch.push(b"name", sequence);
//!     batch
//! };
//! let (job, mut collector) = (sutura::Job::new(1), Collector::new(None));
//! collector.add(&mut InMemory::new(batch(b"GGGATTACAGG"), "example"), &job)?;
//! let searcher = Searcher::new(Index::build(collector.finish(&job)?, BuildOptions::default(), &job)?);
//! let mut options = MemOptions::default();
//! options.min_length = 5;
//! let mems = searcher.mems(&batch(b"CGATTACAT"), options, &job)?;
//! assert_eq!((mems[0].start, mems[0].end, mems[0].count), (1, 8, 1));
//! assert_eq!(searcher.positions(&mems, 10, &job)?[0].start, 2);
//! # Ok::<(), sutura::Error>(())
//! ```

mod backward;
mod coded;
pub(crate) mod columns;
mod compare;
mod driver;
mod factors;
mod in_all;
mod lane;
mod locate;
mod mummer;
mod periodic;
mod pieces;
pub(crate) mod plot;
mod rare;
pub(crate) mod report;
mod rows;
mod seeds;
mod sparse;
mod statistics;
pub(crate) mod stream;
#[cfg(test)]
mod tests;
pub(crate) mod windows;

use std::ops::Range;

pub use factors::Factors;
pub use locate::Occurrence;
pub use statistics::MatchingStatistics;

use self::backward::Backward;
use crate::index::{Index, Indexed};
use crate::io::sequences::Batch;
use crate::{Error, Job, Result};

/// Where a match's occurrences are in the BWT. A grammar keeps its own [clue](Match::clue) here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Rows {
    first: usize,
    /// If not zero, the rows `first + i` for its set bits `i`. Else as many rows as the match's count.
    chosen: u64,
    /// The rows' suffixes start this far into the match.
    skipped: usize,
}

/// A stretch of a query, and how often it occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Match {
    /// The query's number in its batch.
    pub query: usize,
    /// The first position in the query.
    pub start: usize,
    /// One past the last.
    pub end: usize,
    /// The occurrences on all the index's strands.
    pub count: usize,
    rows: Rows,
}

impl Match {
    /// The number of symbols.
    pub fn length(&self) -> usize {
        self.end - self.start
    }

    /// A match in query 0, with what an engine needs to locate it. Equal clues and lengths mean equal strings.
    pub(crate) fn new(window: Range<usize>, count: usize, [first, chosen, skipped]: [usize; 3]) -> Self {
        let rows = Rows { first, chosen: chosen as u64, skipped };
        Self { query: 0, start: window.start, end: window.end, count, rows }
    }

    pub(crate) fn clue(&self) -> [usize; 3] {
        [self.rows.first, self.rows.chosen as usize, self.rows.skipped]
    }

    /// The same match, found in a stretch that starts at `offset` of `query`.
    pub(crate) fn within(self, query: usize, offset: usize) -> Self {
        Self { query, start: offset + self.start, end: offset + self.end, ..self }
    }
}

/// Which maximal exact matches to find.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemOptions {
    /// The least length, from 1.
    pub min_length: usize,
    /// A match must occur this often, from 1, and is maximal if no extension does.
    pub min_count: usize,
    /// Keep only those that occur at most this often in the index, and in their query.
    pub rare: Option<usize>,
    /// Whether those counts must hold in each input of the index that had records, and not in their sum.
    pub in_all: bool,
}

impl Default for MemOptions {
    fn default() -> Self {
        Self { min_length: 19, min_count: 1, rare: None, in_all: false }
    }
}

impl MemOptions {
    /// Fails if the options cannot work.
    pub fn check(self) -> Result<()> {
        let cause = match self {
            Self { min_length: 0, .. } => "the least length must be 1 or more".into(),
            Self { min_count: 0, .. } => "the least count must be 1 or more".into(),
            Self { min_count, rare: Some(most), .. } if most < min_count => {
                format!(
                    "no match occurs at least {min_count} and at most {most} times; raise rare or lower the least count"
                )
            }
            _ => return Ok(()),
        };
        Err(Error::Argument(cause))
    }
}

/// The searches that differ from one kind of index to another. Queries are folded batches.
pub(crate) trait Engine: Send + Sync {
    fn index(&self) -> &dyn Indexed;

    /// As [`Searcher::find`].
    fn find(&self, queries: &Batch, job: &Job) -> Result<Vec<Match>>;

    /// The maximal matches among those that occur `min_count` times, in order of query and start.
    fn mems(&self, queries: &Batch, min_length: usize, min_count: usize, job: &Job) -> Result<Vec<Match>>;

    /// Appends `most` occurrences of each match in turn, or all if it has fewer, in any order.
    fn locate(
        &self,
        matches: &[Match],
        most: usize,
        occurrences: &mut Vec<Occurrence>,
        job: &Job,
    ) -> Result<()>;
}

/// An index of any kind, with the tables that pay off once it has been searched enough. Queries are folded
/// batches.
pub struct Searcher(pub(crate) Box<dyn Engine>);

impl Searcher {
    /// Takes an index of the kind `fm` or `runs`. One of the kind `grammar` converts with `into`.
    pub fn new(index: Index) -> Self {
        Self(Box::new(Backward::new(index)))
    }

    /// The index.
    pub fn index(&self) -> &dyn Indexed {
        self.0.index()
    }

    /// One match for each query, of the whole of it. The count is 0 for an absent or empty query.
    pub fn find(&self, queries: &Batch, job: &Job) -> Result<Vec<Match>> {
        self.0.find(queries, job)
    }

    /// The maximal exact matches, in order of query and start.
    pub fn mems(&self, queries: &Batch, options: MemOptions, job: &Job) -> Result<Vec<Match>> {
        options.check()?;
        if options.in_all && self.index().sources().iter().filter(|&(_, records)| records > 0).count() > 1 {
            return self.mems_in_all(queries, options, job);
        }
        let mems = self.0.mems(queries, options.min_length, options.min_count, job)?;
        match options.rare {
            Some(most) => self.keep_rare(mems, most, most, job),
            None => Ok(mems),
        }
    }
}
