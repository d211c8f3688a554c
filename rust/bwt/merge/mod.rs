//! Finds how the rows of BWTs interleave in the BWT of their union.

pub(crate) mod circular;
pub(crate) mod estimate;
pub mod gap;
pub(crate) mod rank;
pub(crate) mod trie;
mod union;

pub(crate) use union::Union;
