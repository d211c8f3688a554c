//! Finishes the order without passes. A block can split only if the block of its rows less their first
//! symbol did one pass earlier. So prepending symbols to the last splits reaches all the later ones, and
//! there are fewer of those than rows.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::plan::{Span, tasks};
use super::{BOTH_HALVES, Inputs, SECOND, START};
use crate::base::cpu::Cpu;
use crate::succinct::bits;
use crate::{Job, Result, with_cpu};

const SPLITS_A_TASK: usize = if cfg!(test) { 2 } else { 32 };
/// Among more edges than this, labels are not looked at: every symbol is tried.
const FEW_EDGES: usize = if cfg!(test) { 8 } else { 1024 };

/// An open block that splits: for each boundary of its parts, how many rows of each input come before it.
pub type Split = Vec<[usize; 2]>;

/// The splits of a pass that is not yet committed.
pub fn splits(cells: &[u8], spans: &[Span], job: &Job) -> Result<Vec<Split>> {
    let parts = job.map(tasks(spans), |spans| {
        let (mut splits, mut bounds) = (Vec::new(), Vec::new());
        for span in spans {
            let mut before = span.rows_before();
            for block in cells[span.rows.clone()].chunk_by(|_, next| next & START == 0) {
                bounds.clear();
                for (index, cell) in block.iter().map(|cell| cell >> 4).enumerate() {
                    bounds.extend((index == 0 || cell & START != 0).then_some(before));
                    before[usize::from(cell & SECOND)] += 1;
                }
                if bounds.len() > 1 && has_both(bounds[0], before) {
                    splits.push([&bounds[..], &[before]].concat());
                }
            }
        }
        Ok(splits)
    })?;
    Ok(parts.into_iter().flatten().collect())
}

#[inline(always)]
fn has_both(start: [usize; 2], end: [usize; 2]) -> bool {
    start[0] < end[0] && start[1] < end[1]
}

/// Makes every split that comes of `splits`.
pub fn run(cells: &[AtomicU8], splits: Vec<Split>, inputs: &Inputs<'_>, job: &Job) -> Result<()> {
    let mut symbols = [0; 4];
    for symbol in u8::from(inputs.tries.is_some())..=255 {
        if !inputs.rows_starting_with(symbol).contains(&0) {
            bits::set(&mut symbols, symbol.into());
        }
    }
    job.map(splits.chunks(SPLITS_A_TASK), |splits| {
        let mut stack = splits.to_vec();
        with_cpu!(|cpu| {
            while let Some(split) = stack.pop() {
                job.check()?;
                let known = stack.len();
                extend(cpu, inputs, split, symbols, &mut stack);
                stack[known..].iter().for_each(|split| record(cells, split));
                // Taking the smallest first keeps the stack logarithmic.
                stack[known..].sort_unstable_by_key(|split| {
                    let ([a, b], [c, d]) = (split[0], split[split.len() - 1]);
                    std::cmp::Reverse(c + d - a - b)
                });
            }
            Ok(())
        })
    })?;
    Ok(())
}

/// Pushes the splits that one more of the `symbols` before `split` gives.
#[inline(always)]
fn extend(
    cpu: impl Cpu,
    inputs: &Inputs<'_>,
    mut split: Split,
    mut symbols: [u64; 4],
    stack: &mut Vec<Split>,
) {
    for bound in &mut split {
        *bound = inputs.edges_before(cpu, *bound);
    }
    for input in [0, 1] {
        let labels = inputs.labels(input, split[0][input]..split[split.len() - 1][input]);
        if labels.len() <= FEW_EDGES {
            let mut own = [0; 4];
            labels.iter().for_each(|&label| bits::set(&mut own, label.into()));
            symbols.iter_mut().zip(own).for_each(|(word, own)| *word &= own);
        }
    }
    for symbol in bits::ones(&symbols) {
        let mut longer: Split = Vec::with_capacity(split.len());
        let (mut edges, mut rows) = ([usize::MAX; 2], [0; 2]);
        for bound in &split {
            for input in [0, 1] {
                if std::mem::replace(&mut edges[input], bound[input]) != bound[input] {
                    rows[input] = inputs.row_at(input, inputs.trees[input].place(symbol as u8, bound[input]));
                }
            }
            if longer.last() != Some(&rows) {
                longer.push(rows);
            }
        }
        if longer.len() > 2 && has_both(longer[0], rows) {
            stack.push(longer);
        }
    }
}

/// Writes the parts of one input, which are final, and the pairs, which are unless they split in turn.
///
/// Threads reach splits in any order. A final row has its high half cleared, so that no pair overwrites it.
fn record(cells: &[AtomicU8], split: &Split) {
    for part in split.windows(2) {
        let (rows, seconds) =
            (&cells[part[0][0] + part[0][1]..part[1][0] + part[1][1]], part[1][1] - part[0][1]);
        if !has_both(part[0], part[1]) {
            let flags = if seconds > 0 { START | SECOND } else { START };
            rows.iter().for_each(|cell| cell.store(flags, Relaxed));
        } else if let [first, second] = rows {
            for (cell, flags) in [(first, START), (second, SECOND)] {
                let unless_final = |old: u8| (old >> 4 == old & 0xf).then_some(flags * BOTH_HALVES);
                let _ = cell.fetch_update(Relaxed, Relaxed, unless_final);
            }
        }
    }
}
