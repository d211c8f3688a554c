//! Bindings for archives.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyString};

use super::io::{PyContainer, PyOutput};
use super::seam::{Runner, guarded, text};
use crate::archive::{self, Archive, Codec, Item, Kind, Origin, Records, Settings};
use crate::base::Array;
use crate::io::container::Container;

/// A read this short decodes a few pages at most, and usually none, so a thread would cost more than it.
const BRIEF_BYTES: usize = 1 << 14;

/// An open archive. Positions count through all its files.
#[pyclass(frozen, name = "Archive", module = "sutura._native.archive")]
struct PyArchive(Archive);

#[pymethods]
impl PyArchive {
    #[new]
    fn new(py: Python<'_>, container: &PyContainer) -> PyResult<Self> {
        Runner::single().run(py, |job| Archive::load(&container.0, job)).map(Self)
    }

    #[getter]
    fn container(&self) -> PyContainer {
        PyContainer(self.0.container().clone())
    }

    #[getter]
    fn codec(&self) -> &'static str {
        self.0.codec().name()
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    /// The name, start and end of each file.
    fn files(&self) -> Vec<(&[u8], usize, usize)> {
        self.0.files().iter().map(|file| (&file.name[..], file.bytes.start, file.bytes.end)).collect()
    }

    /// The kind, bytes, sample length and number of samples of the dictionaries for text and for bases.
    fn dictionaries(&self) -> [(&'static str, usize, usize, usize); 2] {
        self.0.dictionaries().map(|(its, size)| (its.kind.name(), size, its.sample_length, its.sample_count))
    }

    fn tapes(&self) -> Vec<(&'static str, usize)> {
        self.0.tapes()
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        end: usize,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(
            py,
            &runner.run_unless(py, end < start + BRIEF_BYTES, |job| self.0.read(start..end, job))?,
        ))
    }

    /// Restores some bytes to `output`, or only checks them.
    fn write(
        &self,
        py: Python<'_>,
        start: usize,
        end: usize,
        output: Option<&PyOutput>,
        runner: &Runner,
    ) -> PyResult<()> {
        runner.run(py, |job| {
            let mut send =
                |bytes: &[u8]| output.map_or(Ok(()), |output| output.with(|to| to.send(bytes, job)));
            self.0.write(start..end, &mut send, job)
        })
    }

    /// Writes the archive itself, once its checksums hold.
    fn save(&self, py: Python<'_>, output: &PyOutput, runner: &Runner) -> PyResult<()> {
        let container = self.0.container();
        runner.run(py, |job| {
            container.verify(job).and_then(|()| output.with(|to| to.send(container.bytes(), job)))
        })
    }

    /// The records of the files from number `first` to before `last`.
    fn records(&self, py: Python<'_>, first: usize, last: usize, runner: &Runner) -> PyResult<PyRecords> {
        runner.run(py, |job| Records::new(&self.0, &self.0.files()[first..last], job)).map(PyRecords)
    }
}

/// The records of some of an archive's files.
#[pyclass(frozen, name = "Records", module = "sutura._native.archive")]
struct PyRecords(Records);

#[pymethods]
impl PyRecords {
    #[getter]
    fn file(&self) -> &str {
        self.0.archive().container().file()
    }

    #[getter]
    fn record_count(&self) -> usize {
        self.0.all().len()
    }

    /// A record's name and length.
    fn record<'py>(&self, py: Python<'py>, number: usize) -> PyResult<(Bound<'py, PyString>, usize)> {
        let (name, length) = guarded(|| Ok((self.0.name(number), self.0.all()[number].length())))?;
        Ok((text(py, name)?, length))
    }

    /// The first record called `name`, if any, and how many are.
    fn find_record(&self, name: &[u8]) -> (Option<usize>, usize) {
        let found = self.0.named(name);
        (found.first().copied(), found.len())
    }

    fn extract<'py>(
        &self,
        py: Python<'py>,
        record: usize,
        start: usize,
        end: usize,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyString>> {
        text(
            py,
            &runner
                .run_unless(py, end < start + BRIEF_BYTES, |job| self.0.extract(record, start..end, job))?,
        )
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
            for (header, record, start, end) in &regions {
                self.0.write_fasta(header, *record, *start..*end, sink, job)?;
            }
            Ok(())
        })
    }
}

/// A file's bytes, its path, or its archive and its number there.
#[derive(FromPyObject)]
enum Given {
    Bytes(PyBackedBytes),
    Path(PathBuf),
    Member(Py<PyArchive>, usize),
}

/// The choices for a new archive, as attributes.
#[derive(FromPyObject)]
struct Choices {
    codec: String,
    reference: Option<PathBuf>,
    dictionary: Option<String>,
    dictionary_size: Option<usize>,
    sample_length: Option<usize>,
    sample_count: Option<usize>,
}

/// Writes an archive of the files of `base`, then `items`. Without an `output`, returns it.
#[pyfunction]
fn write(
    py: Python<'_>,
    base: Option<&PyArchive>,
    items: Vec<(Vec<u8>, Given)>,
    choices: Choices,
    output: Option<&PyOutput>,
    runner: &Runner,
) -> PyResult<Option<PyContainer>> {
    let Choices { codec, reference, dictionary, dictionary_size: limit, sample_length, sample_count } =
        choices;
    let (codec, kind) = (Codec::from_name(&codec)?, dictionary.as_deref().map(Kind::from_name).transpose()?);
    let settings = Settings { codec, reference, kind, limit, sample_length, sample_count };
    let origin = |given| match given {
        Given::Bytes(bytes) => Origin::Bytes(Array::from_owner(bytes, |bytes: &PyBackedBytes| bytes)),
        Given::Path(path) => Origin::Path(path),
        Given::Member(archive, number) => Origin::Member(archive.get().0.clone(), number),
    };
    let items: Vec<_> = items.into_iter().map(|(name, given)| Item { name, origin: origin(given) }).collect();
    let base = base.map(|base| &base.0);
    runner.run(py, |job| match output {
        Some(output) => output.with(|output| {
            let file = output.file().to_owned();
            archive::write(base, &items, &settings, output, &file, job).map(|()| None)
        }),
        None => {
            let mut bytes = Vec::new();
            archive::write(base, &items, &settings, &mut bytes, "memory", job)?;
            Ok(Some(PyContainer(Container::from_bytes(&bytes, "the archive")?)))
        }
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyArchive>()?;
    module.add_class::<PyRecords>()?;
    module.add_function(wrap_pyfunction!(write, module)?)
}
