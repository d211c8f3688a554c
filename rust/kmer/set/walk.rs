//! Reads the superstrings out of the BWT, a piece at a time, with many walks in flight.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::KmerSet;
use crate::base::lanes::LANES;
use crate::base::memory::{Buffer, prefetch};
use crate::bwt::{Bwt, END, Interleaving};
use crate::succinct::{BitVector, PackedInts};
use crate::{Error, Job, Result, with_cpu};

/// The letters between two landmarks: more than the longest k, and no multiple of a cache line.
pub const SPACING: usize = if cfg!(test) { 67 } else { 1000 };
const LEGS_A_PIECE: usize = if cfg!(test) { 2 } else { LANES };

/// The row of every suffix whose offset in its superstring is a multiple of [`SPACING`].
pub struct Landmarks {
    pub lengths: Vec<usize>,
    pub rows: PackedInts,
    /// For each superstring, the landmarks and the letters before it.
    before: Vec<(usize, usize)>,
}

/// The letters from one landmark to the next, which are walked backward.
struct Leg {
    start: usize,
    len: usize,
    from_row: usize,
    begins_string: bool,
}

impl Landmarks {
    pub fn new(lengths: Vec<usize>, rows: &[u64]) -> Self {
        Self::of_packed(lengths, PackedInts::from_values(rows))
    }

    pub fn of_packed(lengths: Vec<usize>, rows: PackedInts) -> Self {
        let add = |sums: &mut (usize, usize), len: &usize| {
            Some(std::mem::replace(sums, (sums.0 + len.div_ceil(SPACING), sums.1 + len)))
        };
        Self { before: lengths.iter().scan((0, 0), add).collect(), lengths, rows }
    }

    fn leg(&self, landmark: usize) -> Leg {
        let string = self.before.partition_point(|before| before.0 <= landmark) - 1;
        let offset = (landmark - self.before[string].0) * SPACING;
        let left = self.lengths[string] - offset;
        let from_row = if left <= SPACING { string } else { self.rows.get(landmark + 1) as usize };
        Leg {
            start: self.before[string].1 + offset,
            len: left.min(SPACING),
            from_row,
            begins_string: offset == 0,
        }
    }

    /// As [`rank::interleaving`](crate::bwt::merge::rank::interleaving) takes them.
    pub fn legs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows.len()).rev().map(|landmark| self.leg(landmark)).map(|leg| (leg.from_row, leg.len))
    }

    pub fn merge(first: &Self, second: &Self, order: &Interleaving) -> Self {
        let mut rows = Vec::new();
        for (side, is_second) in [(first, false), (second, true)] {
            let mut by_row: Vec<(u64, usize)> = side.rows.iter().zip(rows.len()..).collect();
            by_row.sort_unstable();
            rows.resize(rows.len() + by_row.len(), 0);
            let mut merged_row = order.merged_row(is_second);
            by_row.into_iter().for_each(|(row, number)| rows[number] = merged_row(row as usize) as u64);
        }
        Self::new([&first.lengths[..], &second.lengths].concat(), &rows)
    }
}

/// A stretch of the superstrings laid end to end.
pub struct Piece {
    pub start: usize,
    /// The row of each of its suffixes.
    pub rows: Vec<usize>,
    /// Its letters in upper case, and up to k - 1 more.
    pub letters: Vec<u8>,
}

impl Piece {
    /// The rows of the suffixes that start a whole window.
    pub fn windows(&self, k: usize) -> &[usize] {
        &self.rows[..self.rows.len().min((self.letters.len() + 1).saturating_sub(k))]
    }
}

impl KmerSet {
    /// The number of pieces that the superstrings are read in.
    pub(crate) fn pieces(&self) -> usize {
        self.body.landmarks.rows.len().div_ceil(LEGS_A_PIECE)
    }

    /// Fails unless the walks end at the landmarks, which opening a file does not check.
    pub(super) fn piece(&self, number: usize) -> Result<Piece> {
        let (bwt, firsts, landmarks) = (&self.body.bwt, self.body.firsts, &self.body.landmarks);
        let numbers = number * LEGS_A_PIECE..landmarks.rows.len().min((number + 1) * LEGS_A_PIECE + 1);
        let legs: Vec<Leg> = numbers.clone().map(|landmark| landmarks.leg(landmark)).collect();
        let (start, end_of) = (legs[0].start, |leg: &Leg| leg.start + leg.len - legs[0].start);
        let (own, all) = (end_of(&legs[legs.len().min(LEGS_A_PIECE) - 1]), end_of(&legs[legs.len() - 1]));
        let (mut rows, mut letters, mut is_sound) = (vec![0; all], vec![0; all], true);
        let mut walks: Vec<_> =
            legs.iter().map(|leg| (leg.from_row, leg.start - start..end_of(leg))).collect();
        with_cpu!(|cpu| {
            for _ in 0..legs.iter().map(|leg| leg.len).max().unwrap_or(0) {
                for (row, places) in &mut walks {
                    let Some(at) = places.next_back() else { continue };
                    let (symbol, rank) = bwt.symbol_rank(cpu, *row);
                    if symbol == END {
                        is_sound = false;
                        return;
                    }
                    *row = firsts[(symbol - 1) % 4] + rank;
                    bwt.prefetch(*row);
                    (rows[at], letters[at]) = (*row, b"ACGT"[(symbol - 1) % 4]);
                }
            }
            for (landmark, (leg, (row, _))) in numbers.zip(legs.iter().zip(&walks)) {
                is_sound &= *row as u64 == landmarks.rows.get(landmark);
                is_sound &= (bwt.symbol_rank(cpu, *row).0 == END) == leg.begins_string;
            }
        });
        if !is_sound {
            return Err(Error::Format(format!("{}: its BWT is damaged; copy or build it again", self.file)));
        }
        rows.truncate(own);
        letters.truncate(own + self.k - 1);
        Ok(Piece { start, rows, letters })
    }
}

/// A bit for each row of a set, which threads set side by side.
pub struct RowBits<'a>(&'a [AtomicU64]);

type Marker<'a> = dyn Fn(&Piece, &RowBits<'_>, &RowBits<'_>) -> Result<()> + Sync + 'a;

impl RowBits<'_> {
    pub fn set(&self, rows: impl Iterator<Item = usize>) {
        let rows: Vec<usize> = rows.collect();
        for (at, &row) in rows.iter().enumerate() {
            prefetch(self.0, rows.get(at + 16).map_or(0, |ahead| ahead / 64));
            self.0[row / 64].fetch_or(1 << (row % 64), Relaxed);
        }
    }

    /// The rows of `walked` and of `other` that `mark` sets for the pieces of `walked`.
    pub fn collect(
        walked: &KmerSet,
        other: &KmerSet,
        job: &Job,
        mark: &Marker<'_>,
    ) -> Result<(BitVector, BitVector)> {
        let (own_rows, other_rows) = (walked.body.bwt.rows(), other.body.bwt.rows());
        let (mut own, mut others) =
            (Buffer::zeroed(own_rows.div_ceil(64))?, Buffer::zeroed(other_rows.div_ceil(64))?);
        let bits = (RowBits(own.as_atomic()), RowBits(others.as_atomic()));
        job.plan(walked.letters() as u64);
        job.map(0..walked.pieces(), |number| {
            let piece = walked.piece(number)?;
            mark(&piece, &bits.0, &bits.1)?;
            job.advance(piece.rows.len() as u64)
        })?;
        Ok((BitVector::from_words(own.into(), own_rows), BitVector::from_words(others.into(), other_rows)))
    }
}
