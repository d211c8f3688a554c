//! MEMs on any run-length grammar: Navarro's Algorithm 2, with the counting of his Algorithm 4.
//!
//! The window grows by one letter at a time. A cut is active while some string of the grid starts with all the
//! letters from it to the window's end. On the reverse strand the window grows leftward, so the sides swap.

use std::ops::Range;

use super::grid::Rectangle;
use super::pattern::{Pattern, Tally};
use super::rules::Way;
use crate::search::Match;
use crate::{Job, Result};

struct Active {
    /// In the query's forward coordinates.
    cut: usize,
    /// The strings toward the window's end, which stay the same until that passes `holds_until`.
    ahead: Range<usize>,
    holds_until: usize,
    /// The strings toward the window's start, unless that has moved since.
    behind: Option<Range<usize>>,
    /// Growing the window only takes points away, so an empty rectangle needs no second look.
    has_points: bool,
}

struct Strand<'p, 'a> {
    pattern: &'p mut Pattern<'a>,
    reverse: bool,
    active: Vec<Active>,
}

impl Strand<'_, '_> {
    fn tally(&mut self, window: &Range<usize>) -> Tally {
        let (len, pattern, reverse) = (self.pattern.len(), &mut *self.pattern, self.reverse);
        let (on, back) = if reverse { (Way::Backward, Way::Forward) } else { (Way::Forward, Way::Backward) };
        let mut tally = Tally::default();
        self.active.retain_mut(|active| {
            if active.cut <= window.start {
                return false;
            }
            let cut = if reverse { len - active.cut } else { active.cut };
            let (before, after) = (active.cut - window.start, window.end - active.cut);
            if window.end > active.holds_until {
                active.ahead = pattern.search(on, cut, after);
                if active.ahead.is_empty() {
                    return false;
                }
                // As far as the first and the last string both match, the locus is on one edge of the trie.
                let shared = pattern.compare(on, active.ahead.start, cut, len - active.cut).1;
                active.holds_until = active.cut + pattern.compare(on, active.ahead.end - 1, cut, shared).1;
            }
            active.has_points |= active.behind.is_none();
            if active.has_points {
                let behind = active.behind.get_or_insert_with(|| pattern.search(back, cut, before)).clone();
                let rectangle = if reverse {
                    Rectangle { rows: behind, columns: active.ahead.clone(), left: after, right: before }
                } else {
                    Rectangle { rows: active.ahead.clone(), columns: behind, left: before, right: after }
                };
                let count = pattern.grid.count(&pattern.grammar.text.rules, &rectangle);
                tally.add(count, &rectangle);
                active.has_points = count > 0;
            }
            true
        });
        match window.len() {
            1 => pattern.tally_letter(if reverse { len - window.end } else { window.start }),
            _ => tally,
        }
    }
}

/// Appends the MEMs of a query whose `patterns` are its forward strand and perhaps its reverse.
pub fn mems(
    patterns: &mut [Pattern<'_>],
    min_length: usize,
    min_count: usize,
    found: &mut Vec<Match>,
    job: &Job,
) -> Result<()> {
    let len = patterns[0].len();
    let strand = |(pattern, reverse)| Strand { pattern, reverse, active: Vec::new() };
    let mut strands: Vec<Strand<'_, '_>> = patterns.iter_mut().zip([false, true]).map(strand).collect();
    let (mut start, mut longest) = (0, None::<Match>);
    for end in 1..=len {
        for strand in &mut strands {
            strand.active.push(Active {
                cut: end - 1,
                ahead: 0..0,
                holds_until: 0,
                behind: None,
                has_points: true,
            });
        }
        while start < end {
            job.check()?;
            let mut tally = strands[0].tally(&(start..end));
            if let Some(reverse) = strands.get_mut(1) {
                tally.add_reverse(reverse.tally(&(start..end)));
            }
            if tally.count >= min_count {
                longest = Some(tally.into_match(start..end));
                break;
            }
            found.extend(longest.take().filter(|mem| mem.length() >= min_length));
            start += 1;
            strands.iter_mut().flat_map(|strand| &mut strand.active).for_each(|active| active.behind = None);
        }
    }
    found.extend(longest.filter(|mem| mem.length() >= min_length));
    Ok(())
}
