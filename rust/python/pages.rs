//! Bindings for what archives of pages need: their coders, their loops over pixels, and raw sections.

use std::sync::Mutex;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::io::PyContainer;
use super::seam::{Runner, exclusive, guarded};
use crate::coding::column;
use crate::io::container::Writer;
use crate::pages::matcher::{Fringes, LARGEST, Matcher};
use crate::pages::{Bitmap, bitmaps, blots, trace};
use crate::{Error, Job, Result};

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Column<'py> = PyReadonlyArray1<'py, i64>;

/// Runs a kernel without the GIL, and on a thread of its own only if it has many items.
fn run<T: Send>(py: Python<'_>, items: usize, kernel: impl FnOnce(&Job) -> Result<T> + Send) -> PyResult<T> {
    Runner::single().run_unless(py, items < 1 << 17, kernel)
}

fn slices<'a>(columns: &'a [Column<'_>]) -> PyResult<Vec<&'a [i64]>> {
    columns.iter().map(|column| Ok(column.as_slice()?)).collect()
}

fn bitmap<'a>(ink: &'a PyReadonlyArray2<'_, bool>) -> PyResult<Bitmap<'a>> {
    if !ink.is_c_contiguous() {
        return Err(Error::Argument("a bitmap must be stored row by row".into()).into());
    }
    Ok(Bitmap { pixels: ink.as_slice()?, width: ink.shape()[1] })
}

/// A whole container of the kind `kind`.
#[pyfunction]
fn assemble(py: Python<'_>, kind: &str, sections: Vec<(String, PyBackedBytes)>) -> PyResult<Vec<u8>> {
    let fill =
        |writer: &mut Writer<'_>| sections.iter().try_for_each(|(name, bytes)| writer.array(name, bytes));
    Runner::single().run(py, |job| Writer::to_bytes(kind, job, fill))
}

/// Some bytes of a section, once their checksums hold.
#[pyfunction]
fn part<'py>(
    py: Python<'py>,
    container: &PyContainer,
    name: &str,
    start: usize,
    end: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    Ok(PyBytes::new(py, guarded(|| container.0.part(name, start..end))?))
}

#[pyfunction]
fn encode_column(py: Python<'_>, values: Column<'_>, hints: Vec<Column<'_>>) -> PyResult<Vec<u8>> {
    let (values, hints) = (values.as_slice()?, slices(&hints)?);
    run(py, values.len(), |job| column::encode(values, &hints, job))
}

#[pyfunction]
fn decode_column<'py>(
    py: Python<'py>,
    data: &[u8],
    count: usize,
    hints: Vec<Column<'_>>,
) -> PyResult<Array<'py, i64>> {
    let hints = slices(&hints)?;
    Ok(run(py, count, |job| column::decode(data, count, &hints, job))?.into_pyarray(py))
}

#[pyfunction]
fn encode_bitmaps(pixels: PyReadonlyArray1<'_, bool>, sizes: Vec<[usize; 2]>) -> PyResult<Vec<u8>> {
    let (py, pixels) = (pixels.py(), pixels.as_slice()?);
    Runner::single().run(py, |job| bitmaps::encode(pixels, &sizes, job))
}

#[pyfunction]
fn decode_bitmaps<'py>(py: Python<'py>, data: &[u8], sizes: Vec<[usize; 2]>) -> PyResult<Array<'py, bool>> {
    Ok(Runner::single().run(py, |job| bitmaps::decode(data, &sizes, job))?.into_pyarray(py))
}

/// Each pixel's blot from 1, and the four sides of each blot, both flat.
#[pyfunction]
fn label<'py>(ink: PyReadonlyArray2<'py, bool>) -> PyResult<(Array<'py, u32>, Array<'py, i64>)> {
    let (py, ink) = (ink.py(), bitmap(&ink)?);
    let mut labels = vec![0; ink.pixels.len()];
    let boxes = run(py, labels.len(), |job| blots::label(ink, &mut labels, job))?;
    Ok((labels.into_pyarray(py), boxes.into_flattened().into_pyarray(py)))
}

#[pyfunction]
fn polygons(ink: PyReadonlyArray2<'_, bool>) -> PyResult<Vec<Vec<[i32; 2]>>> {
    let ink = bitmap(&ink)?;
    guarded(|| Ok(trace::polygons(ink)))
}

#[pyclass(frozen, name = "Matcher", module = "sutura._native.pages")]
struct PyMatcher(Mutex<Matcher>);

#[pymethods]
impl PyMatcher {
    #[classattr]
    const LARGEST: usize = LARGEST;

    #[new]
    fn new() -> Self {
        Self(Mutex::default())
    }

    /// The shape's number, and the print's left and top in its frame.
    fn add(
        &self,
        ink: PyReadonlyArray2<'_, bool>,
        text: u32,
        fringes: Fringes,
    ) -> PyResult<(usize, isize, isize)> {
        let ink = bitmap(&ink)?;
        guarded(|| {
            if ink.width.max(ink.height()) > LARGEST {
                return Err(Error::Argument(format!("a print has at most {LARGEST} pixels each way")));
            }
            let (number, [left, top]) = exclusive(&self.0, "the matcher")?.add(ink, text, fringes);
            Ok((number, left, top))
        })
    }

    /// Each shape's frame, flat, and its width.
    fn averages<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Array<'py, bool>, usize)>> {
        let matcher = exclusive(&self.0, "the matcher")?;
        Ok(matcher.averages().map(|(pixels, width)| (pixels.into_pyarray(py), width)).collect())
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyMatcher>()?;
    module.add_function(wrap_pyfunction!(assemble, module)?)?;
    module.add_function(wrap_pyfunction!(part, module)?)?;
    module.add_function(wrap_pyfunction!(encode_column, module)?)?;
    module.add_function(wrap_pyfunction!(decode_column, module)?)?;
    module.add_function(wrap_pyfunction!(encode_bitmaps, module)?)?;
    module.add_function(wrap_pyfunction!(decode_bitmaps, module)?)?;
    module.add_function(wrap_pyfunction!(label, module)?)?;
    module.add_function(wrap_pyfunction!(polygons, module)?)
}
