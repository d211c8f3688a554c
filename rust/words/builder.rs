//! Gathers the words, or the named sequences, that an index is built from.

use super::circular::Circular;
use super::permuterm::Permuterm;
use super::trie::Trie;
use super::{Kind, Structure, WordIndex, lists};
use crate::index::Survey;
use crate::io::sequences::{Alphabet, Batch, Source};
use crate::{Error, Job, Result};

const BATCH_BYTES: usize = 1 << 20;

/// The input of an index, so far.
pub struct Builder {
    kind: Kind,
    survey: Survey,
    records: Batch,
    /// Whether the records have names, once there are any.
    are_named: Option<bool>,
    file: Option<String>,
}

impl Builder {
    /// Named sequences are folded to `alphabet`, which is otherwise told from them.
    pub fn new(kind: Kind, alphabet: Option<Alphabet>) -> Self {
        Self { kind, survey: Survey::new(alphabet), records: Batch::default(), are_named: None, file: None }
    }

    /// The kind that is being built.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Adds a word. An [`Error::Format`] holds only the cause.
    pub fn add_word(&mut self, word: &[u8]) -> Result<()> {
        self.settle(false)?;
        // One comparison a byte clears nearly every word.
        if !word.iter().all(|byte| (b' '..0x80).contains(byte)) {
            if str::from_utf8(word).is_err() {
                return Err(Error::Format("it is not UTF-8; convert it, for example with iconv".into()));
            }
            if memchr::memchr2(b'\n', b'\r', word).is_some() {
                return Err(Error::Format(
                    "it holds a line end, but words are printed one a line; strip it".into(),
                ));
            }
        }
        lists::push(&mut self.records, [word])
    }

    /// Adds each record's sequence as a word or, if they `are_named`, under its name. Returns their number.
    pub fn add(&mut self, source: &mut dyn Source, are_named: bool, job: &Job) -> Result<usize> {
        let (file, before, mut batch) = (source.file().to_owned(), self.records.len(), Batch::default());
        match self.survey.named_alphabet {
            Some(alphabet) if are_named => source.declare(alphabet),
            _ => source.keep_lines_verbatim(),
        }
        while source.read_batch(&mut batch, BATCH_BYTES, job)? {
            for (name, sequence) in batch.iter() {
                let added =
                    if are_named { self.add_sequence(name, sequence) } else { self.add_word(sequence) };
                added.map_err(|error| match error {
                    Error::Format(cause) => {
                        let shown = String::from_utf8_lossy(&sequence[..sequence.len().min(40)]);
                        let number = self.records.len() - before + 1;
                        Error::Format(format!("{file}: word {number} ({shown:?}): {cause}"))
                    }
                    Error::Argument(cause) => Error::Argument(format!("{file}: {cause}")),
                    other => other,
                })?;
            }
        }
        self.survey.end_input(source, self.records.len() - before);
        self.file.get_or_insert(file);
        Ok(self.records.len() - before)
    }

    fn add_sequence(&mut self, name: &[u8], sequence: &[u8]) -> Result<()> {
        self.settle(true)?;
        self.survey.see(sequence);
        self.records.push(name, &[]);
        self.records.extend_last(sequence)
    }

    /// Notes whether the records have names, and refuses what does not go with that.
    fn settle(&mut self, are_named: bool) -> Result<()> {
        let cause = if are_named && self.kind != Kind::Circular {
            "only a circular index holds sequences with names; use --kind circular"
        } else if self.are_named.replace(are_named) == Some(!are_named) {
            "lines of words and FASTA cannot go into one index; build one of each"
        } else if !are_named && self.survey.named_alphabet.is_some_and(|alphabet| alphabet != Alphabet::Text)
        {
            "words are taken byte for byte; --alphabet is for FASTA with --kind circular"
        } else {
            return Ok(());
        };
        Err(Error::Argument(cause.into()))
    }

    /// Builds the index.
    pub fn finish(self, job: &Job) -> Result<WordIndex> {
        let Self { kind, survey, mut records, are_named, file } = self;
        let structure = match kind {
            Kind::Trie => Structure::Trie(Trie::build(records, job)?.into()),
            Kind::Permuterm => Structure::Permuterm(Permuterm::build(records, job)?.into()),
            Kind::Circular => {
                let alphabet = (are_named == Some(true)).then(|| survey.alphabet()).transpose()?;
                records.fold(alphabet.unwrap_or(Alphabet::Text));
                Structure::Circular(Circular::build(records, alphabet, job)?.into())
            }
        };
        Ok(WordIndex { structure, file: file.as_deref().unwrap_or("words").into() })
    }
}
