//! An open archive.

use std::ops::Range;
use std::sync::Arc;

use super::cache::Cache;
use super::catalogue::{Catalogue, File, Form, Frame};
use super::fasta::lines::Cursor;
use super::fasta::marks::Marks;
use super::replay::Replay;
use super::tapes::Tape;
use super::{CATALOGUE, Codec, Dictionary};
use crate::io::Sink;
use crate::io::container::Container;
use crate::{Error, Job, Result};

/// The bytes that each thread restores between two writes.
const BATCH_BYTES: usize = if cfg!(test) { 1 << 12 } else { 1 << 22 };

/// What a range counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Bytes,
    /// Earlier pages are let go even for a short range, so that memory does not grow over many small files.
    BytesOnce,
    Residues,
}

/// An archive whose catalogue is whole. Pages are checked as they are read. Clones share decoded pages.
#[derive(Clone)]
pub struct Archive {
    pub(super) catalogue: Arc<Catalogue>,
    pub(super) cache: Arc<Cache>,
}

impl Archive {
    /// Reads the catalogue of `container`.
    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        let catalogue = Catalogue::from_bytes(&container.array::<u8>(CATALOGUE, job)?);
        let catalogue = catalogue.ok_or_else(|| container.damaged("its catalogue is inconsistent"))?;
        Ok(Self { cache: Cache::new(container, &catalogue)?.into(), catalogue: catalogue.into() })
    }

    /// The file that it was read from.
    pub fn container(&self) -> &Container {
        &self.cache.container
    }

    /// How it was compressed.
    pub fn codec(&self) -> Codec {
        self.catalogue.codec
    }

    /// The files, in the order in which they were added.
    pub fn files(&self) -> &[File] {
        &self.catalogue.files
    }

    /// The bytes of all the files.
    pub fn size(&self) -> usize {
        self.catalogue.totals().bytes
    }

    /// The dictionaries for text and for bases, each with its present size in bytes.
    pub fn dictionaries(&self) -> [(Dictionary, usize); 2] {
        let Catalogue { dictionaries, tape_bytes, .. } = &*self.catalogue;
        [0, 1].map(|stream| (dictionaries[stream], dictionaries[stream].limit.min(tape_bytes[stream])))
    }

    /// The name of each tape, and the bytes that its pages take in the file.
    pub(crate) fn tapes(&self) -> Vec<(&'static str, usize)> {
        let mut tapes = Tape::ALL.map(|tape| (tape.name(), 0));
        self.catalogue.pages.iter().for_each(|&(tape, size)| tapes[tape as usize].1 += size);
        tapes.into()
    }

    /// Some of the bytes of all the files, end to end.
    pub fn read(&self, range: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.send(range, Reading::Bytes, &mut |piece| append(&mut bytes, piece), job)?;
        Ok(bytes)
    }

    /// Sends those bytes to `sink`, in pieces that have passed their checks. Reports them as progress.
    pub fn write(&self, range: Range<usize>, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        self.send(range, Reading::BytesOnce, sink, job)
    }

    fn send(&self, range: Range<usize>, reading: Reading, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        if range.start > range.end || range.end > self.size() {
            let (file, size) = (self.container().file(), self.size());
            return Err(Error::Range(format!(
                "{file}: has bytes 0:{size}, not {}:{}",
                range.start, range.end
            )));
        }
        job.plan(range.len() as u64);
        self.in_batches(range, reading, job, &mut |piece| {
            sink(piece).and_then(|()| job.advance(piece.len() as u64))
        })
    }

    /// Sends `range` of the bytes, or else of the residues, to `sink`.
    pub(super) fn in_batches(
        &self,
        range: Range<usize>,
        reading: Reading,
        job: &Job,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let residues = reading == Reading::Residues;
        let span =
            |frame: &Frame| frame.span(|amounts| if residues { amounts.residues } else { amounts.bytes });
        let restore = |frame: &Frame| {
            let Range { start, end } = span(frame);
            let within = range.start.max(start) - start..range.end.min(end) - start;
            match residues {
                _ if within.is_empty() => Ok(Vec::new()),
                true => self.residues(frame, within, job),
                false => self.bytes(frame, within, job),
            }
        };
        let mut frames = &self.catalogue.frames[..];
        frames = &frames[frames.partition_point(|frame| span(frame).end <= range.start)..];
        frames = &frames[..frames.partition_point(|frame| span(frame).start < range.end)];
        if frames.len() <= 2 && reading != Reading::BytesOnce {
            return frames.iter().try_for_each(|frame| sink(&restore(frame)?));
        }
        while let Some(first) = frames.first() {
            let end = first.start.bytes + BATCH_BYTES * job.threads();
            let batch;
            (batch, frames) = frames.split_at(frames.partition_point(|frame| frame.start.bytes < end));
            self.prepare(batch, job)?;
            // Else a long read would end with the whole file in this process's memory.
            self.container().release_pages();
            job.map(batch, restore)?.iter().try_for_each(|piece| sink(piece))?;
        }
        Ok(())
    }

    /// Decodes the pages that `frames` need. Left to the frames, threads would decode the same ones.
    fn prepare(&self, frames: &[Frame], job: &Job) -> Result<()> {
        let (start, end, mut numbers) = (frames[0].start, frames[frames.len() - 1].end, Vec::new());
        for stream in 0..2 {
            self.replay(stream).pages(start.symbols[stream]..end.symbols[stream], &mut numbers, job)?;
        }
        numbers.extend(self.cache.numbers(Tape::Lines, &(start.lines..end.lines))?);
        numbers.extend(self.cache.numbers(Tape::Headers, &(start.headers..end.headers))?);
        numbers.extend(self.cache.numbers(Tape::Marks, &(start.marks..end.marks))?);
        self.cache.prepare(numbers, job)
    }

    fn replay(&self, stream: usize) -> Replay<'_> {
        Replay { cache: &self.cache, checkpoints: &self.catalogue.checkpoints[stream], stream }
    }

    pub(super) fn tape(&self, tape: Tape, range: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.cache.read(tape, range, &mut bytes, job).map(|()| bytes)
    }

    /// `range` of a frame's bytes. A whole frame is also compared with the checksum of the original.
    fn bytes(&self, frame: &Frame, range: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let bytes = if frame.form == Form::Plain {
            self.symbols(frame, range.clone(), job)?
        } else {
            let invalid = || self.cache.inconsistent(Tape::Lines);
            let lines = self.tape(Tape::Lines, frame.span(|amounts| amounts.lines), job)?;
            let mut cursor = Cursor::new(&lines);
            let start = cursor.seek(range.start).ok_or_else(invalid)?;
            let end = { cursor }.seek(range.end).ok_or_else(invalid)?;
            let headers =
                within(frame.span(|amounts| amounts.headers), start.1..end.1).ok_or_else(invalid)?;
            let headers = self.tape(Tape::Headers, headers, job)?;
            let residues = self.residues(frame, start.0..end.0, job)?;
            cursor.join(range.clone(), &residues, &headers).ok_or_else(invalid)?
        };
        if range.len() == frame.end.bytes - frame.start.bytes && crc32fast::hash(&bytes) != frame.checksum {
            return Err(self
                .container()
                .damaged(format_args!("bytes from {} fail their check", frame.start.bytes)));
        }
        Ok(bytes)
    }

    /// `range` of the residues of a frame of FASTA.
    fn residues(&self, frame: &Frame, range: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        if frame.form == Form::Letters {
            return self.symbols(frame, range, job);
        }
        let invalid = || self.cache.inconsistent(Tape::Marks);
        let marks = self.tape(Tape::Marks, frame.span(|amounts| amounts.marks), job)?;
        let marks = Marks::new(&marks).ok_or_else(invalid)?;
        let bases = self.symbols(frame, marks.bases_in(&range).ok_or_else(invalid)?, job)?;
        marks.join(&range, frame.form, bases).ok_or_else(invalid)
    }

    fn symbols(&self, frame: &Frame, range: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let range = within(frame.symbols(), range).ok_or_else(|| self.cache.inconsistent(Tape::Lines))?;
        let mut symbols = Vec::new();
        self.replay(frame.form.stream()).read(range, &mut symbols, job).map(|()| symbols)
    }
}

/// `part`, counted from the start of `whole`, if it lies in it.
fn within(whole: Range<usize>, part: Range<usize>) -> Option<Range<usize>> {
    (part.end <= whole.len()).then(|| whole.start + part.start..whole.start + part.end)
}

/// Memory is asked for as bytes arrive, never on the word of a length in the file.
pub(super) fn append(bytes: &mut Vec<u8>, piece: &[u8]) -> Result<()> {
    bytes.try_reserve(piece.len()).map_err(|_| crate::base::memory::out_of_memory(2 * bytes.len()))?;
    bytes.extend_from_slice(piece);
    Ok(())
}
