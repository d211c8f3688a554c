//! A run-length grammar in memory. Each symbol knows the letters at both its ends, so that most comparisons
//! never look inside it.

use std::ops::Range;

use crate::index::Letters;
use crate::succinct::bits_for;
use crate::{Job, Result};

/// Keeps every count on both strands within an `i64`.
pub const MOST_LETTERS: usize = 1 << 60;

/// Which way a string is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Way {
    #[default]
    Forward,
    Backward,
}

/// How letters fill a word: the first in the top bits, and zeros after the last.
#[derive(Clone, Copy, Debug, Default)]
pub struct Packing {
    pub bits: usize,
    /// The letters in a word.
    pub width: usize,
}

impl Packing {
    /// The mask of the first `letters`, from 1 to the width.
    #[inline(always)]
    pub fn top(self, letters: usize) -> u64 {
        u64::MAX << (64 - letters * self.bits)
    }

    /// The first letters of a string of `len` followed by another, from the first letters of each.
    #[inline(always)]
    fn join(self, first: u64, len: usize, second: u64) -> u64 {
        if len < self.width { (first | second >> (len * self.bits)) & self.top(self.width) } else { first }
    }

    /// The first letters of `times` copies of a string of `len`.
    fn repeat(self, unit: u64, len: usize, times: usize) -> u64 {
        (0..times.min(self.width.div_ceil(len))).fold(0, |rest, _| self.join(unit, len, rest))
    }
}

/// A symbol. It has no parts if it is a letter, and one if it is a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(32))]
pub struct Node {
    /// The first letters, read each [`Way`].
    pub words: [u64; 2],
    pub len: usize,
    first_slot: u32,
    pub parts: u32,
}

impl Node {
    #[inline(always)]
    pub fn slots(&self) -> Range<usize> {
        self.first_slot as usize..(self.first_slot + self.parts) as usize
    }
}

/// A boundary between two parts of a rule, or after the first unit of a run: a point of the grid.
pub struct Boundary {
    pub rule: u32,
    /// The slot before it.
    pub slot: usize,
    /// The first letters and the length of all that follows it in the rule.
    pub rest: (u64, usize),
}

pub struct Rules {
    /// The first symbols are these, in order.
    pub letters: Letters,
    pub packing: Packing,
    pub nodes: Vec<Node>,
    /// The parts of all rules, each of which is an earlier symbol.
    pub slots: Vec<u32>,
}

impl Rules {
    pub fn letter_count(&self) -> usize {
        self.letters.as_bytes().len()
    }

    /// The symbols that are not letters.
    pub fn rules(&self) -> impl DoubleEndedIterator<Item = (u32, &Node)> {
        let numbered = self.nodes.iter().enumerate().skip(self.letter_count());
        numbered.map(|(symbol, node)| (symbol as u32, node))
    }

    /// The symbol in a slot.
    #[inline(always)]
    pub fn part(&self, slot: usize) -> &Node {
        &self.nodes[self.slots[slot] as usize]
    }

    /// How often a rule's parts follow one another: more than once only in a run.
    #[inline]
    pub fn times(&self, node: &Node) -> usize {
        if node.parts == 1 { node.len / self.part(node.slots().start).len } else { 1 }
    }

    pub fn boundary_count(&self) -> usize {
        self.rules().map(|(_, node)| node.parts.max(2) as usize - 1).sum()
    }

    pub fn for_each_boundary(&self, job: &Job, mut visit: impl FnMut(Boundary)) -> Result<()> {
        for (rule, node) in self.rules() {
            let (Range { start, end }, mut rest) = (node.slots(), (0, 0));
            if node.parts == 1 {
                let unit = self.part(start);
                let word = self.packing.repeat(unit.words[0], unit.len, self.times(node) - 1);
                visit(Boundary { rule, slot: start, rest: (word, node.len - unit.len) });
            }
            for slot in (start..end - 1).rev() {
                job.check()?;
                let next = self.part(slot + 1);
                rest = (self.packing.join(next.words[0], next.len, rest.0), next.len + rest.1);
                visit(Boundary { rule, slot, rest });
            }
        }
        Ok(())
    }
}

pub struct RulesBuilder(Rules);

impl RulesBuilder {
    pub fn new(letters: Letters) -> Self {
        let count = letters.as_bytes().len() as u64;
        let bits = bits_for(count.max(2) - 1) as usize;
        let letter = |code| Node { words: [code << (64 - bits); 2], len: 1, first_slot: 0, parts: 0 };
        let (packing, nodes) = (Packing { bits, width: 64 / bits }, (0..count).map(letter).collect());
        Self(Rules { letters, packing, nodes, slots: Vec::new() })
    }

    /// Adds several parts once or one part several times, and gives the new symbol unless that is unsound.
    pub fn push(&mut self, parts: &[u32], times: usize) -> Option<u32> {
        let Rules { packing, nodes, slots, .. } = &mut self.0;
        if !matches!((parts.len(), times), (1, 2..) | (2.., 1)) {
            return None;
        }
        let (mut head, mut tail, mut len) = (0, 0, 0);
        for &part in parts {
            let part = nodes.get(part as usize)?;
            (head, tail) =
                (packing.join(head, len, part.words[0]), packing.join(part.words[1], part.len, tail));
            len = Some(len + part.len).filter(|&len| len <= MOST_LETTERS)?;
        }
        let words =
            if times == 1 { [head, tail] } else { [head, tail].map(|word| packing.repeat(word, len, times)) };
        let len = len.checked_mul(times).filter(|&len| len <= MOST_LETTERS)?;
        u32::try_from(slots.len() + parts.len() + 256).ok()?;
        nodes.push(Node { words, len, first_slot: slots.len() as u32, parts: parts.len() as u32 });
        slots.extend_from_slice(parts);
        Some(nodes.len() as u32 - 1)
    }

    pub fn finish(mut self) -> Rules {
        self.0.nodes.shrink_to_fit();
        self.0.slots.shrink_to_fit();
        self.0
    }
}
