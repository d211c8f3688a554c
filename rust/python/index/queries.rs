//! Queries on an index, as arrays or as lines.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::PyIndex;
use crate::io::Sink;
use crate::io::sequences::Source;
use crate::python::io::{PyOutput, PySource};
use crate::python::seam::{Runner, text};
use crate::search::columns::Columns;
use crate::search::plot::DotPlot;
use crate::search::report::MemFormat;
use crate::search::{MemOptions, Searcher};
use crate::{Job, Result};

/// The least length, the least count, the most that is rare, and whether they hold for each input.
type Options = (usize, usize, Option<usize>, bool);

fn mem_options((min_length, min_count, rare, in_all): Options) -> MemOptions {
    MemOptions { min_length, min_count, rare, in_all }
}

/// Runs a query whose result may be far larger than it, and which therefore always watches for Ctrl-C.
fn run<T: Send>(
    py: Python<'_>,
    index: &PyIndex,
    queries: &PySource,
    runner: &Runner,
    query: impl FnOnce(&Searcher, &mut dyn Source, &Job) -> Result<T> + Send,
) -> PyResult<T> {
    runner.run(py, |job| query(&index.0, &mut *queries.lock()?, job))
}

fn write(
    py: Python<'_>,
    index: &PyIndex,
    queries: &PySource,
    output: &PyOutput,
    runner: &Runner,
    query: impl FnOnce(&Searcher, &mut dyn Source, &mut Sink<'_>, &Job) -> Result<()> + Send,
) -> PyResult<()> {
    output.send(py, runner, |sink, job| query(&index.0, &mut *queries.lock()?, sink, job))
}

/// A dict of the named vectors as arrays.
macro_rules! arrays {
    ($py:expr, $from:expr, $($field:ident),+) => {{
        let dict = PyDict::new($py);
        $(dict.set_item(stringify!($field), $from.$field.into_pyarray($py))?;)+
        dict
    }};
}

fn columns_dict(py: Python<'_>, columns: Columns) -> PyResult<Bound<'_, PyDict>> {
    let dict = arrays!(py, columns, query_numbers, query, start, end, count, record, position, reverse);
    let names: PyResult<Vec<_>> = columns.queries.iter().map(|(name, _)| text(py, name)).collect();
    dict.set_item("query_names", names?)?;
    Ok(dict)
}

/// Each query's count.
#[pyfunction]
fn counts<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    runner: &Runner,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let counts = runner.run_sized(py, queries.size(), |job| index.0.counts(&mut *queries.lock()?, job))?;
    Ok(counts.into_pyarray(py))
}

/// The columns of up to `most` occurrences of each query.
#[pyfunction]
fn locations<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    most: usize,
    runner: &Runner,
) -> PyResult<Bound<'py, PyDict>> {
    columns_dict(
        py,
        run(py, index, queries, runner, |searcher, queries, job| {
            searcher.location_columns(queries, most, job)
        })?,
    )
}

/// The columns of each MEM, or of up to `positions` occurrences of each.
#[pyfunction]
fn mems<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    options: Options,
    positions: Option<usize>,
    runner: &Runner,
) -> PyResult<Bound<'py, PyDict>> {
    let columns = run(py, index, queries, runner, |searcher, queries, job| {
        searcher.mem_columns(queries, mem_options(options), positions, job)
    })?;
    columns_dict(py, columns)
}

/// The matching statistics of all queries, joined.
#[pyfunction]
fn matching_statistics<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    min_count: usize,
    positions: bool,
    runner: &Runner,
) -> PyResult<Bound<'py, PyDict>> {
    let all = run(py, index, queries, runner, |searcher, queries, job| {
        searcher.matching_statistics(queries, min_count, positions, job)
    })?;
    Ok(arrays!(py, all, length, record, position, reverse, ends))
}

/// The relative Lempel-Ziv factors of all queries, joined.
#[pyfunction]
fn factors<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    runner: &Runner,
) -> PyResult<Bound<'py, PyDict>> {
    let all = run(py, index, queries, runner, Searcher::factors)?;
    Ok(arrays!(py, all, length, record, position, reverse, ends))
}

/// The columns of each suffix of a record that is a prefix of a query.
#[pyfunction]
fn suffix_prefix_matches<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    min_length: usize,
    runner: &Runner,
) -> PyResult<Bound<'py, PyDict>> {
    let (grammar, mut all, mut before) = (index.grammar()?, Columns::default(), 0);
    run(py, index, queries, runner, |searcher, queries, job| {
        searcher.for_each_batch(queries, job, |batch| {
            for found in grammar.suffix_prefix_matches(batch, min_length, job)? {
                let query = all.enter_query(before + found.query, batch.name(found.query));
                all.query.push(query as i64);
                all.record.push(found.record as i64);
                all.end.push(found.length as i64);
            }
            before += batch.len();
            Ok(())
        })
    })?;
    columns_dict(py, all)
}

/// Writes the lines of `sutura count`.
#[pyfunction]
fn write_counts(
    py: Python<'_>,
    index: &PyIndex,
    queries: &PySource,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<()> {
    write(py, index, queries, output, runner, Searcher::write_counts)
}

/// Writes the lines of `sutura locate`.
#[pyfunction]
fn write_locations(
    py: Python<'_>,
    index: &PyIndex,
    queries: &PySource,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<()> {
    write(py, index, queries, output, runner, Searcher::write_locations)
}

/// Writes the lines of `sutura mems`, and returns what a dot plot shows if one is wanted.
#[pyfunction]
#[expect(clippy::too_many_arguments)]
fn write_mems<'py>(
    py: Python<'py>,
    index: &PyIndex,
    queries: &PySource,
    options: Options,
    format: &str,
    positions: Option<usize>,
    plot: bool,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<Option<Bound<'py, PyDict>>> {
    let (format, mut plot) = (MemFormat::from_name(format)?, plot.then(DotPlot::default));
    write(py, index, queries, output, runner, |searcher, queries, sink, job| {
        searcher.write_mems(queries, mem_options(options), format, positions, plot.as_mut(), sink, job)
    })?;
    let Some(mut plot) = plot else { return Ok(None) };
    let dict = PyDict::new(py);
    let lines = plot
        .lines()
        .iter()
        .flat_map(|line| [line.in_records, line.in_queries, line.length, line.reverse.into()]);
    dict.set_item("lines", lines.map(|number| number as i64).collect::<Vec<_>>().into_pyarray(py))?;
    let first: PyResult<Vec<_>> =
        plot.first_queries.iter().map(|(name, len)| Ok((text(py, name)?, len))).collect();
    dict.set_item("first_queries", first?)?;
    dict.set_item("offered", plot.offered)?;
    dict.set_item("queries", plot.queries)?;
    dict.set_item("query_symbols", plot.query_symbols)?;
    Ok(Some(dict))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(counts, module)?)?;
    module.add_function(wrap_pyfunction!(locations, module)?)?;
    module.add_function(wrap_pyfunction!(mems, module)?)?;
    module.add_function(wrap_pyfunction!(matching_statistics, module)?)?;
    module.add_function(wrap_pyfunction!(factors, module)?)?;
    module.add_function(wrap_pyfunction!(suffix_prefix_matches, module)?)?;
    module.add_function(wrap_pyfunction!(write_counts, module)?)?;
    module.add_function(wrap_pyfunction!(write_locations, module)?)?;
    module.add_function(wrap_pyfunction!(write_mems, module)?)
}
