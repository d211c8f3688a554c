//! Bindings for the longest common substring with mismatches.

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use super::io::PySource;
use super::seam::{Runner, guarded, text};
use crate::io::sequences::{Alphabet, Batch, Format, Source};
use crate::strings::Records;
use crate::strings::lcs::{self, Common, Query};
use crate::{Error, Job, Result};

/// Record, start, length and support.
type Row = (usize, usize, usize, usize);
/// The alphabet, the symbols, and where each record ends, in 64 bits.
type Parts<'py> = (&'static str, Bound<'py, PyBytes>, Bound<'py, PyBytes>);

/// Below this many symbols, even quadratic work ends before a thread would have started.
const FEW: usize = 256;

/// `sutura._lcs.query.Query`.
#[derive(FromPyObject)]
struct PyQuery(usize, usize, usize, bool);

impl From<PyQuery> for Query {
    fn from(PyQuery(mismatches, support, min_length, each_record): PyQuery) -> Self {
        Self { mismatches, support, min_length, each_record }
    }
}

/// Records in memory, folded to one alphabet.
#[pyclass(frozen, name = "Records", module = "sutura._native.lcs")]
struct PyRecords(Records);

impl PyRecords {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        runner: &Runner,
        kernel: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> PyResult<T> {
        runner.run_unless(py, self.symbols() < FEW, kernel)
    }

    fn substring(&self, &(record, start, length, _): &Row) -> &[u8] {
        &self.0.batch().sequence(record)[start..start + length]
    }
}

#[pymethods]
impl PyRecords {
    /// Reads all of `source`. Unless one of the two names an alphabet, the symbols tell it.
    #[new]
    fn new(py: Python<'_>, source: &PySource, alphabet: Option<&str>, runner: &Runner) -> PyResult<Self> {
        let named = alphabet.map(Alphabet::from_name).transpose()?;
        let read = |job: &Job| {
            let mut source = source.lock()?;
            let own = source.alphabet.or((source.format() == Format::Raw).then_some(Alphabet::Text));
            if let Some((named, own)) = named.zip(own).filter(|(named, own)| named != own) {
                let (file, named, own) = (source.file(), named.name(), own.name());
                return Err(Error::Argument(format!(
                    "{file}: is read as {own}, so it cannot be {named} too"
                )));
            }
            Records::read(&mut *source, named.or(own), job)
        };
        runner.run_sized(py, source.size(), read).map(Self)
    }

    /// The records that gave these [`parts`](Self::parts), without their names.
    #[staticmethod]
    fn of_parts(alphabet: &str, symbols: &[u8], ends: &[u8]) -> PyResult<Self> {
        guarded(|| {
            let (mut batch, mut start) = (Batch::default(), 0);
            for end in ends.as_chunks().0.iter().map(|&end| usize::from_le_bytes(end)) {
                batch.push(b"", &symbols[start..end]);
                start = end;
            }
            Ok(Self(Records::new(batch, Alphabet::from_name(alphabet)?)))
        })
    }

    fn parts<'py>(&self, py: Python<'py>) -> Parts<'py> {
        let (alphabet, batch) = (self.0.alphabet(), self.0.batch());
        (
            alphabet.name(),
            PyBytes::new(py, batch.symbols()),
            PyBytes::new(py, bytemuck::cast_slice(batch.ends())),
        )
    }

    /// How many symbols there are in all.
    #[getter]
    fn symbols(&self) -> usize {
        self.0.batch().symbols().len()
    }

    fn check(&self, query: PyQuery) -> PyResult<()> {
        guarded(|| Query::from(query).check(&self.0))
    }

    /// The results among the substrings that start at these positions, or by default among all.
    fn longest(
        &self,
        py: Python<'_>,
        query: PyQuery,
        positions: Option<(usize, usize)>,
        runner: &Runner,
    ) -> PyResult<Vec<Row>> {
        let found = self.run(py, runner, |job| match positions {
            Some((first, end)) => lcs::longest_among(&self.0, query.into(), first..end, job),
            None => lcs::longest(&self.0, query.into(), job),
        })?;
        Ok(found
            .iter()
            .map(|&Common { record, start, length, support }| (record, start, length, support))
            .collect())
    }

    fn max_lcp<'py>(
        &self,
        py: Python<'py>,
        k: usize,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let lengths = self.run(py, runner, |job| lcs::max_lcp(&self.0, k, job))?;
        Ok(bytemuck::cast_vec(lengths).into_pyarray(py))
    }

    /// For each row in turn, and each record that supports it: that record, the start and the mismatches.
    fn occurrences<'py>(
        &self,
        py: Python<'py>,
        rows: Vec<Row>,
        k: usize,
        runner: &Runner,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let found = self.run(py, runner, |job| {
            job.plan(rows.len() as u64);
            job.map(&rows, |row| {
                let found = lcs::occurrences(&self.0, self.substring(row), k, job)?;
                job.advance(1).map(|()| found)
            })
        })?;
        let flat = found.into_iter().flatten().flat_map(|at| [at.record, at.start, at.mismatches]);
        Ok(bytemuck::cast_vec(flat.collect::<Vec<usize>>()).into_pyarray(py))
    }

    fn names<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyString>>> {
        self.0.batch().iter().map(|(name, _)| text(py, name)).collect()
    }

    fn substrings<'py>(&self, py: Python<'py>, rows: Vec<Row>) -> PyResult<Vec<Bound<'py, PyString>>> {
        rows.iter().map(|row| text(py, self.substring(row))).collect()
    }

    /// The rows as `sutura lcs` prints them.
    fn table(&self, rows: Vec<Row>) -> Vec<u8> {
        let mut table = Vec::new();
        for row @ (record, start, length, support) in &rows {
            table.extend_from_slice(self.0.batch().name(*record));
            table.extend_from_slice(format!("\t{start}\t{length}\t{support}\t").as_bytes());
            table.extend_from_slice(self.substring(row));
            table.push(b'\n');
        }
        table
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyRecords>()
}
