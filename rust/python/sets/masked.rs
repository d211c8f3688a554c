//! Masked superstrings. A function goes by its name.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::io::stream::Input;
use crate::kmer::masked::{Masked, fasta};
use crate::python::counting::PyStrings;
use crate::python::io::PyOutput;
use crate::python::seam::Runner;

/// A superstring, its mask and its function.
#[pyclass(frozen, eq, name = "Masked", module = "sutura._native.sets")]
#[derive(PartialEq)]
pub struct PyMasked(pub Masked);

#[pymethods]
impl PyMasked {
    #[new]
    fn new(
        py: Python<'_>,
        cased: &[u8],
        k: usize,
        canonical: bool,
        function: &str,
        runner: &Runner,
    ) -> PyResult<Self> {
        runner
            .run_sized(py, cased.len(), |job| Masked::from_cased(cased, k, canonical, function.parse()?, job))
            .map(Self)
    }

    #[staticmethod]
    fn greedy(py: Python<'_>, strings: &PyStrings, runner: &Runner) -> PyResult<Self> {
        runner.run_sized(py, strings.0.total_bases(), |job| Masked::greedy(&strings.0, job)).map(Self)
    }

    #[staticmethod]
    fn read(
        py: Python<'_>,
        path: PathBuf,
        k: Option<usize>,
        canonical: Option<bool>,
        function: Option<&str>,
        runner: &Runner,
    ) -> PyResult<Self> {
        let settings = fasta::Settings { k, canonical, function: function.map(str::parse).transpose()? };
        runner.run(py, |job| fasta::read(Input::open(&path, job)?.decode_text(job)?, settings, job)).map(Self)
    }

    fn write(&self, py: Python<'_>, output: &PyOutput, runner: &Runner) -> PyResult<()> {
        output.send(py, runner, |sink, job| fasta::write(&self.0, sink, job))
    }

    fn concat(
        &self,
        py: Python<'_>,
        others: Vec<PyRef<'_, Self>>,
        function: &str,
        runner: &Runner,
    ) -> PyResult<Self> {
        let others: Vec<&Masked> = others.iter().map(|other| &other.0).collect();
        runner.run(py, |job| self.0.concat(&others, function.parse()?, job)).map(Self)
    }

    fn recast(&self, py: Python<'_>, function: &str, runner: &Runner) -> PyResult<Self> {
        runner.run_sized(py, self.0.len(), |job| self.0.recast(function.parse()?, job)).map(Self)
    }

    fn strings(&self, py: Python<'_>, runner: &Runner) -> PyResult<PyStrings> {
        runner
            .run_sized(py, self.0.len(), |job| self.0.to_strings(job))
            .map(|strings| PyStrings(Arc::new(strings)))
    }

    fn cased<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &py.detach(|| self.0.cased(0..self.0.len())))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn k(&self) -> usize {
        self.0.k()
    }

    #[getter]
    fn canonical(&self) -> bool {
        self.0.canonical()
    }

    #[getter]
    fn function(&self) -> String {
        self.0.function().to_string()
    }
}
