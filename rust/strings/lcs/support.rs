//! Counts the records that hold windows of one length, and stops as soon as the count decides.

use super::Records;
use super::scan::{Window, scan};
use super::simd::Mask;
use super::targets::{Target, Targets};
use crate::{Job, Result, with_cpu};

/// A window whose fate is open.
#[derive(Clone, Copy)]
struct Candidate {
    start: usize,
    support: usize,
}

/// One thread's means of counting. Every window that it is given must occur in its own record.
pub(super) struct Counter<'a> {
    records: &'a Records,
    targets: &'a Targets,
    job: &'a Job,
    hits: Vec<Mask>,
}

impl<'a> Counter<'a> {
    pub(super) fn new(records: &'a Records, targets: &'a Targets, job: &'a Job) -> Self {
        Self { records, targets, job, hits: Vec::new() }
    }

    /// Which of these ascending `starts` in `record` begin a window that `wanted` records hold.
    pub(super) fn supported(
        &mut self,
        record: usize,
        starts: Vec<usize>,
        window: Window,
        wanted: usize,
    ) -> Result<Vec<usize>> {
        let mut left = self.targets.as_long_as(window.length) - 1;
        if wanted == 1 || window.mismatches >= window.length {
            return Ok(if 1 + left >= wanted { starts } else { Vec::new() });
        }
        let mut open: Vec<Candidate> = starts.iter().map(|&start| Candidate { start, support: 1 }).collect();
        let mut accepted = Vec::new();
        for (target, members) in self.targets.others(record, window.length) {
            self.add(record, &mut open, window, &target, members)?;
            left -= members.count_ones() as usize;
            open.retain(|candidate| {
                if candidate.support >= wanted {
                    accepted.push(candidate.start);
                }
                candidate.support < wanted && candidate.support + left >= wanted
            });
            if open.is_empty() {
                break;
            }
        }
        accepted.sort_unstable();
        Ok(accepted)
    }

    /// How many records hold the window at `start`.
    pub(super) fn support(&mut self, record: usize, start: usize, window: Window) -> Result<usize> {
        if window.mismatches >= window.length {
            return Ok(self.targets.as_long_as(window.length));
        }
        let mut alone = [Candidate { start, support: 1 }];
        for (target, members) in self.targets.others(record, window.length) {
            self.add(record, &mut alone, window, &target, members)?;
        }
        Ok(alone[0].support)
    }

    /// Adds to each candidate's support the `members` of one target that hold it.
    fn add(
        &mut self,
        record: usize,
        candidates: &mut [Candidate],
        window: Window,
        target: &Target<'_>,
        members: Mask,
    ) -> Result<()> {
        let (sequence, hits, job) = (self.records.sequence(record), &mut self.hits, self.job);
        // Sliding over a short gap costs less than counting a window anew.
        for run in candidates.chunk_by_mut(|a, b| b.start - a.start <= window.length / 2 + 1) {
            let (first, last) = (run[0].start, run[run.len() - 1].start);
            let source = &sequence[first..last + window.length];
            hits.clear();
            hits.resize(last - first + 1, 0);
            match *target {
                Target::Group(group) => with_cpu!(|cpu| {
                    scan(cpu, source, group, window, hits, job)?;
                    for candidate in run.iter_mut() {
                        candidate.support += (hits[candidate.start - first] & members).count_ones() as usize;
                    }
                    Result::Ok(())
                })?,
                Target::Long(long) => {
                    with_cpu!(|cpu| scan(cpu, source, long, window, hits, job))?;
                    for candidate in run {
                        candidate.support += usize::from(hits[candidate.start - first] != 0);
                    }
                }
            }
        }
        Ok(())
    }
}
