//! A rank directory with an entry for every word. A tree takes a rank at each level, and so gains more from
//! counting one word instead of four than it loses to the larger directory.

use crate::base::Array;
use crate::base::cpu::low_bits;
use crate::base::memory::{Buffer, prefetch};
use crate::{Result, with_cpu};

const WORDS_A_BASE: usize = if cfg!(test) { 4 } else { 1024 };

#[derive(Clone, Debug)]
pub struct WordRanks {
    /// The ones before every 65,536th bit.
    bases: Array<usize>,
    /// The ones before each word, and after the last, less the base.
    offsets: Array<u16>,
}

/// The directory with its bits, as slices that a kernel can keep in registers.
#[derive(Clone, Copy)]
pub struct Ranked<'a> {
    words: &'a [u64],
    bases: &'a [usize],
    offsets: &'a [u16],
}

impl WordRanks {
    pub fn new(words: &[u64]) -> Result<Self> {
        let (mut bases, mut offsets, mut ones) = (Vec::new(), Buffer::zeroed(words.len() + 1)?, 0);
        with_cpu!(|_| for (index, offset) in offsets.iter_mut().enumerate() {
            if index % WORDS_A_BASE == 0 {
                bases.push(ones);
            }
            *offset = (ones - bases[index / WORDS_A_BASE]) as u16;
            ones += words.get(index).map_or(0, |word| word.count_ones() as usize);
        });
        Ok(Self { bases: bases.into(), offsets: offsets.into() })
    }

    #[inline(always)]
    pub fn of<'a>(&'a self, words: &'a [u64]) -> Ranked<'a> {
        Ranked { words, bases: &self.bases, offsets: &self.offsets }
    }
}

impl Ranked<'_> {
    /// The ones before bit `at`, which may be the length, and its word from there on.
    #[inline(always)]
    pub fn rank(self, at: usize) -> (usize, u64) {
        let (index, shift) = (at / 64, at as u32 % 64);
        let word = if index < self.words.len() { self.words[index] } else { 0 };
        let before = self.bases[index / WORDS_A_BASE] + usize::from(self.offsets[index]);
        (before + (word & low_bits(shift)).count_ones() as usize, word >> shift)
    }

    /// Starts loading what [`rank`](Self::rank) reads for `at`, which may be anything.
    #[inline(always)]
    pub fn prefetch(self, at: usize) {
        prefetch(self.words, at / 64);
        prefetch(self.offsets, at / 64);
    }
}
