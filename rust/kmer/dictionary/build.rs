//! Builds a table: finds the super-k-mers, deals them to the parts of the perfect hash, and builds each part.

use std::ops::Range;

use super::Table;
use super::bounds::Bounds;
use super::minimizer::{KMERS_A_SCAN, Scanner, Scheme, SuperKmer};
use super::skew::{Skew, by_place};
use crate::base::Array;
use crate::base::memory::{Buffer, prefetch, return_freed};
use crate::kmer::{Order, Strings, StringsBuilder};
use crate::succinct::{EliasFanoBuilder, Hashed, PackedBuilder, PackedInts, Part, PerfectHash, bits_for};
use crate::{Job, Result, with_cpu};

/// A bucket with more places than this is heavy.
const LONGEST_LIST: usize = if cfg!(test) { 3 } else { 32 };
const BASES_A_TASK: Range<usize> = if cfg!(test) { 150..151 } else { 1 << 19..1 << 23 };
/// Super-k-mers wait in memory, at 8 bytes each. Where they are denser than one in this many k-mers, the
/// parts are built in rounds.
const KMERS_A_WAITING: usize = 6;
const FEW_WAITING: usize = if cfg!(test) { 200 } else { 1 << 21 };
const PREFETCH_AHEAD: usize = 24;

/// The ordered strings, and how their minimizers are shared out.
struct Text {
    scheme: Scheme,
    bases: Array<u64>,
    bounds: Bounds,
    parts: usize,
}

/// The super-k-mers of a stretch of the text, grouped by part.
struct Dealt {
    members: Buffer<u64>,
    starts: Vec<u32>,
}

/// The buckets of one part. Its lists and heavy buckets are numbered from 0.
struct Buckets {
    /// A place; or past the places, twice the start of a list, or twice a heavy bucket's number plus one.
    words: PackedInts,
    lists: PackedInts,
    heavy: Vec<Vec<SuperKmer>>,
}

fn most_waiting(kmers: usize, strings: usize) -> usize {
    (kmers / KMERS_A_WAITING + strings).max(FEW_WAITING)
}

fn bases_a_task(bases: usize) -> usize {
    (bases / 256).clamp(BASES_A_TASK.start, BASES_A_TASK.end)
}

impl Table {
    /// Hashes the k-mers of `strings`, taken in `order`.
    pub fn new(strings: &Strings, order: &Order, job: &Job) -> Result<Self> {
        let scheme = Scheme::suited_to(strings.k, strings.canonical, strings.total_bases());
        Self::with_scheme(strings, order, scheme, job)
    }

    /// About the most memory that making a table of that many k-mers and strings takes, besides those.
    pub(crate) fn bytes_to_build(k: usize, kmers: usize, strings: usize, threads: usize) -> usize {
        let bases = kmers + strings * (k - 1);
        let scheme = Scheme::suited_to(k, true, bases);
        let members = scheme.super_kmers(kmers, strings);
        // A word or an entry of a list, and a share of the perfect hash.
        let buckets = members * (bits_for(bases as u64) as usize + 4) / 8;
        let waiting = 8 * members.min(most_waiting(kmers, strings));
        let dealing = 24 * threads * scheme.super_kmers(bases_a_task(bases).min(kmers), 0);
        bases / 4 + buckets + (waiting + dealing).max(buckets)
    }

    pub(super) fn with_scheme(strings: &Strings, order: &Order, scheme: Scheme, job: &Job) -> Result<Self> {
        let expected = scheme.super_kmers(strings.kmers(), strings.len());
        let text = Text::new(strings, order, scheme, PerfectHash::parts_for(expected), job)?;
        let rounds = expected.div_ceil(most_waiting(strings.kmers(), strings.len()));
        let parts_a_round = text.parts.div_ceil(rounds.max(1));
        let total_bases = strings.total_bases();
        let task = bases_a_task(total_bases);
        job.plan(text.parts as u64);

        let mut built = Vec::with_capacity(text.parts);
        for first in (0..text.parts).step_by(parts_a_round) {
            let parts = first..text.parts.min(first + parts_a_round);
            let dealt = job.map((0..total_bases).step_by(task), |start| {
                text.deal(start..total_bases.min(start + task), &parts)
            })?;
            built.extend(job.map(parts, |part| {
                job.advance(1)?;
                Ok(text.build_part(&dealt, part - first, part))
            })?);
        }
        let (parts, buckets): (Vec<_>, Vec<_>) = built.into_iter().unzip();
        let minimizers = PerfectHash::from_parts(&parts)?;
        drop(parts);
        let Buckets { words, lists, heavy } = text.join(buckets, job)?;
        return_freed();
        let skew = Skew::new(&heavy, &text.bases, scheme, most_waiting(strings.kmers(), 0) / 2, job)?;
        let Text { bases, bounds, .. } = text;
        Ok(Self { scheme, bases, bounds, minimizers, buckets: words, lists, skew })
    }
}

impl Text {
    fn new(strings: &Strings, order: &Order, scheme: Scheme, parts: usize, job: &Job) -> Result<Self> {
        let total_bases = strings.total_bases();
        let mut joined = StringsBuilder::with_capacity(strings.k, strings.canonical, total_bases, 0, 0);
        let (mut bounds, mut end) = (EliasFanoBuilder::new(strings.len() + 1, total_bases as u64)?, 0);
        bounds.push(0);
        for (string, flipped) in order.iter() {
            job.check()?;
            joined.extend_bases(&strings.bases, strings.range(string), flipped);
            end += strings.range(string).len() as u64;
            bounds.push(end);
        }
        let bases = Buffer::copy_of(&joined.finish().bases)?.into();
        Ok(Self { scheme, bases, bounds: Bounds::new(bounds.finish()?, strings.k), parts })
    }

    fn places(&self) -> usize {
        self.bounds.total_bases().div_ceil(4)
    }

    /// The super-k-mers of the k-mers that start in `stretch`, as far as they belong to `parts`.
    fn deal(&self, stretch: Range<usize>, parts: &Range<usize>) -> Result<Dealt> {
        let (mut scanner, mut found) = (Scanner::new(self.scheme), Vec::new());
        let mut starts = vec![0_u32; parts.len() + 2];
        with_cpu!(|_| {
            let mut start = stretch.start;
            while start < stretch.end {
                let (_, end) = self.bounds.around(start);
                let stop = stretch.end.min(end + 1 - self.scheme.k);
                for first in (start..stop).step_by(KMERS_A_SCAN) {
                    scanner.scan(&self.bases, first..stop.min(first + KMERS_A_SCAN), |member| {
                        let part = self.scheme.key_at(&self.bases, member.minimizer()).part(self.parts);
                        if parts.contains(&part) {
                            found.push((part - parts.start, member));
                            starts[part - parts.start + 2] += 1;
                        }
                    });
                }
                start = end;
            }
        });
        (1..starts.len()).for_each(|part| starts[part] += starts[part - 1]);
        let mut members = Buffer::zeroed(found.len())?;
        let slots: &mut [SuperKmer] = bytemuck::cast_slice_mut(&mut members);
        for (part, member) in found {
            slots[starts[part + 1] as usize] = member;
            starts[part + 1] += 1;
        }
        Ok(Dealt { members, starts })
    }

    /// Builds `part`, which is group `group` of what was dealt.
    fn build_part(&self, dealt: &[Dealt], group: usize, part: usize) -> (Part, Buckets) {
        let mut members: Vec<SuperKmer> = Vec::new();
        for Dealt { members: all, starts } in dealt {
            members.extend_from_slice(bytemuck::cast_slice(
                &all[starts[group] as usize..starts[group + 1] as usize],
            ));
        }
        let keyed = self.sorted_by_key(&members, part);
        members.iter_mut().zip(&keyed).for_each(|(member, keyed)| *member = keyed.1);
        let mut keys: Vec<Hashed> = keyed.iter().map(|keyed| keyed.0).collect();
        keys.dedup();
        let hash = Part::new(&keys, self.parts);

        let (mut words, mut lists, mut heavy) = (vec![0; keys.len()], Vec::new(), Vec::new());
        let mut rest = &members[..];
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            let bucket = rest.split_off(..group.len()).expect("each key has its member");
            words[hash.get(group[0].0)] = match if group.len() == 1 { 1 } else { by_place(bucket).count() } {
                1 => bucket[0].minimizer() / 4,
                size @ ..=LONGEST_LIST => {
                    lists.extend(by_place(bucket).map(|(place, _)| 2 * place as u64));
                    *lists.last_mut().expect("it has places") += 1;
                    self.places() + 2 * (lists.len() - size)
                }
                _ => {
                    heavy.push(bucket.to_vec());
                    self.places() + 2 * heavy.len() - 1
                }
            } as u64;
        }
        (
            hash,
            Buckets { words: PackedInts::from_values(&words), lists: PackedInts::from_values(&lists), heavy },
        )
    }

    /// Sorts by key and then by place. Keys are uniform, so dealing them out leaves little to compare.
    fn sorted_by_key(&self, members: &[SuperKmer], part: usize) -> Vec<(Hashed, SuperKmer)> {
        let piles = members.len() + 1;
        let pile_of = |key: Hashed| key.part(self.parts * piles) - part * piles;
        let mut starts = vec![0_u32; piles + 1];
        let mut keys = Vec::with_capacity(members.len());
        for (at, member) in members.iter().enumerate() {
            prefetch(&self.bases, members.get(at + PREFETCH_AHEAD).map_or(0, |later| later.minimizer() / 32));
            let key = self.scheme.key_at(&self.bases, member.minimizer());
            keys.push((key, pile_of(key)));
            starts[pile_of(key) + 1] += 1;
        }
        (0..piles).for_each(|pile| starts[pile + 1] += starts[pile]);
        let mut sorted = vec![(Hashed::default(), SuperKmer::default()); members.len()];
        for (&(key, pile), &member) in keys.iter().zip(members) {
            sorted[starts[pile] as usize] = (key, member);
            starts[pile] += 1;
        }
        // Members came in order of place, and equal keys never pass each other.
        let mut start = 0;
        for &end in &starts[..piles] {
            // Two crowded minimizers in one pile would make insertion quadratic.
            if end - start > LONGEST_LIST as u32 {
                sorted[start as usize..end as usize].sort_by_key(|keyed| keyed.0);
            }
            start = end;
        }
        for at in 1..sorted.len() {
            let (item, mut to) = (sorted[at], at);
            while to > 0 && sorted[to - 1].0 > item.0 {
                sorted[to] = sorted[to - 1];
                to -= 1;
            }
            sorted[to] = item;
        }
        sorted
    }

    /// All the parts' buckets, with the words as a [`Table`] has them.
    fn join(&self, parts: Vec<Buckets>, job: &Job) -> Result<Buckets> {
        let total = |size: fn(&Buckets) -> usize| parts.iter().map(size).sum::<usize>();
        let (places, listed) = (self.places(), total(|part| part.lists.len()));
        let width = bits_for((places + listed + total(|part| part.heavy.len())).saturating_sub(1) as u64);
        let mut words = PackedBuilder::new(width, total(|part| part.words.len()))?;
        let mut lists = PackedBuilder::new(bits_for((2 * places).saturating_sub(1) as u64), listed)?;
        let (mut first_list, mut heavy) = (places, Vec::new());
        for part in parts {
            job.check()?;
            let firsts = [first_list, places + listed + heavy.len()];
            for word in part.words.iter() {
                let beyond = (word as usize).checked_sub(places);
                words.push(beyond.map_or(word, |beyond| (firsts[beyond % 2] + beyond / 2) as u64));
            }
            part.lists.iter().for_each(|entry| lists.push(entry));
            first_list += part.lists.len();
            heavy.extend(part.heavy);
        }
        Ok(Buckets { words: words.finish(), lists: lists.finish(), heavy })
    }
}
