//! A trie as an XBWT.
//!
//! Paper: Ferragina, Luccio, Manzini and Muthukrishnan, *Compressing and indexing labeled trees, with
//! applications* (2009). The inner nodes are sorted by their paths up to the root, and their edges listed
//! in that order. The k-th edge with a label then leads to the k-th node whose upward path starts with it.

use std::ops::Range;

use crate::base::cpu::Cpu;
use crate::base::memory::{Buffer, prefetch};
use crate::io::container::{Container, Store, Writer};
use crate::succinct::{BitVector, Marks, WaveletTree, bits};
use crate::suffix::{self, AHEAD, Position, STEP, Text};
use crate::{Error, Job, Result};

/// The paper's arrays L and Last. The label 0 ends a string, and node 0 is the root.
#[derive(Clone, Debug)]
pub struct Xbwt {
    labels: WaveletTree,
    last: BitVector,
    /// Finds the ones of `last`, which each step down does.
    marks: Marks<true>,
}

impl Xbwt {
    /// The trie of sorted, distinct strings. `reversed` has each backwards and followed by 0, and `shared`
    /// says how many symbols each has in common with the one before.
    pub fn build(reversed: &[u8], shared: &[usize], job: &Job) -> Result<Self> {
        // A position stands for the prefix that ends there, and for the edge by which its string goes on.
        let mut novelty = Buffer::<[u64; 2]>::zeroed(reversed.len() / 64 + 1)?;
        let (mut start, mut edges) = (0, 0);
        for (end, &shared) in memchr::memchr_iter(0, reversed).zip(shared) {
            let fork = end - shared;
            for at in start..=fork {
                let [new_edge, new_node] = &mut novelty[at / 64];
                *new_edge |= 1 << (at % 64);
                *new_node |= u64::from(at < fork || start == 0) << (at % 64);
            }
            (edges, start) = (edges + fork + 1 - start, end + 1);
            job.check()?;
        }
        let (mut labels, mut last) = (Buffer::zeroed(edges + 1)?, Buffer::zeroed(edges / 64 + 1)?);
        let list =
            if suffix::needs_wide_positions(reversed.len()) { list_edges::<u64> } else { list_edges::<u32> };
        list(reversed, &novelty, &mut labels, &mut last, job)?;
        let labels = WaveletTree::from_symbols(&labels[..edges], job)?;
        Self::from_parts(labels, BitVector::from_words(last.into(), edges))
    }

    /// Joins the two arrays, if they have one node for the root and for each edge that ends no string.
    pub fn from_parts(labels: WaveletTree, last: BitVector) -> Result<Self> {
        let xbwt = Self { marks: Marks::new(&last)?, labels, last };
        let edges = xbwt.labels.len();
        let is_whole = xbwt.last.len() == edges
            && (edges == 0 || (xbwt.last.get(edges - 1) && xbwt.nodes() == edges - xbwt.strings() + 1));
        if is_whole { Ok(xbwt) } else { Err(Error::Format("its nodes and edges differ in number".into())) }
    }

    /// The label of each edge.
    #[inline(always)]
    pub fn labels(&self) -> &WaveletTree {
        &self.labels
    }

    /// Whether each edge is the last of its node.
    #[inline(always)]
    pub fn last(&self) -> &BitVector {
        &self.last
    }

    /// The number of strings. The edges that end them have the first places among the labels.
    #[inline(always)]
    pub fn strings(&self) -> usize {
        self.labels.places_of(0).end
    }

    /// The number of inner nodes. Without strings, there is not even a root.
    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.last.count_ones()
    }

    /// The number of edges that leave the nodes before `node`, which may be one past the last.
    #[inline(always)]
    pub fn edges_before(&self, cpu: impl Cpu, node: usize) -> usize {
        if node == 0 { 0 } else { self.marks.select(cpu, &self.last, node - 1) + 1 }
    }

    /// Starts loading what [`edges`](Self::edges) reads for `node`.
    #[inline(always)]
    pub fn prefetch(&self, node: usize) {
        self.marks.prefetch(&self.last, node);
    }

    /// The edges that leave `node`, by rising label.
    #[inline(always)]
    pub fn edges(&self, cpu: impl Cpu, node: usize) -> Range<usize> {
        let first = self.edges_before(cpu, node);
        first..bits::next_one(self.last.words(), first) + 1
    }

    /// The node reached by the edge whose label has `place`, and is not 0.
    #[inline(always)]
    pub fn child(&self, place: usize) -> usize {
        place + 1 - self.strings()
    }

    /// The place of the label above the node that `edge` leaves, unless that is the root.
    #[inline(always)]
    pub fn place_above(&self, edge: usize) -> Option<usize> {
        self.last.rank1(edge).checked_sub(1).map(|before| before + self.strings())
    }
}

/// Equal prefixes are neighbours in the suffix array, in the order of their strings and so of their labels.
fn list_edges<P: Position>(
    reversed: &[u8],
    novelty: &[[u64; 2]],
    labels: &mut [u8],
    last: &mut [u64],
    job: &Job,
) -> Result<()> {
    let suffixes: Buffer<P> = suffix::suffix_array(&Text::collection(reversed, 256, job)?, job)?;
    let mut edges = 0_usize;
    for piece in suffixes.chunks(STEP) {
        job.check()?;
        for (index, at) in piece.iter().map(|at| at.to_usize()).enumerate() {
            let later = piece.get(index + AHEAD).map_or(0, |later| later.to_usize());
            prefetch(reversed, later.wrapping_sub(1));
            prefetch(novelty, later / 64);
            let [new_edge, new_node] = novelty[at / 64];
            if let Some(before) = edges.checked_sub(1) {
                last[before / 64] |= (new_node >> (at % 64) & 1) << (before % 64);
            }
            labels[edges] = reversed.get(at.wrapping_sub(1)).copied().unwrap_or(0);
            edges += new_edge as usize >> (at % 64) & 1;
        }
    }
    edges.checked_sub(1).into_iter().for_each(|edge| bits::set(last, edge));
    Ok(())
}

impl Store for Xbwt {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        self.labels.store(writer, &format!("{name}.labels"))?;
        self.last.store(writer, &format!("{name}.last"))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let labels = WaveletTree::load(container, &format!("{name}.labels"), job)?;
        match Self::from_parts(labels, BitVector::load(container, &format!("{name}.last"), job)?) {
            Err(Error::Format(cause)) => Err(container.damaged(cause)),
            loaded => loaded,
        }
    }
}
