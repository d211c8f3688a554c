//! Tells which suffix each marked row of the finished BWT is, without moving positions in every sweep.
//!
//! A column notes the rank among the marks at which it inserts each. The last column's ranks are final.
//! Those of the column before count only the marks that are then left, and so on back to the first.

use std::ops::Range;

use super::packed::ORIGIN;
use crate::base::cpu::Cpu;
use crate::suffix::STEP;

/// A stretch of a sweep has at most 2 to this power rows.
pub const STRETCH_BITS: u32 = STEP.ilog2() + 1;

/// The marks that one column inserted into a stretch of the BWT.
#[derive(Default)]
pub struct Marked {
    /// The ranks of all the stretch's marks.
    ranks: Range<usize>,
    /// A suffix's position, above its rank within the stretch.
    entries: Vec<usize>,
}

impl Marked {
    /// Notes the suffix that follows the symbol at `place` of the packed text.
    #[inline(always)]
    pub fn push(&mut self, rank: usize, place: usize) {
        self.entries.push((place + 1 - ORIGIN) << STRETCH_BITS | rank);
    }

    /// Ends a stretch that has `marks` in all.
    pub fn close(&mut self, marks: usize) {
        self.ranks = 0..marks;
        self.entries.shrink_to_fit();
    }

    #[inline(always)]
    fn count_below(&self, rank: usize) -> usize {
        self.entries.partition_point(|entry| self.ranks.start + entry % (1 << STRETCH_BITS) < rank)
    }
}

/// For each column, the stretches that gained marks, each with the number that those before it gained.
#[derive(Default)]
pub struct MarkLog(Vec<Vec<(usize, Marked)>>);

impl MarkLog {
    /// Adds a column, given all its stretches in order.
    pub fn push(&mut self, stretches: impl Iterator<Item = Marked>) {
        let (mut column, mut marks, mut gained) = (Vec::new(), 0, 0);
        for Marked { ranks, entries } in stretches {
            let (before, ranks) = (gained, marks..marks + ranks.len());
            (marks, gained) = (ranks.end, gained + entries.len());
            if !entries.is_empty() {
                column.push((before, Marked { ranks, entries }));
            }
        }
        if gained > 0 {
            self.0.push(column);
        }
    }

    /// Writes the positions of the marked rows from the one of rank `start` on.
    #[inline(always)]
    pub fn positions(&self, cpu: impl Cpu, mut start: usize, positions: &mut [usize]) {
        let (mut open, mut left) = (vec![u64::MAX; positions.len() / 64 + 1], positions.len());
        for column in self.0.iter().rev() {
            let first = column.partition_point(|(_, stretch)| stretch.ranks.start <= start).saturating_sub(1);
            let (end, mut word, mut bits, mut before) = (start + left, 0, open[0], start);
            for (_, stretch) in column[first..].iter().take_while(|(_, stretch)| stretch.ranks.start < end) {
                for entry in &stretch.entries[stretch.count_below(start)..stretch.count_below(end)] {
                    let rank = stretch.ranks.start + entry % (1 << STRETCH_BITS);
                    while rank >= before + bits.count_ones() as usize {
                        (word, before) = (word + 1, before + bits.count_ones() as usize);
                        bits = open[word];
                    }
                    let bit = cpu.select(bits, (rank - before) as u32) as usize;
                    open[word] ^= 1 << bit;
                    positions[64 * word + bit] = entry >> STRETCH_BITS;
                    left -= 1;
                }
            }
            start -= column[first].0 + column[first].1.count_below(start);
        }
    }
}
