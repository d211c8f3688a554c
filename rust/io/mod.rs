//! Reading sequence files, and reading and writing sutura's own.

mod argument;
pub mod container;
pub(crate) mod lines;
mod os;
mod output;
pub mod sequences;
pub(crate) mod stream;

pub use argument::IndexArgument;
pub use lines::Sink;
#[cfg(feature = "python")]
pub(crate) use os::prefer_huge_pages;
pub use output::{Output, write_watched};
pub use stream::Verbatim;
