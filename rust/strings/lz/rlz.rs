//! Relative Lempel-Ziv (Kuruppu, Puglisi and Zobel), by binary search in the dictionary's suffix array.

use super::Factors;
use crate::strings::compare::common_prefix;
use crate::suffix::{Position, Text, needs_wide_positions, suffix_array};
use crate::{Job, Result};

/// The factors of each of `texts`, whose sources lie in `dictionary`.
pub fn rlz(texts: &[&[u8]], dictionary: &[u8], job: &Job) -> Result<Vec<Factors>> {
    let factors = if needs_wide_positions(dictionary.len()) { factors::<u64> } else { factors::<u32> };
    factors(texts, dictionary, job)
}

pub(super) fn factors<P: Position>(texts: &[&[u8]], dictionary: &[u8], job: &Job) -> Result<Vec<Factors>> {
    let suffixes = suffix_array::<u8, P>(&Text::single(dictionary, 256, job)?, job)?;
    job.map(texts, |text| Factors::of(text, job, |at| longest(&text[at..], dictionary, &suffixes)))
}

/// The length and a source of the longest prefix of `pattern` in the dictionary.
fn longest<P: Position>(pattern: &[u8], dictionary: &[u8], suffixes: &[P]) -> (usize, usize) {
    // The search passes both suffixes between which the pattern sorts, and one of them shares the most.
    let (mut low, mut high, mut below, mut above) = (0, suffixes.len(), (0, 0), (0, 0));
    while low < high {
        let middle = low.midpoint(high);
        let (source, known) = (suffixes[middle].to_usize(), below.0.min(above.0));
        let length = known + common_prefix(&dictionary[source + known..], &pattern[known..]);
        if length == pattern.len() {
            return (length, source);
        } else if dictionary.get(source + length) < pattern.get(length) {
            (low, below) = (middle + 1, (length, source));
        } else {
            (high, above) = (middle, (length, source));
        }
    }
    below.max(above)
}
