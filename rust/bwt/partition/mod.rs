//! The BWT of DNA in little memory, by cutting it into short pieces (partDNA: Adler, Böttcher and Hartel,
//! "String Partition for Building Long Burrows-Wheeler Transforms").
//!
//! Cut the text before each of its smallest suffixes: those that start with h times A, or with any A's
//! and an end marker. Number each piece by the rank of the suffix that follows it. The multi-string BWT
//! of the pieces is then that of the text, except for one run of end markers.
//!
//! | file | step |
//! |---|---|
//! | `packed` | holds the text in 3 bits a base, and chooses h |
//! | `pieces` | sorts the suffixes after the runs of A, and derives the pieces and the first rows |
//! | `tails` | sorts outright what lies far into long pieces, such as runs of N |
//! | `columns` | inserts the rest, the symbols at one offset in all pieces at a time |
//! | `insert` | one sweep that merges a column into the BWT and ranks its symbols |
//!
//! The pieces are aligned at their starts, as in IBB, so the BWT is small until the last columns. And
//! they all finish together, so the run of end markers is never inserted.

mod columns;
mod insert;
mod packed;
mod pieces;
mod tails;
#[cfg(test)]
mod tests;

use self::packed::PackedDna;
use super::plain;
use crate::base::memory::Buffer;
use crate::suffix::{Position, STEP, Text, needs_wide_positions};
use crate::{Job, Result};

/// `$ A C G T N` are 0 to 5.
const SYMBOLS: usize = 6;
const A: u8 = 1;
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
    let checked = Text::collection(&text, SYMBOLS, job)?;
    let packed = PackedDna::new(&text, job)?;
    let run_length = match tuning.run_length {
        Some(length) => length.clamp(1, 63),
        None => packed.choose_run_length(job)?,
    };
    let pieces = packed.count_anchors(run_length, job)? + packed.count_markers();
    if tuning.run_length.is_none() && pieces * SHORTEST_MEAN_PIECE > text.len() {
        drop(packed);
        plain::transform(&mut text, SYMBOLS, job)?;
        return Ok(text);
    }
    // Rows are counted with an end marker for each piece, and positions with the padding.
    if needs_wide_positions(text.len() + pieces + 128) {
        let anchors = pieces::sort_anchors::<u64>(&checked, &packed, run_length, job)?;
        drop(text);
        build(packed, anchors, run_length, tuning.columns, job)
    } else {
        let anchors = pieces::sort_anchors::<u32>(&checked, &packed, run_length, job)?;
        drop(text);
        build(packed, anchors, run_length, tuning.columns, job)
    }
}

fn build<P: Position>(
    text: PackedDna,
    anchors: Buffer<P>,
    run_length: u32,
    columns: Option<usize>,
    job: &Job,
) -> Result<Buffer<u8>> {
    let (pieces, first_rows) = pieces::cut(&text, anchors, run_length, job)?;
    let (len, markers) = (text.len(), pieces.len());
    let columns = columns.map_or_else(|| tails::choose_columns(&pieces), |columns| columns.clamp(1, len + 1));
    let rows = columns::insert_all(text, pieces, columns, job)?;

    // The pieces' end markers stand for the first rows, with those of the pieces that are one A left out.
    let mut bwt = Buffer::zeroed(len)?;
    let (first, rest) = bwt.split_at_mut(first_rows.len());
    first.copy_from_slice(&first_rows);
    job.map(rest.chunks_mut(STEP).zip((markers..).step_by(STEP)), |(chunk, start)| {
        packed::unpack(&rows, start, chunk);
        Ok(())
    })?;
    Ok(bwt)
}
