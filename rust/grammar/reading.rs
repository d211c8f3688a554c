//! A query read one way, to be compared with expansions.
//!
//! Comparisons are exact, so no answer rests on a fingerprint. What keeps them short is memory: a long symbol
//! that has matched at a place is passed there from then on, and so is a run where the query is known to repeat.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::cursor::Cursor;
use super::rules::{Packing, Rules};

/// Shorter stretches are compared sooner than they are looked up.
const LONG: usize = if cfg!(test) { 10 } else { 512 };
const MOST_REMEMBERED: usize = 1 << 20;

#[derive(Default)]
pub struct Reading {
    /// The letters' codes, from the top bit of the first word on.
    words: Vec<u64>,
    packing: Packing,
    /// Places, each with a symbol that starts there.
    matched: HashSet<(usize, u32)>,
    /// For some periods, places whose letters equal those that far back.
    periodic: HashMap<usize, Range<usize>>,
}

impl Reading {
    pub fn load(&mut self, codes: impl Iterator<Item = u8>, packing: Packing) {
        self.words.clear();
        let (mut pending, mut bits) = (0u128, 0);
        for code in codes {
            (pending, bits) = (pending << (packing.bits & 15) | u128::from(code), bits + packing.bits);
            if bits >= 64 {
                bits -= 64;
                self.words.push((pending >> bits) as u64);
            }
        }
        self.words.extend([(pending << (64 - bits)) as u64, 0]);
        self.packing = packing;
        if !(self.matched.is_empty() && self.periodic.is_empty()) {
            (self.matched, self.periodic) = Default::default();
        }
    }

    /// The letters from `place` on, and any bits after as many as a word holds.
    #[inline(always)]
    pub fn word(&self, place: usize) -> u64 {
        let bit = place * self.packing.bits;
        let pair = u128::from(self.words[bit / 64]) << 64 | u128::from(self.words[bit / 64 + 1]);
        (pair << (bit % 64) >> 64) as u64
    }

    /// How the string at `cursor` compares with the letters at `places`, and how many it shares with them. It
    /// is equal if it starts with them.
    pub fn compare(&mut self, rules: &Rules, cursor: &mut Cursor, places: Range<usize>) -> (Ordering, usize) {
        let (packing, mut at) = (self.packing, places.start);
        while at < places.end {
            let Some(&frame) = cursor.next() else { return (Ordering::Less, at - places.start) };
            let (node, wanted) = (&rules.nodes[frame.symbol as usize], places.end - at);
            let mut copies = 0;
            if frame.repeats() && frame.left * node.len >= LONG {
                copies = self.repeating(at, node.len, wanted.min(frame.left * node.len)) / node.len;
            }
            if copies == 0 {
                let len = node.len.min(packing.width).min(wanted);
                let (theirs, ours) =
                    (node.words[cursor.way as usize] & packing.top(len), self.word(at) & packing.top(len));
                if theirs != ours {
                    let shared = (theirs ^ ours).leading_zeros() as usize / packing.bits;
                    return (theirs.cmp(&ours), at - places.start + shared);
                } else if len == wanted {
                    break;
                } else if len < node.len && (node.len < LONG || !self.matched.contains(&(at, frame.symbol))) {
                    cursor.enter(rules, frame.symbol, 0);
                    continue;
                }
                copies = 1;
            }
            at += copies * node.len;
            cursor.pass(rules, copies, |rule| {
                let len = rules.nodes[rule as usize].len;
                if len >= LONG {
                    self.remember(at - len, rule);
                }
            });
        }
        (Ordering::Equal, places.len())
    }

    #[cold]
    fn remember(&mut self, place: usize, symbol: u32) {
        if self.matched.len() == MOST_REMEMBERED {
            self.matched.clear();
        }
        self.matched.insert((place, symbol));
    }

    /// How many of the `most` letters from `place` on equal those `period` before them.
    #[cold]
    fn repeating(&mut self, place: usize, period: usize, most: usize) -> usize {
        let (known, mut at) = (self.periodic.get(&period).cloned().unwrap_or_default(), place);
        while at < place + most {
            if known.contains(&at) {
                at = known.end;
                continue;
            }
            let len = self.packing.width.min(place + most - at);
            let shared =
                (self.word(at) ^ self.word(at - period)).leading_zeros() as usize / self.packing.bits;
            at += shared.min(len);
            if shared < len {
                break;
            }
        }
        let start = if (known.start..=known.end).contains(&place) { known.start } else { place };
        self.periodic.insert(period, start..at);
        most.min(at - place)
    }
}
