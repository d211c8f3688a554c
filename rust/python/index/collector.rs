//! Reading inputs, and indexing what was read.

use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyString;

use super::{PyIndex, named_lengths};
use crate::bwt::build::BlockSizes;
use crate::index::spool::{self, Tally};
use crate::index::{BuildOptions, Collector, Index};
use crate::io::sequences::Alphabet;
use crate::python::io::PySource;
use crate::python::seam::{Runner, exclusive};
use crate::{Error, Result};

pub(super) const NAME: &str = "the collector";

/// Records, symbols and name bytes.
type Counts = (usize, usize, usize);
type Sources<'py> = Vec<(Bound<'py, PyString>, usize)>;

fn counts(Tally { records, symbols, name_bytes }: Tally) -> Counts {
    (records, symbols, name_bytes)
}

fn options(forward_only: bool, (first, later): (usize, usize)) -> BuildOptions {
    BuildOptions { forward_only, blocks: Some(BlockSizes { first, later }) }
}

/// The records of any number of inputs, to be indexed once.
#[pyclass(frozen, name = "Collector", module = "sutura._native.index")]
pub struct PyCollector(Mutex<Option<Collector>>);

impl PyCollector {
    fn with<T>(&self, work: impl FnOnce(&mut Collector) -> Result<T>) -> Result<T> {
        work(exclusive(&self.0, NAME)?.as_mut().ok_or_else(spent)?)
    }

    fn take(&self) -> Result<Collector> {
        exclusive(&self.0, NAME)?.take().ok_or_else(spent)
    }
}

pub(super) fn spent() -> Error {
    Error::Argument(format!("{NAME}: its records are already taken"))
}

#[pymethods]
impl PyCollector {
    #[new]
    fn new(alphabet: Option<&str>) -> PyResult<Self> {
        Ok(Self(Some(Collector::new(alphabet.map(Alphabet::from_name).transpose()?)).into()))
    }

    /// Reads `source`, and tells whether it came to the end before more than `most_bytes` were in memory.
    fn add(&self, py: Python<'_>, source: &PySource, most_bytes: usize, runner: &Runner) -> PyResult<bool> {
        runner.run_sized(py, source.size(), |job| {
            self.with(|collector| collector.add_within(&mut *source.lock()?, most_bytes, job))
        })
    }

    /// Moves the records to a file that can be cut about every `granule` bytes.
    fn spill(&self, py: Python<'_>, path: PathBuf, granule: usize, runner: &Runner) -> PyResult<()> {
        runner.run(py, |job| self.with(|collector| collector.spill(&path, granule, job)))
    }

    #[getter]
    fn alphabet(&self) -> PyResult<&'static str> {
        Ok(self.with(|collector| collector.alphabet().map(Alphabet::name))?)
    }

    /// The records, symbols and name bytes so far.
    #[getter]
    fn tally(&self) -> PyResult<Counts> {
        Ok(self.with(|collector| Ok(counts(collector.tally())))?)
    }

    /// Indexes the records as the kind `fm`, in `blocks` of a first and a later size.
    fn build(
        &self,
        py: Python<'_>,
        forward_only: bool,
        blocks: (usize, usize),
        runner: &Runner,
    ) -> PyResult<PyIndex> {
        let (collector, options) = (self.take()?, options(forward_only, blocks));
        runner.run(py, |job| Index::build(collector.finish(job)?, options, job)).map(PyIndex::from)
    }

    /// Ends the spilled file. Gives the end and the tally of each portion of it, and the sources.
    fn portions<'py>(&self, py: Python<'py>) -> PyResult<(Vec<(usize, Counts)>, Sources<'py>)> {
        let collector = self.take()?;
        let (portions, sources) = Runner::single().run(py, |_| collector.into_portions())?;
        let portions = portions.into_iter().map(|portion| (portion.bytes.end, counts(portion.tally)));
        Ok((portions.collect(), named_lengths(py, &sources)?))
    }
}

/// Indexes the records in `bytes` of a spilled file as the kind `fm`.
#[pyfunction]
pub fn build_shard(
    py: Python<'_>,
    path: PathBuf,
    bytes: (usize, usize),
    alphabet: &str,
    forward_only: bool,
    blocks: (usize, usize),
    runner: &Runner,
) -> PyResult<PyIndex> {
    let (alphabet, options) = (Alphabet::from_name(alphabet)?, options(forward_only, blocks));
    let read = |job: &_| spool::read(&path, bytes.0..bytes.1, alphabet, job);
    runner.run(py, |job| Index::build(read(job)?, options, job)).map(PyIndex::from)
}

/// The fastest first and later block sizes.
#[pyfunction]
pub fn block_sizes(alphabet: &str, rows: usize) -> PyResult<(usize, usize)> {
    let BlockSizes { first, later } = crate::index::block_sizes(Alphabet::from_name(alphabet)?, rows);
    Ok((first, later))
}
