//! The BWT from the suffix array.

use crate::base::memory::{Buffer, prefetch};
use crate::suffix::{self, AHEAD, Position, Positions, STEP, Symbol, Text, needs_wide_positions};
use crate::{Job, Result};

/// Replaces a collection by its BWT, in the memory of its suffix array.
pub fn transform<S: Symbol>(symbols: &mut [S], alphabet_size: usize, job: &Job) -> Result<()> {
    if needs_wide_positions(symbols.len()) {
        in_place::<S, u64>(symbols, alphabet_size, job)
    } else {
        in_place::<S, u32>(symbols, alphabet_size, job)
    }
}

/// Like [`transform`], and returns the [LCP array](suffix::into_lcp).
pub fn transform_with_lcp<S: Symbol>(
    symbols: &mut [S],
    alphabet_size: usize,
    job: &Job,
) -> Result<Positions> {
    if needs_wide_positions(symbols.len()) {
        with_lcp(symbols, alphabet_size, job).map(Positions::Wide)
    } else {
        with_lcp(symbols, alphabet_size, job).map(Positions::Narrow)
    }
}

fn in_place<S: Symbol, P: Position>(symbols: &mut [S], alphabet_size: usize, job: &Job) -> Result<()> {
    let mut rows: Buffer<P> = suffix::suffix_array(&Text::collection(symbols, alphabet_size, job)?, job)?;
    look_back(symbols, &mut rows, job)?;
    narrow(&rows, symbols, job)
}

fn with_lcp<S: Symbol, P: Position>(symbols: &mut [S], alphabet_size: usize, job: &Job) -> Result<Buffer<P>> {
    let text = Text::collection(symbols, alphabet_size, job)?;
    let mut suffixes: Buffer<P> = suffix::suffix_array(&text, job)?;
    let mut bwt = Buffer::zeroed(suffixes.len())?;
    job.map(suffixes.chunks(STEP).zip(bwt.chunks_mut(STEP)), |(suffixes, bwt)| {
        let mut rows = suffixes.to_vec();
        look_back(symbols, &mut rows, job)?;
        narrow(&rows, bwt, job)
    })?;
    suffix::into_lcp(&text, &mut suffixes, job)?;
    symbols.copy_from_slice(&bwt);
    Ok(suffixes)
}

/// Replaces each position by the symbol before it. A position that starts a string is flagged instead.
fn look_back<S: Symbol, P: Position>(symbols: &[S], rows: &mut [P], job: &Job) -> Result<()> {
    job.map(rows.chunks_mut(STEP), |rows| {
        for index in 0..rows.len() {
            prefetch(symbols, rows.get(index + AHEAD).map_or(0, |later| later.to_usize().wrapping_sub(1)));
            let position = rows[index].to_usize();
            let before = symbols.get(position.wrapping_sub(1)).map_or(0, |symbol| symbol.index());
            rows[index] = P::from_usize(if before == 0 { position | P::FLAG } else { before });
        }
        Ok(())
    })?;
    Ok(())
}

fn narrow<S: Symbol, P: Position>(rows: &[P], bwt: &mut [S], job: &Job) -> Result<()> {
    job.map(rows.chunks(STEP).zip(bwt.chunks_mut(STEP)), |(rows, bwt)| {
        for (row, symbol) in rows.iter().zip(bwt) {
            *symbol = S::from_index(if row.to_usize() < P::FLAG { row.to_usize() } else { 0 });
        }
        Ok(())
    })?;
    Ok(())
}
