//! Hands out starts in order, a tile at a time, and finds the longest supported window of each tile.
//!
//! A tile matters only if it beats the best of those before it, so most take one count, at one length.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::scan::Window;
use super::support::Counter;
use super::targets::Targets;
use super::{Common, Leaders, Query, Records};
use crate::{Error, Job, Result};

/// The fewest starts of a tile, unless its record ends sooner.
const TILE: usize = if cfg!(test) { 24 } else { 1024 };

/// Like [`longest`](super::longest), among the substrings that start at `positions`, which count through
/// all the records. This compares every pair even without mismatches.
pub fn longest_among(
    records: &Records,
    query: Query,
    positions: Range<usize>,
    job: &Job,
) -> Result<Vec<Common>> {
    query.check(records)?;
    let symbols = records.symbols();
    if positions.end > symbols.len() {
        return Err(Error::Range(format!("{positions:?} lies beyond the {} symbols", symbols.len())));
    }
    if positions.is_empty() {
        return Ok(Vec::new());
    }
    let sources = records.record_at(positions.start)..records.record_at(positions.end - 1) + 1;
    let find_all = |unknown| memchr::memchr_iter(unknown, symbols).collect();
    let search = Search {
        records,
        query,
        targets: Targets::new(records, job)?,
        unknowns: records.unknown().map_or(Vec::new(), find_all),
    };
    job.plan(positions.len() as u64);
    let board = Mutex::new(Board { positions, leaders: Leaders::new(query, sources) });
    let lock = || board.lock().unwrap_or_else(PoisonError::into_inner);
    job.map(0..job.threads(), |_| {
        let (mut counter, mut last_length) = (Counter::new(records, &search.targets, job), 0);
        loop {
            let Some(tile) = lock().next_tile(records, query) else { return Ok(()) };
            // A record without a result is likely to end up near the one before.
            let guess = if tile.has_rival { tile.least } else { last_length };
            let found = search.longest_of(&tile, guess, &mut counter)?;
            last_length = found.map_or(0, |found| found.length);
            if let Some(found) = found {
                lock().leaders.offer(found);
            }
            job.advance(tile.starts.len() as u64)?;
        }
    })?;
    Ok(board.into_inner().unwrap_or_else(PoisonError::into_inner).leaders.finish())
}

/// What the threads share.
struct Board {
    /// Those that no thread has taken yet.
    positions: Range<usize>,
    leaders: Leaders,
}

/// Neighbouring starts in one record.
struct Tile {
    record: usize,
    starts: Range<usize>,
    /// The least length that matters.
    least: usize,
    has_rival: bool,
}

impl Board {
    fn next_tile(&mut self, records: &Records, query: Query) -> Option<Tile> {
        let first = self.positions.clone().next()?;
        let record = records.record_at(first);
        let span = records.span(record);
        // The rival comes from an earlier tile, so it would win a tie.
        let rival = self.leaders.rival(record).length;
        let least = query.min_length.max(rival + 1);
        // Each diagonal begins with counting a whole window, so long windows need long tiles.
        let size = TILE.max(least.saturating_mul(2)).min(span.end - first).min(self.positions.len());
        self.positions.start += size;
        let start = first - span.start;
        Some(Tile { record, starts: start..start + size, least, has_rival: rival > 0 })
    }
}

struct Search<'a> {
    records: &'a Records,
    query: Query,
    targets: Targets,
    /// The positions of the symbols that match nothing.
    unknowns: Vec<usize>,
}

impl Search<'_> {
    /// The longest window at `start` that its own record holds, and enough others have room for.
    fn reach(&self, record: usize, start: usize) -> usize {
        let span = self.records.span(record);
        let position = span.start + start;
        let later = &self.unknowns[self.unknowns.partition_point(|&unknown| unknown < position)..];
        let end =
            later.get(self.query.mismatches).map_or(span.end, |&one_too_many| one_too_many.min(span.end));
        (end - position).min(self.targets.length_of(self.query.support))
    }

    /// Gallops from `guess` until the length is bracketed, then bisects. A start that fails at a length
    /// where another succeeds is dropped.
    fn longest_of(&self, tile: &Tile, guess: usize, counter: &mut Counter<'_>) -> Result<Option<Common>> {
        let (record, Query { mismatches, support, .. }) = (tile.record, self.query);
        let reaches: Vec<usize> = tile.starts.clone().map(|start| self.reach(record, start)).collect();
        let reach = |start: usize| reaches[start - tile.starts.start];
        let furthest = |starts: &[usize]| starts.iter().map(|&start| reach(start)).max().unwrap_or(0);

        let mut starts: Vec<usize> = tile.starts.clone().collect();
        // The lengths from `low` to `high` are open.
        let (mut low, mut high) = (tile.least, furthest(&starts));
        let (mut next, mut step, mut has_failed) = (guess, 1, false);
        while low <= high {
            let length = next.clamp(low, high);
            let fitting = starts.iter().copied().filter(|&start| reach(start) >= length).collect();
            let passed = counter.supported(record, fitting, Window { length, mismatches }, support)?;
            if passed.is_empty() {
                (high, has_failed) = (length - 1, true);
            } else {
                (low, high, starts) = (length + 1, high.min(furthest(&passed)), passed);
            }
            next = match (low > tile.least, has_failed) {
                (true, true) => low.midpoint(high),
                (true, false) => length + step,
                (false, _) => length.saturating_sub(step),
            };
            step = step.saturating_mul(2);
        }
        if low == tile.least {
            return Ok(None);
        }
        let (start, length) = (starts[0], low - 1);
        let support = counter.support(record, start, Window { length, mismatches })?;
        Ok(Some(Common { record, start, length, support }))
    }
}
