//! Searches and walks on a wavelet tree of labels, many at a time.

use std::ops::Range;

use super::lists::ITEMS_A_TASK;
use super::{ABSENT, endless};
use crate::base::cpu::low_bits;
use crate::base::memory::prefetch;
use crate::succinct::{BATCH, WaveletTree, lanes};
use crate::{Job, Result, with_cpu};

/// The low bits of a sort key, which number the words of a task.
const NUMBER_BITS: usize = 16;
const LONGEST_WAIT: usize = if cfg!(test) { 3 } else { 63 };

/// The rows of a circular BWT that start with `symbols`.
pub fn search(bwt: &WaveletTree, symbols: &[u8], job: &Job) -> Result<Range<usize>> {
    let mut rows = 0..bwt.len();
    with_cpu!(|_| {
        for &symbol in symbols.iter().rev() {
            job.check()?;
            rows = bwt.place(symbol, rows.start)..bwt.place(symbol, rows.end);
            if rows.is_empty() {
                break;
            }
        }
        Ok(rows.clone())
    })
}

/// Turns the places that the ranges under the ones of a mask have reached into the ranges to go on from.
pub type Onward<'a> = &'a (dyn Fn(&mut [[usize; 2]; BATCH], u64) + Sync);

/// How words are looked up: `start` is narrowed by each label and then by 0, whose place is the word's id.
pub struct Descent<'a> {
    pub labels: &'a WaveletTree,
    pub start: Range<usize>,
    /// Whether a word is read from its end.
    pub backwards: bool,
    pub onward: Onward<'a>,
}

impl Descent<'_> {
    pub fn look_up(&self, words: &[&[u8]], ids: &mut [u64], job: &Job) -> Result<()> {
        let share = words.len().div_ceil(job.threads()).clamp(ITEMS_A_TASK, 1 << NUMBER_BITS);
        job.map(words.chunks(share).zip(ids.chunks_mut(share)), |(words, ids)| {
            // Sorted by their first labels, neighbours share steps and cache lines.
            let mut keys = Vec::with_capacity(words.len());
            for (number, word) in words.iter().enumerate() {
                let mut key = 0;
                for depth in 0..(64 - NUMBER_BITS) / 8 {
                    key = key << 8 | usize::from(self.label(word, depth));
                }
                keys.push(key << NUMBER_BITS | number);
            }
            keys.sort_unstable();
            let (mut batch, mut found) = ([&[][..]; BATCH], [0; BATCH]);
            for keys in keys.chunks(BATCH) {
                for (lane, key) in keys.iter().enumerate() {
                    batch[lane] = words[key % (1 << NUMBER_BITS)];
                    prefetch(batch[lane], 0);
                }
                self.look_up_batch(&batch[..keys.len()], &mut found, job)?;
                for (lane, key) in keys.iter().enumerate() {
                    ids[key % (1 << NUMBER_BITS)] = found[lane];
                }
            }
            Ok(())
        })?;
        Ok(())
    }

    fn look_up_batch(&self, words: &[&[u8]], ids: &mut [u64; BATCH], job: &Job) -> Result<()> {
        // A word waits out the steps that it shares with the one before.
        let mut joining = [0; LONGEST_WAIT + 1];
        joining[0] = 1;
        for lane in 1..words.len() {
            let (before, word, mut shared) = (words[lane - 1], words[lane], 0);
            let most = LONGEST_WAIT.min(before.len()).min(word.len());
            while shared < most && self.label(before, shared) == self.label(word, shared) {
                shared += 1;
            }
            joining[shared] |= 1 << lane;
        }
        let (mut ranges, mut symbols) = ([[self.start.start, self.start.end]; BATCH], [0; BATCH]);
        let (mut live, mut started, mut depth) = (joining[0], joining[0], 0);
        ids.fill(ABSENT);
        while live != 0 {
            job.check()?;
            let mut ending = 0;
            for lane in lanes(live) {
                symbols[lane] = self.label(words[lane], depth);
                ending |= u64::from(symbols[lane] == 0) << lane;
            }
            let found = self.labels.narrow_each(&mut ranges, &symbols, live);
            for lane in lanes(found & ending) {
                ids[lane] = ranges[lane][0] as u64;
            }
            (live, depth) = (found & !ending, depth + 1);
            (self.onward)(&mut ranges, live);
            for lane in lanes(joining.get(depth).copied().unwrap_or(0)) {
                let leader = (started & low_bits(lane as u32)).ilog2() as usize;
                ranges[lane] = ranges[leader];
                (live, started) = (live | (live >> leader & 1) << lane, started | 1 << lane);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn label(&self, word: &[u8], depth: usize) -> u8 {
        let at = if self.backwards { word.len().wrapping_sub(depth + 1) } else { depth };
        word.get(at).map_or(0, |&byte| super::label(byte))
    }
}

/// Steps backwards from up to [`BATCH`] rows, for as long as `goes_on(lane, symbol passed, row reached)`.
pub fn walk(
    bwt: &WaveletTree,
    starts: &[usize],
    job: &Job,
    mut goes_on: impl FnMut(usize, u8, usize) -> bool,
) -> Result<()> {
    let (mut rows, mut live) = ([0; BATCH], low_bits(starts.len() as u32));
    rows[..starts.len()].copy_from_slice(starts);
    for _ in 0..=bwt.len() {
        if live == 0 {
            return Ok(());
        }
        job.check()?;
        let symbols = bwt.step_each(&mut rows, live);
        for lane in lanes(live) {
            live ^= u64::from(!goes_on(lane, symbols[lane], rows[lane])) << lane;
        }
    }
    Err(endless())
}

/// The strings that have a row among `rows`, in order and once each.
///
/// `owner(symbol passed, row reached)` knows the string at some rows of each. A walk that comes to another
/// of the `rows` leaves the rest to that one, so no row is passed twice.
pub fn owners(
    bwt: &WaveletTree,
    rows: Range<usize>,
    job: &Job,
    owner: &(dyn Fn(u8, usize) -> Option<usize> + Sync),
) -> Result<Vec<usize>> {
    let parts = job.map(rows.clone().step_by(ITEMS_A_TASK), |first| {
        let (starts, mut found) = (Vec::from_iter(first..rows.end.min(first + ITEMS_A_TASK)), Vec::new());
        for starts in starts.chunks(BATCH) {
            walk(bwt, starts, job, |_, symbol, row| {
                let known = owner(symbol, row);
                found.extend(known);
                known.is_none() && !rows.contains(&row)
            })?;
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    })?;
    let mut found = parts.concat();
    found.sort_unstable();
    found.dedup();
    Ok(found)
}
