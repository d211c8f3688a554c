//! Cuts queries into pieces, so that one chromosome fills the lanes and threads as many reads do.
//!
//! A match may reach far left of its piece, and every piece that it spans would walk it again. So a first
//! round gives up on a piece at a margin, and a second searches each unfinished stretch as one.

use std::ops::Range;
use std::sync::Mutex;

use super::Match;
use super::coded::PADDING;
use super::driver::{Ending, Goal, Piece};
use super::lane::{Lane, Search};
use crate::base::lanes;
use crate::bwt::Bwt;
use crate::{Job, Result, with_cpu};

const PIECE: usize = if cfg!(test) { 24 } else { 1 << 13 };
const MARGIN: usize = if cfg!(test) { 16 } else { 1 << 13 };

/// The matches of the queries that end at `ends`, in order of query and start.
pub(super) fn search_queries<B: Bwt>(
    search: &Search<'_, B>,
    ends: &[usize],
    job: &Job,
) -> Result<Vec<Match>> {
    let longest = match search.driver.goal {
        Goal::Whole => usize::MAX,
        Goal::Mems { min_length } => PIECE.max(min_length.saturating_mul(2)),
    };
    let (mut pieces, mut query_start) = (Vec::with_capacity(ends.len()), PADDING);
    for (query, query_end) in ends.iter().map(|end| PADDING + end).enumerate() {
        let mut after = query_start;
        loop {
            let last = after + longest.min(query_end - after);
            let floor = after.saturating_sub(MARGIN).max(query_start);
            pieces.push(Piece { query, query_start, query_end, after, last, floor });
            after = last;
            if last == query_end {
                break;
            }
        }
        query_start = query_end;
    }
    let (mut matches, unfinished) = search_pieces(search, &pieces, job)?;

    let mut stretches: Vec<Piece> = Vec::new();
    for piece in unfinished {
        match stretches.last_mut() {
            Some(before) if (before.query, before.last) == (piece.query, piece.after) => {
                before.last = piece.last
            }
            _ => stretches.push(Piece { floor: piece.query_start, ..piece }),
        }
    }
    if !stretches.is_empty() {
        matches.extend(search_pieces(search, &stretches, job)?.0);
        matches.sort_by_key(|found| (found.query, found.start));
    }
    Ok(matches)
}

/// The matches of `pieces` in their order, and what is unfinished of them.
fn search_pieces<B: Bwt>(
    search: &Search<'_, B>,
    pieces: &[Piece],
    job: &Job,
) -> Result<(Vec<Match>, Vec<Piece>)> {
    let min_length = if let Goal::Mems { min_length } = search.driver.goal { min_length } else { 0 };
    let (shelves, unfinished) = (Mutex::new(Vec::<Vec<Match>>::new()), Mutex::new(Vec::new()));
    const UNPOISONED: &str = "nothing panics under the lock";
    let shelved: Vec<(usize, Range<usize>)> = lanes::on_threads(pieces.len(), job, |worker| {
        let (mut shelf, number) = (Vec::new(), {
            let mut shelves = shelves.lock().expect(UNPOISONED);
            shelves.push(Vec::new());
            shelves.len() - 1
        });
        let start = |item: usize| {
            let mut lane = Lane::default();
            lane.restart(pieces[item]);
            lane
        };
        with_cpu!(|cpu| worker.run_reusing(
            start,
            #[inline(always)]
            |lane, item| lane.restart(pieces[item]),
            #[inline(always)]
            |lane| {
                let (ending, piece, before) = (search.advance(cpu, lane)?, &lane.progress.piece, shelf.len());
                for found in lane.progress.found.matches.iter().rev() {
                    if found.length() >= min_length && found.end <= piece.last {
                        let (start, end) = (found.start - piece.query_start, found.end - piece.query_start);
                        shelf.push(Match { start, end, ..*found });
                    }
                }
                if let Ending::UnfinishedFrom(last) = ending {
                    unfinished.lock().expect(UNPOISONED).push(Piece { last, ..*piece });
                }
                Some((number, before..shelf.len()))
            },
            #[inline(always)]
            |lane| search.prefetch(lane)
        ))?;
        shelves.lock().expect(UNPOISONED)[number] = shelf;
        Ok(())
    })?;
    let (shelves, mut unfinished) =
        (shelves.into_inner().expect(UNPOISONED), unfinished.into_inner().expect(UNPOISONED));
    let mut matches = Vec::with_capacity(shelves.iter().map(Vec::len).sum());
    shelved.into_iter().for_each(|(shelf, range)| matches.extend_from_slice(&shelves[shelf][range]));
    unfinished.sort_unstable_by_key(|piece| piece.after);
    Ok((matches, unfinished))
}
