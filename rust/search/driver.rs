//! Decides which backward search comes next, so as to find the long MEMs of one piece of a query.
//!
//! This is Gagie's algorithm for long MEMs, mirrored to run from right to left, since backward search is
//! what every BWT offers. With `end` the last place where a MEM of the least length L can still end:
//!
//! 1. **Probe** the start of the L symbols before `end`. If it does not occur, no such MEM covers it.
//! 2. Else **extend** from `end` leftward as far as possible. A long enough result is a MEM.
//! 3. The next MEM must cover the symbol that stopped this one. Find how far right a match that starts at
//!    that symbol reaches, and make that `end`: in one **overlap** walk if the index has both strands, else
//!    by **galloping** over backward searches.

use std::ops::Range;

use super::coded::Coded;
use super::periodic::{Found, Same};
use super::{Match, Rows};
use crate::bwt::Code;

/// What is sought in each query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Whole,
    Mems { min_length: usize },
}

/// The MEMs that end in `after + 1..=last`. All places are positions in the coded batch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Piece {
    pub query: usize,
    pub query_start: usize,
    pub query_end: usize,
    pub after: usize,
    pub last: usize,
    /// A match that reaches here, other than at the query's start, ends the search unfinished.
    pub floor: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Probe,
    Extend,
    Overlap,
    Gallop,
}

/// A backward search of `goal..from`, which stops early where too few occurrences would be left.
#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    pub phase: Phase,
    pub from: usize,
    pub goal: usize,
}

/// How far left a walk came, and the occurrences there.
pub(super) struct Reach {
    pub start: usize,
    pub count: usize,
    pub rows: Rows,
}

/// How a piece's search ended.
pub(super) enum Ending {
    Finished,
    /// The MEMs that end here or before are still to be found, since they start beyond the floor.
    UnfinishedFrom(usize),
}

type Next = Result<Walk, Ending>;

/// What is known of a piece so far.
#[derive(Default)]
pub(super) struct Progress {
    end: usize,
    /// The start of the last match found.
    start: usize,
    /// How many symbols the next probe tries.
    probe: usize,
    /// From the symbol before `start`, a match reaches `gallop.start`, and not `gallop.end`.
    gallop: Range<usize>,
    pub piece: Piece,
    pub found: Found,
}

/// The rules of one batch's search.
pub(super) struct Driver<'a> {
    pub goal: Goal,
    /// The length at which a string is unlikely to occur by chance.
    pub telling: usize,
    /// How many symbols a probe tries, or 0 if the least length is too short to skip anything.
    probe: usize,
    /// With reverse complements at hand, `mirror - position` is the same place in them.
    mirror: Option<usize>,
    same: Box<Same<'a>>,
}

impl<'a> Driver<'a> {
    /// `firsts` are the index's first rows of each symbol.
    pub fn new<S: Code>(coded: &'a Coded<S>, goal: Goal, min_count: usize, firsts: &[usize]) -> Self {
        let rows = firsts[firsts.len() - 1].max(1) as f64;
        let share = |pair: &[usize]| (pair[1] - pair[0]) as f64 / rows;
        let chance_of_equal: f64 = firsts[1..].windows(2).map(|pair| share(pair).powi(2)).sum();
        let odds = (16.0 * rows / min_count as f64).max(2.0);
        let telling = (odds.ln() / -chance_of_equal.clamp(1e-3, 0.5).ln()).ceil() as usize;
        let probe = match goal {
            Goal::Mems { min_length } if min_length > telling => telling.max(min_length / 2),
            _ => 0,
        };
        let symbols = &coded.symbols[..];
        let same =
            Box::new(move |stretch: Range<usize>, at: usize| symbols[at..].starts_with(&symbols[stretch]));
        Self { goal, telling, probe, mirror: coded.mirrored.then_some(symbols.len()), same }
    }
}

impl Driver<'_> {
    /// The first walk for `progress.piece`.
    pub fn first(&self, progress: &mut Progress) -> Next {
        // The match that ends one further tells whether the one that ends at `last` is maximal.
        progress.end = progress.piece.query_end.min(progress.piece.last + 1);
        (progress.start, progress.probe) = (usize::MAX, self.probe);
        progress.found.clear();
        self.try_end(progress)
    }

    /// The walk that follows from how far `walk` came.
    #[inline(always)]
    pub fn after(&self, progress: &mut Progress, walk: Walk, reach: Reach) -> Next {
        let reached = reach.start == walk.goal;
        progress.end = match (walk.phase, self.mirror) {
            (Phase::Extend, _) => return self.after_extending(progress, reach),
            (Phase::Probe, _) if reached => return extend(progress),
            (Phase::Probe | Phase::Overlap, Some(mirror)) => mirror - reach.start,
            (Phase::Probe | Phase::Overlap, None) => {
                self.probe_beyond(progress, walk.from - reach.start);
                walk.from - 1
            }
            (Phase::Gallop, _) => {
                let is_first = progress.gallop == (walk.goal..progress.end);
                *(if reached { &mut progress.gallop.start } else { &mut progress.gallop.end }) = walk.from;
                let Range { start: reaches, end: fails } = progress.gallop;
                // Probes skip the short matches below more cheaply than bisecting would.
                if reaches + 1 < fails && (reached || !is_first || self.probe == 0) {
                    let doubled = if reaches > walk.goal { 2 * reaches - walk.goal } else { usize::MAX };
                    return Ok(Walk { from: doubled.min(reaches.midpoint(fails)), ..walk });
                }
                fails - 1
            }
        };
        self.try_end(progress)
    }

    /// Sets the next probe to fail if matches stay about `typical`. In natural language they far outlast chance.
    #[inline]
    fn probe_beyond(&self, progress: &mut Progress, typical: usize) {
        if let Goal::Mems { min_length } = self.goal {
            progress.probe = (typical + 3).min(min_length - 1).max(self.probe);
        }
    }

    /// Looks for a match that ends at `progress.end`, unless the piece has no room left for one.
    #[inline(always)]
    fn try_end(&self, progress: &Progress) -> Next {
        let (Goal::Mems { min_length }, Progress { end, piece, .. }) = (self.goal, progress) else {
            return extend(progress);
        };
        if *end <= piece.after || end - piece.query_start < min_length {
            return Err(Ending::Finished);
        }
        // A read's last symbols most likely match, and a probe of them would be repeated by the extension.
        if self.probe == 0 || *end == piece.query_end {
            return extend(progress);
        }
        let (start, end) = (end - min_length, end - min_length + progress.probe);
        let (goal, from) = self.mirror.map_or((start, end), |mirror| (mirror - end, mirror - start));
        Ok(Walk { phase: Phase::Probe, from, goal })
    }

    #[inline(always)]
    fn after_extending(&self, progress: &mut Progress, Reach { start, count, rows }: Reach) -> Next {
        let (piece, end) = (&progress.piece, progress.end);
        let found = Match { query: piece.query, start, end, count, rows };
        if self.goal == Goal::Whole {
            let absent = Match { query: piece.query, start: piece.query_start, end, ..Match::default() };
            progress.found.push(if start == piece.query_start && start < end { found } else { absent });
            return Err(Ending::Finished);
        }
        if start == piece.floor && start > piece.query_start {
            return Err(Ending::UnfinishedFrom(end.min(piece.last)));
        }
        // With the same start as the last match, this is only a part of that.
        if start < progress.start {
            let last = progress.found.push_with_repeats(found, &self.same, piece);
            (progress.start, progress.end) = (last.start, last.end);
        }
        if progress.start == piece.query_start {
            return Err(Ending::Finished);
        }
        let (stopper, furthest) = (progress.start - 1, progress.end - 1);
        if let Some(mirror) = self.mirror {
            return Ok(Walk { phase: Phase::Overlap, from: mirror - stopper, goal: mirror - furthest });
        }
        // After a short match, a few probes are cheaper than galloping.
        let length = progress.end - progress.start;
        if self.probe > 0
            && matches!(self.goal, Goal::Mems { min_length } if length < min_length && length < 64)
        {
            self.probe_beyond(progress, length);
            progress.end = furthest;
            return self.try_end(progress);
        }
        progress.gallop = stopper..progress.end;
        Ok(Walk { phase: Phase::Gallop, from: furthest.min(stopper + self.telling), goal: stopper })
    }
}

#[inline]
fn extend(progress: &Progress) -> Next {
    Ok(Walk { phase: Phase::Extend, from: progress.end, goal: progress.piece.floor })
}
