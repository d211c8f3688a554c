//! The rows of every DNA string of one length, which spare a search its first steps.

use std::ops::Range;

use crate::base::cpu::Cpu;
use crate::base::memory::{Buffer, prefetch};
use crate::bwt::{Bwt, LastToFirst};
use crate::{Job, Result, with_cpu};

const DEEPEST: usize = 10;
const WIDTH_BITS: u32 = 20;
const PIECE: usize = 1 << 14;

/// An entry is a first row above a number of rows. The first base of a string is the top digit of its key.
pub(super) struct Seeds {
    depth: usize,
    entries: Buffer<u64>,
}

/// Zero stands for rows that do not fit, as well as for none.
fn entry(rows: Range<usize>) -> u64 {
    let fits = rows.len() >> WIDTH_BITS == 0 && rows.start >> (64 - WIDTH_BITS) == 0;
    if fits { (rows.start << WIDTH_BITS | rows.len()) as u64 } else { 0 }
}

fn prepend_to_each<B: Bwt>(
    lf: &LastToFirst<'_, B>,
    base: usize,
    mut all: Vec<Range<usize>>,
) -> Vec<Range<usize>> {
    with_cpu!(|cpu| for at in 0..all.len() {
        if let Some(soon) = all.get(at + 16) {
            lf.bwt.prefetch(soon.end);
        }
        all[at] = lf.prepend(cpu, base, all[at].clone());
    });
    all
}

impl Seeds {
    /// A depth at which nearly every string occurs, and the table is small beside the BWT.
    pub fn depth_for(rows: usize) -> usize {
        ((rows / 16).max(4).ilog2() as usize / 2).min(DEEPEST)
    }

    pub fn new<B: Bwt>(lf: &LastToFirst<'_, B>, depth: usize, job: &Job) -> Result<Self> {
        // The last levels are made a piece at a time, so that only the table itself is ever large.
        let last_levels = depth.min(2);
        let mut level = vec![0..lf.bwt.rows(); 1];
        for _ in last_levels..depth {
            level = job.map(1..=4, |base| Ok(prepend_to_each(lf, base, level.clone())))?.concat();
        }
        let mut entries = Buffer::zeroed(1 << (2 * depth))?;
        job.map(entries.chunks_mut(PIECE.min(level.len())).enumerate(), |(piece, entries)| {
            let first_key = piece * entries.len();
            let (bases, shorter) =
                (first_key / level.len(), &level[first_key % level.len()..][..entries.len()]);
            let prepend = |found, digit: usize| prepend_to_each(lf, 1 + (bases >> (2 * digit)) % 4, found);
            let found = (0..last_levels).fold(shorter.to_vec(), prepend);
            entries.iter_mut().zip(found).for_each(|(slot, rows)| *slot = entry(rows));
            Ok(())
        })?;
        Ok(Self { depth, entries })
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The key of the bases before `end`, unless one matches nothing.
    #[inline(always)]
    pub fn key(&self, cpu: impl Cpu, bases: &[u8], end: usize) -> Option<usize> {
        const EACH_BYTE: u128 = u128::MAX / 255;
        let window = u128::from_be_bytes(bases[end - 16..end].try_into().expect("sixteen bytes"));
        let wanted = (1 << (8 * self.depth)) - 1;
        // A zero borrows, and so sets its top bit.
        let digits = window.wrapping_sub(EACH_BYTE) & wanted;
        let half = |digits: u128| cpu.extract(digits as u64, (3 * EACH_BYTE) as u64) as usize;
        let key = half(digits >> 64) << 16 | half(digits);
        (digits & (0x80 * EACH_BYTE) == 0).then_some(key)
    }

    #[inline(always)]
    pub fn prefetch(&self, key: usize) {
        prefetch(&self.entries, key);
    }

    /// A key's rows. They are empty if the table cannot tell.
    #[inline(always)]
    pub fn rows(&self, key: usize) -> Range<usize> {
        let entry = self.entries[key] as usize;
        entry >> WIDTH_BITS..(entry >> WIDTH_BITS) + entry % (1 << WIDTH_BITS)
    }
}
