//! Records as the expansions of symbols, with access to any substring.

use std::ops::Range;
use std::sync::OnceLock;

use super::cursor::Cursor;
use super::rules::{Rules, Way};
use crate::base::memory::out_of_memory;
use crate::index::{Spans, get_or_make};
use crate::{Job, Result};

/// What lies between fragments. It matches nothing in DNA, so it needs no rules.
pub const GAP: u8 = b'N';

/// A stretch of one record that one symbol spells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fragment {
    /// Where it starts among all the records' letters.
    pub start: usize,
    pub root: u32,
}

pub struct Text {
    pub records: Spans,
    pub rules: Rules,
    pub fragments: Vec<Fragment>,
    offsets: OnceLock<Vec<usize>>,
}

impl Text {
    pub fn new(records: Spans, rules: Rules, fragments: Vec<Fragment>) -> Self {
        Self { records, rules, fragments, offsets: OnceLock::new() }
    }

    pub fn end_of(&self, fragment: &Fragment) -> usize {
        fragment.start + self.rules.nodes[fragment.root as usize].len
    }

    pub fn has_offsets(&self) -> bool {
        self.offsets.get().is_some()
    }

    /// Where each slot starts in its rule.
    pub fn offsets(&self, job: &Job) -> Result<&[usize]> {
        let make = || {
            let mut offsets = Vec::with_capacity(self.rules.slots.len());
            for (_, node) in self.rules.rules() {
                job.check()?;
                let mut offset = 0;
                for slot in node.slots() {
                    offsets.push(offset);
                    offset += self.rules.part(slot).len;
                }
            }
            Ok(offsets)
        };
        get_or_make(&self.offsets, make).map(Vec::as_slice)
    }

    /// The part of a rule that holds its letter `offset`: how many come before it, its slot, and the offset in it.
    pub fn part_at(&self, offsets: &[usize], rule: u32, offset: usize) -> (usize, usize, usize) {
        let slots = self.rules.nodes[rule as usize].slots();
        if slots.len() == 1 {
            let unit = self.rules.part(slots.start).len;
            return (offset / unit, slots.start, offset % unit);
        }
        let before = offsets[slots.clone()].partition_point(|&start| start <= offset) - 1;
        (before, slots.start + before, offset - offsets[slots.start + before])
    }

    /// The letters at `places` among all the records' letters.
    pub fn extract(&self, places: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        const LETTERS_A_CHECK: usize = if cfg!(test) { 50 } else { 1 << 22 };
        let (offsets, mut letters, mut cursor) = (self.offsets(job)?, Vec::new(), Cursor::default());
        letters.try_reserve_exact(places.len()).map_err(|_| out_of_memory(places.len()))?;
        let first = self.fragments.partition_point(|fragment| self.end_of(fragment) <= places.start);
        for fragment in self.fragments[first..].iter().take_while(|fragment| fragment.start < places.end) {
            let (from, to) = (fragment.start.max(places.start), self.end_of(fragment).min(places.end));
            letters.resize(from - places.start, GAP);
            for start in (from..to).step_by(LETTERS_A_CHECK) {
                job.check()?;
                let (mut symbol, mut offset) = (fragment.root, start - fragment.start);
                cursor.on_symbol(symbol, Way::Forward);
                while offset > 0 {
                    let (before, slot, inner) = self.part_at(offsets, symbol, offset);
                    cursor.enter(&self.rules, symbol, before);
                    (symbol, offset) = (self.rules.slots[slot], inner);
                }
                cursor.spell(&self.rules, LETTERS_A_CHECK.min(to - start), &mut letters);
            }
        }
        letters.resize(places.len(), GAP);
        Ok(letters)
    }
}
