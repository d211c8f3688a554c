//! Counts and MEMs on a grammar. A locally consistent one runs Navarro's Algorithm 3, which tries few cuts.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::filter::Filter;
use super::pattern::{Pattern, Tally};
use super::stretches::Stretch;
use super::{Grammar, every_cut};
use crate::index::{Indexed, get_or_make};
use crate::io::sequences::Batch;
use crate::search::{Engine, Match, Occurrence, Searcher, windows};
use crate::{Job, Result};

const LETTERS_A_TASK: usize = if cfg!(test) { 100 } else { 1 << 14 };

/// Cuts the numbers below `count` into tasks of about equal length.
pub fn tasks(count: usize, len: impl Fn(usize) -> usize) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, mut letters) = (end, 0);
        while end < count && letters < LETTERS_A_TASK {
            (letters, end) = (letters + len(end) + 16, end + 1);
        }
        (start < end).then_some(start..end)
    })
}

impl From<Grammar> for Searcher {
    fn from(grammar: Grammar) -> Self {
        Self(Box::new(grammar))
    }
}

impl Engine for Grammar {
    fn index(&self) -> &dyn Indexed {
        self
    }

    fn find(&self, queries: &Batch, job: &Job) -> Result<Vec<Match>> {
        let grid = self.grid(job)?;
        let found = job.map(tasks(queries.len(), |query| queries.sequence(query).len()), |numbers| {
            let mut pattern = Pattern::new(self, grid);
            let find = |query| {
                let (letters, mut tally) = (queries.sequence(query), Tally::default());
                let whole = 0..letters.len();
                if !letters.is_empty() && letters.iter().all(|&letter| self.can_match(letter)) {
                    pattern.load(letters, false);
                    tally = pattern.tally(&whole, job)?;
                    if self.settings.both_strands {
                        pattern.load(letters, true);
                        tally.add_reverse(pattern.tally(&whole, job)?);
                    }
                }
                Ok(tally.into_match(whole).within(query, 0))
            };
            numbers.map(find).collect::<Result<Vec<_>>>()
        })?;
        Ok(found.concat())
    }

    fn mems(&self, queries: &Batch, min_length: usize, min_count: usize, job: &Job) -> Result<Vec<Match>> {
        let (grid, filter) = (self.grid(job)?, self.filter(min_length, queries.symbols().len(), job)?);
        let stretches =
            job.map(tasks(queries.len(), |query| queries.sequence(query).len()), |mut numbers| {
                let mut stretches = Vec::new();
                let mut add = |query| {
                    self.add_stretches(
                        (query, queries.sequence(query)),
                        min_length,
                        filter,
                        &mut stretches,
                        job,
                    )
                };
                numbers.try_for_each(&mut add).map(|()| stretches)
            })?;
        let stretches = stretches.concat();
        let regions = regions(&stretches);
        let found = job.map(tasks(regions.len(), |region| regions[region].0.len()), |numbers| {
            let mut patterns: Vec<_> =
                (0..self.settings.strands()).map(|_| Pattern::new(self, grid)).collect();
            let mut found = Vec::new();
            for (places, stretches) in &regions[numbers] {
                let (query, before) = (stretches[0].query, found.len());
                let letters = &queries.sequence(query)[places.clone()];
                if self.is_consistent {
                    self.slide(&mut patterns, letters, stretches, (min_length, min_count), &mut found, job)?;
                } else {
                    patterns
                        .iter_mut()
                        .zip([false, true])
                        .for_each(|(pattern, reverse)| pattern.load(letters, reverse));
                    every_cut::mems(&mut patterns, min_length, min_count, &mut found, job)?;
                }
                found[before..].iter_mut().for_each(|mem| *mem = mem.within(query, places.start));
            }
            Ok(found)
        })?;
        Ok(found.concat())
    }

    fn locate(
        &self,
        matches: &[Match],
        most: usize,
        occurrences: &mut Vec<Occurrence>,
        job: &Job,
    ) -> Result<()> {
        self.locate_all(matches, most, occurrences, job)
    }
}

/// Groups of overlapping stretches, each with the places that it covers. No match leaves its group.
fn regions(mut stretches: &[Stretch]) -> Vec<(Range<usize>, &[Stretch])> {
    let mut regions = Vec::new();
    while let Some(first) = stretches.first() {
        let mut places = first.places.clone();
        let joins = |next: &&Stretch| {
            let overlaps = next.query == first.query && next.places.start < places.end;
            places.end = if overlaps { places.end.max(next.places.end) } else { places.end };
            overlaps
        };
        let count = stretches.iter().take_while(joins).count();
        regions.extend(stretches.split_off(..count).map(|group| (places, group)));
    }
    regions
}

impl Grammar {
    /// The filter for a least length, once enough has been searched to pay for it.
    fn filter(&self, min_length: usize, letters: usize, job: &Job) -> Result<Option<&Filter>> {
        let (rules, searched) = (&self.text.rules, self.searched.fetch_add(letters, Relaxed) + letters);
        // Each length of gram has its own filter, so few lengths are used.
        let Some(number) = GRAM_LENGTHS.iter().rposition(|&q| q <= min_length.min(rules.packing.width))
        else {
            return Ok(None);
        };
        if searched < rules.slots.len() / 32 {
            return Ok(None);
        }
        get_or_make(&self.filters[number], || {
            Filter::new(rules, GRAM_LENGTHS[number], self.settings.both_strands, job)
        })
        .map(Some)
    }

    /// Appends the MEMs of a region's `letters`, in its own coordinates.
    fn slide(
        &self,
        patterns: &mut [Pattern<'_>],
        letters: &[u8],
        stretches: &[Stretch],
        (min_length, min_count): (usize, usize),
        found: &mut Vec<Match>,
        job: &Job,
    ) -> Result<()> {
        let (offset, mut bounds, mut of_strand) =
            (stretches[0].places.start, Vec::new(), [Vec::new(), Vec::new()]);
        for Stretch { places, reverse, .. } in stretches {
            let places = places.start - offset..places.end - offset;
            if bounds.last().is_none_or(|last: &Range<usize>| last.end < places.end) {
                bounds.push(places.clone());
            }
            of_strand[usize::from(*reverse)].push(places);
        }
        let mut loaded = [false; 2];
        let mut probe = |window: Range<usize>| {
            let mut tally = Tally::default();
            for (strand, pattern) in patterns.iter_mut().enumerate() {
                // Outside a strand's stretches a window is part of no match on it that is long enough.
                let before = of_strand[strand].partition_point(|places| places.start <= window.start);
                if before == 0 || of_strand[strand][before - 1].end < window.end {
                    continue;
                }
                if !std::mem::replace(&mut loaded[strand], true) {
                    pattern.load(letters, strand == 1);
                }
                match strand {
                    0 => tally = pattern.tally(&window, job)?,
                    _ => tally.add_reverse(
                        pattern.tally(&(letters.len() - window.end..letters.len() - window.start), job)?,
                    ),
                }
            }
            Ok((tally.count >= min_count).then(|| tally.into_match(window)))
        };
        // Windows well below the length of a chance match nearly always pass, and have large rectangles.
        let chance = self.text.rules.slots.len().max(1).ilog2() as usize / self.text.rules.packing.bits;
        windows::slide(&bounds, min_length, (chance * 2 / 3).clamp(1, min_length), &mut probe, found)
    }
}

pub const GRAM_LENGTHS: [usize; 10] = [4, 6, 8, 10, 12, 14, 16, 19, 24, 31];
