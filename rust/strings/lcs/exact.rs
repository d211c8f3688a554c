//! Without mismatches: one walk over the intervals of the LCP array, which are the suffix tree's nodes.
//!
//! A node's records are counted by Hui's method: each suffix adds one, and takes it back at the
//! deepest node that it shares with the previous suffix of its record. Nodes close from the deepest up,
//! so the first with enough records gives a suffix its longest supported prefix.

use super::{Common, Records};
use crate::base::memory::{Buffer, prefetch};
use crate::succinct::BitVector;
use crate::suffix::{self, AHEAD, Position, STEP, Symbol, Text};
use crate::{Job, Result};

const STRETCHES_IN_CACHE: usize = if cfg!(test) { 4 } else { 1 << 13 };

type Visit<'a> = &'a mut dyn FnMut(Common);

/// Gives, in any order, the longest prefix of each suffix that `support` records hold, unless it is
/// shorter than `min_length`.
pub(super) fn for_each_start(
    records: &Records,
    support: usize,
    min_length: usize,
    job: &Job,
    visit: Visit<'_>,
) -> Result<()> {
    let stretches = Stretches::new(records, min_length, job)?;
    let walk = Walk { records, stretches: &stretches, support, min_length, job };
    // 0 is the end marker, so a text that holds it needs one more symbol than a byte has.
    match (records.symbols().contains(&0), suffix::needs_wide_positions(stretches.firsts.len())) {
        (false, false) => walk.run::<u32>(stretches.sort::<u8, _>(records, job)?, visit),
        (false, true) => walk.run::<u64>(stretches.sort::<u8, _>(records, job)?, visit),
        (true, false) => walk.run::<u32>(stretches.sort::<u16, _>(records, job)?, visit),
        (true, true) => walk.run::<u64>(stretches.sort::<u16, _>(records, job)?, visit),
    }
}

/// A longest piece of a record in which every symbol matches itself.
struct Stretch {
    record: usize,
    start: usize,
    length: usize,
    /// Where it lies in the text that is sorted.
    offset: usize,
}

/// The stretches that are long enough to matter. The text is these, each with an end marker.
struct Stretches {
    list: Vec<Stretch>,
    /// Marks the offsets.
    firsts: BitVector,
}

impl Stretches {
    fn new(records: &Records, min_length: usize, job: &Job) -> Result<Self> {
        let (mut list, mut offset) = (Vec::new(), 0);
        for record in 0..records.len() {
            job.check()?;
            let (sequence, mut start) = (records.sequence(record), 0);
            let unknowns = records.unknown().into_iter().flat_map(|byte| memchr::memchr_iter(byte, sequence));
            for end in unknowns.chain([sequence.len()]) {
                if end - start >= min_length {
                    list.push(Stretch { record, start, length: end - start, offset });
                    offset += end - start + 1;
                }
                start = end + 1;
            }
        }
        let mut words = Buffer::<u64>::zeroed(offset.div_ceil(64))?;
        list.iter().for_each(|stretch| words[stretch.offset / 64] |= 1 << (stretch.offset % 64));
        Ok(Self { list, firsts: BitVector::from_words(words.into(), offset) })
    }

    /// The suffix array and the LCP array.
    fn sort<S: Symbol, P: Position>(&self, records: &Records, job: &Job) -> Result<[Buffer<P>; 2]> {
        let (mut symbols, shift) = (Buffer::<S>::zeroed(self.firsts.len())?, size_of::<S>() - 1);
        for stretch in &self.list {
            let given = &records.sequence(stretch.record)[stretch.start..][..stretch.length];
            for (symbol, &byte) in symbols[stretch.offset..].iter_mut().zip(given) {
                *symbol = S::from_index(usize::from(byte) + shift);
            }
        }
        let text = Text::collection(&symbols, 256 + shift, job)?;
        let suffixes = suffix::suffix_array(&text, job)?;
        let mut lcp = Buffer::copy_of(&suffixes)?;
        suffix::into_lcp(&text, &mut lcp, job)?;
        Ok([suffixes, lcp])
    }

    #[inline]
    fn number_at(&self, offset: usize) -> usize {
        self.firsts.rank1(offset + 1) - 1
    }

    /// The whole of a suffix, which its own record holds.
    #[inline]
    fn suffix(&self, offset: usize) -> Common {
        let stretch = &self.list[self.number_at(offset)];
        let skipped = offset - stretch.offset;
        let (start, length) = (stretch.start + skipped, stretch.length - skipped);
        Common { record: stretch.record, start, length, support: 1 }
    }
}

/// An interval whose end has not been seen.
#[derive(Clone, Copy)]
struct Node {
    depth: usize,
    first_rank: usize,
    /// The suffixes of its closed children, less those whose records have come up again.
    records: usize,
}

struct Walk<'a> {
    records: &'a Records,
    stretches: &'a Stretches,
    support: usize,
    min_length: usize,
    job: &'a Job,
}

impl Walk<'_> {
    fn run<P: Position>(&self, [suffixes, lcp]: [Buffer<P>; 2], visit: Visit<'_>) -> Result<()> {
        let (suffixes, lcp) = (&suffixes[..], &lcp[..]);
        // Nodes that are too shallow count as the root.
        let shared = |rank: usize| {
            lcp.get(rank).map(|depth| depth.to_usize()).filter(|&depth| depth >= self.min_length).unwrap_or(0)
        };
        let mut path = vec![Node { depth: 0, first_rank: 0, records: 0 }];
        let mut last_ranks = vec![None; self.records.len()];
        // The ranks that no node with enough records has closed over yet.
        let mut waiting: Vec<P> = Vec::new();
        for rank in 0..suffixes.len() {
            if rank % STEP == 0 {
                self.job.check()?;
            }
            // Each of these loads needs the one before, so they start at falling distances.
            let soon = |ahead: usize| suffixes[(rank + ahead).min(suffixes.len() - 1)].to_usize();
            self.stretches.firsts.prefetch(soon(AHEAD));
            if self.stretches.list.len() > STRETCHES_IN_CACHE {
                prefetch(&self.stretches.list, self.stretches.number_at(soon(AHEAD / 2)));
                prefetch(&last_ranks, self.stretches.suffix(soon(AHEAD / 4)).record);
            }
            let (before, after) = (shared(rank), shared(rank + 1));
            let whole = self.stretches.suffix(suffixes[rank].to_usize());
            if let Some(previous) = last_ranks[whole.record].replace(rank) {
                let ancestor = path.partition_point(|node| node.first_rank <= previous) - 1;
                path[ancestor].records -= 1;
            }
            if self.support > 1 || whole.length == before.max(after) {
                waiting.push(P::from_usize(rank));
            } else if whole.length >= self.min_length {
                visit(whole);
            }

            let mut closed = Node { depth: after, first_rank: rank, records: 1 };
            while let Some(node) = path.pop_if(|node| node.depth > after) {
                closed =
                    Node { first_rank: node.first_rank, records: node.records + closed.records, ..closed };
                let support = closed.records;
                if support >= self.support {
                    while let Some(rank) = waiting.pop_if(|rank| rank.to_usize() >= node.first_rank) {
                        let suffix = self.stretches.suffix(suffixes[rank.to_usize()].to_usize());
                        visit(Common { length: node.depth, support, ..suffix });
                    }
                }
            }
            match path.last_mut() {
                Some(parent) if parent.depth == after => parent.records += closed.records,
                _ => path.push(closed),
            }
            if after == 0 {
                waiting.clear();
            }
        }
        Ok(())
    }
}
