//! Starts the BWT with the tails of long pieces.
//!
//! Every column sweeps the BWT so far, so a piece costs the square of its length. What lies beyond the
//! last column is therefore sorted by SA-IS. At worst, without a single cut, that is the whole text.

use super::SYMBOLS;
use super::marks::{MarkLog, Marked};
use super::packed::{self, MARK, PackedDna};
use super::pieces::Piece;
use super::sweep::Growing;
use crate::base::memory::{Buffer, prefetch};
use crate::suffix::{AHEAD, Position, STEP, Text, ones, suffix_array};
use crate::{Job, Result};

const MOST_COLUMNS: usize = 4096;
/// Sorting a symbol, with the memory that it takes, counts as much as sweeping this many.
const SWEEPS_A_SORT: i64 = 768;

/// The number of columns that costs least.
pub fn choose_columns<P: Position>(pieces: &[Piece<P>]) -> usize {
    let mut of_length = vec![0; MOST_COLUMNS + 1];
    pieces.iter().for_each(|piece| of_length[piece[1].to_usize().min(MOST_COLUMNS)] += 1);
    let mut beyond: i64 = pieces.iter().map(|piece| piece[1].to_usize() as i64).sum();
    let (mut reaching, mut cost) = (pieces.len() as i64, 0);
    let add_column = |columns: usize| {
        cost += beyond + pieces.len() as i64 - SWEEPS_A_SORT * reaching;
        beyond -= reaching;
        reaching -= of_length[columns];
        (cost, columns)
    };
    (1..=MOST_COLUMNS).map(add_column).min().map_or(1, |(_, columns)| columns)
}

/// How many symbols lie beyond `columns`, with an end marker for each piece that reaches so far.
pub fn len<P: Position>(pieces: &[Piece<P>], columns: usize) -> usize {
    pieces.iter().map(|piece| (piece[1].to_usize() + 1).saturating_sub(columns)).sum()
}

/// Sorts the pieces that reach `columns` symbols, without those symbols, and writes their BWT.
///
/// The rows of the whole tails still lack their symbols. They are left out of `bwt` and passed to
/// `start`, each with the start of its piece.
pub fn sort<P: Position>(
    text: &PackedDna,
    pieces: &[Piece<P>],
    columns: usize,
    bwt: &mut Growing,
    log: &mut MarkLog,
    mut start: impl FnMut(usize, usize),
    job: &Job,
) -> Result<()> {
    let long = || pieces.iter().map(|piece| piece.map(P::to_usize)).filter(|&[_, len]| len >= columns);
    let mut tails = Buffer::zeroed(len(pieces, columns))?;
    let (mut offsets, mut offset) = (Vec::new(), 0);
    for [start, len] in long() {
        offsets.push((offset, start));
        for (chunk, at) in
            tails[offset..offset + len - columns].chunks_mut(STEP).zip((start + columns..).step_by(STEP))
        {
            job.check()?;
            packed::unpack(text.words(), at, chunk);
        }
        offset += len - columns + 1;
    }
    let rows: Buffer<P> = suffix_array(&Text::collection(&tails, SYMBOLS, job)?, job)?;
    let tail_of = |at: usize| offsets[offsets.partition_point(|&(offset, _)| offset <= at) - 1];
    for (&(offset, start), [_, len]) in offsets.iter().zip(long()) {
        for at in (0..len - columns).step_by(64) {
            let marks = packed::window(text.words(), start + columns + at)[packed::MARKS];
            ones(marks, at)
                .take_while(|&at| at < len - columns)
                .for_each(|at| tails[offset + at] |= MARK as u8);
        }
    }

    let chunks = job.map(rows.chunks(STEP).zip((0..).step_by(STEP)), |(rows, first_row)| {
        let (mut codes, mut wholes) = (Vec::with_capacity(rows.len()), Vec::new());
        let (mut marked, mut marks) = (Marked::default(), 0);
        for (index, at) in rows.iter().map(|at| at.to_usize()).enumerate() {
            prefetch(&tails, rows.get(index + AHEAD).map_or(0, |later| later.to_usize().wrapping_sub(1)));
            let code = tails.get(at.wrapping_sub(1)).copied().unwrap_or(0);
            if code == 0 {
                wholes.push((first_row + index, tail_of(at).1));
                continue;
            }
            codes.push(code);
            if usize::from(code) >= MARK {
                let (offset, start) = tail_of(at);
                marked.push(marks, start + columns + at - 1 - offset);
                marks += 1;
            }
        }
        marked.close(marks);
        Ok((codes, wholes, marked))
    })?;
    drop((tails, rows));

    let mut stretches = Vec::new();
    for (codes, wholes, marked) in chunks {
        job.check()?;
        wholes.into_iter().for_each(|(row, piece)| start(row, piece));
        codes.chunks(64).for_each(|codes| bwt.append(packed::pack_marked(codes), codes.len()));
        stretches.push(marked);
    }
    log.push(stretches.into_iter());
    Ok(())
}
