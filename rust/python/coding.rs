//! Bindings for the adaptive coders, the code for boxes and the Lempel-Ziv factors.

use std::ptr::null;
use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::seam::{Runner, exclusive, guarded};
use crate::coding::{self, BoxCode, Code, Compressor, Decompressor, Options};
use crate::io::prefer_huge_pages;
use crate::strings::lz::{self, Factors};
use crate::strings::samples;
use crate::{Error, Job, Result};

/// Even Vitter's coder is through this many bytes before Ctrl-C would be missed.
const BRIEF_BYTES: usize = 1 << 20;

/// Runs a coder without the GIL, and on a thread of its own only if it takes long.
fn run<T: Send>(py: Python<'_>, bytes: usize, kernel: impl FnOnce(&Job) -> Result<T> + Send) -> PyResult<T> {
    Runner::single().run_unless(py, bytes < BRIEF_BYTES, kernel)
}

/// Works on a stream. One that fails or is interrupted has lost data, so it is closed.
fn with_stream<S, T>(stream: &Mutex<Option<S>>, work: impl FnOnce(&mut Option<S>) -> Result<T>) -> Result<T> {
    let mut stream = exclusive(stream, "the stream")?;
    work(&mut stream).inspect_err(|_| *stream = None)
}

fn closed() -> Error {
    Error::Argument("the stream has ended or failed; start another".into())
}

#[pyclass(frozen, name = "Compressor", module = "sutura._native.coding")]
struct PyCompressor(Mutex<Option<Compressor>>);

#[pymethods]
impl PyCompressor {
    #[new]
    fn new(
        code: &str,
        canonical: bool,
        geometric: bool,
        smoothed: bool,
        max_length: usize,
        interval: usize,
        window: Option<usize>,
    ) -> PyResult<Self> {
        let (code, window) = (Code::from_name(code)?, window.unwrap_or(Options::NEVER_FORGET));
        let max_length = max_length.try_into().unwrap_or(u32::MAX);
        let options = Options { code, canonical, geometric, smoothed, max_length, interval, window };
        Ok(Self(Some(Compressor::new(options)?).into()))
    }

    /// Takes `data`. With `flush` all of it comes out, and with `end` the stream ends.
    fn compress<'py>(
        &self,
        py: Python<'py>,
        data: &[u8],
        flush: bool,
        end: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let mut out = Vec::with_capacity(data.len() + data.len() / 256);
        if data.len() >= 4 * BRIEF_BYTES {
            prefer_huge_pages(out.as_ptr(), out.capacity());
        }
        run(py, data.len(), |job| {
            with_stream(&self.0, |stream| {
                let compressor = stream.as_mut().ok_or_else(closed)?;
                compressor.compress(data, &mut out, job)?;
                if flush {
                    compressor.flush(&mut out);
                }
                stream.take_if(|_| end).into_iter().for_each(|compressor| compressor.finish(&mut out));
                Ok(())
            })
        })?;
        filled(py, out.len(), |bytes| {
            bytes.copy_from_slice(&out);
            Ok(())
        })
    }
}

#[pyclass(frozen, name = "Decompressor", module = "sutura._native.coding")]
struct PyDecompressor(Mutex<Option<Decompressor>>);

impl PyDecompressor {
    fn with<T>(&self, work: impl FnOnce(&mut Decompressor) -> Result<T>) -> Result<T> {
        with_stream(&self.0, |stream| work(stream.as_mut().ok_or_else(closed)?))
    }
}

#[pymethods]
impl PyDecompressor {
    #[new]
    fn new() -> Self {
        Self(Some(Decompressor::default()).into())
    }

    fn decompress<'py>(&self, py: Python<'py>, data: &[u8], limit: usize) -> PyResult<Bound<'py, PyBytes>> {
        let work = limit.min(data.len() + self.with(|stream| Ok(stream.held()))?);
        Ok(PyBytes::new(py, &run(py, work, |job| self.with(|stream| stream.decompress(data, limit, job)))?))
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let work = self.with(|stream| Ok(stream.held()))?;
        Ok(PyBytes::new(py, &run(py, work, |job| self.with(|stream| stream.finish(job)))?))
    }

    /// Whether the stream has ended, and whether it needs input.
    fn state(&self) -> PyResult<(bool, bool)> {
        Ok(self.with(|stream| Ok((stream.has_ended(), stream.needs_input())))?)
    }

    fn unused<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(self.with(|stream| Ok(PyBytes::new(py, stream.unused())))?)
    }
}

/// Decodes whole streams straight into the result.
#[pyfunction]
fn decompress<'py>(py: Python<'py>, streams: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    let len = guarded(|| coding::decompressed_len(streams))?;
    filled(py, len, |out| run(py, len, |job| coding::decompress_into(streams, out, job)))
}

/// Like `PyBytes::new_with`, but in huge pages, which spare a large result most of its page faults.
fn filled(
    py: Python<'_>,
    len: usize,
    fill: impl FnOnce(&mut [u8]) -> PyResult<()>,
) -> PyResult<Bound<'_, PyBytes>> {
    if len < 4 * BRIEF_BYTES {
        return PyBytes::new_with(py, len, fill);
    }
    // SAFETY: the object is new and has `len` bytes. They are zeroed before they are lent, and nothing else
    // can reach it until it is returned.
    let (bytes, content) = unsafe {
        let bytes = Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(null(), len as isize))?;
        let start = ffi::PyBytes_AsString(bytes.as_ptr()).cast::<u8>();
        prefer_huge_pages(start, len);
        start.write_bytes(0, len);
        (bytes, std::slice::from_raw_parts_mut(start, len))
    };
    fill(content)?;
    Ok(bytes.cast_into()?)
}

/// Arrays of boxes are flat, with four numbers a box.
#[pyclass(frozen, name = "BoxCode", module = "sutura._native.coding")]
struct PyBoxCode(BoxCode);

#[pymethods]
impl PyBoxCode {
    #[staticmethod]
    fn fit(py: Python<'_>, boxes: PyReadonlyArray1<'_, f64>) -> PyResult<Self> {
        let numbers = boxes.as_slice()?;
        run(py, numbers.len(), |job| BoxCode::fit(numbers.as_chunks().0, job)).map(Self)
    }

    /// The code whose tables start `data`, and their size, unless they are damaged.
    #[staticmethod]
    fn read(data: &[u8]) -> PyResult<Option<(Self, usize)>> {
        let mut rest = data;
        guarded(|| Ok(BoxCode::take(&mut rest).map(|code| (Self(code), data.len() - rest.len()))))
    }

    fn tables(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.0.put(&mut out);
        out
    }

    fn encode(&self, py: Python<'_>, boxes: PyReadonlyArray1<'_, f64>) -> PyResult<Vec<u8>> {
        let (numbers, mut out) = (boxes.as_slice()?, Vec::new());
        run(py, numbers.len(), |job| self.0.encode(numbers.as_chunks().0, &mut out, job))?;
        Ok(out)
    }

    fn decode<'py>(
        &self,
        py: Python<'py>,
        data: &[u8],
        count: usize,
    ) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
        let numbers = run(py, data.len(), |job| self.0.decode(data, count, job))?;
        Ok(numbers.map(|numbers| numbers.into_pyarray(py)))
    }
}

type Columns<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<i64>>);

fn columns(py: Python<'_>, Factors { sources, lengths }: Factors) -> Columns<'_> {
    (bytemuck::cast_vec(sources).into_pyarray(py), bytemuck::cast_vec(lengths).into_pyarray(py))
}

#[pyfunction]
fn lz77<'py>(py: Python<'py>, text: &[u8], runner: &Runner) -> PyResult<Columns<'py>> {
    Ok(columns(py, runner.run_sized(py, text.len(), |job| lz::lz77(text, job))?))
}

#[pyfunction]
fn rlz<'py>(
    py: Python<'py>,
    texts: Vec<PyBackedBytes>,
    dictionary: &[u8],
    runner: &Runner,
) -> PyResult<Vec<Columns<'py>>> {
    let texts: Vec<&[u8]> = texts.iter().map(|text| &text[..]).collect();
    let size = dictionary.len() + texts.iter().map(|text| text.len()).sum::<usize>();
    let factors = runner.run_sized(py, size, |job| lz::rlz(&texts, dictionary, job))?;
    Ok(factors.into_iter().map(|factors| columns(py, factors)).collect())
}

#[pyfunction]
fn sample_dictionary<'py>(
    py: Python<'py>,
    text: &[u8],
    length: usize,
    count: usize,
    overlapping: bool,
    seed: u64,
    runner: &Runner,
) -> PyResult<Bound<'py, PyBytes>> {
    let kernel = |job: &Job| samples::dictionary(text, length, count, overlapping, seed, job);
    Ok(PyBytes::new(py, &runner.run_sized(py, length.saturating_mul(count), kernel)?))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyBoxCode>()?;
    module.add_class::<PyCompressor>()?;
    module.add_class::<PyDecompressor>()?;
    module.add_function(wrap_pyfunction!(decompress, module)?)?;
    module.add_function(wrap_pyfunction!(lz77, module)?)?;
    module.add_function(wrap_pyfunction!(rlz, module)?)?;
    module.add_function(wrap_pyfunction!(sample_dictionary, module)?)
}
