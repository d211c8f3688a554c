//! What only an index of the kind `grammar` has.

use std::sync::Mutex;

use pyo3::prelude::*;

use super::PyIndex;
use super::collector::{NAME, spent};
use crate::Result;
use crate::grammar::{Builder, Grammar, Part, Rule};
use crate::index::Settings;
use crate::io::sequences::Alphabet;
use crate::python::io::PySource;
use crate::python::seam::{Runner, exclusive};

/// Sequences and indexes on their way into one grammar.
#[pyclass(frozen, name = "GrammarBuilder", module = "sutura._native.index")]
struct PyBuilder(Mutex<Option<Builder>>);

impl PyBuilder {
    fn with(&self, work: &mut dyn FnMut(&mut Builder) -> Result<()>) -> Result<()> {
        work(exclusive(&self.0, NAME)?.as_mut().ok_or_else(spent)?)
    }
}

#[pymethods]
impl PyBuilder {
    #[new]
    fn new(alphabet: Option<&str>, most_bytes: usize) -> PyResult<Self> {
        Ok(Self(Some(Builder::new(alphabet.map(Alphabet::from_name).transpose()?, most_bytes)?).into()))
    }

    fn add(&self, py: Python<'_>, source: &PySource, runner: &Runner) -> PyResult<()> {
        runner.run(py, |job| self.with(&mut |builder| builder.add(&mut *source.lock()?, job)))
    }

    fn add_index(&self, py: Python<'_>, index: &PyIndex, runner: &Runner) -> PyResult<()> {
        runner.run(py, |job| self.with(&mut |builder| builder.add_index(index.index(), job)))
    }

    fn finish(&self, py: Python<'_>, forward_only: bool, runner: &Runner) -> PyResult<PyIndex> {
        let builder = exclusive(&self.0, NAME)?.take().ok_or_else(spent)?;
        runner.run(py, |job| builder.finish(forward_only, job).map(PyIndex::from))
    }
}

/// A rule's number or else letters, and how often they come in a row.
type GivenPart = (Option<usize>, Vec<u8>, usize);

/// Indexes the named `rules` that are numbered in `records`.
#[pyfunction]
fn from_rules(
    py: Python<'_>,
    rules: Vec<(Vec<u8>, Vec<GivenPart>)>,
    records: Vec<usize>,
    alphabet: &str,
    forward_only: bool,
    runner: &Runner,
) -> PyResult<PyIndex> {
    let settings = Settings { alphabet: Alphabet::from_name(alphabet)?, both_strands: !forward_only };
    let part = |(rule, letters, times): GivenPart| (rule.map_or(Part::Letters(letters), Part::Rule), times);
    let rule = |(name, parts): (_, Vec<_>)| Rule { name, parts: parts.into_iter().map(part).collect() };
    let rules: Vec<Rule> = rules.into_iter().map(rule).collect();
    runner.run(py, |job| Grammar::from_rules(&rules, &records, settings, job).map(PyIndex::from))
}

/// A grammar's rules, its size, and whether it is locally consistent.
#[pyfunction]
fn grammar_shape(index: &PyIndex) -> PyResult<(usize, usize, bool)> {
    let grammar = index.grammar()?;
    Ok((grammar.rule_count(), grammar.size(), grammar.is_consistent()))
}

/// A copy of a grammar that is searched by trying every cut, for benchmarks.
#[pyfunction]
fn with_every_cut(py: Python<'_>, index: &PyIndex, runner: &Runner) -> PyResult<PyIndex> {
    runner.run(py, |job| {
        let settings = index.index().settings();
        let mut builder = Builder::new(Some(settings.alphabet), usize::MAX)?;
        builder.add_index(index.index(), job)?;
        Ok(builder.finish(!settings.both_strands, job)?.with_every_cut().into())
    })
}

#[pyfunction]
fn fingerprint(
    py: Python<'_>,
    index: &PyIndex,
    record: usize,
    start: usize,
    end: usize,
    runner: &Runner,
) -> PyResult<u64> {
    let grammar = index.grammar()?;
    runner.run_sized(py, index.index().work_for(0), |job| grammar.fingerprint(record, start..end, job))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyBuilder>()?;
    module.add_function(wrap_pyfunction!(from_rules, module)?)?;
    module.add_function(wrap_pyfunction!(grammar_shape, module)?)?;
    module.add_function(wrap_pyfunction!(with_every_cut, module)?)?;
    module.add_function(wrap_pyfunction!(fingerprint, module)?)
}
