//! LZ77 with an unbounded window, in linear time from the suffix array (Kärkkäinen, Kempa and Puglisi).
//!
//! Of the suffixes that start earlier, the nearest on either side in sorted order share the most with a
//! suffix. One pass finds both for every suffix. Text is compared only where a factor starts.

use super::Factors;
use crate::base::memory::{Buffer, prefetch};
use crate::strings::compare::common_prefix;
use crate::suffix::{AHEAD, Position, STEP, Text, needs_wide_positions, suffix_array};
use crate::{Job, Result};

/// The factors of `text`. A source starts before its factor, and may overlap it. Takes three positions a byte.
pub fn lz77(text: &[u8], job: &Job) -> Result<Factors> {
    if needs_wide_positions(text.len()) { factors::<u64>(text, job) } else { factors::<u32>(text, job) }
}

pub(super) fn factors<P: Position>(text: &[u8], job: &Job) -> Result<Factors> {
    let neighbours = earlier_neighbours::<P>(text, job)?;
    Factors::of(text, job, |at| {
        let [a, b] = neighbours[at]
            .map(|source| (common_prefix(&text[source.to_usize()..], &text[at..]), source.to_usize()));
        a.max(b)
    })
}

/// For each position, the length of the longest factor that starts both there and earlier.
pub fn previous_factors<P: Position>(text: &[u8], job: &Job) -> Result<Buffer<P>> {
    let (neighbours, mut lengths) = (earlier_neighbours::<P>(text, job)?, Buffer::<P>::zeroed(text.len())?);
    // On either side, a suffix shares at most one symbol less than the suffix before it did.
    let (neighbours, mut shared) = (&neighbours[..], [0_usize; 2]);
    for (at, length) in lengths.iter_mut().enumerate() {
        job.check()?;
        for (side, shared) in shared.iter_mut().enumerate() {
            prefetch(text, neighbours.get(at + AHEAD).map_or(0, |ahead| ahead[side].to_usize()));
            let known = shared.saturating_sub(1);
            *shared =
                known + common_prefix(&text[neighbours[at][side].to_usize() + known..], &text[at + known..]);
        }
        *length = P::from_usize(shared[0].max(shared[1]));
    }
    Ok(lengths)
}

/// For each suffix, the nearest on either side in sorted order that starts earlier.
fn earlier_neighbours<P: Position>(text: &[u8], job: &Job) -> Result<Buffer<[P; 2]>> {
    let mut suffixes = suffix_array::<u8, P>(&Text::single(text, 256, job)?, job)?;
    let mut found = Buffer::<[P; 2]>::zeroed(text.len())?;
    // The empty suffix stands for no neighbour. The stack of rising starts lives in the ranks gone by.
    let (suffixes, neighbours, none) = (&mut suffixes[..], &mut found[..], P::from_usize(text.len()));
    let mut height = 0;
    for rank in 0..=text.len() {
        if rank % STEP == 0 {
            job.check()?;
        }
        prefetch(neighbours, suffixes.get(rank + AHEAD).map_or(0, |ahead| ahead.to_usize()));
        let next = suffixes.get(rank).copied();
        while height > 0 && Some(suffixes[height - 1]) > next {
            height -= 1;
            let below = if height > 0 { suffixes[height - 1] } else { none };
            neighbours[suffixes[height].to_usize()] = [below, next.unwrap_or(none)];
        }
        if let Some(next) = next {
            suffixes[height] = next;
            height += 1;
        }
    }
    Ok(found)
}
