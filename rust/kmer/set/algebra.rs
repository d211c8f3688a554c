//! Set operations: the masks are recast by searching one operand in the other, and the BWTs are merged.
//!
//! Searching, and not comparing neighbours in the merged BWT, is what finds a canonical k-mer that the
//! operands store on opposite strands. An operand of which no k-mer is left stays out of the result.

use std::sync::Arc;

use super::search::SKIPPED;
use super::walk::{Landmarks, RowBits};
use super::{Body, KmerSet};
use crate::base::memory::Buffer;
use crate::bwt::TwoBits;
use crate::bwt::merge::rank::{self, Side};
use crate::kmer::dictionary::ABSENT;
use crate::kmer::masked::{Builder, Function, check_alike};
use crate::succinct::BitVector;
use crate::succinct::bits::ones;
use crate::{Job, Result};

impl KmerSet {
    /// Refuses a set of another k or other strands.
    pub(crate) fn check_alike(&self, other: &Self) -> Result<()> {
        check_alike((&self.file, self.k, self.canonical), (&other.file, other.k, other.canonical))
    }

    /// The rows of this set and of `other` that are on for a k-mer of both. Walks the smaller.
    fn shared(&self, other: &Self, job: &Job) -> Result<(BitVector, BitVector)> {
        self.check_alike(other)?;
        if other.is_walked_through(self) {
            other.found_in(self, job).map(|(others, own)| (own, others))
        } else {
            self.found_in(other, job)
        }
    }

    fn is_walked_through(&self, first: &Self) -> bool {
        self.letters() <= first.letters()
    }

    fn found_in(&self, other: &Self, job: &Job) -> Result<(BitVector, BitVector)> {
        RowBits::collect(self, other, job, &|piece, own, others| {
            let rows = piece.windows(self.k);
            let mut answers: Vec<u64> =
                rows.iter().map(|&row| SKIPPED + u64::from(self.mask.get(row))).collect();
            other.search_watched(&mut std::iter::once((&piece.letters[..], &mut answers[..])), job)?;
            let found =
                rows.iter().zip(&answers).filter(|&(_, &answer)| answer != ABSENT && answer != SKIPPED);
            own.set(found.clone().map(|(&row, _)| row));
            others.set(found.map(|(_, &row)| row as usize));
            Ok(())
        })
    }

    /// Keeps of each word of the mask what `keep(word number, word)` gives.
    fn remasked(&self, keep: impl Fn(usize, u64) -> u64, job: &Job) -> Result<Self> {
        let mut words = Buffer::copy_of(self.mask.words())?;
        words.iter_mut().enumerate().for_each(|(number, word)| *word &= keep(number, *word));
        let mask = BitVector::from_words(words.into(), self.mask.len());
        if mask.count_ones() == 0 {
            let nothing = Builder::default().finish(self.k, self.canonical, Function::OneOrNothing);
            return Self::index(&nothing, None, job).map(Self::declared_compact);
        }
        let is_compact = self.is_compact && mask.count_ones() == self.len();
        Ok(Self { is_compact, ..self.with_mask(mask) })
    }

    fn without(&self, rows: &BitVector, job: &Job) -> Result<Self> {
        self.remasked(|word, _| !rows.words()[word], job)
    }

    /// The superstrings and masks of two sets that share no k-mer. The smaller must have been walked before.
    fn concat(self, second: Self, job: &Job) -> Result<Self> {
        if self.is_empty() || second.is_empty() {
            return Ok(if second.is_empty() { self } else { second });
        }
        let (a, b): (&Body, &Body) = (&self.body, &second.body);
        let (walked, side, other) =
            if second.is_walked_through(&self) { (b, Side::Second, a) } else { (a, Side::First, b) };
        job.plan(walked.landmarks.lengths.iter().map(|&len| len as u64 + 1).sum());
        let order = rank::interleaving(&walked.bwt, side, &other.bwt, walked.landmarks.legs(), job)?;
        let (bwt, mask) = (
            TwoBits::interleave(&a.bwt, &b.bwt, &order, job)?,
            order.merge_bits(&self.mask, &second.mask, job)?,
        );
        let body: Arc<Body> = Body::new(bwt, Landmarks::merge(&a.landmarks, &b.landmarks, &order), self.k);
        Ok(Self { body, ..self.with_mask(mask) })
    }

    /// How many k-mers both sets hold.
    pub fn count_shared(&self, other: &Self, job: &Job) -> Result<usize> {
        Ok(self.shared(other, job)?.0.count_ones())
    }

    /// The k-mers of either set.
    pub fn union(&self, other: &Self, job: &Job) -> Result<Self> {
        let (own, others) = self.shared(other, job)?;
        // If one holds the other, only its superstrings are needed.
        if own.count_ones() == self.len() && other.len() > self.len() {
            return other.remasked(|_, word| word, job);
        }
        self.remasked(|_, word| word, job)?.concat(other.without(&others, job)?, job)
    }

    /// The k-mers of both sets, on the superstrings of the smaller.
    pub fn intersection(&self, other: &Self, job: &Job) -> Result<Self> {
        let (own, others) = self.shared(other, job)?;
        let (smaller, rows) = if other.letters() < self.letters() { (other, others) } else { (self, own) };
        smaller.remasked(|word, _| rows.words()[word], job)
    }

    /// The k-mers that `other` lacks.
    pub fn difference(&self, other: &Self, job: &Job) -> Result<Self> {
        self.without(&self.shared(other, job)?.0, job)
    }

    /// The k-mers of just one of the sets.
    pub fn symmetric_difference(&self, other: &Self, job: &Job) -> Result<Self> {
        let (own, others) = self.shared(other, job)?;
        self.without(&own, job)?.concat(other.without(&others, job)?, job)
    }

    /// The k-mers of this set that a number of `sets` within `counts` hold.
    pub fn held_by(&self, sets: &[Self], counts: std::ops::RangeInclusive<usize>, job: &Job) -> Result<Self> {
        // Plane `i` holds bit `i` of each row's count.
        let mut planes = vec![vec![0u64; self.mask.words().len()]; (sets.len() + 1).ilog2() as usize + 1];
        for set in sets {
            for (word, &shared) in self.shared(set, job)?.0.words().iter().enumerate() {
                planes.iter_mut().fold(shared, |carry, plane| {
                    plane[word] ^= carry;
                    carry & !plane[word]
                });
            }
        }
        let count = |word: usize, bit| {
            planes.iter().rfold(0, |sum, plane| 2 * sum + (plane[word] >> bit & 1) as usize)
        };
        let within = |word, on| {
            ones(&[on]).filter(|&bit| counts.contains(&count(word, bit))).map(|bit| 1 << bit).sum()
        };
        self.remasked(within, job)
    }
}
