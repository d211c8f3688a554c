//! The settings of an adaptive coder, and the stream header that records them.

use super::{MAX_LENGTH, varint};
use crate::{Error, Result};

const MAGIC: [u8; 4] = *b"\x89SUC";
const VERSION: u8 = 1;
const INTERVALS: std::ops::RangeInclusive<usize> = 64..=1 << 30;
const WINDOWS: std::ops::RangeInclusive<usize> = 64..=Options::NEVER_FORGET;

/// How codewords are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Code {
    /// A Huffman code, rebuilt at intervals.
    Huffman,
    /// A Shannon code, rebuilt at intervals.
    Shannon,
    /// A Huffman tree, updated after every symbol. No other option applies to it.
    Vitter,
}

impl Code {
    /// Every code, in the order of their numbers in files.
    pub const ALL: [Self; 3] = [Self::Huffman, Self::Shannon, Self::Vitter];

    /// `huffman`, `shannon` or `vitter`.
    pub fn name(self) -> &'static str {
        ["huffman", "shannon", "vitter"][self as usize]
    }

    /// The code of that [`name`](Self::name).
    pub fn from_name(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|code| code.name() == name);
        found.ok_or_else(|| Error::Argument(format!("code must be huffman, shannon or vitter, not {name:?}")))
    }
}

/// One member of the family of coders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How codewords are chosen.
    pub code: Code,
    /// Whether codewords are ordered by length, which makes decoding tables small.
    pub canonical: bool,
    /// Whether intervals start short and double until they reach `interval`.
    pub geometric: bool,
    /// Whether probabilities are mixed with the uniform distribution, at a weight of 1/log n.
    pub smoothed: bool,
    /// The longest codeword, from 8 to [`MAX_LENGTH`].
    pub max_length: u32,
    /// The symbols between two updates of the code.
    pub interval: usize,
    /// Counts are halved while their sum exceeds this, so that the code follows a change.
    pub window: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            code: Code::Huffman,
            canonical: true,
            geometric: true,
            smoothed: false,
            max_length: MAX_LENGTH,
            interval: 1 << 16,
            window: 1 << 16,
        }
    }
}

impl Options {
    /// The widest window, beyond which weights could overflow.
    pub const NEVER_FORGET: usize = 1 << 40;
    /// The most bytes of a header.
    pub(super) const HEADER_BYTES: usize = MAGIC.len() + 3 + 2 * varint::MOST_BYTES;

    pub(super) fn check(&self) -> Result<()> {
        let lengths = 8..=MAX_LENGTH as usize;
        let numbers = [
            ("max_length", self.max_length as usize, lengths),
            ("interval", self.interval, INTERVALS),
            ("window", self.window, WINDOWS),
        ];
        for (name, value, valid) in numbers {
            if !valid.contains(&value) {
                let (least, most) = valid.into_inner();
                return Err(Error::Argument(format!("{name} must be from {least} to {most}, not {value}")));
            }
        }
        Ok(())
    }

    pub(super) fn header(&self) -> Vec<u8> {
        let flags = u8::from(self.canonical) | u8::from(self.geometric) << 1 | u8::from(self.smoothed) << 2;
        let mut header = MAGIC.to_vec();
        header.extend([VERSION, flags << 2 | self.code as u8, self.max_length as u8]);
        varint::put(&mut header, self.interval);
        varint::put(&mut header, self.window);
        header
    }

    /// Takes a header off the front of `bytes`, if all of it is there.
    pub(super) fn take_header(bytes: &mut &[u8]) -> Result<Option<Self>> {
        if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
            return Err(Error::Format("not a stream that sutura's adaptive coder wrote".into()));
        }
        let Some((&[.., version, flags, max_length], mut rest)) = bytes.split_first_chunk::<7>() else {
            return Ok(None);
        };
        if version > VERSION {
            let cause = format!("the stream has version {version}, but this sutura reads up to {VERSION}");
            return Err(Error::Format(cause + "; upgrade sutura"));
        }
        let damaged = || super::stream::damaged("its header is invalid");
        let Some((interval, window)) = varint::take(&mut rest).zip(varint::take(&mut rest)) else {
            return if bytes.len() < Self::HEADER_BYTES { Ok(None) } else { Err(damaged()) };
        };
        let code = *Code::ALL.get(usize::from(flags & 3)).ok_or_else(damaged)?;
        let [canonical, geometric, smoothed] = [4, 8, 16].map(|flag| flags & flag != 0);
        let options =
            Self { code, canonical, geometric, smoothed, max_length: max_length.into(), interval, window };
        if options.check().is_err() || options.header() != bytes[..bytes.len() - rest.len()] {
            return Err(damaged());
        }
        *bytes = rest;
        Ok(Some(options))
    }
}
