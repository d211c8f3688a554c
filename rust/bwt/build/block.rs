//! One block of the text: its symbols and samples, their ranks, and its part of the BWT.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ties::LOOKAHEAD;
use super::{Part, Strings};
use crate::base::cpu::{Cpu, low_bits};
use crate::base::memory::{Buffer, prefetch};
use crate::bwt::walk::{Guest, Host, Stretch, rank_suffixes, stretch_length};
use crate::bwt::{Bwt, Code, Dense, Samples};
use crate::succinct::bits::{self, ones};
use crate::succinct::{BitVector, PackedBuilder, bits_for};
use crate::{Job, Result, with_cpu};

const PIECE: usize = if cfg!(test) { 128 } else { 1 << 16 };
const LOAD_MARK_BIT: u32 = 3;

/// The parts of a suffix's sort entry, from the top: its key, its place in the block, and its load.
///
/// The load is whether it is sampled, above the symbol before it. Carrying that spares a cache miss later.
/// A large alphabet has none, since it would leave a long text too few bits for the place.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    pub key_shift: u32,
    place_shift: u32,
}

impl Fields {
    pub fn load_bits(alphabet_size: usize) -> u32 {
        if alphabet_size <= 1 << LOAD_MARK_BIT { LOAD_MARK_BIT + 1 } else { 0 }
    }

    #[inline(always)]
    pub fn key(self, entry: u64) -> u64 {
        entry >> self.key_shift
    }

    #[inline(always)]
    pub fn place(self, entry: u64) -> usize {
        ((entry & ((1 << self.key_shift) - 1)) >> self.place_shift) as usize
    }
}

pub(super) struct Block<S> {
    /// The symbol before the block, the block, and some after it. End markers stand in outside the text.
    window: Buffer<S>,
    alphabet_size: usize,
    sampled: BitVector,
    /// The samples' numbers, in text order.
    numbers: Vec<u64>,
    number_width: u32,
}

impl<S: Code> Block<S> {
    pub fn read(strings: &impl Strings<S>, range: Range<usize>, job: &Job) -> Result<Self> {
        let mut window = Buffer::zeroed(1 + range.len() + LOOKAHEAD)?;
        let (from, to) = (range.start.saturating_sub(1), strings.symbols().min(range.end + LOOKAHEAD));
        let inside = &mut window[usize::from(range.start == 0)..][..to - from];
        let fill = || {
            job.map(inside.chunks_mut(PIECE).enumerate(), |(piece, symbols)| {
                strings.fill(from + piece * PIECE, symbols);
                Ok(())
            })
        };
        let list_samples = || {
            let (mut words, mut numbers) = (vec![0u64; range.len().div_ceil(64)], Vec::new());
            strings.for_each_sample(range.clone(), |position, number| {
                let place = position - range.start;
                words[place / 64] |= 1 << (place % 64);
                numbers.push(number as u64);
            });
            Ok((BitVector::from_words(words.into(), range.len()), numbers))
        };
        let ((sampled, numbers), _) = job.join(list_samples, fill)?;
        let number_width = Samples::width_for(strings.sample_count());
        Ok(Self { window, alphabet_size: strings.alphabet_size(), sampled, numbers, number_width })
    }

    pub fn len(&self) -> usize {
        self.sampled.len()
    }

    pub fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    /// The block's symbols, and [`LOOKAHEAD`] more.
    pub fn text(&self) -> &[S] {
        &self.window[1..]
    }

    pub fn fields(&self) -> Fields {
        let place_shift = Fields::load_bits(self.alphabet_size);
        Fields { key_shift: place_shift + bits_for(self.len().saturating_sub(1) as u64), place_shift }
    }

    pub fn entries(&self) -> Entries<'_, S> {
        Entries { window: &self.window, sampled: self.sampled.words(), fields: self.fields() }
    }

    /// Makes an entry for each suffix, given the rank of the one that follows the block.
    ///
    /// The key is rank plus first symbol. It orders suffixes as they sort, and equal keys
    /// mean equal first symbols, so the block's suffixes sort as those of its string of keys do.
    pub fn rank<B: Bwt>(
        &self,
        host: &Host<'_, B>,
        next_rank: usize,
        entries: &[AtomicU64],
        job: &Job,
    ) -> Result<()> {
        let length = stretch_length(self.len(), job);
        let stretch = |place: usize| {
            let rank = (place == self.len()).then_some(next_rank);
            Stretch { place, steps: length.min(place), rank }
        };
        let stretches: Vec<Stretch> = (1..=self.len()).rev().step_by(length).map(stretch).collect();
        rank_suffixes(host, &Ranking { block: self.entries(), entries }, &stretches, job)
    }

    /// The BWT and samples of the block's suffixes, given something in their order that tells their places.
    pub fn gather_places<B: Dense<Symbol = S>, P: Copy + Sync>(
        mut self,
        sorted: &[P],
        place_of: impl Fn(P) -> usize + Sync + Copy,
        job: &Job,
    ) -> Result<Part<B>> {
        // With its suffix's mark in a symbol's spare top bit, a row costs one cache miss.
        let mark_bit = 8 * size_of::<S>() as u32 - 1;
        for place in ones(self.sampled.words()) {
            self.window[place] = S::truncate(self.window[place].number() as u64 | 1 << mark_bit);
        }
        let window = &self.window[..];
        let load_of = move |suffix| window[place_of(suffix)].number() as u64;
        self.gather(
            sorted,
            place_of,
            move |suffix| prefetch(window, place_of(suffix)),
            load_of,
            mark_bit,
            job,
        )
    }

    /// The same, given their sorted entries.
    pub fn gather_entries<B: Dense<Symbol = S>>(self, sorted: &[u64], job: &Job) -> Result<Part<B>> {
        let fields = self.fields();
        let place_of = move |entry| fields.place(entry);
        if fields.place_shift == 0 {
            return self.gather_places(sorted, place_of, job);
        }
        self.gather(sorted, place_of, drop, |entry| entry, LOAD_MARK_BIT, job)
    }

    #[inline(always)]
    fn gather<B: Dense<Symbol = S>, P: Copy + Sync>(
        &self,
        sorted: &[P],
        place_of: impl Fn(P) -> usize + Sync + Copy,
        prefetch_load: impl Fn(P) + Sync + Copy,
        load_of: impl Fn(P) -> u64 + Sync + Copy,
        mark_bit: u32,
        job: &Job,
    ) -> Result<Part<B>> {
        let (mut symbols, mut marks) = (Buffer::zeroed(self.len())?, vec![0u64; self.len().div_ceil(64)]);
        let pieces = sorted.chunks(PIECE).zip(symbols.chunks_mut(PIECE)).zip(marks.chunks_mut(PIECE / 64));
        let found = job.map(pieces, |((sorted, symbols), marks)| {
            Ok(with_cpu!(|_| {
                let (place_of, load_of, mark_bit) = (place_of, load_of, mark_bit);
                let (mut numbers, mut longest) = (Vec::new(), None);
                for (word, (suffixes, symbols)) in sorted.chunks(64).zip(symbols.chunks_mut(64)).enumerate() {
                    sorted.iter().skip(64 * word + 64).take(64).for_each(|&suffix| prefetch_load(suffix));
                    // Without a branch, this loop becomes vector instructions.
                    let (mut marked, mut is_longest) = (0, 0);
                    for (bit, (&suffix, symbol)) in suffixes.iter().zip(symbols).enumerate() {
                        *symbol = S::truncate(load_of(suffix) & low_bits(mark_bit));
                        marked |= (load_of(suffix) >> mark_bit & 1) << bit;
                        is_longest |= u64::from(place_of(suffix) == 0) << bit;
                    }
                    marks[word] = marked;
                    if is_longest != 0 {
                        longest = Some(64 * word + is_longest.trailing_zeros() as usize);
                    }
                }
                numbers.extend(ones(marks).map(|row| place_of(sorted[row]) as u64));
                // Short loops keep many cache misses in flight.
                for number in &mut numbers {
                    *number = self.sampled.rank1(*number as usize) as u64;
                }
                numbers.iter_mut().for_each(|number| *number = self.numbers[*number as usize]);
                (numbers, longest)
            }))
        })?;

        let pack_samples = || {
            let mut numbers = PackedBuilder::new(self.number_width, self.numbers.len())?;
            found.iter().flat_map(|(numbers, _)| numbers).for_each(|&number| numbers.push(number));
            Ok(Samples { marks: BitVector::from_words(marks.into(), self.len()), numbers: numbers.finish() })
        };
        let (samples, bwt) = job.join(pack_samples, || B::from_symbols(&symbols, self.alphabet_size, job))?;
        let longest = found.iter().enumerate().find_map(|(piece, &(_, row))| Some(piece * PIECE + row?));
        Ok(Part { bwt, samples, longest: longest.unwrap_or(0) })
    }
}

/// What the block's entries are made from.
#[derive(Clone, Copy)]
pub(super) struct Entries<'a, S> {
    window: &'a [S],
    sampled: &'a [u64],
    fields: Fields,
}

impl<S: Code> Entries<'_, S> {
    #[inline(always)]
    pub fn make(self, key: u64, place: usize) -> u64 {
        let Fields { key_shift, place_shift } = self.fields;
        let load =
            u64::from(bits::get(self.sampled, place)) << LOAD_MARK_BIT | self.window[place].number() as u64;
        key << key_shift | (place as u64) << place_shift | load & ((1 << place_shift) - 1)
    }
}

struct Ranking<'a, S> {
    block: Entries<'a, S>,
    entries: &'a [AtomicU64],
}

impl<S: Code> Guest for Ranking<'_, S> {
    #[inline(always)]
    fn step(&self, _: impl Cpu, place: usize) -> (usize, usize) {
        (self.block.window[place].number(), place - 1)
    }

    #[inline(always)]
    fn prefetch(&self, place: usize, rank: Option<usize>) {
        // The hardware does not follow this many streams.
        prefetch(self.block.window, place.wrapping_sub(32));
        if rank.is_some() {
            prefetch(self.entries, place.wrapping_sub(8));
        }
    }

    #[inline(always)]
    fn settle(&self, place: usize, rank: usize) {
        let key = rank + self.block.window[place + 1].number();
        self.entries[place].store(self.block.make(key as u64, place), Relaxed);
    }
}
