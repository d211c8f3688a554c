//! The grid of primary occurrences (Navarro, section 3.2), with how often each point's rule is used.
//!
//! There is a row for each boundary, sorted by what follows it. Points with one symbol before them share a
//! column. A rectangle is scanned along its shorter side, and a large one is summed from a coarse table.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::iter::Either;

use super::rules::{Rules, Way};
use super::side::{Side, key};
use super::text::Text;
use crate::base::memory::Buffer;
use crate::succinct::PackedInts;
use crate::{Job, Result};

/// The strings on both sides that match a pattern at one cut.
#[derive(Clone, Debug)]
pub struct Rectangle {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// The pattern's letters before the cut, and after it.
    pub left: usize,
    pub right: usize,
}

pub struct Grid {
    /// The rows, read forward, and the columns, read backward.
    sides: [Side; 2],
    /// Each row's rule and slot.
    boundaries: Buffer<[u32; 2]>,
    column_of: Buffer<u32>,
    /// The points' rows in order of column, and where each column's start.
    by_column: Buffer<u32>,
    column_starts: Buffer<u32>,
    /// How often each symbol occurs in the records.
    pub uses: Buffer<usize>,
    /// The rows of runs of three or more, in which a pattern may occur at several boundaries.
    long_runs: Vec<u32>,
    /// The side of a coarse cell is 2 to this power.
    cell_bits: u32,
    /// For each corner of a cell, the uses of the points before it both ways.
    sums: OnceLock<Vec<usize>>,
}

/// The place of each of `count` values in `order`, if none is there twice.
fn places(order: &PackedInts, count: usize) -> Result<Option<Buffer<u32>>> {
    let mut buffer = Buffer::<u32>::zeroed(count)?;
    let places = &mut *buffer;
    places.fill(u32::MAX);
    let mut enter = |(value, place)| {
        places.get_mut(value as usize).is_some_and(|known| std::mem::replace(known, place) == u32::MAX)
    };
    Ok(order.iter().zip(0..).all(&mut enter).then_some(buffer))
}

impl Grid {
    /// `None` unless `rows` and `columns`, whose lengths are right, hold each boundary and symbol in order.
    pub fn new(text: &Text, rows: &PackedInts, columns: &PackedInts, job: &Job) -> Result<Option<Self>> {
        let rules = &text.rules;
        let (row_at, column_at) =
            job.join(|| places(rows, rules.slots.len()), || places(columns, rules.nodes.len()))?;
        let (Some(row_at), Some(column_at)) = (row_at, column_at) else { return Ok(None) };
        let (row_at, column_at) = (&*row_at, &*column_at);
        let forward = || {
            let (mut keys, mut boundaries) = (Buffer::zeroed(rows.len())?, Buffer::zeroed(rows.len())?);
            let (row_keys, row_boundaries, mut placed) = (&mut *keys, &mut *boundaries, 0);
            rules.for_each_boundary(job, |boundary| {
                let row = row_at[boundary.slot] as usize;
                if row < row_keys.len() {
                    row_keys[row] = key(rules.packing, boundary.rest.0, boundary.rest.1);
                    row_boundaries[row] = [boundary.rule, boundary.slot as u32];
                    placed += 1;
                }
            })?;
            Ok((Side::new(keys, rules.packing)?, boundaries, placed))
        };
        let backward = || {
            let mut keys = Buffer::zeroed(columns.len())?;
            let column_keys = &mut *keys;
            for (node, &column) in rules.nodes.iter().zip(column_at) {
                column_keys[column as usize] = key(rules.packing, node.words[1], node.len);
            }
            job.check()?;
            let mut column_of = Buffer::<u32>::zeroed(rows.len())?;
            for (column, slot) in column_of.iter_mut().zip(rows.iter()) {
                *column = column_at[rules.slots[slot as usize] as usize];
            }
            job.check()?;
            let by_column = group(column_of.iter().copied(), columns.len(), job)?;
            Ok((Side::new(keys, rules.packing)?, column_of, by_column))
        };
        let ((row_side, boundaries, placed), (column_side, column_of, (by_column, column_starts))) =
            job.join(forward, backward)?;
        if placed < rows.len() || !row_side.is_sorted() || !column_side.is_sorted() {
            return Ok(None);
        }
        let long = rules.rules().filter(|(_, node)| rules.times(node) > 2);
        let mut long_runs: Vec<u32> = long.map(|(_, node)| row_at[node.slots().start]).collect();
        long_runs.sort_unstable();
        Ok(Some(Self {
            sides: [row_side, column_side],
            boundaries,
            column_of,
            by_column,
            column_starts,
            uses: count_uses(text, job)?,
            long_runs,
            cell_bits: rows.len().max(1).ilog2().div_ceil(2) - u32::from(cfg!(test) && rows.len() > 4),
            sums: OnceLock::new(),
        }))
    }

    #[inline(always)]
    pub fn side(&self, way: Way) -> &Side {
        &self.sides[way as usize]
    }

    /// A row's rule, and the slot before its boundary.
    #[inline(always)]
    pub fn boundary(&self, row: usize) -> (u32, usize) {
        let [rule, slot] = self.boundaries[row];
        (rule, slot as usize)
    }

    #[inline(always)]
    pub fn column_of(&self, row: usize) -> usize {
        self.column_of[row] as usize
    }

    #[inline(always)]
    fn span(&self, columns: &Range<usize>) -> Range<usize> {
        self.column_starts[columns.start] as usize..self.column_starts[columns.end] as usize
    }

    /// What [`points`](Self::points) scans.
    #[inline]
    pub fn shorter_side(&self, Rectangle { rows, columns, .. }: &Rectangle) -> usize {
        if rows.len() <= FEW_ROWS { rows.len() } else { rows.len().min(self.span(columns).len()) }
    }

    /// The rows of a rectangle's points.
    #[inline]
    pub fn points(&self, rectangle: &Rectangle) -> impl Iterator<Item = usize> {
        let Rectangle { rows, columns, .. } = rectangle.clone();
        if self.shorter_side(rectangle) == rows.len() {
            Either::Left(self.in_rows(rows, columns))
        } else {
            Either::Right(self.in_span(self.span(&columns), rows))
        }
    }

    #[inline]
    fn in_rows(&self, rows: Range<usize>, columns: Range<usize>) -> impl Iterator<Item = usize> {
        let inside = move |(&column, row): (&u32, usize)| is_within(column, &columns).then_some(row);
        self.column_of[rows.clone()].iter().zip(rows).filter_map(inside)
    }

    #[inline]
    fn in_span(&self, span: Range<usize>, rows: Range<usize>) -> impl Iterator<Item = usize> {
        self.by_column[span].iter().filter(move |&&row| is_within(row, &rows)).map(|&row| row as usize)
    }

    #[inline(always)]
    fn weight(&self, row: usize) -> usize {
        self.uses[self.boundary(row).0 as usize]
    }

    /// How often a pattern with `right` letters after a rule's boundary occurs so in the rule.
    #[inline]
    pub fn copies(rules: &Rules, rule: u32, right: usize) -> usize {
        let node = &rules.nodes[rule as usize];
        if node.parts > 1 {
            return 1;
        }
        rules.times(node).saturating_sub(right.div_ceil(rules.part(node.slots().start).len)).max(1)
    }

    /// The primary and secondary occurrences of a rectangle.
    pub fn count(&self, rules: &Rules, rectangle: &Rectangle) -> usize {
        let Rectangle { rows, columns, right, .. } = rectangle;
        let once = if self.shorter_side(rectangle) >> self.cell_bits < 4 {
            self.points(rectangle).map(|row| self.weight(row)).sum()
        } else {
            self.sum_coarsely(rows, columns)
        };
        if once == 0 {
            return 0;
        }
        let runs = &self.long_runs[self.long_runs.partition_point(|&row| (row as usize) < rows.start)..];
        let runs = runs.iter().map(|&row| row as usize).take_while(|&row| row < rows.end);
        let further = |row| self.weight(row) * (Self::copies(rules, self.boundary(row).0, *right) - 1);
        once + runs.filter(|&row| columns.contains(&self.column_of(row))).map(further).sum::<usize>()
    }

    #[cold]
    fn sum_coarsely(&self, rows: &Range<usize>, columns: &Range<usize>) -> usize {
        let (bits, span) = (self.cell_bits, self.span(columns));
        let corners = (self.by_column.len() >> bits) + 2;
        let make = || {
            let mut sums = vec![0; corners * corners];
            for (at, &row) in self.by_column.iter().enumerate() {
                sums[((at >> bits) + 1) * corners + (row as usize >> bits) + 1] += self.weight(row as usize);
            }
            for at in (corners..sums.len()).filter(|at| at % corners > 0) {
                sums[at] += sums[at - 1] + sums[at - corners] - sums[at - corners - 1];
            }
            Ok(sums)
        };
        let sums = crate::index::get_or_make(&self.sums, make).expect("summing cannot fail");
        let inner = |all: &Range<usize>| all.start.next_multiple_of(1 << bits)..all.end >> bits << bits;
        let (inner_rows, inner_span) = (inner(rows), inner(&span));
        let before = |at: usize, row: usize| sums[(at >> bits) * corners + (row >> bits)];
        let band = |at| before(at, inner_rows.end) - before(at, inner_rows.start);
        let edge_rows = [rows.start..inner_rows.start, inner_rows.end..rows.end];
        let edge_spans = [span.start..inner_span.start, inner_span.end..span.end];
        let edges = (edge_rows.into_iter().flat_map(|edge| self.in_rows(edge, columns.clone())))
            .chain(edge_spans.into_iter().flat_map(|edge| self.in_span(edge, inner_rows.clone())));
        band(inner_span.end) - band(inner_span.start) + edges.map(|row| self.weight(row)).sum::<usize>()
    }
}

/// So many are scanned sooner than a column's length is looked up.
const FEW_ROWS: usize = if cfg!(test) { 2 } else { 32 };

#[inline(always)]
fn is_within(value: u32, range: &Range<usize>) -> bool {
    (value as usize).wrapping_sub(range.start) < range.end - range.start
}

/// The numbers of the `values`, which are below `limit`, sorted by value, and where each value's start.
pub fn group(
    values: impl DoubleEndedIterator<Item = u32> + Clone,
    limit: usize,
    job: &Job,
) -> Result<(Buffer<u32>, Buffer<u32>)> {
    let mut starts = Buffer::<u32>::zeroed(limit + 1)?;
    let ends = &mut *starts;
    values.clone().for_each(|value| ends[value as usize] += 1);
    (0..limit).for_each(|value| ends[value + 1] += ends[value]);
    job.check()?;
    let mut sorted = Buffer::<u32>::zeroed(ends[limit] as usize)?;
    let numbers = &mut *sorted;
    for (value, number) in values.rev().zip((0..ends[limit]).rev()) {
        ends[value as usize] -= 1;
        numbers[ends[value as usize] as usize] = number;
    }
    Ok((sorted, starts))
}

fn count_uses(Text { rules, fragments, .. }: &Text, job: &Job) -> Result<Buffer<usize>> {
    let mut buffer = Buffer::zeroed(rules.nodes.len())?;
    let uses = &mut *buffer;
    fragments.iter().for_each(|fragment| uses[fragment.root as usize] += 1);
    for (rule, node) in rules.rules().rev() {
        job.check()?;
        let each = uses[rule as usize] * rules.times(node);
        rules.slots[node.slots()].iter().for_each(|&part| uses[part as usize] += each);
    }
    Ok(buffer)
}
