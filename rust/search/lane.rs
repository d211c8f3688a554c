//! Carries out a piece's backward searches a cache miss at a time, so that many pieces advance in turn.

use std::ops::Range;

use super::Rows;
use super::coded::Coded;
use super::compare::{Comparer, Comparison};
use super::driver::{Driver, Ending, Goal, Phase, Piece, Progress, Reach, Walk};
use super::seeds::Seeds;
use crate::base::cpu::Cpu;
use crate::base::memory::prefetch;
use crate::bwt::{Bwt, Code, END, LastToFirst};

/// What a lane's next turn is for, if not a step of its walk.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Errand {
    #[default]
    None,
    Start,
    Seed,
    Compare,
}

/// A piece being searched. What every step needs comes first, in one cache line.
#[derive(Default)]
#[repr(C, align(64))]
pub(super) struct Lane {
    /// The walk has matched from `at` on in `rows`, and steps on while it is above `pause`.
    at: usize,
    pause: usize,
    rows: Range<usize>,
    errand: Errand,
    /// The key of the walk's seed, and the row whose mark a comparison reads next.
    key: usize,
    marked_row: usize,
    walk: Walk,
    pub progress: Progress,
    comparison: Comparison,
}

impl Lane {
    /// Readies the lane for `piece`, keeping its buffers.
    #[inline(always)]
    pub fn restart(&mut self, piece: Piece) {
        (self.progress.piece, self.errand, self.pause) = (piece, Errand::Start, usize::MAX);
    }

    #[inline(always)]
    fn reach(&self) -> Reach {
        Reach {
            start: self.at,
            count: self.rows.len(),
            rows: Rows { first: self.rows.start, ..Rows::default() },
        }
    }
}

/// One batch's search.
pub(super) struct Search<'a, B: Bwt> {
    lf: LastToFirst<'a, B>,
    symbols: &'a [B::Symbol],
    min_count: usize,
    pub driver: Driver<'a>,
    seeds: Option<&'a Seeds>,
    comparer: Option<Comparer<'a>>,
}

impl<'a, B: Bwt> Search<'a, B> {
    /// Seeds and a comparer are for DNA only.
    pub fn new(
        lf: LastToFirst<'a, B>,
        coded: &'a Coded<B::Symbol>,
        goal: Goal,
        min_count: usize,
        seeds: Option<&'a Seeds>,
        comparer: Option<Comparer<'a>>,
    ) -> Self {
        let driver = Driver::new(coded, goal, min_count, &lf.firsts);
        Self { lf, symbols: &coded.symbols, min_count, driver, seeds, comparer }
    }

    /// Takes one turn, which is nearly always a step of backward search.
    #[inline(always)]
    pub fn advance(&self, cpu: impl Cpu, lane: &mut Lane) -> Option<Ending> {
        let reach = if lane.at > lane.pause {
            let symbol = self.symbols[lane.at - 1].number();
            if symbol != END {
                let rows = self.lf.prepend(cpu, symbol, lane.rows.clone());
                if rows.end - rows.start >= self.min_count {
                    (lane.at, lane.rows) = (lane.at - 1, rows);
                    return None;
                }
            }
            Some(lane.reach())
        } else {
            self.run_errand(cpu, lane)?
        };
        let next = match reach {
            Some(reach) => self.driver.after(&mut lane.progress, lane.walk, reach),
            None => {
                self.prefetch_query(&lane.progress.piece);
                self.driver.first(&mut lane.progress)
            }
        };
        match next {
            Ok(walk) => lane.walk = walk,
            Err(ending) => return Some(ending),
        }
        self.begin_walk(cpu, lane);
        None
    }

    /// Starts loading what the lane's next turn reads. What is left from an earlier errand is in the cache.
    #[inline(always)]
    pub fn prefetch(&self, lane: &Lane) {
        self.lf.bwt.prefetch(lane.rows.start);
        self.lf.bwt.prefetch(lane.rows.end);
        if let Some(seeds) = self.seeds {
            seeds.prefetch(lane.key);
        }
        if let Some(comparer) = &self.comparer {
            comparer.prefetch_mark(lane.marked_row);
        }
    }

    /// Gives nothing while the walk goes on, and then its reach, unless there was no walk yet.
    #[inline(always)]
    fn run_errand(&self, cpu: impl Cpu, lane: &mut Lane) -> Option<Option<Reach>> {
        let Walk { from, goal, .. } = lane.walk;
        let comparer = self.comparer.as_ref().filter(|_| size_of::<B::Symbol>() == 1);
        match (lane.errand, comparer, self.seeds) {
            (Errand::Compare, Some(comparer), _) => {
                let reach = comparer.advance(cpu, &mut lane.comparison, self.bases(), goal, self.min_count);
                lane.rows = lane.comparison.rows();
                lane.marked_row = lane.rows.start;
                return reach.map(Some);
            }
            (Errand::Seed, _, Some(seeds)) => {
                let rows = seeds.rows(lane.key);
                if rows.len() >= self.min_count {
                    (lane.at, lane.rows) = (from - seeds.depth(), rows);
                }
                self.walk_on(lane);
            }
            (Errand::Start, ..) => return Some(None),
            _ if lane.at == goal => return Some(Some(lane.reach())),
            (_, Some(comparer), _) if Comparer::pays(lane.rows.len(), from - lane.at, lane.at - goal) => {
                comparer.begin(&mut lane.comparison, lane.rows.clone(), lane.at);
                (lane.errand, lane.marked_row) = (Errand::Compare, lane.rows.start);
            }
            _ => lane.pause = goal.max(lane.at.saturating_sub(1 + (from - lane.at) / 2)),
        }
        None
    }

    /// Starts loading a read's worth of both strands, in which the walks are about to jump around.
    #[inline(always)]
    fn prefetch_query(&self, piece: &Piece) {
        for back in [0, 64, 128, 192] {
            let at = piece.last.saturating_sub(back);
            prefetch(self.symbols, at);
            prefetch(self.symbols, self.symbols.len().wrapping_sub(at));
        }
    }

    /// The symbols of DNA queries, which are bytes.
    #[inline(always)]
    fn bases(&self) -> &[u8] {
        bytemuck::cast_slice(self.symbols)
    }

    #[inline(always)]
    fn begin_walk(&self, cpu: impl Cpu, lane: &mut Lane) {
        let Walk { from, goal, .. } = lane.walk;
        (lane.at, lane.rows) = (from, 0..self.lf.bwt.rows());
        if let Some(seeds) = self.seeds
            && from - goal >= seeds.depth()
            && let Some(key) = seeds.key(cpu, self.bases(), from)
        {
            (lane.errand, lane.key, lane.pause) = (Errand::Seed, key, usize::MAX);
        } else {
            self.walk_on(lane);
        }
    }

    /// An extension pauses once chance occurrences are gone, to see whether comparing would be quicker.
    #[inline(always)]
    fn walk_on(&self, lane: &mut Lane) {
        let Walk { phase, from, goal } = lane.walk;
        let may_compare = phase == Phase::Extend && self.comparer.is_some();
        let pause = if may_compare { goal.max(from.saturating_sub(self.driver.telling)) } else { goal };
        (lane.errand, lane.pause) = (Errand::None, pause);
    }
}
