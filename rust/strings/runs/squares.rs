//! Distinct squares. Each lies in a run, and is new where it is longer than any factor that starts earlier too.
//!
//! Only squares that start in a run's first period can be new. There are O(n log n) of them in all.

use super::{Limits, Repeat, runs};
use crate::strings::Records;
use crate::strings::lz::previous_factors;
use crate::suffix::{Position, needs_wide_positions};
use crate::{Job, Result};

/// The first occurrence of each distinct square of each record, ordered by record, start and end.
pub fn squares(records: &Records, limits: Limits, job: &Job) -> Result<Vec<Repeat>> {
    let runs = runs(records, limits, job)?;
    let found = job.map(by_record(&runs), |runs| {
        let mut squares = Vec::new();
        for_each_new(records, runs, limits, job, &mut |square| squares.push(square))?;
        // Only the squares of runs that overlap are out of order, which this sort is quick to see.
        squares.sort();
        Ok(squares)
    })?;
    Ok(found.concat())
}

/// The number of distinct squares in each record.
pub fn count_squares(records: &Records, limits: Limits, job: &Job) -> Result<Vec<usize>> {
    let (runs, mut counts) = (runs(records, limits, job)?, vec![0; records.batch.len()]);
    let counted = job.map(by_record(&runs), |runs| {
        let mut count = 0;
        for_each_new(records, runs, limits, job, &mut |_| count += 1).map(|()| (runs[0].record, count))
    })?;
    counted.into_iter().for_each(|(record, count)| counts[record] = count);
    Ok(counts)
}

fn by_record(runs: &[Repeat]) -> impl Iterator<Item = &[Repeat]> {
    runs.chunk_by(|a, b| a.record == b.record)
}

/// Visits the new squares in the `runs` of one record.
fn for_each_new(
    records: &Records,
    runs: &[Repeat],
    limits: Limits,
    job: &Job,
    visit: &mut dyn FnMut(Repeat),
) -> Result<()> {
    let text = records.batch.sequence(runs[0].record);
    if needs_wide_positions(text.len()) {
        longer_than(&previous_factors::<u64>(text, job)?, runs, limits, job, visit)
    } else {
        longer_than(&previous_factors::<u32>(text, job)?, runs, limits, job, visit)
    }
}

fn longer_than<P: Position>(
    previous: &[P],
    runs: &[Repeat],
    limits: Limits,
    job: &Job,
    visit: &mut dyn FnMut(Repeat),
) -> Result<()> {
    for run in runs {
        let step = 2 * run.period;
        let starts = run.start..(run.start + run.period).min(run.end + 1 - step);
        for (start, seen) in starts.clone().zip(&previous[starts]) {
            job.check()?;
            let least = limits.min_length.max(seen.to_usize() + 1).next_multiple_of(step);
            (start + least..=run.end).step_by(step).for_each(|end| visit(Repeat { start, end, ..*run }));
        }
    }
    Ok(())
}
