//! A DNA BWT in which a rank is one cache miss and one population count.
//!
//! A 64-byte block holds 128 symbols in three bit planes, and how many A, C, G, T and N come before its
//! middle. Those counts take 24 bits each, since they start again with every superblock of 2^24 rows.
//! The third plane is what gives `$` and N exact ranks. Space: 4 bits a row.

use bytemuck::{Pod, Zeroable};

use super::interleaving::CHUNK;
use super::planes::{self, DNA_SYMBOLS};
use super::{Bwt, Dense, END, Interleaving};
use crate::base::Array;
use crate::base::cpu::{Cpu, low_bits};
use crate::base::memory::{Buffer, prefetch};
use crate::io::container::{Container, Store, Writer};
use crate::succinct::bits::window;
use crate::{Job, Result, with_cpu};

const BLOCK_ROWS: usize = 128;
const CHUNK_BLOCKS: usize = CHUNK / BLOCK_ROWS;
const SUPERBLOCK_BITS: u32 = if cfg!(test) { 12 } else { 24 };
const COUNTS_AT: usize = 48;

/// 64 symbols: bit `i` of word `k` is bit `k` of symbol `i`.
pub type Planes = [u64; 3];
/// A count for each symbol, padded to a cache line. That of `$` is not kept.
type Counts = [usize; 8];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    halves: [Planes; 2],
    counts: [u8; 16],
}

/// What to XOR each plane with, so that a symbol's bits all become ones.
const FLIPS: [[u64; 4]; 8] = {
    let mut flips = [[0; 4]; 8];
    let mut at = 0;
    while at < 32 {
        flips[at / 4][at % 4] = ((at as u64 / 4) >> (at % 4) & 1).wrapping_sub(1);
        at += 1;
    }
    flips
};

#[inline(always)]
fn places_of(symbol: usize, planes: &Planes) -> u64 {
    let flips = &FLIPS[symbol % 8];
    (planes[0] ^ flips[0]) & (planes[1] ^ flips[1]) & (planes[2] ^ flips[2])
}

#[inline(always)]
fn add_counts(counts: &mut Counts, &[low, middle, high]: &Planes) {
    let ones = |word: u64| word.count_ones() as usize;
    counts[1] += ones(low & !(middle | high));
    counts[2] += ones(middle & !low);
    counts[3] += ones(middle & low);
    counts[4] += ones(high & !low);
    counts[5] += ones(high & low);
}

/// The counts that a block must hold, given the `counts` before it, which move past it.
#[inline(always)]
fn count_block(halves: &[Planes; 2], counts: &mut Counts, superblock: &Counts) -> [u8; 16] {
    add_counts(counts, &halves[0]);
    let mut packed = 0;
    for symbol in 1..DNA_SYMBOLS {
        packed |= (counts[symbol].wrapping_sub(superblock[symbol]) as u128) << (24 * (symbol - 1));
    }
    add_counts(counts, &halves[1]);
    packed.to_le_bytes()
}

/// The BWT of DNA strings.
#[derive(Clone)]
pub struct DnaBlocks {
    rows: usize,
    blocks: Array<Block>,
    superblocks: Array<Counts>,
}

impl DnaBlocks {
    /// Lays out `rows` symbols. `fill(start, planes)` gives those from row `start` on, with zeros past the
    /// last, and is called for many stretches at once.
    pub fn from_planes(rows: usize, job: &Job, fill: impl Fn(usize, &mut [Planes]) + Sync) -> Result<Self> {
        let mut blocks = Buffer::<Block>::zeroed(rows / BLOCK_ROWS + 1)?;
        let totals = job.map(blocks.chunks_mut(CHUNK_BLOCKS).enumerate(), |(chunk, blocks)| {
            let mut halves = vec![[[0; 3]; 2]; blocks.len()];
            fill(chunk * CHUNK, halves.as_flattened_mut());
            Ok(with_cpu!(|_| {
                let mut total = Counts::default();
                for (block, halves) in blocks.iter_mut().zip(&halves) {
                    block.halves = *halves;
                    add_counts(&mut total, &halves[0]);
                    add_counts(&mut total, &halves[1]);
                }
                total
            }))
        })?;
        let mut running = Counts::default();
        let mut sum = |total: Counts| {
            let after = std::array::from_fn(|symbol| running[symbol] + total[symbol]);
            std::mem::replace(&mut running, after)
        };
        let before: Vec<Counts> = totals.into_iter().map(&mut sum).collect();
        Self::count(rows, blocks, &before, job, |_, _| {})
    }

    /// Writes each chunk's counts, given those `before` it, while `fill` still has its symbols in the cache.
    fn count(
        rows: usize,
        mut blocks: Buffer<Block>,
        before: &[Counts],
        job: &Job,
        fill: impl Fn(usize, &mut [Block]) + Sync,
    ) -> Result<Self> {
        let superblocks: Vec<Counts> =
            before.iter().step_by((1 << SUPERBLOCK_BITS) / CHUNK).copied().collect();
        job.map(blocks.chunks_mut(CHUNK_BLOCKS).enumerate(), |(chunk, blocks)| {
            fill(chunk, blocks);
            with_cpu!(|_| {
                let (mut counts, superblock) =
                    (before[chunk], superblocks[(chunk * CHUNK) >> SUPERBLOCK_BITS]);
                for block in blocks.iter_mut() {
                    block.counts = count_block(&block.halves, &mut counts, &superblock);
                }
            });
            Ok(())
        })?;
        Ok(Self { rows, blocks: blocks.into(), superblocks: superblocks.into() })
    }

    /// The symbols of rows `64 * word` to `64 * word + 63`, with zeros past the last row.
    #[inline(always)]
    pub fn planes(&self, word: usize) -> Planes {
        self.blocks.get(word / 2).map_or([0; 3], |block| block.halves[word % 2])
    }

    /// The 64 symbols from `row` on.
    #[inline(always)]
    pub fn planes_from(&self, row: usize) -> Planes {
        let (low, high) = (self.planes(row / 64), self.planes(row / 64 + 1));
        [window(low[0], high[0], row), window(low[1], high[1], row), window(low[2], high[2], row)]
    }

    /// Bit `i` tells whether row `row + i` holds `symbol`.
    #[inline(always)]
    pub fn places_from(&self, symbol: usize, row: usize) -> u64 {
        places_of(symbol, &self.planes_from(row))
    }

    /// Like [`places_from`](Self::places_from), but with zeros from the next multiple of 64 rows on.
    #[inline(always)]
    pub fn places_in_word(&self, symbol: usize, row: usize) -> u64 {
        places_of(symbol, &self.blocks[row / BLOCK_ROWS].halves[row / 64 % 2]) >> (row % 64)
    }

    #[inline(always)]
    fn letter_rank(&self, symbol: usize, row: usize) -> usize {
        let block = &self.blocks[row / BLOCK_ROWS];
        // Reading a word that ends with the count keeps every symbol's read inside the block.
        let word = &bytemuck::bytes_of(block)[(COUNTS_AT - 4 + 3 * (symbol % 8)).min(60)..][..4];
        let middle = u32::from_le_bytes(word.try_into().expect("four bytes")) >> 8;
        let half = row / 64 % 2;
        // All ones in the first half, where the symbols from `row` up to the middle are subtracted.
        let backward = (half as u64).wrapping_sub(1);
        let between = places_of(symbol, &block.halves[half]) & (((1 << (row % 64)) - 1) ^ backward);
        let signed = (u64::from(between.count_ones()) ^ backward).wrapping_sub(backward);
        (self.superblocks[row >> SUPERBLOCK_BITS][symbol % 8] + middle as usize).wrapping_add(signed as usize)
    }

    #[cold]
    fn end_rank(&self, row: usize) -> usize {
        row - (1..DNA_SYMBOLS).map(|symbol| self.letter_rank(symbol, row)).sum::<usize>()
    }

    fn counts_before(&self, row: usize) -> Counts {
        std::array::from_fn(|symbol| match symbol {
            1..DNA_SYMBOLS => self.letter_rank(symbol, row),
            _ => 0,
        })
    }

    /// Whether a chunk's symbols are valid and agree with its counts, and with those of the next chunk.
    fn chunk_is_consistent(&self, chunk: usize, blocks: &[Block]) -> bool {
        let (start, end) = (chunk * CHUNK, (chunk + 1) * CHUNK);
        let before = self.counts_before(start);
        let (wrong, after) = with_cpu!(|_| {
            let (mut wrong, mut counts, superblock) = (0, before, self.superblocks[start >> SUPERBLOCK_BITS]);
            for block in blocks {
                let ([low, high], right) =
                    (&block.halves, count_block(&block.halves, &mut counts, &superblock));
                wrong |= u128::from(low[1] & low[2] | high[1] & high[2]);
                wrong |= u128::from_le_bytes(block.counts) ^ u128::from_le_bytes(right);
            }
            (wrong, counts)
        });
        wrong == 0
            && (start > 0 || before == Counts::default())
            && (end > self.rows || after == self.counts_before(end))
    }
}

impl Bwt for DnaBlocks {
    type Symbol = u8;

    #[inline(always)]
    fn rows(&self) -> usize {
        self.rows
    }

    fn alphabet_size(&self) -> usize {
        DNA_SYMBOLS
    }

    #[inline(always)]
    fn rank(&self, _: impl Cpu, symbol: usize, row: usize) -> usize {
        if symbol == END { self.end_rank(row) } else { self.letter_rank(symbol, row) }
    }

    #[inline(always)]
    fn symbol_rank(&self, cpu: impl Cpu, row: usize) -> (usize, usize) {
        let symbol = self.symbol(row);
        (symbol, self.rank(cpu, symbol, row))
    }

    #[inline(always)]
    fn prefetch(&self, row: usize) {
        prefetch(&self.blocks, row / BLOCK_ROWS);
    }
}

impl Dense for DnaBlocks {
    fn from_symbols(symbols: &[u8], _: usize, job: &Job) -> Result<Self> {
        Self::from_planes(symbols.len(), job, |start, words| {
            for (word, symbols) in words.iter_mut().zip(symbols[start..].chunks(64)) {
                for (group, symbols) in symbols.chunks(16).enumerate() {
                    for (plane, bits) in word.iter_mut().zip(planes::pack_some(symbols)) {
                        *plane |= u64::from(bits) << (16 * group);
                    }
                }
            }
        })
    }

    fn decode(&self, start: usize, symbols: &mut [u8]) {
        let planes_of = |group: usize| self.planes(group / 4).map(|plane| (plane >> (group % 4 * 16)) as u16);
        planes::unpack_from(start, symbols, planes_of);
    }

    #[inline(always)]
    fn symbol(&self, row: usize) -> usize {
        let planes = &self.blocks[row / BLOCK_ROWS].halves[row / 64 % 2];
        let bit = |plane: usize| (planes[plane] >> (row % 64) & 1) << plane;
        (bit(0) | bit(1) | bit(2)) as usize
    }

    fn mark_changes(&self, start: usize, words: &mut [u64]) {
        let mut before = self.planes((start / 64).saturating_sub(1));
        for (changes, word) in words.iter_mut().zip(start / 64..) {
            let planes = self.planes(word);
            let changed = |bit: usize| planes[bit] ^ (planes[bit] << 1 | before[bit] >> 63);
            *changes = changed(0) | changed(1) | changed(2);
            before = planes;
        }
    }

    fn interleave(first: &Self, second: &Self, order: &Interleaving, job: &Job) -> Result<Self> {
        let rows = order.rows();
        let counts_before = |chunk| {
            let (in_first, in_second) = order.taken_before(chunk);
            let (first, second) = (first.counts_before(in_first), second.counts_before(in_second));
            std::array::from_fn(|symbol| first[symbol] + second[symbol])
        };
        let before: Vec<Counts> = (0..=rows / CHUNK).map(counts_before).collect();
        Self::count(rows, Buffer::zeroed(rows / BLOCK_ROWS + 1)?, &before, job, |chunk, blocks| {
            order.weave(
                chunk,
                #[inline(always)]
                |row| first.planes_from(row),
                #[inline(always)]
                |row| second.planes_from(row),
                |word, planes| blocks[word / 2].halves[word % 2] = planes,
            );
        })
    }
}

impl Store for DnaBlocks {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.numbers(&format!("{name}.rows"), &[self.rows])?;
        writer.array(&format!("{name}.superblocks"), &self.superblocks)?;
        writer.array::<u64>(&format!("{name}.blocks"), bytemuck::cast_slice(&self.blocks))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let [rows] = container.numbers(&format!("{name}.rows"), job)?;
        let superblocks: Array<Counts> = container.array(&format!("{name}.superblocks"), job)?;
        let blocks: Array<Block> = container.array(&format!("{name}.blocks"), job)?;
        let sized =
            blocks.len() == rows / BLOCK_ROWS + 1 && superblocks.len() == (rows >> SUPERBLOCK_BITS) + 1;
        container.ensure(sized && superblocks.as_flattened().iter().all(|&count| count <= rows), name)?;
        let bwt = Self { rows, blocks, superblocks };
        let tail = bwt.planes(rows / 64).map(|plane| plane & !low_bits(rows as u32 % 64));
        container.ensure(tail == [0; 3] && bwt.planes(rows / 64 + 1) == [0; 3], name)?;
        job.map(bwt.blocks.chunks(CHUNK_BLOCKS).enumerate(), |(chunk, blocks)| {
            container.ensure(bwt.chunk_is_consistent(chunk, blocks), name)
        })?;
        Ok(bwt)
    }
}
