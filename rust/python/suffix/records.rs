//! Texts that come as records, from files or from Python. Nothing here needs NumPy but an array of positions.

use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::positions_to_numpy;
use crate::base::memory::Buffer;
use crate::bwt::partition::{self, Tuning};
use crate::bwt::plain::{self, Coded, CodedBuilder, Spelling};
use crate::io::sequences::{Alphabet, Batch, Source};
use crate::python::io::{PyOutput, PySource};
use crate::python::seam::{Runner, exclusive};
use crate::suffix::{self, Text};
use crate::{Error, Job, Result};

const NAME: &str = "the text";

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyCollector>()?;
    module.add_class::<PyCoded>()?;
    module.add_class::<Letters>()
}

fn used_up() -> Error {
    Error::Argument(format!("{NAME} has been used up"))
}

/// Reads inputs into one collection. With a `marker`, it refuses what a BWT could not spell.
#[pyclass(frozen, name = "Collector", module = "sutura._native.suffix")]
struct PyCollector(Mutex<CodedBuilder>);

#[pymethods]
impl PyCollector {
    #[new]
    fn new(alphabet: Option<&str>, marker: Option<u8>, one_line: bool) -> PyResult<Self> {
        let alphabet = alphabet.map(Alphabet::from_name).transpose()?;
        Ok(Self(CodedBuilder::new(alphabet, marker.map(|marker| Spelling { marker, one_line })).into()))
    }

    /// Reads all of `source`.
    fn add(&self, py: Python<'_>, source: &PySource, runner: &Runner) -> PyResult<()> {
        runner.run_sized(py, source.size(), |job| exclusive(&self.0, NAME)?.add(&mut *source.lock()?, job))
    }

    /// The collection, which leaves the collector empty.
    fn finish(&self, py: Python<'_>, both_strands: bool, runner: &Runner) -> PyResult<PyCoded> {
        let collector = std::mem::take(&mut *exclusive(&self.0, NAME)?);
        runner.run_sized(py, collector.size(), |job| collector.finish(both_strands, job)).map(PyCoded::new)
    }
}

/// A collection or a BWT. The methods turn one into the other in place, to spare memory.
#[pyclass(frozen, name = "Coded", module = "sutura._native.suffix")]
struct PyCoded {
    /// `dna`, `protein` or `text`.
    #[pyo3(get)]
    alphabet: &'static str,
    len: usize,
    coded: Mutex<Option<Coded>>,
}

impl PyCoded {
    fn new(coded: Coded) -> Self {
        Self { alphabet: coded.alphabet.name(), len: coded.symbols.len(), coded: Some(coded).into() }
    }

    fn take(&self) -> Result<Coded> {
        exclusive(&self.coded, NAME)?.take().ok_or_else(used_up)
    }

    /// Runs a kernel that takes the symbols and the alphabet's size, and gives back symbols and a result.
    fn change<T: Send>(
        &self,
        py: Python<'_>,
        runner: &Runner,
        kernel: impl FnOnce(Buffer<u8>, usize, &Job) -> Result<(Buffer<u8>, T)> + Send,
    ) -> PyResult<T> {
        runner.run_sized(py, self.len, |job| {
            let coded = self.take()?;
            let size = coded.alphabet_size();
            let (symbols, result) = kernel(coded.symbols, size, job)?;
            *exclusive(&self.coded, NAME)? = Some(Coded { symbols, ..coded });
            Ok(result)
        })
    }
}

#[pymethods]
impl PyCoded {
    /// The BWT that is the one record of `source`.
    #[staticmethod]
    fn of_bwt(
        py: Python<'_>,
        source: &PySource,
        alphabet: Option<&str>,
        marker: u8,
        one_line: bool,
        runner: &Runner,
    ) -> PyResult<Self> {
        let alphabet = alphabet.map(Alphabet::from_name).transpose()?;
        let read = |job: &Job| {
            let mut batch = Batch::default();
            source.lock()?.read_batch(&mut batch, usize::MAX, job)?;
            Coded::of_bwt(batch.symbols(), alphabet, Spelling { marker, one_line }, job)
        };
        runner.run_sized(py, source.size(), read).map(Self::new)
    }

    fn __len__(&self) -> usize {
        self.len
    }

    /// The suffix array, or with `lcp` the LCP array.
    fn sort<'py>(&self, py: Python<'py>, lcp: bool, runner: &Runner) -> PyResult<Bound<'py, PyAny>> {
        let positions = self.change(py, runner, |symbols, size, job| {
            let positions = suffix::suffix_or_lcp_array(&Text::collection(&symbols, size, job)?, lcp, job)?;
            Ok((symbols, positions))
        })?;
        positions_to_numpy(py, positions)
    }

    /// Becomes its BWT by SA-IS.
    fn transform(&self, py: Python<'_>, runner: &Runner) -> PyResult<()> {
        self.change(py, runner, |mut symbols, size, job| {
            plain::transform(&mut symbols, size, job).map(|()| (symbols, ()))
        })
    }

    /// Becomes its BWT by SA-IS, and returns the LCP array.
    fn transform_with_lcp<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Bound<'py, PyAny>> {
        let lcp = self.change(py, runner, |mut symbols, size, job| {
            plain::transform_with_lcp(&mut symbols, size, job).map(|lcp| (symbols, lcp))
        })?;
        positions_to_numpy(py, lcp)
    }

    /// Becomes its BWT by partition. It must be DNA.
    fn partition(&self, py: Python<'_>, runner: &Runner) -> PyResult<()> {
        self.change(py, runner, |symbols, _, job| {
            Ok((partition::transform(symbols, Tuning::default(), job)?, ()))
        })
    }

    /// Becomes the collection whose BWT it is.
    fn invert(&self, py: Python<'_>, runner: &Runner) -> PyResult<()> {
        self.change(py, runner, |symbols, size, job| Ok((plain::invert(&symbols, size, job)?, ())))
    }

    /// Gives its memory up to its letters, with `marker` for each end marker.
    fn spell(&self, py: Python<'_>, marker: u8, runner: &Runner) -> PyResult<Letters> {
        runner.run_sized(py, self.len, |job| self.take()?.into_letters(marker, job)).map(Letters)
    }
}

/// Bytes that can be written without a copy.
#[pyclass(frozen, module = "sutura._native.suffix")]
struct Letters(Buffer<u8>);

#[pymethods]
impl Letters {
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.0)
    }

    fn write(&self, py: Python<'_>, output: &PyOutput) -> PyResult<()> {
        Runner::single().run(py, |job| output.with(|output| output.send(&self.0, job)))
    }
}
