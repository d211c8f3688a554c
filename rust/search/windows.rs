//! Finds the maximal windows of a query that pass a test which every part of a passing window passes too.
//!
//! The window slides from left to right, as in Algorithms 1 and 3 of Navarro's paper, but each edge gallops
//! instead of moving one letter at a time. As in Gagie's search, a window that is too short is never extended.

use std::ops::Range;

use super::Match;
use crate::Result;

/// The match of a window that passes.
pub type Probe<'a> = dyn FnMut(Range<usize>) -> Result<Option<Match>> + 'a;

/// Appends the maximal windows of `min_length` or more, in order.
///
/// Each lies within one of the `bounds`, whose starts and ends both ascend. Windows below `shortest`, which
/// is from 1 to `min_length`, are not worth a probe.
pub fn slide(
    bounds: &[Range<usize>],
    min_length: usize,
    shortest: usize,
    probe: &mut Probe<'_>,
    found: &mut Vec<Match>,
) -> Result<()> {
    let (mut start, mut reported_end) = (0, 0);
    // The last lengths are the best guesses: along a tandem repeat they are exact.
    let (mut last_length, mut last_kept) = (0, shortest);
    for (number, bound) in bounds.iter().enumerate() {
        let next_bound = bounds.get(number + 1).map_or(usize::MAX, |next| next.start);
        start = start.max(bound.start);
        let mut passed: Option<Match> = None;
        while start < next_bound {
            let least_end = (start + min_length).max(reported_end + 1);
            if least_end > bound.end {
                break;
            }
            let (least, most) = (least_end - start, bound.end - start);
            let known = passed.take().filter(|window| window.end == least_end);
            let guess = match known {
                _ if start == bound.start => most,
                Some(_) => last_length,
                None => least,
            };
            let untried = least + usize::from(known.is_some())..most + 1;
            if let Some(window) = longest(untried, guess, &mut |len| probe(start..start + len))?.or(known) {
                (reported_end, last_length) = (window.end, window.length());
                found.push(window);
                if window.end == bound.end {
                    break;
                }
                // One letter more has just failed from this start.
            } else if most == min_length {
                start += 1;
                continue;
            }
            let end = least_end.max(reported_end + 1);
            passed = longest(shortest..end - start, last_kept, &mut |len| probe(end - len..end))?;
            last_kept = passed.map_or(shortest - 1, |window| window.length());
            start = (end - last_kept).max(start + 1);
        }
    }
    Ok(())
}

/// The match of the greatest of the `lengths` that passes, by galloping from `guess` and then bisecting.
fn longest(
    mut lengths: Range<usize>,
    mut guess: usize,
    probe: &mut dyn FnMut(usize) -> Result<Option<Match>>,
) -> Result<Option<Match>> {
    let (mut best, mut failed, mut step) = (None, false, 1usize);
    while !lengths.is_empty() {
        let len = guess.clamp(lengths.start, lengths.end - 1);
        match probe(len)? {
            Some(window) => (best, lengths.start) = (Some(window), len + 1),
            None => (failed, lengths.end) = (true, len),
        }
        guess = match (best.is_some(), failed) {
            (true, true) => lengths.start.midpoint(lengths.end),
            (true, false) => len.saturating_add(step),
            (false, _) => len.saturating_sub(step),
        };
        step = step.saturating_mul(2);
    }
    Ok(best)
}
