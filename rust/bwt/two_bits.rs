//! The BWT of a few strings of A, C, G and T, at two bits a row.
//!
//! A 64-byte block holds 256 rows in two bit planes. End markers are stored as A, and listed apart. The counts
//! up to each block's middle are a second array, which is made on opening: checking them would cost the
//! same. Space: 2 bits a row on disk, and a quarter of a bit more in memory.

use super::interleaving::CHUNK;
use super::{Bwt, DnaBlocks, END, Interleaving};
use crate::base::Array;
use crate::base::cpu::{Cpu, low_bits};
use crate::base::memory::{Buffer, prefetch};
use crate::io::container::{Container, Store, Writer};
use crate::succinct::bits::{ones, window};
use crate::{Job, Result, with_cpu};

const BLOCK_ROWS: usize = 256;
const SUPERBLOCK_ROWS: usize = if cfg!(test) { 1 << 9 } else { 1 << 15 };
/// Set in a block's count of A if it holds an end marker.
const HOLDS_END: u16 = 1 << 15;

/// 64 bases: the low and the high bits of their codes, which are 0 to 3.
type Planes = [u64; 2];
type Block = [Planes; 4];

/// For each place in a block, the rows of its half that lie between it and the middle.
static TO_MIDDLE: [[u64; 2]; BLOCK_ROWS] = {
    let (mut masks, mut at) = ([[0; 2]; BLOCK_ROWS], 0);
    while at < BLOCK_ROWS {
        let below = (1u128 << (at % 128)) - 1;
        let between = if at < 128 { !below } else { below };
        masks[at] = [between as u64, (between >> 64) as u64];
        at += 1;
    }
    masks
};

#[inline(always)]
fn places_of(base: usize, [low, high]: Planes) -> u64 {
    (low ^ (base as u64 & 1).wrapping_sub(1)) & (high ^ (base as u64 >> 1).wrapping_sub(1))
}

/// A BWT whose symbols are the end marker, and 1 to 4 for the bases.
#[derive(Clone)]
pub struct TwoBits {
    rows: usize,
    blocks: Array<Block>,
    ends: Array<usize>,
    /// From the superblock's start, less the end markers before the block.
    counts: Array<[u16; 4]>,
    superblocks: Array<[usize; 4]>,
}

impl TwoBits {
    fn new(rows: usize, blocks: Array<Block>, ends: Array<usize>, job: &Job) -> Result<Self> {
        const EACH: usize = SUPERBLOCK_ROWS / BLOCK_ROWS;
        let mut counts = Buffer::<[u16; 4]>::zeroed(blocks.len())?;
        let (mut superblocks, mut total) = (Vec::new(), [0; 4]);
        let mut next_ends = ends.iter().map(|row| row / BLOCK_ROWS).peekable();
        for (superblock, (blocks, counts)) in blocks.chunks(EACH).zip(counts.chunks_mut(EACH)).enumerate() {
            job.check()?;
            superblocks.push(total);
            let mut own = [0; 4];
            with_cpu!(
                |_| for ((block, counts), number) in blocks.iter().zip(counts).zip(superblock * EACH..) {
                    for (word, &planes) in block.iter().enumerate() {
                        if word == 2 {
                            *counts = own.map(|count| count as u16);
                        }
                        for (base, count) in own.iter_mut().enumerate() {
                            *count += places_of(base, planes).count_ones() as usize;
                        }
                    }
                    while next_ends.next_if_eq(&number).is_some() {
                        (counts[0], own[0]) = (counts[0] | HOLDS_END, own[0] - 1);
                    }
                }
            );
            total = std::array::from_fn(|base| total[base] + own[base]);
        }
        Ok(Self { rows, blocks, ends, counts: counts.into(), superblocks: superblocks.into() })
    }

    /// The same BWT, which must hold no N.
    pub fn from_dna(bwt: &DnaBlocks, job: &Job) -> Result<Self> {
        let (rows, mut ends) = (bwt.rows(), Vec::new());
        let mut blocks = Buffer::<Block>::zeroed(rows / BLOCK_ROWS + 1)?;
        for (planes, first) in blocks.as_flattened_mut().iter_mut().zip((0..rows).step_by(64)) {
            let [one, two, four] = bwt.planes(first / 64);
            *planes = [two & !one | four, two & one | four];
            let markers = !(one | two | four) & low_bits((rows - first).min(64) as u32);
            ends.extend(ones(&[markers]).map(|at| first + at));
        }
        Self::new(rows, blocks.into(), ends.into(), job)
    }

    /// Merges the rows of two BWTs.
    pub fn interleave(first: &Self, second: &Self, order: &Interleaving, job: &Job) -> Result<Self> {
        let mut blocks = Buffer::<Block>::zeroed(order.rows() / BLOCK_ROWS + 1)?;
        let words = &mut blocks.as_flattened_mut()[..order.words().len()];
        job.map(words.chunks_mut(CHUNK / 64).enumerate(), |(chunk, words)| {
            order.weave(
                chunk,
                #[inline(always)]
                |row| first.planes_from(row),
                #[inline(always)]
                |row| second.planes_from(row),
                |word, planes| words[word] = planes,
            );
            Ok(())
        })?;
        let mut ends: Vec<usize> = first.ends.iter().copied().map(order.merged_row(false)).collect();
        ends.extend(second.ends.iter().copied().map(order.merged_row(true)));
        ends.sort();
        Self::new(order.rows(), blocks.into(), ends.into(), job)
    }

    #[inline(always)]
    fn planes_from(&self, row: usize) -> Planes {
        let planes = |word: usize| self.blocks.as_flattened().get(word).copied().unwrap_or([0; 2]);
        let (low, high) = (planes(row / 64), planes(row / 64 + 1));
        [window(low[0], high[0], row), window(low[1], high[1], row)]
    }

    /// The number of strings.
    pub fn strings(&self) -> usize {
        self.ends.len()
    }

    /// Bit `i` tells whether row `64 * word + i` holds `base`.
    #[inline(always)]
    pub fn places(&self, base: usize, word: usize) -> u64 {
        let (first, all) = (64 * word, places_of(base, self.blocks.as_flattened()[word]));
        let mut places = all & low_bits((self.rows - first).min(64) as u32);
        if self.counts[first / BLOCK_ROWS][base] >= HOLDS_END {
            let ends = &self.ends[self.end_rank(first)..self.end_rank(first + 64)];
            ends.iter().for_each(|row| places ^= 1 << (row % 64));
        }
        places
    }

    /// How often `base`, from 0 to 3, occurs before `row`.
    #[inline(always)]
    pub fn base_rank(&self, base: usize, row: usize) -> usize {
        let (base, half, masks) = (base % 4, row / 128 % 2, &TO_MIDDLE[row % BLOCK_ROWS]);
        let (block, middle) = (&self.blocks[row / BLOCK_ROWS], self.counts[row / BLOCK_ROWS][base]);
        let count =
            |word: usize| (places_of(base, block[2 * half + word]) & masks[word]).count_ones() as usize;
        // All ones in the first half, where the rows up to the middle are subtracted.
        let backward = half.wrapping_sub(1);
        let signed = ((count(0) + count(1)) ^ backward).wrapping_sub(backward);
        let rank = (self.superblocks[row / SUPERBLOCK_ROWS][base] + usize::from(middle)).wrapping_add(signed);
        if middle >= HOLDS_END { rank - usize::from(HOLDS_END) - self.ends_in_block(row) } else { rank }
    }

    #[cold]
    fn ends_in_block(&self, row: usize) -> usize {
        self.end_rank(row) - self.end_rank(row / BLOCK_ROWS * BLOCK_ROWS)
    }

    #[cold]
    fn end_rank(&self, row: usize) -> usize {
        self.ends.partition_point(|&end| end < row)
    }

    #[inline(always)]
    fn stored_base(&self, row: usize) -> usize {
        let [low, high] = self.blocks[row / BLOCK_ROWS][row / 64 % 4];
        (low >> (row % 64) & 1 | (high >> (row % 64) & 1) << 1) as usize
    }
}

impl Bwt for TwoBits {
    type Symbol = u8;

    #[inline(always)]
    fn rows(&self) -> usize {
        self.rows
    }

    fn alphabet_size(&self) -> usize {
        5
    }

    #[inline(always)]
    fn rank(&self, _: impl Cpu, symbol: usize, row: usize) -> usize {
        if symbol == END { self.end_rank(row) } else { self.base_rank(symbol - 1, row) }
    }

    #[inline(always)]
    fn symbol_rank(&self, _: impl Cpu, row: usize) -> (usize, usize) {
        let base = self.stored_base(row);
        if self.counts[row / BLOCK_ROWS][base] >= HOLDS_END
            && let Ok(rank) = self.ends.binary_search(&row)
        {
            return (END, rank);
        }
        (base + 1, self.base_rank(base, row))
    }

    #[inline(always)]
    fn prefetch(&self, row: usize) {
        prefetch(&self.blocks, row / BLOCK_ROWS);
        prefetch(&self.counts, row / BLOCK_ROWS);
    }
}

impl Store for TwoBits {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.numbers(&format!("{name}.rows"), &[self.rows])?;
        writer.numbers(&format!("{name}.ends"), &self.ends)?;
        writer.array(&format!("{name}.blocks"), &self.blocks)
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let [rows] = container.numbers(&format!("{name}.rows"), job)?;
        let ends: Array<usize> = container.array(&format!("{name}.ends"), job)?;
        let blocks: Array<Block> = container.array(&format!("{name}.blocks"), job)?;
        container.ensure(blocks.len() == rows / BLOCK_ROWS + 1, name)?;
        let words = blocks.as_flattened();
        let is_a = |row: usize| places_of(0, words[row / 64]) >> (row % 64) & 1 == 1;
        let are_marked = ends.is_sorted_by(|a, b| a < b) && ends.iter().all(|&row| row < rows && is_a(row));
        container.ensure(are_marked && (rows..64 * words.len()).all(is_a), name)?;
        Self::new(rows, blocks, ends, job)
    }
}
