//! Greedy Lempel-Ziv factors: each is the longest prefix of the rest of the text that has a source.
//!
//! ```
//! let factors = sutura::strings::lz::lz77(b"abababc", &sutura::Job::new(1))?;
//! assert_eq!((factors.sources, factors.lengths), (vec![97, 98, 0, 99], vec![0, 0, 4, 0]));
//! # Ok::<(), sutura::Error>(())
//! ```

mod lz77;
mod rlz;
#[cfg(test)]
mod tests;

pub use lz77::lz77;
pub(super) use lz77::previous_factors;
pub use rlz::rlz;

/// The factors of a text, in order. A byte that has no source has length 0, and is its own source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Factors {
    /// Where each is copied from.
    pub sources: Vec<u64>,
    /// How many bytes are copied.
    pub lengths: Vec<u64>,
}

impl Factors {
    /// Cuts `text` by `longest`, which gives the length and a source of the longest match at a position.
    fn of(text: &[u8], job: &crate::Job, longest: impl Fn(usize) -> (usize, usize)) -> crate::Result<Self> {
        let (mut factors, mut at) = (Self::default(), 0);
        while at < text.len() {
            job.check()?;
            let (length, source) = longest(at);
            factors.sources.push(if length == 0 { text[at].into() } else { source as u64 });
            factors.lengths.push(length as u64);
            at += length.max(1);
        }
        Ok(factors)
    }
}
