//! From primary occurrences to all of them, up the grammar tree (Navarro, section 3.3).

use std::collections::HashMap;

use super::Grammar;
use super::grid::{Grid, Rectangle, group};
use super::pattern::Pattern;
use super::searches::tasks;
use super::text::Text;
use crate::base::memory::Buffer;
use crate::index::get_or_make;
use crate::search::{Match, Occurrence};
use crate::{Job, Result};

/// Where each symbol is used. A use is a slot or, counting on after the slots, a fragment.
pub struct Tree {
    uses: Buffer<u32>,
    use_starts: Buffer<u32>,
    /// The rule of each slot.
    pub parents: Vec<u32>,
}

impl Tree {
    fn new(Text { rules, fragments, .. }: &Text, job: &Job) -> Result<Self> {
        let used = rules.slots.iter().copied().chain(fragments.iter().map(|fragment| fragment.root));
        let (uses, use_starts) = group(used, rules.nodes.len(), job)?;
        let mut parents = Vec::with_capacity(rules.slots.len());
        rules.rules().for_each(|(rule, node)| parents.resize(node.slots().end, rule));
        Ok(Self { uses, use_starts, parents })
    }

    pub fn uses_of(&self, symbol: u32) -> &[u32] {
        &self.uses[self.use_starts[symbol as usize] as usize..self.use_starts[symbol as usize + 1] as usize]
    }
}

/// Occurrences in one symbol that are still to be followed: `copies` of them, a `period` apart.
struct Pending {
    symbol: u32,
    offset: usize,
    copies: usize,
    period: usize,
    next_use: usize,
}

/// Gathers up to `most` occurrences of a pattern.
struct Climber<'a> {
    text: &'a Text,
    tree: &'a Tree,
    offsets: &'a [usize],
    pending: Vec<Pending>,
    found: Vec<Occurrence>,
    most: usize,
    reverse: bool,
    job: &'a Job,
}

impl Climber<'_> {
    fn follow_rectangle(&mut self, grid: &Grid, rectangle: &Rectangle) -> Result<()> {
        let rules = &self.text.rules;
        for (rule, slot) in grid.points(rectangle).map(|row| grid.boundary(row)) {
            if self.found.len() >= self.most {
                break;
            }
            let period = rules.part(slot).len;
            // Only a file whose sides are out of order can make this saturate.
            let offset = (self.offsets[slot] + period).saturating_sub(rectangle.left);
            self.follow(rule, offset, Grid::copies(rules, rule, rectangle.right), period)?;
        }
        Ok(())
    }

    fn follow(&mut self, symbol: u32, offset: usize, copies: usize, period: usize) -> Result<()> {
        let Text { rules, fragments, records, .. } = self.text;
        self.pending.clear();
        self.pending.push(Pending { symbol, offset, copies, period, next_use: 0 });
        while let Some(top) = self.pending.last_mut().filter(|_| self.found.len() < self.most) {
            let Some(&used) = self.tree.uses_of(top.symbol).get(top.next_use) else {
                (top.copies, top.offset, top.next_use) = (top.copies - 1, top.offset + top.period, 0);
                self.pending.pop_if(|top| top.copies == 0);
                continue;
            };
            top.next_use += 1;
            let (used, offset, period) = (used as usize, top.offset, rules.nodes[top.symbol as usize].len);
            if let Some(&symbol) = self.tree.parents.get(used) {
                let (offset, copies) =
                    (self.offsets[used] + offset, rules.times(&rules.nodes[symbol as usize]));
                self.pending.push(Pending { symbol, offset, copies, period, next_use: 0 });
            } else {
                self.job.check()?;
                let place = fragments[used - rules.slots.len()].start + offset;
                let record = records.owner(place);
                self.found.push(Occurrence {
                    record,
                    start: place - records.span(record).start,
                    reverse: self.reverse,
                });
            }
        }
        Ok(())
    }
}

impl Grammar {
    pub(super) fn tree(&self, job: &Job) -> Result<&Tree> {
        get_or_make(&self.tree, || Tree::new(&self.text, job))
    }

    /// A match keeps only a clue, so its letters are read back and searched once more.
    pub(super) fn locate_all(
        &self,
        matches: &[Match],
        most: usize,
        occurrences: &mut Vec<Occurrence>,
        job: &Job,
    ) -> Result<()> {
        // A tandem repeat gives one string many times over.
        let (mut numbers, mut distinct) = (HashMap::new(), Vec::new());
        let number_of = |found: &Match| {
            *numbers.entry((found.clue(), found.length())).or_insert_with(|| {
                distinct.push(*found);
                distinct.len() - 1
            })
        };
        let order: Vec<usize> = matches.iter().filter(|found| found.count > 0).map(number_of).collect();
        let (text, grid, tree, offsets) =
            (&self.text, self.grid(job)?, self.tree(job)?, self.text.offsets(job)?);
        let work = |number: usize| distinct[number].length() + distinct[number].count.min(most);
        let located = job.map(tasks(distinct.len(), work), |numbers| {
            let (mut pattern, mut all) = (Pattern::new(self, grid), Vec::new());
            let (pending, found) = Default::default();
            let mut climber = Climber { text, tree, offsets, pending, found, most, reverse: false, job };
            for found in &distinct[numbers] {
                let (letters, is_reverse) = pattern.spell(found);
                climber.most = found.count.min(most);
                if letters.len() < found.length() || !letters.iter().all(|&letter| self.can_match(letter)) {
                    return Err(self.contradiction());
                }
                for &other_strand in &[false, true][..self.settings.strands()] {
                    if climber.found.len() == climber.most {
                        break;
                    }
                    pattern.load(&letters, other_strand);
                    climber.reverse = is_reverse != other_strand;
                    match letters.len() {
                        1 => climber.follow(pattern.symbol(0), 0, 1, 0)?,
                        len => pattern.for_each_rectangle(&(0..len), job, &mut |rectangle| {
                            climber.follow_rectangle(grid, rectangle)
                        })?,
                    }
                }
                let fits = |at: &Occurrence| at.start + found.length() <= text.records.span(at.record).len();
                if climber.found.len() < climber.most || !climber.found.iter().all(fits) {
                    return Err(self.contradiction());
                }
                all.push(std::mem::take(&mut climber.found));
            }
            Ok(all)
        })?;
        let located: Vec<_> = located.into_iter().flatten().collect();
        order.into_iter().for_each(|number| occurrences.extend_from_slice(&located[number]));
        Ok(())
    }
}
