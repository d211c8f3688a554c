//! The records of the FASTA files in an archive. They are listed from lines and headers alone.

use std::ops::Range;

use super::Archive;
use super::catalogue::{File, Form};
use super::fasta::lines::{Gap, Run};
use super::reader::{Reading, append};
use super::tapes::Tape;
use crate::base::memory::out_of_memory;
use crate::io::Sink;
use crate::{Error, Job, Result};

/// The letters in a line that `samtools faidx` prints.
const LINE: usize = 60;

/// A record of a FASTA file.
#[derive(Clone, Debug)]
pub struct Record {
    name: Range<usize>,
    /// Where it lies among the residues of the whole archive.
    residues: Range<usize>,
}

impl Record {
    /// The number of its letters.
    pub fn length(&self) -> usize {
        self.residues.len()
    }
}

/// The records of some files, in order.
pub struct Records {
    archive: Archive,
    records: Vec<Record>,
    names: Vec<u8>,
    by_name: Vec<usize>,
}

impl Records {
    /// Lists the records of those of `files` that are FASTA throughout.
    pub fn new(archive: &Archive, files: &[File], job: &Job) -> Result<Self> {
        let mut list =
            Self { archive: archive.clone(), records: Vec::new(), names: Vec::new(), by_name: Vec::new() };
        files.iter().try_for_each(|file| list.add(file, job))?;
        let mut by_name: Vec<_> = (0..list.records.len()).collect();
        by_name.sort_by_key(|&number| list.name(number));
        Ok(Self { by_name, ..list })
    }

    fn add(&mut self, file: &File, job: &Job) -> Result<()> {
        let archive = &self.archive;
        let (frames, first) = (&archive.catalogue.frames[file.frames.clone()], self.records.len());
        if frames.iter().any(|frame| frame.form == Form::Plain) {
            return Ok(());
        }
        let invalid = || archive.cache.inconsistent(Tape::Lines);
        // A name may go on in the next frame.
        let mut in_name = false;
        for frame in frames {
            job.check()?;
            let lines = archive.tape(Tape::Lines, frame.span(|amounts| amounts.lines), job)?;
            let headers = archive.tape(Tape::Headers, frame.span(|amounts| amounts.headers), job)?;
            let (mut lines, mut headers, mut at) = (&lines[..], &headers[..], frame.start.residues);
            while !lines.is_empty() {
                let Run { width, gap, count } = Run::take(&mut lines).ok_or_else(invalid)?;
                let mut remark = headers.split_off(..gap.stored()).ok_or_else(invalid)?;
                at = Some(at + width * count).filter(|&at| at <= frame.end.residues).ok_or_else(invalid)?;
                if let Some(open) = self.records[first..].last_mut() {
                    open.residues.end = at;
                }
                if let Gap::Header(_) = gap {
                    self.records
                        .try_reserve(1)
                        .map_err(|_| out_of_memory(2 * size_of_val(&self.records[..])))?;
                    self.records.push(Record { name: self.names.len()..self.names.len(), residues: at..at });
                    (in_name, remark) = (true, remark.get(1..).unwrap_or_default());
                }
                if let Some(Record { name, .. }) = self.records.last_mut().filter(|_| in_name) {
                    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
                    let leading =
                        if name.start == name.end { remark.iter().take_while(is_blank).count() } else { 0 };
                    let piece = remark[leading..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
                    append(&mut self.names, piece)?;
                    name.end = self.names.len();
                    in_name = gap.stored() > 0 && leading + piece.len() == remark.len();
                }
            }
        }
        Ok(())
    }

    /// The archive that has them.
    pub fn archive(&self) -> &Archive {
        &self.archive
    }

    /// The records, in order.
    pub fn all(&self) -> &[Record] {
        &self.records
    }

    /// A record's header, up to the first blank.
    pub fn name(&self, number: usize) -> &[u8] {
        &self.names[self.records[number].name.clone()]
    }

    /// The numbers of the records called `name`, in order.
    pub fn named(&self, name: &[u8]) -> &[usize] {
        let from = &self.by_name[self.by_name.partition_point(|&number| self.name(number) < name)..];
        &from[..from.partition_point(|&number| self.name(number) == name)]
    }

    /// The letters at `offsets` of a record, as the file has them.
    pub fn extract(&self, number: usize, offsets: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        let mut letters = Vec::new();
        self.letters(number, offsets, &mut |piece| append(&mut letters, piece), job).map(|()| letters)
    }

    /// Sends them to `sink` under `header`, in lines as `samtools faidx` prints them.
    pub fn write_fasta(
        &self,
        header: &[u8],
        number: usize,
        offsets: Range<usize>,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        let (mut lines, mut column) = ([b">", header, b"\n"].concat(), 0);
        let mut wrap = |mut letters: &[u8]| {
            while let Some(piece) =
                letters.split_off(..letters.len().min(LINE - column)).filter(|piece| !piece.is_empty())
            {
                lines.extend_from_slice(piece);
                column = (column + piece.len()) % LINE;
                lines.extend((column == 0).then_some(b'\n'));
            }
            if lines.len() < 1 << 16 { Ok(()) } else { sink(&std::mem::take(&mut lines)) }
        };
        self.letters(number, offsets, &mut wrap, job)?;
        lines.extend((column > 0).then_some(b'\n'));
        sink(&lines)
    }

    fn letters(&self, number: usize, offsets: Range<usize>, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        let (record, Range { start, end }) = (&self.records[number], offsets);
        if start > end || end > record.length() {
            let (file, name) = (self.archive.container().file(), String::from_utf8_lossy(self.name(number)));
            let length = record.length();
            return Err(Error::Range(format!("{file}: {name} has positions 0:{length}, not {start}:{end}")));
        }
        self.archive.in_batches(
            record.residues.start + start..record.residues.start + end,
            Reading::Residues,
            job,
            sink,
        )
    }
}
