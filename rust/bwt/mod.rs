//! The Burrows-Wheeler transform of a collection: its construction, its layouts for rank, and merging.

pub(crate) mod build;
pub(crate) mod circular;
mod dna;
mod interleaving;
mod layout;
pub mod merge;
pub mod partition;
pub mod plain;
pub(crate) mod planes;
pub(crate) mod runs;
mod samples;
pub(crate) mod trie;
mod two_bits;
pub(crate) mod walk;
mod wavelet;

pub(crate) use dna::DnaBlocks;
pub(crate) use interleaving::Interleaving;
pub(crate) use layout::{Bwt, Code, Dense, END, LastToFirst};
pub(crate) use samples::{Samples, SparseSamples};
pub(crate) use two_bits::TwoBits;
