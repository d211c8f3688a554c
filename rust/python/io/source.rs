//! The one way that sequences reach a kernel, from a file or from Python objects.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard};

use pyo3::prelude::*;
use pyo3::types::PyIterator;

use super::PyBatch;
use super::objects::Objects;
use crate::io::sequences::{Alphabet, Batch, Cut, Format, Reader, Source, clearly_other};
use crate::python::seam::{Runner, exclusive, guarded};
use crate::{Error, Job, Result};

/// Records that are read once. `sutura._sequences.source` makes one of anything that a user may pass.
#[pyclass(frozen, name = "Source", module = "sutura._native.io")]
pub struct PySource {
    /// The input's name in messages.
    #[pyo3(get)]
    file: String,
    /// Whether the user gave one sequence rather than a batch.
    #[pyo3(get)]
    single: bool,
    /// Whether the records come from a file or a pipe.
    #[pyo3(get)]
    pub is_file: bool,
    /// The most that decompressing the file keeps in memory.
    #[pyo3(get)]
    decoder_bytes: u64,
    size: usize,
    tracked: Mutex<Tracked>,
}

/// A source that counts its records, and folds them to the alphabet that the user has named, if any.
pub struct Tracked {
    source: Box<dyn Source>,
    /// The alphabet that the user has named.
    pub alphabet: Option<Alphabet>,
    records: usize,
    failed: bool,
}

impl PySource {
    /// Lends the records to a kernel, which passes `&mut *guard` on as a [`Source`]. Needs no GIL.
    pub fn lock(&self) -> Result<MutexGuard<'_, Tracked>> {
        exclusive(&self.tracked, &self.file)
    }

    /// What to tell [`Runner::run_sized`]: the symbols and records, or `usize::MAX` if they are unknown.
    pub fn size(&self) -> usize {
        self.size
    }

    pub(super) fn of_reader(mut reader: Reader, alphabet: Option<Alphabet>) -> Self {
        if let Some(alphabet) = alphabet {
            reader.declare(alphabet);
        }
        let (file, decoder_bytes) = (reader.file().to_owned(), reader.decoder_bytes());
        let tracked = Tracked::new(reader, alphabet).into();
        Self { file, single: false, is_file: true, decoder_bytes, size: usize::MAX, tracked }
    }
}

#[pymethods]
impl PySource {
    /// The records of a file, or of standard input for `-`.
    #[staticmethod]
    #[pyo3(signature = (path, raw=false, alphabet=None))]
    fn open(py: Python<'_>, path: PathBuf, raw: bool, alphabet: Option<&str>) -> PyResult<Self> {
        let alphabet = alphabet.map(Alphabet::from_name).transpose()?;
        let reader = Runner::single().run(py, |job| Reader::open_watched(&path, raw, job))?;
        Ok(Self::of_reader(reader, alphabet))
    }

    /// The lines of a file, even if the first starts like a header.
    #[staticmethod]
    fn of_lines(py: Python<'_>, path: PathBuf, alphabet: Option<&str>) -> PyResult<Self> {
        let alphabet = alphabet.map(Alphabet::from_name).transpose()?;
        let mut reader = Runner::single().run(py, |job| Reader::open_watched(&path, false, job))?;
        reader.read_as_lines();
        Ok(Self::of_reader(reader, alphabet))
    }

    /// The records of an iterator over sequences and `(name, sequence)` pairs.
    #[staticmethod]
    fn of_items(items: Bound<'_, PyIterator>, file: &str, single: bool) -> PyResult<Self> {
        let objects = Objects::new(items, file)?;
        let size = objects.size().unwrap_or(usize::MAX);
        Ok(Self {
            file: file.to_owned(),
            single,
            is_file: false,
            decoder_bytes: 0,
            size,
            tracked: Tracked::new(objects, None).into(),
        })
    }

    /// `fasta`, `fastq`, `lines` or `raw`.
    #[getter]
    fn format(&self) -> PyResult<&'static str> {
        Ok(self.lock()?.format().name())
    }

    /// The alphabet that the user has named for these records, if any.
    #[getter]
    fn alphabet(&self) -> PyResult<Option<&'static str>> {
        Ok(self.lock()?.alphabet.map(Alphabet::name))
    }

    /// How many records have been read.
    #[getter]
    fn records(&self) -> PyResult<usize> {
        Ok(self.lock()?.records)
    }

    /// The bytes consumed so far, and how many there are, which is 0 if unknown.
    #[getter]
    fn progress(&self) -> PyResult<(u64, u64)> {
        Ok(self.lock()?.progress())
    }

    /// Refuses queries that are clearly not in the `alphabet` of an index.
    fn check_queries(&self, alphabet: &str) -> PyResult<()> {
        guarded(|| self.lock()?.check_queries(Alphabet::from_name(alphabet)?))
    }

    /// What the records are, in words, if that is clearly not `alphabet`.
    fn clearly_other(&self, alphabet: &str) -> PyResult<Option<&'static str>> {
        Ok(clearly_other(self.lock()?.start(), Alphabet::from_name(alphabet)?).map(Alphabet::in_prose))
    }

    /// The next whole records, or None at the end.
    fn read_batch(
        &self,
        py: Python<'_>,
        at_least_bytes: usize,
        runner: &Runner,
    ) -> PyResult<Option<PyBatch>> {
        runner.run_sized(py, self.size(), |job| {
            let mut batch = Batch::default();
            Ok(self.lock()?.read_batch(&mut batch, at_least_bytes, job)?.then_some(PyBatch(batch)))
        })
    }
}

impl Tracked {
    fn new(source: impl Source + 'static, alphabet: Option<Alphabet>) -> Self {
        Self { source: Box::new(source), alphabet, records: 0, failed: false }
    }
}

impl Source for Tracked {
    fn file(&self) -> &str {
        self.source.file()
    }

    fn format(&self) -> Format {
        self.source.format()
    }

    fn progress(&self) -> (u64, u64) {
        self.source.progress()
    }

    fn start(&self) -> &[u8] {
        self.source.start()
    }

    fn declare(&mut self, alphabet: Alphabet) {
        self.source.declare(alphabet);
    }

    fn keep_lines_verbatim(&mut self) {
        self.source.keep_lines_verbatim();
    }

    fn read(&mut self, batch: &mut Batch, at_least_bytes: usize, cut: Cut, job: &Job) -> Result<bool> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Argument(format!("{}: an earlier read failed; open it again", self.file())));
        }
        let more = self.source.read(batch, at_least_bytes, cut, job)?;
        self.failed = false;
        self.records += batch.len() - usize::from(batch.resumes());
        if let Some(alphabet) = self.alphabet {
            batch.fold(alphabet);
        }
        Ok(more)
    }
}
