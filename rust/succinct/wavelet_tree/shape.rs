//! The Huffman tree of some counts. Readers repeat these steps, so each tie is part of the format.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use crate::succinct::BitVector;
use crate::{Error, Result};

/// Inner nodes are numbered from 0, the root, each after its parent. A byte's leaf is this plus the byte.
pub const LEAF: u16 = 256;
/// Up to this many bytes, no Huffman code is longer than 63 bits.
const MOST: usize = 1 << 43;

#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    /// Added to the zeros, or the ones, before a bit of the whole vector, it gives the position in the child.
    pub shifts: [usize; 2],
    pub children: [u16; 2],
    /// Where its bits start.
    pub start: usize,
}

impl Node {
    /// Where bit `at`, which has `ones` ones before it, leads in the child on `side`.
    #[inline(always)]
    pub fn enter(&self, side: bool, at: usize, ones: usize) -> usize {
        self.shifts[usize::from(side)].wrapping_add(select_unpredictable(side, ones, at - ones))
    }
}

#[derive(Debug)]
pub struct Shape {
    nodes: [Node; 256],
    inner: usize,
    pub parents: [u16; 2 * LEAF as usize],
    /// Each byte's turns from the root, lowest bit first, under a leading one. 0 if it has no leaf.
    pub codes: [u64; 256],
    /// Each byte's first place, and then the length.
    pub firsts: [usize; 257],
    /// The bits of all the nodes, and their ones.
    pub bits: usize,
    ones: usize,
}

impl Shape {
    pub fn new(counts: &[usize; 256]) -> Result<Self> {
        let mut firsts = [0; 257];
        for (symbol, count) in counts.iter().enumerate() {
            firsts[symbol + 1] = firsts[symbol] + count;
        }
        if firsts[256] > MOST {
            return Err(Error::Argument(format!("a wavelet tree holds at most {MOST} bytes")));
        }
        // With two leaves at least, there is a root.
        let lacking = 2_usize.saturating_sub(counts.iter().filter(|&&count| count > 0).count());
        let occurring = (0..256).filter(|&symbol| counts[symbol] > 0);
        let leaves = occurring.chain((0..256).filter(|&symbol| counts[symbol] == 0).take(lacking));
        let mut lightest: BinaryHeap<_> =
            leaves.map(|symbol| Reverse((counts[symbol], LEAF + symbol as u16))).collect();

        let inner = lightest.len() - 1;
        let (mut nodes, mut weights) = ([Node::default(); 256], [0; 2 * LEAF as usize]);
        weights[LEAF as usize..].copy_from_slice(counts);
        for number in (0..inner).rev() {
            let [zero, one] = [(); 2].map(|()| lightest.pop().expect("one more than the nodes to make").0);
            (nodes[number].children, weights[number]) = ([zero.1, one.1], zero.0 + one.0);
            lightest.push(Reverse((weights[number], number as u16)));
        }

        let (mut starts, mut bits) = ([0; 2 * LEAF as usize], 0);
        starts[LEAF as usize..].copy_from_slice(&firsts[..256]);
        for number in 0..inner {
            (starts[number], bits) = (bits, bits + weights[number]);
        }
        let (mut parents, mut paths, mut ones) = ([0; 2 * LEAF as usize], [0_u64; 2 * LEAF as usize], 0);
        paths[0] = 1;
        for (number, node) in nodes[..inner].iter_mut().enumerate() {
            node.start = starts[number];
            for (side, before) in [node.start - ones, ones].into_iter().enumerate() {
                let child = usize::from(node.children[side]);
                node.shifts[side] = starts[child].wrapping_sub(before);
                parents[child] = number as u16;
                paths[child] = paths[number] + ((side as u64 + 1) << paths[number].ilog2());
            }
            ones += weights[usize::from(node.children[1])];
        }
        let codes = *paths.last_chunk().expect("half of them");
        Ok(Self { nodes, inner, parents, codes, firsts, bits, ones })
    }

    /// The inner nodes.
    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.inner]
    }

    #[inline(always)]
    pub fn node(&self, number: u16) -> &Node {
        &self.nodes[usize::from(number as u8)]
    }

    /// Calls `turn(node, side)` from the root to the leaf of `symbol`.
    #[inline(always)]
    pub fn for_each_turn(&self, symbol: u8, mut turn: impl FnMut(&Node, bool)) {
        let (mut code, mut node) = (self.codes[usize::from(symbol)], self.node(0));
        while code > 1 {
            turn(node, code & 1 == 1);
            (node, code) = (self.node(node.children[code as usize & 1]), code >> 1);
        }
    }

    /// Whether each node of `bits` sends as many bytes to each child as the counts say.
    pub fn fits(&self, bits: &BitVector) -> bool {
        let start = |child: u16| match child.checked_sub(LEAF) {
            Some(symbol) => self.firsts[usize::from(symbol)],
            None => self.node(child).start,
        };
        let leads_to_start =
            |node: &Node| node.enter(true, node.start, bits.rank1(node.start)) == start(node.children[1]);
        bits.count_ones() == self.ones && self.nodes().iter().all(leads_to_start)
    }
}
