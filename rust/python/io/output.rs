//! An output that Python and kernels both write to.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::io::{Output, Sink};
use crate::python::seam::{Runner, exclusive};
use crate::{Error, Job, Result};

/// Writes a whole file to a sink, which errors call by the given name.
type WriteFile<'a> = dyn Fn(&mut (dyn Write + Send), &str, &Job) -> Result<()> + Sync + 'a;

/// The file that a kernel writes, as bytes.
pub fn file_bytes<'py>(
    py: Python<'py>,
    runner: &Runner,
    write: &WriteFile<'_>,
) -> PyResult<Bound<'py, PyBytes>> {
    let mut bytes = Vec::new();
    runner.run(py, |job| write(&mut bytes, "memory", job))?;
    Ok(PyBytes::new(py, &bytes))
}

/// A file that appears whole when a `with` block ends well, or standard output for `-`. It has no buffer.
#[pyclass(frozen, name = "Output", module = "sutura._native.io")]
pub struct PyOutput {
    /// The output's name in messages.
    #[pyo3(get)]
    file: String,
    /// Whether a person sees what is written.
    #[pyo3(get)]
    is_terminal: bool,
    output: Mutex<Option<Output>>,
}

impl PyOutput {
    /// Lends the output to a kernel. Needs no GIL.
    pub fn with<T>(&self, work: impl FnOnce(&mut Output) -> Result<T>) -> Result<T> {
        work(exclusive(&self.output, &self.file)?.as_mut().ok_or_else(|| self.closed())?)
    }

    /// Runs a kernel that sends its result here.
    pub fn send<T: Send>(
        &self,
        py: Python<'_>,
        runner: &Runner,
        kernel: impl FnOnce(&mut Sink<'_>, &Job) -> Result<T> + Send,
    ) -> PyResult<T> {
        runner.run(py, |job| self.with(|output| kernel(&mut |bytes| output.send(bytes, job), job)))
    }

    /// Runs a kernel that writes a whole file here.
    pub fn save(&self, py: Python<'_>, runner: &Runner, write: &WriteFile<'_>) -> PyResult<()> {
        runner.run(py, |job| self.with(|output| write(output, &self.file, job)))
    }

    fn take(&self) -> Result<Output> {
        exclusive(&self.output, &self.file)?.take().ok_or_else(|| self.closed())
    }

    fn closed(&self) -> Error {
        Error::Argument(format!("{}: the output is already closed", self.file))
    }
}

#[pymethods]
impl PyOutput {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let output = Runner::single().run(py, |job| Output::create_watched(&path, job))?;
        Ok(Self {
            file: output.file().into(),
            is_terminal: output.is_terminal(),
            output: Some(output).into(),
        })
    }

    /// Writes all of `data`, and returns its length.
    fn write(&self, py: Python<'_>, data: &[u8]) -> PyResult<usize> {
        Runner::single().run(py, |job| self.with(|output| output.send(data, job)))?;
        Ok(data.len())
    }

    /// Makes the file durable and gives it its name.
    fn commit(&self, py: Python<'_>) -> PyResult<()> {
        let output = self.take()?;
        Ok(py.detach(|| output.commit())?)
    }

    /// The same, but a new file is left to reach the disk in its own time.
    fn commit_quickly(&self, py: Python<'_>) -> PyResult<()> {
        let output = self.take()?;
        Ok(py.detach(|| output.commit_quickly())?)
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (kind, _error, _traceback, /))]
    fn __exit__(
        &self,
        py: Python<'_>,
        kind: Option<Py<PyAny>>,
        _error: Py<PyAny>,
        _traceback: Py<PyAny>,
    ) -> PyResult<()> {
        let output = exclusive(&self.output, &self.file)?.take().filter(|_| kind.is_none());
        Ok(py.detach(|| output.map_or(Ok(()), Output::commit))?)
    }
}
