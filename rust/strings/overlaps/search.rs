//! Finds the links from one read.

use super::prefixes::{Entry, Prefixes};
use super::{Graph, Link, Oriented, TASK};
use crate::base::memory::prefetch;
use crate::{Job, Result};

/// Comparing this many suffixes with a read costs about as much as one pass of Knuth, Morris and Pratt.
const SUFFIXES_A_PASS: usize = if cfg!(test) { 4 } else { 64 };

/// A suffix that may begin the reads of a bucket.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    bucket: usize,
    start: usize,
}

/// One thread's buffers.
pub struct Search<'a> {
    graph: &'a Graph<'a>,
    prefixes: &'a Prefixes<'a>,
    bits: Vec<usize>,
    hits: Vec<Hit>,
    is_linked: Vec<bool>,
    borders: Vec<usize>,
}

impl<'a> Search<'a> {
    pub fn new(graph: &'a Graph<'a>, prefixes: &'a Prefixes<'a>) -> Self {
        Self {
            graph,
            prefixes,
            bits: Vec::new(),
            hits: Vec::new(),
            is_linked: Vec::new(),
            borders: Vec::new(),
        }
    }

    /// Adds the links from `source`, in order.
    pub fn add_links(&mut self, source: Oriented, links: &mut Vec<Link>, job: &Job) -> Result<()> {
        // An overlap leaves out the first symbol, and holds no unknown one.
        let proper = self.graph.sequence(source).get(1..).unwrap_or_default();
        let last_unknown = self.graph.reads.unknown().and_then(|unknown| memchr::memrchr(unknown, proper));
        let tail = &proper[last_unknown.map_or(0, |at| at + 1)..];
        self.find_hits(tail, job)?;
        self.prefetch_targets(source, tail);

        let first = links.len();
        for hits in self.hits.chunk_by(|a, b| a.bucket == b.bucket) {
            let entries = self.prefixes.entries(hits[0].bucket);
            let suffixes = hits.iter().map(|hit| &tail[hit.start..]);
            let may_link = |entry: &&Entry<'_>| source.may_link_to(entry.read);
            let mut link =
                |entry: &Entry<'_>, length| links.push(Link { source, target: entry.read, length });
            if hits.len() > SUFFIXES_A_PASS * entries.len() {
                // A tandem repeat, whose suffixes would take quadratic time one by one.
                for entry in entries.iter().filter(may_link) {
                    let length =
                        longest_overlap(&tail[hits[0].start..], entry.sequence, &mut self.borders, job)?;
                    if length >= self.graph.min_length {
                        link(entry, length);
                    }
                }
            } else if entries.len() <= Prefixes::FEW {
                for entry in entries.iter().filter(may_link) {
                    if let Some(suffix) = suffixes.clone().find(|suffix| goes_on_from(entry, suffix)) {
                        link(entry, suffix.len());
                    }
                }
            } else {
                self.is_linked.clear();
                let mut left = entries.len();
                for suffix in suffixes {
                    job.check()?;
                    if left == 0 {
                        break;
                    }
                    let from = entries.partition_point(|entry| entry.sequence <= suffix);
                    let to = from + count_leading(&entries[from..], |entry| goes_on_from(entry, suffix));
                    self.is_linked.resize(to.max(self.is_linked.len()), false);
                    for (entry, is_linked) in entries[from..to].iter().zip(&mut self.is_linked[from..]) {
                        let is_new = !std::mem::replace(is_linked, true);
                        left -= usize::from(is_new);
                        if is_new && may_link(&entry) {
                            link(entry, suffix.len());
                        }
                    }
                }
            }
        }
        links[first..].sort_unstable_by_key(|link| link.target);
        job.check()
    }

    /// Leaves the hits ordered by bucket and then longest first, with their entries on the way to the cache.
    fn find_hits(&mut self, tail: &[u8], job: &Job) -> Result<()> {
        let (prefixes, count) = (self.prefixes, (tail.len() + 1).saturating_sub(self.graph.min_length));
        self.hits.clear();
        for first in (0..count).step_by(TASK) {
            job.check()?;
            self.bits.clear();
            self.bits.extend((first..count.min(first + TASK)).map(|start| {
                let bit = prefixes.bit_of(&tail[start..]);
                prefixes.prefetch_filter(bit);
                bit
            }));
            let mut kept = self.hits.len();
            self.hits.resize(kept + self.bits.len(), Hit::default());
            for (&bit, start) in self.bits.iter().zip(first..) {
                let (bucket, may_hold) = prefixes.bucket_of(bit);
                self.hits[kept] = Hit { bucket, start };
                kept += usize::from(may_hold);
            }
            self.hits.truncate(kept);
        }
        self.hits.iter().for_each(|hit| prefixes.prefetch_bounds(hit.bucket));
        self.hits.sort_unstable();
        self.hits.iter().for_each(|hit| prefetch(prefixes.entries(hit.bucket), 0));
        Ok(())
    }

    fn prefetch_targets(&self, source: Oriented, tail: &[u8]) {
        for hit in &self.hits {
            for entry in self.prefixes.entries(hit.bucket).iter().take(Prefixes::FEW) {
                // Choosing an address, unlike skipping the entry, needs no branch.
                let symbols = if source.may_link_to(entry.read) { entry.sequence } else { tail };
                let length = tail.len() - hit.start;
                [0, length / 2, length].into_iter().for_each(|at| prefetch(symbols, at));
            }
        }
    }
}

#[inline]
fn goes_on_from(entry: &Entry<'_>, prefix: &[u8]) -> bool {
    entry.sequence.len() > prefix.len() && entry.sequence.starts_with(prefix)
}

/// Like `partition_point`, but quick if the count is small.
fn count_leading<T>(items: &[T], holds: impl Fn(&T) -> bool) -> usize {
    let mut bound = 1;
    while items.get(bound - 1).is_some_and(&holds) {
        bound *= 2;
    }
    bound / 2 + items[bound / 2..items.len().min(bound - 1)].partition_point(holds)
}

/// The length of the longest suffix of `text` that is a proper prefix of `read`, in linear time.
fn longest_overlap(text: &[u8], read: &[u8], borders: &mut Vec<usize>, job: &Job) -> Result<usize> {
    let most = text.len().min(read.len() - 1);
    let step = |borders: &[usize], mut length: usize, symbol: u8| {
        while length > 0 && read[length] != symbol {
            length = borders[length - 1];
        }
        job.check().map(|()| length + usize::from(read[length] == symbol))
    };
    borders.clear();
    borders.push(0);
    for at in 1..most {
        borders.push(step(borders, borders[at - 1], read[at])?);
    }
    text[text.len() - most..].iter().try_fold(0, |length, &symbol| step(borders, length, symbol))
}
