//! Finds the LMS suffixes.
//!
//! A suffix is S if it is smaller than the next one and L if it is larger. It is LMS, leftmost S, if it
//! is S and follows an L. End markers are left out: their order is known.

use super::{Progress, STEP, Symbol, Text};
use crate::base::memory::Buffer;
use crate::{Job, Result};

/// A bit for each position, set at the LMS suffixes.
pub fn find<S: Symbol>(text: &Text<S>, job: &Job) -> Result<Buffer<u64>> {
    let symbols = text.symbols;
    let mut words = Buffer::zeroed(symbols.len().div_ceil(64))?;
    // A run takes the type of its last suffix, so types are handed down from chunk to chunk.
    let mut follower_is_s = vec![false; symbols.len().div_ceil(STEP)];
    for chunk in (1..follower_is_s.len()).rev() {
        job.check()?;
        let next = &symbols[chunk * STEP..symbols.len().min((chunk + 1) * STEP + 1)];
        let other = next.iter().find(|&&symbol| symbol != next[0]);
        follower_is_s[chunk - 1] = other.map_or(follower_is_s[chunk], |&other| next[0] < other);
    }
    job.map(words.chunks_mut(STEP / 64).zip(follower_is_s).enumerate(), |(chunk, (words, mut is_s))| {
        for (index, word) in words.iter_mut().enumerate().rev() {
            (*word, is_s) = classify(text, chunk * STEP + index * 64, is_s);
        }
        Ok(())
    })?;
    Ok(words)
}

/// The LMS bits of the 64 suffixes from `start`, and whether the first is S, given the type of the 65th.
#[inline(always)]
fn classify<S: Symbol>(text: &Text<S>, start: usize, follower_is_s: bool) -> (u64, bool) {
    let padded: [S; 66];
    let around: &[S; 66] = match text.symbols.get(start.wrapping_sub(1)..start + 65) {
        Some(inside) => inside.try_into().unwrap(),
        None => {
            let at = |offset: usize| text.symbols.get((start + offset).wrapping_sub(1));
            padded = std::array::from_fn(|offset| at(offset).copied().unwrap_or(S::zeroed()));
            &padded
        }
    };
    let rises = mask(|at| around[at + 1] < around[at + 2]);
    let stays = mask(|at| around[at + 1] == around[at + 2]);
    // S spreads from a rise back through equal symbols as a carry spreads through a sum.
    let sum = u128::from(rises | stays) + u128::from(rises) + u128::from(follower_is_s);
    let is_s = ((sum ^ u128::from(stays)) >> 1) as u64;
    let falls_into = !(rises | stays) >> 1 | u64::from(around[0] > around[1]) << 63;
    let markers = if text.is_collection { mask(|at| around[at + 1] == S::zeroed()) } else { 0 };
    ((is_s & falls_into & !markers).reverse_bits(), is_s >> 63 == 1)
}

/// `test(0)` in the highest bit down to `test(63)` in the lowest, in a form that compiles to SIMD.
#[inline(always)]
pub fn mask(test: impl Fn(usize) -> bool) -> u64 {
    let mut flags = [0u8; 64];
    for (at, flag) in flags.iter_mut().enumerate() {
        *flag = u8::from(test(at));
    }
    let gather = |eight: [u8; 8]| u64::from_le_bytes(eight).wrapping_mul(0x8040_2010_0804_0201) >> 56;
    flags.as_chunks().0.iter().fold(0, |bits, &eight| bits << 8 | gather(eight))
}

/// Reads on in a prefix, looking for the fall and the rise that fix where the next LMS suffix starts.
pub fn seek_next<S: Symbol>(has_fallen: u32, symbols: &[S]) -> Progress {
    let mut has_fallen = has_fallen != 0;
    for pair in symbols.windows(2) {
        if has_fallen & (pair[0] < pair[1]) {
            return Progress::Found;
        }
        has_fallen |= pair[0] > pair[1];
    }
    Progress::Seeking(has_fallen.into())
}
