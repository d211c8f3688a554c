//! Codes a column of integers, each in the light of those before it and of hints that the decoder has too.

use super::binary::{BitCoder, Decoder, Encoder};
use super::mixing::{MOST_CONTEXTS, Mixer, hash};
use crate::{Error, Job, Result};

const HISTORIES: usize = 4;
const MOST_HINTS: usize = (MOST_CONTEXTS - HISTORIES) / 2;
/// A magnitude has at most this many bits below its highest.
const WIDEST: u32 = 31;

/// Codes `values`, which lie strictly between -2^32 and 2^32. Each hint has a number for each value.
///
/// A column of zeros takes no bytes.
pub fn encode(values: &[i64], hints: &[&[i64]], job: &Job) -> Result<Vec<u8>> {
    if values.iter().any(|value| value.unsigned_abs() >> WIDEST > 1) {
        return Err(Error::Argument("a column takes numbers of at most 32 bits".into()));
    }
    if values.iter().all(|&value| value == 0) {
        return Ok(Vec::new());
    }
    let mut coder = Encoder::new(Vec::new());
    code(&mut coder, &mut values.to_vec(), hints, job)?;
    Ok(coder.finish())
}

/// The `count` values. Any bytes decode to something, so the caller checks what it relies on.
pub fn decode(bytes: &[u8], count: usize, hints: &[&[i64]], job: &Job) -> Result<Vec<i64>> {
    let mut values = vec![0; count];
    if !bytes.is_empty() {
        code(&mut Decoder::new(bytes), &mut values, hints, job)?;
    }
    Ok(values)
}

fn code(coder: &mut dyn BitCoder, values: &mut [i64], hints: &[&[i64]], job: &Job) -> Result<()> {
    if hints.len() > MOST_HINTS || hints.iter().any(|hint| hint.len() != values.len()) {
        return Err(Error::Argument(format!("a column takes up to {MOST_HINTS} hints of its own length")));
    }
    let used = HISTORIES + 2 * hints.len();
    let mut mixer = Mixer::new(8 * used * values.len(), used, 4);
    let (mut contexts, mut last) = ([0; MOST_CONTEXTS], [0u64; 4]);
    for (at, value) in values.iter_mut().enumerate() {
        if at % (1 << 14) == 0 {
            job.check()?;
        }
        contexts[0] = hash(0, 0);
        contexts[1] = hash(1, last[0]);
        contexts[2] = hash(hash(2, last[0]), last[1]);
        contexts[3] = last.into_iter().fold(3, hash);
        for (place, hint) in (HISTORIES..).step_by(2).zip(hints) {
            contexts[place] = hash(place as u64, hint[at] as u64);
            contexts[place + 1] = hash(contexts[place], last[0]);
        }
        *value = number(&mut mixer, coder, *value, &contexts[..used]);
        last = [*value as u64, last[0], last[1], last[2]];
    }
    Ok(())
}

/// Asks whether it is zero, whether it is negative, for its width in unary, and for its lower bits.
fn number(mixer: &mut Mixer, coder: &mut dyn BitCoder, value: i64, contexts: &[u64]) -> i64 {
    // A question is known by all the answers before it.
    let mut path = 1;
    let mut ask = |bit: bool, set: usize| {
        let bit = mixer.code(coder, bit, contexts, path, set);
        path = hash(path, bit.into());
        bit
    };
    if ask(value == 0, 0) {
        return 0;
    }
    let (negative, magnitude, mut width) = (ask(value < 0, 1), value.unsigned_abs(), 0);
    while width < WIDEST && ask(magnitude >> width > 1, 2) {
        width += 1;
    }
    let coded =
        (0..width).rev().fold(1, |high, shift| high << 1 | i64::from(ask(magnitude >> shift & 1 == 1, 3)));
    if negative { -coded } else { coded }
}
