//! The BWT as a plain array of symbols: building it and inverting it.
//!
//! Texts are collections as [`Text::collection`](crate::suffix::Text::collection) takes them: each string
//! ends in its own end marker, 0. A row's symbol is the one before its suffix, or 0 for a whole string.
//!
//! ```
//! use sutura::bwt::plain;
//! let (job, mut symbols) = (sutura::Job::new(1), *b"AGG\0AGC\0");
//! plain::transform(&mut symbols, 256, &job)?;
//! assert_eq!(&symbols, b"GC\0\0GGAA");
//! assert_eq!(&plain::invert(&symbols, 256, &job)?[..], b"AGG\0AGC\0");
//! # Ok::<(), sutura::Error>(())
//! ```

mod forward;
mod inverse;
mod letters;
#[cfg(test)]
mod tests;

pub use forward::{transform, transform_with_lcp};
pub use inverse::invert;
pub(crate) use letters::{Coded, CodedBuilder, Spelling};
