//! Matching statistics, read off the MEMs of any length.

use super::{Match, MemOptions, Occurrence, Searcher};
use crate::io::sequences::{Batch, Source};
use crate::{Job, Result};

/// For each position of some queries, the longest match that starts there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatchingStatistics {
    /// Its length.
    pub length: Vec<i64>,
    /// The record of one occurrence, or -1 if the length is 0. Empty unless positions were asked for.
    pub record: Vec<i64>,
    /// That occurrence's leftmost position on the forward strand, or -1.
    pub position: Vec<i64>,
    /// Whether it is on the reverse strand.
    pub reverse: Vec<bool>,
    /// Where each query's positions end.
    pub ends: Vec<usize>,
}

impl Searcher {
    /// The matching statistics of all the queries' positions, joined.
    pub fn matching_statistics(
        &self,
        queries: &mut dyn Source,
        min_count: usize,
        with_positions: bool,
        job: &Job,
    ) -> Result<MatchingStatistics> {
        let options = MemOptions { min_length: 1, min_count, ..Default::default() };
        options.check()?;
        let mut all = MatchingStatistics::default();
        self.for_each_batch(queries, job, |batch| {
            let mems = self.mems(batch, options, job)?;
            let occurrences = self.positions(&mems, usize::from(with_positions), job)?;
            all.extend(batch, &mems, with_positions.then_some(&occurrences));
            Ok(())
        })?;
        Ok(all)
    }
}

impl MatchingStatistics {
    /// The longest match from a position is the rest of the last MEM that starts at or before it.
    fn extend(&mut self, batch: &Batch, mems: &[Match], occurrences: Option<&[Occurrence]>) {
        let before = self.length.len();
        self.ends.extend(batch.ends().iter().map(|end| before + end));
        self.length.resize(before + batch.symbols().len(), 0);
        if occurrences.is_some() {
            self.record.resize(self.length.len(), -1);
            self.position.resize(self.length.len(), -1);
            self.reverse.resize(self.length.len(), false);
        }
        for (number, mem) in mems.iter().enumerate() {
            let query_start = before + batch.ends()[mem.query] - batch.sequence(mem.query).len();
            let next = mems.get(number + 1).filter(|next| next.query == mem.query);
            for start in mem.start..next.map_or(mem.end, |next| next.start.min(mem.end)) {
                let at = query_start + start;
                self.length[at] = (mem.end - start) as i64;
                if let Some(found) = occurrences.map(|all| all[number]) {
                    // Dropping a reverse match's first symbols shortens it on the right of the record.
                    let position = found.start + if found.reverse { 0 } else { start - mem.start };
                    (self.record[at], self.position[at]) = (found.record as i64, position as i64);
                    self.reverse[at] = found.reverse;
                }
            }
        }
    }
}
