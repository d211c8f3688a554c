//! Reduces strings to their distinct roots, and sorts the rotations of those.

use super::entries::{Entries, EntriesBuilder, Entry};
use super::{Circular, SAMPLE_RATE, pack};
use crate::base::memory::{Buffer, prefetch};
use crate::bwt::circular::{MOST_SYMBOLS, before, lyndon_root, sort_rotations};
use crate::io::sequences::{Alphabet, Batch};
use crate::succinct::{BitVector, WaveletTree, bits};
use crate::suffix::{AHEAD, STEP};
use crate::words::{Words, lists};
use crate::{Error, Job, Result};

/// The root of `string` in two pieces, and the entry that makes the string from it.
pub fn reduce<'a>(name: &'a [u8], string: &'a [u8]) -> ([&'a [u8]; 2], Entry<'a>) {
    let (start, length) = lyndon_root(string);
    let power = string.len().checked_div(length).unwrap_or(0);
    ([&string[start..length], &string[..start]], Entry { start: start as u32, power: power as u32, name })
}

impl Circular {
    /// The records have names if there is an `alphabet`, to which they are folded already.
    pub fn build(records: Batch, alphabet: Option<Alphabet>, job: &Job) -> Result<Self> {
        let (text, lengths, entries) = distinct_roots(records, alphabet.is_some(), job)?;
        let words = || Buffer::zeroed(text.len() / 64 + 1);
        let (mut starts, mut marks, mut start) = (words()?, words()?, 0);
        for length in lengths.iter().map(|&length| length as usize) {
            bits::set(&mut starts, start);
            (start..start + length).step_by(SAMPLE_RATE).for_each(|at| bits::set(&mut marks, at));
            start += length;
        }
        bits::set(&mut starts, start);
        let starts = BitVector::from_words(starts.into(), start + 1);
        let rotations = sort_rotations(&text, starts.words(), job)?;

        let (mut labels, mut sampled) = (Buffer::zeroed(text.len())?, words()?);
        let pieces = rotations.chunks(STEP).zip(labels.chunks_mut(STEP)).zip(sampled.chunks_mut(STEP / 64));
        job.map(pieces, |((rotations, labels), sampled)| {
            let (starts, marks) = (starts.words(), &marks[..]);
            for (row, at) in rotations.iter().map(|&at| at as usize).enumerate() {
                prefetch(&text, rotations.get(row + AHEAD).map_or(0, |&later| later as usize));
                labels[row] = text[before(starts, at)];
                sampled[row / 64] |= u64::from(bits::get(marks, at)) << (row % 64);
            }
            Ok(())
        })?;
        drop(text);
        let samples = || bits::ones(&sampled).map(|row| rotations[row] as usize);
        let heads = samples().map(|at| starts.get(at)).collect();
        let owners: Vec<_> =
            samples().filter(|&at| !starts.get(at)).map(|at| starts.rank1(at) as u32 - 1).collect();
        drop(rotations);
        Ok(Self {
            alphabet,
            bwt: WaveletTree::from_symbols(&labels, job)?,
            sampled: BitVector::from_words(sampled.into(), labels.len()),
            heads,
            owners: pack(&owners)?,
            lengths: pack(&lengths)?,
            entries,
        })
    }
}

/// The roots in order and end to end, their lengths, and the entries. Lyndon words are in the same order
/// whether or not they are repeated for ever.
fn distinct_roots(records: Batch, are_named: bool, job: &Job) -> Result<(Vec<u8>, Vec<u32>, Entries)> {
    let (mut roots, mut shapes) = (Words::default(), Vec::with_capacity(records.len()));
    for (name, string) in records.iter() {
        job.check()?;
        if string.len() > MOST_SYMBOLS {
            return Err(Error::Argument(format!("a circular sequence has at most {MOST_SYMBOLS} letters")));
        }
        let (root, entry) = reduce(name, string);
        lists::push(&mut roots, root)?;
        shapes.push((entry.start, entry.power));
    }
    let (mut text, mut lengths) = (Vec::with_capacity(roots.symbols().len()), Vec::new());
    let (mut entries, mut group) = (EntriesBuilder::new(are_named), Vec::new());
    let mut before = &[][..];
    for (number, _, root) in lists::sorted(&roots, job)? {
        job.check()?;
        if root != std::mem::replace(&mut before, root) {
            entries.add(&mut group, !lengths.is_empty());
            text.extend_from_slice(root);
            lengths.push(root.len() as u32);
        }
        let (start, power) = shapes[number];
        group.push(Entry { start, power, name: records.name(number) });
    }
    entries.add(&mut group, !lengths.is_empty());
    Ok((text, lengths, entries.finish()?))
}
