//! Between letters and the codes that are sorted, in which 0 is the end marker.

use crate::base::memory::Buffer;
use crate::io::sequences::{Alphabet, Batch, Census, Source};
use crate::suffix::{STEP, bytes_that_occur};
use crate::{Error, Job, Result};

/// The bases in their order.
const BASES: &[u8] = b"ACGTN";
/// Large enough that the allocator gives a freed piece back to the system.
const PIECE_BYTES: usize = 16 * STEP;

/// How a BWT is written.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// The letter for an end marker.
    pub marker: u8,
    /// Whether it must be one line.
    pub one_line: bool,
}

/// A collection or a BWT, as codes.
pub struct Coded {
    /// The codes.
    pub symbols: Buffer<u8>,
    /// The letter of each code from 1 on.
    pub letters: Vec<u8>,
    /// What the letters are.
    pub alphabet: Alphabet,
}

impl Coded {
    /// Codes a BWT. Without an `alphabet` it is DNA if it has no other letters, and else ordered by byte.
    pub fn of_bwt(bwt: &[u8], alphabet: Option<Alphabet>, spelling: Spelling, job: &Job) -> Result<Self> {
        let line = bwt.strip_suffix(b"\n").map_or(bwt, |line| line.strip_suffix(b"\r").unwrap_or(line));
        let bwt = if spelling.one_line { line } else { bwt };
        let mut occurs = bytes_that_occur(bwt, job)?;
        occurs[usize::from(spelling.marker)] = false;
        if spelling.one_line && occurs[usize::from(b'\n')] {
            return Err(Error::Format("this is no BWT: it has more than one line".into()));
        }
        let letters = letters_of(&occurs);
        let foreign = letters.iter().find(|letter| !BASES.contains(letter));
        let alphabet = alphabet.unwrap_or(if foreign.is_none() { Alphabet::Dna } else { Alphabet::Text });
        if let Some(letter) = foreign.filter(|_| alphabet == Alphabet::Dna) {
            let letter = letter.escape_ascii();
            return Err(Error::Format(format!(
                "this is no BWT of DNA: it holds '{letter}'; name its alphabet"
            )));
        }
        let letters = if alphabet == Alphabet::Dna { BASES.to_vec() } else { letters };
        let mut codes = codes_of(&letters);
        codes[usize::from(spelling.marker)] = 0;
        let mut symbols = Buffer::copy_of(bwt)?;
        translate(&mut symbols, &codes, job)?;
        Ok(Self { symbols, letters, alphabet })
    }

    /// The number of codes, with the end marker's.
    pub fn alphabet_size(&self) -> usize {
        self.letters.len() + 1
    }

    /// The symbols as letters, with `marker` for each end marker.
    pub fn into_letters(mut self, marker: u8, job: &Job) -> Result<Buffer<u8>> {
        let mut table = [marker; 256];
        table[1..=self.letters.len()].copy_from_slice(&self.letters);
        translate(&mut self.symbols, &table, job)?;
        Ok(self.symbols)
    }
}

/// Reads any number of inputs into one collection.
#[derive(Default)]
pub struct CodedBuilder {
    alphabet: Option<Alphabet>,
    spelling: Option<Spelling>,
    census: Census,
    has_bare_lines: bool,
    pieces: Vec<Batch>,
    /// The file of each piece.
    files: Vec<String>,
}

impl CodedBuilder {
    /// Without an `alphabet`, all the inputs together decide it. Refuses what `spelling` cannot write.
    pub fn new(alphabet: Option<Alphabet>, spelling: Option<Spelling>) -> Self {
        Self { alphabet, spelling, ..Self::default() }
    }

    /// Reads all of `source`.
    pub fn add(&mut self, source: &mut dyn Source, job: &Job) -> Result<()> {
        self.alphabet.inspect(|&alphabet| source.declare(alphabet));
        let mut piece = Batch::default();
        while source.read_piece(&mut piece, PIECE_BYTES, job)? {
            self.has_bare_lines |= !source.format().has_headers();
            if self.alphabet.is_none() {
                self.census.add(piece.symbols());
            }
            self.files.push(source.file().to_owned());
            self.pieces.push(std::mem::take(&mut piece));
        }
        Ok(())
    }

    /// The bytes read so far.
    pub fn size(&self) -> usize {
        self.pieces.iter().map(Batch::size).sum()
    }

    /// Folds and codes the records. With `both_strands`, each is followed by its reverse complement.
    pub fn finish(mut self, both_strands: bool, job: &Job) -> Result<Coded> {
        let alphabet = self.alphabet.unwrap_or_else(|| self.census.alphabet(!self.has_bare_lines));
        if both_strands && alphabet != Alphabet::Dna {
            let name = alphabet.name();
            return Err(Error::Argument(format!("only DNA has two strands, and the alphabet is {name}")));
        }
        job.map(&mut self.pieces, |piece| {
            piece.fold(alphabet);
            Ok(())
        })?;
        let letters = if alphabet == Alphabet::Dna { BASES.to_vec() } else { self.letters(job)? };
        let codes = codes_of(&letters);

        let coded_len = |piece: &Batch| piece.symbols().len() + piece.len() - usize::from(piece.continues());
        let len: usize = self.pieces.iter().map(coded_len).sum();
        let mut symbols = Buffer::zeroed(if both_strands { 2 * len } else { len })?;
        let mut rest = &mut symbols[..len];
        let tasks =
            self.pieces.into_iter().map(|piece| (rest.split_off_mut(..coded_len(&piece)).unwrap(), piece));
        job.map(tasks, |(target, piece)| {
            let mut at = 0;
            for (_, sequence) in piece.iter() {
                target[at..]
                    .iter_mut()
                    .zip(sequence)
                    .for_each(|(code, &letter)| *code = codes[usize::from(letter)]);
                at += sequence.len() + 1;
            }
            Ok(())
        })?;
        if both_strands {
            add_reverse_complements(&mut symbols, job)?;
        }
        Ok(Coded { symbols, letters, alphabet })
    }

    /// The letters that occur, in order.
    fn letters(&self, job: &Job) -> Result<Vec<u8>> {
        let mut occurs = [false; 256];
        for (piece, file) in self.pieces.iter().zip(&self.files) {
            let here = bytes_that_occur(piece.symbols(), job)?;
            self.spelling.map_or(Ok(()), |spelling| spelling.check(piece, &here, file))?;
            occurs.iter_mut().zip(here).for_each(|(anywhere, here)| *anywhere |= here);
        }
        if occurs == [true; 256] {
            let cause = "the records hold all 256 byte values, which leaves none for an end marker";
            return Err(Error::Argument(format!("{cause}; pass them as bytes, not as a file")));
        }
        Ok(letters_of(&occurs))
    }
}

impl Spelling {
    fn check(self, piece: &Batch, occurs: &[bool; 256], file: &str) -> Result<()> {
        let line_ends = if self.one_line { &b"\n\r"[..] } else { &[] };
        let Some(&letter) =
            line_ends.iter().chain([&self.marker]).find(|&&letter| occurs[usize::from(letter)])
        else {
            return Ok(());
        };
        let (name, _) = piece.iter().find(|(_, sequence)| sequence.contains(&letter)).unwrap();
        let marker = self.marker.escape_ascii();
        let cause = match (letter == self.marker, self.one_line) {
            (false, _) => "a line end, which a BWT of one line cannot; use sutura.bwt in Python".to_owned(),
            (true, true) => {
                format!("'{marker}', the end marker; use sutura.bwt in Python, with another end_marker")
            }
            (true, false) => format!("'{marker}', the end marker; choose an end_marker that does not occur"),
        };
        Err(Error::Argument(format!("{file}: record {} holds {cause}", String::from_utf8_lossy(name))))
    }
}

fn letters_of(occurs: &[bool; 256]) -> Vec<u8> {
    (0..=u8::MAX).filter(|&letter| occurs[usize::from(letter)]).collect()
}

fn codes_of(letters: &[u8]) -> [u8; 256] {
    let mut codes = [0; 256];
    letters.iter().zip(1..=u8::MAX).for_each(|(&letter, code)| codes[usize::from(letter)] = code);
    codes
}

fn translate(symbols: &mut [u8], table: &[u8; 256], job: &Job) -> Result<()> {
    job.map(symbols.chunks_mut(STEP), |chunk| {
        chunk.iter_mut().for_each(|symbol| *symbol = table[usize::from(*symbol)]);
        Ok(())
    })?;
    Ok(())
}

/// Spreads the records in the first half of `symbols` out, and follows each by its other strand.
fn add_reverse_complements(symbols: &mut [u8], job: &Job) -> Result<()> {
    let mut end = symbols.len() / 2;
    while end > 0 {
        let start = memchr::memrchr(0, &symbols[..end - 1]).map_or(0, |marker| marker + 1);
        symbols.copy_within(start..end, 2 * start);
        let (forward, reverse) = symbols[2 * start..2 * end].split_at_mut(end - start);
        for (bases, partners) in forward[..end - start - 1].rchunks(STEP).zip(reverse.chunks_mut(STEP)) {
            job.check()?;
            for (&base, partner) in bases.iter().rev().zip(partners) {
                *partner = if base < 5 { 5 - base } else { base };
            }
        }
        (symbols[2 * end - 1], end) = (0, start);
    }
    Ok(())
}
