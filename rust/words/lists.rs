//! Sorts and gathers lists of words.

use super::Words;
use crate::base::memory::{prefetch, reserve};
use crate::strings::sort;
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

/// The words in the order of their bytes, each after its number and the bytes that it shares with the last.
pub fn sorted<'a>(words: &'a Words, job: &Job) -> Result<impl Iterator<Item = (usize, usize, &'a [u8])>> {
    let entries = sort(words.len(), |number| words.sequence(number), job)?;
    Ok((0..words.len()).map(move |rank| {
        prefetch(words.ends(), entries.get(rank + 16).map_or(0, |later| later[1]));
        let [shared, number] = entries[rank];
        (number, shared, words.sequence(number))
    }))
}

/// The labels of the distinct words in order, each word followed by 0, and how many labels each word shares
/// with the one before.
pub fn distinct_labels(words: Words, job: &Job) -> Result<(Vec<u8>, Vec<usize>)> {
    let (mut labels, mut shares) = (Vec::new(), Vec::new());
    reserve(&mut labels, words.symbols().len() + words.len())?;
    reserve(&mut shares, words.len())?;
    for (_, shared, word) in sorted(&words, job)? {
        job.check()?;
        if shares.is_empty() || shared < word.len() {
            shares.push(shared);
            labels.extend(word.iter().copied().map(super::label).chain([0]));
        }
    }
    Ok((labels, shares))
}
