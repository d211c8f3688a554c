//! The Holt-McMillan and Gap merges of multi-string BWTs, and of their LCP arrays.
//!
//! Papers: Holt and McMillan, *Merging of multi-string BWTs with applications* (2014), and Egidi and
//! Manzini, *Lightweight merging of compressed indices based on BWT variants*.
//!
//! A BWT is a slice of codes in which 0 is the end marker. End markers are distinct, ordered by input and
//! then by string, and a common prefix stops at one. The merged rows start out sorted by their first
//! symbol. Each pass sorts them by one symbol more, by moving every row's *origin* (the number of its input)
//! to where LF takes the row. Rows that are equal so far form a *block*, and the pass in which a boundary
//! appears between two rows gives their LCP. A block whose rows have one origin is *settled*. Holt-McMillan
//! passes over every row until all blocks are settled, and Gap skips the stretches that already are.
//!
//! ```
//! use sutura::bwt::merge::gap::{Lcp, Options, merge};
//! // AGG and AGC, with $, A, C, G as 0 to 3
//! let bwts: [&[u8]; 2] = [&[3, 0, 3, 1], &[2, 0, 3, 1]];
//! let merged = merge(&bwts, 4, Lcp::Compute, Options::default(), &sutura::Job::new(1))?;
//! assert_eq!(merged.bwt[..], [3, 2, 0, 0, 3, 3, 1, 1]);
//! assert_eq!(merged.lcp.unwrap()[..], [0, 0, 0, 2, 0, 0, 1, 1]);
//! # Ok::<(), sutura::Error>(())
//! ```

mod check;
mod follow;
mod inputs;
mod output;
mod pass;
mod rows;
mod segments;
mod sort;
mod steps;
#[cfg(test)]
mod tests;
mod waste;

use self::inputs::Inputs;
use self::sort::Sorter;
use crate::base::memory::Buffer;
use crate::succinct::Symbol;
use crate::{Error, Job, Result};

pub use output::Origins;

/// Which rows a pass visits. Every method gives the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// All of them, which takes time in proportion to the rows times the longest LCP.
    HoltMcMillan,
    /// Those that are not settled, which takes time in proportion to the rows times the mean LCP.
    Gap {
        /// The fewest settled rows that are worth skipping. Each skip takes a word of memory for every
        /// letter and input. `None` keeps that under a byte a row.
        threshold: Option<usize>,
        /// Whether to leave off passes once they split few blocks, and follow just the blocks that do
        /// split. The time then no longer depends on the LCP. A limited depth rules this out.
        follow: bool,
    },
}

impl Default for Method {
    fn default() -> Self {
        Self::Gap { threshold: None, follow: true }
    }
}

/// How to merge.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which rows a pass visits.
    pub method: Method,
    /// Orders rows by at most this many symbols, and by input beyond that. No LCP then exceeds it. The
    /// inputs need to be sorted only that deep themselves, so they are not checked for being whole BWTs.
    pub depth: Option<u32>,
}

/// Where the merged LCP array comes from.
#[derive(Clone, Copy, Debug)]
pub enum Lcp<'a> {
    /// None is made, and blocks are tracked in two bits a row.
    Skip,
    /// From the BWTs alone. A block is then settled only once it is a single row.
    Compute,
    /// From the inputs' own arrays, which are trusted.
    Merge(&'a [&'a [u32]]),
}

/// The result of [`merge`].
#[non_exhaustive]
pub struct Merged<S> {
    /// The BWT of all the inputs' strings, in the order of the inputs.
    pub bwt: Buffer<S>,
    /// Each row's common prefix with the row before it, and 0 for the first row.
    pub lcp: Option<Buffer<u32>>,
    /// The input that each row comes from.
    pub origins: Origins,
}

/// Merges `bwts`, whose codes are below `alphabet_size`. Fails if one of them is not a BWT.
pub fn merge<S: Symbol>(
    bwts: &[&[S]],
    alphabet_size: usize,
    lcp: Lcp<'_>,
    options: Options,
    job: &Job,
) -> Result<Merged<S>> {
    if options.depth == Some(0) {
        return Err(Error::Argument("the depth must be at least 1".into()));
    }
    if let Lcp::Merge(arrays) = lcp {
        check::lcp_lengths(bwts, arrays)?;
    }
    let inputs = Inputs::new(bwts, alphabet_size, job)?;
    if options.depth.is_none() {
        job.map(bwts.iter().enumerate(), |(input, bwt)| check::spells_strings(bwt, input, &inputs, job))?;
    }
    job.plan(inputs.rows() as u64);
    let sorter = Sorter::new(&inputs, lcp, options)?;
    let (origins, mut lcps) = sorter.run(job, &|settled| job.advance(settled as u64))?;
    if let (Lcp::Merge(arrays), Some(lcps)) = (lcp, &mut lcps) {
        origins.copy_lcp_within_inputs(arrays, options.depth.unwrap_or(u32::MAX), lcps, job)?;
    }
    Ok(Merged { bwt: origins.interleave(bwts, job)?, lcp: lcps, origins })
}

/// How the rows of two BWTs interleave: bit `i` is set if merged row `i` comes from `second`.
///
/// This is the two-bit Gap merge. It reports no progress, and takes the inputs to be BWTs: for others it
/// ends too, but with an error only if their rows cannot be ordered.
pub(crate) fn interleaving<S: Symbol>(
    first: &[S],
    second: &[S],
    alphabet_size: usize,
    job: &Job,
) -> Result<Buffer<u64>> {
    let inputs = Inputs::new(&[first, second], alphabet_size, job)?;
    let (origins, _) = Sorter::new(&inputs, Lcp::Skip, Options::default())?.run(job, &|_| Ok(()))?;
    origins.lowest_bits()
}

fn too_deep() -> Error {
    Error::Argument(format!("two rows share more than {} symbols, too many for this merge", u32::MAX))
}

fn cannot_order() -> Error {
    Error::Argument("an input is not a BWT: some rows form a cycle that never reaches an end marker".into())
}
