//! SSHash: the strings, and for each minimizer the places in them where it stands.

use std::hint::select_unpredictable;

use super::bounds::Bounds;
use super::minimizer::{MAX_M, Probe, Scheme};
use super::skew::Skew;
use crate::base::Array;
use crate::base::memory::prefetch;
use crate::io::container::{Container, Store, Writer};
use crate::kmer::{MAX_K, Word};
use crate::succinct::{Hashed, PackedInts, PerfectHash};
use crate::{Job, Result};

/// Numbers k-mers in the order of the strings that hold them.
///
/// - **Paper:** Pibiri, *Sparse and skew hashing of k-mers* (2022).
/// - **Layout:** a perfect hash of the minimizer leads to one word: a place, the start of a short list of
///   places, or the number of a heavy bucket. A place is the byte of the bases in which the minimizer
///   starts, which spares two bits; the text tells the base and the strand.
/// - **Cache misses:** three, for the pilot, the word and the text. A k-mer that is present also reads
///   the ends of the strings, which are far smaller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub(super) scheme: Scheme,
    pub(super) bases: Array<u64>,
    pub(super) bounds: Bounds,
    pub(super) minimizers: PerfectHash,
    pub(super) buckets: PackedInts,
    /// Twice each place, plus one for the last of its list.
    pub(super) lists: PackedInts,
    pub(super) skew: Skew,
}

/// Where a minimizer may stand. For one that is absent, this is some other's bucket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bucket {
    Empty,
    Place(usize),
    List(usize),
    Heavy(usize),
}

/// Where a k-mer stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub id: usize,
    /// Its first base, and whether the text has its other strand.
    pub start: usize,
    pub reverse: bool,
    /// The number of its string, and the base at which that ends.
    pub string: usize,
    pub string_end: usize,
}

impl Table {
    /// The length of a k-mer.
    #[inline(always)]
    pub fn k(&self) -> usize {
        self.scheme.k
    }

    /// The length of a minimizer.
    pub fn m(&self) -> usize {
        self.scheme.m
    }

    /// Whether a k-mer stands for its reverse complement too.
    pub fn canonical(&self) -> bool {
        self.scheme.canonical
    }

    /// The number of strings.
    pub fn strings(&self) -> usize {
        self.bounds.strings()
    }

    /// The number of k-mers.
    pub fn kmers(&self) -> usize {
        self.bounds.kmers()
    }

    /// The number of distinct minimizers.
    pub(crate) fn minimizers(&self) -> usize {
        self.minimizers.len()
    }

    /// The number of k-mers in heavy buckets.
    pub(crate) fn heavy_kmers(&self) -> usize {
        self.skew.kmers()
    }

    #[inline(always)]
    pub(super) fn places(&self) -> usize {
        self.bounds.total_bases().div_ceil(4)
    }

    /// The bucket in a slot of the perfect hash.
    #[inline(always)]
    pub(super) fn bucket(&self, slot: Option<usize>) -> Bucket {
        let Some(slot) = slot else { return Bucket::Empty };
        let word = self.buckets.get(slot) as usize;
        match word.checked_sub(self.places()) {
            None => Bucket::Place(word),
            Some(list) if list < self.lists.len() => Bucket::List(list),
            Some(beyond) => Bucket::Heavy(beyond - self.lists.len()),
        }
    }

    /// The bucket of a k-mer's minimizer, which is empty if no k-mer has that minimizer.
    #[inline(always)]
    pub(super) fn checked_bucket<W: Word>(&self, probe: &Probe<W>) -> Bucket {
        let bucket = self.bucket(self.minimizers.get(Hashed::new(probe.hash)));
        let place = match bucket {
            Bucket::Empty => return bucket,
            Bucket::Place(place) => place,
            Bucket::List(first) => self.lists.get(first) as usize / 2,
            Bucket::Heavy(number) => self.skew.first_place(number),
        };
        let [mmer, _] = self.scheme.spellings(probe);
        let seen = self.scheme.sightings(self.text_at(place), [mmer, mmer.reverse_complement(self.m())]);
        if seen == 0 { Bucket::Empty } else { bucket }
    }

    /// The one place in a heavy bucket where the k-mer can stand.
    #[inline(always)]
    pub(super) fn narrow<W: Word>(&self, heavy: usize, probe: &Probe<W>) -> Option<usize> {
        let kmer = if self.scheme.canonical { probe.forward.min(probe.reverse) } else { probe.forward };
        self.skew.place(heavy, kmer.into())
    }

    /// The places of the list that starts at `first`.
    #[inline(always)]
    pub(super) fn list(&self, first: usize) -> impl Iterator<Item = usize> {
        let mut next = Some(first);
        std::iter::from_fn(move || {
            let at = next?;
            let entry = self.lists.get(at) as usize;
            next = (entry & 1 == 0).then_some(at + 1);
            Some(entry / 2)
        })
    }

    /// Starts loading the text on both sides of a place.
    #[inline(always)]
    pub(super) fn prefetch_place(&self, place: usize) {
        let bytes: &[u8] = bytemuck::cast_slice(&self.bases);
        prefetch(bytes, place.wrapping_sub(self.scheme.last() / 4 + 1));
        prefetch(bytes, place + self.k() / 4 + 8);
    }

    #[inline(always)]
    fn text_at(&self, place: usize) -> u64 {
        let bytes: &[u8] = bytemuck::cast_slice(&self.bases);
        u64::from_le_bytes(*bytes[place..].first_chunk().expect("spare words follow the bases"))
    }

    /// Looks for the k-mer in its bucket.
    #[inline(always)]
    pub(super) fn find<W: Word>(&self, bucket: Bucket, probe: &Probe<W>) -> Option<Hit> {
        self.search(
            bucket,
            probe,
            #[inline(always)]
            |start, reverse| self.hit(start, reverse),
        )
    }

    /// The k-mer at base `start`, unless it is spelt by the end of one string and the start of the next.
    #[inline(always)]
    pub(super) fn hit(&self, start: usize, reverse: bool) -> Option<Hit> {
        let (string, string_end) = self.bounds.around(start);
        let id = start - string * (self.k() - 1);
        (start + self.k() <= string_end).then_some(Hit { id, start, reverse, string, string_end })
    }

    /// Offers each start and strand at which the bucket's text spells the k-mer, until one is accepted.
    #[inline(always)]
    pub(super) fn search<W: Word, T>(
        &self,
        bucket: Bucket,
        probe: &Probe<W>,
        accept: impl Fn(usize, bool) -> Option<T>,
    ) -> Option<T> {
        let (mut entry, mut next) = match bucket {
            Bucket::Empty => return None,
            Bucket::Place(place) => (2 * place + 1, 0),
            Bucket::List(first) => (self.lists.get(first) as usize, first + 1),
            Bucket::Heavy(number) => (2 * self.narrow(number, probe)? + 1, 0),
        };
        let spellings = self.scheme.spellings(probe);
        loop {
            let mut seen = self.scheme.sightings(self.text_at(entry / 2), spellings);
            while seen != 0 {
                let sighting = seen.trailing_zeros() as usize;
                seen &= seen - 1;
                let reverse = sighting >= 4;
                let offset = select_unpredictable(reverse, self.scheme.last() - probe.right, probe.left);
                let start = (entry / 2 * 4 + sighting % 4).wrapping_sub(offset);
                let wanted = select_unpredictable(reverse, probe.reverse, probe.forward);
                if start < self.bounds.total_bases()
                    && W::read(&self.bases, start, self.k()) == wanted
                    && let Some(accepted) = accept(start, reverse)
                {
                    return Some(accepted);
                }
            }
            if entry & 1 == 1 {
                return None;
            }
            (entry, next) = (self.lists.get(next) as usize, next + 1);
        }
    }

    pub(super) fn store(&self, writer: &mut Writer<'_>) -> Result<()> {
        writer.numbers("shape", &[self.k(), self.m(), self.canonical().into()])?;
        writer.array("bases", &self.bases)?;
        self.bounds.store(writer)?;
        self.minimizers.store(writer, "minimizers")?;
        self.buckets.store(writer, "buckets")?;
        self.lists.store(writer, "lists")?;
        self.skew.store(writer)
    }

    pub(super) fn load(container: &Container, job: &Job) -> Result<Self> {
        let [k, m, canonical] = container.numbers("shape", job)?;
        container.ensure(k <= MAX_K && (1..=k.min(MAX_M)).contains(&m) && canonical < 2, "shape")?;
        let bounds = Bounds::load(container, k, job)?;
        let total_bases = bounds.total_bases();
        let bases = container.array("bases", job)?;
        container.ensure(bases.len() == total_bases.div_ceil(32) + 2, "bases")?;

        let places = total_bases.div_ceil(4);
        let lists = PackedInts::load(container, "lists", job)?;
        let closed = lists.iter().next_back().is_none_or(|last| last & 1 == 1);
        container.ensure(closed && lists.all_below(2 * places as u64, job)?, "lists")?;
        let skew = Skew::load(container, places, job)?;
        let minimizers = PerfectHash::load(container, "minimizers", job)?;
        let buckets = PackedInts::load(container, "buckets", job)?;
        let words = (places + lists.len() + skew.buckets()) as u64;
        container.ensure(buckets.len() == minimizers.len() && buckets.all_below(words, job)?, "buckets")?;
        let scheme = Scheme::new(k, m, canonical == 1);
        Ok(Self { scheme, bases, bounds, minimizers, buckets, lists, skew })
    }
}
