//! Bytes in the space of their Huffman code, with the LF mapping and its inverse.

mod ranks;
mod shape;
mod whole;

use std::ops::Range;
use std::sync::Arc;

use self::ranks::{Ranked, WordRanks};
use self::shape::{LEAF, Node, Shape};
use super::{BitVector, PackedInts};
use crate::base::cpu::Cpu;
use crate::io::container::{Container, Store, Writer};
use crate::{Job, Result, with_cpu};

/// The queries that a method ending in `_each` takes at once, one for each bit of its mask.
pub const BATCH: usize = 64;

/// The queries of a batch that are under the ones of `mask`.
#[inline(always)]
pub fn lanes(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let lane = (mask != 0).then_some(mask.trailing_zeros() as usize % BATCH);
            mask &= mask.wrapping_sub(1);
            lane
        },
    )
}

/// A sequence of bytes that maps each position to its *place*, where a stable sort would put it, and back.
///
/// - **Paper:** Mäkinen and Navarro, *Succinct suffix arrays based on run-length encoding* (2005), for the
///   Huffman shape.
/// - **Layout:** one bit vector, with the bits of each inner node after those of the nodes above it.
/// - **Overhead:** 29% for directories, which are not stored, and 16 KiB of tables.
/// - **Cache misses:** two that overlap, for each bit of the byte's code.
#[derive(Clone, Debug)]
pub struct WaveletTree {
    bits: BitVector,
    ranks: WordRanks,
    shape: Arc<Shape>,
}

impl WaveletTree {
    fn new(bits: BitVector, shape: Shape) -> Result<Self> {
        Ok(Self { ranks: WordRanks::new(bits.words())?, bits, shape: shape.into() })
    }

    #[inline(always)]
    fn ranked(&self) -> Ranked<'_> {
        self.ranks.of(self.bits.words())
    }

    /// The number of bytes.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.shape.firsts[256]
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The places of all occurrences of `symbol`.
    #[inline(always)]
    pub fn places_of(&self, symbol: u8) -> Range<usize> {
        self.shape.firsts[usize::from(symbol)]..self.shape.firsts[usize::from(symbol) + 1]
    }

    /// Where bit `at` of `node` leads in the child on `side`, or among the places if that is a leaf.
    #[inline(always)]
    fn descend(&self, node: &Node, side: bool, at: usize) -> usize {
        node.enter(side, at, self.ranked().rank(at).0)
    }

    /// Byte `i` and its place.
    #[inline(always)]
    pub fn step(&self, mut i: usize) -> (u8, usize) {
        assert!(i < self.len(), "position out of range");
        let mut next = 0;
        while next < LEAF {
            let (node, side) = (self.shape.node(next), self.bits.get(i));
            (i, next) = (self.descend(node, side, i), node.children[usize::from(side)]);
        }
        (next as u8, i)
    }

    /// The place that `symbol` would have if it stood just before position `i`, which may be the length.
    #[inline(always)]
    pub fn place(&self, symbol: u8, mut i: usize) -> usize {
        assert!(i <= self.len(), "position out of range");
        if self.places_of(symbol).is_empty() {
            return self.places_of(symbol).start;
        }
        self.shape.for_each_turn(symbol, |node, side| i = self.descend(node, side, i));
        i
    }

    /// [`place`](Self::place) for every symbol.
    pub fn places(&self, i: usize) -> [usize; 256] {
        assert!(i <= self.len(), "position out of range");
        // Inner nodes first, and then the leaves.
        let mut reached = [0; 2 * LEAF as usize];
        reached[LEAF as usize..].copy_from_slice(&self.shape.firsts[..256]);
        reached[0] = i;
        with_cpu!(|_| for (number, node) in self.shape.nodes().iter().enumerate() {
            let (at, ones) = (reached[number], self.ranked().rank(reached[number]).0);
            for side in [false, true] {
                reached[usize::from(node.children[usize::from(side)])] = node.enter(side, at, ones);
            }
        });
        *reached.last_chunk().expect("half of them")
    }

    /// The byte at `place`, and its position. The inverse of [`step`](Self::step).
    #[inline(always)]
    pub fn step_back(&self, cpu: impl Cpu, place: usize) -> (u8, usize) {
        assert!(place < self.len(), "place out of range");
        let symbol = (self.shape.firsts.partition_point(|&first| first <= place) - 1) as u8;
        let (mut child, mut at) = (LEAF + u16::from(symbol), place);
        while child != 0 {
            let parent = self.shape.parents[usize::from(child)];
            let node = self.shape.node(parent);
            at = if node.children[1] == child {
                self.bits.select1(cpu, at.wrapping_sub(node.shifts[1]))
            } else {
                self.bits.select0(cpu, at.wrapping_sub(node.shifts[0]))
            };
            child = parent;
        }
        (symbol, at)
    }

    /// Replaces each position under a one of `live` by its place, and returns the bytes there.
    ///
    /// All go down one level before any goes down the next, so that no branch depends on a byte.
    pub fn step_each(&self, positions: &mut [usize; BATCH], live: u64) -> [u8; BATCH] {
        let (mut next, mut symbols) = ([0; BATCH], [0; BATCH]);
        with_cpu!(|_| {
            let (ranked, shape, mut live) = (self.ranked(), &*self.shape, live);
            while live != 0 {
                for lane in lanes(std::mem::take(&mut live)) {
                    let (node, at) = (shape.node(next[lane]), positions[lane]);
                    let (ones, bits) = ranked.rank(at);
                    let (below, child) =
                        (node.enter(bits & 1 == 1, at, ones), node.children[bits as usize & 1]);
                    ranked.prefetch(below);
                    (positions[lane], next[lane], symbols[lane]) = (below, child, child as u8);
                    live |= u64::from(child < LEAF) << lane;
                }
            }
        });
        symbols
    }

    /// Replaces each range of positions under a one of `live` by the places that its symbol has there.
    /// Returns the mask of those that have any; the other ranges are left meaningless.
    pub fn narrow_each(&self, ranges: &mut [[usize; 2]; BATCH], symbols: &[u8; BATCH], live: u64) -> u64 {
        with_cpu!(|_| {
            let (ranked, shape, mut found) = (self.ranked(), &*self.shape, live);
            let (mut next, mut codes) = ([0; BATCH], [0; BATCH]);
            for lane in lanes(live) {
                codes[lane] = shape.codes[usize::from(symbols[lane])];
                found ^= u64::from(codes[lane] == 0) << lane;
                ranked.prefetch(ranges[lane][0]);
            }
            let mut live = found;
            while live != 0 {
                for lane in lanes(std::mem::take(&mut live)) {
                    let (node, [start, end], side) =
                        (shape.node(next[lane]), ranges[lane], codes[lane] & 1 == 1);
                    let first = node.enter(side, start, ranked.rank(start).0);
                    let (after, child) =
                        (node.enter(side, end, ranked.rank(end).0), node.children[usize::from(side)]);
                    ranked.prefetch(first);
                    (ranges[lane], next[lane], codes[lane]) = ([first, after], child, codes[lane] >> 1);
                    live |= u64::from(child < LEAF) << lane;
                }
            }
            for lane in lanes(found) {
                found ^= u64::from(ranges[lane][0] == ranges[lane][1]) << lane;
            }
            found
        })
    }
}

impl Store for WaveletTree {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        let counts: Vec<u64> = (0..=255).map(|symbol| self.places_of(symbol).len() as u64).collect();
        PackedInts::from_values(&counts).store(writer, &format!("{name}.counts"))?;
        writer.array(&format!("{name}.words"), self.bits.words())
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let counts = PackedInts::load(container, &format!("{name}.counts"), job)?;
        // Every byte takes a bit at least, which also keeps the sums below from overflowing.
        let bits = 8 * container.section(&format!("{name}.words"))?.bytes.len() as u64;
        container.ensure(counts.len() == 256 && counts.iter().all(|count| count <= bits), name)?;
        let shape = Shape::new(&std::array::from_fn(|symbol| counts.get(symbol) as usize))?;
        let bits = BitVector::load_words(container, &format!("{name}.words"), shape.bits, job)?;
        container.ensure(shape.fits(&bits), name)?;
        Self::new(bits, shape)
    }
}
