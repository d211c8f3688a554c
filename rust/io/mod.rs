//! Reading sequence files, and reading and writing sutura's own.

mod argument;
pub mod container;
pub(crate) mod lines;
mod os;
mod output;
pub mod sequences;
pub(crate) mod stream;

pub(crate) use argument::IndexArgument;
pub use lines::Sink;
pub(crate) use os::prefer_huge_pages;
pub use output::Output;
pub(crate) use output::write_watched;
pub(crate) use stream::Verbatim;
