//! Strings that hold each k-mer once, with the k-mers' counts: what counting gives and a dictionary takes.

use std::ops::Range;

use super::Word;
use super::packer::{LETTERS, Packer};
use crate::base::Array;
use crate::io::lines::{Sink, send_if_many};
use crate::{Job, Result};

/// Weighted strings of bases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strings {
    /// The length of a k-mer.
    pub(crate) k: usize,
    /// Whether a k-mer stands for its reverse complement too.
    pub(crate) canonical: bool,
    /// All the strings without gaps: base `i` is at bit `2 * (i % 32)` of word `i / 32`, as in a [`Word`].
    /// Zeros follow the last base, and then two spare words.
    pub(crate) bases: Array<u64>,
    /// Where each string ends, in bases. Each is at least `k` long.
    pub(crate) ends: Vec<usize>,
    /// Runs of (count, number of k-mers) over the k-mers in order. None crosses the end of a string.
    pub(crate) weights: Vec<(u64, usize)>,
}

impl Strings {
    /// The number of strings.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no strings.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The number of bases.
    pub fn total_bases(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// The number of k-mers.
    pub fn kmers(&self) -> usize {
        self.total_bases() - self.len() * (self.k - 1)
    }

    /// Where string `index` lies in the bases.
    #[inline]
    pub fn range(&self, index: usize) -> Range<usize> {
        (if index == 0 { 0 } else { self.ends[index - 1] })..self.ends[index]
    }

    /// Each string's place in the bases, and its runs of weights.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Range<usize>, &[(u64, usize)])> {
        let mut rest = &self.weights[..];
        (0..self.len()).map(move |index| {
            let (range, mut runs) = (self.range(index), 0);
            let mut left = range.len() + 1 - self.k;
            while left > 0 {
                left -= rest[runs].1;
                runs += 1;
            }
            let own;
            (own, rest) = rest.split_at(runs);
            (range, own)
        })
    }

    /// Appends the letters of the bases in `range`.
    pub fn push_letters(&self, range: Range<usize>, letters: &mut Vec<u8>) {
        let (first, bytes) = (letters.len(), bytemuck::cast_slice::<u64, u8>(&self.bases));
        letters.extend(
            bytes[range.start / 4..range.end.div_ceil(4)].iter().flat_map(|&byte| LETTERS[usize::from(byte)]),
        );
        letters.drain(first..first + range.start % 4);
        letters.truncate(first + range.len());
    }

    /// Adds the letters in `range` to `text` as one line, and sends `text` on whenever it is long.
    pub(super) fn send_line(
        &self,
        range: Range<usize>,
        text: &mut Vec<u8>,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        const STEP: usize = if cfg!(test) { 50 } else { 1 << 20 };
        for start in range.clone().step_by(STEP) {
            job.check()?;
            self.push_letters(start..range.end.min(start + STEP), text);
            send_if_many(text, sink)?;
        }
        text.push(b'\n');
        Ok(())
    }
}

/// Makes [`Strings`], a whole string at a time or in parts.
///
/// ```
/// let mut builder = sutura::kmer::StringsBuilder::new(3, true);
/// builder.push_letters(b"ACGGT", &[(1, 2), (7, 1)]);
/// assert_eq!(builder.finish().kmers(), 3);
/// ```
#[derive(Clone, Debug)]
pub struct StringsBuilder {
    k: usize,
    canonical: bool,
    packer: Packer,
    ends: Vec<usize>,
    weights: Vec<(u64, usize)>,
    /// How many runs belong to finished strings.
    closed_runs: usize,
}

impl StringsBuilder {
    /// No strings yet.
    pub fn new(k: usize, canonical: bool) -> Self {
        Self::with_capacity(k, canonical, 0, 0, 0)
    }

    /// No strings yet, but room for that many bases, strings and runs.
    pub(crate) fn with_capacity(
        k: usize,
        canonical: bool,
        bases: usize,
        strings: usize,
        runs: usize,
    ) -> Self {
        let (packer, ends) = (Packer::with_capacity(bases / 32 + 3), Vec::with_capacity(strings));
        Self { k, canonical, packer, ends, weights: Vec::with_capacity(runs), closed_runs: 0 }
    }

    /// Adds a string of at least `k` letters, all of them bases.
    pub fn push_letters(&mut self, letters: &[u8], weights: &[(u64, usize)]) {
        for part in letters.chunks(32) {
            self.extend_word(u64::from_letters(part).expect("only bases"), part.len());
        }
        self.extend_weights(weights, false);
        self.end_string();
    }

    /// Adds the bases in `range` of `from` as a string. `flipped` takes their reverse complement, and
    /// reverses the `weights`, which are given in the order of `from`.
    pub fn push(&mut self, from: &Strings, range: Range<usize>, weights: &[(u64, usize)], flipped: bool) {
        self.extend_bases(&from.bases, range, flipped);
        self.extend_weights(weights, flipped);
        self.end_string();
    }

    /// Lengthens the open string by `count` bases, from 1 to 32, which are all that `word` holds.
    #[inline]
    pub(crate) fn extend_word(&mut self, word: u64, count: usize) {
        self.packer.push(word, count);
    }

    /// Lengthens the open string by `range` of packed `bases`, or by its reverse complement.
    #[inline]
    pub(crate) fn extend_bases(&mut self, bases: &[u64], range: Range<usize>, flipped: bool) {
        self.packer.extend(bases, range, flipped);
    }

    /// Gives the next `kmers` k-mers of the open string a count.
    #[inline]
    pub(crate) fn extend_weight(&mut self, count: u64, kmers: usize) {
        match self.weights[self.closed_runs..].last_mut() {
            Some(last) if last.0 == count => last.1 += kmers,
            _ => self.weights.push((count, kmers)),
        }
    }

    fn extend_weights(&mut self, weights: &[(u64, usize)], flipped: bool) {
        for at in 0..weights.len() {
            let (count, kmers) = weights[if flipped { weights.len() - 1 - at } else { at }];
            self.extend_weight(count, kmers);
        }
    }

    /// Ends the open string, each of whose k-mers must have a count.
    #[inline]
    pub(crate) fn end_string(&mut self) {
        debug_assert_eq!(
            self.weights[self.closed_runs..].iter().map(|run| run.1).sum::<usize>() + self.k - 1,
            self.packer.len() - self.ends.last().unwrap_or(&0)
        );
        self.ends.push(self.packer.len());
        self.closed_runs = self.weights.len();
    }

    /// The strings.
    pub fn finish(mut self) -> Strings {
        self.packer.align();
        self.packer.words.extend([0, 0]);
        let Self { k, canonical, packer, ends, weights, .. } = self;
        Strings { k, canonical, bases: packer.words.into(), ends, weights }
    }
}
