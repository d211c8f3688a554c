//! Streams over plain bits, where bit `i` is `words[i / 64] >> (i % 64) & 1`.

use crate::base::Array;
use crate::base::cpu::{Cpu, low_bits};
use crate::{Job, Result, with_cpu};

/// Words handled between two checks for cancellation.
const WORDS_A_CHECK: usize = 1 << 16;

/// The number of ones among the first `len` bits.
pub fn count_ones(words: &[u64], len: usize) -> usize {
    let partial = words.get(len / 64).map_or(0, |word| word & low_bits(len as u32 % 64));
    let whole: usize = with_cpu!(|_| {
        let mut ones = 0;
        for word in &words[..len / 64] {
            ones += word.count_ones() as usize;
        }
        ones
    });
    whole + partial.count_ones() as usize
}

/// The ones in `word`. Compilers would join a few such counts into vector code, whose latency is longer.
#[inline(always)]
pub(super) fn scalar_ones(word: u64) -> u32 {
    let ones = u64::from(word.count_ones());
    #[cfg(target_arch = "x86_64")]
    let ones = {
        let mut opaque = ones;
        // SAFETY: there is no instruction.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) opaque, options(pure, nomem, nostack, preserves_flags))
        };
        opaque
    };
    ones as u32
}

/// Bit `i`.
#[inline(always)]
pub fn get(words: &[u64], i: usize) -> bool {
    words[i / 64] >> (i % 64) & 1 == 1
}

/// Makes bit `i` a one.
#[inline(always)]
pub fn set(words: &mut [u64], i: usize) {
    words[i / 64] |= 1 << (i % 64);
}

/// The first one from position `i` on, which must exist.
#[inline(always)]
pub fn next_one(words: &[u64], i: usize) -> usize {
    let (mut index, mut word) = (i / 64, words[i / 64] & u64::MAX << (i % 64));
    while word == 0 {
        index += 1;
        word = words[index];
    }
    64 * index + word.trailing_zeros() as usize
}

/// The positions of the ones, in order.
#[inline(always)]
pub fn ones(words: &[u64]) -> Ones<'_> {
    Ones { words, next_word: 0, unseen: 0 }
}

/// The iterator of [`ones`].
#[derive(Clone, Debug)]
pub struct Ones<'a> {
    words: &'a [u64],
    next_word: usize,
    unseen: u64,
}

impl Iterator for Ones<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.unseen == 0 {
            self.unseen = *self.words.get(self.next_word)?;
            self.next_word += 1;
        }
        let bit = self.unseen.trailing_zeros() as usize;
        self.unseen &= self.unseen - 1;
        Some((self.next_word - 1) * 64 + bit)
    }
}

/// Bit `bit` of each of the bytes.
#[inline(always)]
pub fn plane_of(bytes: &[u8; 64], bit: u32) -> u64 {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let mut plane = 0;
    for (index, eight) in bytes.as_chunks().0.iter().enumerate() {
        let spread = u64::from_le_bytes(*eight) >> bit & EACH_BYTE;
        // The product moves the low bit of each byte into the top byte.
        plane |= spread.wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * index);
    }
    plane
}

/// Each byte's bits, spread over the low bits of eight bytes.
static SPREAD: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = table[byte / 2] << 8 | byte as u64 & 1;
        byte += 1;
    }
    table
};

/// The inverse of [`plane_of`]: the bytes that have up to eight given planes, lowest bit first.
#[inline(always)]
pub fn bytes_of(planes: impl Iterator<Item = u64>) -> [u8; 64] {
    let mut eights = [0_u64; 8];
    for (bit, plane) in planes.enumerate() {
        for (eight, bits) in eights.iter_mut().zip(plane.to_le_bytes()) {
            *eight |= SPREAD[usize::from(bits)] << bit;
        }
    }
    bytemuck::cast(eights)
}

/// Whether every bit from `len` on is zero.
pub(super) fn is_zero_from(words: &[u64], len: usize) -> bool {
    words[len / 64..]
        .split_first()
        .is_none_or(|(partial, rest)| partial >> (len % 64) == 0 && rest.iter().all(|&word| word == 0))
}

/// The first `count` words with zeros from bit `len` on. Copies them only if they hold anything else there.
pub(super) fn zero_padded(words: &Array<u64>, count: usize, len: usize) -> Array<u64> {
    assert!(words.len() >= count, "{len} bits need {count} words, not {}", words.len());
    if is_zero_from(&words[..count], len) {
        return words.slice(0..count);
    }
    let mut copy = words[..count].to_vec();
    copy[len / 64] &= low_bits(len as u32 % 64);
    copy[len / 64 + 1..].fill(0);
    copy.into()
}

/// The 64 bits from bit `at % 64` of `low` on, where `high` is the word after it.
#[inline(always)]
pub fn window(low: u64, high: u64, at: usize) -> u64 {
    // A product in place of the second shift keeps compilers from choosing SHRD, which is slow on AMD.
    (low >> (at % 64)) | high.wrapping_mul(2 << (63 - at % 64))
}

/// Reads bits in order. Past the last word it reads zeros.
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    words: &'a [u64],
    at: usize,
}

impl<'a> BitReader<'a> {
    /// Starts at bit `at`.
    #[inline(always)]
    pub fn new(words: &'a [u64], at: usize) -> Self {
        Self { words, at }
    }

    /// The 64 bits that follow the next `skipped`.
    #[inline(always)]
    pub fn peek(&self, skipped: usize) -> u64 {
        let (word, at) = (|index: usize| self.words.get(index).copied().unwrap_or(0), self.at + skipped);
        window(word(at / 64), word(at / 64 + 1), at)
    }

    /// The next 64 bits, of which only `count` are consumed.
    #[inline(always)]
    pub fn advance(&mut self, count: u32) -> u64 {
        let bits = self.peek(0);
        self.at += count as usize;
        bits
    }
}

/// Writes bits in order into words that are zero from the starting bit on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Appender {
    at: usize,
    /// What has been appended to the word that `at` lies in.
    pending: u64,
}

impl Appender {
    #[inline(always)]
    pub fn new(at: usize) -> Self {
        Self { at, pending: 0 }
    }

    /// Appends `count` bits, given with zeros above them. `words` needs a spare word at its end.
    #[inline(always)]
    pub fn push(&mut self, words: &mut [u64], bits: u64, count: u32) {
        let used = self.at as u32 % 64;
        let filled = self.pending | bits << used;
        words[self.at / 64] = filled;
        self.pending = std::hint::select_unpredictable(used + count >= 64, bits >> 1 >> (63 - used), filled);
        self.at += count as usize;
    }

    /// Adds the last bits to whatever follows them in their word.
    #[inline(always)]
    pub fn finish(self, words: &mut [u64]) {
        words[self.at / 64] |= self.pending;
    }
}

/// Stably moves the bits that lie under the `zeros` zeros of `by` before those under its ones.
///
/// `bits` has `len` bits and zero padding, and `out` gets the same, with a spare word after them.
pub(super) fn partition(
    bits: &[u64],
    by: &[u64],
    len: usize,
    zeros: usize,
    out: &mut [u64],
    job: &Job,
) -> Result<()> {
    let words = len.div_ceil(64);
    out[len / 64..].fill(0);
    out[zeros / 64] = 0;
    let (mut front, mut back) = (Appender::new(0), Appender::new(zeros));
    // The two halves meet inside one word, so the front is kept from overwriting the start of the back.
    let mut meeting = 0;
    for (bits, by) in bits[..words].chunks(WORDS_A_CHECK).zip(by.chunks(WORDS_A_CHECK)) {
        job.check()?;
        with_cpu!(|cpu| {
            out[zeros / 64] = meeting;
            for (&word, &mask) in bits.iter().zip(by) {
                back.push(out, cpu.extract(word, mask), mask.count_ones());
            }
            meeting = out[zeros / 64];
            for (&word, &mask) in bits.iter().zip(by) {
                let count = (mask.count_zeros() as usize).min(zeros - front.at);
                front.push(out, cpu.extract(word, !mask), count as u32);
            }
        });
    }
    out[zeros / 64] = meeting;
    front.finish(out);
    back.finish(out);
    Ok(())
}

/// Fills `out` with the next bit of `first` at each zero of `from_second`, and of `second` at each one.
pub fn interleave(
    mut first: BitReader<'_>,
    mut second: BitReader<'_>,
    from_second: &[u64],
    out: &mut [u64],
    job: &Job,
) -> Result<()> {
    for (out, masks) in out.chunks_mut(WORDS_A_CHECK).zip(from_second.chunks(WORDS_A_CHECK)) {
        job.check()?;
        let masks = &masks[..masks.len().min(out.len())];
        let seconds = with_cpu!(|cpu| super::weave(
            cpu,
            masks,
            #[inline(always)]
            |taken| [first.peek(taken)],
            #[inline(always)]
            |taken| [second.peek(taken)],
            |word, [bits]| out[word] = bits
        ));
        (first.at, second.at) = (first.at + 64 * masks.len() - seconds, second.at + seconds);
    }
    Ok(())
}
