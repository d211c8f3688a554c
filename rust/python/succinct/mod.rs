//! Bindings for the succinct structures.

mod queries;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use self::queries::{Answer, Queries};
use super::arrays::{Unsigned, to_numpy};
use super::io::{PyContainer, PyOutput};
use super::seam::Runner;
use crate::base::memory::Buffer;
use crate::io::container::{Store, Writer};
use crate::succinct::{
    BitVector, EliasFano, EliasFanoBuilder, PackedBuilder, PackedInts, Symbol, WaveletMatrix,
};
use crate::{Job, Result};

/// The name that a structure's sections start with, in a file of its own.
const NAME: &str = "data";

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<PyBitVector>()?;
    module.add_class::<PyEliasFano>()?;
    module.add_class::<PyPackedInts>()?;
    module.add_class::<PyWaveletMatrix>()
}

/// Declares a class with what every structure has, and its own methods.
macro_rules! structure {
    ($class:ident($inner:ty), $name:literal, $kind:literal, { $($methods:tt)* }) => {
        #[pyclass(frozen, name = $name, module = "sutura._native.succinct")]
        struct $class($inner);

        #[pymethods]
        impl $class {
            #[staticmethod]
            fn load(py: Python<'_>, container: &PyContainer, runner: &Runner) -> PyResult<Self> {
                let file = &container.0;
                runner.run_sized(py, file.bytes().len(), |job| Store::load(file, NAME, job)).map(Self)
            }

            fn save(&self, py: Python<'_>, output: &PyOutput) -> PyResult<()> {
                output.save(py, &Runner::single(), &|sink, file, job| {
                    let mut writer = Writer::new(sink, file, $kind, job)?;
                    self.0.store(&mut writer, NAME)?;
                    writer.finish()
                })
            }

            fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
                let store = |job: &Job| Writer::to_bytes($kind, job, |writer| self.0.store(writer, NAME));
                Ok(PyBytes::new(py, &Runner::single().run_sized(py, self.0.bytes(), store)?))
            }

            fn equals(&self, other: &Self) -> bool {
                self.0 == other.0
            }

            #[getter]
            fn length(&self) -> usize {
                self.0.len()
            }

            #[getter]
            fn nbytes(&self) -> usize {
                self.0.bytes()
            }

            $($methods)*
        }
    };
}

/// Calls `push` on each value, and now and then checks for cancellation.
fn push_all(values: &[u64], job: &Job, mut push: impl FnMut(u64)) -> Result<()> {
    values.chunks(1 << 20).try_for_each(|values| {
        values.iter().for_each(|&value| push(value));
        job.check()
    })
}

structure!(PyBitVector(BitVector), "BitVector", "bit-vector", {
    #[new]
    fn new(py: Python<'_>, packed: PyReadonlyArray1<'_, u8>, length: usize) -> PyResult<Self> {
        let packed = packed.as_slice()?;
        Runner::single().run_sized(py, packed.len(), |_| {
            let mut words = Buffer::<u64>::zeroed(packed.len().div_ceil(8))?;
            bytemuck::cast_slice_mut(&mut words)[..packed.len()].copy_from_slice(packed);
            Ok(Self(BitVector::from_words(words.into(), length)))
        })
    }

    #[getter]
    fn ones(&self) -> usize {
        self.0.count_ones()
    }

    fn get<'py>(&self, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        positions.answer::<_, _, u8>(runner, |positions, bits, job| self.0.get_each(positions, bits, job))
    }

    fn rank0<'py>(&self, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        positions.answer::<_, _, i64>(runner, |positions, ranks, job| {
            self.0.rank_each(false, positions, ranks, job)
        })
    }

    fn rank1<'py>(&self, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        positions.answer::<_, _, i64>(runner, |positions, ranks, job| {
            self.0.rank_each(true, positions, ranks, job)
        })
    }

    fn select0<'py>(&self, ranks: Queries<'py>, runner: &Runner) -> Answer<'py> {
        ranks.answer::<_, _, i64>(runner, |ranks, positions, job| {
            self.0.select_each(false, ranks, positions, job)
        })
    }

    fn select1<'py>(&self, ranks: Queries<'py>, runner: &Runner) -> Answer<'py> {
        ranks.answer::<_, _, i64>(runner, |ranks, positions, job| {
            self.0.select_each(true, ranks, positions, job)
        })
    }
});

structure!(PyPackedInts(PackedInts), "PackedInts", "packed-ints", {
    #[new]
    fn new(py: Python<'_>, values: PyReadonlyArray1<'_, u64>, width: u32) -> PyResult<Self> {
        let values = values.as_slice()?;
        Runner::single().run_sized(py, values.len(), |job| {
            let mut builder = PackedBuilder::new(width, values.len())?;
            push_all(values, job, |value| builder.push(value))?;
            Ok(Self(builder.finish()))
        })
    }

    #[getter]
    fn width(&self) -> u32 {
        self.0.width()
    }

    fn get<'py>(&self, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        positions
            .answer::<_, _, u64>(runner, |positions, values, job| self.0.get_each(positions, values, job))
    }
});

structure!(PyEliasFano(EliasFano), "EliasFano", "elias-fano", {
    #[new]
    fn new(py: Python<'_>, values: PyReadonlyArray1<'_, u64>, largest: u64) -> PyResult<Self> {
        let values = values.as_slice()?;
        Runner::single().run_sized(py, values.len(), |job| {
            let mut builder = EliasFanoBuilder::new(values.len(), largest)?;
            push_all(values, job, |value| builder.push(value))?;
            builder.finish().map(Self)
        })
    }

    fn get<'py>(&self, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        positions
            .answer::<_, _, u64>(runner, |positions, values, job| self.0.get_each(positions, values, job))
    }

    fn rank<'py>(&self, bounds: Queries<'py>, runner: &Runner) -> Answer<'py> {
        bounds.answer::<_, _, i64>(runner, |bounds, ranks, job| self.0.rank_each(bounds, ranks, job))
    }

    /// An index and a value for each bound, in one flat array.
    fn predecessor<'py>(&self, bounds: Queries<'py>, runner: &Runner) -> Answer<'py> {
        bounds.answer::<_, _, u64>(runner, |bounds, found, job| self.0.predecessor_each(bounds, found, job))
    }

    /// An index and a value for each bound, in one flat array.
    fn successor<'py>(&self, bounds: Queries<'py>, runner: &Runner) -> Answer<'py> {
        bounds.answer::<_, _, u64>(runner, |bounds, found, job| self.0.successor_each(bounds, found, job))
    }
});

structure!(PyWaveletMatrix(WaveletMatrix), "WaveletMatrix", "wavelet-matrix", {
    #[new]
    fn new(symbols: Unsigned<'_>, alphabet_size: usize, runner: &Runner) -> PyResult<Self> {
        match symbols {
            Unsigned::U8(symbols) => Self::build(symbols, alphabet_size, runner),
            Unsigned::U16(symbols) => Self::build(symbols, alphabet_size, runner),
            Unsigned::U32(symbols) => Self::build(symbols, alphabet_size, runner),
            Unsigned::U64(symbols) => Self::build(symbols, alphabet_size, runner),
        }
    }

    #[getter]
    fn alphabet_size(&self) -> usize {
        self.0.alphabet_size()
    }

    fn get<'py>(&self, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        positions
            .answer::<_, _, u64>(runner, |positions, symbols, job| self.0.get_each(positions, symbols, job))
    }

    fn rank<'py>(&self, symbols: Queries<'py>, positions: Queries<'py>, runner: &Runner) -> Answer<'py> {
        let symbols = symbols.as_slice()?;
        positions.answer::<_, _, i64>(runner, |positions, ranks, job| {
            self.0.rank_each(symbols, positions, ranks, job)
        })
    }

    fn select<'py>(&self, symbols: Queries<'py>, ranks: Queries<'py>, runner: &Runner) -> Answer<'py> {
        let symbols = symbols.as_slice()?;
        ranks.answer::<_, _, i64>(runner, |ranks, positions, job| {
            self.0.select_each(symbols, ranks, positions, job)
        })
    }

    /// The symbols from `start` on, in the narrowest type that holds the alphabet.
    fn decode<'py>(&self, py: Python<'py>, start: usize, count: usize, runner: &Runner) -> Answer<'py> {
        match self.0.levels().len() {
            0..=8 => self.decode_as::<u8>(py, start, count, runner),
            9..=16 => self.decode_as::<u16>(py, start, count, runner),
            17..=32 => self.decode_as::<u32>(py, start, count, runner),
            _ => self.decode_as::<u64>(py, start, count, runner),
        }
    }
});

impl PyWaveletMatrix {
    fn build<S: Symbol + numpy::Element>(
        symbols: PyReadonlyArray1<'_, S>,
        size: usize,
        runner: &Runner,
    ) -> PyResult<Self> {
        let (py, symbols) = (symbols.py(), symbols.as_slice()?);
        runner.run_sized(py, symbols.len(), |job| WaveletMatrix::from_symbols(symbols, size, job)).map(Self)
    }

    fn decode_as<'py, S: Symbol + numpy::Element>(
        &self,
        py: Python<'py>,
        start: usize,
        count: usize,
        runner: &Runner,
    ) -> Answer<'py> {
        let symbols = runner.run_sized(py, count, |job| {
            let mut symbols = Buffer::<S>::zeroed(count)?;
            self.0.decode_all(start, &mut symbols, job).map(|()| symbols)
        })?;
        Ok(to_numpy::<S, S>(py, symbols)?.into_any())
    }
}
