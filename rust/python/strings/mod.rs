//! Bindings for tandem repeats and overlaps.

mod overlaps;
mod repeats;

use pyo3::prelude::*;

use crate::Result;
use crate::base::memory::out_of_memory;
use crate::io::sequences::Alphabet;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(overlaps::overlaps, module)?)?;
    module.add_function(wrap_pyfunction!(overlaps::write_overlaps, module)?)?;
    module.add_function(wrap_pyfunction!(repeats::count_squares, module)?)?;
    module.add_function(wrap_pyfunction!(repeats::repeats, module)?)?;
    module.add_function(wrap_pyfunction!(repeats::write_repeats, module)?)
}

fn named(alphabet: Option<&str>) -> Result<Option<Alphabet>> {
    alphabet.map(Alphabet::from_name).transpose()
}

/// Lengthens a column of the result, which may be far larger than the input.
fn extend(column: &mut Vec<i64>, numbers: impl ExactSizeIterator<Item = usize>) -> Result<()> {
    column.try_reserve(numbers.len()).map_err(|_| out_of_memory(8 * (column.len() + numbers.len())))?;
    column.extend(numbers.map(|number| number as i64));
    Ok(())
}
