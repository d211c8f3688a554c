//! One strand of a query, and the rectangles of its windows.

use std::cmp::Ordering;
use std::ops::Range;

use super::Grammar;
use super::cursor::Cursor;
use super::cuts::Parse;
use super::grid::{Grid, Rectangle};
use super::reading::Reading;
use super::rules::Way;
use crate::base::partition_point;
use crate::io::sequences::complement;
use crate::search::Match;
use crate::{Job, Result};

/// Up to this many points are looked at before any string is compared.
const FEW_POINTS: usize = if cfg!(test) { 4 } else { 128 };

/// The occurrences of a window so far, and a [clue](Match::clue) from which its letters can be read again.
#[derive(Default)]
pub struct Tally {
    pub count: usize,
    clue: [usize; 3],
}

impl Tally {
    pub fn add(&mut self, count: usize, rectangle: &Rectangle) {
        if self.count == 0 && count > 0 {
            self.clue = [rectangle.rows.start, rectangle.columns.start, 2 * rectangle.left];
        }
        self.count += count;
    }

    /// Adds the occurrences of the window's reverse complement.
    pub fn add_reverse(&mut self, reverse: Self) {
        if self.count == 0 {
            self.clue = reverse.clue;
            self.clue[2] += 1;
        }
        self.count += reverse.count;
    }

    pub fn into_match(self, window: Range<usize>) -> Match {
        Match::new(window, self.count, self.clue)
    }
}

pub struct Pattern<'a> {
    pub grammar: &'a Grammar,
    pub grid: &'a Grid,
    /// The grammar has them all.
    letters: Vec<u8>,
    readings: [Reading; 2],
    parse: Parse,
    is_parsed: bool,
    cursor: Cursor,
    cuts: Vec<usize>,
}

impl<'a> Pattern<'a> {
    pub fn new(grammar: &'a Grammar, grid: &'a Grid) -> Self {
        let (letters, readings, parse, cursor, cuts) = Default::default();
        Self { grammar, grid, letters, readings, parse, is_parsed: false, cursor, cuts }
    }

    /// Takes `letters` that can all match, or their `reverse` complement.
    pub fn load(&mut self, letters: &[u8], reverse: bool) {
        self.letters.clear();
        if reverse {
            self.letters.extend(letters.iter().rev().map(|&base| complement(base)));
        } else {
            self.letters.extend_from_slice(letters);
        }
        let codes = self.letters.iter().map(|&letter| self.grammar.codes[usize::from(letter)] as u8);
        self.readings[0].load(codes.clone(), self.grammar.text.rules.packing);
        self.readings[1].load(codes.rev(), self.grammar.text.rules.packing);
        self.is_parsed = false;
    }

    pub fn len(&self) -> usize {
        self.letters.len()
    }

    /// The symbol of the letter at `place`.
    pub fn symbol(&self, place: usize) -> u32 {
        self.grammar.codes[usize::from(self.letters[place])].into()
    }

    /// Where the letters that lead away from a cut start in their reading.
    #[inline(always)]
    fn place(&self, way: Way, cut: usize) -> usize {
        if way == Way::Forward { cut } else { self.letters.len() - cut }
    }

    #[inline(always)]
    fn word(&self, way: Way, cut: usize) -> u64 {
        self.readings[way as usize].word(self.place(way, cut))
    }

    /// [Compares](Reading::compare) a row or a column with `len` letters that lead away from a cut.
    pub fn compare(&mut self, way: Way, string: usize, cut: usize, len: usize) -> (Ordering, usize) {
        let (rules, place) = (&self.grammar.text.rules, self.place(way, cut));
        self.grammar.open(self.grid, way, string, &mut self.cursor);
        self.readings[way as usize].compare(rules, &mut self.cursor, place..place + len)
    }

    /// The rows or columns that start with `len` letters that lead away from a cut.
    pub fn search(&mut self, way: Way, cut: usize, len: usize) -> Range<usize> {
        let strings = self.grid.side(way).starting_with(self.word(way, cut), len);
        self.narrow(way, strings, cut, len)
    }

    /// Finishes a search among `strings` whose keys match.
    fn narrow(&mut self, way: Way, mut strings: Range<usize>, cut: usize, len: usize) -> Range<usize> {
        if len <= self.grid.side(way).depth {
            return strings;
        }
        while !strings.is_empty() {
            let middle = strings.start.midpoint(strings.end);
            match self.compare(way, middle, cut, len).0 {
                Ordering::Less => strings.start = middle + 1,
                Ordering::Greater => strings.end = middle,
                Ordering::Equal => {
                    let mut is_equal = |string| self.compare(way, string, cut, len).0.is_eq();
                    let before = count_while(middle - strings.start, |back| is_equal(middle - 1 - back));
                    let after = count_while(strings.end - middle - 1, |on| is_equal(middle + 1 + on));
                    return middle - before..middle + 1 + after;
                }
            }
        }
        strings
    }

    /// A rectangle with all the primary occurrences of a window at one cut, unless there clearly are none.
    fn rectangle(&mut self, window: &Range<usize>, cut: usize) -> Option<Rectangle> {
        let (grid, left, right) = (self.grid, cut - window.start, window.end - cut);
        let keyed = |way, len| {
            Some(grid.side(way).starting_with(self.word(way, cut), len)).filter(|found| !found.is_empty())
        };
        // The longer side is the likelier to fail.
        let (rows, columns) = if right >= left {
            (keyed(Way::Forward, right)?, keyed(Way::Backward, left)?)
        } else {
            let columns = keyed(Way::Backward, left)?;
            (keyed(Way::Forward, right)?, columns)
        };
        let mut found = Rectangle { rows, columns, left, right };
        if left.max(right) > grid.side(Way::Forward).depth && grid.shorter_side(&found) <= FEW_POINTS {
            let points = grid.points(&found).filter(|&row| grid.side(Way::Forward).may_reach(row, right));
            let points = points.map(|row| (row, grid.column_of(row)));
            let boxes = points.filter(|&(_, column)| grid.side(Way::Backward).may_reach(column, left));
            let hull = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
            let boxes = boxes.map(|(row, column)| (row..row + 1, column..column + 1));
            (found.rows, found.columns) = boxes.reduce(|a, b| (hull(a.0, b.0), hull(a.1, b.1)))?;
        }
        found.rows =
            Some(self.narrow(Way::Forward, found.rows, cut, right)).filter(|rows| !rows.is_empty())?;
        found.columns = self.narrow(Way::Backward, found.columns, cut, left);
        (!found.columns.is_empty()).then_some(found)
    }

    /// Visits the rectangles that hold each primary occurrence of a window of two or more letters once.
    pub fn for_each_rectangle(
        &mut self,
        window: &Range<usize>,
        job: &Job,
        visit: &mut dyn FnMut(&Rectangle) -> Result<()>,
    ) -> Result<()> {
        let mut cuts = std::mem::take(&mut self.cuts);
        if self.grammar.is_consistent {
            if !std::mem::replace(&mut self.is_parsed, true) {
                self.parse.load(&self.letters, job)?;
            }
            self.parse.cuts(&self.letters, window, &mut cuts);
            for keys in [false, true] {
                for &cut in &cuts {
                    self.grid.side(Way::Forward).prefetch(
                        self.word(Way::Forward, cut),
                        window.end - cut,
                        keys,
                    );
                    self.grid.side(Way::Backward).prefetch(
                        self.word(Way::Backward, cut),
                        cut - window.start,
                        keys,
                    );
                }
            }
        } else {
            cuts.clear();
            cuts.extend(window.start + 1..window.end);
        }
        for &cut in &cuts {
            job.check()?;
            self.rectangle(window, cut).map_or(Ok(()), |rectangle| visit(&rectangle))?;
        }
        self.cuts = cuts;
        Ok(())
    }

    /// The occurrences of one letter, whose clue is its symbol.
    pub fn tally_letter(&self, place: usize) -> Tally {
        let symbol = self.symbol(place) as usize;
        Tally { count: self.grid.uses[symbol], clue: [symbol, 0, 0] }
    }

    pub fn tally(&mut self, window: &Range<usize>, job: &Job) -> Result<Tally> {
        if window.len() == 1 {
            return Ok(self.tally_letter(window.start));
        }
        let (grid, rules, mut tally) = (self.grid, &self.grammar.text.rules, Tally::default());
        self.for_each_rectangle(window, job, &mut |rectangle| {
            tally.add(grid.count(rules, rectangle), rectangle);
            Ok(())
        })?;
        Ok(tally)
    }

    /// The letters of a match on the strand that its clue is from, and whether that is the reverse one.
    pub fn spell(&mut self, found: &Match) -> (Vec<u8>, bool) {
        let ([row, column, left], rules) = (found.clue(), &self.grammar.text.rules);
        let mut letters = Vec::with_capacity(found.length());
        if found.length() == 1 {
            letters.push(rules.letters.as_bytes()[row]);
        } else {
            for (way, string, len) in
                [(Way::Backward, column, left / 2), (Way::Forward, row, found.length() - left / 2)]
            {
                letters.reverse();
                self.grammar.open(self.grid, way, string, &mut self.cursor);
                self.cursor.spell(rules, len, &mut letters);
            }
        }
        (letters, left % 2 == 1)
    }
}

/// How many of the numbers below `count` pass a test that the first ones pass. Often all do.
fn count_while(count: usize, mut passes: impl FnMut(usize) -> bool) -> usize {
    if count == 0 || passes(count - 1) {
        return count;
    }
    partition_point(0..count - 1, passes)
}
