//! Karp-Rabin fingerprints of any substring, in time that follows the grammar's height.

use std::ops::Range;

use super::Grammar;
use super::text::{GAP, Text};
use crate::index::{Indexed, get_or_make};
use crate::{Job, Result};

const PRIME: u64 = (1 << 61) - 1;
const BASE: u64 = 0x1f3d_5b79_a2c4_e681;

/// A string's fingerprint, and the base to the power of its length.
#[derive(Clone, Copy)]
struct Print(u64, u64);

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

impl Print {
    const EMPTY: Self = Self(0, 1);

    fn letter(letter: u8) -> Self {
        Self(u64::from(letter) + 1, BASE)
    }

    fn then(self, next: Self) -> Self {
        Self((multiply(self.0, next.1) + next.0) % PRIME, multiply(self.1, next.1))
    }

    fn repeated(self, times: usize) -> Self {
        let double =
            |all: Self, bit| if times >> bit & 1 == 1 { all.then(all).then(self) } else { all.then(all) };
        (0..usize::BITS - times.leading_zeros()).rev().fold(Self::EMPTY, double)
    }
}

pub struct Prints {
    symbols: Vec<Print>,
    /// Of what comes before each slot in its rule, and before each fragment in all the records.
    slots: Vec<Print>,
    fragments: Vec<Print>,
}

impl Prints {
    fn new(text: &Text, job: &Job) -> Result<Self> {
        let rules = &text.rules;
        let mut symbols: Vec<_> =
            rules.letters.as_bytes().iter().map(|&letter| Print::letter(letter)).collect();
        let (mut slots, mut fragments) = (Vec::with_capacity(rules.slots.len()), Vec::new());
        for (_, node) in rules.rules() {
            job.check()?;
            let mut print = Print::EMPTY;
            for &part in &rules.slots[node.slots()] {
                slots.push(print);
                print = print.then(symbols[part as usize]);
            }
            symbols.push(print.repeated(rules.times(node)));
        }
        let (mut print, mut end) = (Print::EMPTY, 0);
        for fragment in &text.fragments {
            print = print.then(Print::letter(GAP).repeated(fragment.start - end));
            fragments.push(print);
            (print, end) = (print.then(symbols[fragment.root as usize]), text.end_of(fragment));
        }
        Ok(Self { symbols, slots, fragments })
    }

    /// Of all the records' letters before `place`.
    fn before(&self, text: &Text, offsets: &[usize], place: usize) -> Print {
        let Some(number) = text.fragments.partition_point(|fragment| fragment.start <= place).checked_sub(1)
        else {
            return Print::letter(GAP).repeated(place);
        };
        let (fragment, mut print) = (&text.fragments[number], self.fragments[number]);
        if let Some(gap) = place.checked_sub(text.end_of(fragment)) {
            return print.then(self.symbols[fragment.root as usize]).then(Print::letter(GAP).repeated(gap));
        }
        let (mut symbol, mut offset) = (fragment.root, place - fragment.start);
        while offset > 0 {
            let (before, slot, inner) = text.part_at(offsets, symbol, offset);
            let (is_run, part) = (text.rules.nodes[symbol as usize].parts == 1, text.rules.slots[slot]);
            print = print.then(if is_run {
                self.symbols[part as usize].repeated(before)
            } else {
                self.slots[slot]
            });
            (symbol, offset) = (part, inner);
        }
        print
    }
}

impl Grammar {
    /// The letters at `offsets` of a record, each plus 1, as the digits of a number in the base
    /// `0x1f3d5b79a2c4e681`, modulo 2^61 - 1.
    pub fn fingerprint(&self, record: usize, offsets: Range<usize>, job: &Job) -> Result<u64> {
        self.check_region(record, &offsets)?;
        let (text, first) = (&self.text, self.text.records.span(record).start);
        let (prints, slot_offsets) =
            (get_or_make(&self.prints, || Prints::new(text, job))?, text.offsets(job)?);
        let [start, end] =
            [offsets.start, offsets.end].map(|offset| prints.before(text, slot_offsets, first + offset).0);
        Ok((end + PRIME - multiply(start, Print::letter(0).repeated(offsets.len()).1)) % PRIME)
    }
}
