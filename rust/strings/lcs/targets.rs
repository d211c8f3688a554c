//! The records that a window is looked for in, laid out so that one load fills the lanes.
//!
//! Short records go side by side, one a lane. A long record fills the lanes alone, each lane one symbol
//! further on. Either way the scan sees a row of columns, and a window is some neighbouring columns.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::Records;
use super::simd::{Column, LANES, Mask};
use crate::base::memory::Buffer;
use crate::{Job, Result};

/// The longest record that shares the lanes. A longer one fills them well enough alone.
const SHORT: usize = if cfg!(test) { 40 } else { 512 };
const MARGIN: usize = LANES - 1;

/// A row of columns.
pub(super) trait Layout: Copy {
    /// How many diagonals the lanes cover at once.
    const DIAGONALS: usize;

    /// In how many columns a window of `length` can start. There must be room for one.
    fn starts(self, length: usize) -> usize;

    /// Just `count` columns, from `first` on. A loop over them needs no checks of bounds.
    fn part(self, first: usize, count: usize) -> Self;

    fn column(&self, index: usize) -> &Column;

    /// Tells, for `count` starts from `first` on, in which lanes a window of `length` lies within a record.
    fn whole(self, first: usize, count: usize, length: usize) -> impl Fn(usize) -> Mask;
}

/// A column that no load splits between cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line(Column);

/// Records side by side, one a lane.
#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    lines: &'a [Line],
    /// For each column, the lanes whose records reach it.
    filled: &'a [Mask],
}

impl Layout for Group<'_> {
    const DIAGONALS: usize = 1;

    #[inline(always)]
    fn starts(self, length: usize) -> usize {
        self.lines.len() + 1 - length
    }

    #[inline(always)]
    fn part(self, first: usize, count: usize) -> Self {
        Self { lines: &self.lines[first..][..count], filled: &self.filled[first..][..count] }
    }

    #[inline(always)]
    fn column(&self, index: usize) -> &Column {
        &self.lines[index].0
    }

    #[inline(always)]
    fn whole(self, first: usize, count: usize, length: usize) -> impl Fn(usize) -> Mask {
        let filled = &self.filled[first + length - 1..][..count];
        #[inline(always)]
        move |at| filled[at]
    }
}

/// One record with a margin on either side. Column `c` ends with the record's symbol `c`.
#[derive(Clone, Copy)]
pub(super) struct Long<'a>(&'a [u8]);

impl Layout for Long<'_> {
    const DIAGONALS: usize = LANES;

    #[inline(always)]
    fn starts(self, length: usize) -> usize {
        self.0.len() - MARGIN + 1 - length
    }

    #[inline(always)]
    fn part(self, first: usize, count: usize) -> Self {
        Self(&self.0[first..][..count + MARGIN])
    }

    #[inline(always)]
    fn column(&self, index: usize) -> &Column {
        self.0[index..].first_chunk().expect("the margin fills the last column")
    }

    #[inline(always)]
    fn whole(self, first: usize, _count: usize, length: usize) -> impl Fn(usize) -> Mask {
        let last = self.0.len() - 2 * MARGIN - length;
        #[inline(always)]
        move |at| {
            let start = first + at;
            if MARGIN <= start && start <= last {
                return Mask::MAX;
            }
            Mask::MAX << MARGIN.saturating_sub(start) & Mask::MAX >> start.saturating_sub(last)
        }
    }
}

pub(super) enum Target<'a> {
    Group(Group<'a>),
    Long(Long<'a>),
}

/// All the records, from the shortest to the longest. They take about a byte a symbol.
pub(super) struct Targets {
    /// The length of each record, in that order.
    lengths: Vec<usize>,
    /// The place of each record in that order.
    places: Vec<usize>,
    /// How many records are in groups.
    short: usize,
    /// For each group its columns, then for each long record its bytes.
    spans: Vec<Range<usize>>,
    lines: Buffer<Line>,
    filled: Vec<Mask>,
    long: Buffer<u8>,
}

impl Targets {
    pub(super) fn new(records: &Records, job: &Job) -> Result<Self> {
        let mut order: Vec<(usize, usize)> =
            (0..records.len()).map(|record| (records.sequence(record).len(), record)).collect();
        order.sort_unstable();
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &(_, record))| places[record] = place);
        let (short, long) = order.split_at(order.partition_point(|&(length, _)| length <= SHORT));

        let width = |group: &[(usize, usize)]| group[group.len() - 1].0;
        let columns = short.chunks(LANES).map(width).sum();
        let (mut lines, mut filled) = (Buffer::<Line>::zeroed(columns)?, vec![0; columns]);
        let (mut spans, mut start) = (Vec::new(), 0);
        for group in short.chunks(LANES) {
            job.check()?;
            let span = start..start + width(group);
            for (lane, &(_, record)) in group.iter().enumerate() {
                let cells = lines[span.clone()].iter_mut().zip(&mut filled[span.clone()]);
                for ((line, filled), &symbol) in cells.zip(records.sequence(record)) {
                    line.0[lane] = records.comparable(symbol);
                    *filled |= 1 << lane;
                }
            }
            start = span.end;
            spans.push(span);
        }

        // Neighbours serve as each other's margins, since the lanes that read them are masked.
        let mut bytes = Buffer::zeroed(long.iter().map(|&(length, _)| length).sum::<usize>() + 2 * MARGIN)?;
        let mut start = 0;
        for &(length, record) in long {
            job.check()?;
            let copy = bytes[start + MARGIN..].iter_mut().zip(records.sequence(record));
            copy.for_each(|(byte, &symbol)| *byte = records.comparable(symbol));
            spans.push(start..start + length + 2 * MARGIN);
            start += length;
        }
        let lengths = order.iter().map(|&(length, _)| length).collect();
        Ok(Self { lengths, places, short: short.len(), spans, lines, filled, long: bytes })
    }

    /// How many records have `length` symbols or more.
    pub(super) fn as_long_as(&self, length: usize) -> usize {
        self.lengths.len() - self.lengths.partition_point(|&other| other < length)
    }

    /// The greatest length that `count` records have, for a count from 1 to all.
    pub(super) fn length_of(&self, count: usize) -> usize {
        self.lengths[self.lengths.len() - count]
    }

    /// The target and the lane of the record at `place`.
    fn seat(&self, place: usize) -> (usize, usize) {
        match place.checked_sub(self.short) {
            Some(long) => (self.short.div_ceil(LANES) + long, 0),
            None => (place / LANES, place % LANES),
        }
    }

    /// The targets that hold the other records with `length` symbols or more, which `own` must have too.
    ///
    /// Each comes with a bit for each such record: in a group, the bit of its lane.
    pub(super) fn others(&self, own: usize, length: usize) -> impl Iterator<Item = (Target<'_>, Mask)> {
        let (first, _) = self.seat(self.lengths.len() - self.as_long_as(length));
        let (own_target, own_lane) = self.seat(self.places[own]);
        (first..self.spans.len()).filter_map(move |index| {
            let span = self.spans[index].clone();
            let (target, members) = if index < self.short.div_ceil(LANES) {
                let group = Group { lines: &self.lines[span.clone()], filled: &self.filled[span] };
                (Target::Group(group), group.filled[length - 1])
            } else {
                (Target::Long(Long(&self.long[span])), 1)
            };
            let members = members & !(Mask::from(index == own_target) << own_lane);
            (members != 0).then_some((target, members))
        })
    }
}
