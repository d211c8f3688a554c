//! Bindings for the k-mer dictionary: making one here, and querying it in `queries`.

pub mod queries;

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::counting::PyStrings;
use super::io::{PyContainer, PyOutput, file_bytes};
use super::seam::{Runner, guarded};
use crate::kmer::dictionary::{Dictionary, Table};
use crate::kmer::{Order, Strings, Weights, check_k};

/// Strings, and the order and strands in which to take them.
#[pyclass(frozen, name = "Ordered", module = "sutura._native.kmers")]
struct PyOrdered(Arc<Strings>, Order);

#[pymethods]
impl PyOrdered {
    /// The strings as they are.
    #[staticmethod]
    fn unchanged(strings: &PyStrings) -> PyResult<Self> {
        guarded(|| Ok(Self(strings.0.clone(), Order::unchanged(&strings.0)?)))
    }

    /// The strings in an order with the fewest runs of weights.
    #[staticmethod]
    fn fewest_runs(py: Python<'_>, strings: &PyStrings, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| Ok(Self(strings.0.clone(), Order::fewest_runs(&strings.0, job)?)))
    }
}

/// Gives each k-mer an id.
#[pyclass(frozen, name = "Table", module = "sutura._native.kmers")]
struct PyTable(Table);

#[pymethods]
impl PyTable {
    #[new]
    fn new(py: Python<'_>, strings: &PyOrdered, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| Table::new(&strings.0, &strings.1, job)).map(Self)
    }

    /// About the most memory that making one takes, besides the strings.
    #[staticmethod]
    fn bytes_to_build(k: usize, kmers: usize, strings: usize, threads: usize) -> PyResult<usize> {
        guarded(|| check_k(k).map(|()| Table::bytes_to_build(k, kmers, strings, threads)))
    }
}

/// Gives each id a count.
#[pyclass(frozen, name = "Weights", module = "sutura._native.kmers")]
struct PyWeights(Weights);

#[pymethods]
impl PyWeights {
    #[new]
    fn new(py: Python<'_>, strings: &PyOrdered, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| Weights::new(&strings.0, &strings.1, job)).map(Self)
    }

    #[getter]
    fn runs(&self) -> usize {
        self.0.run_count()
    }

    /// The bytes of their sections in a file.
    fn stored_bytes(&self, py: Python<'_>, runner: &Runner) -> PyResult<usize> {
        runner.run(py, |job| self.0.stored_bytes(job))
    }

    /// Each distinct count in rising order, with the number of k-mers that have it.
    fn histogram(&self, py: Python<'_>, runner: &Runner) -> PyResult<Vec<(u64, usize)>> {
        runner.run_sized(py, self.0.run_count(), |job| self.0.histogram(job))
    }
}

/// A table and its weights.
#[pyclass(frozen, name = "Dictionary", module = "sutura._native.kmers")]
struct PyDictionary(Dictionary);

#[pymethods]
impl PyDictionary {
    #[new]
    fn new(table: &PyTable, weights: &PyWeights) -> PyResult<Self> {
        guarded(|| Dictionary::new(table.0.clone(), weights.0.clone())).map(Self)
    }

    /// Opens the dictionary in a container, in place.
    #[staticmethod]
    fn load(py: Python<'_>, container: &PyContainer, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| Dictionary::load(&container.0, job)).map(Self)
    }

    /// Writes the whole file.
    fn save(&self, py: Python<'_>, output: &PyOutput, runner: &Runner) -> PyResult<()> {
        output.save(py, runner, &|sink, file, job| self.0.write(sink, file, job))
    }

    /// The whole file.
    fn to_bytes<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Bound<'py, PyBytes>> {
        file_bytes(py, runner, &|sink, file, job| self.0.write(sink, file, job))
    }

    /// The strings that it was made of, in its order.
    fn strings(&self, py: Python<'_>, runner: &Runner) -> PyResult<PyStrings> {
        runner.run(py, |job| self.0.strings(job)).map(|strings| PyStrings(Arc::new(strings)))
    }

    /// Its name in messages.
    #[getter]
    fn file(&self) -> &str {
        self.0.file()
    }

    #[getter]
    fn k(&self) -> usize {
        self.0.table().k()
    }

    /// The length of a minimizer.
    #[getter]
    fn m(&self) -> usize {
        self.0.table().m()
    }

    #[getter]
    fn canonical(&self) -> bool {
        self.0.table().canonical()
    }

    #[getter]
    fn kmers(&self) -> usize {
        self.0.table().kmers()
    }

    #[getter]
    fn string_count(&self) -> usize {
        self.0.table().strings()
    }

    #[getter]
    fn minimizers(&self) -> usize {
        self.0.table().minimizers()
    }

    #[getter]
    fn heavy_kmers(&self) -> usize {
        self.0.table().heavy_kmers()
    }

    #[getter]
    fn weights(&self) -> PyWeights {
        PyWeights(self.0.weights().clone())
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyOrdered>()?;
    module.add_class::<PyTable>()?;
    module.add_class::<PyWeights>()?;
    module.add_class::<PyDictionary>()?;
    queries::register(module)
}
