//! Orders the suffixes of a block that fall between the same two rows of the BWT so far.
//!
//! Most ties end within a few symbols. The rest are repeats that only the block holds, and SA-IS on just
//! those places keeps them linear however long they are.

use std::ops::Range;

use super::block::{Block, Fields};
use crate::base::memory::{Buffer, prefetch};
use crate::bwt::Code;
use crate::succinct::BitVector;
use crate::succinct::bits::{self, ones};
use crate::suffix::sort_suffixes;
use crate::{Job, Result, with_cpu};

/// How many symbols are compared before a tie is left to SA-IS.
pub(super) const LOOKAHEAD: usize = 32;
const PIECE: usize = if cfg!(test) { 50 } else { 1 << 16 };
/// Larger groups are runs or tandem repeats, which comparing would not split.
const MOST_COMPARED: usize = if cfg!(test) { 20 } else { 1 << 12 };

/// Puts entries of equal key in suffix order. `next_key` is that of the suffix just after the block.
pub(super) fn resolve<S: Code>(
    block: &Block<S>,
    sorted: &mut [u64],
    next_key: u64,
    spare: &mut [u64],
    job: &Job,
) -> Result<()> {
    let (text, fields) = (block.text(), block.fields());
    // End markers have key 0, and are in order already.
    let mut start = sorted.partition_point(|&entry| fields.key(entry) == 0);
    let (mut pieces, mut rest) = (Vec::new(), &mut sorted[start..]);
    while let Some(&last) = rest.get(PIECE).or(rest.last()) {
        let len = rest.partition_point(|&entry| fields.key(entry) <= fields.key(last));
        pieces.push((start, rest.split_off_mut(..len).expect("the length is within the rest")));
        start += len;
    }
    let tied =
        job.map(pieces, |(start, piece)| Ok(with_cpu!(|_| compare_groups(text, piece, start, fields))))?;
    if tied.iter().all(Vec::is_empty) {
        return Ok(());
    }
    sort_repeats(block, sorted, &tied, next_key, bytemuck::cast_slice_mut(spare), job)
}

/// The top bit of the lowest byte that is zero, and perhaps of later ones.
#[inline(always)]
fn end_markers(symbols: u128) -> u128 {
    const EACH_BYTE: u128 = u128::MAX / 255;
    symbols.wrapping_sub(EACH_BYTE) & !symbols & (0x80 * EACH_BYTE)
}

/// The next symbols up to the first end marker, as numbers that sort alike, and whether there was one.
#[inline(always)]
fn prefix(text: &[u8], place: usize) -> ([u128; 2], bool) {
    let halves: [u128; 2] = bytemuck::pod_read_unaligned(&text[place..][..LOOKAHEAD]);
    let [first, second] = halves.map(end_markers);
    let cut = |half: u128, zeros: u128| (half & (zeros ^ zeros.wrapping_sub(1))).swap_bytes();
    ([cut(halves[0], first), if first == 0 { cut(halves[1], second) } else { 0 }], first | second != 0)
}

/// Whether the suffix at `earlier` sorts before the one at `later`, if their next symbols tell.
#[inline(always)]
fn is_before(text: &[u8], earlier: usize, later: usize) -> Option<bool> {
    let [a, b] = [earlier, later]
        .map(|place| text[place..].first_chunk::<LOOKAHEAD>().expect("the text has a lookahead"));
    let half = |symbols: &[u8; LOOKAHEAD], at: usize| u128::from_le_bytes(symbols.as_chunks().0[at]);
    let stop =
        |at: usize| ((half(a, at) ^ half(b, at)) | end_markers(half(a, at))).trailing_zeros() as usize / 8;
    let at = std::hint::select_unpredictable(stop(0) < 16, stop(0), 16 + stop(1));
    Some(a.get(at)? <= b.get(at)?)
}

/// Sorts each group of equal keys by its next symbols, and lists the groups that are still tied.
#[inline(always)]
fn compare_groups<S: Code>(text: &[S], piece: &mut [u64], offset: usize, fields: Fields) -> Vec<Range<u32>> {
    let place_of = |entry: u64| fields.place(entry);
    let mut repeats = vec![0u64; piece.len().div_ceil(64)];
    for (word, first) in repeats.iter_mut().zip((0..).step_by(64)) {
        let pairs = piece[first..piece.len().min(first + 65)].windows(2).enumerate();
        *word =
            pairs.fold(0, |word, (bit, pair)| word | u64::from(fields.key(pair[0] ^ pair[1]) == 0) << bit);
    }
    let mut groups: Vec<Range<usize>> = Vec::new();
    for at in ones(&repeats) {
        match groups.last_mut() {
            Some(group) if group.end == at + 1 => group.end += 1,
            _ => groups.push(at..at + 2),
        }
    }

    let (mut tied, mut keyed) = (Vec::new(), Vec::new());
    let mut leave_tied =
        |start: usize, len: usize| tied.push((offset + start) as u32..(offset + start + len) as u32);
    for (number, group) in groups.iter().enumerate() {
        if let Some(soon) = groups.get(number + 8) {
            piece[soon.start..][..2]
                .iter()
                .for_each(|&entry| prefetch(text, place_of(entry) + LOOKAHEAD / 2));
        }
        // Wide symbols are a large alphabet, whose ties are nearly all repeats.
        if size_of::<S>() > 1 || group.len() > MOST_COMPARED {
            leave_tied(group.start, group.len());
            continue;
        }
        let bytes: &[u8] = bytemuck::cast_slice(text);
        if let [first, second] = &mut piece[group.clone()] {
            match is_before(bytes, place_of(*first), place_of(*second)) {
                Some(before) => {
                    (*first, *second) = if before { (*first, *second) } else { (*second, *first) }
                }
                None => leave_tied(group.start, 2),
            }
            continue;
        }
        keyed.clear();
        keyed.extend(piece[group.clone()].iter().map(|&entry| (prefix(bytes, place_of(entry)), entry)));
        keyed.sort_unstable();
        let mut at = group.start;
        // Suffixes that agree up to their end markers sort by place, as they now are.
        for same in keyed.chunk_by(|(a, _), (b, _)| a == b && !a.1) {
            if same.len() > 1 {
                leave_tied(at, same.len());
            }
            for &(_, entry) in same {
                piece[at] = entry;
                at += 1;
            }
        }
    }
    tied
}

/// Sorts the `tied` groups as suffixes of a short text: the rank of each tied place and of the place after it.
fn sort_repeats<S: Code>(
    block: &Block<S>,
    sorted: &mut [u64],
    tied: &[Vec<Range<u32>>],
    next_key: u64,
    spare: &mut [u32],
    job: &Job,
) -> Result<()> {
    let (len, fields, entries) = (sorted.len(), block.fields(), block.entries());
    let place_of = |entry: u64| fields.place(entry);
    let groups = || tied.iter().flatten().map(|group| group.start as usize..group.end as usize);
    let mut words = vec![0u64; (len + 1).div_ceil(64)];
    for place in groups().flat_map(|group| &sorted[group]).map(|&entry| place_of(entry)) {
        words[place / 64] |= 1 << (place % 64);
        words[(place + 1) / 64] |= 1 << ((place + 1) % 64);
    }
    let kept = BitVector::from_words(words.into(), len + 1);
    // Each kept row, with its place among those kept.
    let rows = job.map(sorted.chunks(PIECE).enumerate(), |(piece, entries)| {
        Ok(with_cpu!(|_| {
            let (mut rows, words, fields) = (Vec::new(), kept.words(), fields);
            for (word, entries) in entries.chunks(64).enumerate() {
                let mut are_kept = 0;
                for &entry in entries.iter().rev() {
                    are_kept = 2 * are_kept + u64::from(bits::get(words, fields.place(entry)));
                }
                for bit in ones(&[are_kept]) {
                    rows.push((
                        (piece * PIECE + 64 * word + bit) as u32,
                        kept.rank1(fields.place(entries[bit])) as u32,
                    ));
                }
            }
            rows
        }))
    })?;

    // The suffix after the block has no entry, but it has a place among their names.
    let next_row = sorted.partition_point(|&entry| fields.key(entry) <= next_key);
    let (text, mut names, mut groups) = (&mut spare[..kept.count_ones()], 0, groups().peekable());
    let mut next_is_unnamed = kept.get(len);
    for &(row, nth) in rows.iter().flatten() {
        let row = row as usize;
        if next_is_unnamed && row >= next_row {
            text[text.len() - 1] = names;
            (names, next_is_unnamed) = (names + 1, false);
        }
        while groups.next_if(|group| group.end <= row).is_some() {}
        names += u32::from(groups.peek().is_none_or(|group| group.start >= row));
        text[nth as usize] = names - 1;
    }
    if next_is_unnamed {
        text[text.len() - 1] = names;
        names += 1;
    }

    let mut suffixes = Buffer::<u32>::zeroed(text.len())?;
    sort_suffixes(text, names as usize, &mut suffixes, job)?;
    let places = text;
    places.iter_mut().zip(ones(kept.words())).for_each(|(slot, place)| *slot = place as u32);
    let mut suffixes = &mut suffixes[..];
    if kept.get(len) {
        let next = suffixes.iter().position(|&nth| nth as usize + 1 == places.len()).expect("it was sorted");
        suffixes.copy_within(next + 1.., next);
    }
    let shares =
        rows.iter().map(|rows| (rows, &*suffixes.split_off_mut(..rows.len()).expect("a suffix a row")));
    job.map(sorted.chunks_mut(PIECE).zip(shares), |(piece, (rows, suffixes))| {
        for (&(row, _), &nth) in rows.iter().zip(suffixes) {
            let entry = &mut piece[row as usize % PIECE];
            *entry = entries.make(fields.key(*entry), places[nth as usize] as usize);
        }
        Ok(())
    })
    .map(drop)
}
