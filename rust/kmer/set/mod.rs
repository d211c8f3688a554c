//! A k-mer set as the BWT of masked superstrings, with the mask in suffix order.
//!
//! This is the FMSI index of Sladký, Veselý and Břinda. The mask is always one-or-nothing, so the rank of a
//! k-mer's one row that is on is a dense id. A union keeps its operands' superstrings as separate strings of
//! the BWT, which leaves no seam for a k-mer to cross.
//!
//! ```
//! use sutura::kmer::masked::{Function, Masked};
//! use sutura::kmer::set::KmerSet;
//!
//! let job = sutura::Job::new(1);
//! let set = |cased| KmerSet::index(&Masked::from_cased(cased, 3, true, Function::Or, &job)?, None, &job);
//! let both = set(b"AACgg")?.intersection(&set(b"GTtt")?, &job)?;
//! assert_eq!((both.len(), both.id_of(b"AAC")?, both.id_of(b"CGG")?), (1, Some(0), None));
//! # Ok::<(), sutura::Error>(())
//! ```

mod algebra;
mod build;
mod dump;
mod groups;
mod query;
mod search;
mod store;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::Arc;

use self::groups::Groups;
use self::search::Seeds;
use self::walk::Landmarks;
use crate::bwt::{Bwt, LastToFirst, TwoBits};
use crate::succinct::BitVector;

/// What sets share that differ only in their masks.
struct Body {
    bwt: TwoBits,
    /// The first row that starts with each base.
    firsts: [usize; 4],
    landmarks: Landmarks,
    seeds: Seeds,
    groups: Groups,
}

impl Body {
    fn new(bwt: TwoBits, landmarks: Landmarks, k: usize) -> Arc<Self> {
        let firsts = LastToFirst::new(&bwt).firsts;
        let firsts = std::array::from_fn(|base| firsts[base + 1]);
        let seeds = Seeds::new(&bwt, firsts, k);
        Arc::new(Self { bwt, firsts, landmarks, seeds, groups: Groups::default() })
    }
}

/// A set of k-mers that is searched and never changed. It is cheap to clone.
#[derive(Clone)]
pub struct KmerSet {
    file: String,
    k: usize,
    canonical: bool,
    is_compact: bool,
    body: Arc<Body>,
    mask: BitVector,
}

impl KmerSet {
    /// Its name in messages.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The length of a k-mer.
    pub fn k(&self) -> usize {
        self.k
    }

    /// Whether a k-mer stands for its reverse complement too.
    pub fn canonical(&self) -> bool {
        self.canonical
    }

    /// The number of k-mers.
    pub fn len(&self) -> usize {
        self.mask.count_ones()
    }

    /// Whether there are no k-mers.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of superstrings.
    pub fn superstrings(&self) -> usize {
        self.body.bwt.strings()
    }

    /// The length of all the superstrings.
    pub fn letters(&self) -> usize {
        self.body.bwt.rows() - self.superstrings()
    }

    /// Whether its superstring is known to be [the greedy one](super::masked::Masked::greedy).
    pub fn is_compact(&self) -> bool {
        self.is_compact
    }

    /// Records that its superstring is the greedy one.
    pub(crate) fn declared_compact(self) -> Self {
        Self { is_compact: true, ..self }
    }

    /// The same set under another name in messages.
    pub(crate) fn renamed(self, file: &str) -> Self {
        Self { file: file.into(), ..self }
    }

    /// The same superstrings with another mask.
    fn with_mask(&self, mask: BitVector) -> Self {
        Self { file: "the set".into(), is_compact: false, mask, ..self.clone() }
    }
}
