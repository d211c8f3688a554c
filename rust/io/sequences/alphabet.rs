//! The three alphabets: folding to them, and telling which one an input is in.

use crate::{Error, Result};

/// What the symbols of a sequence are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alphabet {
    /// A, C, G, T and N.
    Dna,
    /// Amino acids, in upper case.
    Protein,
    /// Exact bytes.
    Text,
}

impl Alphabet {
    /// `dna`, `protein` or `text`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dna => "dna",
            Self::Protein => "protein",
            Self::Text => "text",
        }
    }

    /// The alphabet of that [`name`](Self::name).
    pub fn from_name(name: &str) -> Result<Self> {
        let found = [Self::Dna, Self::Protein, Self::Text].into_iter().find(|known| known.name() == name);
        found.ok_or_else(|| {
            Error::Argument(format!("the alphabet must be dna, protein or text, not {name:?}"))
        })
    }

    /// Folds each symbol in place. [`Batch::fold`](super::Batch::fold) drops blanks too.
    pub fn fold(self, symbols: &mut [u8]) {
        match self {
            // Comparisons, unlike a table, compile to vector instructions.
            Self::Dna => symbols.iter_mut().for_each(|symbol| {
                let upper = *symbol & !0x20;
                let base = if upper == b'U' { b'T' } else { upper };
                *symbol = if is_any(base, *b"ACGT") { base } else { b'N' };
            }),
            Self::Protein => symbols.make_ascii_uppercase(),
            Self::Text => {}
        }
    }

    /// What messages call it.
    pub(crate) fn in_prose(self) -> &'static str {
        match self {
            Self::Dna => "DNA",
            Self::Protein => "protein sequences",
            Self::Text => "text",
        }
    }
}

/// Takes the minimum of differences, since a chain of `==` becomes a bit test that does not vectorise.
#[inline(always)]
fn is_any<const N: usize>(byte: u8, set: [u8; N]) -> bool {
    set.iter().fold(u8::MAX, |least, member| least.min(byte ^ member)) == 0
}

fn is_nucleotide(symbol: u8) -> bool {
    is_any(symbol & !0x20, *b"ACGTUN")
}

fn is_residue(symbol: u8) -> bool {
    ((symbol & !0x20).wrapping_sub(b'A') < 26) | is_any(symbol, *b"*-")
}

/// Counts in bytes, which vectorises four times as wide as counting in words.
pub(super) fn count(symbols: &[u8], test: impl Fn(u8) -> bool) -> usize {
    let in_chunk =
        |chunk: &[u8]| chunk.iter().fold(0u8, |sum, &symbol| sum.wrapping_add(test(symbol).into()));
    let (chunks, rest) = symbols.as_chunks::<128>();
    chunks.iter().map(|chunk| usize::from(in_chunk(chunk))).sum::<usize>() + usize::from(in_chunk(rest))
}

/// What `--alphabet auto` needs to know of the symbols, before they are folded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Census {
    symbols: usize,
    nucleotides: usize,
    residues: usize,
}

impl Census {
    /// The census of `symbols` alone.
    pub fn of(symbols: &[u8]) -> Self {
        let mut census = Self::default();
        census.add(symbols);
        census
    }

    /// Counts more symbols.
    pub fn add(&mut self, symbols: &[u8]) {
        for cached in symbols.chunks(1 << 14) {
            self.symbols += cached.len();
            self.nucleotides += count(cached, is_nucleotide);
            self.residues += count(cached, is_residue);
        }
    }

    /// Whether all the symbols are letters, `*` or `-`.
    pub(crate) fn are_residues(&self) -> bool {
        self.residues == self.symbols
    }

    /// DNA if at least 90% of the symbols are ACGTUN in either case, or there are none; else protein if
    /// every input is FASTA or FASTQ and is made of letters, `*` and `-`; else text.
    pub fn alphabet(&self, all_fasta_or_fastq: bool) -> Alphabet {
        if 10 * self.nucleotides >= 9 * self.symbols {
            Alphabet::Dna
        } else if all_fasta_or_fastq && self.are_residues() {
            Alphabet::Protein
        } else {
            Alphabet::Text
        }
    }
}

/// Refuses queries whose `start`, taken as a whole, is clearly not in the alphabet of the index.
pub fn check_queries(file: &str, start: &[u8], index: Alphabet) -> Result<()> {
    let Some(found) = clearly_other(start, index) else { return Ok(()) };
    let (found, index) = (found.in_prose(), index.in_prose());
    Err(Error::Argument(format!(
        "{file}: these look like {found}, but the index holds {index}; search an index of {found} instead"
    )))
}

/// The alphabet that an input's `start` is in, if that is clearly not `index`.
pub fn clearly_other(start: &[u8], index: Alphabet) -> Option<Alphabet> {
    /// Fewer odd symbols than this are a typing error.
    const EVIDENCE: usize = 3;
    /// A shorter run of A, C, G and T is a plausible peptide.
    const UNLIKE_A_PEPTIDE: usize = 20;

    let Census { symbols, nucleotides, residues } = Census::of(start);
    let visible = symbols - count(start, |symbol| symbol.is_ascii_whitespace());
    let plenty = |odd: usize| odd >= EVIDENCE && 10 * odd >= visible;
    let upper = |set: &[u8]| count(start, |symbol| set.contains(&symbol.to_ascii_uppercase()));
    match index {
        // Ambiguity codes, masks and gaps are at home in DNA.
        Alphabet::Dna
            if 10 * nucleotides < 6 * visible && plenty(visible - upper(b"ACGTUNRYKMSWBDHVX-.*")) =>
        {
            Some(if residues == symbols { Alphabet::Protein } else { Alphabet::Text })
        }
        Alphabet::Protein if plenty(visible - residues - upper(b".")) => Some(Alphabet::Text),
        Alphabet::Protein if visible >= UNLIKE_A_PEPTIDE && 100 * nucleotides >= 98 * visible => {
            // Low-complexity peptides, such as runs of A and G, use fewer of the four.
            [&b"A"[..], b"C", b"G", b"TU"].iter().all(|base| upper(base) > 0).then_some(Alphabet::Dna)
        }
        _ => None,
    }
}

/// The letter that pairs with one of `ACGT`. Arithmetic, unlike a table, compiles to vector instructions.
#[inline(always)]
pub fn complement(base: u8) -> u8 {
    base ^ if base & 2 == 0 { b'A' ^ b'T' } else { b'C' ^ b'G' }
}
