//! The positions of matches, in bounded memory.

use std::ops::Range;

use super::{Match, Searcher};
use crate::base::memory::out_of_memory;
use crate::{Job, Result};

/// What one thread locates or sorts at a time.
pub(super) const TASK: usize = if cfg!(test) { 50 } else { 1 << 13 };
/// The occurrences that [`in_bounded_groups`] aims at.
pub(super) const GROUP: usize = if cfg!(test) { 30 } else { 1 << 18 };

/// Where a match occurs. The order is that of the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Occurrence {
    /// The record's number.
    pub record: usize,
    /// The leftmost position on the forward strand.
    pub start: usize,
    /// Whether the match is the reverse complement of what is there.
    pub reverse: bool,
}

/// A match with its occurrences.
pub(super) type Row<'a> = (&'a Match, &'a [Occurrence]);

impl Searcher {
    /// The occurrences of each match in turn, sorted: all of them, or any `most` if it has more.
    pub fn positions(&self, matches: &[Match], most: usize, job: &Job) -> Result<Vec<Occurrence>> {
        let total = matches.iter().fold(0usize, |total, found| total.saturating_add(found.count.min(most)));
        let mut occurrences = Vec::new();
        occurrences
            .try_reserve_exact(total)
            .map_err(|_| out_of_memory(total.saturating_mul(size_of::<Occurrence>())))?;
        if total == 0 {
            return Ok(occurrences);
        }
        self.0.locate(matches, most, &mut occurrences, job)?;
        let mut rest = &mut occurrences[..];
        let tasks = matches.chunks(TASK).map(|matches| {
            let len = matches.iter().map(|found| found.count.min(most)).sum();
            (matches, rest.split_off_mut(..len).expect("the counts add up"))
        });
        job.map(tasks, |(matches, mut rest)| {
            matches.iter().try_for_each(|found| {
                sort(rest.split_off_mut(..found.count.min(most)).expect("the counts add up"), job)
            })
        })?;
        Ok(occurrences)
    }

    /// Calls `visit` on the matches with up to `most` positions each, as many at a time as take little memory.
    pub(super) fn for_each_located(
        &self,
        matches: &[Match],
        most: usize,
        job: &Job,
        mut visit: impl FnMut(&[Row<'_>]) -> Result<()>,
    ) -> Result<()> {
        in_bounded_groups(matches, most, |_, _| true).try_for_each(|group| {
            let occurrences = self.positions(&matches[group.clone()], most, job)?;
            visit(&with_occurrences(&matches[group], &occurrences, most).collect::<Vec<_>>())
        })
    }
}

/// Sorts in steps short enough to notice cancellation between them.
fn sort(occurrences: &mut [Occurrence], job: &Job) -> Result<()> {
    if occurrences.len() <= GROUP {
        occurrences.sort_unstable();
        return Ok(());
    }
    job.check()?;
    let (front, _, back) = occurrences.select_nth_unstable(occurrences.len() / 2);
    job.join(|| sort(front, job), || sort(back, job)).map(drop)
}

/// Cuts `matches` into groups whose occurrences fit in a little memory, but only where `may_cut` between two.
pub(super) fn in_bounded_groups(
    matches: &[Match],
    most: usize,
    may_cut: impl Fn(&Match, &Match) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, mut held) = (end, 0);
        while end < matches.len() && (held < GROUP || !may_cut(&matches[end - 1], &matches[end])) {
            held += 1 + matches[end].count.min(most);
            end += 1;
        }
        (start < end).then_some(start..end)
    })
}

/// Pairs each match with its share of the `occurrences` that [`Searcher::positions`] gave.
pub(super) fn with_occurrences<'a>(
    matches: &'a [Match],
    mut occurrences: &'a [Occurrence],
    most: usize,
) -> impl Iterator<Item = Row<'a>> {
    matches
        .iter()
        .map(move |found| (found, occurrences.split_off(..found.count.min(most)).expect("the counts add up")))
}
