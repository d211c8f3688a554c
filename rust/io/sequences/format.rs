//! Tells the format of a file from its start.

use super::START_BYTES;
use crate::io::container::MAGIC;
use crate::io::stream::{BOM, Window};
use crate::{Job, Result};

/// How records are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `>name`, then lines of sequence.
    Fasta,
    /// `@name`, lines of sequence, `+`, and as many qualities.
    Fastq,
    /// One sequence a line.
    Lines,
    /// The whole file is one record.
    Raw,
}

impl Format {
    /// `fasta`, `fastq`, `lines` or `raw`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fasta => "fasta",
            Self::Fastq => "fastq",
            Self::Lines => "lines",
            Self::Raw => "raw",
        }
    }

    /// Whether the format is FASTA or FASTQ.
    pub fn has_headers(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }

    /// Looks at the first line that is neither blank nor a comment.
    pub(crate) fn detect(window: &mut Window, job: &Job) -> Result<Self> {
        let mut wanted = START_BYTES;
        loop {
            let start = window.peek(wanted, job)?;
            let mut firsts = start
                .split(|&byte| byte == b'\n' || byte == b'\r')
                .filter_map(|line| line.strip_prefix(BOM).unwrap_or(line).trim_ascii_start().first());
            match firsts.find(|&&first| first != b';') {
                Some(b'>') => return Ok(Self::Fasta),
                Some(b'@') => return Ok(Self::Fastq),
                None if start.len() == wanted => wanted *= 2,
                _ => return Ok(Self::Lines),
            }
        }
    }
}

/// What is wrong with a file that begins with `start`, if it is of a kind that must not pass for lines.
pub(super) fn foreign(start: &[u8]) -> Option<&'static str> {
    let tar_mark = start.get(257..).unwrap_or_default();
    Some(match start {
        _ if start.starts_with(&MAGIC) => "this is a sutura file, not sequences; give FASTA or FASTQ here",
        [b'B', b'A', b'M', 1, ..] | [b'C', b'R', b'A', b'M', 1..=4, ..] => {
            "this is BAM or CRAM, which sutura does not read; convert it with `samtools fastq`"
        }
        [b'@', b'H', b'D', b'\t', b'V', b'N', b':', ..] | [b'@', b'S', b'Q', b'\t', b'S', b'N', b':', ..] => {
            "this is SAM, which sutura does not read; convert it with `samtools fastq`"
        }
        [0x43, 0x27, 0x41, 0x1a, ..] => "this is a 2bit file; convert it with `twoBitToFa`",
        [b'P', b'K', 3, 4, ..] => {
            "this is a zip archive or an office document; unpack it, or save it as text"
        }
        [b'7', b'z', 0xbc, 0xaf, ..] | [4, 0x22, 0x4d, 0x18, ..] | [0x1f, 0x9d, ..] => {
            "sutura reads gzip, bzip2, xz and zstd, but not this compression; unpack the file first"
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "this is UTF-32 text; save it as UTF-8",
        [b'{', b'\\', b'r', b't', b'f', b'1', ..] => "this is a rich-text document; save it as plain text",
        _ if tar_mark.starts_with(b"ustar\0") || tar_mark.starts_with(b"ustar  \0") => {
            "this is a tar archive; unpack it first"
        }
        _ => return None,
    })
}
