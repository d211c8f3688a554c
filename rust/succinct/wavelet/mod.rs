//! Sequences of symbols with access, rank and select.

mod planes;

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use super::{BitVector, bits_for};
use crate::base::Array;
use crate::base::cpu::Cpu;
use crate::io::container::{Container, Store, Writer};
use crate::{Job, Result, with_cpu};

pub use planes::Symbol;

/// Up to this many symbols, a table says where each one's run lies below the last level.
const TABULATED_SYMBOLS: usize = 1 << 12;

/// A sequence of symbols below `alphabet_size` that counts (rank) and finds (select) each of them.
///
/// - **Paper:** Claude, Navarro and Ordóñez, *The wavelet matrix* (2015).
/// - **Layout:** one bit vector a bit of the symbols, highest first. Between levels, the symbols move
///   stably so that those with a zero come first. Below the last level each symbol is one run.
/// - **Overhead:** the bit vectors' 4%, and two words a symbol for alphabets of up to 4,096.
/// - **Cache misses:** a bit vector's, once a level.
///
/// ```
/// use sutura::{Job, succinct::WaveletMatrix};
/// let text = WaveletMatrix::from_symbols(b"abracadabra", 256, &Job::new(1))?;
/// let a = usize::from(b'a');
/// assert_eq!((text.get(3), text.rank(a, 6), text.get_rank(7)), (a, 3, (a, 3)));
/// assert_eq!(sutura::with_cpu!(|cpu| text.select(cpu, a, 4)), Some(10));
/// # Ok::<(), sutura::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WaveletMatrix {
    levels: Arc<[BitVector]>,
    len: usize,
    alphabet_size: usize,
    /// Where each symbol's run starts and ends. Empty for a large alphabet.
    runs: Array<[usize; 2]>,
}

fn levels_for(alphabet_size: usize) -> usize {
    bits_for(alphabet_size.saturating_sub(1) as u64) as usize
}

/// Where position `i` of `level` leads in the next one, for a symbol whose bit here is `bit`.
#[inline(always)]
pub(super) fn follow(level: &BitVector, bit: bool, i: usize) -> usize {
    let ones = level.rank1(i);
    select_unpredictable(bit, level.count_zeros() + ones, i - ones)
}

impl WaveletMatrix {
    fn from_levels(levels: Vec<BitVector>, len: usize, alphabet_size: usize) -> Self {
        let mut matrix = Self { levels: levels.into(), len, alphabet_size, runs: Array::default() };
        if alphabet_size <= TABULATED_SYMBOLS {
            matrix.runs = (0..alphabet_size).map(|symbol| matrix.find_run(symbol)).collect::<Vec<_>>().into();
        }
        matrix
    }

    /// The number of symbols in the sequence.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the sequence is empty.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number that every symbol is below.
    #[inline(always)]
    pub fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    /// The bytes that the levels and their directories take.
    pub fn bytes(&self) -> usize {
        self.levels.iter().map(BitVector::bytes).sum::<usize>() + size_of_val(&*self.runs)
    }

    /// Symbol `i`.
    #[inline(always)]
    pub fn get(&self, i: usize) -> usize {
        self.trace(i).0
    }

    /// Symbol `i`, and how often it occurs before `i`.
    #[inline(always)]
    pub fn get_rank(&self, i: usize) -> (usize, usize) {
        let (symbol, end) = self.trace(i);
        (symbol, end - self.run(symbol).start)
    }

    /// How often `symbol` occurs before `i`, for `i` up to and including the length.
    #[inline(always)]
    pub fn rank(&self, symbol: usize, i: usize) -> usize {
        assert!(symbol < self.alphabet_size && i <= self.len, "symbol or position out of range");
        self.descend(symbol, [i])[0] - self.run(symbol).start
    }

    /// [`rank`](Self::rank) at two positions, whose cache misses overlap.
    #[inline(always)]
    pub fn rank_pair(&self, symbol: usize, i: usize, j: usize) -> (usize, usize) {
        assert!(symbol < self.alphabet_size && i.max(j) <= self.len, "symbol or position out of range");
        let ([i, j], start) = (self.descend(symbol, [i, j]), self.run(symbol).start);
        (i - start, j - start)
    }

    /// The position of the `symbol` that has `k` of them before it, if there are that many.
    #[inline(always)]
    pub fn select(&self, cpu: impl Cpu, symbol: usize, k: usize) -> Option<usize> {
        let mut i = self.run(symbol).nth(k)?;
        for level in self.levels.iter().rev() {
            i = climb(cpu, level, i);
        }
        Some(i)
    }

    /// Starts loading the first level at `i`, which may be out of range. The next ones depend on it.
    #[inline(always)]
    pub fn prefetch(&self, i: usize) {
        self.prefetch_level(0, i);
    }

    #[inline(always)]
    pub(super) fn prefetch_level(&self, depth: usize, i: usize) {
        if let Some(level) = self.levels.get(depth) {
            level.prefetch(i);
        }
    }

    /// The bit vectors, highest bit of the symbols first. Position `i` of one leads to `rank0(i)` of the
    /// next for a zero, and to `count_zeros() + rank1(i)` for a one.
    #[inline(always)]
    pub(crate) fn levels(&self) -> &[BitVector] {
        &self.levels
    }

    /// Symbol `i`, and where it lies below the last level.
    #[inline(always)]
    fn trace(&self, mut i: usize) -> (usize, usize) {
        assert!(i < self.len, "position out of range");
        let mut symbol = 0;
        for level in self.levels.iter() {
            let bit = level.get(i);
            symbol = symbol << 1 | usize::from(bit);
            i = follow(level, bit, i);
        }
        (symbol, i)
    }

    /// Where `positions` lead below the last level, along the bits of `symbol`.
    #[inline(always)]
    fn descend<const N: usize>(&self, symbol: usize, mut positions: [usize; N]) -> [usize; N] {
        for (level, shift) in self.levels.iter().zip((0..self.levels.len()).rev()) {
            for i in &mut positions {
                *i = follow(level, symbol >> shift & 1 == 1, *i);
            }
        }
        positions
    }

    /// Where the occurrences of `symbol` lie below the last level. Its length is their number.
    #[inline(always)]
    pub(super) fn run(&self, symbol: usize) -> Range<usize> {
        let [start, end] = self.runs.get(symbol).copied().unwrap_or_else(|| self.find_run(symbol));
        start..end
    }

    #[inline(never)]
    fn find_run(&self, symbol: usize) -> [usize; 2] {
        assert!(symbol < self.alphabet_size, "symbol out of range");
        with_cpu!(|_| self.descend(symbol, [0, self.len]))
    }

    /// Whether every symbol that the levels spell is below the alphabet size.
    fn fits_alphabet(&self) -> bool {
        let Some(largest) = self.alphabet_size.checked_sub(1) else { return self.is_empty() };
        // A larger symbol shares a prefix with the largest, and then has a one where that has a zero.
        let (mut start, mut end) = (0, self.len);
        self.levels.iter().zip((0..self.levels.len()).rev()).all(|(level, shift)| {
            let bit = largest >> shift & 1 == 1;
            let fits = bit || level.rank1(start) == level.rank1(end);
            (start, end) = (follow(level, bit, start), follow(level, bit, end));
            fits
        })
    }
}

/// The position of `level` that leads to position `i` of the next one.
#[inline(always)]
pub(super) fn climb(cpu: impl Cpu, level: &BitVector, i: usize) -> usize {
    match i.checked_sub(level.count_zeros()) {
        Some(k) => level.select1(cpu, k),
        None => level.select0(cpu, i),
    }
}

impl Store for WaveletMatrix {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.numbers(&format!("{name}.shape"), &[self.len, self.alphabet_size])?;
        let mut levels = self.levels.iter().enumerate();
        levels.try_for_each(|(depth, level)| writer.array(&format!("{name}.level{depth}"), level.words()))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let [len, alphabet_size] = container.numbers(&format!("{name}.shape"), job)?;
        let levels = job.map(0..levels_for(alphabet_size), |depth| {
            BitVector::load_words(container, &format!("{name}.level{depth}"), len, job)
        })?;
        let matrix = Self::from_levels(levels, len, alphabet_size);
        container.ensure(matrix.fits_alphabet(), name)?;
        Ok(matrix)
    }
}
