//! Bindings for the sequence index: making one here, and querying it in `queries`.

mod collector;
mod grammar;
mod queries;

use std::any::Any;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use super::io::{PyContainer, PyOutput, file_bytes};
use super::seam::{Runner, guarded, text};
use crate::grammar::Grammar;
use crate::index::{Index, Indexed, Kind, Method, Spans};
use crate::search::Searcher;
use crate::succinct::PackedInts;
use crate::{Error, Result};

/// An index with its search tables.
#[pyclass(frozen, name = "Index", module = "sutura._native.index")]
pub struct PyIndex(Searcher);

impl From<Index> for PyIndex {
    fn from(index: Index) -> Self {
        Self(Searcher::new(index))
    }
}

impl From<Grammar> for PyIndex {
    fn from(grammar: Grammar) -> Self {
        Self(grammar.into())
    }
}

impl PyIndex {
    fn index(&self) -> &dyn Indexed {
        self.0.index()
    }

    fn as_kind<T: Indexed>(&self) -> Option<&T> {
        (self.index() as &dyn Any).downcast_ref()
    }

    fn bwt(&self) -> Result<&Index> {
        self.as_kind().ok_or_else(|| self.wrong_kind("fm or runs"))
    }

    fn grammar(&self) -> Result<&Grammar> {
        self.as_kind().ok_or_else(|| self.wrong_kind("grammar"))
    }

    fn wrong_kind(&self, needed: &str) -> Error {
        Error::Argument(format!(
            "{}: is of the kind {}, but this needs the kind {needed}",
            self.file(),
            self.kind()
        ))
    }
}

fn named_lengths<'py>(py: Python<'py>, spans: &Spans) -> PyResult<Vec<(Bound<'py, PyString>, usize)>> {
    spans.iter().map(|(name, len)| Ok((text(py, name)?, len))).collect()
}

#[pymethods]
impl PyIndex {
    /// Opens the index in a container, in place.
    #[staticmethod]
    fn load(py: Python<'_>, container: &PyContainer, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| match container.0.kind().as_str() {
            Grammar::KIND => Grammar::load(&container.0, job).map(Self::from),
            _ => Index::load(&container.0, job).map(Self::from),
        })
    }

    /// Writes the whole file.
    fn save(&self, py: Python<'_>, output: &PyOutput, runner: &Runner) -> PyResult<()> {
        output.save(py, runner, &|sink, file, job| self.index().write(sink, file, job))
    }

    /// The whole file.
    fn to_bytes<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Bound<'py, PyBytes>> {
        file_bytes(py, runner, &|sink, file, job| self.index().write(sink, file, job))
    }

    /// Checks the parts that opening leaves until they are needed.
    fn verify(&self, py: Python<'_>, runner: &Runner) -> PyResult<()> {
        runner.run(py, |job| self.index().verify(job))
    }

    /// Fails unless the two can be merged.
    fn check_mergeable(&self, second: &Self) -> PyResult<()> {
        guarded(|| self.index().check_mergeable(second.index()))
    }

    /// The same index in the `kind` named, or for `auto` in the one that suits it.
    fn settle(&self, py: Python<'_>, kind: &str, runner: &Runner) -> PyResult<Self> {
        let kind = Kind::from_name(kind)?;
        runner.run(py, |job| self.bwt()?.settle(kind, job)).map(Self::from)
    }

    /// Its records in an index of the kind `fm`.
    fn to_bwt(&self, py: Python<'_>, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| Index::of_records(self.index(), job)).map(Self::from)
    }

    /// The same index with an LCP array.
    fn with_lcp(&self, py: Python<'_>, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| self.bwt()?.with_lcp(job)).map(Self::from)
    }

    /// The same index, told each input's name and number of records anew.
    fn with_sources(&self, sources: Vec<(Vec<u8>, usize)>) -> PyResult<Self> {
        let spans = sources.iter().map(|(name, records)| (&name[..], *records));
        guarded(|| self.bwt()?.with_sources(spans.collect())).map(Self::from)
    }

    /// The index of this one's records and then those of `second`, yet to be settled.
    fn join(&self, py: Python<'_>, second: &Self, method: &str, runner: &Runner) -> PyResult<Self> {
        let method = match method {
            "auto" => None,
            "gap" => Some(Method::Gap),
            "rank" => Some(Method::Rank),
            _ => Err(Error::Argument(format!("the method must be auto, gap or rank, not {method:?}")))?,
        };
        runner.run(py, |job| self.bwt()?.join(second.bwt()?, method, job)).map(Self::from)
    }

    /// Its name in messages.
    #[getter]
    fn file(&self) -> &str {
        self.index().file()
    }

    #[getter]
    fn kind(&self) -> &'static str {
        self.as_kind::<Index>().map_or(Grammar::KIND, |index| index.kind().name())
    }

    /// The kind that was asked for by name, or `auto`.
    #[getter]
    fn asked_kind(&self) -> &'static str {
        self.as_kind::<Index>().map_or(Grammar::KIND, |index| index.asked_kind().map_or("auto", Kind::name))
    }

    #[getter]
    fn has_lcp(&self) -> bool {
        self.as_kind().is_some_and(Index::has_lcp)
    }

    /// The LCP array, if it has one.
    fn lcp<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Option<Bound<'py, PyArray1<u32>>>> {
        let unpack = |lcp: &PackedInts| lcp.iter().map(|value| value as u32).collect::<Vec<_>>();
        let Some(index) = self.as_kind::<Index>() else { return Ok(None) };
        Ok(runner.run(py, |job| Ok(index.lcp(job)?.map(unpack)))?.map(|lcp| lcp.into_pyarray(py)))
    }

    /// The runs of its BWT.
    fn run_count(&self, py: Python<'_>, runner: &Runner) -> PyResult<usize> {
        runner.run(py, |job| self.bwt()?.run_count(job))
    }

    #[getter]
    fn alphabet(&self) -> &'static str {
        self.index().settings().alphabet.name()
    }

    #[getter]
    fn both_strands(&self) -> bool {
        self.index().settings().both_strands
    }

    /// The rows of the BWT.
    #[getter]
    fn rows(&self) -> usize {
        self.index().settings().rows_of(self.index().records())
    }

    /// The symbols of the records, on one strand.
    #[getter]
    fn symbols(&self) -> usize {
        self.index().records().total()
    }

    #[getter]
    fn sample_rate(&self) -> PyResult<usize> {
        Ok(self.bwt()?.sample_rate())
    }

    #[getter]
    fn record_count(&self) -> usize {
        self.index().records().len()
    }

    /// The name of each record.
    fn names<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyString>>> {
        self.index().records().iter().map(|(name, _)| text(py, name)).collect()
    }

    /// The length of each record.
    fn lengths<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        self.index().records().iter().map(|(_, len)| len as i64).collect::<Vec<_>>().into_pyarray(py)
    }

    /// One record's name and length.
    fn record<'py>(&self, py: Python<'py>, number: usize) -> PyResult<(Bound<'py, PyString>, usize)> {
        let records = self.index().records();
        let (name, len) = guarded(|| Ok((records.name(number), records.span(number).len())))?;
        Ok((text(py, name)?, len))
    }

    /// Each input's name and number of records.
    fn sources<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Bound<'py, PyString>, usize)>> {
        named_lengths(py, self.index().sources())
    }

    /// The first record called `name`, if any, and how many are.
    fn find_record(&self, py: Python<'_>, name: &[u8]) -> (Option<usize>, usize) {
        let found = py.detach(|| self.index().records_named(name));
        (found.first().copied(), found.len())
    }

    /// The letters from `start` to `end` of a record.
    fn extract<'py>(
        &self,
        py: Python<'py>,
        record: usize,
        start: usize,
        end: usize,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyString>> {
        let size = self.index().work_for(end.saturating_sub(start));
        text(py, &runner.run_sized(py, size, |job| self.index().extract(record, start..end, job))?)
    }

    /// Writes each `(header, record, start, end)` as FASTA.
    fn write_regions(
        &self,
        py: Python<'_>,
        regions: Vec<(Vec<u8>, usize, usize, usize)>,
        output: &PyOutput,
        runner: &Runner,
    ) -> PyResult<()> {
        output.send(py, runner, |sink, job| {
            regions.iter().try_for_each(|(header, record, start, end)| {
                self.index().write_fasta(header, *record, *start..*end, sink, job)
            })
        })
    }
}

/// Gives the memory of dropped indexes back to the system.
#[pyfunction]
fn return_freed() {
    crate::base::memory::return_freed();
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<collector::PyCollector>()?;
    module.add_class::<PyIndex>()?;
    module.add_function(wrap_pyfunction!(collector::block_sizes, module)?)?;
    module.add_function(wrap_pyfunction!(collector::build_shard, module)?)?;
    module.add_function(wrap_pyfunction!(return_freed, module)?)?;
    grammar::register(module)?;
    queries::register(module)
}
