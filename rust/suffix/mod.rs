//! Suffix arrays and LCP arrays.
//!
//! The sorter is SA-IS (Nong, Zhang and Chan): order the LMS suffixes, about a third of all, and induce
//! the rest from them in two scans. It departs from the textbook in how it names the LMS suffixes.
//! Instead of a first round of induction it sorts them by packed prefixes, which needs few random
//! accesses, shares out among threads, and looks far enough to leave most of a genome out of the
//! recursion. The price is a worst case of O(n log n).
//!
//! | file | step |
//! |---|---|
//! | `lms` | finds the LMS suffixes, 64 positions at a time |
//! | `deal` | deals a sample of suffixes into buckets by their first symbols |
//! | `prefixes` | sorts each bucket by longer and longer prefixes |
//! | `chains` | sets aside the ties that are copies of others |
//! | `sample`, `names` | break the remaining ties by recursion |
//! | `induce` | derives the order of all other suffixes |
//!
//! The recursion lives inside the suffix array. Beside text and array it takes a few bits a symbol.
//!
//! ```
//! let mut suffixes = [0u32; 6];
//! sutura::suffix::sort_suffixes(b"banana", 256, &mut suffixes, &sutura::Job::new(1))?;
//! assert_eq!(suffixes, [5, 3, 1, 0, 4, 2]);
//! # Ok::<(), sutura::Error>(())
//! ```

mod chains;
mod deal;
mod induce;
mod lcp;
mod lms;
mod names;
mod pairs;
mod prefixes;
mod ranks;
mod sais;
mod sample;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod types;

pub use lcp::into_lcp;
pub(crate) use prefixes::Progress;
pub use ranks::{Codes, Ranked, rank_symbols};
pub(crate) use sais::suffix_or_lcp_array;
pub use sais::{sort, sort_collection, sort_suffixes, suffix_array};
pub(crate) use sample::{ones, sort_sample, workspace_len};
pub use text::Text;
pub(crate) use text::bytes_that_occur;
pub(crate) use types::{AHEAD, STEP};
pub use types::{Position, Positions, Symbol};
pub(crate) use types::{needs_wide_positions, set_narrow_limit};
