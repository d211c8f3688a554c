//! From a path to decoded bytes: pipes, compression and UTF-16.
//!
//! The layers take the [`Job`] with every read, which `std::io::Read` cannot, so a stalled pipe stays
//! cancellable. Their [`Error::Format`] holds the cause alone: the caller knows the file and the record.

mod ahead;
mod codec;
mod utf16;
mod verbatim;
mod window;

use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use verbatim::Verbatim;
pub use window::Window;

use super::os::{self, Direction};
use crate::{Error, Job, Result};

/// UTF-8's byte-order mark.
pub const BOM: &[u8] = b"\xef\xbb\xbf";
/// Compressing twice is a common slip. The limit stops a file that unpacks to itself.
const MOST_CODECS: usize = 4;

/// A stream of bytes.
pub trait Fill: Send {
    /// Writes the next bytes to `out`, which has room for at least four. Returns how many: 0 at the end.
    fn fill(&mut self, out: &mut [u8], job: &Job) -> Result<usize>;
}

/// An open file, decompressed.
pub struct Input {
    /// The file's name in messages.
    pub file: String,
    /// Its content.
    pub window: Window,
    /// The file itself, if mapping it gives the content.
    pub mappable: Option<File>,
    /// The most that its decompression keeps in memory, going by the first stream's header.
    pub decoder_bytes: u64,
    consumed: Arc<AtomicU64>,
    size: u64,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path, job: &Job) -> Result<Self> {
        let (plain, size) = Plain::open(path)?;
        let (file, consumed) = (plain.file.clone(), Arc::clone(&plain.consumed));
        let mut mappable = plain.handle.try_clone().ok().filter(|_| plain.whole);
        let mut window = Window::new(Box::new(plain));
        let mut decoder_bytes = 0u64;
        for layers in 0.. {
            let Some(codec) = codec::Codec::of(window.peek(codec::SIGNATURE_BYTES, job)?) else { break };
            if layers == MOST_CODECS {
                return Err(Error::Format(format!(
                    "{file}: is compressed more than {MOST_CODECS} times over; unpack it first"
                )));
            }
            let header = window.peek(codec::HEADER_BYTES, job)?;
            decoder_bytes = decoder_bytes.saturating_add(codec.window_bytes(header));
            let streams = Box::new(codec::Streams::new(window));
            (window, mappable) = (Window::new(Box::new(ahead::Ahead::new(streams))), None);
        }
        Ok(Self { file, window, mappable, decoder_bytes, consumed, size })
    }

    /// Turns UTF-16 into UTF-8. Anything else stays as it is.
    pub fn decode_text(mut self, job: &Job) -> Result<Self> {
        if let Some(order) = utf16::Order::of(self.window.peek(utf16::SIGNATURE_BYTES, job)?) {
            self.window = Window::new(Box::new(utf16::Utf16 { order, input: self.window }));
            self.mappable = None;
        }
        Ok(self)
    }

    /// The bytes of the file consumed so far, and its size, which is 0 if unknown.
    pub fn progress(&self) -> (u64, u64) {
        (self.consumed.load(Relaxed), self.size)
    }
}

struct Plain {
    handle: File,
    file: String,
    /// Whether this is a regular file, read from its start.
    whole: bool,
    consumed: Arc<AtomicU64>,
}

impl Plain {
    /// The open file, and its size, which is 0 if unknown.
    fn open(path: &Path) -> Result<(Self, u64)> {
        let (file, handle) = if os::is_standard(path) {
            ("standard input".to_owned(), os::standard(Direction::Read))
        } else {
            (path.display().to_string(), os::open(path, Direction::Read))
        };
        let failed = |error| Error::io(&file, error);
        let mut handle = handle.map_err(failed)?;
        let about = os::on_disk(&handle).map_err(failed)?;
        if about.as_ref().is_some_and(|about| about.is_dir()) {
            return Err(failed(ErrorKind::IsADirectory.into()));
        }
        let size =
            about.filter(|_| handle.stream_position().is_ok_and(|at| at == 0)).map(|about| about.len());
        Ok((Self { handle, file, whole: size.is_some(), consumed: Arc::default() }, size.unwrap_or(0)))
    }
}

impl Fill for Plain {
    fn fill(&mut self, out: &mut [u8], job: &Job) -> Result<usize> {
        loop {
            job.check()?;
            let read = if self.whole {
                os::read_at(&self.handle, out, self.consumed.load(Relaxed))
            } else if os::ready(&self.handle, Direction::Read) {
                self.handle.read(out)
            } else {
                continue;
            };
            match read {
                Ok(count) => {
                    self.consumed.fetch_add(count as u64, Relaxed);
                    return Ok(count);
                }
                Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
                Err(error) => return Err(Error::io(&self.file, error)),
            }
        }
    }
}
