//! A checked text, and its substrings packed into integers that compare as they do.

use super::{STEP, Symbol};
use crate::{Error, Job, Result};

/// The most bits of a packed prefix that are read.
pub(super) const PACKED_BITS: u32 = 56;

/// A string or a collection of strings, whose symbols are known to lie in its alphabet.
#[derive(Clone, Copy)]
pub struct Text<'a, S> {
    pub(super) symbols: &'a [S],
    /// One more than the largest symbol.
    pub(super) alphabet_size: usize,
    pub(super) is_collection: bool,
    /// Bits a symbol once it is packed.
    pub(super) width: u32,
    /// Bytes are packed as their ranks among those that occur, so DNA takes 2 or 3 bits in any spelling.
    byte_ranks: [u8; 256],
    /// Whether they are bytes and their own ranks, so that eight can be packed at once.
    pub(super) packs_quickly: bool,
    /// In a packed word of a collection, the highest bit of each symbol, and its other bits.
    high_bits: u64,
    low_bits: u64,
}

impl<'a, S: Symbol> Text<'a, S> {
    /// One string of symbols below `alphabet_size`. A suffix sorts before the longer ones that it begins.
    pub fn single(symbols: &'a [S], alphabet_size: usize, job: &Job) -> Result<Self> {
        Self::checked(symbols, alphabet_size, false, job)
    }

    /// Strings that each end in 0. Every 0 is an end marker of its own, and they are ordered by position.
    pub fn collection(symbols: &'a [S], alphabet_size: usize, job: &Job) -> Result<Self> {
        if symbols.last().is_some_and(|last| last.index() != 0) {
            return Err(Error::Argument("a collection must end in an end marker, 0".into()));
        }
        Self::checked(symbols, alphabet_size, true, job)
    }

    /// The symbols, end markers included.
    pub fn symbols(&self) -> &'a [S] {
        self.symbols
    }

    /// One more than the largest symbol.
    pub fn alphabet_size(&self) -> usize {
        self.alphabet_size
    }

    fn checked(symbols: &'a [S], limit: usize, is_collection: bool, job: &Job) -> Result<Self> {
        let (mut size, mut byte_ranks, mut distinct) = (0, [0; 256], 0);
        if size_of::<S>() == 1 {
            let occurs = bytes_that_occur(bytemuck::cast_slice(symbols), job)?;
            for byte in (0..256).filter(|&byte| occurs[byte]) {
                (byte_ranks[byte], distinct, size) = (distinct as u8, distinct + 1, byte + 1);
            }
        } else {
            for chunk in symbols.chunks(STEP) {
                job.check()?;
                size = size.max(chunk.iter().copied().fold(S::zeroed(), S::max).index().saturating_add(1));
            }
            distinct = size;
        }
        if size > limit {
            let largest = size - 1;
            return Err(Error::Argument(format!(
                "symbol {largest} is outside the alphabet of {limit} symbols"
            )));
        }
        let mut text =
            Self { alphabet_size: size, is_collection, byte_ranks, ..Self::reduced(symbols, distinct) };
        text.packs_quickly = size_of::<S>() == 1 && distinct == size;
        for field in (1..=64 / text.width).filter(|_| is_collection) {
            let lowest = 1 << (64 - field * text.width);
            text.high_bits |= lowest << (text.width - 1);
            text.low_bits |= (lowest << (text.width - 1)) - lowest;
        }
        Ok(text)
    }

    /// A single string of symbols wider than bytes, which the caller knows to be below `alphabet_size`.
    pub(super) fn reduced(symbols: &'a [S], alphabet_size: usize) -> Self {
        let width = (alphabet_size.max(2) - 1).ilog2() + 1;
        Self {
            symbols,
            alphabet_size,
            is_collection: false,
            width,
            byte_ranks: [0; 256],
            packs_quickly: false,
            high_bits: 0,
            low_bits: 0,
        }
    }

    /// The bits of a key that is stored beside a position.
    pub(super) fn key_bits(&self) -> u32 {
        self.width.max(32)
    }

    /// Puts `symbol` in front of a packed word, whose first symbol is in its top bits.
    #[inline(always)]
    pub(super) fn prepend(&self, symbol: S, packed: u64) -> u64 {
        let code = if size_of::<S>() == 1 { self.byte_ranks[symbol.index()].into() } else { symbol.into() };
        code << (64 - self.width) | packed >> self.width
    }

    /// Packs `count` or more symbols from `start` on, with zeros beyond the end of the text.
    #[inline(always)]
    pub(super) fn pack(&self, start: usize, count: usize) -> u64 {
        let len = self.symbols.len();
        if size_of::<S>() == 1
            && self.packs_quickly
            && let Some(bytes) = self.symbols.get(start..start + count.next_multiple_of(8))
        {
            let (eights, width) = (bytemuck::cast_slice::<S, u8>(bytes).as_chunks().0, self.width);
            return eights.iter().rfold(0, |packed: u64, &eight| {
                let mut joined = u64::from_be_bytes(eight);
                // Each step closes the gaps between neighbours, in fields of twice the width.
                for (half, low) in
                    [(8, 0x00ff_00ff_00ff_00ff), (16, 0x0000_ffff_0000_ffff), (32, 0xffff_ffff)]
                {
                    joined = joined & low | (joined & !low) >> (half - half / 8 * width);
                }
                joined << (64 - 8 * width) | packed.unbounded_shr(8 * width)
            });
        }
        let symbols = &self.symbols[start.min(len)..(start + count).min(len)];
        symbols.iter().rfold(0, |packed, &symbol| self.prepend(symbol, packed))
    }

    /// The first `bits` bits of a packed word, with zeros after an end marker.
    #[inline(always)]
    pub(super) fn key(&self, mut packed: u64, bits: u32) -> usize {
        let markers = !(((packed & self.low_bits) + self.low_bits) | packed) & self.high_bits;
        if markers >> (64 - bits) != 0 {
            packed &= !(u64::MAX >> markers.leading_zeros());
        }
        (packed >> (64 - bits)) as usize
    }
}

/// Which of the 256 values are among `bytes`.
pub fn bytes_that_occur(bytes: &[u8], job: &Job) -> Result<[bool; 256]> {
    let tables = job.map(bytes.chunks(16 * STEP), |chunk| {
        let mut occurs = [false; 256];
        chunk.iter().for_each(|&byte| occurs[usize::from(byte)] = true);
        Ok(occurs)
    })?;
    Ok(std::array::from_fn(|byte| tables.iter().any(|occurs| occurs[byte])))
}
