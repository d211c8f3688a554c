//! Tells which stretches of a query cannot hold a match of the least length.
//!
//! A Bloom filter has the records' q-grams. Each crosses a boundary of some rule, so it is filled from the
//! grid's points, and its size follows the grammar's. It errs only toward searching more.

use super::rules::Rules;
use crate::base::memory::{Buffer, prefetch};
use crate::{Job, Result};

pub struct Filter {
    words: Buffer<u64>,
    hasher: Hasher,
}

#[derive(Clone, Copy)]
struct Hasher {
    /// The letters in a gram, from 2 to as many as a word holds.
    q: usize,
    words: usize,
    /// Whether a gram of two bits a base shares its word with its reverse complement, and so its cache miss.
    is_paired: bool,
}

#[inline(always)]
fn scramble(value: u64) -> u64 {
    let product = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

impl Hasher {
    /// A gram's word, and its bits there.
    #[inline(always)]
    fn place(self, gram: u64) -> (usize, u64) {
        let mut shared = gram;
        if self.is_paired {
            let swap = |word: u64, mask: u64, shift: u32| (word & mask) << shift | word >> shift & mask;
            let reversed = swap(swap(gram.swap_bytes(), 0x0f0f_0f0f_0f0f_0f0f, 4), 0x3333_3333_3333_3333, 2);
            shared = gram.min(!reversed >> (64 - 2 * self.q));
        }
        let hash = scramble(shared);
        let bit = |shift: u32| 1u64 << (hash >> shift & 63);
        let bits = (bit(8) | bit(14) | bit(20) | bit(26)).rotate_left(u32::from(shared == gram));
        (((u128::from(hash) * self.words as u128) >> 64) as usize, bits)
    }
}

impl Filter {
    pub fn new(rules: &Rules, q: usize, both_strands: bool, job: &Job) -> Result<Self> {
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
        let hasher = Hasher { q, words: buffer.len(), is_paired: both_strands && bits == 2 };
        let (words, mut pending) = (&mut *buffer, Vec::with_capacity(PENDING + 64));
        rules.for_each_boundary(job, |boundary| {
            let (backs, mut word) = (backs(boundary.slot, boundary.rest.1), boundary.rest.0);
            let mut before = rules.part(boundary.slot).words[1];
            for back in 1..backs.end {
                (word, before) = (word >> bits | before & rules.packing.top(1), before << bits);
                if back >= backs.start {
                    let (at, set) = hasher.place(word >> (64 - q * bits));
                    prefetch(words, at);
                    pending.push((at, set));
                }
            }
            if pending.len() >= PENDING {
                pending.drain(..).for_each(|(at, set)| words[at] |= set);
            }
        })?;
        pending.into_iter().for_each(|(at, set)| words[at] |= set);
        Ok(Self { words: buffer, hasher })
    }

    pub fn q(&self) -> usize {
        self.hasher.q
    }

    /// Replaces each gram, whose last letter is in its low bits, with 1 if it may occur and else 0.
    pub fn test(&self, grams: &mut [u64]) {
        const AHEAD: usize = 256;
        let (words, mut places) = (&*self.words, [0; AHEAD]);
        for grams in grams.chunks_mut(AHEAD) {
            for (gram, at) in grams.iter_mut().zip(&mut places) {
                (*at, *gram) = self.hasher.place(*gram);
                prefetch(words, *at);
            }
            grams
                .iter_mut()
                .zip(&places)
                .for_each(|(bits, &at)| *bits = u64::from(words[at] & *bits == *bits));
        }
    }
}
