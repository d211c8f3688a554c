//! The Gap merge where rows of the two inputs can be equal, and must then become one.
//!
//! Paper: Egidi and Manzini, *Lightweight merging of compressed indices based on BWT variants*, sections 5
//! and 6. A row is a trie's node or a rotation. As in [`gap`](super::gap), each pass sorts the merged rows
//! by one symbol more, and rows that are equal so far form a *block*. A block with rows of both inputs is
//! *open*, unless a [`Rule`] has shown that they are equal for good. Passes skip the blocks that are not.
//!
//! Passes take time in proportion to the rows times their mean common prefix, which is quadratic for two
//! long, similar strings. So once they split few blocks, `follow` finishes from the splits alone.

mod follow;
mod inputs;
mod pass;
mod plan;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicU8;

pub(super) use self::inputs::Inputs;
use self::plan::Span;
use crate::base::memory::Buffer;
use crate::succinct::BitVector;
use crate::{Error, Job, Result};

// A merged row is a byte, whose low half holds these flags. A pass writes the high half.

/// The paper's Z: the row comes from the second input. In a block, the first input's rows come first.
const SECOND: u8 = 1;
/// The paper's B: the row starts a block.
const START: u8 = 2;
/// The paper's C for #Gap: the symbols sorted so far hold a #.
const ENDED: u8 = 4;
/// The paper's C for tries, and its mark of an irrelevant pair: the row's block will never split.
const CLOSED: u8 = 8;
/// Copies the low half of a byte to both.
const BOTH_HALVES: u8 = 0x11;

/// Following a split costs about as much as passing over this many rows.
const ROWS_A_SPLIT: usize = 100;
/// What a pass costs before it has moved any row, in rows.
const ROWS_A_PASS: usize = if cfg!(test) { 0 } else { 2000 };

/// The length of the string whose least rotation is in a row, if one is.
pub type Lengths<'a> = &'a (dyn Fn(usize) -> Option<usize> + Sync);

/// How two rows are known to be equal.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// Their upward paths have reached the roots of the tries.
    Root,
    /// They share a prefix with two #, which is symbol 0 and occurs once in each string (Lemma 19).
    SecondEnd,
    /// Rotations of strings of m and n symbols share m + n - gcd(m, n) of them (Lemma 14).
    FineWilf([Lengths<'a>; 2]),
}

/// Which rows of the union each input has. Those that both have were equal.
#[derive(Debug)]
pub struct Union(pub [BitVector; 2]);

impl Union {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0[0].len()
    }

    /// Whether each input has `row`.
    #[inline(always)]
    pub fn has(&self, row: usize) -> [bool; 2] {
        [self.0[0].get(row), self.0[1].get(row)]
    }

    /// Sorts the rows of the inputs together.
    pub(super) fn of(inputs: &Inputs<'_>, rule: Rule<'_>, job: &Job) -> Result<Self> {
        let mut cells = by_first_symbol(inputs, rule)?;
        sort(&mut cells, inputs, rule, Some(ROWS_A_SPLIT), job)?;
        Self::of_cells(&cells, inputs, job)
    }

    /// A row that follows one of the other input in its block is equal to it.
    fn of_cells(cells: &[u8], inputs: &Inputs<'_>, job: &Job) -> Result<Self> {
        let [mut first, mut second] =
            [Buffer::zeroed(cells.len() / 64 + 1)?, Buffer::zeroed(cells.len() / 64 + 1)?];
        let (mut rows, mut before) = (0, SECOND);
        for piece in cells.chunks(1 << 20) {
            job.check()?;
            for &cell in piece {
                let repeats = (cell & (SECOND | START) == SECOND) & (before & SECOND == 0);
                let row = rows - usize::from(repeats);
                first[row / 64] |= u64::from(!cell & SECOND) << (row % 64);
                second[row / 64] |= u64::from(cell & SECOND) << (row % 64);
                (rows, before) = (row + 1, cell);
            }
        }
        let has = [first, second].map(|words| BitVector::from_words(words.into(), rows));
        (has.each_ref().map(BitVector::count_ones) == inputs.rows())
            .then_some(Self(has))
            .ok_or_else(|| Error::Format("its rows are not distinct".into()))
    }
}

fn by_first_symbol(inputs: &Inputs<'_>, rule: Rule<'_>) -> Result<Buffer<u8>> {
    let mut cells = Buffer::zeroed(inputs.rows().iter().sum())?;
    let mut rest = &mut cells[..];
    for symbol in 0..=255 {
        let flags = match rule {
            Rule::Root if symbol == 0 => CLOSED,
            Rule::SecondEnd if symbol == 0 => ENDED,
            _ => 0,
        };
        let [firsts, seconds] = inputs.rows_starting_with(symbol);
        let block = rest.split_off_mut(..firsts + seconds).expect("each row has one first symbol");
        block[..firsts].fill(flags * BOTH_HALVES);
        block[firsts..].fill((flags | SECOND) * BOTH_HALVES);
        block.iter_mut().take(1).for_each(|cell| *cell |= START * BOTH_HALVES);
    }
    Ok(cells)
}

/// Runs passes until no block is open or, given the `rows_a_split`, until following is cheaper.
fn sort(
    cells: &mut [u8],
    inputs: &Inputs<'_>,
    rule: Rule<'_>,
    rows_a_split: Option<usize>,
    job: &Job,
) -> Result<()> {
    // The blocks that were open before the last pass. Their rows are those that can still split a block.
    let mut spans = vec![Span { rows: 0..cells.len(), seconds_before: 0 }];
    let (mut depth, mut splits_before) = (1, 0);
    while !spans.is_empty() {
        let visited = ROWS_A_PASS + spans.iter().map(|span| span.rows.len()).sum::<usize>();
        pass::run(shared(cells), &spans, inputs, rule, job)?;
        depth += 1;
        let found = plan::open_spans(cells, &spans, rule, depth, job)?;
        // While the splits multiply, the passes are few even if each is wasteful.
        let has_slowed = 4 * found.splits <= 5 * splits_before;
        let follows = has_slowed && rows_a_split.is_some_and(|rows| rows * found.splits < visited);
        let splits = if follows { follow::splits(cells, &found.spans, job)? } else { Vec::new() };
        plan::commit(cells, &found, job)?;
        if follows {
            return follow::run(shared(cells), splits, inputs, job);
        }
        (spans, splits_before) = (found.spans, found.splits);
    }
    Ok(())
}

/// The cells, for threads to write side by side.
fn shared(cells: &mut [u8]) -> &[AtomicU8] {
    // SAFETY: the two types have one size and alignment, and the borrow is exclusive.
    unsafe { &*(std::ptr::from_mut(cells) as *const [AtomicU8]) }
}
