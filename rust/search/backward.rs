//! Searches a BWT.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::coded::Coded;
use super::compare::Comparer;
use super::driver::Goal;
use super::lane::Search;
use super::seeds::Seeds;
use super::{Engine, Match, Occurrence, pieces, rows};
use crate::bwt::{Bwt, LastToFirst};
use crate::index::{Index, Indexed, Layout, get_or_make, with_bwt};
use crate::io::sequences::{Alphabet, Batch};
use crate::{Job, Result};

pub(super) struct Backward {
    index: Index,
    pub searched: AtomicUsize,
    seeds: OnceLock<Seeds>,
}

impl Engine for Backward {
    fn index(&self) -> &dyn Indexed {
        &self.index
    }

    fn find(&self, queries: &Batch, job: &Job) -> Result<Vec<Match>> {
        self.search(queries, Goal::Whole, 1, job)
    }

    fn mems(&self, queries: &Batch, min_length: usize, min_count: usize, job: &Job) -> Result<Vec<Match>> {
        self.search(queries, Goal::Mems { min_length }, min_count, job)
    }

    fn locate(
        &self,
        matches: &[Match],
        most: usize,
        occurrences: &mut Vec<Occurrence>,
        job: &Job,
    ) -> Result<()> {
        rows::locate(&self.index, matches, most, occurrences, job)
    }
}

impl Backward {
    pub fn new(index: Index) -> Self {
        Self { index, searched: AtomicUsize::new(0), seeds: OnceLock::new() }
    }

    fn search(&self, queries: &Batch, goal: Goal, min_count: usize, job: &Job) -> Result<Vec<Match>> {
        let symbols = queries.symbols().len();
        let searched = self.searched.fetch_add(symbols, Relaxed) + symbols;
        // Each aid costs a pass over a part of the index, so a few queries do without.
        let comparer = match self.index.layout() {
            Layout::Dna(bwt) if searched >= bwt.rows() / 128 => Comparer::new(&self.index, bwt, job)?,
            _ => None,
        };
        with_bwt!(self.index.layout(), |bwt| self
            .search_in(bwt, comparer, searched, queries, goal, min_count, job))
    }

    #[expect(clippy::too_many_arguments)]
    fn search_in<B: Bwt>(
        &self,
        bwt: &B,
        comparer: Option<Comparer<'_>>,
        searched: usize,
        queries: &Batch,
        goal: Goal,
        min_count: usize,
        job: &Job,
    ) -> Result<Vec<Match>> {
        let (settings, lf) = (self.index.settings(), LastToFirst::new(bwt));
        let is_dna = settings.alphabet == Alphabet::Dna;
        let seeds = match Seeds::depth_for(bwt.rows()) {
            depth if is_dna && searched >= 1 << (2 * depth) >> 1 => {
                Some(get_or_make(&self.seeds, || Seeds::new(&lf, depth, job))?)
            }
            _ => None,
        };
        let mirrored = settings.both_strands && goal != Goal::Whole;
        let coded = Coded::new(queries.symbols(), self.index.letters(), is_dna, mirrored, job)?;
        let search = Search::new(lf, &coded, goal, min_count, seeds, comparer);
        pieces::search_queries(&search, queries.ends(), job)
    }
}
