//! The BWT of DNA in little memory, by cutting it into short pieces (partDNA: Adler, Böttcher and Hartel,
//! "String Partition for Building Long Burrows-Wheeler Transforms").
//!
//! Cut the text before each of its smallest suffixes: those that start with h times A, or with any A's
//! and an end marker. Number each piece by the rank of the suffix that follows it. The multi-string BWT
//! of the pieces is then that of the text, except for one run of end markers.
//!
//! | file | step |
//! |---|---|
//! | `packed` | holds the text in 4 bits a base, and chooses h |
//! | `pieces` | sorts the suffixes after the runs of A, and derives the pieces and the first rows |
//! | `tails` | sorts outright what lies far into long pieces, such as runs of N |
//! | `columns` | inserts the rest, the symbols at one offset in all pieces at a time |
//! | `sweep`, `insert` | merge a column into the BWT and rank its symbols, a `tile` at a time |
//! | `marks`, `rows` | put the BWT together, with the samples of an index |
//!
//! The pieces are aligned at their starts, as in IBB, so the BWT is small until the last columns. And
//! they all finish together, so the run of end markers is never inserted.

mod columns;
mod cursor;
mod insert;
mod marks;
mod packed;
mod pieces;
mod rows;
mod sweep;
mod tails;
#[cfg(test)]
mod tests;
mod tile;

use self::cursor::Cursor;
use self::packed::PackedDna;
use self::rows::Rows;
use super::build::Strings;
use super::{DnaBlocks, Samples, plain};
use crate::base::memory::Buffer;
use crate::suffix::{Position, STEP, Text, needs_wide_positions};
use crate::{Job, Result};

/// `$ A C G T N` are 0 to 5.
const SYMBOLS: usize = 6;
const A: u8 = 1;
const N: usize = 5;
/// Shorter pieces need fewer columns but more memory: h is the least that gives this mean length.
const MEAN_PIECE: usize = 32;
/// What the buffers' rounding to huge pages may add.
const BYTES_ANYWAY: usize = if cfg!(test) { 0 } else { 8 << 20 };
/// A piece takes about 40 bytes, so with shorter ones than this a suffix array is smaller.
const SHORTEST_MEAN_PIECE: usize = 8;

/// Choices that change time and memory, but never the result. `None` chooses from the data.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tuning {
    /// The paper's h: the length of the runs of A to cut at, from 1 to 63.
    pub run_length: Option<u32>,
    /// How many symbols of each piece are inserted by columns, at least 1.
    pub columns: Option<usize>,
}

/// The BWT of a collection of DNA, as [`plain::transform`] gives it. The text is freed once it is packed.
pub fn transform(mut text: Buffer<u8>, tuning: Tuning, job: &Job) -> Result<Buffer<u8>> {
    Text::collection(&text, SYMBOLS, job)?;
    let packed = PackedDna::new(&text, job)?;
    let run_length = match tuning.run_length {
        Some(length) => length.clamp(1, 63),
        None => packed.choose_run_length(text.len() / MEAN_PIECE, job)?,
    };
    let pieces = packed.count_anchors(run_length, job)? + packed.count_markers();
    if tuning.run_length.is_none() && pieces * SHORTEST_MEAN_PIECE > text.len() {
        drop(packed);
        plain::transform(&mut text, SYMBOLS, job)?;
        return Ok(text);
    }
    job.plan(text.len() as u64);
    let plan = Plan { run_length, pieces, columns: tuning.columns, samples: 0, room: usize::MAX };
    sort(text, packed, plan, job)?.expect("any tails fit").symbols(job)
}

/// The BWT of DNA and its samples, unless that would take more than `room` bytes.
///
/// Advances `job` by one unit a symbol if it succeeds.
pub(super) fn build(
    strings: &impl Strings<u8>,
    room: usize,
    tuning: Tuning,
    job: &Job,
) -> Result<Option<(DnaBlocks, Samples)>> {
    let (len, samples) = (strings.symbols(), strings.sample_count());
    // The text and the BWT take 4 bits a symbol each, and the sweep's gap and the first rows up to 2 more.
    let for_columns = len / 4 * 5 + 8 * samples;
    // Anchors are sorted in the text as bytes, beside the packed one and a bit for each symbol.
    let Some(spare) = room.checked_sub(for_columns.max(len / 4 * 7) + BYTES_ANYWAY) else {
        return Ok(None);
    };
    let most_pieces =
        spare / if is_wide(len, len / 8) { bytes_a_piece::<u64>() } else { bytes_a_piece::<u32>() };
    let mut text = Buffer::zeroed(len)?;
    job.map(text.chunks_mut(STEP).zip((0..).step_by(STEP)), |(symbols, start)| {
        strings.fill(start, symbols);
        Ok(())
    })?;
    let mut packed = PackedDna::new(&text, job)?;
    let markers = packed.count_markers();
    // Cuts that are much rarer than this would need too many columns.
    let Some(most_anchors) = most_pieces.checked_sub(markers).filter(|&most| most >= len / (4 * MEAN_PIECE))
    else {
        return Ok(None);
    };
    let run_length = match tuning.run_length {
        Some(length) => length,
        None => packed.choose_run_length(most_anchors.min(len / MEAN_PIECE), job)?,
    };
    packed.mark(strings, job)?;
    let pieces = markers + packed.count_anchors(run_length, job)?;
    let rows = sort(text, packed, Plan { run_length, pieces, columns: tuning.columns, samples, room }, job)?;
    rows.map(|rows| rows.sampled(strings, job)).transpose()
}

struct Plan {
    run_length: u32,
    pieces: usize,
    columns: Option<usize>,
    samples: usize,
    room: usize,
}

/// Rows are counted with an end marker for each piece, and positions with the padding.
fn is_wide(len: usize, pieces: usize) -> bool {
    needs_wide_positions(len + pieces + 128)
}

/// Its cursor twice, and its entry while it waits.
fn bytes_a_piece<P: Position>() -> usize {
    2 * size_of::<Cursor<P>>() + 2 * size_of::<P>()
}

/// Gives up if long runs of A, or the tails of long pieces, do not fit.
fn sort(text: Buffer<u8>, packed: PackedDna, plan: Plan, job: &Job) -> Result<Option<Rows>> {
    if is_wide(text.len(), plan.pieces) {
        sort_with::<u64>(text, packed, plan, job)
    } else {
        sort_with::<u32>(text, packed, plan, job)
    }
}

fn sort_with<P: Position>(
    text: Buffer<u8>,
    packed: PackedDna,
    plan: Plan,
    job: &Job,
) -> Result<Option<Rows>> {
    let (len, checked) = (text.len(), Text::collection(&text, SYMBOLS, job)?);
    let anchors = pieces::sort_anchors::<P>(&checked, &packed, plan.run_length, job)?;
    drop(text);
    let held = len / 8 * 9 + plan.pieces * bytes_a_piece::<P>() + BYTES_ANYWAY;
    let most_rows = plan.room.saturating_sub(held + 8 * plan.samples);
    let Some((pieces, first_rows)) = pieces::cut(&packed, anchors, plan.run_length, most_rows, job)? else {
        return Ok(None);
    };
    let columns =
        plan.columns.map_or_else(|| tails::choose_columns(&pieces), |columns| columns.clamp(1, len + 1));
    let for_tails = 8 * first_rows.marked.len() + tails::len(&pieces, columns) * (3 + size_of::<P>());
    if held + first_rows.codes.len() + for_tails > plan.room {
        return Ok(None);
    }
    let markers = pieces.len();
    let (rest, log) = columns::insert_all(packed, pieces, columns, job)?;
    Ok(Some(Rows { len, first: first_rows, rest, markers, log }))
}
