//! Compressed indexes for large sequence collections, which grow by merging.
//!
//! Each module uses only those declared above it. `docs/architecture.md` is the guided tour.

// Some internals serve only the bindings, so what is dead shows only with that feature.
#![cfg_attr(not(feature = "python"), allow(dead_code, unused_imports))]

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

mod pages;

#[cfg(feature = "python")]
mod python;

pub use base::{Error, Job, Result};
