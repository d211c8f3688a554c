//! Sorts a sample of suffixes: by prefixes first, then by recursion on those that still tie.
//!
//! Two suffixes that tie are ordered as their next sampled suffixes are. So the reduced text names, in
//! text order, the tied suffixes and the untied one that ends each stretch of them. These are *kept*;
//! the others are in their final order already. The workspace holds, during the recursion:
//!
//! ```text
//! | suffixes not kept | suffix array of the reduced text | spare | reduced text |
//! ```

use super::prefixes::{self, Seeker};
use super::types::SharedEntry;
use super::{AHEAD, Position, STEP, Symbol, Text, chains, names, sais};
use crate::base::memory::{Buffer, prefetch};
use crate::succinct::bits;
use crate::{Job, Result};

/// Entries filtered at a time, without a branch, ahead of a loop that misses the cache.
pub const BLOCK: usize = if cfg!(test) { 128 } else { 2048 };

/// The positions of the ones of a word whose lowest bit stands for `start`.
#[inline(always)]
pub fn ones(mut word: u64, start: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| start + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// The entries that [`sort_sample`] needs for `count` suffixes of a text of `len` symbols.
pub fn workspace_len(len: usize, count: usize) -> usize {
    count + count.max(2 * len.div_ceil(64))
}

/// Leaves the positions that are set in `sample` at the start of `workspace`, in the order of their
/// suffixes, and returns their number. No two may be neighbours. `spare` is scratch space of any size.
pub fn sort_sample<S: Symbol, P: Position>(
    text: &Text<S>,
    sample: Buffer<u64>,
    seeker: Seeker<S>,
    workspace: &mut [P],
    spare: &mut [P],
    job: &Job,
) -> Result<usize> {
    let count = count_ones(&sample);
    if count > 0 {
        let ties = prefixes::sort(text, &sample, count, seeker, workspace, job)?;
        let mut recurse =
            |sample, count, workspace: &mut [P]| break_ties(sample, count, workspace, spare, job);
        // Chains are looked for only where they could save more than that costs.
        if ties > count / 8 {
            chains::sort(sample, count, workspace, recurse, job)?;
        } else {
            recurse(sample, count, workspace)?;
        }
    }
    Ok(count)
}

pub fn count_ones(words: &[u64]) -> usize {
    bits::count_ones(words, 64 * words.len())
}

fn break_ties<P: Position>(
    mut sample: Buffer<u64>,
    count: usize,
    workspace: &mut [P],
    spare: &mut [P],
    job: &Job,
) -> Result<()> {
    let (sorted, rest) = workspace.split_at_mut(count);
    let flagged = |chunk: &[P]| Ok(chunk.iter().filter(|entry| entry.to_usize() >= P::FLAG).count());
    let repeats = job.map(sorted.chunks(STEP), flagged)?;
    let all_repeats: usize = repeats.iter().sum();
    if all_repeats == 0 {
        return Ok(());
    }
    let mut is_kept = Buffer::zeroed(count.div_ceil(64))?;
    if all_repeats < count / 3 * 2 {
        drop_settled(&mut sample, sorted, rest, job)?;
        look_up(&sample, sorted, &mut is_kept, job)?;
    } else {
        // Too few would go to pay for finding them.
        for (word, entries) in is_kept.iter_mut().zip(sorted.chunks(64)) {
            *word = u64::MAX >> (64 - entries.len());
        }
    }

    let kept = count_ones(&is_kept);
    names::write(&sample, &is_kept, &repeats, sorted, rest, kept, job)?;
    let (gap, reduced) = rest.split_at_mut(rest.len() - kept);
    let order = &mut sorted[count - kept..];
    let [sample, is_kept] = with_parked([sample, is_kept], gap, |gap| {
        let spare = if gap.len() > spare.len() { gap } else { spare };
        sais::sort_level(&Text::reduced(reduced, kept - all_repeats), order, spare, job)
    })?;

    let mut rest = &mut reduced[..];
    let share = |words| (words, rest.split_off_mut(..count_ones(words)).unwrap());
    job.map(sample.chunks(STEP / 64).map(share).enumerate(), |(chunk, (words, slots))| {
        slots
            .iter_mut()
            .zip(bits::ones(words))
            .for_each(|(slot, at)| *slot = P::from_usize(chunk * STEP + at));
        Ok(())
    })?;
    job.map(order.chunks_mut(STEP), |chunk| {
        for index in 0..chunk.len() {
            prefetch(reduced, chunk.get(index + AHEAD).map_or(0, |later| later.to_usize()));
            chunk[index] = reduced[chunk[index].to_usize()];
        }
        Ok(())
    })?;
    if kept < count {
        reduced.copy_from_slice(order);
        interleave(sorted, reduced, &is_kept, job)?;
    }
    Ok(())
}

/// Keeps the bit vectors in `gap`, if they fit, while `work` has the rest of it. So the levels' do not add up.
fn with_parked<P: Position>(
    vectors: [Buffer<u64>; 2],
    gap: &mut [P],
    work: impl FnOnce(&mut [P]) -> Result<()>,
) -> Result<[Buffer<u64>; 2]> {
    let lens = vectors.each_ref().map(|words| words.len());
    let Some((lot, rest)) = gap.split_at_mut_checked((lens[0] + lens[1]) * 8 / size_of::<P>()) else {
        return work(gap).map(|()| vectors);
    };
    let (first, second) = bytemuck::cast_slice_mut::<P, u8>(lot).split_at_mut(8 * lens[0]);
    for (words, bytes) in vectors.into_iter().zip([&mut *first, &mut *second]) {
        bytes.copy_from_slice(bytemuck::cast_slice(&words));
    }
    work(rest)?;
    let restore = |bytes: &[u8]| {
        let mut words = Buffer::<u64>::zeroed(bytes.len() / 8)?;
        words
            .iter_mut()
            .zip(bytes.as_chunks().0)
            .for_each(|(word, &bytes)| *word = u64::from_le_bytes(bytes));
        Ok(words)
    };
    Ok([restore(first)?, restore(second)?])
}

/// Clears the bits of the suffixes that neither tie nor follow, in the text, one that does.
#[inline(never)] // keeps its blocks out of the stack frames of the recursion
fn drop_settled<P: Position>(sample: &mut [u64], sorted: &[P], scratch: &mut [P], job: &Job) -> Result<()> {
    let entry_bits = 8 * size_of::<P>();
    let tied = &mut scratch[..sample.len() * 64 / entry_bits];
    tied.fill(P::zeroed());
    let shared = P::share(tied);
    job.map((0..sorted.len()).step_by(STEP), |start| {
        let mut found = [0; BLOCK];
        for block in (start..sorted.len().min(start + STEP)).step_by(found.len()) {
            let mut len = 0;
            for index in block..sorted.len().min(block + found.len()) {
                let (entry, next) =
                    (sorted[index].to_usize(), sorted.get(index + 1).map_or(0, |e| e.to_usize()));
                found[len] = entry & P::MAX_LEN;
                len += usize::from(entry | next >= P::FLAG);
            }
            found[..len].iter().for_each(|position| prefetch(shared, position / entry_bits));
            found[..len]
                .iter()
                .for_each(|position| shared[position / entry_bits].set_bit(position % entry_bits));
        }
        Ok(())
    })?;
    let mut carry = 0;
    for (word, &tied) in sample.iter_mut().zip(bytemuck::cast_slice::<P, u8>(tied).as_chunks().0) {
        let tied = u64::from_le_bytes(tied);
        // A one added just after a tied suffix carries across the gap to the next sampled one.
        let sum = u128::from(!*word) + (u128::from(tied) << 1) + carry;
        *word &= tied | sum as u64;
        carry = sum >> 64;
    }
    Ok(())
}

/// Copies each sorted suffix's bit from `by_position` to `by_rank`.
fn look_up<P: Position>(by_position: &[u64], sorted: &[P], by_rank: &mut [u64], job: &Job) -> Result<()> {
    job.map(sorted.chunks(STEP).zip(by_rank.chunks_mut(STEP / 64)), |(chunk, words)| {
        for (index, word) in words.iter_mut().enumerate() {
            let mut bits = 0;
            for rank in index * 64..chunk.len().min(index * 64 + 64) {
                let later = chunk.get(rank + AHEAD).map_or(0, |later| later.to_usize() & P::MAX_LEN);
                prefetch(by_position, later / 64);
                let position = chunk[rank].to_usize() & P::MAX_LEN;
                bits |= (by_position[position / 64] >> (position % 64) & 1) << (rank % 64);
            }
            *word = bits;
        }
        Ok(())
    })?;
    Ok(())
}

/// Spreads the suffixes at the start of `sorted` out, and fills the ranks set in `is_kept` from `kept`.
fn interleave<P: Position>(sorted: &mut [P], kept: &[P], is_kept: &[u64], job: &Job) -> Result<()> {
    let (mut kept_left, mut others_left) = (kept.len(), sorted.len() - kept.len());
    for (index, word) in is_kept.iter().enumerate().rev() {
        job.check()?;
        for rank in (index * 64..sorted.len().min(index * 64 + 64)).rev() {
            let keep = (word >> (rank % 64) & 1) as usize;
            let choices = [sorted[others_left.saturating_sub(1)], kept[kept_left.saturating_sub(1)]];
            sorted[rank] = choices[keep];
            (kept_left, others_left) = (kept_left - keep, others_left + keep - 1);
        }
    }
    Ok(())
}
