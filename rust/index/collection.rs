//! Folded records, ready to be indexed.

use super::records::SpansBuilder;
use super::text::TextPacker;
use super::{PackedText, Spans};
use crate::base::Array;
use crate::io::sequences::{Alphabet, Batch};

/// The folded symbols of all records.
#[derive(Clone)]
pub enum Content {
    /// DNA.
    Packed(PackedText),
    /// Protein or text, joined without separators.
    Bytes(Array<u8>),
}

/// What is indexed.
#[derive(Clone)]
pub struct Collection {
    /// What the symbols are.
    pub(crate) alphabet: Alphabet,
    /// Each record's name and symbols.
    pub(crate) records: Spans,
    /// Each input's name and records.
    pub(crate) sources: Spans,
    /// The symbols.
    pub(crate) content: Content,
}

/// Folds records that arrive in pieces into a [`Collection`].
pub(super) struct Folder {
    alphabet: Alphabet,
    records: SpansBuilder,
    packer: TextPacker,
    bytes: Vec<u8>,
}

impl Folder {
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, records: SpansBuilder::default(), packer: TextPacker::default(), bytes: Vec::new() }
    }

    /// Adds the records of `piece`, of which the first may be the rest of the last so far.
    pub fn add(&mut self, piece: &mut Batch, resumes: bool) {
        piece.fold(self.alphabet);
        for (at, (name, symbols)) in piece.iter().enumerate() {
            if at == 0 && resumes {
                self.records.lengthen(symbols.len());
            } else {
                self.end_record();
                self.records.push(name, symbols.len());
            }
            match self.alphabet {
                Alphabet::Dna => self.packer.extend(symbols),
                _ => self.bytes.extend_from_slice(symbols),
            }
        }
    }

    fn end_record(&mut self) {
        if self.alphabet == Alphabet::Dna && !self.records.is_empty() {
            self.packer.end_record();
        }
    }

    /// Without `sources`, the records count as those of one unnamed input.
    pub fn finish(mut self, sources: Option<Spans>) -> Collection {
        self.end_record();
        let content = match self.alphabet {
            Alphabet::Dna => Content::Packed(self.packer.finish()),
            _ => Content::Bytes(self.bytes.into()),
        };
        let records = self.records.finish();
        let sources = sources.unwrap_or_else(|| [(&b""[..], records.len())].into_iter().collect());
        Collection { alphabet: self.alphabet, records, sources, content }
    }
}
