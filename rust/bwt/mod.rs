//! The Burrows-Wheeler transform of a collection: its construction, its layouts for rank, and merging.

pub mod build;
pub mod circular;
mod dna;
mod interleaving;
mod layout;
pub mod merge;
pub mod partition;
pub mod plain;
pub mod planes;
pub mod runs;
mod samples;
pub mod trie;
mod two_bits;
pub(crate) mod walk;
mod wavelet;

pub use dna::DnaBlocks;
pub use interleaving::Interleaving;
pub use layout::{Bwt, Code, Dense, END, LastToFirst};
pub use samples::{Samples, SparseSamples};
pub use two_bits::TwoBits;
