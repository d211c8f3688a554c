//! Compressed indexes for large sequence collections, which grow by merging.
//!
//! Each module uses only those declared above it. `docs/architecture.md` is the guided tour.

#[cfg(not(all(target_endian = "little", target_pointer_width = "64")))]
compile_error!("sutura maps its files in place, so it needs a little-endian 64-bit target");

pub mod base;

pub mod io;

pub mod succinct;

pub mod coding;

pub mod suffix;

pub mod bwt;

pub mod index;

pub mod search;

pub mod strings;

pub mod grammar;

pub mod words;

pub mod kmer;

pub mod archive;

pub mod pages;

#[cfg(feature = "python")]
mod python;

pub use base::{Error, Job, Result};
