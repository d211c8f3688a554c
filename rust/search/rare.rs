//! Keeps the MEMs that are rare in their query as well as in the index, without indexing the query.
//!
//! Wherever a rare MEM's string recurs in the query, some MEM covers it, and that one is rare in the index
//! too. So the string recurs just where one of its occurrences in the index lies inside an occurrence of a
//! rare MEM, and any one occurrence of that MEM will do.

use std::collections::{HashMap, HashSet};

use super::locate::in_bounded_groups;
use super::{Match, Occurrence, Searcher};
use crate::{Job, Result};

impl Searcher {
    /// The `mems` that occur at most `in_index` times there, and `most` times in their query.
    pub(super) fn keep_rare(
        &self,
        mut mems: Vec<Match>,
        in_index: usize,
        most: usize,
        job: &Job,
    ) -> Result<Vec<Match>> {
        mems.retain(|mem| mem.count <= in_index);
        let mut kept = Vec::new();
        for group in in_bounded_groups(&mems, in_index, |before, after| before.query != after.query) {
            // A tandem repeat gives one MEM many times over. Its first copy is judged for all, and it takes
            // no more than `most + 1` of them to show that whatever they cover is not rare.
            let (mems, string) = (&mems[group], |mem: &Match| (mem.query, mem.rows, mem.length()));
            let (mut copies, mut covering, mut judged) = (HashMap::new(), Vec::new(), Vec::new());
            for mem in mems {
                job.check()?;
                let before = copies.entry(string(mem)).or_insert(0);
                covering.extend((*before <= most).then_some(*mem));
                judged.extend((*before == 0).then_some(*mem));
                *before += 1;
            }
            judged.retain(|mem| copies[&string(mem)] <= most);
            let covers: Vec<_> = self.positions(&covering, 1, job)?.into_iter().zip(&covering).collect();
            let mut covers = covers.chunk_by(|(_, a), (_, b)| a.query == b.query).map(Covers::new);
            let (mut of_query, mut places, mut rare) = (None::<Covers<'_>>, HashSet::new(), HashSet::new());
            self.for_each_located(&judged, in_index, job, |located| {
                for &(mem, occurrences) in located {
                    job.check()?;
                    while of_query.as_ref().is_none_or(|covers| covers.query() < mem.query) {
                        of_query = Some(covers.next().expect("each MEM covers itself"));
                    }
                    places.clear();
                    let mut few = |place| {
                        places.insert(place);
                        places.len() <= most
                    };
                    let covers = of_query.as_ref().expect("just found");
                    if occurrences.iter().all(|at| covers.all_places(1, at, mem.length(), &mut few)) {
                        rare.insert(string(mem));
                    }
                }
                Ok(())
            })?;
            kept.extend(mems.iter().filter(|mem| rare.contains(&string(mem))));
        }
        Ok(kept)
    }
}

/// One occurrence of each of a query's MEMs, sorted by start, under a tree of their furthest ends.
struct Covers<'a> {
    covers: Vec<(Occurrence, &'a Match)>,
    furthest: Vec<(usize, usize)>,
}

impl<'a> Covers<'a> {
    fn new(covers: &[(Occurrence, &'a Match)]) -> Self {
        let mut covers = covers.to_vec();
        covers.sort_unstable_by_key(|&(occurrence, _)| occurrence);
        let leaves = covers.len().next_power_of_two();
        let mut furthest = vec![(0, 0); 2 * leaves];
        for (end, (occurrence, mem)) in furthest[leaves..].iter_mut().zip(&covers) {
            *end = (occurrence.record, occurrence.start + mem.length());
        }
        (1..leaves).rev().for_each(|node| furthest[node] = furthest[2 * node].max(furthest[2 * node + 1]));
        Self { covers, furthest }
    }

    fn query(&self) -> usize {
        self.covers[0].1.query
    }

    /// Whether `accept` holds for the query position and strand of `inner` by each cover under `node` that
    /// contains it. The root is 1.
    fn all_places(
        &self,
        node: usize,
        inner: &Occurrence,
        length: usize,
        accept: &mut impl FnMut((usize, bool)) -> bool,
    ) -> bool {
        let leaves = self.furthest.len() / 2;
        if self.furthest[node] < (inner.record, inner.start + length) {
            return true;
        }
        let (cover, mem) = self.covers[(node << (leaves.ilog2() - node.ilog2())) - leaves];
        if (cover.record, cover.start) > (inner.record, inner.start) {
            return true;
        }
        if node < leaves {
            return (0..2).all(|child| self.all_places(2 * node + child, inner, length, accept));
        }
        let inset = inner.start - cover.start;
        let start = if cover.reverse { mem.end - inset - length } else { mem.start + inset };
        accept((start, cover.reverse != inner.reverse))
    }
}
