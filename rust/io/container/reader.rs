//! Opens a container, and hands out sections once their checksums hold.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use bytemuck::Pod;

use super::{BLOCK_BYTES, FORMAT_VERSION, HEADER_BYTES, KIND_AT, MAGIC, MAX_ALIGNMENT, TRAILER_BYTES};
use crate::base::Array;
use crate::base::memory::Buffer;
use crate::io::stream::Input;
use crate::{Error, Job, Result};

const BLOCKS_A_TASK: usize = 64;

/// A directory entry.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// The section's name, unique in its file.
    pub name: String,
    /// Where it lies in the file.
    pub bytes: Range<usize>,
    checksums_at: usize,
}

/// An open file whose header and directory are known to be whole. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Container {
    file: Arc<str>,
    bytes: Array<u8>,
    sections: Arc<[Section]>,
    #[cfg_attr(not(unix), expect(dead_code))]
    map: Option<Arc<memmap2::Mmap>>,
}

#[derive(Clone, Copy, Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; MAX_ALIGNMENT]);

impl Container {
    pub(in crate::io) const FOREIGN_REMEDY: &str = "give a file that sutura wrote";

    /// Maps the file at `path`, or standard input for `-`. What cannot be mapped, such as a pipe or a
    /// compressed file, is read into memory.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_watched(path, &Job::new(1))
    }

    /// Like [`open`](Self::open), but stops waiting for a pipe once `job` is cancelled.
    pub fn open_watched(path: impl AsRef<Path>, job: &Job) -> Result<Self> {
        Self::of_input(Input::open(path.as_ref(), job)?, job)
    }

    pub(in crate::io) fn of_input(input: Input, job: &Job) -> Result<Self> {
        let Input { file, mut window, mappable, .. } = input;
        // SAFETY: sutura replaces files by renaming, never in place. Another program that overwrites a
        // mapped file is a documented limit of mapping.
        if let Some(Ok(map)) = mappable.map(|handle| unsafe { memmap2::Mmap::map(&handle) }) {
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            let map = Arc::new(map);
            let container = Self::parse(Array::from_owner(map.clone(), |map| map), &file)?;
            return Ok(Self { map: Some(map), ..container });
        }
        // A foreign stream may be endless, so look at its start first.
        if window.peek(MAGIC.len(), job)? == MAGIC {
            window.peek(usize::MAX, job)?;
        }
        window.check().map_err(|error| match error {
            Error::Format(cause) => Error::Format(format!("{file}: {cause}")),
            other => other,
        })?;
        Self::from_bytes(window.bytes(), &file)
    }

    /// Copies a container out of memory. Errors call it `file`.
    pub fn from_bytes(bytes: &[u8], file: &str) -> Result<Self> {
        let mut aligned = Buffer::<CacheLine>::zeroed(bytes.len().div_ceil(MAX_ALIGNMENT))?;
        bytemuck::cast_slice_mut(&mut aligned)[..bytes.len()].copy_from_slice(bytes);
        Self::parse(Array::from_owner(aligned, |lines| &bytemuck::cast_slice(lines)[..bytes.len()]), file)
    }

    fn parse(bytes: Array<u8>, file: &str) -> Result<Self> {
        let mut container = Self { file: file.into(), bytes, sections: Arc::default(), map: None };
        let bytes = &container.bytes;
        if bytes.is_empty() || !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
            return Err(if bytes.ends_with(&MAGIC) {
                container.damaged("its first bytes are wrong")
            } else {
                let cause = match bytes.first() {
                    None => "it is empty",
                    Some(b'>' | b'@') => "it looks like sequences, which `sutura index` takes",
                    Some(_) => "it starts with other bytes",
                };
                Error::Format(format!("{file}: not a sutura file ({cause}); {}", Self::FOREIGN_REMEDY))
            });
        }
        if bytes.len() >= HEADER_BYTES && container.version() > FORMAT_VERSION {
            return Err(Error::Format(format!(
                "{file}: has format version {}, but this sutura reads up to {FORMAT_VERSION}; upgrade sutura",
                container.version()
            )));
        }
        if bytes.len() < HEADER_BYTES + TRAILER_BYTES || !bytes.ends_with(&MAGIC) {
            return Err(container
                .damaged(format_args!("it is truncated, with no end mark after {} bytes", bytes.len())));
        }
        let sections =
            read_directory(bytes).ok_or_else(|| container.damaged("its directory fails its check"))?;
        container.sections = sections.into();
        Ok(container)
    }

    /// Lets a mapped file's pages go from this process's memory. They come back when they are next read.
    pub(crate) fn release_pages(&self) {
        #[cfg(unix)]
        if let Some(map) = &self.map {
            // SAFETY: the mapping is of a file and read-only, so no byte changes.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }

    /// The file's name in messages.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The whole file, unchecked.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The format version that the file was written in.
    pub fn version(&self) -> u32 {
        u32::from_le_bytes(number_at(&self.bytes, MAGIC.len()).expect("the header is whole"))
    }

    /// What the file holds, such as `fm`.
    pub fn kind(&self) -> String {
        String::from_utf8_lossy(&self.bytes[KIND_AT..HEADER_BYTES]).trim_end_matches('\0').to_owned()
    }

    /// The sections, in file order.
    pub fn sections(&self) -> &[Section] {
        &self.sections
    }

    /// Whether the section `name` exists.
    pub fn has(&self, name: &str) -> bool {
        self.sections.iter().any(|section| section.name == name)
    }

    /// The directory's entry for the section `name`.
    pub fn section(&self, name: &str) -> Result<&Section> {
        let section = self.sections.iter().find(|section| section.name == name);
        section.ok_or_else(|| self.damaged(format_args!("section {name} is missing")))
    }

    /// Some bytes of the section `name`, after checking the checksums of just their blocks.
    pub(crate) fn part(&self, name: &str, range: Range<usize>) -> Result<&[u8]> {
        let section = self.section(name)?;
        self.ensure(range.start <= range.end && range.end <= section.bytes.len(), name)?;
        self.verify_blocks(section, range.start / BLOCK_BYTES..range.end.div_ceil(BLOCK_BYTES))?;
        Ok(&self.bytes[section.bytes.clone()][range])
    }

    /// The section `name` in place, after checking its checksums.
    pub fn array<T: Pod>(&self, name: &str, job: &Job) -> Result<Array<T>> {
        let section = self.section(name)?;
        self.verify_section(section, job)?;
        let items = self.bytes.slice(section.bytes.clone()).cast();
        items.ok_or_else(|| self.damaged(format_args!("section {name} has the wrong size or alignment")))
    }

    /// A section of exactly `N` numbers.
    pub fn numbers<const N: usize>(&self, name: &str, job: &Job) -> Result<[usize; N]> {
        let numbers = self.array::<usize>(name, job)?;
        numbers[..].try_into().map_err(|_| self.damaged(format_args!("section {name} has the wrong size")))
    }

    /// Checks every checksum in the file.
    pub fn verify(&self, job: &Job) -> Result<()> {
        self.sections.iter().try_for_each(|section| self.verify_section(section, job))
    }

    /// Fails with [`damaged`](Self::damaged) unless an invariant of the structure `name` holds.
    pub(crate) fn ensure(&self, holds: bool, name: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(format_args!("section {name} is inconsistent"))) }
    }

    /// The error for a file that cannot be trusted.
    pub(crate) fn damaged(&self, cause: impl Display) -> Error {
        Error::Format(format!("{}: the file is damaged: {cause}; copy or build it again", self.file))
    }

    fn verify_section(&self, section: &Section, job: &Job) -> Result<()> {
        let firsts = (0..section.bytes.len().div_ceil(BLOCK_BYTES)).step_by(BLOCKS_A_TASK);
        job.map(firsts, |first| self.verify_blocks(section, first..first + BLOCKS_A_TASK)).map(drop)
    }

    fn verify_blocks(&self, section: &Section, numbers: Range<usize>) -> Result<()> {
        let blocks = self.bytes[section.bytes.clone()].chunks(BLOCK_BYTES).skip(numbers.start);
        for (block, number) in blocks.zip(numbers) {
            let stored = number_at(&self.bytes, section.checksums_at + 4 * number);
            if stored != Some(crc32fast::hash(block).to_le_bytes()) {
                let (name, at) = (section.name.escape_debug(), section.bytes.start + number * BLOCK_BYTES);
                return Err(self.damaged(format_args!("section {name} fails its checksum from byte {at}")));
            }
        }
        Ok(())
    }
}

fn number_at<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// The sections, if the directory is whole and they tile the file with only zero padding between.
fn read_directory(bytes: &[u8]) -> Option<Vec<Section>> {
    let trailer = bytes.len() - TRAILER_BYTES;
    let start = usize::from_le_bytes(number_at(bytes, trailer)?);
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&bytes[..HEADER_BYTES]);
    checksum.update(bytes.get(start..trailer + 8)?);
    if number_at(bytes, trailer + 8)? != checksum.finalize().to_le_bytes() {
        return None;
    }
    let (mut sections, mut at, mut covered) = (Vec::new(), start, HEADER_BYTES);
    while at < trailer {
        let name = str::from_utf8(bytes.get(at + 1..)?.get(..usize::from(bytes[at]))?).ok()?;
        at += 1 + name.len();
        let offset = usize::from_le_bytes(number_at(bytes, at)?);
        let length = usize::from_le_bytes(number_at(bytes, at + 8)?);
        if bytes.get(covered..offset)?.iter().any(|&padding| padding != 0) {
            return None;
        }
        covered = offset.checked_add(length).filter(|&end| end <= start)?;
        sections.push(Section { name: name.to_owned(), bytes: offset..covered, checksums_at: at + 16 });
        at += 16 + 4 * length.div_ceil(BLOCK_BYTES);
    }
    (at == trailer && covered == start).then_some(sections)
}
