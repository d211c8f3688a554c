//! Reads records back out of an index.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::landmarks::{Landmarks, Leg};
use super::{Index, Lazy, get_or_make, with_bwt};
use crate::base::lanes;
use crate::bwt::{Bwt, LastToFirst};
use crate::{Job, Result, with_cpu};

/// Without a stored text, a short region costs about this many steps, and landmarks a word for as many symbols.
const LANDMARK_DISTANCE: usize = if cfg!(test) { 32 } else { 512 };

impl Index {
    /// The folded letters at `offsets`, which lie within the record.
    pub(super) fn letters_at(&self, record: usize, offsets: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        if let Some(text) = self.text(job)? {
            let mut letters = vec![0; offsets.len()];
            text.decode(self.cells().first(record), offsets.start, &mut letters);
            letters.iter_mut().for_each(|symbol| *symbol = self.letters().letter(usize::from(*symbol)));
            return Ok(letters);
        }
        let landmarks = get_or_make(&self.landmarks, || Landmarks::new(self, LANDMARK_DISTANCE, job))?;
        let legs: Vec<Leg> = landmarks.legs(self, record, 0, offsets.clone()).collect();
        let letters: Vec<AtomicU8> = offsets.clone().map(|_| AtomicU8::new(0)).collect();
        let keep = |_, offset: usize, symbol, _| {
            letters
                .get(offset - offsets.start)
                .inspect(|slot| slot.store(self.letters().letter(symbol), Relaxed));
        };
        with_bwt!(self.layout(), |bwt| retrace(bwt, &legs, job, &keep))?;
        Ok(letters.into_iter().map(AtomicU8::into_inner).collect())
    }

    pub(super) fn work_for(&self, len: usize) -> usize {
        let is_prepared = self.parts.text.as_ref().map_or(self.landmarks.get().is_some(), Lazy::is_ready);
        if is_prepared { len } else { self.rows() }
    }
}

/// Walks `legs`, calling `visit(leg, offset, symbol, row)` for the suffix at each of their offsets.
pub(super) fn retrace<B: Bwt>(
    bwt: &B,
    legs: &[Leg],
    job: &Job,
    visit: &(dyn Fn(usize, usize, usize, usize) + Sync),
) -> Result<()> {
    let lf = LastToFirst::new(bwt);
    let walk = lanes::on_threads(legs.len(), job, |worker| {
        with_cpu!(|cpu| worker.run(
            |number| (number, legs[number].clone()),
            #[inline(always)]
            |(number, leg)| {
                let Some(offset) = leg.offsets.next_back() else { return Some(()) };
                let (symbol, row) = lf.step(cpu, leg.row);
                bwt.prefetch(row);
                leg.row = row;
                visit(*number, offset, symbol, row);
                None
            }
        ))
    });
    walk.map(drop)
}
