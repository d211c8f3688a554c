//! Algorithms on plain strings.

mod compare;
pub mod lcs;
pub mod lz;
pub mod overlaps;
mod records;
pub mod runs;
pub(crate) mod samples;
mod sort;
pub mod superstring;

pub use records::Records;
pub(crate) use sort::sort;
