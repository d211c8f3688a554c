//! Queries on a set, as arrays or as lines.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::PySet;
use crate::base::memory::Buffer;
use crate::python::arrays::to_numpy;
use crate::python::counting::PyStrings;
use crate::python::io::{PyOutput, PySource};
use crate::python::kmers::queries::Flat;
use crate::python::seam::{Runner, guarded};

type Ids<'py> = Bound<'py, PyArray1<u64>>;

/// The id of one k-mer, which is -1 if it is absent.
#[pyfunction]
fn id_of(set: &PySet, kmer: &[u8]) -> PyResult<i64> {
    guarded(|| Ok(set.0.id_of(kmer)?.map_or(-1, |id| id as i64)))
}

/// Refuses a k-mer of the wrong length.
#[pyfunction]
fn check_length(set: &PySet, length: usize) -> PyResult<()> {
    guarded(|| set.0.check_length(length))
}

/// An id for each k letters of a `uint8` array, or for each code of a `uint64` one.
#[pyfunction]
fn find_array<'py>(py: Python<'py>, set: &PySet, kmers: Flat<'py>, runner: &Runner) -> PyResult<Ids<'py>> {
    let (kmers, len) = kmers.of_length(set.k())?;
    let mut ids = Buffer::zeroed(len)?;
    runner.run_sized(py, len, |job| set.0.find_each(kmers, &mut ids, job))?;
    to_numpy(py, ids)
}

/// An id for each record, which is one k-mer.
#[pyfunction]
fn find_records<'py>(py: Python<'py>, set: &PySet, kmers: &PySource, runner: &Runner) -> PyResult<Ids<'py>> {
    Ok(runner
        .run_sized(py, kmers.size(), |job| set.0.find_records(&mut *kmers.lock()?, job))?
        .into_pyarray(py))
}

/// Whether it holds each of all queries' windows, joined, and where each query's end.
#[pyfunction]
fn query<'py>(
    py: Python<'py>,
    set: &PySet,
    queries: &PySource,
    runner: &Runner,
) -> PyResult<(Bound<'py, PyArray1<bool>>, Vec<usize>)> {
    let (mut all, mut ends) = (Vec::new(), Vec::new());
    runner.run_sized(py, queries.size(), |job| {
        set.0.for_each_query(&mut *queries.lock()?, job, &mut |_, found| {
            all.extend_from_slice(found);
            ends.push(all.len());
            Ok(())
        })
    })?;
    Ok((all.into_pyarray(py), ends))
}

/// The k-mers of one piece, one a line.
#[pyfunction]
fn lines(set: &PySet, piece: usize) -> PyResult<String> {
    guarded(|| Ok(String::from_utf8_lossy(&set.0.lines(piece)?).into_owned()))
}

/// Writes the lines of `sutura kmers query`.
#[pyfunction]
fn write_query(
    py: Python<'_>,
    set: &PySet,
    queries: &PySource,
    per_kmer: bool,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<()> {
    output.send(py, runner, |sink, job| set.0.write_query(&mut *queries.lock()?, per_kmer, sink, job))
}

/// Writes the k-mers, one a line.
#[pyfunction]
fn write_lines(py: Python<'_>, set: &PySet, output: &PyOutput, runner: &Runner) -> PyResult<()> {
    output.send(py, runner, |sink, job| set.0.write_lines(sink, job))
}

/// Writes strings as FASTA, without their counts.
#[pyfunction]
fn write_strings(py: Python<'_>, strings: &PyStrings, output: &PyOutput, runner: &Runner) -> PyResult<()> {
    output.send(py, runner, |sink, job| crate::kmer::masked::fasta::write_strings(&strings.0, sink, job))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(id_of, module)?)?;
    module.add_function(wrap_pyfunction!(check_length, module)?)?;
    module.add_function(wrap_pyfunction!(find_array, module)?)?;
    module.add_function(wrap_pyfunction!(find_records, module)?)?;
    module.add_function(wrap_pyfunction!(query, module)?)?;
    module.add_function(wrap_pyfunction!(lines, module)?)?;
    module.add_function(wrap_pyfunction!(write_query, module)?)?;
    module.add_function(wrap_pyfunction!(write_lines, module)?)?;
    module.add_function(wrap_pyfunction!(write_strings, module)?)
}
