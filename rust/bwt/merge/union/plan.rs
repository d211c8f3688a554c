//! Between two passes: finds the open blocks, 64 rows at a time, and takes over what the pass wrote.

use std::ops::Range;

use super::{BOTH_HALVES, CLOSED, Lengths, Rule, SECOND, START};
use crate::base::cpu::low_bits;
use crate::succinct::bits;
use crate::{Job, Result, with_cpu};

/// Fewer rows than this between two open blocks are not worth skipping.
const LEAST_GAP: usize = if cfg!(test) { 3 } else { 48 };
const ROWS_A_TASK: usize = if cfg!(test) { 100 } else { 1 << 16 };

/// Whole blocks in a row.
pub struct Span {
    pub rows: Range<usize>,
    /// How many of the rows before it come from the second input.
    pub seconds_before: usize,
}

impl Span {
    /// How many rows of each input come before it.
    pub fn rows_before(&self) -> [usize; 2] {
        [self.rows.start - self.seconds_before, self.seconds_before]
    }
}

/// What a pass has done.
#[derive(Default)]
pub struct Found {
    /// The blocks that were open before it. It has changed no others.
    pub spans: Vec<Span>,
    /// How many blocks it has added.
    pub splits: usize,
    /// The first rows of the pairs that have reached the Fine-Wilf bound.
    equal: Vec<usize>,
}

/// Shares the spans out among threads.
pub fn tasks(mut spans: &[Span]) -> impl Iterator<Item = &[Span]> {
    std::iter::from_fn(move || {
        let mut rows = 0;
        let full = spans.iter().position(|span| {
            rows += span.rows.len();
            rows >= ROWS_A_TASK
        });
        spans.split_off(..full.map_or(spans.len(), |last| last + 1)).filter(|task| !task.is_empty())
    })
}

/// Looks at the `spans` of a pass that has sorted them by `depth` symbols.
pub fn open_spans(cells: &[u8], spans: &[Span], rule: Rule<'_>, depth: usize, job: &Job) -> Result<Found> {
    let parts = job.map(tasks(spans), |spans| {
        let mut found = Found::default();
        with_cpu!(|_| for span in spans {
            found.scan(&cells[span.rows.clone()], span, rule, depth);
        });
        Ok(found)
    })?;
    let mut all = Found::default();
    for part in parts {
        all.spans.extend(part.spans);
        all.equal.extend(part.equal);
        all.splits += part.splits;
    }
    Ok(all)
}

impl Found {
    #[inline(always)]
    fn scan(&mut self, cells: &[u8], span: &Span, rule: Rule<'_>, depth: usize) {
        let (mut seconds_before, mut follows_second) = (span.seconds_before, 0);
        // Where the last block started, and whether that is an open one whose end is still to come.
        let (mut block, mut is_open) = ((span.rows.start, seconds_before), false);
        for (group, first) in cells.chunks(64).zip(span.rows.clone().step_by(64)) {
            let mut padded = [0; 64];
            let group = group.try_into().unwrap_or_else(|_| {
                padded[..group.len()].copy_from_slice(group);
                &padded
            });
            let plane = |flag: u8| bits::plane_of(group, flag.ilog2());
            let (seconds, starts) = (plane(SECOND), plane(START));
            self.splits += (plane(START << 4) & !starts).count_ones() as usize;
            let at = |bit: u32| {
                (first + bit as usize, seconds_before + (seconds & low_bits(bit)).count_ones() as usize)
            };

            // In an open block, the second input takes over from the first at one row.
            let seams = seconds & !(seconds << 1 | follows_second) & !starts & !plane(CLOSED);
            if is_open && starts != 0 {
                self.end_at(first + starts.trailing_zeros() as usize);
                is_open = false;
            }
            if seams != 0 {
                self.begin_at((starts & low_bits(seams.trailing_zeros())).checked_ilog2().map_or(block, at));
                let later = starts & !low_bits(seams.ilog2());
                is_open = later == 0;
                self.end_at(if is_open { span.rows.end } else { first + later.trailing_zeros() as usize });
            }
            if let Rule::FineWilf(lengths) = rule {
                for bit in bits::ones(&[seams & (starts << 1 | 1)]) {
                    let (row, second) = at(bit as u32);
                    let pair = &cells[row - 1 - span.rows.start..];
                    if is_whole_pair(pair) && reaches_bound(lengths, [row - 1 - second, second], depth) {
                        self.equal.push(row - 1);
                    }
                }
            }
            block = starts.checked_ilog2().map_or(block, at);
            (seconds_before, follows_second) =
                (seconds_before + seconds.count_ones() as usize, seconds >> 63);
        }
    }

    /// Starts a span, unless the last one is near enough and short enough to go on.
    #[inline(always)]
    fn begin_at(&mut self, (row, seconds_before): (usize, usize)) {
        let goes_on = |span: &Span| row < span.rows.end + LEAST_GAP && span.rows.len() < ROWS_A_TASK;
        if !self.spans.last().is_some_and(goes_on) {
            self.spans.push(Span { rows: row..row, seconds_before });
        }
    }

    #[inline(always)]
    fn end_at(&mut self, row: usize) {
        self.spans.last_mut().expect("a span has begun").rows.end = row;
    }
}

/// Whether the first two `cells` are a block, and the pass has left them one.
#[inline(always)]
fn is_whole_pair(cells: &[u8]) -> bool {
    cells[0] & START != 0 && cells[1] & (START << 4) == 0 && cells.get(2).is_none_or(|next| next & START != 0)
}

/// Only least rotations know their lengths. Once they are closed, each pass closes the next rotations.
#[inline(always)]
fn reaches_bound(lengths: [Lengths<'_>; 2], rows: [usize; 2], depth: usize) -> bool {
    let Some(m) = lengths[0](rows[0]) else { return false };
    lengths[1](rows[1]).is_some_and(|n| depth >= m + n - gcd(m, n))
}

fn gcd(m: usize, n: usize) -> usize {
    if n == 0 { m } else { gcd(n, m % n) }
}

/// Makes the high halves of the open blocks their low halves too.
pub fn commit(cells: &mut [u8], found: &Found, job: &Job) -> Result<()> {
    for &row in &found.equal {
        cells[row..row + 2].iter_mut().for_each(|cell| *cell |= CLOSED);
    }
    let (mut rest, mut given) = (cells, 0);
    let tasks = tasks(&found.spans).map(|spans| {
        let first = std::mem::replace(&mut given, spans[spans.len() - 1].rows.end);
        (spans, first, rest.split_off_mut(..given - first).expect("spans lie inside the rows"))
    });
    job.map(tasks, |(spans, first, cells)| {
        for span in spans {
            for cell in &mut cells[span.rows.start - first..span.rows.end - first] {
                // The other flags only accumulate: a pass that skips rows misses what earlier ones found.
                *cell = (*cell >> 4 | *cell & 0xf & !SECOND) * BOTH_HALVES;
            }
        }
        Ok(())
    })?;
    Ok(())
}
