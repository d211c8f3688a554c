//! Cuts a query into the stretches where a match may lie.

use std::ops::Range;

use super::Grammar;
use super::filter::Filter;
use crate::index::Indexed;
use crate::io::sequences::complement;
use crate::{Job, Result};

const GRAMS_A_BATCH: usize = if cfg!(test) { 9 } else { 512 };

#[derive(Clone, Debug)]
pub struct Stretch {
    pub query: usize,
    pub places: Range<usize>,
    /// Whether it is the reverse complement that may match.
    pub reverse: bool,
}

impl Grammar {
    /// Appends a query's stretches of `min_length` or more, by start and then longest first.
    pub(super) fn add_stretches(
        &self,
        (query, letters): (usize, &[u8]),
        min_length: usize,
        filter: Option<&Filter>,
        stretches: &mut Vec<Stretch>,
        job: &Job,
    ) -> Result<()> {
        let (before, mut offset) = (stretches.len(), 0);
        for known in letters.split(|&letter| !self.can_match(letter)) {
            for &reverse in &[false, true][..self.settings().strands()] {
                let mut add = |Range { start, end }| {
                    if end - start >= min_length {
                        stretches.push(Stretch { query, places: offset + start..offset + end, reverse });
                    }
                };
                match filter {
                    Some(filter) if known.len() >= min_length => {
                        self.sift(known, reverse, filter, &mut add, job)?
                    }
                    _ => add(0..known.len()),
                }
            }
            offset += known.len() + 1;
        }
        stretches[before..].sort_unstable_by_key(|stretch| (stretch.places.start, !stretch.places.end));
        Ok(())
    }

    /// Gives `add` the longest stretches whose grams all pass the filter.
    fn sift(
        &self,
        letters: &[u8],
        reverse: bool,
        filter: &Filter,
        add: &mut dyn FnMut(Range<usize>),
        job: &Job,
    ) -> Result<()> {
        let (q, bits) = (filter.q(), self.text.rules.packing.bits);
        let (mask, mut gram) = (u64::MAX >> (64 - q * bits), 0);
        let mut roll = |letter: u8| {
            gram = if reverse {
                gram >> bits | u64::from(self.codes[usize::from(complement(letter))]) << ((q - 1) * bits)
            } else {
                (gram << bits | u64::from(self.codes[usize::from(letter)])) & mask
            };
            gram
        };
        letters[..q - 1].iter().for_each(|&letter| _ = roll(letter));
        let (mut grams, mut start, mut at) = ([0; GRAMS_A_BATCH], 0, 0);
        for some in letters[q - 1..].chunks(GRAMS_A_BATCH) {
            job.check()?;
            let grams = &mut grams[..some.len()];
            grams.iter_mut().zip(some).for_each(|(gram, &letter)| *gram = roll(letter));
            filter.test(grams);
            for &passed in &*grams {
                if passed == 0 {
                    if start < at {
                        add(start..at + q - 1);
                    }
                    start = at + 1;
                }
                at += 1;
            }
        }
        add(start..letters.len());
        Ok(())
    }
}
