//! Bindings for word indexes.

use std::path::PathBuf;
use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use super::io::{PyContainer, PyOutput, PySource, file_bytes};
use super::seam::{Runner, exclusive, guarded, text};
use crate::io::lines::send_if_many;
use crate::io::sequences::{Alphabet, Format, Reader, Source};
use crate::words::{Builder, Kind, Pattern, WordIndex, Words};
use crate::{Error, Job, Result};

const BATCH_BYTES: usize = 1 << 23;

/// The input of a word index, so far.
#[pyclass(frozen, name = "Collector", module = "sutura._native.words")]
struct PyCollector(Mutex<Option<Builder>>);

impl PyCollector {
    fn with<T>(&self, work: impl FnOnce(&mut Builder) -> Result<T>) -> Result<T> {
        work(exclusive(&self.0, "words")?.as_mut().ok_or_else(finished)?)
    }
}

fn finished() -> Error {
    Error::Argument("the index is built already".into())
}

#[pymethods]
impl PyCollector {
    #[new]
    fn new(kind: &str, alphabet: Option<&str>) -> PyResult<Self> {
        let alphabet = alphabet.map(Alphabet::from_name).transpose()?;
        Ok(Self(Some(Builder::new(Kind::from_name(kind)?, alphabet)).into()))
    }

    /// Adds a file's lines or, to a circular index, its FASTA or FASTQ records.
    /// Returns the file's name, how many it held, and whether lines were taken from what starts like FASTA.
    fn add_file(&self, py: Python<'_>, path: PathBuf, runner: &Runner) -> PyResult<(String, usize, bool)> {
        runner.run(py, |job| {
            let mut reader = Reader::open_watched(&path, false, job)?;
            let format = reader.format();
            self.with(|collector| {
                let are_named = collector.kind() == Kind::Circular && format.has_headers();
                if !are_named {
                    reader.read_as_lines();
                }
                let count = collector.add(&mut reader, are_named, job)?;
                Ok((reader.file().to_owned(), count, format == Format::Fasta && !are_named))
            })
        })
    }

    fn add(&self, py: Python<'_>, records: &PySource, are_named: bool, runner: &Runner) -> PyResult<()> {
        runner.run_sized(py, records.size(), |job| {
            self.with(|collector| collector.add(&mut *records.lock()?, are_named, job).map(drop))
        })
    }

    fn finish(&self, py: Python<'_>, runner: &Runner) -> PyResult<PyWords> {
        let collector = exclusive(&self.0, "words")?.take().ok_or_else(finished)?;
        runner.run(py, |job| collector.finish(job)).map(PyWords)
    }
}

/// A trie, a permuterm index or a circular index.
#[pyclass(frozen, name = "Words", module = "sutura._native.words")]
struct PyWords(WordIndex);

fn pattern(text: &[u8], forward_only: bool) -> Result<Pattern> {
    let mut pattern = Pattern::parse(text)?;
    pattern.forward_only = forward_only;
    Ok(pattern)
}

fn to_list<'py>(py: Python<'py>, words: &Words) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for (number, (_, word)) in words.iter().enumerate() {
        if number % 4096 == 0 {
            py.check_signals()?;
        }
        list.append(text(py, word)?)?;
    }
    Ok(list)
}

impl PyWords {
    fn ids(&self, source: &mut dyn Source, job: &Job) -> Result<Vec<i64>> {
        let (mut ids, mut words) = (Vec::new(), Words::default());
        source.keep_lines_verbatim();
        while source.read_batch(&mut words, BATCH_BYTES, job)? {
            ids.extend(self.0.look_up(&words, job)?.into_iter().map(u64::cast_signed));
        }
        Ok(ids)
    }
}

#[pymethods]
impl PyWords {
    #[staticmethod]
    fn load(py: Python<'_>, container: &PyContainer, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| WordIndex::load(&container.0, job)).map(Self)
    }

    fn save(&self, py: Python<'_>, output: &PyOutput, runner: &Runner) -> PyResult<()> {
        output.save(py, runner, &|sink, file, job| self.0.write(sink, file, job))
    }

    fn to_bytes<'py>(&self, py: Python<'py>, runner: &Runner) -> PyResult<Bound<'py, PyBytes>> {
        file_bytes(py, runner, &|sink, file, job| self.0.write(sink, file, job))
    }

    #[getter]
    fn file(&self) -> &str {
        self.0.file()
    }

    #[getter]
    fn kind(&self) -> &'static str {
        self.0.kind().name()
    }

    #[getter]
    fn alphabet(&self) -> Option<&'static str> {
        self.0.alphabet().map(Alphabet::name)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn statistics(&self) -> Vec<(&'static str, usize)> {
        self.0.statistics()
    }

    /// The id of one word, which is -1 if it is absent.
    fn id_of(&self, py: Python<'_>, word: &[u8]) -> PyResult<i64> {
        let scanned = if self.0.alphabet().is_some() { self.0.len() } else { 0 };
        Runner::single().run_sized(py, word.len() + scanned, |job| {
            let mut words = Words::default();
            words.push(&[], word);
            Ok(self.0.look_up(&words, job)?[0].cast_signed())
        })
    }

    /// The id of each record's sequence.
    fn ids_of<'py>(
        &self,
        py: Python<'py>,
        words: &PySource,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        Ok(runner.run_sized(py, words.size(), |job| self.ids(&mut *words.lock()?, job))?.into_pyarray(py))
    }

    /// The id of each line of a file.
    fn ids_in<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let ids = runner.run(py, |job| {
            let mut reader = Reader::open_watched(&path, false, job)?;
            reader.read_as_lines();
            self.ids(&mut reader, job)
        })?;
        Ok(ids.into_pyarray(py))
    }

    fn words<'py>(&self, py: Python<'py>, ids: Vec<usize>, runner: &Runner) -> PyResult<Bound<'py, PyList>> {
        to_list(py, &runner.run_unless(py, ids.len() < 256, |job| self.0.words(&ids, job))?)
    }

    fn find<'py>(
        &self,
        py: Python<'py>,
        text: &[u8],
        forward_only: bool,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyList>> {
        to_list(py, &runner.run(py, |job| self.0.find(&pattern(text, forward_only)?, job))?)
    }

    /// Writes the words that match, one a line.
    fn write_found(
        &self,
        py: Python<'_>,
        text: &[u8],
        forward_only: bool,
        output: &PyOutput,
        runner: &Runner,
    ) -> PyResult<()> {
        output.send(py, runner, |sink, job| {
            let (words, mut lines) = (self.0.find(&pattern(text, forward_only)?, job)?, Vec::new());
            for (_, word) in words.iter() {
                lines.extend_from_slice(word);
                lines.push(b'\n');
                send_if_many(&mut lines, sink)?;
            }
            sink(&lines)
        })
    }

    fn count(&self, py: Python<'_>, text: &[u8], forward_only: bool, runner: &Runner) -> PyResult<usize> {
        let pattern = guarded(|| pattern(text, forward_only))?;
        runner.run_unless(py, self.0.counts_at_once(&pattern), |job| self.0.count(&pattern, job))
    }

    fn check_alike(&self, other: &Self) -> PyResult<()> {
        guarded(|| self.0.check_alike(&other.0))
    }

    fn merge(&self, py: Python<'_>, other: &Self, runner: &Runner) -> PyResult<Self> {
        runner.run(py, |job| self.0.merge(&other.0, job)).map(Self)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyCollector>()?;
    module.add_class::<PyWords>()
}
