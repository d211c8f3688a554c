//! The BWT so far, and one column's sweep over it.
//!
//! The rows lie at one end of a buffer that is a little longer than they will be, and a sweep moves them to
//! the other end. It goes in waves that are shorter than that gap, so none writes where it has yet to read.

use super::cursor::{Cursor, fetch};
use super::insert::{self, Swept};
use super::marks::STRETCH_BITS;
use super::packed::Word;
use super::tile::TILE;
use crate::base::memory::Buffer;
use crate::suffix::{Position, STEP};
use crate::{Job, Result, with_cpu};

/// The fewest and the most words of a task.
const STRETCHES: [usize; 2] = [STEP / 256, (1 << STRETCH_BITS) / 64];
/// A window reads the word after its own, which may follow the last row.
const SPARE: usize = 2;

pub struct Growing {
    buffer: Buffer<Word>,
    /// Where the rows start: 0, or after the gap.
    start: usize,
    gap: usize,
    wave: usize,
    pub len: usize,
}

impl Growing {
    /// Room for `total` rows, of which a column adds at most `pieces`.
    pub fn new(total: usize, pieces: usize, job: &Job) -> Result<Self> {
        let wave =
            (8 * job.threads() * STRETCHES[1]).min((total / 64 / 4 + 1).next_multiple_of(STRETCHES[1]));
        let gap = wave + pieces.div_ceil(64) + SPARE;
        Ok(Self { buffer: Buffer::zeroed(total.div_ceil(64) + gap + SPARE)?, start: 0, gap, wave, len: 0 })
    }

    /// The rows, and then zeros for a window from any of them.
    #[inline(always)]
    pub fn words(&self) -> &[Word] {
        &self.buffer[self.start..][..self.len.div_ceil(64) + SPARE]
    }

    /// Adds `count` rows, given with zeros after them. Only before the first sweep.
    pub fn append(&mut self, word: Word, count: usize) {
        super::packed::append(&mut self.buffer, self.len, word);
        self.len += count;
    }

    /// Inserts one column, in stretches. Leaves in each cursor the rank of its symbol within its stretch.
    ///
    /// The first `unfetched` cursors lack their symbols of `text`.
    pub fn sweep<P: Position>(
        &mut self,
        cursors: &mut [Cursor<P>],
        (text, unfetched): (&[Word], usize),
        column: usize,
        job: &Job,
    ) -> Result<Vec<Swept>> {
        self.len += cursors.len();
        let (words, target) = (self.len.div_ceil(64), self.gap - self.start);
        let cursors_before = |word: usize| (word, cursors.partition_point(|cursor| cursor.row() < 64 * word));
        let bounds: Vec<_> = (0..words + self.wave).step_by(self.wave).map(cursors_before).collect();
        let mut waves = Vec::new();
        for nth in 1..bounds.len() {
            let nth = if target == 0 { nth } else { bounds.len() - nth };
            let (first, mut before) = bounds[nth - 1];
            let len = self.wave.min(words - first);
            let (old, skipped, new) = if target == 0 {
                let (new, old) = self.buffer.split_at_mut(first + len);
                (&*old, first + len, &mut new[first..])
            } else {
                let (old, new) = self.buffer.split_at_mut(target + first);
                (&*old, 0, &mut new[..len])
            };
            let stretch =
                len.div_ceil(8 * job.threads()).next_multiple_of(TILE).clamp(STRETCHES[0], STRETCHES[1]);
            let mut rest = &mut cursors[before..bounds[nth].1];
            let tasks =
                new.chunks_mut(stretch).zip((64 * first..).step_by(64 * stretch)).map(|(new, first_row)| {
                    let count = rest.partition_point(|cursor| cursor.row() < first_row + 64 * new.len());
                    before += count;
                    (new, first_row, before - count, rest.split_off_mut(..count).expect("they were counted"))
                });
            let start = self.start;
            waves.push(job.map(tasks, |(new, first_row, before, cursors)| {
                let unfetched = unfetched.saturating_sub(before).min(cursors.len());
                let old_row = 64 * start + first_row - before - 64 * skipped;
                Ok(with_cpu!(|cpu| {
                    fetch(text, &mut cursors[..unfetched], column);
                    insert::merge(cpu, (old, old_row), (new, first_row), cursors, column)
                }))
            })?);
        }
        if target > 0 {
            waves.reverse();
        }
        self.start = target;
        self.buffer[target + words..][..SPARE].fill([0; 4]);
        Ok(waves.into_iter().flatten().collect())
    }
}
