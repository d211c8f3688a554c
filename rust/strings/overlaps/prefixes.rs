//! The reads in buckets by their first symbols, behind a filter that most other strings do not pass.

use super::{Graph, Oriented, TASK};
use crate::base::memory::prefetch;
use crate::{Job, Result};

/// The most symbols that are hashed. So many seldom match by chance, even in DNA.
const SEED: usize = 24;
/// Bits of the filter for each bucket.
const FILTER_BITS: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Entry<'a> {
    pub sequence: &'a [u8],
    pub read: Oriented,
}

pub struct Prefixes<'a> {
    /// How many symbols are hashed.
    seed: usize,
    filter: Vec<u64>,
    /// Where each bucket starts among the entries, and where the last one ends.
    starts: Vec<usize>,
    /// Bucket by bucket. Those that are too large to scan are sorted.
    entries: Vec<Entry<'a>>,
}

impl<'a> Prefixes<'a> {
    /// A bucket of more entries is sorted.
    pub const FEW: usize = if cfg!(test) { 2 } else { 6 };

    pub fn new(graph: &'a Graph<'_>, job: &Job) -> Result<Self> {
        let long = || {
            let reads = (0..graph.reads.batch.len()).flat_map(|read| graph.strands(read));
            let entries = reads.map(|read| Entry { sequence: graph.sequence(read), read });
            entries.filter(|entry| entry.sequence.len() > graph.min_length)
        };
        let count = long().count();
        let buckets = count.max(1).next_multiple_of(64 / FILTER_BITS);
        let mut this = Self {
            seed: graph.min_length.min(SEED),
            filter: vec![0; buckets * FILTER_BITS / 64],
            starts: vec![0; buckets + 1],
            entries: vec![Entry::default(); count],
        };
        for entry in long() {
            job.check()?;
            let bit = this.bit_of(entry.sequence);
            this.filter[bit / 64] |= 1 << (bit % 64);
            this.starts[bit / FILTER_BITS] += 1;
        }
        (0..buckets).for_each(|bucket| this.starts[bucket + 1] += this.starts[bucket]);
        for entry in long() {
            job.check()?;
            let bucket = this.bit_of(entry.sequence) / FILTER_BITS;
            this.starts[bucket] -= 1;
            this.entries[this.starts[bucket]] = entry;
        }

        let (mut rest, mut tasks) = (&mut this.entries[..], Vec::new());
        for first in (0..buckets).step_by(TASK / 16) {
            let starts = &this.starts[first..=buckets.min(first + TASK / 16)];
            let entries = rest.split_off_mut(..starts[starts.len() - 1] - starts[0]);
            tasks.push((starts, entries.expect("the buckets hold all the entries")));
        }
        job.map(tasks, |(starts, entries)| {
            for bounds in starts.windows(2).filter(|bounds| bounds[1] - bounds[0] > Self::FEW) {
                entries[bounds[0] - starts[0]..bounds[1] - starts[0]]
                    .sort_unstable_by_key(|entry| entry.sequence);
            }
            Ok(())
        })?;
        Ok(this)
    }

    /// The bit of the filter for the strings that start as `string` does.
    #[inline(always)]
    pub fn bit_of(&self, string: &[u8]) -> usize {
        const ODD: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];
        let seed = &string[..self.seed];
        let hash = match (
            seed.first_chunk(),
            seed[seed.len().saturating_sub(8) / 2..].first_chunk(),
            seed.last_chunk(),
        ) {
            (Some(&a), Some(&b), Some(&c)) => {
                let (a, b, c) = (u64::from_le_bytes(a), u64::from_le_bytes(b), u64::from_le_bytes(c));
                a.wrapping_mul(ODD[0]).rotate_left(21) ^ b.wrapping_mul(ODD[1]).rotate_left(43) ^ c
            }
            _ => seed.iter().fold(0, |word, &symbol| word << 8 | u64::from(symbol)),
        };
        ((u128::from(hash.wrapping_mul(ODD[2])) * (64 * self.filter.len()) as u128) >> 64) as usize
    }

    #[inline(always)]
    pub fn prefetch_filter(&self, bit: usize) {
        prefetch(&self.filter, bit / 64);
    }

    /// The bucket of the reads that have that `bit`, and whether there are any.
    #[inline(always)]
    pub fn bucket_of(&self, bit: usize) -> (usize, bool) {
        (bit / FILTER_BITS, self.filter[bit / 64] >> (bit % 64) & 1 == 1)
    }

    #[inline(always)]
    pub fn prefetch_bounds(&self, bucket: usize) {
        prefetch(&self.starts, bucket);
    }

    #[inline(always)]
    pub fn entries(&self, bucket: usize) -> &[Entry<'a>] {
        &self.entries[self.starts[bucket]..self.starts[bucket + 1]]
    }
}
