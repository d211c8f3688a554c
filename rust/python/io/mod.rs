//! Bindings for sequences, outputs and containers.

mod batch;
mod container;
mod objects;
mod output;
mod source;

pub(crate) use batch::PyBatch;
pub(crate) use container::PyContainer;
pub(crate) use output::{PyOutput, file_bytes};
use pyo3::prelude::*;
pub(crate) use source::PySource;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyBatch>()?;
    module.add_class::<PyContainer>()?;
    module.add_class::<PyOutput>()?;
    module.add_class::<PySource>()?;
    module.add_function(wrap_pyfunction!(container::open_index_argument, module)?)
}
