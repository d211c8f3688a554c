//! Finds how the rows of BWTs interleave in the BWT of their union.

pub mod circular;
pub mod estimate;
pub mod gap;
pub mod rank;
pub mod trie;
mod union;

pub use union::Union;
