//! A k-mer in an integer: 2 bits a base, A=0 C=1 G=2 T=3, the first base in the lowest bits.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

use bytemuck::Pod;

use crate::{Error, Result};

/// The longest k-mer.
pub const MAX_K: usize = 63;

/// Refuses a k that is out of range.
pub fn check_k(k: usize) -> Result<()> {
    if (1..=MAX_K).contains(&k) {
        return Ok(());
    }
    Err(Error::Argument(format!("k must be from 1 to {MAX_K}, not {k}")))
}

/// The code of a letter in either case, with U as T. Anything else gives 4.
#[inline(always)]
pub fn base_code(letter: u8) -> u8 {
    const CODES: [u8; 256] = {
        let (mut codes, mut at) = ([4; 256], 0);
        while at < 5 {
            let (letter, code) = (b"ACGTU"[at] as usize, [0, 1, 2, 3, 3][at]);
            (codes[letter], codes[letter | 0x20]) = (code, code);
            at += 1;
        }
        codes
    };
    CODES[usize::from(letter)]
}

/// `u64` for k up to 32, and `u128` beyond. The bits above the k-mer are zero.
pub trait Word:
    Pod
    + Ord
    + Hash
    + Debug
    + Default
    + Send
    + Sync
    + From<u64>
    + Into<u128>
    + Not<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// How many bases fit.
    const BASES: usize;

    /// The reverse complement of all [`BASES`](Self::BASES) bases.
    fn flip(self) -> Self;

    /// The `k` bases from base `at` on. `bases` must go on for two words after the one that holds `at`.
    fn read(bases: &[u64], at: usize, k: usize) -> Self;

    /// The first 32 bases.
    #[inline(always)]
    fn low(self) -> u64 {
        self.into() as u64
    }

    /// The bits of `k` bases, for a `k` of 1 or more.
    #[inline(always)]
    fn mask(k: usize) -> Self {
        !Self::default() >> (2 * (Self::BASES - k))
    }

    /// The other strand.
    #[inline(always)]
    fn reverse_complement(self, k: usize) -> Self {
        self.flip() >> (2 * (Self::BASES - k))
    }

    /// The alphabetically smaller strand. That is the smaller number too, since the high bits of each
    /// strand are the complement of the other's first bases.
    #[inline(always)]
    fn canonical(self, k: usize) -> Self {
        self.min(self.reverse_complement(k))
    }

    /// The k-mer of these letters, unless one is no base or they are too many.
    #[inline]
    fn from_letters(letters: &[u8]) -> Option<Self> {
        let (mut word, mut seen) = (Self::default(), 0);
        for &letter in letters.iter().rev() {
            let code = base_code(letter);
            (word, seen) = (word << 2 | Self::from(code.into()), seen | code);
        }
        (seen < 4 && letters.len() <= Self::BASES).then_some(word)
    }
}

#[inline(always)]
fn funnel(low: u64, high: u64, at: usize) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) >> (2 * (at % 32))) as u64
}

impl Word for u64 {
    const BASES: usize = 32;

    #[inline(always)]
    fn flip(self) -> Self {
        const NIBBLES: u64 = u64::MAX / 17;
        const PAIRS: u64 = u64::MAX / 5;
        let bytes = (!self).swap_bytes();
        let nibbles = (bytes >> 4 & NIBBLES) | (bytes & NIBBLES) << 4;
        (nibbles >> 2 & PAIRS) | (nibbles & PAIRS) << 2
    }

    #[inline(always)]
    fn read(bases: &[u64], at: usize, k: usize) -> Self {
        let words = &bases[at / 32..at / 32 + 2];
        funnel(words[0], words[1], at) & Self::mask(k)
    }
}

impl Word for u128 {
    const BASES: usize = 64;

    #[inline(always)]
    fn flip(self) -> Self {
        Self::from((self as u64).flip()) << 64 | Self::from(((self >> 64) as u64).flip())
    }

    #[inline(always)]
    fn read(bases: &[u64], at: usize, k: usize) -> Self {
        let words = &bases[at / 32..at / 32 + 3];
        let (low, high) = (funnel(words[0], words[1], at), funnel(words[1], words[2], at));
        (Self::from(high) << 64 | Self::from(low)) & Self::mask(k)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<W: Word>(letters: &[u8]) {
        let spell = |word: W| {
            (0..letters.len()).map(|at| b"ACGT"[(word >> (2 * at)).low() as usize & 3]).collect::<Vec<_>>()
        };
        let other: Vec<u8> = letters.iter().rev().map(|&base| b"TGCA"[base_code(base) as usize]).collect();
        let word = W::from_letters(&letters.to_ascii_lowercase()).unwrap();
        assert_eq!(spell(word), letters);
        assert_eq!(spell(word.reverse_complement(letters.len())), other);
        assert_eq!(spell(word.canonical(letters.len())), letters.min(&other[..]));
    }

    #[test]
    fn words_behave_as_their_letters() {
        let mut rng = fastrand::Rng::with_seed(1);
        for k in (1..=MAX_K).cycle().take(2000) {
            let letters: Vec<u8> = (0..k).map(|_| b"ACGT"[rng.usize(..4)]).collect();
            check::<u128>(&letters);
            check::<u64>(&letters[..k.min(32)]);
        }
        assert_eq!((u64::from_letters(b"ANA"), u64::from_letters(&[b'A'; 33])), (None, None));
    }
}
