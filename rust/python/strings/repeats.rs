//! Runs and squares, as arrays or as BED.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::{extend, named};
use crate::io::sequences::Batch;
use crate::python::io::{PyBatch, PyOutput, PySource};
use crate::python::seam::Runner;
use crate::strings::Records;
use crate::strings::runs::{self, Limits};
use crate::{Job, Result};

/// Records are read until they hold this much, and searched together.
const BATCH_BYTES: usize = 64 << 20;

/// What to search, and for what.
#[derive(FromPyObject)]
pub struct Request<'py> {
    records: Bound<'py, PySource>,
    alphabet: Option<String>,
    min_length: usize,
    max_period: usize,
    runner: Bound<'py, Runner>,
}

impl Request<'_> {
    fn for_each_batch(
        &self,
        is_silent: bool,
        visit: &mut (dyn FnMut(&Records, Limits, &Job) -> Result<()> + Send),
    ) -> PyResult<()> {
        let (source, alphabet) = (self.records.get(), named(self.alphabet.as_deref())?);
        let limits = Limits { min_length: self.min_length, max_period: self.max_period };
        // A write may wait for its reader, however little there is to search.
        let size = if is_silent { source.size() } else { usize::MAX };
        self.runner.get().run_sized(self.records.py(), size, |job| {
            let search = &mut |records: &mut Records| visit(records, limits, job);
            Records::for_each_batch(&mut *source.lock()?, alphabet, BATCH_BYTES, job, search)
        })
    }
}

/// For each record that has runs, or `squares`, its name, number and count. Then each one's start, end and period.
#[pyfunction]
pub fn repeats(request: Request<'_>, squares: bool) -> PyResult<(PyBatch, [Bound<'_, PyArray1<i64>>; 5])> {
    let (mut names, mut columns, mut before) = (Batch::default(), <[Vec<i64>; 5]>::default(), 0);
    let [numbers, counts, starts, ends, periods] = &mut columns;
    request.for_each_batch(true, &mut |records, limits, job| {
        let found = if squares { runs::squares } else { runs::runs }(records, limits, job)?;
        for of_one in found.chunk_by(|a, b| a.record == b.record) {
            names.push(records.batch().name(of_one[0].record), &[]);
            numbers.push((before + of_one[0].record) as i64);
            counts.push(of_one.len() as i64);
        }
        before += records.batch().len();
        extend(starts, found.iter().map(|repeat| repeat.start))?;
        extend(ends, found.iter().map(|repeat| repeat.end))?;
        extend(periods, found.iter().map(|repeat| repeat.period))
    })?;
    Ok((PyBatch(names), columns.map(|column| column.into_pyarray(request.records.py()))))
}

/// The number of distinct squares in each record.
#[pyfunction]
pub fn count_squares(request: Request<'_>) -> PyResult<Bound<'_, PyArray1<i64>>> {
    let mut counts = Vec::new();
    request.for_each_batch(true, &mut |records, limits, job| {
        extend(&mut counts, runs::count_squares(records, limits, job)?.into_iter())
    })?;
    Ok(counts.into_pyarray(request.records.py()))
}

/// Writes the runs as BED.
#[pyfunction]
pub fn write_repeats(request: Request<'_>, output: &PyOutput) -> PyResult<()> {
    request.for_each_batch(false, &mut |records, limits, job| {
        let found = runs::runs(records, limits, job)?;
        output.with(|output| runs::write_bed(records, &found, &mut |lines| output.send(lines, job)))
    })
}
