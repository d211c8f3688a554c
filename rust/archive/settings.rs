//! What a caller may choose about an archive.

use std::path::PathBuf;

use crate::coding::Code;
use crate::{Error, Result};

/// How an archive is compressed: by relative Lempel-Ziv, or by one adaptive code alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// Against a dictionary.
    #[default]
    Rlz,
    /// Byte by byte.
    Adaptive(Code),
}

impl Codec {
    /// Every codec, in the order of their numbers in files.
    pub(super) const ALL: [Self; 4] = [
        Self::Rlz,
        Self::Adaptive(Code::Huffman),
        Self::Adaptive(Code::Shannon),
        Self::Adaptive(Code::Vitter),
    ];

    /// `rlz`, or the name of the code.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rlz => "rlz",
            Self::Adaptive(code) => code.name(),
        }
    }

    /// The codec of that [`name`](Self::name).
    pub fn from_name(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|codec| codec.name() == name);
        found.ok_or_else(|| Error::Argument(format!("there is no codec called {name:?}")))
    }
}

/// How a dictionary starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Empty. It grows by whatever it does not have.
    #[default]
    Grown,
    /// With a given file. It grows likewise.
    Reference,
    /// With samples of the input, end to end. It stays as it is.
    Samples,
    /// With the greedy superstring of samples. It stays as it is.
    Superstring,
}

impl Kind {
    /// Every kind, in the order of their numbers in files.
    pub(super) const ALL: [Self; 4] = [Self::Grown, Self::Reference, Self::Samples, Self::Superstring];

    /// `grown`, `reference`, `samples` or `superstring`.
    pub fn name(self) -> &'static str {
        ["grown", "reference", "samples", "superstring"][self as usize]
    }

    /// The kind of that [`name`](Self::name).
    pub fn from_name(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|kind| kind.name() == name);
        found.ok_or_else(|| Error::Argument(format!("there is no kind of dictionary called {name:?}")))
    }
}

/// The dictionary of one stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dictionary {
    /// How it started.
    pub kind: Kind,
    /// The bytes that it may grow to.
    pub limit: usize,
    /// The symbols of a sample, or 0.
    pub sample_length: usize,
    /// The number of samples, or 0.
    pub sample_count: usize,
}

impl Dictionary {
    /// The greatest limit. Seeds are numbered in 32 bits, and a reader keeps no more than this.
    pub const MOST_BYTES: usize = 8 << 30;
}

/// The choices for a new archive. What is left open is chosen by trial.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How it is compressed. The other choices apply to [`Codec::Rlz`] only.
    pub codec: Codec,
    /// A file that the dictionary starts with. It is stored in the archive.
    pub reference: Option<PathBuf>,
    /// The kind of dictionary, if there is no reference.
    pub kind: Option<Kind>,
    /// The bytes that a dictionary may grow to.
    pub limit: Option<usize>,
    /// The symbols of a sample.
    pub sample_length: Option<usize>,
    /// The number of samples.
    pub sample_count: Option<usize>,
}

impl Settings {
    /// The limit of each stream's dictionary. That for bases holds a human genome and a third more.
    pub(super) fn limits(&self) -> [usize; 2] {
        match self.codec {
            Codec::Rlz => {
                [256 << 20, 1 << 30].map(|usual| self.limit.unwrap_or(usual).min(Dictionary::MOST_BYTES))
            }
            Codec::Adaptive(_) => [0; 2],
        }
    }

    /// Whether the caller asked for samples, joined in either way.
    pub(super) fn asks_for_samples(&self) -> bool {
        matches!(self.kind, Some(Kind::Samples | Kind::Superstring))
            || self.sample_length.or(self.sample_count).is_some()
    }
}
