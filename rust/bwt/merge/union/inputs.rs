//! Two XBWTs or two circular BWTs, seen alike: rows with labelled edges, of which a rotation has just one.

use std::ops::Range;

use crate::base::cpu::Cpu;
use crate::base::memory::Buffer;
use crate::bwt::trie::Xbwt;
use crate::succinct::WaveletTree;
use crate::{Job, Result};

pub struct Inputs<'a> {
    pub trees: [&'a WaveletTree; 2],
    pub tries: Option<[&'a Xbwt; 2]>,
    /// The labels of the first input and then of the second, decoded, and one to spare.
    pub labels: Buffer<u8>,
}

impl<'a> Inputs<'a> {
    pub fn of_rotations(trees: [&'a WaveletTree; 2], job: &Job) -> Result<Self> {
        let mut labels = Buffer::zeroed(trees[0].len() + trees[1].len() + 1)?;
        let (first, second) = labels.split_at_mut(trees[0].len());
        trees[0].decode(first, job)?;
        trees[1].decode(&mut second[..trees[1].len()], job)?;
        Ok(Self { trees, tries: None, labels })
    }

    /// Neither trie may be empty.
    pub fn of_tries(tries: [&'a Xbwt; 2], job: &Job) -> Result<Self> {
        Ok(Self { tries: Some(tries), ..Self::of_rotations(tries.map(Xbwt::labels), job)? })
    }

    pub fn rows(&self) -> [usize; 2] {
        self.tries.map_or(self.trees.map(WaveletTree::len), |tries| tries.map(Xbwt::nodes))
    }

    /// How many rows of each input start with `symbol`. For tries, 0 stands for the roots.
    pub fn rows_starting_with(&self, symbol: u8) -> [usize; 2] {
        if self.tries.is_some() && symbol == 0 {
            return [1, 1];
        }
        self.trees.map(|tree| tree.places_of(symbol).len())
    }

    /// The labels of some edges of an input.
    #[inline(always)]
    pub fn labels(&self, input: usize, edges: Range<usize>) -> &[u8] {
        &self.labels[input * self.trees[0].len()..][edges]
    }

    /// How many edges leave the first `rows` of each input.
    #[inline(always)]
    pub fn edges_before(&self, cpu: impl Cpu, rows: [usize; 2]) -> [usize; 2] {
        match self.tries {
            Some([first, second]) => [first.edges_before(cpu, rows[0]), second.edges_before(cpu, rows[1])],
            None => rows,
        }
    }

    /// The row of an input that the label at `place` leads to. Meaningless for the end of a trie's string.
    #[inline(always)]
    pub fn row_at(&self, input: usize, place: usize) -> usize {
        self.tries.map_or(place, |tries| (place + 1).saturating_sub(tries[input].strings()))
    }
}
