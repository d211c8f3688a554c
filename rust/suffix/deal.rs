//! Deals a sample of suffixes into buckets by their first bits, each with the following bits as its key.
//!
//! Two sweeps of the text do it, one to count and one to write, and neither reads at random.

use std::ops::Range;

use super::sample::count_ones;
use super::text::PACKED_BITS;
use super::types::SharedEntry;
use super::{Position, STEP, Symbol, Text, ones};
use crate::base::memory::prefetch;
use crate::{Job, Result};

/// Each thread has counters of its own, so their number is limited.
pub const MOST_THREADS: usize = 16;
const MOST_BITS: u32 = 21;
/// With more buckets in use than this, every write misses the TLB.
const MOST_BUCKETS: usize = STEP / 128;
/// Yet a bucket should stay small enough to be sorted in the cache.
const LARGEST_MEAN: usize = STEP / 4;
/// With fewer samples than this in 64 symbols, packing each one's prefix beats rolling through all.
const SPARSE: usize = 6;

/// Writes a key and a position for each of the `count` suffixes of `sample`, bucket by bucket and
/// in the order of the text.
///
/// Returns the sizes of the buckets that are not empty, and how many symbols bucket and key cover.
pub fn deal<S: Symbol, P: Position>(
    text: &Text<S>,
    sample: &[u64],
    count: usize,
    workspace: &mut [P],
    job: &Job,
) -> Result<(Vec<P>, usize)> {
    let share = sample.len().div_ceil(job.threads().min(MOST_THREADS)).max(STEP / 64);
    let shares = || (0..sample.len()).step_by(share).map(|start| start..sample.len().min(start + share));
    let mut bucket_bits = count.ilog2().saturating_sub(6).clamp(1, MOST_BITS);
    let mut places = job.map(shares(), |words| {
        let mut counts = vec![P::zeroed(); 1 << bucket_bits];
        for_each_prefix(text, sample, words, bucket_bits, job, |_, bucket| increment(&mut counts[bucket]))?;
        Ok(counts)
    })?;
    while bucket_bits > 1 && buckets_in_use(&places) > MOST_BUCKETS.max(count / LARGEST_MEAN) {
        bucket_bits -= 1;
        for counts in &mut places {
            *counts =
                counts.chunks(2).map(|two| P::from_usize(two[0].to_usize() + two[1].to_usize())).collect();
        }
    }

    let (mut sizes, mut total) = (Vec::new(), 0);
    for bucket in 0..1 << bucket_bits {
        let start = total;
        for counts in &mut places {
            total += counts[bucket].to_usize();
            counts[bucket] = P::from_usize(total);
        }
        if total > start {
            sizes.push(P::from_usize(total - start));
        }
    }

    let depth = (bucket_bits + text.key_bits()).min(PACKED_BITS) / text.width;
    let key_bits = depth * text.width - bucket_bits;
    let pairs = P::share(workspace).as_chunks::<2>().0;
    job.map(shares().zip(places), |(words, mut places)| {
        let places = &mut places[..];
        for_each_prefix(text, sample, words, bucket_bits + key_bits, job, move |position, prefix| {
            let index = places[prefix >> key_bits].to_usize() - 1;
            places[prefix >> key_bits] = P::from_usize(index);
            prefetch(pairs, index.wrapping_sub(8));
            pairs[index][0].set(prefix & ((1 << key_bits) - 1));
            pairs[index][1].set(position);
        })
    })?;
    Ok((sizes, depth as usize))
}

#[inline(always)]
fn increment<P: Position>(counter: &mut P) {
    *counter = P::from_usize(counter.to_usize() + 1);
}

/// The most buckets that one thread writes to.
fn buckets_in_use<P: Position>(counts: &[Vec<P>]) -> usize {
    counts.iter().map(|counts| counts.iter().filter(|count| count.to_usize() > 0).count()).max().unwrap_or(0)
}

/// Visits the sampled positions in a range of words from last to first, each with the first `bits` bits of its suffix.
#[inline(always)]
fn for_each_prefix<S: Symbol>(
    text: &Text<S>,
    sample: &[u64],
    words: Range<usize>,
    bits: u32,
    job: &Job,
    mut visit: impl FnMut(usize, usize),
) -> Result<()> {
    let text = *text;
    if text.packs_quickly && count_ones(&sample[words.clone()]) < SPARSE * words.len() {
        let symbols = bits.div_ceil(text.width) as usize;
        for word in words.rev() {
            job.check()?;
            for position in ones(sample[word].reverse_bits(), 0).map(|from_top| word * 64 + 63 - from_top) {
                visit(position, text.key(text.pack(position, symbols), bits));
            }
        }
        return Ok(());
    }
    let (mut packed, mut packed_at) = (text.pack(words.end * 64, 64), [0; 64]);
    for word in words.rev() {
        job.check()?;
        let mut roll = |symbols: &[S]| {
            for (&symbol, slot) in symbols.iter().zip(&mut packed_at).rev() {
                packed = text.prepend(symbol, packed);
                *slot = packed;
            }
        };
        let rest = &text.symbols[word * 64..];
        match rest.first_chunk::<64>() {
            Some(whole) => roll(whole),
            None => roll(rest),
        }
        for from_top in ones(sample[word].reverse_bits(), 0) {
            visit(word * 64 + 63 - from_top, text.key(packed_at[63 - from_top], bits));
        }
    }
    Ok(())
}
