//! One pass, which sorts the rows of the spans by one more symbol: the paper's Figures 3 and 7.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::plan::{Span, tasks};
use super::{ENDED, Inputs, Rule, SECOND, START};
use crate::succinct::bits;
use crate::{Job, Result, with_cpu};

/// Over more edges than this, asking the wavelet trees is faster than counting labels.
const FAR: usize = if cfg!(test) { 20 } else { 2000 };
const ROWS_A_CHECK: usize = if cfg!(test) { 50 } else { 1 << 20 };

/// Where the edges with one label lead.
#[derive(Clone, Copy, Default)]
struct Bucket {
    /// The paper's F.
    next_row: usize,
    /// One more than the first row of the block that the last such edge left.
    block: usize,
    /// [`ENDED`] if the label is #Gap's #.
    ends: u8,
}

struct Cursor<'a> {
    inputs: &'a Inputs<'a>,
    buckets: [Bucket; 256],
    /// Each input's next edge.
    edges: [usize; 2],
    block: usize,
}

/// Writes the high halves of the rows that the spans' edges lead to. Only one edge leads to a row.
pub fn run(cells: &[AtomicU8], spans: &[Span], inputs: &Inputs<'_>, rule: Rule<'_>, job: &Job) -> Result<()> {
    job.map(tasks(spans), |spans| {
        let mut cursor = Cursor { inputs, buckets: [Bucket::default(); 256], edges: [0; 2], block: 0 };
        cursor.buckets[0].ends = if matches!(rule, Rule::SecondEnd) { ENDED } else { 0 };
        for (number, span) in spans.iter().enumerate() {
            let edges = with_cpu!(|cpu| inputs.edges_before(cpu, span.rows_before()));
            if number == 0 || edges[0] + edges[1] > cursor.edges[0] + cursor.edges[1] + FAR {
                cursor.jump_to(edges);
            } else {
                cursor.count_to(edges);
            }
            for start in span.rows.clone().step_by(ROWS_A_CHECK) {
                job.check()?;
                let rows = start..span.rows.end.min(start + ROWS_A_CHECK);
                match inputs.tries {
                    Some(tries) => cursor.move_nodes(cells, rows, tries.map(|trie| trie.last().words())),
                    None => cursor.move_rotations(cells, rows),
                }
            }
        }
        Ok(())
    })?;
    Ok(())
}

impl Cursor<'_> {
    fn jump_to(&mut self, edges: [usize; 2]) {
        let [first, second] = [0, 1].map(|input| self.inputs.trees[input].places(edges[input]));
        for (label, bucket) in self.buckets.iter_mut().enumerate() {
            bucket.next_row = self.inputs.row_at(0, first[label]) + self.inputs.row_at(1, second[label]);
        }
        self.edges = edges;
    }

    fn count_to(&mut self, edges: [usize; 2]) {
        for input in [0, 1] {
            for &label in self.inputs.labels(input, self.edges[input]..edges[input]) {
                self.buckets[usize::from(label)].next_row += 1;
            }
        }
        self.edges = edges;
    }

    fn move_rotations(&mut self, cells: &[AtomicU8], rows: Range<usize>) {
        let (labels, offset) = (&self.inputs.labels[..], self.inputs.trees[0].len());
        let (mut first, mut second, mut block) = (self.edges[0], offset + self.edges[1], self.block);
        for (cell, after) in cells[rows.clone()].iter().zip(rows.start + 1..) {
            let cell = cell.load(Relaxed);
            let is_second = cell & SECOND != 0;
            let label = labels[select_unpredictable(is_second, second, first)];
            (first, second) = (first + usize::from(!is_second), second + usize::from(is_second));
            block = select_unpredictable(cell & START != 0, after, block);
            self.buckets[usize::from(label)].append(cells, cell, block);
        }
        (self.edges, self.block) = ([first, second - offset], block);
    }

    fn move_nodes(&mut self, cells: &[AtomicU8], rows: Range<usize>, last: [&[u64]; 2]) {
        let (labels, offset) = (&self.inputs.labels[..], self.inputs.trees[0].len());
        for (cell, after) in cells[rows.clone()].iter().zip(rows.start + 1..) {
            let cell = cell.load(Relaxed);
            let input = usize::from(cell & SECOND);
            self.block = select_unpredictable(cell & START != 0, after, self.block);
            let end = bits::next_one(last[input], self.edges[input]) + 1;
            let start = std::mem::replace(&mut self.edges[input], end);
            for &label in labels[input * offset..][start..end].iter().filter(|&&label| label != 0) {
                self.buckets[usize::from(label)].append(cells, cell, self.block);
            }
        }
    }
}

impl Bucket {
    #[inline(always)]
    fn append(&mut self, cells: &[AtomicU8], from: u8, block: usize) {
        let starts = u8::from(std::mem::replace(&mut self.block, block) != block) * START;
        // A # after another moves the flag ENDED up to CLOSED.
        let flags = from & !START | starts | self.ends | (from & self.ends) << 1;
        let cell = &cells[self.next_row];
        cell.store(cell.load(Relaxed) & 0xf | flags << 4, Relaxed);
        self.next_row += 1;
    }
}
