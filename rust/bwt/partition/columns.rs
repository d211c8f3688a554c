//! Builds the multi-string BWT of the pieces a column at a time, from the last to the first (BCR).
//!
//! Each piece that reaches the column has a cursor: the row of what has been inserted of it, where its
//! next symbol belongs. Cursors are kept in the order of their rows, so a column is one sweep. The rank
//! of the inserted symbol gives the next row, and dealing the cursors out by symbol keeps them in order.

use super::cursor::{Cursor, FETCHED};
use super::insert::{Swept, ones_below};
use super::marks::MarkLog;
use super::packed::PackedDna;
use super::pieces::Piece;
use super::sweep::Growing;
use super::{SYMBOLS, tails};
use crate::base::memory::{Buffer, in_groups};
use crate::suffix::Position;
use crate::{Job, Result, with_cpu};

/// The BWT of the pieces, without the rows of the whole pieces. It starts with their end markers' rows.
///
/// Advances `job` by one unit a symbol of the text.
pub fn insert_all<P: Position>(
    text: PackedDna,
    pieces: Buffer<Piece<P>>,
    columns: usize,
    job: &Job,
) -> Result<(Growing, MarkLog)> {
    let total: usize = pieces.iter().map(|piece| piece[1].to_usize()).sum();
    let mut bwt = Growing::new(total, pieces.len(), job)?;
    let (mut cursors, mut moved) =
        (Buffer::<Cursor<P>>::zeroed(pieces.len())?, Buffer::zeroed(pieces.len())?);
    let (mut active, mut log) = (0, MarkLog::default());
    let start = |row, start| {
        cursors[active] = Cursor::new(row, start);
        active += 1;
    };
    let ((), mut waiting) = job.join(
        || tails::sort(&text, &pieces, columns, &mut bwt, &mut log, start, job),
        || Waiting::new(&pieces, columns, job),
    )?;
    drop(pieces);
    job.advance((text.len() + bwt.len - total) as u64)?;

    let mut unfetched = active;
    let mut all_columns = || {
        for column in (0..columns).rev() {
            let due = if column % FETCHED == FETCHED - 1 { active } else { unfetched };
            let stretches = bwt.sweep(&mut cursors[..active], (text.words(), due), column, job)?;
            job.advance(active as u64)?;
            if column > 0 {
                // The rows of end markers come before all others.
                let (joining, staying) = moved.split_at_mut(waiting.count(column));
                unfetched = joining.len();
                job.join(
                    || {
                        waiting.join(column, joining);
                        Ok(())
                    },
                    || deal(&cursors[..active], &stretches, column, active + unfetched, staying, job),
                )?;
                std::mem::swap(&mut cursors, &mut moved);
                active += unfetched;
            }
            log.push(stretches.into_iter().map(|stretch| stretch.marked));
        }
        Ok(())
    };
    // Entering the pool once spares waking it for each column.
    if job.threads() > 1 { job.install(all_columns) } else { all_columns() }?;
    Ok((bwt, log))
}

/// Moves each cursor to the row of the suffix that its symbol starts, after the rows of `markers`.
fn deal<P: Position>(
    mut cursors: &[Cursor<P>],
    stretches: &[Swept],
    column: usize,
    markers: usize,
    mut moved: &mut [Cursor<P>],
    job: &Job,
) -> Result<()> {
    let task = |stretch: &Swept| {
        let own = cursors.split_off(..stretch.inserted.iter().sum::<usize>()).expect("they were counted");
        (own, <[(usize, std::slice::IterMut<Cursor<P>>); 8]>::default())
    };
    let mut tasks: Vec<_> = stretches.iter().map(task).collect();
    let mut row = markers;
    for symbol in 1..SYMBOLS {
        for (stretch, (_, targets)) in stretches.iter().zip(&mut tasks) {
            let slots = moved.split_off_mut(..stretch.inserted[symbol]).expect("they were counted");
            targets[symbol] = (row, slots.iter_mut());
            row += stretch.all[symbol];
        }
    }
    job.map(tasks, |(cursors, targets)| {
        with_cpu!(|_| {
            let (mut targets, column) = (targets, column);
            in_groups(
                cursors,
                |cursor| {
                    let (first_row, slots) = &mut targets[cursor.symbol(column)];
                    (slots.next().expect("the cursor was counted"), *first_row, cursor)
                },
                |(slot, first_row, cursor)| {
                    *slot = *cursor;
                    slot.set_row(first_row + cursor.row());
                },
            )
        });
        Ok(())
    })
    .map(drop)
}

/// The pieces that are shorter than the current column.
struct Waiting<P> {
    /// The number and the start of each piece, by length and then by number.
    by_length: Buffer<[P; 2]>,
    /// Where the pieces of each length end.
    ends: Vec<usize>,
    /// A bit for each piece, set once it has joined.
    joined: Vec<u64>,
}

impl<P: Position> Waiting<P> {
    fn new(pieces: &[Piece<P>], columns: usize, job: &Job) -> Result<Self> {
        let (mut ends, mut joined) = (vec![0; columns + 1], vec![0; pieces.len().div_ceil(64)]);
        pieces.iter().for_each(|piece| ends[piece[1].to_usize().min(columns)] += 1);
        let mut total = 0;
        ends.iter_mut().for_each(|end| total += std::mem::replace(end, total));
        let mut by_length = Buffer::zeroed(pieces.len())?;
        for (number, &[start, len]) in pieces.iter().enumerate() {
            job.check()?;
            let end = &mut ends[len.to_usize().min(columns)];
            by_length[*end] = [P::from_usize(number), start];
            *end += 1;
            joined[number / 64] |= u64::from(len.to_usize() >= columns) << (number % 64);
        }
        Ok(Self { by_length, ends, joined })
    }

    /// The number of pieces of `len` symbols.
    fn count(&self, len: usize) -> usize {
        self.ends[len] - self.ends[len - 1]
    }

    /// Starts a cursor for each of those at the row of its end marker.
    fn join(&mut self, len: usize, cursors: &mut [Cursor<P>]) {
        let (pieces, joined) = (&self.by_length[self.ends[len - 1]..self.ends[len]], &mut self.joined[..]);
        let (mut word, mut before) = (0, 0);
        with_cpu!(|_| for (&[number, start], cursor) in pieces.iter().zip(cursors) {
            let number = number.to_usize();
            while word < number / 64 {
                before += joined[word].count_ones() as usize;
                word += 1;
            }
            let row = before + ones_below(joined[word], number);
            joined[word] |= 1 << (number % 64);
            *cursor = Cursor::new(row, start.to_usize());
        });
    }
}
