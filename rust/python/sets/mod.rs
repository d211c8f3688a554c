//! Bindings for k-mer sets: masked superstrings in `masked`, and their index here.

mod masked;
mod queries;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use self::masked::PyMasked;
use super::io::{PyContainer, PyOutput, file_bytes};
use super::seam::{Runner, guarded};
use crate::bwt::build::BlockSizes;
use crate::kmer::set::KmerSet;
use crate::{Job, Result};

/// The index of masked superstrings.
#[pyclass(frozen, name = "Set", module = "sutura._native.sets")]
struct PySet(KmerSet);

impl PySet {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        other: &Self,
        runner: &Runner,
        operation: fn(&KmerSet, &KmerSet, &Job) -> Result<T>,
    ) -> PyResult<T> {
        runner.run_sized(py, self.0.letters() + other.0.letters(), |job| operation(&self.0, &other.0, job))
    }
}

#[pymethods]
impl PySet {
    /// Indexes `masked` in `blocks` of a first and a later size.
    #[new]
    fn new(
        py: Python<'_>,
        masked: &PyMasked,
        blocks: (usize, usize),
        is_compact: bool,
        runner: &Runner,
    ) -> PyResult<Self> {
        let blocks = Some(BlockSizes { first: blocks.0, later: blocks.1 });
        let set = runner.run_sized(py, masked.0.len(), |job| KmerSet::index(&masked.0, blocks, job))?;
        Ok(Self(if is_compact { set.declared_compact() } else { set }))
    }

    #[staticmethod]
    fn load(py: Python<'_>, container: &PyContainer, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| KmerSet::load(&container.0, job)).map(Self)
    }

    fn save(&self, py: Python<'_>, output: &PyOutput, runner: &Runner) -> PyResult<()> {
        output.save(py, runner, &|sink, file, job| self.0.write(sink, file, job))
    }

    fn to_bytes<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Bound<'py, PyBytes>> {
        file_bytes(py, runner, &|sink, file, job| self.0.write(sink, file, job))
    }

    fn to_masked(&self, py: Python<'_>, runner: &Runner) -> PyResult<PyMasked> {
        runner.run_sized(py, self.0.letters(), |job| self.0.to_masked(job)).map(PyMasked)
    }

    #[getter]
    fn file(&self) -> &str {
        self.0.file()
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
    fn kmers(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn letters(&self) -> usize {
        self.0.letters()
    }

    #[getter]
    fn superstrings(&self) -> usize {
        self.0.superstrings()
    }

    #[getter]
    fn pieces(&self) -> usize {
        self.0.pieces()
    }

    #[getter]
    fn is_compact(&self) -> bool {
        self.0.is_compact()
    }

    fn renamed(&self, file: &str) -> Self {
        Self(self.0.clone().renamed(file))
    }

    fn check_alike(&self, other: &Self) -> PyResult<()> {
        guarded(|| self.0.check_alike(&other.0))
    }

    fn count_shared(&self, py: Python<'_>, other: &Self, runner: &Runner) -> PyResult<usize> {
        self.with(py, other, runner, KmerSet::count_shared)
    }

    fn union(&self, py: Python<'_>, other: &Self, runner: &Runner) -> PyResult<Self> {
        self.with(py, other, runner, KmerSet::union).map(Self)
    }

    fn intersection(&self, py: Python<'_>, other: &Self, runner: &Runner) -> PyResult<Self> {
        self.with(py, other, runner, KmerSet::intersection).map(Self)
    }

    fn difference(&self, py: Python<'_>, other: &Self, runner: &Runner) -> PyResult<Self> {
        self.with(py, other, runner, KmerSet::difference).map(Self)
    }

    fn symmetric_difference(&self, py: Python<'_>, other: &Self, runner: &Runner) -> PyResult<Self> {
        self.with(py, other, runner, KmerSet::symmetric_difference).map(Self)
    }

    fn held_by(
        &self,
        py: Python<'_>,
        sets: Vec<PyRef<'_, Self>>,
        least: usize,
        most: usize,
        runner: &Runner,
    ) -> PyResult<Self> {
        let sets: Vec<KmerSet> = sets.iter().map(|set| set.0.clone()).collect();
        runner.run(py, |job| self.0.held_by(&sets, least..=most, job)).map(Self)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyMasked>()?;
    module.add_class::<PySet>()?;
    queries::register(module)
}
