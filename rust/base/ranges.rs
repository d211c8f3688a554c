//! Bisection where there is no slice.

use std::ops::Range;

/// The first number of `range` that fails a test which all before it pass, or else the range's end.
#[inline(always)]
pub fn partition_point(range: Range<usize>, mut passes: impl FnMut(usize) -> bool) -> usize {
    let Range { start: mut low, end: mut high } = range;
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) { low = middle + 1 } else { high = middle }
    }
    low
}
