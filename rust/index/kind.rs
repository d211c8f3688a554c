//! The two kinds of index, the choice between them, and converting one to the other.

use std::sync::atomic::Ordering::Relaxed;

use super::extract::retrace;
use super::landmarks::{Landmarks, Leg};
use super::text::{CELL, DENSE_RATE_BITS};
use super::{Cells, Index, Indexed, Layout, Lazy, PackedText, Parts, StoredSamples, with_bwt};
use crate::base::memory::Buffer;
use crate::bwt::runs::{RunLength, count_runs};
use crate::bwt::walk::stretch_length;
use crate::bwt::{Samples, SparseSamples, planes};
use crate::io::sequences::Alphabet;
use crate::succinct::{BitVector, PackedBuilder};
use crate::{Error, Job, Result};

/// From this mean length of a run on, `runs` is at least five times smaller, which is worth its slower queries.
const LONG_RUN: usize = 12;
/// The sparsest samples are 2 to this power apart, which bounds the steps to a position.
pub(super) const SPARSEST_RATE_BITS: u32 = 12;

/// How an index is stored. Both give the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Space in proportion to the symbols, and the fastest queries.
    Fm,
    /// Space in proportion to the runs of the BWT, for repetitive collections.
    Runs,
}

impl Kind {
    /// `fm` or `runs`.
    pub fn name(self) -> &'static str {
        if self == Self::Fm { "fm" } else { "runs" }
    }

    /// The kind of that [`name`](Self::name), or `None` for `auto`.
    pub fn from_name(name: &str) -> Result<Option<Self>> {
        let named = [Self::Fm, Self::Runs].into_iter().find(|kind| kind.name() == name);
        if named.is_none() && name != "auto" {
            return Err(Error::Argument(format!("the kind must be auto, fm or runs, not {name:?}")));
        }
        Ok(named)
    }
}

impl Index {
    /// How it is stored.
    pub fn kind(&self) -> Kind {
        if matches!(self.layout(), Layout::Dna(_) | Layout::Wavelet(_)) { Kind::Fm } else { Kind::Runs }
    }

    /// The kind that was asked for by name, which merges keep.
    pub(crate) fn asked_kind(&self) -> Option<Kind> {
        self.parts.asked_kind
    }

    /// The runs of equal symbols in the BWT.
    pub fn run_count(&self, job: &Job) -> Result<usize> {
        match self.layout() {
            Layout::Dna(bwt) => count_runs(bwt, job),
            Layout::Wavelet(bwt) => count_runs(bwt, job),
            Layout::DnaRuns(bwt) => Ok(bwt.run_count()),
            Layout::WaveletRuns(bwt) => Ok(bwt.run_count()),
        }
    }

    /// The same index in the kind `asked` for, or else in the one that suits its BWT.
    ///
    /// What is stored then depends only on the records, however the index came about.
    pub fn settle(&self, asked: Option<Kind>, job: &Job) -> Result<Self> {
        let runs = if asked == Some(Kind::Fm) { self.rows() } else { self.run_count(job)? }.max(1);
        let parts = match asked.unwrap_or(if self.rows() >= LONG_RUN * runs { Kind::Runs } else { Kind::Fm })
        {
            Kind::Fm => self.to_fm(job)?,
            // A sample for every 8 to 16 runs adds about a quarter to their size.
            Kind::Runs => {
                self.to_runs((16 * self.rows() / runs).max(16).ilog2().min(SPARSEST_RATE_BITS), job)?
            }
        };
        Ok(self.with_parts(Parts { asked_kind: asked, ..parts }))
    }

    pub(super) fn to_fm(&self, job: &Job) -> Result<Parts> {
        if self.kind() == Kind::Fm {
            return Ok(self.parts.clone());
        }
        let layout = self.dense_layout(job)?;
        let with_text = self.settings().alphabet == Alphabet::Dna;
        let (samples, text) = self.sample_anew(&layout, DENSE_RATE_BITS, with_text, job)?;
        let (samples, text) = (StoredSamples::Dense(Lazy::ready(samples)), text.map(Lazy::ready));
        Ok(Parts { layout, rate_bits: DENSE_RATE_BITS, samples, text, ..self.parts.clone() })
    }

    /// The BWT, row by row.
    pub(super) fn dense_layout(&self, job: &Job) -> Result<Layout> {
        Ok(match self.layout() {
            Layout::DnaRuns(bwt) => Layout::Dna(bwt.expand(job)?),
            Layout::WaveletRuns(bwt) => Layout::Wavelet(bwt.expand(job)?),
            dense => dense.clone(),
        })
    }

    pub(super) fn to_runs(&self, rate_bits: u32, job: &Job) -> Result<Parts> {
        if self.kind() == Kind::Runs && rate_bits == self.parts.rate_bits {
            return Ok(self.parts.clone());
        }
        let layout = || {
            Ok(match self.layout() {
                Layout::Dna(bwt) => Layout::DnaRuns(RunLength::from_dense(bwt, job)?),
                Layout::Wavelet(bwt) => Layout::WaveletRuns(RunLength::from_dense(bwt, job)?),
                runs => runs.clone(),
            })
        };
        let cells = Cells::new(self.records(), self.settings().strands(), rate_bits);
        let samples = || {
            if rate_bits < self.parts.rate_bits {
                let (samples, _) = self.sample_anew(self.layout(), rate_bits, false, job)?;
                return SparseSamples::new(samples.iter(), cells.sample_count(), self.rows(), job);
            }
            let (old_cells, old) = (self.cells(), self.samples(job)?.iter());
            let kept =
                old.filter_map(|(row, number)| Some((row, cells.number_of(old_cells.place(number)?)?)));
            SparseSamples::new(kept, cells.sample_count(), self.rows(), job)
        };
        let (layout, samples) = job.join(layout, samples)?;
        let samples = StoredSamples::Sparse(Lazy::ready(samples));
        Ok(Parts { layout, rate_bits, samples, text: None, ..self.parts.clone() })
    }

    /// Walks all of `layout`, which is this index's BWT, for samples at a finer rate and perhaps the text.
    fn sample_anew(
        &self,
        layout: &Layout,
        rate_bits: u32,
        with_text: bool,
        job: &Job,
    ) -> Result<(Samples, Option<PackedText>)> {
        let cells = Cells::new(self.records(), self.settings().strands(), rate_bits);
        let landmarks = Landmarks::new(self, stretch_length(self.rows(), job), job)?;
        let (strings, legs): (Vec<(usize, usize)>, Vec<Leg>) =
            landmarks.all_legs(self).map(|(record, strand, leg)| ((record, strand), leg)).unzip();
        let mut rows = Buffer::<u64>::zeroed(cells.sample_count())?;
        let mut bases = Buffer::<u64>::zeroed(if with_text { cells.count() * CELL / 8 } else { 0 })?;
        let (shared_rows, shared_bases) = (rows.as_atomic(), bases.as_atomic());
        let keep_sample = |(record, strand), offset: usize, row: usize| {
            if let Some(number) = cells.number_of(super::Place { record, strand, offset }) {
                shared_rows[number].store(row as u64, Relaxed);
            }
        };
        // A walk starts from an end marker's row without visiting it.
        for (&string, leg) in strings.iter().zip(&legs) {
            keep_sample(string, leg.offsets.end, leg.row);
        }
        let visit = |leg: usize, offset: usize, symbol: usize, row: usize| {
            keep_sample(strings[leg], offset, row);
            if with_text && let (record, 0) = strings[leg] {
                let at = cells.first(record) * CELL + offset;
                shared_bases[at / 8].fetch_or((symbol as u64) << (8 * (at % 8)), Relaxed);
            }
        };
        with_bwt!(layout, |bwt| retrace(bwt, &legs, job, &visit))?;

        let mut text = Buffer::zeroed(bases.len() * 8 / CELL)?;
        text.iter_mut()
            .zip(bytemuck::cast_slice(&bases))
            .for_each(|(cell, bases)| *cell = planes::pack(bases));
        drop(bases);
        let mut words = Buffer::<u64>::zeroed(self.rows().div_ceil(64))?;
        rows.iter().try_for_each(|&row| job.check().map(|()| words[row as usize / 64] |= 1 << (row % 64)))?;
        let marks = BitVector::from_words(words.into(), self.rows());
        if marks.count_ones() != rows.len() {
            return Err(self.contradiction());
        }
        let mut numbers = PackedBuilder::new(Samples::width_for(rows.len()), rows.len())?;
        for (number, &row) in rows.iter().enumerate() {
            job.check()?;
            numbers.set(marks.rank1(row as usize), number as u64);
        }
        Ok((Samples { marks, numbers: numbers.finish() }, with_text.then(|| text.into())))
    }
}
