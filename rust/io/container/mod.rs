//! The one container for every kind of file, as `docs/format.md` specifies it.
//!
//! ```text
//! header    magic, format version, kind
//! sections  named arrays, aligned so that they are used in place
//! directory each section's name, place, and a CRC-32 for every 64 KiB
//! trailer   where the directory starts, a CRC-32 of header and directory, magic
//! ```
//!
//! The directory comes last so that a file is written in one pass, to a pipe too.

mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use reader::{Container, Section};
pub use writer::{SectionWriter, Writer};

use crate::{Job, Result};

/// The bytes that every sutura file starts and ends with.
pub(crate) const MAGIC: [u8; 8] = *b"\x89SUTURA\n";
/// The format version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

const HEADER_BYTES: usize = 32;
const KIND_AT: usize = 12;
const TRAILER_BYTES: usize = 20;
const BLOCK_BYTES: usize = 1 << 16;
const MAX_ALIGNMENT: usize = 64;

/// A structure that is kept in sections whose names start with `name`, and used in place from there.
pub trait Store: Sized {
    /// Writes the sections.
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()>;

    /// Maps the sections, and checks their checksums and every invariant that queries rely on.
    fn load(container: &Container, name: &str, job: &Job) -> Result<Self>;
}
