//! Suffix-prefix matches on the grammar (Navarro, section 8.4).
//!
//! Records have no terminator here. In place of searching for one, an occurrence is followed only while it ends
//! the symbol that it is in.

use super::Grammar;
use super::grid::Grid;
use super::pattern::Pattern;
use super::searches::tasks;
use crate::io::sequences::Batch;
use crate::{Error, Job, Result};

/// The last letters of a record, which are the first of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SuffixPrefix {
    /// The query's number in its batch.
    pub query: usize,
    /// The record's number.
    pub record: usize,
    /// How many letters they are.
    pub length: usize,
}

impl Grammar {
    /// Every match of `min_length` or more on the forward strand, sorted. The queries are folded.
    pub fn suffix_prefix_matches(
        &self,
        queries: &Batch,
        min_length: usize,
        job: &Job,
    ) -> Result<Vec<SuffixPrefix>> {
        if min_length == 0 {
            return Err(Error::Argument("the least length must be 1 or more".into()));
        }
        let (grid, rules, offsets) = (self.grid(job)?, &self.text.rules, self.text.offsets(job)?);
        self.tree(job)?;
        let found = job.map(tasks(queries.len(), |query| 16 * queries.sequence(query).len()), |numbers| {
            let (mut pattern, mut found, mut ending) = (Pattern::new(self, grid), Vec::new(), Vec::new());
            for query in numbers {
                let letters = queries.sequence(query).split(|&letter| !self.can_match(letter)).next();
                pattern.load(letters.unwrap_or_default(), false);
                for length in min_length..=pattern.len() {
                    let mut occurs = length == 1;
                    if length == 1 {
                        ending.push(pattern.symbol(0));
                    } else {
                        pattern.for_each_rectangle(&(0..length), job, &mut |rectangle| {
                            for (rule, slot) in grid.points(rectangle).map(|row| grid.boundary(row)) {
                                let copies = Grid::copies(rules, rule, rectangle.right);
                                let end = offsets[slot] + copies * rules.part(slot).len + rectangle.right;
                                ending.extend((end == rules.nodes[rule as usize].len).then_some(rule));
                                occurs = true;
                            }
                            Ok(())
                        })?;
                    }
                    if !occurs {
                        break;
                    }
                    self.records_ending_in(
                        &mut ending,
                        &mut |record| found.push(SuffixPrefix { query, record, length }),
                        job,
                    )?;
                }
            }
            found.sort_unstable();
            Ok(found)
        })?;
        Ok(found.concat())
    }

    /// Empties `symbols`, and visits each record that ends in one of them.
    fn records_ending_in(
        &self,
        symbols: &mut Vec<u32>,
        visit: &mut dyn FnMut(usize),
        job: &Job,
    ) -> Result<()> {
        let (text, tree) = (&self.text, self.tree(job)?);
        while let Some(symbol) = symbols.pop() {
            job.check()?;
            for &used in tree.uses_of(symbol) {
                if let Some(&rule) = tree.parents.get(used as usize) {
                    symbols.extend(
                        (text.rules.nodes[rule as usize].slots().end == used as usize + 1).then_some(rule),
                    );
                } else {
                    let end = text.end_of(&text.fragments[used as usize - tree.parents.len()]);
                    let record = text.records.owner(end - 1);
                    if text.records.span(record).end == end {
                        visit(record);
                    }
                }
            }
        }
        Ok(())
    }
}
