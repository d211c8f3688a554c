//! Makes an alphabet of any integers, however large or sparse, by ranking those that occur.

use super::{Position, STEP, Symbol, pairs};
use crate::base::memory::Buffer;
use crate::{Error, Job, Result};

/// A text in the narrowest of two types.
pub enum Codes {
    /// Up to 256 codes.
    Bytes(Buffer<u8>),
    /// More.
    Words(Buffer<u32>),
}

/// A text whose symbols are replaced by their ranks.
#[non_exhaustive]
pub struct Ranked<S> {
    /// The ranks.
    pub codes: Codes,
    /// The symbols that occur, in order.
    pub symbols: Vec<S>,
}

/// Numbers the distinct symbols from `first_code` on. With `signed`, they are in two's complement.
pub fn rank_symbols<S: Symbol>(text: &[S], signed: bool, first_code: u8, job: &Job) -> Result<Ranked<S>> {
    let sign = usize::from(signed) << (8 * size_of::<S>() - 1);
    let key = |symbol: &S| symbol.index() ^ sign;
    let (mut least, mut most) = (usize::MAX, 0);
    for chunk in text.chunks(STEP) {
        job.check()?;
        chunk.iter().map(key).for_each(|key| (least, most) = (least.min(key), most.max(key)));
    }
    let mut symbols = Vec::new();
    let mut next_code = |key: usize| {
        symbols.push(S::from_index(key ^ sign));
        let code = symbols.len() - 1 + usize::from(first_code);
        let too_many = || Error::Argument(format!("at most {} distinct values can be sorted", u32::MAX_LEN));
        if code < u32::MAX_LEN { Ok(code as u32) } else { Err(too_many()) }
    };

    let span = most.saturating_sub(least);
    let mut words = Buffer::<u32>::zeroed(text.len())?;
    if span <= 2 * text.len() {
        let mut table = Buffer::<u32>::zeroed(span + 1)?;
        let table = &mut table[..];
        for chunk in text.chunks(STEP) {
            job.check()?;
            chunk.iter().for_each(|symbol| table[key(symbol) - least] = 1);
        }
        for (offset, entry) in table.iter_mut().enumerate().filter(|(_, entry)| **entry == 1) {
            *entry = next_code(least + offset)?;
        }
        job.map(text.chunks(STEP).zip(words.chunks_mut(STEP)), |(text, words)| {
            text.iter().zip(words).for_each(|(symbol, word)| *word = table[key(symbol) - least]);
            Ok(())
        })?;
    } else {
        let mut pairs = Buffer::<[u64; 2]>::zeroed(text.len())?;
        for (position, (pair, symbol)) in pairs.iter_mut().zip(text).enumerate() {
            job.check()?;
            *pair = [key(symbol) as u64, position as u64];
        }
        pairs::sort(&mut pairs, &mut Vec::new(), job)?;
        let (words, mut last) = (&mut words[..], None);
        for &[key, position] in pairs.iter() {
            job.check()?;
            let code = match last {
                Some((last_key, code)) if last_key == key => code,
                _ => next_code(key as usize)?,
            };
            (words[position as usize], last) = (code, Some((key, code)));
        }
    }

    if symbols.len() + usize::from(first_code) > 256 {
        return Ok(Ranked { codes: Codes::Words(words), symbols });
    }
    let mut bytes = Buffer::zeroed(text.len())?;
    job.map(words.chunks(STEP).zip(bytes.chunks_mut(STEP)), |(words, bytes)| {
        words.iter().zip(bytes).for_each(|(&word, byte)| *byte = word as u8);
        Ok(())
    })?;
    Ok(Ranked { codes: Codes::Bytes(bytes), symbols })
}
