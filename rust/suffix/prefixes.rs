//! Sorts a sample of suffixes by their prefixes, at least as far as each one's next sampled suffix.
//!
//! The suffixes arrive in buckets, each with a key. Sorting by these keys never touches the text. Groups
//! that still tie then fetch further keys in rounds. Their positions are flagged, except for the first.

use std::ops::Range;

use super::deal::deal;
use super::pairs::{self, Pair};
use super::{AHEAD, Position, STEP, Symbol, Text};
use crate::base::memory::prefetch;
use crate::{Job, Result};

/// Buckets are refined in batches of at least this many suffixes, whose text stays in the cache.
const BATCH: usize = STEP / 32;
/// Rounds beyond the necessary go on while they split off a group for every this many suffixes.
const WORTHWHILE: usize = 6;
/// One suffix in this many is tried ahead of such a round.
const PROBE_EVERY: usize = if cfg!(test) { 3 } else { 127 };

/// How far a prefix has come towards showing where the next sampled suffix starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    /// Not yet. The number is the seeker's own state, which starts at 0.
    Seeking(u32),
    /// All suffixes with this prefix have their next sampled suffix at one offset within it.
    Found,
}

/// Continues from a state through more of a prefix. The first symbol is the last one seen before.
pub type Seeker<'a, S> = &'a (dyn Fn(u32, &[S]) -> Progress + Sync);

/// Suffixes that tie so far.
struct Group {
    members: Range<usize>,
    progress: Progress,
}

/// Leaves the `count` positions of `sample` in order at the start of `workspace`, which has room for
/// twice as many. One that ties with the one before is flagged. Returns how many do.
pub fn sort<S: Symbol, P: Position>(
    text: &Text<S>,
    sample: &[u64],
    count: usize,
    seeker: Seeker<S>,
    workspace: &mut [P],
    job: &Job,
) -> Result<usize> {
    let (sizes, depth) = deal(text, sample, count, workspace, job)?;

    let mut rest: &mut [Pair<P>] = workspace[..2 * count].as_chunks_mut().0;
    let mut batches = Vec::new();
    let (mut first, mut len) = (0, 0);
    for (bucket, size) in sizes.iter().enumerate() {
        len += size.to_usize();
        if len >= BATCH || bucket + 1 == sizes.len() {
            batches.push((rest.split_off_mut(..len).unwrap(), &sizes[first..=bucket]));
            (first, len) = (bucket + 1, 0);
        }
    }
    let step = (text.key_bits() / text.width) as usize;
    job.map(batches, |(pairs, sizes)| refine(text, seeker, pairs, sizes, depth, step, job))?;

    let mut ties = 0;
    for start in (0..count).step_by(STEP) {
        job.check()?;
        for index in start..count.min(start + STEP) {
            workspace[index] = workspace[2 * index + 1];
            ties += usize::from(workspace[index].to_usize() >= P::FLAG);
        }
    }
    Ok(ties)
}

/// Sorts a batch of buckets whose keys reach `depth` symbols, going `step` symbols deeper each round.
fn refine<S: Symbol, P: Position>(
    text: &Text<S>,
    seeker: Seeker<S>,
    pairs: &mut [Pair<P>],
    sizes: &[P],
    mut depth: usize,
    step: usize,
    job: &Job,
) -> Result<()> {
    let mut end = 0;
    let bucket = |size: &P| {
        end += size.to_usize();
        Group { members: end - size.to_usize()..end, progress: Progress::Seeking(0) }
    };
    let mut groups: Vec<Group> = sizes.iter().map(bucket).collect();
    let (mut ties, mut scratch) = (Vec::new(), Vec::new());
    let mut seen = 1;
    while !groups.is_empty() {
        let has_paid = split(pairs, &groups, &mut ties, &mut scratch, job)?;
        let worthwhile = has_paid && would_split(text, pairs, depth, step);
        groups.clear();
        for index in 0..ties.len() {
            if let Some(later) = ties.get(index + AHEAD / 2) {
                prefetch(text.symbols, position(pairs[later.members.start]) + seen);
            }
            let Group { members, mut progress } =
                Group { members: ties[index].members.clone(), ..ties[index] };
            if progress == Progress::Found && !worthwhile {
                continue;
            }
            let suffix = &text.symbols[position(pairs[members.start])..];
            let fresh = &suffix[suffix.len().min(seen - 1)..suffix.len().min(depth)];
            if text.is_collection && fresh.iter().fold(false, |any, symbol| any | (symbol.index() == 0)) {
                order_by_position(&mut pairs[members], &mut scratch, job)?;
                continue;
            }
            if let Progress::Seeking(state) = progress {
                progress = seeker(state, fresh);
            }
            if progress != Progress::Found || worthwhile {
                groups.push(Group { members, progress });
            }
        }
        fetch_keys(text, pairs, &groups, depth, step, job)?;
        (seen, depth) = (depth, depth + step);
    }
    Ok(())
}

#[inline(always)]
fn position<P: Position>(pair: Pair<P>) -> usize {
    pair[1].to_usize() & P::MAX_LEN
}

/// Whether the next `step` symbols tell many of the tied suffixes apart. In copies of a genome they do not.
fn would_split<S: Symbol, P: Position>(text: &Text<S>, pairs: &[Pair<P>], depth: usize, step: usize) -> bool {
    let (mut tied, mut split) = (0, 0);
    for two in pairs.windows(2).step_by(PROBE_EVERY).filter(|two| two[1][1].to_usize() >= P::FLAG) {
        tied += 1;
        let key = |pair| text.key(text.pack(position(pair) + depth, step), step as u32 * text.width);
        split += usize::from(key(two[0]) != key(two[1]));
    }
    split * 4 >= tied
}

fn fetch_keys<S: Symbol, P: Position>(
    text: &Text<S>,
    pairs: &mut [Pair<P>],
    groups: &[Group],
    depth: usize,
    step: usize,
    job: &Job,
) -> Result<()> {
    let (text, bits) = (*text, step as u32 * text.width);
    let mut ahead = groups.iter().flat_map(|group| group.members.clone());
    let mut prefetch_next = |pairs: &[Pair<P>]| {
        if let Some(later) = ahead.next() {
            prefetch(text.symbols, position(pairs[later]) + depth);
            prefetch(text.symbols, position(pairs[later]) + depth + step - 1);
        }
    };
    (0..AHEAD).for_each(|_| prefetch_next(pairs));
    for group in groups {
        for member in group.members.clone() {
            job.check()?;
            prefetch_next(pairs);
            let start = position(pairs[member]);
            pairs[member] =
                [P::from_usize(text.key(text.pack(start + depth, step), bits)), P::from_usize(start)];
        }
    }
    Ok(())
}

/// Sorts each group by its keys, and lists and flags what still ties. Returns whether that paid.
fn split<P: Position>(
    pairs: &mut [Pair<P>],
    groups: &[Group],
    ties: &mut Vec<Group>,
    scratch: &mut Vec<Pair<P>>,
    job: &Job,
) -> Result<bool> {
    ties.clear();
    let (mut sorted, mut splits) = (0, 0);
    for group in groups {
        pairs::sort(&mut pairs[group.members.clone()], scratch, job)?;
        let mut start = group.members.start;
        for run in pairs[group.members.clone()].chunk_by_mut(|a, b| a[0] == b[0]) {
            if run.len() > 1 {
                run[1..].iter_mut().for_each(|pair| pair[1] = P::from_usize(pair[1].to_usize() | P::FLAG));
                ties.push(Group { members: start..start + run.len(), progress: group.progress });
            }
            start += run.len();
            splits += 1;
        }
        sorted += group.members.len();
        splits -= 1;
    }
    Ok(splits * WORTHWHILE >= sorted)
}

/// Orders suffixes that are equal up to their end markers.
fn order_by_position<P: Position>(
    pairs: &mut [Pair<P>],
    scratch: &mut Vec<Pair<P>>,
    job: &Job,
) -> Result<()> {
    pairs.iter_mut().for_each(|pair| *pair = [P::from_usize(position(*pair)); 2]);
    pairs::sort(pairs, scratch, job)
}
