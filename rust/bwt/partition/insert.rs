//! Merges a column of symbols into a stretch of the BWT and ranks them, without a branch a symbol.

use super::cursor::Cursor;
use super::marks::Marked;
use super::packed::{MARKS, Word};
use super::tile::{self, Bases, Counted, Counts, TILE};
use super::{N, SYMBOLS};
use crate::base::cpu::{Cpu, low_bits};
use crate::base::memory::prefetch;
use crate::suffix::{Position, ones};

/// What a stretch of the BWT holds after a sweep.
#[derive(Default)]
pub struct Swept {
    /// How often each base occurs.
    pub all: [usize; SYMBOLS],
    /// The same among the symbols just inserted.
    pub inserted: [usize; SYMBOLS],
    pub marked: Marked,
}

/// Fills `new`, which starts at `first_row`, with the cursors' symbols at their rows and with `old`, from
/// `old_row` on, between them. Replaces each cursor's row by the rank of its symbol within `new`.
///
/// `first_row` is at the start of a tile.
#[inline(always)]
pub fn merge<P: Position>(
    cpu: impl Cpu,
    (old, mut old_row): (&[Word], usize),
    (new, first_row): (&mut [Word], usize),
    mut cursors: &mut [Cursor<P>],
    column: usize,
) -> Swept {
    let (mut swept, mut counts) = (Swept::default(), Counts::default());
    let mut counted = Counted { bases: [Bases::default(); TILE], marks: [0; TILE] };
    for (new, tile_row) in new.chunks_mut(TILE).zip((first_row..).step_by(64 * TILE)) {
        let (inserted, count) = count_by_word(cursors, tile_row + 64 * TILE);
        let cursors = cursors.split_off_mut(..count).expect("they were counted");
        tile::merge(cpu, (old, old_row), new, &inserted, cursors, column);
        old_row += 64 * TILE - count;
        tile::count(cpu, new, &mut counted, &mut counts);
        note_marks(new, &counted, cursors, column, &mut swept.marked);
        rank(&counted, first_row, cursors, column, &mut swept.inserted);
    }
    swept.all[1..N].copy_from_slice(&counts.bases.map(|count| count as usize));
    swept.all[N] = 64 * new.len() - swept.all.iter().sum::<usize>();
    swept.marked.close(counts.marks as usize);
    swept
}

/// The ones of a word that come before `row`, which lies in it.
#[inline(always)]
pub fn ones_below(places: u64, row: usize) -> usize {
    (places & low_bits(row as u32 % 64)).count_ones() as usize
}

#[inline(always)]
fn note_marks<P: Position>(
    words: &[Word],
    counted: &Counted,
    cursors: &[Cursor<P>],
    column: usize,
    marked: &mut Marked,
) {
    for cursors in cursors.chunks(64) {
        let are_marked =
            cursors.iter().rfold(0, |bits, cursor| 2 * bits + u64::from(cursor.is_marked(column)));
        for cursor in ones(are_marked, 0).map(|at| &cursors[at]) {
            let word = cursor.row() / 64 % TILE;
            let rank = counted.marks[word] as usize + ones_below(words[word][MARKS], cursor.row());
            marked.push(rank, cursor.start() + column);
        }
    }
}

/// Replaces each cursor's row by the rank of its symbol, and counts the symbols.
#[inline(always)]
fn rank<P: Position>(
    counted: &Counted,
    first_row: usize,
    cursors: &mut [Cursor<P>],
    column: usize,
    inserted: &mut [usize; SYMBOLS],
) {
    // Four counters in one register.
    let mut bases = 0u64;
    for cursor in cursors {
        let (row, base) = (cursor.row(), cursor.symbol(column).wrapping_sub(1));
        let Bases { places, before } = &counted.bases[row / 64 % TILE];
        if base < 4 {
            cursor.set_row(before[base] as usize + ones_below(places[base], row));
            bases += 1 << (16 * base);
        } else {
            // N is what is left. End markers come only in the last column, whose ranks nothing reads.
            let in_word = ones_below(places.iter().fold(0, |all, one| all | one), row);
            cursor.set_row(row - first_row - before.iter().sum::<u64>() as usize - in_word);
            inserted[cursor.symbol(column)] += 1;
        }
    }
    (0..4).for_each(|base| inserted[1 + base] += usize::from((bases >> (16 * base)) as u16));
}

/// How many cursors lie before `end`, which ends a tile, and up to the end of each of its words that has any.
#[inline(always)]
fn count_by_word<P: Position>(cursors: &[Cursor<P>], end: usize) -> ([u16; TILE], usize) {
    let (mut inserted, mut count) = ([0; TILE], 0);
    let mut note = |count: &mut usize, row: usize| {
        *count += 1;
        inserted[row / 64 % TILE] = *count as u16;
    };
    // Four loads come before their stores, as in `in_groups`.
    while let Some([a, b, c, d]) = cursors[count..].first_chunk().filter(|four| four[3].row() < end) {
        prefetch(cursors, count + 2 * TILE);
        for row in [a.row(), b.row(), c.row(), d.row()] {
            note(&mut count, row);
        }
    }
    while let Some(cursor) = cursors.get(count).filter(|cursor| cursor.row() < end) {
        note(&mut count, cursor.row());
    }
    (inserted, count)
}
