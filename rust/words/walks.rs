//! Searches and walks on a wavelet tree of labels, many at a time.

use std::ops::Range;

use super::lists::ITEMS_A_TASK;
use super::{ABSENT, endless};
use crate::base::cpu::low_bits;
use crate::succinct::{BATCH, WaveletTree, lanes};
use crate::{Job, Result, with_cpu};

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
        job.map(words.chunks(ITEMS_A_TASK).zip(ids.chunks_mut(ITEMS_A_TASK)), |(words, ids)| {
            let mut batches = words.chunks(BATCH).zip(ids.chunks_mut(BATCH));
            batches.try_for_each(|(words, ids)| self.look_up_batch(words, ids, job))
        })?;
        Ok(())
    }

    fn look_up_batch(&self, words: &[&[u8]], ids: &mut [u64], job: &Job) -> Result<()> {
        // A word waits out the steps that it shares with the one before, which in a sorted list are most.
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
