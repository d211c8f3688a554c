//! Runs of short periods: the text is compared with itself shifted by each period, 64 places at a time.

use std::ops::Range;

use super::{Limits, PIECE, Repeat, Stretch};
use crate::base::cpu::low_bits;
use crate::strings::compare::{common_prefix, equal_places};
use crate::{Job, Result, with_cpu};

/// The runs in the stretches, in no order.
pub fn runs(symbols: &[u8], stretches: &[Stretch], limits: Limits, job: &Job) -> Result<Vec<Vec<Repeat>>> {
    let firsts = (0..symbols.len()).step_by(PIECE);
    job.plan(firsts.len() as u64);
    job.map(firsts, |first| {
        let (mut found, end) = (Vec::new(), first + PIECE);
        let onward = &stretches[stretches.partition_point(|stretch| stretch.span.end <= first)..];
        for stretch in onward.iter().take_while(|stretch| stretch.span.start < end) {
            let starts = first.saturating_sub(stretch.span.start)..end - stretch.span.start;
            for period in 1..=limits.max_period.min(stretch.span.len() / 2) {
                job.check()?;
                let (text, needed) = (&symbols[stretch.span.start..], limits.matches_needed(period));
                let report = &mut |places| found.push(stretch.repeat(places, period));
                with_cpu!(|_| of_period(text, stretch.span.len(), starts.clone(), period, needed, report));
            }
        }
        job.advance(1).map(|()| found)
    })
}

/// Reports the runs of `text[..len]` that begin in `starts`, and in which `needed` symbols or more equal the
/// one a `period` later. The rest of `text` only spares short records the slow comparison at its end.
#[inline(always)]
fn of_period(
    text: &[u8],
    len: usize,
    starts: Range<usize>,
    period: usize,
    needed: usize,
    report: &mut dyn FnMut(Range<usize>),
) {
    let (mut at, end) = (starts.start, starts.end.min((len + 1 - period).saturating_sub(needed)));
    // A run that began earlier belongs to another piece.
    if 0 < at && at < end {
        at += common_prefix(&text[at - 1..end], &text[at - 1 + period..len]);
    }
    // Four shifts leave a one only where `sought` ones begin.
    let sought = needed.min(16);
    let shifts = [1, 2, 4, 8].map(|have| sought.saturating_sub(have).min(have));
    while at < end {
        let equal = equal_places(&text[at..], &text[at + period..]);
        let begins = shifts.iter().fold(equal, |ones, shift| ones & ones >> shift);
        let begins = begins & low_bits((end - at).min(64) as u32);
        if begins == 0 {
            at += 65 - sought;
            continue;
        }
        at += begins.trailing_zeros() as usize;
        let matched = common_prefix(&text[at..], &text[at + period..len]);
        if matched >= needed && is_primitive(&text[at..at + period]) {
            report(at..at + period + matched);
        }
        at += matched + 1;
    }
}

/// Whether `root` is no power of a shorter string. If it is one, the run has a smaller period.
fn is_primitive(root: &[u8]) -> bool {
    let len = root.len();
    (1..=len / 2).all(|shift| common_prefix(root, &root[shift..]) < len - shift || !len.is_multiple_of(shift))
}
