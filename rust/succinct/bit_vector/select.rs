//! Select: guess a position between two samples, then correct it with the rank directory.
//!
//! The guess is nearly always in the right cache line, so the bits load while the counts do. Sixteen
//! counts round the guess are compared at once, and only a guess further off than that leads to a
//! binary search. Near the answer, ranks differ from the wanted one by less than 2^15, so their low 16
//! bits are enough to compare them.

use std::hint::select_unpredictable;

use super::{BLOCK_BITS, BLOCKS_A_SUPERBLOCK, BitVector, Block};
use crate::base::Array;
use crate::base::cpu::Cpu;
use crate::base::memory::prefetch;
use crate::succinct::bits::scalar_ones;

/// The number of block ranks that are compared at once.
pub const WINDOW: usize = 16;
/// Samples lie at least this far apart on average, and at most this many ones apart. With a window's
/// bits added it must stay below 2^15.
const SAMPLE_BITS: usize = 1 << 14;

/// The bits of a sample below its word, which leave room for 2^40 words.
const QUARTER_BITS: u32 = 24;

/// The word of every `1 << shift`-th one (or zero), and after them the last word.
///
/// Below each, three bytes tell how far towards the next word a quarter, a half and three quarters of the ones
/// in between lie. They keep the guess close where the bits are uneven.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    positions: Array<usize>,
    shift: u32,
}

impl Samples {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.positions)
    }
}

impl BitVector {
    /// The position of the one that has `k` ones before it.
    #[inline(always)]
    pub fn select1(&self, cpu: impl Cpu, k: usize) -> usize {
        self.select::<true>(cpu, k)
    }

    /// The position of the zero that has `k` zeros before it.
    #[inline(always)]
    pub fn select0(&self, cpu: impl Cpu, k: usize) -> usize {
        self.select::<false>(cpu, k)
    }

    /// Starts loading what selecting the `k`-th `BIT` will most likely read. `k` may be anything.
    #[inline(always)]
    pub(crate) fn prefetch_select<const BIT: bool>(&self, k: usize) {
        if k < self.count::<BIT>() {
            let guess = self.guess::<BIT>(k);
            prefetch(&self.words, guess / 64);
            prefetch(&self.block_ranks, (guess / BLOCK_BITS).saturating_sub(WINDOW / 2));
            prefetch(&self.block_ranks, guess / BLOCK_BITS + WINDOW / 2 - 1);
        }
    }

    /// [`select1`](Self::select1) or [`select0`](Self::select0), as `BIT` says.
    #[inline(always)]
    pub(crate) fn select<const BIT: bool>(&self, cpu: impl Cpu, k: usize) -> usize {
        assert!(k < self.count::<BIT>(), "rank out of range");
        let guess = self.guess::<BIT>(k);
        prefetch(&self.words, guess / 64);
        let first = (guess / BLOCK_BITS).saturating_sub(WINDOW / 2);
        let window = self.block_ranks[first..].first_chunk().expect("the ranks are padded by a window");
        let passed = blocks_passed::<BIT>(cpu, window, first, k);
        let block = if (1..WINDOW).contains(&passed) { first + passed - 1 } else { self.search::<BIT>(k) };
        self.select_in_block::<BIT>(cpu, block, k)
    }

    #[inline(always)]
    fn count<const BIT: bool>(&self) -> usize {
        if BIT { self.ones } else { self.count_zeros() }
    }

    /// A position between the samples round the `k`-th `BIT`, exact if the bits there are evenly spread.
    #[inline(always)]
    fn guess<const BIT: bool>(&self, k: usize) -> usize {
        let Samples { positions, shift } = &self.samples[usize::from(BIT)];
        let (after, before) = (positions[(k >> shift) + 1], positions[k >> shift]);
        let (word, span) = (before >> QUARTER_BITS, (after >> QUARTER_BITS) - (before >> QUARTER_BITS));
        let (quarter, within) = (((4 * k) >> shift) % 4, (4 * k) & ((1 << shift) - 1));
        let [from, to, ..] = ((before << 8 | 0xff << 32) >> (8 * quarter)).to_le_bytes().map(usize::from);
        64 * word + ((span * (from << shift) + span * within * (to - from)) >> (shift + 2))
    }

    /// The block of the `k`-th `BIT`, by binary search between its samples.
    #[cold]
    #[inline(never)]
    fn search<const BIT: bool>(&self, k: usize) -> usize {
        let Samples { positions, shift } = &self.samples[usize::from(BIT)];
        let block_of = |sample: usize| (sample >> QUARTER_BITS) / (BLOCK_BITS / 64);
        let mut block = block_of(positions[k >> shift]);
        let mut candidates = block_of(positions[(k >> shift) + 1]) - block + 1;
        while candidates > 1 {
            let middle = block + candidates / 2;
            let passed = remaining::<BIT>(self.block_ranks[middle], middle, k) >= 0;
            block = select_unpredictable(passed, middle, block);
            candidates -= candidates / 2;
        }
        block
    }

    #[inline(always)]
    fn select_in_block<const BIT: bool>(&self, cpu: impl Cpu, block: usize, k: usize) -> usize {
        let words: &Block = self.words.as_chunks().0.get(block).unwrap_or(&self.last_block);
        let word = |index: usize| if BIT { words[index % 8] } else { !words[index % 8] };
        let mut rank = remaining::<BIT>(self.block_ranks[block], block, k) as u32;
        let mut index = 0;
        for step in [4, 2, 1] {
            let mut skipped = 0;
            for offset in 0..step {
                skipped += scalar_ones(word(index + offset));
            }
            index = select_unpredictable(rank >= skipped, index + step, index);
            rank = select_unpredictable(rank >= skipped, rank.wrapping_sub(skipped), rank);
        }
        block * BLOCK_BITS + index * 64 + cpu.select(word(index), rank) as usize
    }

    /// Finds the samples, once the rank directory is built.
    #[inline(always)]
    pub(super) fn sample<const BIT: bool>(&self, cpu: impl Cpu) -> Samples {
        let count = self.count::<BIT>();
        let spacing = (count as u128 * SAMPLE_BITS as u128).div_ceil(self.len.max(1) as u128) as usize;
        let shift = spacing.next_power_of_two().ilog2();
        let mut positions = Vec::with_capacity((count >> shift) + 2);
        let before = |block: usize| {
            // SAFETY: each call below checks the block against the length of `block_ranks`.
            let ones = unsafe { self.block_rank(block) };
            if BIT { ones } else { block * BLOCK_BITS - ones }
        };
        let mut block = 0;
        let mut word_of = |k: usize| {
            if k >= count {
                return self.len.saturating_sub(1) / 64;
            }
            for stride in [BLOCKS_A_SUPERBLOCK, 8, 1] {
                while block + stride < self.block_ranks.len() && before(block + stride) <= k {
                    block += stride;
                }
            }
            self.select_in_block::<BIT>(cpu, block, k) / 64
        };
        let mut word = word_of(0);
        for k in (0..count).step_by(1 << shift) {
            let [a, b, c, next] = [1, 2, 3, 4].map(|quarters: usize| word_of(k + (quarters << shift) / 4));
            let share = |between: usize| (256 * (between - word) / (next - word).max(1)).min(255);
            positions.push(word << QUARTER_BITS | share(c) << 16 | share(b) << 8 | share(a));
            word = next;
        }
        positions.push(word << QUARTER_BITS);
        Samples { positions: positions.into(), shift }
    }
}

/// `k` less the number of `BIT`s before `block`, whose rank is `rank`. Right if it fits the type.
#[inline(always)]
fn remaining<const BIT: bool>(rank: u16, block: usize, k: usize) -> i16 {
    let before = if BIT { rank } else { ((block * BLOCK_BITS) as u16).wrapping_sub(rank) };
    (k as u16).wrapping_sub(before) as i16
}

/// How many of the blocks from `first` on start with at most `k` `BIT`s before them.
#[inline(always)]
fn blocks_passed<const BIT: bool>(cpu: impl Cpu, ranks: &[u16; WINDOW], first: usize, k: usize) -> usize {
    #[cfg(target_arch = "x86_64")]
    if cpu.avx2().is_some() {
        use std::arch::x86_64::*;
        const STARTS: [u16; WINDOW] = {
            let (mut starts, mut block) = ([0; WINDOW], 0);
            while block < WINDOW {
                starts[block] = (block * BLOCK_BITS) as u16;
                block += 1;
            }
            starts
        };
        // SAFETY: `cpu` proves AVX2.
        let signs = unsafe {
            let ranks = bytemuck::cast(*ranks);
            _mm256_movemask_epi8(if BIT {
                _mm256_sub_epi16(_mm256_set1_epi16(k as i16), ranks)
            } else {
                let k = _mm256_set1_epi16(k.wrapping_sub(first * BLOCK_BITS) as i16);
                _mm256_add_epi16(_mm256_sub_epi16(k, bytemuck::cast(STARTS)), ranks)
            })
        };
        return (!signs as u32 & 0xaaaa_aaaa).count_ones() as usize;
    }
    let _ = cpu;
    ranks.iter().zip(first..).filter(|&(&rank, block)| remaining::<BIT>(rank, block, k) >= 0).count()
}
