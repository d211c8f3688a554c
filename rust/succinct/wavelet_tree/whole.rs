//! Builds and decodes a whole tree, a piece at a time and eight bytes to a PEXT or PDEP.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::WaveletTree;
use super::shape::{LEAF, Shape};
use crate::base::cpu::{Cpu, low_bits};
use crate::base::memory::Buffer;
use crate::succinct::BitVector;
use crate::succinct::bits::BitReader;
use crate::{Job, Result, with_cpu};

/// Bytes that stay in the cache while they pass through all the levels.
const PIECE: usize = if cfg!(test) { 200 } else { 1 << 16 };

/// All ones in each byte whose bit is set in `bits`.
#[inline(always)]
fn byte_mask(bits: u8) -> u64 {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let spread = (u64::from(bits) * EACH_BYTE) & 0x8040_2010_0804_0201;
    ((spread + 0x7f * EACH_BYTE) >> 7 & EACH_BYTE) * 255
}

#[inline(always)]
fn eight_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*bytes[at..].first_chunk().expect("the bytes are padded"))
}

#[inline(always)]
fn put_eight(bytes: &mut [u8], at: usize, eight: u64) {
    bytes[at..at + 8].copy_from_slice(&eight.to_le_bytes());
}

fn count(symbols: &[u8]) -> [usize; 256] {
    // In a run, a single counter would wait for its own last update.
    let mut lanes = [[0_u32; 4]; 256];
    for four in symbols.chunks(4) {
        four.iter().enumerate().for_each(|(lane, &symbol)| lanes[usize::from(symbol)][lane] += 1);
    }
    lanes.map(|lanes| lanes.iter().sum::<u32>() as usize)
}

impl WaveletTree {
    /// Indexes `symbols`.
    pub fn from_symbols(symbols: &[u8], job: &Job) -> Result<Self> {
        let share = symbols.len().div_ceil(job.threads()).max(PIECE);
        let add = |sums: [usize; 256], more: [usize; 256]| std::array::from_fn(|at| sums[at] + more[at]);
        let counts = job.map(symbols.chunks(share), |symbols| {
            symbols
                .chunks(PIECE)
                .try_fold([0; 256], |sums, piece| job.check().map(|()| add(sums, count(piece))))
        })?;
        let (mut before, mut total) = (Vec::new(), [0; 256]);
        for own in counts {
            before.push(total);
            total = add(total, own);
        }
        let shape = Shape::new(&total)?;

        let mut sides = vec![[0; 256]; shape.nodes().len()];
        for symbol in 0..=255 {
            let mut number = 0;
            shape.for_each_turn(symbol, |node, side| {
                sides[number][usize::from(symbol)] = u8::from(side);
                number = usize::from(node.children[usize::from(side)]);
            });
        }
        let mut words = Buffer::zeroed(shape.bits / 64 + 2)?;
        let shared = words.as_atomic();
        job.map(symbols.chunks(share).zip(before), |(symbols, before)| {
            // How many bytes of the earlier shares lie under each node, and then each leaf.
            let mut sizes = [[0; 256], before].concat();
            let mut next_bits = vec![0; sides.len()];
            for (number, node) in shape.nodes().iter().enumerate().rev() {
                sizes[number] = node.children.iter().map(|&child| sizes[usize::from(child)]).sum();
                next_bits[number] = node.start + sizes[number];
            }
            let mut splitter = Splitter { shape: &shape, sides: &sides, next_bits, words: shared };
            for piece in symbols.chunks(PIECE) {
                job.check()?;
                splitter.split(0, [piece, &[0; 8]].concat());
            }
            Ok(())
        })?;
        Self::new(BitVector::from_words(words.into(), shape.bits), shape)
    }

    /// Fills `out`, which has the length of the tree, with all the bytes.
    pub fn decode(&self, out: &mut [u8], job: &Job) -> Result<()> {
        assert_eq!(out.len(), self.len(), "the output has another length");
        job.map(out.chunks_mut(PIECE).zip((0..).step_by(PIECE)), |(out, start)| {
            out.copy_from_slice(&self.join(0, start..start + out.len())[..out.len()]);
            Ok(())
        })?;
        Ok(())
    }

    /// The bytes under some `bits` of a node, and eight to spare.
    fn join(&self, number: u16, bits: Range<usize>) -> Vec<u8> {
        let mut joined = vec![number as u8; bits.len() + 8];
        if number < LEAF && !bits.is_empty() {
            let node = self.shape.node(number);
            let [zeros, ones] = [false, true].map(|side| {
                let below = self.descend(node, side, bits.start)..self.descend(node, side, bits.end);
                self.join(node.children[usize::from(side)], below)
            });
            let (mut reader, mut taken) = (BitReader::new(self.bits.words(), bits.start), 0);
            with_cpu!(|cpu| for first in (0..bits.len()).step_by(64) {
                let sides = reader.advance(64).to_le_bytes();
                for (at, sides) in (first..bits.len()).step_by(8).zip(sides) {
                    let mask = byte_mask(sides);
                    let eight = cpu.deposit(eight_at(&zeros, at - taken), !mask)
                        | cpu.deposit(eight_at(&ones, taken), mask);
                    put_eight(&mut joined, at, eight);
                    taken += sides.count_ones() as usize;
                }
            });
        }
        joined
    }
}

/// Writes the bits of one thread's share of the bytes.
struct Splitter<'a> {
    shape: &'a Shape,
    /// For each node, the side that each byte takes.
    sides: &'a [[u8; 256]],
    next_bits: Vec<usize>,
    words: &'a [AtomicU64],
}

impl Splitter<'_> {
    /// Appends to a node and all below it. `symbols` end in eight bytes to spare.
    fn split(&mut self, number: u16, symbols: Vec<u8>) {
        let len = symbols.len() - 8;
        if number >= LEAF || len == 0 {
            return;
        }
        let (sides, next_bit) = (&self.sides[usize::from(number)], &mut self.next_bits[usize::from(number)]);
        let (mut zeros, mut ones, mut taken) = (vec![0; len + 8], vec![0; len + 8], 0);
        with_cpu!(|cpu| for first in (0..len).step_by(64) {
            let mut word = 0;
            for at in (first..len.min(first + 64)).step_by(8) {
                let eight = eight_at(&symbols, at);
                let mut bits = 0;
                for (index, symbol) in eight.to_le_bytes().into_iter().enumerate() {
                    bits |= sides[usize::from(symbol)] << index;
                }
                bits &= low_bits((len - at).min(8) as u32) as u8;
                put_eight(&mut zeros, at - taken, cpu.extract(eight, !byte_mask(bits)));
                put_eight(&mut ones, taken, cpu.extract(eight, byte_mask(bits)));
                taken += bits.count_ones() as usize;
                word |= u64::from(bits) << (at - first);
            }
            let at = *next_bit + first;
            self.words[at / 64].fetch_or(word << (at % 64), Relaxed);
            self.words[at / 64 + 1].fetch_or(word >> 1 >> (63 - at % 64), Relaxed);
        });
        *next_bit += len;
        drop(symbols);
        zeros.truncate(len - taken + 8);
        ones.truncate(taken + 8);
        let [zero, one] = self.shape.node(number).children;
        self.split(zero, zeros);
        self.split(one, ones);
    }
}
