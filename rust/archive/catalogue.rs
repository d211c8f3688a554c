//! The table of contents. It is not compressed, so the memory that it takes is bounded by its size.

use std::collections::HashSet;
use std::ops::Range;

use super::packed::Place;
use super::script::{Checkpoint, MOST_BLOCK_BYTES, State};
use super::tapes::{MOST_PAGE_BYTES, Tape};
use super::{Codec, Dictionary, Kind};
use crate::coding::varint::{put, take, take_checksum};

/// The most bytes of a file in one frame.
pub const MOST_FRAME_BYTES: usize = 1 << 20;
/// No length or position reaches this, so sums of a few cannot overflow.
const TOO_LARGE: usize = 1 << 56;

/// How a frame's bytes are kept. In the order of their numbers in files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// In the text stream, as they are.
    #[default]
    Plain,
    /// FASTA whose residues are in the text stream.
    Letters,
    /// FASTA whose residues are in the base stream, but for those that are marked.
    Dna,
    /// The same with U for T.
    Rna,
}

impl Form {
    const ALL: [Self; 4] = [Self::Plain, Self::Letters, Self::Dna, Self::Rna];

    /// The number of the stream that has the frame's symbols.
    pub fn stream(self) -> usize {
        usize::from(matches!(self, Self::Dna | Self::Rna))
    }
}

/// How much there is of each thing, or how much comes before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Amounts {
    /// Bytes of the original files.
    pub bytes: usize,
    /// Symbols of the text stream and of the base stream.
    pub symbols: [usize; 2],
    pub residues: usize,
    /// Bytes of these three tapes.
    pub lines: usize,
    pub headers: usize,
    pub marks: usize,
}

impl Amounts {
    pub fn plus(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            symbols: [0, 1].map(|stream| self.symbols[stream] + other.symbols[stream]),
            residues: self.residues + other.residues,
            lines: self.lines + other.lines,
            headers: self.headers + other.headers,
            marks: self.marks + other.marks,
        }
    }
}

/// A piece of a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub form: Form,
    pub checksum: u32,
    pub start: Amounts,
    pub end: Amounts,
}

impl Frame {
    /// The frame's share of one of the amounts.
    pub fn span(&self, amount: impl Fn(&Amounts) -> usize) -> Range<usize> {
        amount(&self.start)..amount(&self.end)
    }

    pub fn symbols(&self) -> Range<usize> {
        self.span(|amounts| amounts.symbols[self.form.stream()])
    }
}

/// A file in an archive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    /// A relative path, with `/` between folders.
    pub name: Vec<u8>,
    /// Where it lies among the bytes of all the files, end to end.
    pub bytes: Range<usize>,
    pub(super) frames: Range<usize>,
}

/// Whether `name` stays inside any folder that it is joined to.
pub fn is_safe_name(name: &[u8]) -> bool {
    !name.contains(&0) && name.split(|&byte| byte == b'/').all(|part| !matches!(part, b"" | b"." | b".."))
}

#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    pub codec: Codec,
    pub dictionaries: [Dictionary; 2],
    pub page_bytes: [usize; Tape::COUNT],
    pub tape_bytes: [usize; Tape::COUNT],
    /// Each page's tape and coded size, in file order.
    pub pages: Vec<(Tape, usize)>,
    /// For each stream. The last is its end.
    pub checkpoints: [Vec<Checkpoint>; 2],
    pub files: Vec<File>,
    pub frames: Vec<Frame>,
}

impl Catalogue {
    /// The amounts of all frames together.
    pub fn totals(&self) -> Amounts {
        self.frames.last().map_or_else(Amounts::default, |last| last.end)
    }

    pub fn start_file(&mut self, name: Vec<u8>) {
        let (bytes, frames) = (self.totals().bytes, self.frames.len());
        self.files.push(File { name, bytes: bytes..bytes, frames: frames..frames });
    }

    /// Adds a frame to the last file.
    pub fn add_frame(&mut self, form: Form, checksum: u32, amounts: Amounts) {
        let (start, end) = (self.totals(), self.totals().plus(amounts));
        self.frames.push(Frame { form, checksum, start, end });
        let file = self.files.last_mut().expect("a file was started");
        (file.bytes.end, file.frames.end) = (end.bytes, self.frames.len());
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let out = &mut bytes;
        let put_all =
            |out: &mut Vec<u8>, numbers: &[usize]| numbers.iter().for_each(|&number| put(out, number));
        put(out, Codec::ALL.iter().take_while(|&&codec| codec != self.codec).count());
        for Dictionary { kind, limit, sample_length, sample_count } in self.dictionaries {
            put_all(out, &[kind as usize, limit, sample_length, sample_count]);
        }
        put_all(out, &self.page_bytes);
        put_all(out, &self.tape_bytes);
        self.pages.iter().for_each(|&(tape, size)| put(out, size << 3 | tape as usize));
        for checkpoints in &self.checkpoints {
            put(out, checkpoints.len() - 1);
            for (this, next) in checkpoints.iter().zip(&checkpoints[1..]) {
                let State { position, cursor, fresh } = this.state;
                let cursor = cursor.at << 1 | usize::from(cursor.backward);
                put_all(out, &[next.state.position - position, next.offset - this.offset, cursor, fresh]);
            }
        }
        put(out, self.files.len());
        for file in &self.files {
            put(out, file.name.len());
            out.extend(&file.name);
            put(out, file.frames.len());
            for frame @ Frame { form, checksum, start, end } in &self.frames[file.frames.clone()] {
                put(out, (end.bytes - start.bytes) << 2 | *form as usize);
                out.extend(checksum.to_le_bytes());
                if *form != Form::Plain {
                    let residues = end.residues - start.residues;
                    put_all(out, &[residues, end.lines - start.lines, end.headers - start.headers]);
                    put_all(out, &[end.marks - start.marks, residues - frame.symbols().len()]);
                }
            }
        }
        bytes
    }

    /// Reads a catalogue, unless a number in it is impossible or contradicts another.
    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        let bytes = &mut bytes;
        let mut catalogue = Self { codec: *Codec::ALL.get(take(bytes)?)?, ..Self::default() };
        for dictionary in &mut catalogue.dictionaries {
            let [kind, limit, sample_length, sample_count] = take_all(bytes)?;
            *dictionary = Dictionary { kind: *Kind::ALL.get(kind)?, limit, sample_length, sample_count };
            require(limit <= Dictionary::MOST_BYTES)?;
        }
        (catalogue.page_bytes, catalogue.tape_bytes) = (take_all(bytes)?, take_all(bytes)?);
        require(catalogue.page_bytes.iter().all(|size| (1..=MOST_PAGE_BYTES).contains(size)))?;
        let mut missing = Tape::ALL.map(|tape| catalogue.page_count(tape));
        while missing != [0; Tape::COUNT] {
            let [number] = take_all(bytes)?;
            let tape = *Tape::ALL.get(number % 8)?;
            missing[tape as usize] = missing[tape as usize].checked_sub(1)?;
            require(number >> 3 <= catalogue.page_bytes[tape as usize] + 1)?;
            catalogue.pages.push((tape, number >> 3));
        }
        catalogue.checkpoints = [take_checkpoints(bytes)?, take_checkpoints(bytes)?];
        let mut names = HashSet::new();
        for _ in 0..take(bytes)? {
            let length = take(bytes)?;
            let name = bytes.split_off(..length).filter(|&name| is_safe_name(name) && names.insert(name))?;
            catalogue.start_file(name.to_vec());
            for _ in 0..take(bytes)? {
                catalogue.take_frame(bytes)?;
            }
        }
        let (totals, len) = (catalogue.totals(), |tape: Tape| catalogue.tape_bytes[tape as usize]);
        for (stream, checkpoints) in catalogue.checkpoints.iter().enumerate() {
            let end = checkpoints.last()?;
            require(
                end.state.position == totals.symbols[stream] && end.offset == len(Tape::SCRIPTS[stream]),
            )?;
        }
        require(
            [totals.lines, totals.headers, totals.marks]
                == [Tape::Lines, Tape::Headers, Tape::Marks].map(len),
        )?;
        bytes.is_empty().then_some(catalogue)
    }

    pub fn page_count(&self, tape: Tape) -> usize {
        self.tape_bytes[tape as usize].div_ceil(self.page_bytes[tape as usize])
    }

    fn take_frame(&mut self, bytes: &mut &[u8]) -> Option<()> {
        let (first, checksum) = (take(bytes)?, take_checksum(bytes)?);
        let (form, size) = (Form::ALL[first % 4], first >> 2);
        let mut amounts = Amounts { bytes: size, symbols: [size, 0], ..Amounts::default() };
        require((1..=MOST_FRAME_BYTES).contains(&size))?;
        if form != Form::Plain {
            let [residues, lines, headers, marks, marked] = take_all(bytes)?;
            require(residues + headers <= size && lines.max(marks) <= 8 * size + 8)?;
            require(form != Form::Letters || marks + marked == 0)?;
            amounts = Amounts { bytes: size, symbols: [0; 2], residues, lines, headers, marks };
            amounts.symbols[form.stream()] = residues.checked_sub(marked)?;
        }
        self.add_frame(form, checksum, amounts);
        Some(())
    }
}

fn take_checkpoints(bytes: &mut &[u8]) -> Option<Vec<Checkpoint>> {
    let (mut checkpoints, mut next) = (Vec::new(), Checkpoint::default());
    for _ in 0..take(bytes)? {
        let [symbols, size, cursor, fresh] = take_all(bytes)?;
        (next.state.cursor, next.state.fresh) = (Place { at: cursor >> 1, backward: cursor % 2 == 1 }, fresh);
        checkpoints.push(next);
        next.state.position += symbols;
        next.offset += size;
        require(size <= MOST_BLOCK_BYTES && next.state.position < TOO_LARGE)?;
    }
    checkpoints.push(next);
    Some(checkpoints)
}

fn take_all<const N: usize>(bytes: &mut &[u8]) -> Option<[usize; N]> {
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = take(bytes).filter(|&number| number < TOO_LARGE)?;
    }
    Some(numbers)
}

pub fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}
