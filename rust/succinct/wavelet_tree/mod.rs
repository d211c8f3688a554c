//! Bytes in the space of their Huffman code, with the LF mapping and its inverse.

mod shape;
mod whole;

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use self::shape::{LEAF, Node, Shape};
use super::bits::ones;
use super::{BitVector, PackedInts};
use crate::base::cpu::{Cpu, low_bits};
use crate::io::container::{Container, Store, Writer};
use crate::{Job, Result, with_cpu};

/// The queries that a method ending in `_each` takes at once, one for each bit of its mask.
pub const BATCH: usize = 64;

/// A sequence of bytes that maps each position to its *place*, where a stable sort would put it, and back.
///
/// - **Paper:** Mäkinen and Navarro, *Succinct suffix arrays based on run-length encoding* (2005), for the
///   Huffman shape.
/// - **Layout:** one bit vector, with the bits of each inner node after those of the nodes above it.
/// - **Overhead:** the bit vector's 4%, and under 12 KiB of tables.
/// - **Cache misses:** a bit vector's, once for each bit of the byte's code.
///
/// ```
/// use sutura::{Job, succinct::WaveletTree};
/// let text = WaveletTree::from_symbols(b"banana", &Job::new(1))?;
/// assert_eq!((text.step(2), text.places_of(b'n')), ((b'n', 4), 4..6));
/// assert_eq!(sutura::with_cpu!(|cpu| text.step_back(cpu, 4)), (b'n', 2));
/// # Ok::<(), sutura::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WaveletTree {
    bits: BitVector,
    shape: Arc<Shape>,
}

impl WaveletTree {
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
        node.enter(side, at, self.bits.rank1(at))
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
            let (at, ones) = (reached[number], self.bits.rank1(reached[number]));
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
    pub fn step_each(&self, positions: &mut [usize; BATCH], mut live: u64) -> [u8; BATCH] {
        let mut next = [0; BATCH];
        with_cpu!(|_| while live != 0 {
            for lane in ones(&[std::mem::take(&mut live)]) {
                let (node, at) = (self.shape.node(next[lane]), positions[lane]);
                let side = self.bits.get(at);
                (positions[lane], next[lane]) =
                    (self.descend(node, side, at), node.children[usize::from(side)]);
                live |= u64::from(next[lane] < LEAF) << lane;
            }
        });
        next.map(|leaf| leaf as u8)
    }

    /// Replaces each range of positions under a one of `live` by the places of its symbol's occurrences there.
    /// Returns the mask of those that have any; the other ranges are left meaningless.
    pub fn narrow_each(&self, ranges: &mut [[usize; 2]; BATCH], symbols: &[u8; BATCH], mut live: u64) -> u64 {
        let (mut next, mut codes, mut found) = ([0; BATCH], [0; BATCH], 0);
        for lane in ones(&[live]) {
            codes[lane] = self.shape.codes[usize::from(symbols[lane])];
            live ^= u64::from(codes[lane] == 0) << lane;
        }
        with_cpu!(|_| while live != 0 {
            for lane in ones(&[std::mem::take(&mut live)]) {
                let (node, [start, end]) = (self.shape.node(next[lane]), ranges[lane]);
                let (side, before) = (codes[lane] & 1 == 1, self.bits.rank1(start));
                let inside = match self.bits.words().get(start / 64..).and_then(<[u64]>::first_chunk) {
                    Some(&[low, high]) if end - start < 64 => (super::bits::window(low, high, start)
                        & low_bits((end - start) as u32))
                    .count_ones() as usize,
                    _ => self.bits.rank1(end) - before,
                };
                let (first, len) = (
                    node.enter(side, start, before),
                    select_unpredictable(side, inside, end - start - inside),
                );
                (ranges[lane], next[lane]) = ([first, first + len], node.children[usize::from(side)]);
                codes[lane] >>= 1;
                live |= u64::from((len > 0) & (next[lane] < LEAF)) << lane;
                found |= u64::from((len > 0) & (next[lane] >= LEAF)) << lane;
            }
        });
        found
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
        Ok(Self { bits, shape: shape.into() })
    }
}
