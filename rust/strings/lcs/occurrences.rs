//! Where a result lies in the records that support it.

use memchr::memmem::Finder;

use super::Records;
use crate::{Job, Result};

/// How many symbols are compared at once.
const CHUNK: usize = 16;

/// The best occurrence in one record: that with the fewest mismatches, and of those the leftmost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// The record.
    pub record: usize,
    /// Where it starts in the record.
    pub start: usize,
    /// How many of its symbols differ.
    pub mismatches: usize,
}

/// The best occurrence of a folded `pattern` in each record that has one with at most `mismatches`.
pub fn occurrences(
    records: &Records,
    pattern: &[u8],
    mismatches: usize,
    job: &Job,
) -> Result<Vec<Occurrence>> {
    let comparable: Vec<u8> = pattern.iter().map(|&symbol| records.comparable(symbol)).collect();
    let unavoidable = distance(pattern, &comparable, usize::MAX);
    let (finder, mut found) = (Finder::new(&comparable), Vec::new());
    for record in 0..records.len() {
        job.check()?;
        let sequence = records.sequence(record);
        let mut best = finder.find(sequence).map(|start| Occurrence { record, start, mismatches: 0 });
        // With no exact occurrence, one mismatch is as good as it gets.
        let (fewest, mut allowed) = (unavoidable.max(1), mismatches);
        if best.is_none() && allowed >= fewest {
            for (start, window) in sequence.windows(pattern.len()).enumerate() {
                job.check()?;
                let mismatches = distance(window, &comparable, allowed);
                if mismatches <= allowed {
                    (best, allowed) = (Some(Occurrence { record, start, mismatches }), mismatches - 1);
                    if allowed < fewest {
                        break;
                    }
                }
            }
        }
        found.extend(best);
    }
    Ok(found)
}

/// The Hamming distance, or anything above `limit` if it is.
#[inline]
fn distance(a: &[u8], b: &[u8], limit: usize) -> usize {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<CHUNK>(), b.as_chunks::<CHUNK>());
    let mut total = 0;
    for chunk in 0..a.len() {
        total += differing(&a[chunk], &b[chunk]);
        if total > limit {
            return total;
        }
    }
    total + differing(a_rest, b_rest)
}

/// The Hamming distance of at most a chunk.
#[inline(always)]
fn differing(a: &[u8], b: &[u8]) -> usize {
    let mut count = 0u8;
    for at in 0..a.len() {
        count += u8::from(a[at] != b[at]);
    }
    count.into()
}
