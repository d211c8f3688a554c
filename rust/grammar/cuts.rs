//! The O(log m) places where a primary occurrence of a window can be cut (Navarro, section 6.2).
//!
//! Such a cut is the first boundary in the window at some stage of the records' parse. Inside the window that
//! parse is the query's own, but for a few symbols at each end that depend on what lies outside. The cuts are
//! the boundaries that come into doubt there, stage by stage.

use std::ops::Range;

use super::parser::{Namer, Parser, Token, waking_stage};
use crate::{Job, Result};

/// The symbols that came out of one stage.
#[derive(Default)]
struct Stage {
    /// Twice each start, plus 1 if the hash rises there.
    entries: Vec<usize>,
    last_hash: u32,
}

/// Names each symbol by where it starts.
struct Recorder<'a> {
    letters: &'a [u8],
    stages: &'a mut Vec<Stage>,
}

impl Namer for Recorder<'_> {
    /// The letters decide, so that equal hashes prove nothing.
    #[inline]
    fn same(&self, first: &Token, second: &Token) -> bool {
        let letters = |token: &Token| &self.letters[token.name..token.name + token.len];
        if first.len == 1 {
            second.len == 1 && letters(first)[0] == letters(second)[0]
        } else {
            letters(first) == letters(second)
        }
    }

    #[inline]
    fn run(&mut self, unit: &Token, _: usize, _: u32) -> usize {
        unit.name
    }

    #[inline]
    fn block(&mut self, parts: &[Token], _: u32) -> usize {
        parts[0].name
    }

    fn made(&mut self, stage: usize, tokens: &[Token]) {
        if self.stages.len() == stage {
            self.stages.push(Stage::default());
        }
        let Stage { entries, last_hash } = &mut self.stages[stage];
        let entry = |token: &Token| {
            2 * token.name + usize::from(std::mem::replace(last_hash, token.hash) < token.hash)
        };
        entries.extend(tokens.iter().map(entry));
    }
}

/// A query's parse.
#[derive(Default)]
pub struct Parse {
    parser: Parser,
    stages: Vec<Stage>,
}

impl Parse {
    pub fn load(&mut self, letters: &[u8], job: &Job) -> Result<()> {
        const LETTERS_A_CHECK: usize = 1 << 20;
        self.stages.iter_mut().for_each(|stage| stage.entries.clear());
        let mut recorder = Recorder { letters, stages: &mut self.stages };
        for (some, first) in letters.chunks(LETTERS_A_CHECK).zip((0..).step_by(LETTERS_A_CHECK)) {
            job.check()?;
            let tokens = some.iter().enumerate().map(|(at, &letter)| Token::letter(letter, first + at));
            self.parser.extend(tokens, &mut recorder);
        }
        self.parser.finish(&mut recorder);
        Ok(())
    }

    /// Replaces `cuts` with those of a window of two or more of the `letters`, ascending.
    pub fn cuts(&self, letters: &[u8], window: &Range<usize>, cuts: &mut Vec<usize>) {
        /// Enough to tell most neighbours apart.
        const GLANCE: usize = 8;
        cuts.clear();
        cuts.push(window.start + 1);
        // The boundaries here are the same in every context.
        let mut certain = window.start + 1..window.end;
        for (made, stage) in self.stages.iter().zip(1usize..) {
            let entries = &made.entries[made.entries.partition_point(|entry| entry / 2 < certain.start)..];
            let entries = &entries[..entries.partition_point(|entry| entry / 2 < certain.end)];
            let &[first, second, ..] = entries else {
                cuts.extend(entries.iter().map(|entry| entry / 2));
                break;
            };
            let (rises, first, second) = (second % 2 == 1, first / 2, second / 2);
            let (before_last, last) = (entries[entries.len() - 2] / 2, entries[entries.len() - 1] / 2);
            let awake = |start: usize, end: usize| waking_stage(end - start) <= stage;
            let (mut doubt_first, mut doubt_last) = (awake(first, second), awake(before_last, last));
            let mut doubt_second = false;
            if stage.is_multiple_of(2) {
                let len = GLANCE.min(second - first).min(first - window.start);
                doubt_first &= (1..=len).all(|back| letters[first - back] == letters[second - back]);
                let len = GLANCE.min(last - before_last).min(window.end - last);
                doubt_last &= (0..len).all(|on| letters[last + on] == letters[before_last + on]);
            } else {
                doubt_second =
                    doubt_first && rises && entries.get(2).is_some_and(|third| awake(second, third / 2));
            }
            certain = first..last + 1;
            for (doubt, boundary) in [(doubt_first, first), (doubt_second, second)] {
                if doubt {
                    cuts.push(boundary);
                    certain.start = boundary + 1;
                }
            }
            if doubt_last {
                cuts.push(last);
                certain.end = last;
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
    }
}
