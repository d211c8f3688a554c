//! Runs of any period, by their Lyndon roots (Bannai and others, *The "runs" theorem*).
//!
//! Under the order of the symbols or under its inverse, one rotation of a run's period reaches exactly from
//! a suffix to the next smaller suffix. A stack finds all such pairs in one sweep, and a pair is a run if the
//! two share enough to their right and left. Nothing is stored for each symbol, and no suffix is sorted.
//!
//! Matches to the right take linear time in all, by the method of Ellert and Fischer (*Linear time runs over
//! general ordered alphabets*). Matches to the left stop after a period. Lyndon words have no border, so
//! they are also shorter than the sibling in the Lyndon tree, and add up to O(n log n) at worst.

use std::ops::Range;

use super::{Limits, PIECE, Repeat, Stretch};
use crate::strings::compare::{common_prefix, common_suffix};
use crate::{Job, Result, with_cpu};

/// A shorter match is compared again sooner than it is looked up. At least the eight symbols of a key.
const LONG: usize = if cfg!(test) { 8 } else { 64 };

/// The runs in the stretches, in no order.
pub fn runs(symbols: &[u8], stretches: &[Stretch], limits: Limits, job: &Job) -> Result<Vec<Vec<Repeat>>> {
    job.plan(2 * stretches.iter().map(|stretch| stretch.span.len() as u64).sum::<u64>());
    let groups = stretches.chunk_by(|a, b| a.span.start / PIECE == b.span.start / PIECE);
    job.map(groups.flat_map(|group| [(group, false), (group, true)]), |(group, is_inverse)| {
        let (mut found, mut stack) = (Vec::new(), Vec::new());
        for stretch in group {
            let sweep = Sweep { text: &symbols[stretch.span.clone()], is_inverse, limits };
            let report = &mut |places, period| found.push(stretch.repeat(places, period));
            with_cpu!(|_| sweep.run(&mut stack, report, job))?;
        }
        Ok(found)
    })
}

type Report<'a> = dyn FnMut(Range<usize>, usize) + 'a;

/// A suffix whose next smaller one is still to come.
#[derive(Clone, Copy)]
struct Open {
    start: usize,
    key: u64,
    /// How many symbols it shares with the one below it on the stack.
    shared: usize,
}

/// One pass over a text, under one of the two orders. In both, the empty suffix is the smallest.
#[derive(Clone, Copy)]
struct Sweep<'a> {
    text: &'a [u8],
    is_inverse: bool,
    limits: Limits,
}

impl Sweep<'_> {
    /// A number that sorts as the eight symbols from `at` on do.
    #[inline(always)]
    fn key(self, at: usize) -> u64 {
        let (rest, flip) = (&self.text[at..], u64::from(self.is_inverse).wrapping_neg());
        match rest.first_chunk() {
            Some(&eight) => u64::from_be_bytes(eight) ^ flip,
            None => rest.iter().rfold(0, |key, &symbol| key >> 8 | (u64::from(symbol) ^ flip) << 56),
        }
    }

    #[inline(always)]
    fn run(self, stack: &mut Vec<Open>, report: &mut Report<'_>, job: &Job) -> Result<()> {
        let (len, mut matches) = (self.text.len(), Matches { text: self.text, ..Matches::default() });
        stack.clear();
        for first in (0..len).step_by(PIECE) {
            for right in first..len.min(first + PIECE) {
                let key = self.key(right);
                // What the last suffix that left the stack shares with this one, and with the top.
                let (mut shared, mut with_top) = (0, 0);
                while let Some(&top) = stack.last() {
                    let is_smaller = if key == top.key {
                        shared = matches.between(top.start, right, shared, with_top);
                        right + shared == len
                            || self.key(right + shared) >> 56 < self.key(top.start + shared) >> 56
                    } else {
                        shared = (len - right).min((key ^ top.key).leading_zeros() as usize / 8);
                        key < top.key
                    };
                    if !is_smaller {
                        break;
                    }
                    if self.may_be_root(top.start, right, shared) {
                        self.extend_root(top.start, right, shared, report);
                    }
                    with_top = top.shared;
                    stack.pop();
                }
                stack.push(Open { start: right, key, shared });
            }
            job.advance((len - first).min(PIECE) as u64)?;
        }
        Ok(())
    }

    /// Rules out nearly every pair by the eight symbols before it, without a branch that is hard to foresee.
    #[inline(always)]
    fn may_be_root(self, left: usize, right: usize, shared: usize) -> bool {
        let (Some(&a), Some(&b)) = (self.text[..left].last_chunk(), self.text[..right].last_chunk()) else {
            return true;
        };
        let before = (u64::from_le_bytes(a) ^ u64::from_le_bytes(b)).leading_zeros() as usize / 8;
        (before == 8) | (before + shared >= self.limits.matches_needed(right - left))
    }

    /// Reports the run of which `left..right` is the first root, if there is one.
    #[inline(never)]
    fn extend_root(self, left: usize, right: usize, shared: usize, report: &mut Report<'_>) {
        let (period, end) = (right - left, right + shared);
        // A run that ends the text has roots under both orders.
        if period > self.limits.max_period || (self.is_inverse && end == self.text.len()) {
            return;
        }
        let before = common_suffix(&self.text[..left], &self.text[left..right]);
        if before < period && before + shared >= self.limits.matches_needed(period) {
            report(left - before..end, period);
        }
    }
}

/// How much two suffixes share.
#[derive(Clone, Copy, Default)]
struct Match {
    left: usize,
    right: usize,
    length: usize,
}

/// Measures the matches of a sweep, so that beyond the first few symbols of each none is matched twice.
#[derive(Default)]
struct Matches<'a> {
    text: &'a [u8],
    /// The long ones as they were asked for: by rising `right`, and then by falling `left`.
    long: Vec<Match>,
    /// The one that ends last. Within it, the sweep asks for the same pairs as it did in the earlier copy.
    furthest: Match,
    /// Where in `long` the next look-up is likely to end.
    cursor: usize,
}

impl Matches<'_> {
    /// The match of two suffixes, given what a third between them shares `with_right` and `with_left`.
    #[inline(never)]
    fn between(&mut self, left: usize, right: usize, with_right: usize, with_left: usize) -> usize {
        let length = if with_right == with_left {
            self.measure(left, right, with_left)
        } else {
            with_left.min(with_right)
        };
        if length >= LONG {
            self.long.push(Match { left, right, length });
        }
        length
    }

    fn measure(&mut self, left: usize, right: usize, mut length: usize) -> usize {
        let text = self.text;
        if length < LONG {
            length += common_prefix(
                &text[left + length..left + LONG.min(text.len() - left)],
                &text[right + length..],
            );
            if length < LONG {
                return length;
            }
        }
        let copied = (self.furthest.right + self.furthest.length).saturating_sub(right);
        if length < copied {
            match self.in_earlier_copy(left, right) {
                Some(earlier) if earlier < copied => return earlier,
                Some(_) => length = copied,
                None if cfg!(test) => panic!("the time is linear only if every look-up succeeds"),
                None => {}
            }
        }
        length += common_prefix(&text[left + length..], &text[right + length..]);
        self.furthest = Match { left, right, length };
        length
    }

    fn in_earlier_copy(&mut self, left: usize, right: usize) -> Option<usize> {
        let left = self.furthest.left + left.checked_sub(self.furthest.right)?;
        let right = self.furthest.left + (right - self.furthest.right);
        let order = |known: &Match| known.right.cmp(&right).then(left.cmp(&known.left));
        if !self.long.get(self.cursor).is_some_and(|known| order(known).is_eq()) {
            self.cursor = self.long.binary_search_by(order).ok()?;
        }
        self.cursor += 1;
        Some(self.long[self.cursor - 1].length)
    }
}
