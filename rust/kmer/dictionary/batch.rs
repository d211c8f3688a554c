//! Looks up unrelated k-mers. A group of them takes each step together, prefetching what the next reads.

use super::minimizer::Probe;
use super::table::Bucket;
use super::{Dictionary, Table};
use crate::base::lanes::LANES;
use crate::io::sequences::{Alphabet, Source};
use crate::kmer::Word;
use crate::kmer::packer::pack;
use crate::search::stream::for_each_batch;
use crate::succinct::Hashed;
use crate::{Error, Job, Result, with_cpu};

const KMERS_A_TASK: usize = if cfg!(test) { 50 } else { 1 << 14 };

/// The id of a k-mer that is absent.
pub const ABSENT: u64 = u64::MAX;

/// k-mers to look up.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Kmers<'a> {
    /// `k` letters each. One with a letter that is no base is absent.
    Letters(&'a [u8]),
    /// Numbers in base 4, with A=0 C=1 G=2 T=3 and the first base as the highest digit.
    Codes(&'a [u64]),
}

/// What to tell of each k-mer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Its id, or [`ABSENT`].
    Id,
    /// Its count, or 0.
    Count,
}

impl Kmers<'_> {
    /// Refuses codes that are no k-mers for the `k` of `file`.
    pub(crate) fn check(self, file: &str, k: usize) -> Result<()> {
        let Self::Codes(codes) = self else { return Ok(()) };
        if k > u64::BASES {
            return Err(Error::Argument(format!(
                "{file}: has k = {k}, but an integer holds at most 32 bases; give the k-mers as letters"
            )));
        }
        let most = u64::mask(k);
        codes.iter().find(|&&code| code > most).map_or(Ok(()), |code| {
            Err(Error::Argument(format!("{file}: has k = {k}, so codes end at {most}, not {code}")))
        })
    }

    /// Gives the probes the k-mers from `first` on, and tells which of them hold only bases.
    #[inline(always)]
    fn load<W: Word>(self, first: usize, k: usize, probes: &mut [Probe<W>]) -> [bool; LANES] {
        let mut valid = [true; LANES];
        match self {
            Self::Letters(letters) => {
                let (letters, mut packed) = (&letters[first * k..][..probes.len() * k], [0; 2 * LANES + 2]);
                pack(letters, &mut packed);
                for (at, probe) in probes.iter_mut().enumerate() {
                    probe.forward = W::read(&packed, at * k, k);
                }
                if !are_bases(letters) {
                    valid
                        .iter_mut()
                        .zip(letters.chunks(k))
                        .for_each(|(valid, kmer)| *valid = are_bases(kmer));
                }
            }
            Self::Codes(codes) => {
                for (probe, code) in probes.iter_mut().zip(&codes[first..]) {
                    probe.forward = W::from(!code).reverse_complement(k);
                }
            }
        }
        valid
    }
}

/// It neither branches nor reads a table, and so compiles to vector instructions.
#[inline(always)]
fn are_bases(letters: &[u8]) -> bool {
    let mut strays = 0_u8;
    for letter in letters {
        let small = letter | 0x20;
        strays |= u8::from((small != b'a') & (small != b'c') & (small != b'g') & (small & !1 != b't'));
    }
    strays == 0
}

/// Fills in an answer for each of some k-mers.
type Find<'a> = dyn Fn(Kmers<'_>, &mut [u64]) -> Result<()> + Sync + 'a;

/// What `find` answers for each record, which must be one k-mer for the `k` of `file`.
pub(in crate::kmer) fn find_records(
    kmers: &mut dyn Source,
    file: &str,
    k: usize,
    find: &Find<'_>,
    job: &Job,
) -> Result<Vec<u64>> {
    let mut answers = Vec::new();
    for_each_batch(kmers, Alphabet::Dna, job, &mut |batch| {
        batch.iter().try_for_each(|(_, kmer)| super::check_length(file, k, kmer.len()))?;
        let first = answers.len();
        answers.resize(first + batch.len(), 0);
        find(Kmers::Letters(batch.symbols()), &mut answers[first..])
    })?;
    Ok(answers)
}

impl Dictionary {
    /// Fills `answers`, which has a place for each of the `kmers`.
    pub fn find_each(&self, kmers: Kmers<'_>, wanted: Answer, answers: &mut [u64], job: &Job) -> Result<()> {
        kmers.check(&self.file, self.table.k())?;
        job.map(answers.chunks_mut(KMERS_A_TASK).enumerate(), |(task, answers)| {
            let first = task * KMERS_A_TASK;
            self.find_from(kmers, first, wanted, answers);
            Ok(())
        })?;
        Ok(())
    }

    /// An answer for each record, which must be one k-mer.
    pub fn find_records(&self, kmers: &mut dyn Source, wanted: Answer, job: &Job) -> Result<Vec<u64>> {
        let find = |kmers: Kmers<'_>, answers: &mut [u64]| self.find_each(kmers, wanted, answers, job);
        find_records(kmers, &self.file, self.table.k(), &find, job)
    }

    /// The id or the count of one k-mer, which has `k` letters.
    pub fn find(&self, letters: &[u8], wanted: Answer) -> u64 {
        let mut answer = [0];
        self.find_from(Kmers::Letters(letters), 0, wanted, &mut answer);
        answer[0]
    }

    fn find_from(&self, kmers: Kmers<'_>, first: usize, wanted: Answer, answers: &mut [u64]) {
        with_cpu!(|_| {
            for (answers, first) in answers.chunks_mut(LANES).zip((first..).step_by(LANES)) {
                if self.table.k() <= u64::BASES {
                    self.find_ids::<u64>(kmers, first, answers);
                } else {
                    self.find_ids::<u128>(kmers, first, answers);
                }
                if wanted == Answer::Count {
                    for answer in answers.iter_mut().filter(|id| **id != ABSENT) {
                        *answer = self.weights.run_of(*answer as usize) as u64;
                    }
                    for run in answers {
                        *run = if *run == ABSENT { 0 } else { self.weights.count_of(*run as usize) };
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn find_ids<W: Word>(&self, kmers: Kmers<'_>, first: usize, ids: &mut [u64]) {
        let (table, mut probes) = (&self.table, [Probe::<W>::default(); LANES]);
        let probes = &mut probes[..ids.len()];
        let valid = kmers.load(first, table.k(), probes);
        table.scheme.probe_each(probes);
        let buckets = table.buckets_of(probes);
        for (at, id) in ids.iter_mut().enumerate() {
            let start = table.search(buckets[at], &probes[at], |start, _| Some(start)).filter(|_| valid[at]);
            *id = start.inspect(|&start| table.bounds.prefetch(start)).map_or(ABSENT, |start| start as u64);
        }
        for (at, id) in ids.iter_mut().enumerate() {
            if *id != ABSENT {
                *id = match table.hit(*id as usize, false) {
                    Some(hit) => hit.id as u64,
                    None => table.id_past_seam(buckets[at], &probes[at]),
                };
                self.weights.prefetch(*id as usize);
            }
        }
    }
}

impl Table {
    /// The bucket of each k-mer, with its text on the way to the cache. A heavy one is narrowed to a place.
    #[inline(always)]
    fn buckets_of<W: Word>(&self, probes: &[Probe<W>]) -> [Bucket; LANES] {
        let (mut keys, mut slots) = ([Hashed::default(); LANES], [None; LANES]);
        for (key, probe) in keys.iter_mut().zip(probes) {
            *key = Hashed::new(probe.hash);
            self.minimizers.prefetch(*key);
        }
        for (slot, key) in slots.iter_mut().zip(&keys[..probes.len()]) {
            *slot = self.minimizers.get(*key);
            self.buckets.prefetch(slot.unwrap_or(0));
        }
        let (mut buckets, mut crowded) = ([Bucket::Empty; LANES], 0_u64);
        for (at, slot) in slots[..probes.len()].iter().enumerate() {
            buckets[at] = self.bucket(*slot);
            match buckets[at] {
                Bucket::Place(place) => {
                    self.prefetch_place(place);
                    continue;
                }
                Bucket::List(first) => self.lists.prefetch(first),
                Bucket::Heavy(_) | Bucket::Empty => {}
            }
            crowded |= 1 << at;
        }
        for at in crate::succinct::bits::ones(&[crowded]) {
            match buckets[at] {
                Bucket::List(first) => self.list(first).for_each(|place| self.prefetch_place(place)),
                Bucket::Heavy(number) => {
                    let place = self.narrow(number, &probes[at]).inspect(|&place| self.prefetch_place(place));
                    buckets[at] = place.map_or(Bucket::Empty, Bucket::Place);
                }
                Bucket::Place(_) | Bucket::Empty => {}
            }
        }
        buckets
    }

    /// The id of a k-mer that was first found across the seam of two strings.
    #[cold]
    #[inline(never)]
    fn id_past_seam<W: Word>(&self, bucket: Bucket, probe: &Probe<W>) -> u64 {
        self.find(bucket, probe).map_or(ABSENT, |hit| hit.id as u64)
    }
}
