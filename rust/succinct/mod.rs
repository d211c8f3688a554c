//! Succinct structures: bit vectors, packed integers, Elias-Fano sequences, wavelet matrices and trees.
//!
//! All are immutable, cheap to clone, and used in place on a mapped file. A query panics on an argument
//! out of range, as indexing a slice does. Queries are always inlined, so they gain POPCNT, BMI2 and
//! AVX2 inside the caller's [`with_cpu!`](crate::with_cpu). The methods that end in `_each` answer a
//! batch of queries faster, and return an error for one out of range.

mod batch;
mod bit_vector;
pub(crate) mod bits;
mod elias_fano;
mod packed;
mod perfect_hash;
#[cfg(test)]
mod tests;
mod wavelet;
mod wavelet_tree;
mod weave;

pub use bit_vector::BitVector;
pub(crate) use elias_fano::Marks;
pub use elias_fano::{EliasFano, EliasFanoBuilder};
pub use packed::{PackedBuilder, PackedInts, bits_for};
pub(crate) use perfect_hash::Part;
pub use perfect_hash::{Hashed, PerfectHash};
pub use wavelet::{Symbol, WaveletMatrix};
pub(crate) use wavelet_tree::{BATCH, WaveletTree, lanes};
pub(crate) use weave::weave;
