//! Leaves copies out of the recursion.
//!
//! Where a stretch of text has copies, each sampled suffix in it ties with its counterparts. If the next
//! sampled suffixes of one group of ties are exactly another group, the two have the same order, and the
//! name of the first tells that of the second. So of a chain of such groups only the *head* is sorted, and
//! its *followers* are filled in afterwards. That takes random accesses for each group, not for each suffix.
//!
//! Groups are compared member by member, so chains are found only if members are in the order of the text.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::deal::MOST_THREADS;
use super::lms::mask;
use super::pairs::{self, Pair};
use super::sample::count_ones;
use super::types::SharedEntry;
use super::{AHEAD, Position, STEP, ones, workspace_len};
use crate::base::cpu::low_bits;
use crate::base::memory::{Buffer, prefetch};
use crate::{Job, Result};

/// A group of ties. First its first member's position, which [`link`] replaces by a head's size or by a
/// follower's flagged distance from its head. Then the rank at which it starts.
type Group<P> = Pair<P>;

/// How far a group lies from its head in the text, if it is a follower.
#[inline(always)]
fn distance_of<P: Position>(group: &Group<P>) -> Option<usize> {
    group[0].to_usize().checked_sub(P::FLAG)
}

/// Sorts the ties among the first `count` entries of `workspace`, and has `sort_rest` do so for all but the
/// followers. It is told their sample, their number and a workspace that starts with them.
pub fn sort<P: Position>(
    mut sample: Buffer<u64>,
    count: usize,
    workspace: &mut [P],
    sort_rest: impl FnOnce(Buffer<u64>, usize, &mut [P]) -> Result<()>,
    job: &Job,
) -> Result<()> {
    let mut bits = group_starts(&workspace[..count], job)?;
    let (groups, len) = (count_ones(&bits), 64 * sample.len());
    if groups == 0 || workspace_len(len, count) + 2 * groups > workspace.len() {
        drop(bits);
        return sort_rest(sample, count, workspace);
    }
    let (workspace, groups) = workspace.split_at_mut(workspace.len() - 2 * groups);
    let sorted = &workspace[..count];
    let mut pieces = deal(sorted, &bits, len, groups.as_chunks_mut().0, job)?;
    bits.fill(0);
    job.map(&mut pieces, |groups| {
        pairs::sort(groups, &mut Vec::new(), job)?;
        link(groups, sorted, &sample, job)
    })?;
    mark_followers(&pieces, sorted, &mut sample, &mut bits, job)?;
    let left = close_up(&mut workspace[..count], &bits, job)?;
    sort_rest(sample, left, workspace)?;
    spread(&mut workspace[..count], left, &bits, job)?;
    let sorted = P::share(&mut workspace[..count]);
    job.map(&pieces, |groups| fill_in(groups, sorted, job))?;
    Ok(())
}

/// A bit for each rank, set where a group of two or more starts.
fn group_starts<P: Position>(sorted: &[P], job: &Job) -> Result<Buffer<u64>> {
    let mut words = Buffer::zeroed(sorted.len().div_ceil(64))?;
    let is_flagged = |entry: &P| entry.to_usize() >= P::FLAG;
    job.map(words.chunks_mut(STEP / 64).zip((0..).step_by(STEP)), |(words, first)| {
        for (word, rank) in words.iter_mut().zip((first..).step_by(64)) {
            let ties = match sorted[rank..].first_chunk::<64>() {
                Some(entries) => mask(|at| is_flagged(&entries[at])).reverse_bits(),
                None => {
                    sorted[rank..].iter().rfold(0, |bits, entry| bits << 1 | u64::from(is_flagged(entry)))
                }
            };
            *word = !ties & (ties >> 1 | u64::from(sorted.get(rank + 64).is_some_and(is_flagged)) << 63);
        }
        Ok(())
    })?;
    Ok(words)
}

/// Lists the groups by the piece of the text in which their first member lies. No chain leaves its piece.
fn deal<'a, P: Position>(
    sorted: &[P],
    starts: &[u64],
    len: usize,
    mut groups: &'a mut [Group<P>],
    job: &Job,
) -> Result<Vec<&'a mut [Group<P>]>> {
    let share = starts.len().div_ceil(job.threads().min(MOST_THREADS)).max(STEP / 64);
    let shares = || starts.chunks(share).zip((0..).step_by(64 * share));
    let mut cursors = job.map(shares(), |(words, first)| {
        let mut counts = vec![0; len.div_ceil(STEP)];
        for (&word, first) in words.iter().zip((first..).step_by(64)) {
            job.check()?;
            ones(word, first).for_each(|rank| counts[sorted[rank].to_usize() / STEP] += 1);
        }
        Ok(counts)
    })?;
    let (mut sizes, mut total) = (Vec::new(), 0);
    for piece in 0..len.div_ceil(STEP) {
        let start = total;
        cursors.iter_mut().for_each(|counts| total += std::mem::replace(&mut counts[piece], total));
        sizes.push(total - start);
    }
    let shared = P::share(groups.as_flattened_mut()).as_chunks::<2>().0;
    job.map(shares().zip(cursors), |((words, first), mut cursors)| {
        for (&word, first) in words.iter().zip((first..).step_by(64)) {
            job.check()?;
            for rank in ones(word, first) {
                let position = sorted[rank].to_usize();
                let [first_member, start] = &shared[cursors[position / STEP]];
                cursors[position / STEP] += 1;
                first_member.set(position);
                start.set(rank);
            }
        }
        Ok(())
    })?;
    Ok(sizes.into_iter().filter(|&size| size > 0).filter_map(|size| groups.split_off_mut(..size)).collect())
}

/// Tells the heads from the followers, among `groups` in the order of the text.
fn link<P: Position>(groups: &mut [Group<P>], sorted: &[P], sample: &[u64], job: &Job) -> Result<()> {
    let (mut head, mut last) = (&sorted[..0], 0);
    for index in 0..groups.len() {
        job.check()?;
        if let Some(later) = groups.get(index + AHEAD / 2) {
            prefetch_group(sorted, later[1].to_usize(), head.len());
        }
        let [position, start] = groups[index].map(P::to_usize);
        let size = 1 + sorted[start + 1..].iter().take_while(|entry| entry.to_usize() >= P::FLAG).count();
        let members = &sorted[start..start + size];
        let distance = position - head.first().map_or(0, |first| first.to_usize());
        let is_shifted = |(a, b): (&P, &P)| a.to_usize() + distance == b.to_usize();
        let follows = size == head.len()
            && head.iter().zip(members).fold(true, |all, pair| all & is_shifted(pair))
            && words_of(last + 1..position).all(|(word, bits)| sample[word] & bits == 0);
        groups[index][0] = P::from_usize(if follows { distance | P::FLAG } else { size });
        (head, last) = (if follows { head } else { members }, position);
    }
    Ok(())
}

/// Takes the followers out of `sample`, and sets their ranks in `follows`.
fn mark_followers<P: Position>(
    pieces: &[&mut [Group<P>]],
    sorted: &[P],
    sample: &mut Buffer<u64>,
    follows: &mut Buffer<u64>,
    job: &Job,
) -> Result<()> {
    let (sample, follows) = (sample.as_atomic(), follows.as_atomic());
    job.map(pieces, |groups| {
        let mut head = &sorted[..0];
        for (index, group) in groups.iter().enumerate() {
            job.check()?;
            if let Some(later) = groups.get(index + AHEAD / 2) {
                prefetch(follows, later[1].to_usize() / 64);
                prefetch(sorted, if distance_of(later).is_none() { later[1].to_usize() } else { 0 });
            }
            let start = group[1].to_usize();
            let Some(distance) = distance_of(group) else {
                head = &sorted[start..start + group[0].to_usize()];
                continue;
            };
            for (word, bits) in words_of(start..start + head.len()) {
                follows[word].fetch_or(bits, Relaxed);
            }
            // At the end of a chain, each copy of it goes at once.
            if groups.get(index + 1).and_then(distance_of).is_none() {
                for next in head.iter().map(|member| (member.to_usize() & P::MAX_LEN) + 1) {
                    for (word, bits) in words_of(next..next + distance) {
                        sample[word].fetch_and(!bits, Relaxed);
                    }
                }
            }
        }
        Ok(())
    })?;
    Ok(())
}

/// Moves all but the followers to the front, and returns their number.
fn close_up<P: Position>(sorted: &mut [P], follows: &[u64], job: &Job) -> Result<usize> {
    let mut left = 0;
    for (index, word) in follows.iter().enumerate() {
        job.check()?;
        for rank in ones(!word & low_bits((sorted.len() - 64 * index).min(64) as u32), 64 * index) {
            sorted[left] = sorted[rank];
            left += 1;
        }
    }
    Ok(left)
}

/// Undoes [`close_up`].
fn spread<P: Position>(sorted: &mut [P], mut left: usize, follows: &[u64], job: &Job) -> Result<()> {
    for (index, word) in follows.iter().enumerate().rev() {
        job.check()?;
        let others = !word & low_bits((sorted.len() - 64 * index).min(64) as u32);
        for from_top in ones(others.reverse_bits(), 0) {
            left -= 1;
            sorted[64 * index + 63 - from_top] = sorted[left];
        }
    }
    Ok(())
}

/// Gives the followers the order of their heads.
fn fill_in<P: Position>(groups: &[Group<P>], sorted: &[P::Shared], job: &Job) -> Result<()> {
    let mut head = &sorted[..0];
    for (index, group) in groups.iter().enumerate() {
        job.check()?;
        if let Some(later) = groups.get(index + AHEAD / 2) {
            prefetch_group(sorted, later[1].to_usize(), head.len());
        }
        let onward = &sorted[group[1].to_usize()..];
        match distance_of(group) {
            Some(distance) => head.iter().zip(onward).for_each(|(from, to)| to.set(from.get() + distance)),
            None => head = &onward[..group[0].to_usize()],
        }
    }
    Ok(())
}

/// Starts to load a group, whose `size` is guessed from one nearby in the text.
#[inline(always)]
fn prefetch_group<T>(sorted: &[T], start: usize, size: usize) {
    (0..size.min(128)).step_by(64 / size_of::<T>()).for_each(|at| prefetch(sorted, start + at));
    prefetch(sorted, start + size.min(128));
}

/// The words of a bit vector that `range` touches, each with the bits that lie in it.
#[inline(always)]
fn words_of(range: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    let below = |bound: usize, word: usize| low_bits(bound.saturating_sub(64 * word).min(64) as u32);
    let words = range.start / 64..range.end.div_ceil(64);
    words.map(move |word| (word, below(range.end, word) & !below(range.start, word)))
}
