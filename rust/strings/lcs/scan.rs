//! Finds which windows of a source occur in a target, by sliding along each diagonal.
//!
//! A lane's counter is the mismatches that its window has to spare, so its sign is the answer. Moving
//! the window on takes two comparisons, whatever its length and however many mismatches are allowed.

// The loops are short and many, and setting up a `zip` is a call that is not always inlined.
#![allow(clippy::needless_range_loop)]

use super::simd::{LANES, Mask, Simd};
use super::targets::Layout;
use crate::{Job, Result};

/// How far a byte counter may be from 0, and how many steps it may then take, without overflowing.
const LEEWAY: usize = 63;
/// How many symbols a skip compares between looks at the counters.
const PROBE: usize = 4;

/// A length, and the mismatches allowed in it, which are fewer.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) length: usize,
    pub(super) mismatches: usize,
}

impl Window {
    /// The counter of a window without a match.
    #[inline]
    fn least(self) -> i32 {
        self.mismatches as i32 - self.length as i32
    }

    #[inline]
    fn fits_in_bytes(self) -> bool {
        i8::try_from(self.least()).is_ok() && i8::try_from(self.mismatches).is_ok()
    }

    /// How many symbols to compare in the hope of a skip. Unrelated DNA takes about 2k + 8 to rule out.
    #[inline]
    fn probe_limit(self) -> usize {
        let limit = (2 * self.length / 3).min(self.mismatches + i8::MAX as usize);
        if i8::try_from(self.mismatches).is_ok() && limit >= 2 * self.mismatches + 8 { limit } else { 0 }
    }
}

/// Sets in `hits[i]` the lanes in which the window at `source[i]` occurs. `source` holds just those windows.
#[inline(always)]
pub(super) fn scan<T: Layout>(
    simd: impl Simd,
    source: &[u8],
    target: T,
    window: Window,
    hits: &mut [Mask],
    job: &Job,
) -> Result<()> {
    let (rows, columns) = (hits.len(), target.starts(window.length));
    let (probe_limit, fits_in_bytes) = (window.probe_limit(), window.fits_in_bytes());
    // A slide begins with counting a whole window, so it goes on for a while.
    let longest_slide = if probe_limit == 0 { rows } else { 2 * window.length };
    for diagonal in (0..rows + columns - 1).step_by(T::DIAGONALS) {
        job.check()?;
        let (mut row, mut column) = ((rows - 1).saturating_sub(diagonal), diagonal.saturating_sub(rows - 1));
        let end = rows.min(row + columns - column);
        while row < end {
            let here = Diagonal { simd, source: &source[row..], target, column, window };
            let mut passed = here.skip(probe_limit);
            if passed == 0 {
                passed = longest_slide.min(end - row);
                let hits = &mut hits[row..row + passed];
                if fits_in_bytes { here.slide(hits) } else { here.slide_wide(hits) }
            }
            (row, column) = (row + passed, column + passed);
        }
    }
    Ok(())
}

/// The rest of a diagonal: `source[i]` faces the target's column `column + i`.
struct Diagonal<'a, S, T> {
    simd: S,
    source: &'a [u8],
    target: T,
    column: usize,
    window: Window,
}

impl<S: Simd, T: Layout> Diagonal<'_, S, T> {
    /// Adds the matches among `count` symbols from `offset` on.
    #[inline(always)]
    fn count(&self, mut counters: S::Counters, offset: usize, count: usize) -> S::Counters {
        let (columns, symbols) =
            (self.target.part(self.column + offset, count), &self.source[offset..][..count]);
        for at in 0..count {
            counters = self.simd.add_matches(counters, columns.column(at), symbols[at]);
        }
        counters
    }

    /// How many windows the end of the first one rules out, since they all hold it, as in Boyer-Moore.
    #[inline(always)]
    fn skip(&self, limit: usize) -> usize {
        let mut spare = self.simd.pack([self.window.mismatches as i8; LANES]);
        let mut offset = self.window.length;
        for _ in 0..limit / PROBE {
            offset -= PROBE;
            spare = self.count(self.simd.add(spare, -(PROBE as i8)), offset, PROBE);
            if self.simd.all_negative(spare) {
                return offset + 1;
            }
        }
        0
    }

    /// Notes the hits of the window at `offset`, whose counters are `spare`, and of those that follow.
    #[inline(always)]
    fn advance(&self, mut spare: S::Counters, offset: usize, hits: &mut [Mask]) -> S::Counters {
        let Self { simd, source, target, window: Window { length, .. }, .. } = *self;
        let (first, steps) = (self.column + offset, hits.len() - 1);
        let (old, new) = (target.part(first, steps), target.part(first + length, steps));
        let (leaving, entering) = (&source[offset..][..steps], &source[offset + length..][..steps]);
        let (whole, notes) = (target.whole(first, steps, length), &mut hits[..steps]);
        for at in 0..steps {
            notes[at] |= whole(at) & !simd.negative(spare);
            spare = simd.remove_matches(spare, old.column(at), leaving[at]);
            spare = simd.add_matches(spare, new.column(at), entering[at]);
        }
        hits[steps] |= target.whole(first + steps, 1, length)(0) & !simd.negative(spare);
        spare
    }

    #[inline(always)]
    fn slide(&self, hits: &mut [Mask]) {
        let least = self.simd.pack([self.window.least() as i8; LANES]);
        self.advance(self.count(least, 0, self.window.length), 0, hits);
    }

    /// Keeps the counts in 32 bits. Bytes follow them for a few steps at a time, from a value that is
    /// clamped so far from 0 that the sign stays right.
    #[inline(always)]
    fn slide_wide(&self, hits: &mut [Mask]) {
        let (simd, length, most) = (self.simd, self.window.length, i8::MAX as usize);
        let mut spare = [self.window.least(); LANES];
        for offset in (0..length).step_by(most) {
            let matches = simd.unpack(self.count(simd.pack([0; LANES]), offset, most.min(length - offset)));
            for lane in 0..LANES {
                spare[lane] += i32::from(matches[lane]);
            }
        }
        for offset in (0..hits.len()).step_by(LEEWAY) {
            let mut before = [0; LANES];
            for lane in 0..LANES {
                before[lane] = spare[lane].clamp(!(LEEWAY as i32), LEEWAY as i32) as i8;
            }
            let end = hits.len().min(offset + LEEWAY + 1);
            let after = simd.unpack(self.advance(simd.pack(before), offset, &mut hits[offset..end]));
            for lane in 0..LANES {
                spare[lane] += i32::from(after[lane]) - i32::from(before[lane]);
            }
        }
    }
}
