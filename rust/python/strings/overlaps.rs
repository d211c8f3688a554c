//! Suffix-prefix matches, as arrays or as GFA.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use super::{extend, named};
use crate::python::io::{PyBatch, PyOutput, PySource};
use crate::python::seam::Runner;
use crate::strings::Records;
use crate::strings::overlaps::{Graph, Link, Oriented};

/// The reads, and each link's source, target and length. A read is twice its number, and one more if reversed.
#[pyfunction]
pub fn overlaps<'py>(
    py: Python<'py>,
    reads: &PySource,
    alphabet: Option<&str>,
    min_length: usize,
    both_strands: bool,
    runner: &Runner,
) -> PyResult<(PyBatch, [Bound<'py, PyArray1<i64>>; 3])> {
    let (alphabet, mut columns) = (named(alphabet)?, <[Vec<i64>; 3]>::default());
    let [sources, targets, lengths] = &mut columns;
    let code = |read: Oriented| 2 * read.read() + usize::from(read.is_reverse());
    let keep = &mut |links: Vec<Link>| {
        extend(sources, links.iter().map(|link| code(link.source)))?;
        extend(targets, links.iter().map(|link| code(link.target)))?;
        extend(lengths, links.iter().map(|link| link.length))
    };
    // Links grow with the square of the input.
    let reads = runner.run_sized(py, reads.size().saturating_mul(8), |job| {
        let reads = Records::read(&mut *reads.lock()?, alphabet, job)?;
        Graph::new(&reads, min_length, both_strands, job)?.for_each_batch(keep, job)?;
        Ok(reads.into_batch())
    })?;
    Ok((PyBatch(reads), columns.map(|column| column.into_pyarray(py))))
}

/// Writes GFA, and returns how many reads it had to rename.
#[pyfunction]
pub fn write_overlaps(
    py: Python<'_>,
    reads: &PySource,
    alphabet: Option<&str>,
    min_length: usize,
    both_strands: bool,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<usize> {
    let alphabet = named(alphabet)?;
    output.send(py, runner, |sink, job| {
        let reads = Records::read(&mut *reads.lock()?, alphabet, job)?;
        let graph = Graph::new(&reads, min_length, both_strands, job)?;
        graph.write_gfa(sink, job)
    })
}
