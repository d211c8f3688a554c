//! Sorts positions by keys that are stored beside them.

use super::{Position, STEP};
use crate::{Job, Result};

/// A key and a position.
pub type Pair<P> = [P; 2];

const DIGIT_BITS: usize = 11;
const DIGITS: usize = 3;
/// The sizes at which three passes through the cache beat comparisons.
const BY_DIGITS: std::ops::RangeInclusive<usize> = if cfg!(test) { 40..=400 } else { 768..=1 << 17 };

/// Sorts by key, stably unless the pairs are millions. `scratch` is kept between calls to spare allocations.
#[inline]
pub fn sort<P: Position>(pairs: &mut [Pair<P>], scratch: &mut Vec<Pair<P>>, job: &Job) -> Result<()> {
    if let [first, second] = pairs {
        let swap = usize::from(second[0] < first[0]);
        (pairs[0], pairs[1]) = (pairs[swap], pairs[1 - swap]);
        return Ok(());
    }
    job.check()?;
    if pairs.is_sorted_by_key(|pair| pair[0]) {
        return Ok(());
    }
    if pairs.len() > 8 * STEP {
        // One sort of a huge bucket would neither stop on request nor use a second thread.
        let (low, _, high) = pairs.select_nth_unstable_by_key(pairs.len() / 2, |pair| pair[0]);
        job.join(|| sort(low, scratch, job), || sort(high, &mut Vec::new(), job))?;
    } else if !(BY_DIGITS.contains(&pairs.len()) && sort_by_digits(pairs, scratch)) {
        pairs.sort_by_key(|pair| pair[0]);
    }
    Ok(())
}

/// A radix sort from the lowest digit up. Does nothing and returns false if a key is too long for it.
#[inline(never)]
fn sort_by_digits<P: Position>(pairs: &mut [Pair<P>], scratch: &mut Vec<Pair<P>>) -> bool {
    let digit =
        |pair: &Pair<P>, place: usize| (pair[0].to_usize() >> (place * DIGIT_BITS)) % (1 << DIGIT_BITS);
    if size_of::<P>() > 4 && pairs.iter().any(|pair| pair[0].to_usize() >> (DIGITS * DIGIT_BITS) != 0) {
        return false;
    }
    let mut cursors = [[0u32; 1 << DIGIT_BITS]; DIGITS];
    for pair in pairs.iter() {
        (0..DIGITS).for_each(|place| cursors[place][digit(pair, place)] += 1);
    }
    let mut totals = [0; DIGITS];
    for value in 0..1 << DIGIT_BITS {
        for (cursors, total) in cursors.iter_mut().zip(&mut totals) {
            *total += std::mem::replace(&mut cursors[value], *total);
        }
    }
    scratch.clear();
    scratch.extend_from_slice(pairs);
    let (mut from, mut to) = (&mut scratch[..], pairs);
    for (place, cursors) in cursors.iter_mut().enumerate() {
        for pair in from.iter() {
            let cursor = &mut cursors[digit(pair, place)];
            to[*cursor as usize] = *pair;
            *cursor += 1;
        }
        (from, to) = (to, from);
    }
    true
}
