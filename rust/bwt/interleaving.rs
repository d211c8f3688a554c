//! The order in which the rows of two BWTs merge, and its use on bits and packed integers.

use crate::base::cpu::{Cpu, Portable, low_bits};
use crate::base::memory::Buffer;
use crate::base::partition_point;
use crate::succinct::bits::{self, BitReader};
use crate::succinct::{BitVector, PackedInts, weave};
use crate::{Job, Result, with_cpu};

/// The rows that one thread merges at a time.
pub(super) const CHUNK: usize = if cfg!(test) { 1 << 10 } else { 1 << 18 };
const CHUNK_WORDS: usize = CHUNK / 64;

/// A bit for each merged row: set if the row comes from the second input.
pub struct Interleaving {
    rows: usize,
    bits: Buffer<u64>,
    seconds_before: Vec<usize>,
}

/// Appends bits to zeroed words.
struct BitSink<'a> {
    words: &'a mut [u64],
    written: usize,
}

impl BitSink<'_> {
    /// Appends `count` bits. The rest of `bits` must be zero.
    #[inline(always)]
    fn push(&mut self, bits: u64, count: usize) {
        let wide = u128::from(bits) << (self.written % 64);
        if let Some(word) = self.words.get_mut(self.written / 64) {
            *word |= wide as u64;
        }
        if let Some(next) = self.words.get_mut(self.written / 64 + 1) {
            *next = (wide >> 64) as u64;
        }
        self.written += count;
    }

    /// Appends `values[start..start + count]`, each plus `shift`, in `width` bits.
    #[inline(always)]
    fn push_values(&mut self, values: &PackedInts, start: usize, count: usize, shift: u64, width: usize) {
        if shift == 0 && values.width() as usize == width {
            let (mut reader, mut left) = (BitReader::new(values.words(), start * width), count * width);
            while left > 0 {
                let taken = left.min(64);
                self.push(reader.advance(64) & low_bits(taken as u32), taken);
                left -= taken;
            }
        } else {
            (start..start + count).for_each(|at| self.push(values.get(at) + shift, width));
        }
    }
}

impl Interleaving {
    /// Takes the bits of `rows` rows. Any bits after them must be zero.
    pub fn new(bits: Buffer<u64>, rows: usize, job: &Job) -> Result<Self> {
        let ones = job.map(bits[..rows.div_ceil(64)].chunks(CHUNK_WORDS), |words| {
            Ok(with_cpu!(|_| words.iter().fold(0, |sum, word| sum + word.count_ones() as usize)))
        })?;
        let mut seconds_before = vec![0];
        for (chunk, ones) in ones.into_iter().enumerate() {
            seconds_before.push(seconds_before[chunk] + ones);
        }
        Ok(Self { rows, bits, seconds_before })
    }

    /// From the second input's `seconds` merged rows. `rows_from(n)` lists them in order, but for the first n.
    pub fn from_second_rows<I: Iterator<Item = usize>>(
        seconds: usize,
        rows_from: impl Fn(usize) -> I + Sync,
        rows: usize,
        job: &Job,
    ) -> Result<Self> {
        let before =
            |chunk: usize| partition_point(0..seconds, |nth| rows_from(nth).next() < Some(chunk * CHUNK));
        let seconds_before: Vec<usize> = (0..=rows.div_ceil(CHUNK)).map(before).collect();
        let mut bits = Buffer::<u64>::zeroed(rows.div_ceil(64))?;
        job.map(bits.chunks_mut(CHUNK_WORDS).zip(seconds_before.windows(2)), |(words, bounds)| {
            with_cpu!(|_| {
                // Keeping the word in a register spares each row the wait for the store before.
                let (mut last, mut word, words) = (0, 0, &mut *words);
                for row in rows_from(bounds[0]).take(bounds[1] - bounds[0]) {
                    word = std::hint::select_unpredictable(row / 64 == last, word, 0) | 1 << (row % 64);
                    last = row / 64;
                    words[last % CHUNK_WORDS] = word;
                }
            });
            Ok(())
        })?;
        Ok(Self { rows, bits, seconds_before })
    }

    /// The number of merged rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// How many rows come from the second input.
    pub fn seconds(&self) -> usize {
        self.seconds_before[self.seconds_before.len() - 1]
    }

    /// The bits, 64 rows a word.
    pub fn words(&self) -> &[u64] {
        &self.bits[..self.rows.div_ceil(64)]
    }

    /// The same order with the inputs' roles exchanged.
    pub fn swapped(mut self, job: &Job) -> Result<Self> {
        for (word, first_row) in self.bits.iter_mut().zip((0..self.rows).step_by(64)) {
            *word = !*word & low_bits((self.rows - first_row).min(64) as u32);
        }
        Self::new(self.bits, self.rows, job)
    }

    /// A function from rows of one input, which must be asked for in order, to their merged rows.
    pub fn merged_row(&self, of_second: bool) -> impl FnMut(usize) -> usize {
        let (flip, mut word, mut before) = (if of_second { 0 } else { u64::MAX }, 0, 0);
        move |row| loop {
            let own = self.bits[word] ^ flip;
            if row < before + own.count_ones() as usize {
                return 64 * word + Portable.select(own, (row - before) as u32) as usize;
            }
            (word, before) = (word + 1, before + own.count_ones() as usize);
        }
    }

    /// The words of one chunk.
    fn chunk(&self, chunk: usize) -> &[u64] {
        let rest = &self.words()[chunk * CHUNK_WORDS..];
        &rest[..rest.len().min(CHUNK_WORDS)]
    }

    /// How many rows of each input come before `chunk`.
    pub(super) fn taken_before(&self, chunk: usize) -> (usize, usize) {
        (chunk * CHUNK - self.seconds_before[chunk], self.seconds_before[chunk])
    }

    /// Calls `put(word, planes)` for each word of a chunk, given each input's 64 symbols from a row on.
    #[inline(always)]
    pub(super) fn weave<const PLANES: usize>(
        &self,
        chunk: usize,
        first: impl Fn(usize) -> [u64; PLANES],
        second: impl Fn(usize) -> [u64; PLANES],
        mut put: impl FnMut(usize, [u64; PLANES]),
    ) {
        let (in_first, in_second) = self.taken_before(chunk);
        with_cpu!(|cpu| weave(
            cpu,
            self.chunk(chunk),
            #[inline(always)]
            |taken| first(in_first + taken),
            #[inline(always)]
            |taken| second(in_second + taken),
            &mut put
        ));
    }

    /// Merges a bit for each row.
    pub fn merge_bits(&self, first: &BitVector, second: &BitVector, job: &Job) -> Result<BitVector> {
        let mut merged = Buffer::<u64>::zeroed(self.rows.div_ceil(64))?;
        job.map(merged.chunks_mut(CHUNK_WORDS).enumerate(), |(chunk, merged)| {
            let (in_first, in_second) = self.taken_before(chunk);
            let (first, second) =
                (BitReader::new(first.words(), in_first), BitReader::new(second.words(), in_second));
            bits::interleave(first, second, self.chunk(chunk), merged, job)
        })?;
        Ok(BitVector::from_words(merged.into(), self.rows))
    }

    /// The order of just the merged rows that are `kept`.
    pub fn among(&self, kept: &BitVector, job: &Job) -> Result<Self> {
        let mut bits = Buffer::<u64>::zeroed(kept.count_ones().div_ceil(64))?;
        with_cpu!(|cpu| {
            let mut sink = BitSink { words: &mut bits, written: 0 };
            for (&from_second, &kept) in self.words().iter().zip(kept.words()) {
                // Both are sparse in a build, so that few words have more than one such row.
                let both = from_second & kept;
                let bits = if cpu.deposits_at_once() || both & both.wrapping_sub(1) != 0 {
                    cpu.extract(from_second, kept)
                } else {
                    u64::from(both != 0).wrapping_shl((kept & both.wrapping_sub(1)).count_ones())
                };
                sink.push(bits, kept.count_ones() as usize);
            }
        });
        Self::new(bits, kept.count_ones(), job)
    }

    /// Merges a value for each row into `width` bits, adding `shift` to those of the second input.
    pub fn merge_values(
        &self,
        first: &PackedInts,
        second: &PackedInts,
        shift: u64,
        width: u32,
        job: &Job,
    ) -> Result<PackedInts> {
        let mut merged = Buffer::<u64>::zeroed(PackedInts::words_for(width, self.rows))?;
        let bits = width as usize;
        let used = &mut merged[..(self.rows * bits).div_ceil(64)];
        job.map(used.chunks_mut((CHUNK_WORDS * bits).max(1)).enumerate(), |(chunk, words)| {
            with_cpu!(|_| {
                let (mut in_first, mut in_second) = self.taken_before(chunk);
                let mut sink = BitSink { words, written: 0 };
                for &word in self.chunk(chunk) {
                    let (mut from_second, mut left) =
                        (word, (self.rows - in_first - in_second).min(64) as u32);
                    while left > 0 {
                        let firsts = from_second.trailing_zeros().min(left);
                        from_second = from_second.unbounded_shr(firsts);
                        let seconds = from_second.trailing_ones();
                        from_second = from_second.unbounded_shr(seconds);
                        sink.push_values(first, in_first, firsts as usize, 0, bits);
                        sink.push_values(second, in_second, seconds as usize, shift, bits);
                        in_first += firsts as usize;
                        in_second += seconds as usize;
                        left -= firsts + seconds;
                    }
                }
            });
            Ok(())
        })?;
        Ok(PackedInts::from_words(merged.into(), width, self.rows))
    }
}
