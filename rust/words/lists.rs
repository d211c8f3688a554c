//! Sorts and gathers lists of words.

use super::Words;
use crate::base::memory::{Buffer, prefetch};
use crate::{Job, Result};

/// The words, rows or ids that one thread takes at a time.
pub const ITEMS_A_TASK: usize = if cfg!(test) { 100 } else { 1 << 12 };

/// Adds the word that is made of `pieces`.
pub fn push<'a>(words: &mut Words, pieces: impl IntoIterator<Item = &'a [u8]>) -> Result<()> {
    words.push(&[], &[]);
    pieces.into_iter().try_for_each(|piece| words.extend_last(piece))
}

/// A copy of `slices`.
pub fn of<'a>(slices: impl IntoIterator<Item = &'a [u8]>) -> Result<Words> {
    let mut words = Words::default();
    slices.into_iter().try_for_each(|word| push(&mut words, [word])).map(|()| words)
}

/// The words that `work` makes of each few items, in order.
pub fn in_parallel(
    items: &[usize],
    job: &Job,
    work: &(dyn Fn(&[usize]) -> Result<Words> + Sync),
) -> Result<Words> {
    let mut parts = job.map(items.chunks(ITEMS_A_TASK), work)?.into_iter();
    let mut words = parts.next().unwrap_or_default();
    for part in parts {
        part.iter().try_for_each(|(_, word)| push(&mut words, [word]))?;
    }
    Ok(words)
}

fn shared(first: &[u8], second: &[u8]) -> usize {
    first.iter().zip(second).take_while(|(a, b)| a == b).count()
}

/// The words with their numbers, in the order of their bytes.
pub fn sorted<'a>(words: &'a Words, job: &Job) -> Result<impl Iterator<Item = (usize, &'a [u8])>> {
    const MANY: usize = if cfg!(test) { 100 } else { 1 << 16 };
    // Eight bytes from where the words begin to differ decide most comparisons without reading the words.
    let skipped = words
        .iter()
        .map(|(_, word)| word)
        .reduce(|all, word| &all[..shared(all, word)])
        .map_or(0, <[u8]>::len);
    let key = |number: usize| {
        let (rest, mut eight) = (&words.sequence(number)[skipped..], [0; 8]);
        eight.iter_mut().zip(rest).for_each(|(to, &byte)| *to = byte);
        u64::from_be_bytes(eight) as usize
    };
    // Dealing them out by two bytes first gives the threads their tasks.
    let shift = if words.len() < MANY { 60 } else { 48 };
    let mut next = vec![0; (1 << (64 - shift)) + 1];
    (0..words.len()).for_each(|number| next[(key(number) >> shift) + 1] += 1);
    (1..next.len()).for_each(|bucket| next[bucket] += next[bucket - 1]);
    let mut buffer = Buffer::<[usize; 2]>::zeroed(words.len())?;
    let entries = &mut buffer[..];
    for (number, key) in (0..words.len()).map(key).enumerate() {
        job.check()?;
        entries[next[key >> shift]] = [key, number];
        next[key >> shift] += 1;
    }
    job.map(entries.chunk_by_mut(|a, b| a[0] >> shift == b[0] >> shift), |bucket| {
        bucket.sort_unstable_by(|a, b| {
            a[0].cmp(&b[0]).then_with(|| words.sequence(a[1]).cmp(words.sequence(b[1])))
        });
        Ok(())
    })?;
    Ok((0..words.len()).map(move |rank| {
        prefetch(words.ends(), buffer.get(rank + 16).map_or(0, |later| later[1]));
        (buffer[rank][1], words.sequence(buffer[rank][1]))
    }))
}

/// The labels of the distinct words in order, each word followed by 0, and how many labels each word shares
/// with the one before.
pub fn distinct_labels(words: Words, job: &Job) -> Result<(Vec<u8>, Vec<usize>)> {
    let (mut labels, mut shares) = (Vec::with_capacity(words.symbols().len() + words.len()), Vec::new());
    let mut before = None;
    for (_, word) in sorted(&words, job)? {
        job.check()?;
        if before != Some(word) {
            shares.push(shared(before.replace(word).unwrap_or_default(), word));
            labels.extend(word.iter().copied().map(super::label).chain([0]));
        }
    }
    Ok((labels, shares))
}
