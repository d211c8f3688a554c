//! gzip, bgzip, bzip2, xz and zstd: any number of streams, one after another, each told by its content.

use std::io;

use zstd::stream::raw::{DParameter, Operation};

use super::{Fill, Window};
use crate::{Error, Job, Result};

/// Enough to tell every codec, bgzip from gzip too.
pub const SIGNATURE_BYTES: usize = 16;
/// Enough to hold the header that gives the size of the window.
pub const HEADER_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Gzip,
    Bgzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Codec {
    /// The codec of a stream that begins with `start`, even if it is cut off within its signature.
    pub fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x1f, 0x8b, 8, 4, _, _, _, _, _, _, _, _, b'B', b'C', ..] => Self::Bgzip,
            [0x1f] | [0x1f, 0x8b] | [0x1f, 0x8b, 8, ..] => Self::Gzip,
            // "BZh1" could begin a text, so the mark of a block or of the end must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if [b"1AY&SY", b"\x17rE8P\x90"]
                    .iter()
                    .any(|mark| mark.iter().zip(rest).all(|(a, b)| a == b)) =>
            {
                Self::Bzip2
            }
            [0xfd] | [0xfd, b'7'] | [0xfd, b'7', b'z', ..] => Self::Xz,
            [0x28, 0xb5] | [0x28, 0xb5, 0x2f, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            _ => return None,
        })
    }

    /// The bytes that the decoder keeps for a stream that begins with `start`, if they can be many.
    pub fn window_bytes(self, start: &[u8]) -> u64 {
        match self {
            Self::Xz => xz_dictionary(start),
            Self::Zstd => zstd_window(start),
            _ => None,
        }
        .unwrap_or(0)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bgzip => "bgzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }
}

/// The first block's header follows the stream's 12 bytes, and ends with LZMA2's filter and then padding.
fn xz_dictionary(start: &[u8]) -> Option<u64> {
    let header = start.get(12..12 + 4 * usize::from(*start.get(12)?))?;
    let filter = header.windows(3).rfind(|filter| filter[..2] == [0x21, 1] && filter[2] <= 40)?;
    Some((2 | u64::from(filter[2] & 1)) << (filter[2] / 2 + 11))
}

fn zstd_window(start: &[u8]) -> Option<u64> {
    let &[0x28, _, _, _, flags, descriptor, ..] = start else { return None };
    let is_one_segment = flags & 0x20 != 0;
    if is_one_segment {
        return zstd::zstd_safe::get_frame_content_size(start).ok()?;
    }
    Some((8 + u64::from(descriptor & 7)) << (descriptor / 8 + 7))
}

enum Decoder {
    Gzip(flate2::Decompress),
    Bzip2(bzip2::Decompress),
    Xz(liblzma::stream::Stream),
    Zstd(zstd::stream::raw::Decoder<'static>),
}

struct Step {
    consumed: usize,
    produced: usize,
    ended: bool,
}

type Cause = Box<dyn std::error::Error>;

impl Decoder {
    fn new(codec: Codec) -> std::result::Result<Self, Cause> {
        Ok(match codec {
            Codec::Gzip | Codec::Bgzip => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Codec::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
            Codec::Xz => Self::Xz(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?),
            Codec::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                // Genomes are often packed with `--long=31`, which the library refuses by default.
                decoder.set_parameter(DParameter::WindowLogMax(31))?;
                Self::Zstd(decoder)
            }
        })
    }

    fn step(&mut self, input: &[u8], out: &mut [u8]) -> std::result::Result<Step, Cause> {
        macro_rules! counted {
            ($state:ident, $ended:expr) => {{
                let before = ($state.total_in(), $state.total_out());
                let ended = $ended;
                let (consumed, produced) = ($state.total_in() - before.0, $state.total_out() - before.1);
                Step { consumed: consumed as usize, produced: produced as usize, ended }
            }};
        }
        Ok(match self {
            Self::Gzip(state) => counted!(
                state,
                state.decompress(input, out, flate2::FlushDecompress::None)? == flate2::Status::StreamEnd
            ),
            Self::Bzip2(state) => counted!(state, state.decompress(input, out)? == bzip2::Status::StreamEnd),
            Self::Xz(state) => counted!(
                state,
                state.process(input, out, liblzma::stream::Action::Run)?
                    == liblzma::stream::Status::StreamEnd
            ),
            Self::Zstd(state) => {
                let done = state.run_on_buffers(input, out)?;
                Step { consumed: done.bytes_read, produced: done.bytes_written, ended: done.remaining == 0 }
            }
        })
    }
}

/// The content of all the compressed streams in a file.
pub struct Streams {
    input: Window,
    /// None between two streams.
    decoder: Option<Decoder>,
    codec: Codec,
    has_content: bool,
}

impl Streams {
    pub fn new(input: Window) -> Self {
        Self { input, decoder: None, codec: Codec::Gzip, has_content: false }
    }

    fn broken(&self, how: impl std::fmt::Display) -> Error {
        Error::Format(format!("the {} data is {how}; copy or download the file again", self.codec.name()))
    }

    /// A decoder asks for its window only once it has read the header, so a sound file can fail midway.
    fn failed(&self, cause: &Cause) -> Error {
        let lacks_memory = matches!(cause.downcast_ref(), Some(liblzma::stream::Error::Mem))
            || cause
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::OutOfMemory);
        if !lacks_memory {
            return self.broken(format_args!("damaged ({cause})"));
        }
        let name = self.codec.name();
        Error::Memory(format!(
            "out of memory for the window of the {name} data; allow more, or unpack it first"
        ))
    }

    /// Starts on the next stream. Returns false at the end of the file.
    fn start_stream(&mut self, job: &Job) -> Result<bool> {
        // xz and tape blocks pad with zeros.
        while self.input.peek(1, job)? == [0] {
            self.input.consume(self.input.bytes().iter().take_while(|&&byte| byte == 0).count());
        }
        let next = Codec::of(self.input.peek(SIGNATURE_BYTES, job)?);
        if next.is_none() {
            self.input.check()?;
        }
        // A bgzip file cut between two blocks is valid gzip. Only its empty last block proves it whole.
        if self.codec == Codec::Bgzip && self.has_content && next != Some(Codec::Bgzip) {
            return Err(self.broken("truncated: its end block is missing"));
        }
        match next {
            Some(codec) => (self.codec, self.has_content) = (codec, false),
            None if self.input.bytes().is_empty() => return Ok(false),
            None => return Err(self.broken("followed by bytes that are not compressed, or truncated")),
        }
        let decoder = Decoder::new(self.codec);
        self.decoder = Some(decoder.map_err(|cause| Error::Memory(format!("cannot decompress: {cause}")))?);
        Ok(true)
    }
}

impl Fill for Streams {
    fn fill(&mut self, out: &mut [u8], job: &Job) -> Result<usize> {
        loop {
            job.check()?;
            let Some(decoder) = &mut self.decoder else {
                if self.start_stream(job)? {
                    continue;
                }
                return Ok(0);
            };
            let step = decoder.step(self.input.bytes(), out);
            let step = step.map_err(|cause| self.failed(&cause))?;
            self.input.consume(step.consumed);
            if step.ended {
                self.decoder = None;
            }
            if step.produced > 0 {
                self.has_content = true;
                return Ok(step.produced);
            }
            if step.consumed == 0 && !step.ended && !self.input.extend(job)? {
                return Err(self.broken("truncated"));
            }
        }
    }
}
