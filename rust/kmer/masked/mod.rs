//! Masked superstrings: a k-mer set as one string, a bit for each window, and a rule that reads the bits.
//!
//! Paper: Sladký, Veselý and Břinda, *Towards efficient k-mer set operations via function-assigned masked
//! superstrings* (2025). In *cased* letters, a window that is on starts with a capital.
//!
//! ```
//! use sutura::kmer::masked::{Function, Masked};
//!
//! let job = sutura::Job::new(1);
//! let masked = Masked::from_cased(b"AcGGgg", 3, false, Function::Xor, &job)?;
//! assert_eq!(masked.recast(Function::AllOrNothing, &job)?.cased(0..6), b"Acgggg");
//! # Ok::<(), sutura::Error>(())
//! ```

pub(crate) mod fasta;
mod function;
mod greedy;
mod recast;

use std::ops::Range;

pub use function::Function;

use super::packer::Packer;
use super::{Strings, StringsBuilder, Word, base_code, check_k};
use crate::base::Array;
use crate::base::cpu::low_bits;
use crate::succinct::bits::BitReader;
use crate::{Error, Job, Result};

/// A superstring whose mask is valid for its function, and off at its last k - 1 places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Masked {
    k: usize,
    canonical: bool,
    function: Function,
    len: usize,
    /// As in [`Strings`].
    bases: Array<u64>,
    mask: Array<u64>,
}

/// A superstring and a mask that grow.
#[derive(Default)]
pub(super) struct Builder {
    packer: Packer,
    mask: Vec<u64>,
}

impl Builder {
    /// Sets `bits` from the place `at` on.
    fn turn_on(&mut self, at: usize, bits: u64) {
        self.mask.resize(self.mask.len().max(at / 64 + 2), 0);
        self.mask[at / 64] |= bits << (at % 64);
        self.mask[at / 64 + 1] |= bits >> 1 >> (63 - at % 64);
    }

    pub fn extend_cased(&mut self, cased: &[u8]) -> Result<()> {
        for letters in cased.chunks(32) {
            let at = self.packer.len();
            let Some(word) = u64::from_letters(letters) else {
                let offset = letters.iter().position(|&letter| base_code(letter) > 3).unwrap_or(0);
                return Err(Error::Argument(format!(
                    "a masked superstring holds only A, C, G and T, but letter {} is '{}'",
                    at + offset + 1,
                    letters[offset].escape_ascii()
                )));
            };
            self.turn_on(
                at,
                letters.iter().rev().fold(0, |bits, letter| bits << 1 | u64::from(letter & 0x20 == 0)),
            );
            self.packer.push(word, letters.len());
        }
        Ok(())
    }

    /// The place after the last that is on.
    fn end_of_mask(&self) -> Option<usize> {
        let word = self.mask.iter().rposition(|&bits| bits != 0)?;
        Some(64 * word + 64 - self.mask[word].leading_zeros() as usize)
    }

    /// The longest k that the end of the mask allows, which is how other programs tell k.
    fn implied_k(&self) -> Option<usize> {
        Some(self.packer.len() + 1 - self.end_of_mask()?)
    }

    fn check_end(&self, k: usize) -> Result<()> {
        self.implied_k().filter(|&implied| implied < k).map_or(Ok(()), |implied| {
            Err(Error::Argument(format!(
                "with k = {k} a masked superstring ends in {} small letters, but this one in {}; it is cut \
                 short, or its k is less",
                k - 1,
                implied - 1
            )))
        })
    }

    /// Drops what follows the last window that is on.
    pub fn trimmed(mut self, k: usize) -> Self {
        let (len, mut packer) = (self.end_of_mask().map_or(0, |end| end + k - 1), Packer::default());
        self.packer.align();
        self.packer.words.push(0);
        packer.extend(&self.packer.words, 0..len, false);
        Self { packer, ..self }
    }

    /// Trusts the mask.
    pub fn finish(mut self, k: usize, canonical: bool, function: Function) -> Masked {
        let len = self.packer.len();
        self.packer.align();
        self.packer.words.extend([0, 0]);
        self.mask.resize(len.div_ceil(64), 0);
        Masked { k, canonical, function, len, bases: self.packer.words.into(), mask: self.mask.into() }
    }

    fn finish_checked(self, k: usize, canonical: bool, function: Function, job: &Job) -> Result<Masked> {
        check_k(k)?;
        self.check_end(k)?;
        let masked = self.finish(k, canonical, function);
        masked.check_mask(job).map(|()| masked)
    }
}

impl Masked {
    /// Takes cased letters. With `canonical`, a k-mer's occurrences include those of its reverse complement.
    pub fn from_cased(
        cased: &[u8],
        k: usize,
        canonical: bool,
        function: Function,
        job: &Job,
    ) -> Result<Self> {
        let mut builder = Builder::default();
        builder.extend_cased(cased)?;
        builder.finish_checked(k, canonical, function, job)
    }

    /// This superstring and its mask followed by the `others`, all read by `function`.
    pub fn concat(&self, others: &[&Self], function: Function, job: &Job) -> Result<Self> {
        let mut builder = Builder::default();
        for part in std::iter::once(self).chain(others.iter().copied()) {
            check_alike(("the first", self.k, self.canonical), ("another", part.k, part.canonical))?;
            job.check()?;
            let start = builder.packer.len();
            part.mask.iter().enumerate().for_each(|(word, &bits)| builder.turn_on(start + 64 * word, bits));
            builder.packer.extend(&part.bases, 0..part.len, false);
        }
        builder.finish_checked(self.k, self.canonical, function, job)
    }

    /// The length of a k-mer.
    pub fn k(&self) -> usize {
        self.k
    }

    /// Whether a k-mer stands for its reverse complement too.
    pub fn canonical(&self) -> bool {
        self.canonical
    }

    /// How the mask is read.
    pub fn function(&self) -> Function {
        self.function
    }

    /// The number of letters.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no letters.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The code of the base `at`.
    #[inline(always)]
    pub fn base(&self, at: usize) -> u8 {
        (self.bases[at / 32] >> (2 * (at % 32)) & 3) as u8
    }

    /// Whether the window `at` is on.
    #[inline(always)]
    pub fn is_on(&self, at: usize) -> bool {
        self.mask[at / 64] >> (at % 64) & 1 == 1
    }

    /// The cased letters in `range`.
    pub fn cased(&self, range: Range<usize>) -> Vec<u8> {
        range.map(|at| b"acgt"[usize::from(self.base(at))] - 0x20 * u8::from(self.is_on(at))).collect()
    }

    /// The first place from `at` on whose bit is `bit`, or the length.
    fn next_with(&self, bit: bool, mut at: usize) -> usize {
        while at < self.len {
            let wanted = BitReader::new(&self.mask, at).advance(64) ^ if bit { 0 } else { u64::MAX };
            at += wanted.trailing_zeros() as usize;
            if wanted != 0 {
                break;
            }
        }
        at.min(self.len)
    }

    /// Strings that hold each k-mer of the set once, with a count of 1.
    pub fn to_strings(&self, job: &Job) -> Result<Strings> {
        self.recast(Function::OneOrNothing, job)?.stretches(job)
    }

    /// A string for each run of windows that are on.
    fn stretches(&self, job: &Job) -> Result<Strings> {
        let (mut strings, mut start) = (StringsBuilder::new(self.k, self.canonical), self.next_with(true, 0));
        while start < self.len {
            job.check()?;
            let end = self.next_with(false, start);
            strings.extend_bases(&self.bases, start..end + self.k - 1, false);
            strings.extend_weight(1, end - start);
            strings.end_string();
            start = self.next_with(true, end);
        }
        Ok(strings.finish())
    }
}

/// The bits of `count` windows, or of the first 64 of them.
fn all_on(count: usize) -> u64 {
    low_bits(count.min(64) as u32)
}

/// Refuses two sets, each given as name, k and whether it is canonical, that cannot be combined.
pub(super) fn check_alike(first: (&str, usize, bool), second: (&str, usize, bool)) -> Result<()> {
    let describe = |(name, k, canonical): (&str, usize, bool)| {
        format!("{name} has {} k-mers with k = {k}", if canonical { "canonical" } else { "forward-only" })
    };
    if (first.1, first.2) == (second.1, second.2) {
        return Ok(());
    }
    let second = if second.0 == first.0 { ("another", second.1, second.2) } else { second };
    let (first, second) = (describe(first), describe(second));
    Err(Error::Argument(format!("{first}, but {second}; build both with the same k and strands")))
}
