//! DNA in three bit planes and a fourth of marks, and the places where it is cut.
//!
//! An *anchor* is a base other than A that follows at least h times A.

use crate::base::memory::Buffer;
use crate::bwt::build::Strings;
use crate::bwt::planes;
use crate::succinct::bits::{self, bytes_of};
use crate::suffix::STEP;
use crate::{Job, Result, with_cpu};

/// 64 symbols: bit `i` of plane `k` is bit `k` of symbol `i`.
pub type Word = [u64; 4];
/// The plane that tells whether the suffix after a symbol is sampled.
pub const MARKS: usize = 3;
/// What that adds to the symbol.
pub const MARK: usize = 1 << MARKS;

/// The text starts here, after end markers, so that its first record is like any other.
pub const ORIGIN: usize = 64;

/// The text, from [`ORIGIN`] on.
pub struct PackedDna {
    words: Buffer<Word>,
    len: usize,
}

impl PackedDna {
    pub fn new(text: &[u8], job: &Job) -> Result<Self> {
        let mut words = Buffer::zeroed(text.len().div_ceil(64) + 2)?;
        job.map(text.chunks(STEP).zip(words[1..].chunks_mut(STEP / 64)), |(text, words)| {
            text.chunks(64).zip(words).for_each(|(symbols, word)| *word = pack(symbols));
            Ok(())
        })?;
        Ok(Self { words, len: text.len() })
    }

    /// Marks the symbols before the sampled suffixes.
    pub fn mark(&mut self, strings: &impl Strings<u8>, job: &Job) -> Result<()> {
        let position = |place: usize| (place + 1).saturating_sub(ORIGIN).min(self.len);
        job.map(self.words.chunks_mut(STEP / 64).zip((0..).step_by(STEP)), |(words, first)| {
            strings.for_each_sample(position(first)..position(first + STEP), |position, _| {
                let place = ORIGIN + position - 1 - first;
                words[place / 64][MARKS] |= 1 << (place % 64);
            });
            Ok(())
        })
        .map(drop)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// The indexes of the words that hold text.
    pub fn text_words(&self) -> std::ops::Range<usize> {
        1..self.words.len() - 1
    }

    /// The end markers in a word of the text.
    #[inline(always)]
    pub fn markers(&self, word: usize) -> u64 {
        let beyond = (word * 64 + 64).saturating_sub(ORIGIN + self.len);
        markers(self.words[word]) & u64::MAX >> beyond
    }

    pub fn count_markers(&self) -> usize {
        self.text_words().map(|word| self.markers(word).count_ones() as usize).sum()
    }

    pub fn count_anchors(&self, run_length: u32, job: &Job) -> Result<usize> {
        let (words, end) = (self.words(), self.text_words().end);
        let counts = job.map(self.text_words().step_by(STEP / 64), |start| {
            let count = |word| anchors(words, word, run_length).count_ones() as usize;
            Ok(with_cpu!(|_| (start..end.min(start + STEP / 64)).map(count).sum::<usize>()))
        })?;
        Ok(counts.iter().sum())
    }

    /// The least h that leaves at most so many anchors, or else the largest that a word can look back.
    pub fn choose_run_length(&self, most_anchors: usize, job: &Job) -> Result<u32> {
        let mut run_length = 1;
        while run_length < 63 && self.count_anchors(run_length, job)? > most_anchors {
            run_length += 1;
        }
        Ok(run_length)
    }
}

/// Up to 64 symbols, and zeros after them.
#[inline(always)]
pub fn pack(symbols: &[u8]) -> Word {
    let mut word = [0; 4];
    for (group, symbols) in symbols.chunks(16).enumerate() {
        for (plane, bits) in word.iter_mut().zip(planes::pack_some(symbols)) {
            *plane |= u64::from(bits) << (16 * group);
        }
    }
    word
}

/// The same for symbols that may have a [`MARK`].
pub fn pack_marked(codes: &[u8]) -> Word {
    let mut word = pack(codes);
    let mut padded = [0; 64];
    padded[..codes.len()].copy_from_slice(codes);
    word[MARKS] = bits::plane_of(&padded, MARKS as u32);
    word
}

/// Adds `word` to the `len` symbols of `words`, which are zero from there on.
pub fn append(words: &mut [Word], len: usize, word: Word) {
    for (plane, bits) in word.into_iter().enumerate() {
        words[len / 64][plane] |= bits << (len % 64);
        words[len / 64 + 1][plane] = bits >> 1 >> (63 - len % 64);
    }
}

/// Fills `symbols` from position `start` on, without their marks.
pub fn unpack(words: &[Word], start: usize, symbols: &mut [u8]) {
    for (chunk, at) in symbols.chunks_mut(64).zip((start..).step_by(64)) {
        chunk.copy_from_slice(&bytes_of(window(words, at).into_iter().take(MARKS))[..chunk.len()]);
    }
}

/// The 64 symbols from `start` on. The word after that of `start` must exist.
#[inline(always)]
pub fn window(words: &[Word], start: usize) -> Word {
    let pair = &words[start / 64..start / 64 + 2];
    let join = |plane: usize| bits::window(pair[0][plane], pair[1][plane], start);
    [join(0), join(1), join(2), join(3)]
}

#[inline(always)]
pub fn symbol(words: &[Word], position: usize) -> u8 {
    let planes = &words[position / 64][..MARKS];
    planes.iter().rfold(0, |symbol, plane| symbol << 1 | (plane >> (position % 64) & 1) as u8)
}

#[inline(always)]
pub fn is_marked(words: &[Word], position: usize) -> bool {
    words[position / 64][MARKS] >> (position % 64) & 1 == 1
}

#[inline(always)]
pub fn markers([low, middle, high, _]: Word) -> u64 {
    !(low | middle | high)
}

#[inline(always)]
pub fn adenines([low, middle, high, _]: Word) -> u64 {
    low & !(middle | high)
}

/// The anchors in a word.
#[inline(always)]
pub fn anchors(words: &[Word], word: usize, run_length: u32) -> u64 {
    let [_, middle, high, _] = words[word];
    let (here, before) = (adenines(words[word]), adenines(words[word.saturating_sub(1)]));
    (1..run_length + 1).fold(middle | high, |found, back| found & (here << back | before >> (64 - back)))
}

/// The last position before `end` that is set in `bits(word)`. The padding must provide one.
#[inline(always)]
pub fn last_before(end: usize, bits: impl Fn(usize) -> u64) -> usize {
    let mut word = (end - 1) / 64;
    let mut found = bits(word) & u64::MAX >> (63 - (end - 1) % 64);
    while found == 0 {
        word -= 1;
        found = bits(word);
    }
    word * 64 + found.ilog2() as usize
}
