//! Reads the records of a file, and words what is wrong with it.

use std::path::Path;

use super::format::foreign;
use super::parser::{Limit, Parser};
use super::{Alphabet, Batch, Census, Cut, Format, START_BYTES, Source};
use crate::io::os;
use crate::io::stream::{Input, Window};
use crate::{Error, Job, Result};

/// A [`Source`] of the records in a file or a pipe, in any format and compression.
pub struct Reader {
    input: Box<Input>,
    parser: Parser,
    start: Vec<u8>,
    is_text: bool,
    failed: bool,
}

impl Reader {
    /// Opens `path`, or standard input for `-`, and looks at its start. With `raw`, all that the file
    /// decompresses to is one record, named after the file.
    pub fn open(path: impl AsRef<Path>, raw: bool) -> Result<Self> {
        Self::open_watched(path, raw, &Job::new(1))
    }

    /// Like [`open`](Self::open), but stops waiting for a pipe once `job` is cancelled.
    pub fn open_watched(path: impl AsRef<Path>, raw: bool, job: &Job) -> Result<Self> {
        let path = path.as_ref();
        let mut input = Input::open(path, job)?;
        if !raw {
            return Self::of_text(input.decode_text(job)?, job);
        }
        let name = path.file_name().filter(|_| !os::is_standard(path));
        let name = name.map_or(&b"stdin"[..], |name| name.as_encoded_bytes());
        let mut parser = Parser::new(Format::Raw);
        parser.name = name.iter().map(|&byte| if byte <= b' ' { b'_' } else { byte }).collect();
        let start = input.window.peek(START_BYTES, job)?.to_vec();
        Ok(Self { input: Box::new(input), parser, start, is_text: true, failed: false })
    }

    pub(crate) fn of_text(mut input: Input, job: &Job) -> Result<Self> {
        let format = Format::detect(&mut input.window, job)?;
        let bytes = input.window.peek(START_BYTES, job)?;
        if let Some(cause) = foreign(bytes) {
            return Err(Error::Format(format!("{}: {cause}", input.file)));
        }
        let (mut first, all) = (Batch::default(), Limit { bytes: usize::MAX, cut: Cut::BetweenRecords });
        // The start may well end inside a record. Real faults are met again when the records are read.
        let _ = Parser::new(format).parse(&mut Window::of(bytes), &mut first, all, job);
        let start = first.symbols().to_vec();
        let is_text = Census::of(&start).alphabet(format.has_headers()) == Alphabet::Text;
        Ok(Self { input: Box::new(input), parser: Parser::new(format), start, is_text, failed: false })
    }

    /// Takes each line that is not blank as a record, byte for byte, even if the first starts like a header.
    /// It must come before the first read.
    pub fn read_as_lines(&mut self) {
        self.parser = Parser::new(Format::Lines);
        self.keep_lines_verbatim();
    }

    /// The most that decompressing the file keeps in memory.
    pub(crate) fn decoder_bytes(&self) -> u64 {
        self.input.decoder_bytes
    }

    fn blame(&self, number: usize, name: &[u8], cause: &str) -> Error {
        const LONGEST_NAME: usize = 80;
        let name =
            String::from_utf8_lossy(&name[..name.len().min(LONGEST_NAME)]).replace(char::is_control, "?");
        let file = self.file();
        Error::Format(match self.format() {
            _ if number == 0 => format!("{file}: before record 1: {cause}"),
            Format::Raw => format!("{file}: {cause}"),
            Format::Lines => format!("{file}: record {number}: {cause}"),
            Format::Fasta | Format::Fastq => format!("{file}: record {number} ({name}): {cause}"),
        })
    }

    /// Folding would turn a misplaced header or a hole in the file into N, and so into a wrong answer.
    fn refuse_strays(&self, batch: &Batch) -> Result<()> {
        let Some(at) = memchr::memchr3(b'>', b'@', 0, batch.symbols()) else { return Ok(()) };
        let cause = match batch.symbols()[at] {
            0 => "its sequence holds zero bytes, so the file is damaged; copy it again".to_owned(),
            mark if self.format() == Format::Lines => format!(
                "it holds a header's {}, but the file does not start with one; remove the lines before the first header",
                char::from(mark)
            ),
            mark => format!(
                "its sequence holds a header's {}, as when files are joined without a last newline or FASTA is \
                 joined with FASTQ; give the files one by one",
                char::from(mark)
            ),
        };
        let record = batch.ends().partition_point(|&end| end <= at);
        let number = self.parser.number - (batch.len() - 1 - record);
        Err(self.blame(number, batch.name(record), &format!("{cause}, or use the text alphabet")))
    }
}

impl Source for Reader {
    fn file(&self) -> &str {
        &self.input.file
    }

    fn format(&self) -> Format {
        self.parser.format
    }

    fn progress(&self) -> (u64, u64) {
        self.input.progress()
    }

    fn start(&self) -> &[u8] {
        &self.start
    }

    fn declare(&mut self, alphabet: Alphabet) {
        self.is_text = alphabet == Alphabet::Text || self.format() == Format::Raw;
    }

    fn keep_lines_verbatim(&mut self) {
        if self.parser.format == Format::Lines {
            (self.parser.verbatim, self.is_text) = (true, true);
        }
    }

    fn read(&mut self, batch: &mut Batch, at_least_bytes: usize, cut: Cut, job: &Job) -> Result<bool> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Argument(format!("{}: an earlier read failed; open it again", self.file())));
        }
        job.check()?;
        match self.parser.parse(&mut self.input.window, batch, Limit { bytes: at_least_bytes, cut }, job) {
            Err(Error::Format(cause)) => {
                return Err(self.blame(self.parser.number, &self.parser.name, &cause));
            }
            Err(Error::Memory(cause)) => return Err(Error::Memory(format!("{}: {cause}", self.file()))),
            parsed => parsed?,
        }
        if !self.is_text {
            self.refuse_strays(batch)?;
        }
        self.failed = false;
        Ok(!batch.is_empty())
    }
}
