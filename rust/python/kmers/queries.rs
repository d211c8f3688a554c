//! Queries on a dictionary, as arrays or as lines. `counts` asks for counts in place of ids.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::PyDictionary;
use crate::Job;
use crate::base::memory::Buffer;
use crate::kmer::dictionary::{Answer, Kmers};
use crate::python::arrays::to_numpy;
use crate::python::io::{PyOutput, PySource};
use crate::python::seam::{Runner, guarded};

type Numbers<'py> = Bound<'py, PyArray1<u64>>;

fn answer(counts: bool) -> Answer {
    if counts { Answer::Count } else { Answer::Id }
}

#[derive(FromPyObject)]
pub enum Flat<'py> {
    Letters(PyReadonlyArray1<'py, u8>),
    Codes(PyReadonlyArray1<'py, u64>),
}

impl Flat<'_> {
    /// The k-mers, and how many they are.
    pub fn of_length(&self, k: usize) -> PyResult<(Kmers<'_>, usize)> {
        Ok(match self {
            Self::Letters(letters) => (Kmers::Letters(letters.as_slice()?), letters.len()? / k),
            Self::Codes(codes) => (Kmers::Codes(codes.as_slice()?), codes.len()?),
        })
    }
}

/// The id of one k-mer, which is -1 if it is absent.
#[pyfunction]
fn id_of(dictionary: &PyDictionary, kmer: &[u8]) -> PyResult<i64> {
    guarded(|| dictionary.0.check_length(kmer.len()).map(|()| dictionary.0.find(kmer, Answer::Id) as i64))
}

/// The count of one k-mer, which is 0 if it is absent.
#[pyfunction]
fn count_of(dictionary: &PyDictionary, kmer: &[u8]) -> PyResult<u64> {
    guarded(|| dictionary.0.check_length(kmer.len()).map(|()| dictionary.0.find(kmer, Answer::Count)))
}

/// Refuses a k-mer of the wrong length.
#[pyfunction]
fn check_length(dictionary: &PyDictionary, length: usize) -> PyResult<()> {
    guarded(|| dictionary.0.check_length(length))
}

/// An answer for each k letters of a `uint8` array, or for each code of a `uint64` one.
#[pyfunction]
fn find_array<'py>(
    py: Python<'py>,
    dictionary: &PyDictionary,
    kmers: Flat<'py>,
    counts: bool,
    runner: &Runner,
) -> PyResult<Numbers<'py>> {
    let (kmers, len) = kmers.of_length(dictionary.k())?;
    let mut answers = Buffer::zeroed(len)?;
    runner.run_sized(py, len, |job| dictionary.0.find_each(kmers, answer(counts), &mut answers, job))?;
    to_numpy(py, answers)
}

/// An answer for each record, which is one k-mer.
#[pyfunction]
fn find_records<'py>(
    py: Python<'py>,
    dictionary: &PyDictionary,
    kmers: &PySource,
    counts: bool,
    runner: &Runner,
) -> PyResult<Numbers<'py>> {
    let find = |job: &Job| dictionary.0.find_records(&mut *kmers.lock()?, answer(counts), job);
    Ok(runner.run_sized(py, kmers.size(), find)?.into_pyarray(py))
}

/// The letters of the k-mers with these ids, joined.
#[pyfunction]
fn access_array<'py>(
    py: Python<'py>,
    dictionary: &PyDictionary,
    ids: PyReadonlyArray1<'py, u64>,
    runner: &Runner,
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let ids = ids.as_slice()?;
    let mut letters = Buffer::zeroed(ids.len() * dictionary.k())?;
    runner.run_sized(py, ids.len(), |job| dictionary.0.access_each(ids, &mut letters, job))?;
    to_numpy(py, letters)
}

/// A few k-mers from the id `start` to before `end`, and their counts.
#[pyfunction]
fn entries(dictionary: &PyDictionary, start: usize, end: usize) -> PyResult<(Vec<String>, Vec<u64>)> {
    guarded(|| {
        let (ids, k): (Vec<u64>, _) = ((start as u64..end as u64).collect(), dictionary.k());
        let (mut letters, mut counts) = (vec![0; ids.len() * k], Vec::new());
        dictionary.0.access_each(&ids, &mut letters, &Job::new(1))?;
        dictionary.0.weights().push_counts(start..end, &mut counts);
        Ok((letters.chunks(k).map(|kmer| String::from_utf8_lossy(kmer).into_owned()).collect(), counts))
    })
}

/// The counts of all queries' windows, joined, and where each query's end.
#[pyfunction]
fn query<'py>(
    py: Python<'py>,
    dictionary: &PyDictionary,
    queries: &PySource,
    runner: &Runner,
) -> PyResult<(Numbers<'py>, Vec<usize>)> {
    let all = runner.run_sized(py, queries.size(), |job| dictionary.0.query(&mut *queries.lock()?, job))?;
    Ok((all.counts.into_pyarray(py), all.ends))
}

/// Writes the lines of `sutura kmers query`.
#[pyfunction]
fn write_query(
    py: Python<'_>,
    dictionary: &PyDictionary,
    queries: &PySource,
    per_kmer: bool,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<()> {
    output.send(py, runner, |sink, job| {
        let (dictionary, queries) = (&dictionary.0, &mut *queries.lock()?);
        if per_kmer {
            dictionary.write_window_counts(queries, sink, job)
        } else {
            dictionary.write_found(queries, sink, job)
        }
    })
}

/// Writes each k-mer and its count.
#[pyfunction]
fn write_table(
    py: Python<'_>,
    dictionary: &PyDictionary,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<()> {
    output.send(py, runner, |sink, job| dictionary.0.write_table(sink, job))
}

/// Writes the strings as FASTA with counts.
#[pyfunction]
fn write_strings(
    py: Python<'_>,
    dictionary: &PyDictionary,
    output: &PyOutput,
    runner: &Runner,
) -> PyResult<()> {
    output.send(py, runner, |sink, job| dictionary.0.write_strings(sink, job))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(id_of, module)?)?;
    module.add_function(wrap_pyfunction!(count_of, module)?)?;
    module.add_function(wrap_pyfunction!(check_length, module)?)?;
    module.add_function(wrap_pyfunction!(find_array, module)?)?;
    module.add_function(wrap_pyfunction!(find_records, module)?)?;
    module.add_function(wrap_pyfunction!(access_array, module)?)?;
    module.add_function(wrap_pyfunction!(entries, module)?)?;
    module.add_function(wrap_pyfunction!(query, module)?)?;
    module.add_function(wrap_pyfunction!(write_query, module)?)?;
    module.add_function(wrap_pyfunction!(write_table, module)?)?;
    module.add_function(wrap_pyfunction!(write_strings, module)?)
}
