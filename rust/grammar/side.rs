//! One sorted side of the grid, in place of the paper's Patricia tree: the first letters of each string.

use std::ops::Range;

use super::rules::Packing;
use crate::Result;
use crate::base::memory::{Buffer, prefetch};

/// The low byte of a key is the string's length, up to this.
const LONG: u64 = 0xff;

pub struct Side {
    keys: Buffer<u64>,
    /// Where the keys with each value of their top bits start.
    buckets: Buffer<u32>,
    shift: u32,
    packing: Packing,
    /// The letters in a key.
    pub depth: usize,
}

fn depth(packing: Packing) -> usize {
    if cfg!(test) { 3 } else { 56 / packing.bits }
}

/// The key of a string of `len` letters that starts with `word`.
#[inline]
pub fn key(packing: Packing, word: u64, len: usize) -> u64 {
    word & packing.top(depth(packing)) | LONG.min(len as u64)
}

impl Side {
    pub fn new(keys: Buffer<u64>, packing: Packing) -> Result<Self> {
        let bits = (keys.len() / 4).max(2).ilog2();
        let (mut buckets, shift) = (Buffer::<u32>::zeroed((1 << bits) + 1)?, 64 - bits);
        let counts = &mut *buckets;
        keys.iter().for_each(|key| counts[(key >> shift) as usize + 1] += 1);
        (1..counts.len()).for_each(|bucket| counts[bucket] += counts[bucket - 1]);
        Ok(Self { keys, buckets, shift, packing, depth: depth(packing) })
    }

    /// What the keys ascend by.
    #[inline(always)]
    fn rank(&self, key: u64) -> u64 {
        key & !LONG | (key & LONG).min(self.depth as u64)
    }

    pub fn is_sorted(&self) -> bool {
        self.keys.iter().is_sorted_by_key(|&key| self.rank(key))
    }

    /// Whether a string has `len` letters, as far as its key tells.
    #[inline(always)]
    pub fn may_reach(&self, string: usize, len: usize) -> bool {
        self.keys[string] & LONG >= LONG.min(len as u64)
    }

    #[inline(always)]
    fn limits(&self, word: u64, len: usize) -> [u64; 2] {
        let (len, mask) = (len.min(self.depth), self.packing.top(len.min(self.depth)));
        [word & mask | len as u64, word | !mask]
    }

    /// Starts loading what [`starting_with`](Self::starting_with) reads first, or with `keys` second.
    #[inline(always)]
    pub fn prefetch(&self, word: u64, len: usize, keys: bool) {
        for limit in self.limits(word, len) {
            let bucket = (limit >> self.shift) as usize;
            if keys {
                prefetch(&self.keys, self.buckets[bucket] as usize);
            } else {
                prefetch(&self.buckets, bucket);
            }
        }
    }

    /// The strings that start with the first `len` letters of `word`, or with as many as a key holds.
    #[inline]
    pub fn starting_with(&self, word: u64, len: usize) -> Range<usize> {
        let (keys, buckets) = (&*self.keys, &*self.buckets);
        let bucket = |limit: u64| {
            let at = (limit >> self.shift) as usize;
            buckets[at] as usize..buckets[at + 1] as usize
        };
        let [low, high] = self.limits(word, len);
        let (first, last) = (bucket(low), bucket(high));
        let start = first.start + keys[first].partition_point(|&key| self.rank(key) < low);
        if keys.get(start).is_none_or(|&key| key > high) {
            return start..start;
        }
        let from = last.start.max(start);
        start..from + keys[from..last.end].partition_point(|&key| key <= high)
    }
}
