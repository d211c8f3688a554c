//! Tells which stretches of a query cannot hold a match of the least length.
//!
//! A Bloom filter has the records' q-grams. Each crosses a boundary of some rule, so it is filled from the
//! grid's points, and its size follows the grammar's. It errs only toward searching more.

use super::rules::Rules;
use crate::base::memory::{Buffer, prefetch};
use crate::{Job, Result};

pub struct Filter {
    words: Buffer<u64>,
    /// The letters in a gram, from 2 to as many as a word holds.
    pub q: usize,
}

/// A gram's word, and its bits there.
#[inline(always)]
fn bits_of(gram: u64, words: usize) -> (usize, u64) {
    let product = u128::from(gram ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let bit = |shift: u32| 1 << (hash >> shift & 63);
    (((u128::from(hash) * words as u128) >> 64) as usize, bit(8) | bit(14) | bit(20) | bit(26))
}

impl Filter {
    pub fn new(rules: &Rules, q: usize, job: &Job) -> Result<Self> {
        const PENDING: usize = 256;
        let bits = rules.packing.bits;
        // How far before a boundary the grams start that cross it first.
        let backs =
            |slot: usize, rest: usize| q.saturating_sub(rest).max(1)..rules.part(slot).len.min(q - 1) + 1;
        let mut grams = 0;
        rules.for_each_boundary(job, |boundary| grams += backs(boundary.slot, boundary.rest.1).len())?;
        let possible = 1usize.checked_shl((q * bits) as u32).unwrap_or(usize::MAX);
        // Similar records repeat most grams, which leaves more than these 12 bits for each distinct one.
        let mut buffer = Buffer::<u64>::zeroed(grams.min(possible) * 12 / 64 + 1)?;
        let (words, mut pending) = (&mut *buffer, Vec::with_capacity(PENDING + 64));
        rules.for_each_boundary(job, |boundary| {
            let (backs, mut word) = (backs(boundary.slot, boundary.rest.1), boundary.rest.0);
            let mut before = rules.part(boundary.slot).words[1];
            for back in 1..backs.end {
                (word, before) = (word >> bits | before & rules.packing.top(1), before << bits);
                if back >= backs.start {
                    let (at, set) = bits_of(word >> (64 - q * bits), words.len());
                    prefetch(words, at);
                    pending.push((at, set));
                }
            }
            if pending.len() >= PENDING {
                pending.drain(..).for_each(|(at, set)| words[at] |= set);
            }
        })?;
        pending.into_iter().for_each(|(at, set)| words[at] |= set);
        Ok(Self { words: buffer, q })
    }

    /// Replaces each gram, whose last letter is in its low bits, with 1 if it may occur and else 0.
    pub fn test(&self, grams: &mut [u64]) {
        let words = &*self.words;
        grams.iter().for_each(|&gram| prefetch(words, bits_of(gram, words.len()).0));
        for gram in grams {
            let (at, set) = bits_of(*gram, words.len());
            *gram = u64::from(words[at] & set == set);
        }
    }
}
