//! MEMs that occur often enough in each input of an index.
//!
//! Such a match occurs at least that often times the inputs, so it lies within a MEM of that count. Most of
//! those are in every input already. A window slides through the others, and its occurrences are located.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::{Match, MemOptions, Occurrence, Searcher, windows};
use crate::index::Indexed;
use crate::io::sequences::Batch;
use crate::{Error, Job, Result};

/// Shorter windows have too many occurrences to locate just for the sake of skipping ahead.
const SHORTEST_PROBE: usize = if cfg!(test) { 4 } else { 14 };

/// The fewest and the most of some sorted `occurrences` in any of the `inputs` that have records.
fn extremes(index: &dyn Indexed, inputs: usize, occurrences: &[Occurrence]) -> (usize, usize) {
    let (mut rest, mut seen, mut fewest, mut most) = (occurrences, 0, usize::MAX, 0);
    while let Some(first) = rest.first() {
        let records = index.sources().span(index.sources().owner(first.record));
        let count = rest.partition_point(|at| at.record < records.end);
        (rest, seen, fewest, most) = (&rest[count..], seen + 1, fewest.min(count), most.max(count));
    }
    (if seen < inputs { 0 } else { fewest }, most)
}

impl Searcher {
    pub(super) fn mems_in_all(&self, queries: &Batch, options: MemOptions, job: &Job) -> Result<Vec<Match>> {
        let MemOptions { min_length, min_count, rare, .. } = options;
        let inputs = self.index().sources().iter().filter(|&(_, records)| records > 0).count();
        let least = min_count.saturating_mul(inputs);
        let candidates = self.0.mems(queries, min_length, least, job)?;
        let first_limit = least.saturating_mul(4);
        let mut judged = Vec::with_capacity(candidates.len());
        self.for_each_located(&candidates, first_limit, job, |located| {
            let passes = |occurrences| extremes(self.index(), inputs, occurrences).0 >= min_count;
            judged.extend(located.iter().map(|&(candidate, occurrences)| (*candidate, passes(occurrences))));
            Ok(())
        })?;

        // A repeat that one input lacks has all its occurrences located, so that is done once for each string.
        let verdicts = Mutex::new(HashMap::new());
        let verdicts = || verdicts.lock().unwrap_or_else(PoisonError::into_inner);
        let passes = |window: Match| {
            let (string, mut limit) = ((window.clue(), window.length()), first_limit);
            loop {
                let occurrences = self.positions(&[window], limit, job)?;
                let passes = extremes(self.index(), inputs, &occurrences).0 >= min_count;
                if passes || limit >= window.count {
                    if limit > first_limit {
                        verdicts().insert(string, passes);
                    }
                    return Ok::<_, Error>(passes);
                } else if let Some(&known) = verdicts().get(&string) {
                    return Ok(known);
                }
                limit = limit.saturating_mul(8);
            }
        };
        let overlapping = judged.chunk_by(|(a, _), (b, _)| a.query == b.query && b.start < a.end);
        let mems = job.map(overlapping, |group| {
            if group.iter().all(|&(_, passes)| passes) {
                return Ok(group.iter().map(|&(candidate, _)| candidate).collect());
            }
            let (query, mut batch, mut found) = (group[0].0.query, Batch::default(), Vec::new());
            let mut probe = |window: Range<usize>| {
                job.check()?;
                if let Ok(at) = group.binary_search_by_key(&window.start, |(candidate, _)| candidate.start)
                    && let (candidate, true) = group[at]
                    && candidate.end == window.end
                {
                    return Ok(Some(candidate));
                }
                batch.clear();
                batch.push(b"", &queries.sequence(query)[window.clone()]);
                let window = self.find(&batch, job)?[0].within(query, window.start);
                Ok((window.count >= least && passes(window)?).then_some(window))
            };
            let bounds: Vec<_> = group.iter().map(|(candidate, _)| candidate.start..candidate.end).collect();
            windows::slide(&bounds, min_length, min_length.min(SHORTEST_PROBE), &mut probe, &mut found)?;
            Ok(found)
        })?;
        let mut mems = mems.concat();
        let Some(most) = rare else { return Ok(mems) };

        let (in_index, mut kept) = (most.saturating_mul(inputs), Vec::new());
        mems.retain(|mem| mem.count <= in_index);
        self.for_each_located(&mems, in_index, job, |located| {
            let is_rare = |occurrences| extremes(self.index(), inputs, occurrences).1 <= most;
            kept.extend(located.iter().filter(|(_, occurrences)| is_rare(occurrences)).map(|&(mem, _)| *mem));
            Ok(())
        })?;
        self.keep_rare(kept, in_index, most, job)
    }
}
