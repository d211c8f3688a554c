//! The files that go into an archive, read a frame at a time.

use std::ops::Range;
use std::path::PathBuf;

use super::Archive;
use super::fasta::{BOM, Parts};
use super::reader::append;
use crate::base::Array;
use crate::io::Verbatim;
use crate::{Job, Result};

/// Reading a few bytes of FASTA goes through the lines and marks of their frame.
pub const FRAME_BYTES: usize = if cfg!(test) { 700 } else { 1 << 19 };

/// Where a file's bytes are.
#[non_exhaustive]
pub enum Origin {
    /// In a file or a pipe, or on standard input for `-`.
    Path(PathBuf),
    /// The same, once compression is undone.
    Decoded(PathBuf),
    /// In memory.
    Bytes(Array<u8>),
    /// In the file of this number in another archive.
    Member(Archive, usize),
}

/// A file to store.
pub struct Item {
    /// A relative path, with `/` between folders.
    pub name: Vec<u8>,
    /// Where its bytes are.
    pub origin: Origin,
}

impl Origin {
    /// The size, if the bytes can be read twice. A pipe is not opened, since closing it would end its writer.
    pub(super) fn size(&self) -> Result<Option<usize>> {
        Ok(match self {
            Self::Path(path) if path.as_os_str() == "-" => None,
            Self::Path(path) if path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir()) => {
                None
            }
            Self::Path(path) => Verbatim::open(path)?.size(),
            Self::Decoded(_) => None,
            Self::Bytes(bytes) => Some(bytes.len()),
            Self::Member(archive, number) => Some(archive.files()[*number].bytes.len()),
        })
    }
}

/// The frames of some files, in order, and taken apart.
pub struct Frames<'a> {
    origins: Vec<&'a Origin>,
    models_fasta: bool,
    /// The file being read, how much of it has been, and its handle.
    number: usize,
    offset: usize,
    handle: Option<Verbatim>,
    /// The bytes that are still to be skipped.
    owed: usize,
    buffer: Vec<u8>,
    pub parts: Parts,
}

impl<'a> Frames<'a> {
    pub fn new(origins: Vec<&'a Origin>, models_fasta: bool) -> Self {
        let (buffer, parts) = (vec![0; FRAME_BYTES + BOM.len()], Parts::default());
        Self { origins, models_fasta, number: 0, offset: 0, handle: None, owed: 0, buffer, parts }
    }

    /// Reads a frame into `parts`. Returns the number of its file, and its bytes.
    pub fn next(&mut self, job: &Job) -> Result<Option<(usize, &[u8])>> {
        while let Some(&origin) = self.origins.get(self.number) {
            job.check()?;
            let mut len = self.read(origin, 0..FRAME_BYTES, job)?;
            // A byte-order mark that was cut in two would pass for residues.
            for cut in 1..BOM.len() {
                if len >= FRAME_BYTES && self.buffer[..len].ends_with(&BOM[..cut]) {
                    len += self.read(origin, len..len + 1, job)?;
                }
            }
            if len > 0 {
                self.parts.split(&self.buffer[..len], self.offset == 0, self.models_fasta)?;
                self.offset += len;
                return Ok(Some((self.number, &self.buffer[..len])));
            }
            (self.number, self.offset, self.handle) = (self.number + 1, 0, None);
        }
        Ok(None)
    }

    /// Passes over about that many bytes. A file is entered at its start, which tells whether it is FASTA.
    pub fn skip(&mut self, bytes: usize) -> Result<()> {
        self.owed += bytes;
        while self.owed > 0
            && let Some(origin) = self.origins.get(self.number)
        {
            let left = origin.size()?.unwrap_or(0).saturating_sub(self.offset);
            if left <= self.owed {
                (self.number, self.offset, self.handle) = (self.number + 1, 0, None);
                self.owed -= left;
                continue;
            }
            if self.offset > 0 {
                self.offset += std::mem::take(&mut self.owed);
                self.handle.iter_mut().for_each(|handle| handle.seek(self.offset));
            }
            break;
        }
        Ok(())
    }

    /// Fills that part of the buffer, or as much as the file still has.
    fn read(&mut self, origin: &Origin, part: Range<usize>, job: &Job) -> Result<usize> {
        let next_of = |size: usize| size.min(self.offset + part.start)..size.min(self.offset + part.end);
        let out = &mut self.buffer[part.clone()];
        let mut restored = Vec::new();
        let bytes = match (origin, &mut self.handle) {
            (_, Some(handle)) => return handle.read(out, job),
            (Origin::Path(path), handle) => return handle.insert(Verbatim::open(path)?).read(out, job),
            (Origin::Decoded(path), handle) => {
                return handle.insert(Verbatim::decoded(path, job)?).read(out, job);
            }
            (Origin::Bytes(bytes), _) => &bytes[next_of(bytes.len())],
            (Origin::Member(archive, number), _) => {
                let file = &archive.files()[*number].bytes;
                let next = next_of(file.len());
                let range = file.start + next.start..file.start + next.end;
                // A job of its own keeps this out of the progress.
                archive.write(range, &mut |piece| append(&mut restored, piece), &Job::new(1))?;
                &restored
            }
        };
        out[..bytes.len()].copy_from_slice(bytes);
        Ok(bytes.len())
    }
}
