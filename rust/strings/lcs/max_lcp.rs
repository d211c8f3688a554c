//! The paper's MaxLCP array of a pair, in memory linear in the two.
//!
//! An entry is at least the one before less one. So one window moves over the first record, growing
//! while it occurs in the second and else giving up its first symbol, with a count for each diagonal.

use std::ops::Range;

use super::{Records, exact};
use crate::{Error, Job, Result, with_cpu};

/// For each start in the first of two records, the longest substring that the second holds with at most
/// `mismatches`.
pub fn max_lcp(pair: &Records, mismatches: usize, job: &Job) -> Result<Vec<usize>> {
    if pair.len() != 2 {
        return Err(Error::Argument(format!("MaxLCP needs two records, not {}", pair.len())));
    }
    let first = pair.sequence(0);
    let mut lengths = vec![0; first.len()];
    if mismatches == 0 {
        exact::for_each_start(pair, 2, 1, job, &mut |found| {
            if found.record == 0 {
                lengths[found.start] = found.length;
            }
        })?;
        return Ok(lengths);
    }
    pair.check_lengths()?;
    let second: Vec<u8> = pair.sequence(1).iter().map(|&symbol| pair.comparable(symbol)).collect();
    job.plan(first.len() as u64);
    let share = first.len().div_ceil(job.threads()).max(1);
    job.map(lengths.chunks_mut(share).zip((0..).step_by(share)), |(lengths, start)| {
        with_cpu!(|_| fill(&first[start..], &second, mismatches, lengths, job))
    })?;
    Ok(lengths)
}

/// Fills `lengths` for the first starts of `first`.
#[inline(always)]
fn fill(first: &[u8], second: &[u8], mismatches: usize, lengths: &mut [usize], job: &Job) -> Result<()> {
    // `first[i]` faces `second[j]` on diagonal `first.len() - i + j`.
    let mut matches = vec![0u32; first.len() + second.len()];
    let row = |at: usize| first.len() - at..first.len() - at + second.len();
    // The counts are of `start..end`, which is known to occur but for its last symbol.
    let mut end = 0;
    for (start, length) in lengths.iter_mut().enumerate() {
        *length = loop {
            let whole = row(start).start..row(end).end + 1;
            if start < end && !has_enough(&matches, whole, end - start, mismatches) {
                break end - start - 1;
            }
            let Some(&entering) = first.get(end) else { break end - start };
            for (count, &symbol) in matches[row(end)].iter_mut().zip(second) {
                *count += u32::from(symbol == entering);
            }
            end += 1;
            job.check()?;
        };
        let leaving = first[start];
        for (count, &symbol) in matches[row(start)].iter_mut().zip(second) {
            *count -= u32::from(symbol == leaving);
        }
        job.advance(1)?;
    }
    Ok(())
}

/// Whether one of these diagonals, which are none if the range is reversed, holds a window of `length`.
#[inline(always)]
fn has_enough(matches: &[u32], diagonals: Range<usize>, length: usize, mismatches: usize) -> bool {
    let needed = length.saturating_sub(mismatches) as u32;
    for chunk in matches.get(diagonals).unwrap_or_default().chunks(1 << 10) {
        let mut most = 0;
        for &count in chunk {
            most = most.max(count);
        }
        if most >= needed {
            return true;
        }
    }
    false
}
