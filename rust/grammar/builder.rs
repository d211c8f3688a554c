//! Builds a grammar from sequences and from other indexes, in memory that follows the grammar.

use std::any::Any;
use std::ops::Range;

use super::draft::Draft;
use super::flatten::flatten;
use super::parser::{Parser, Token};
use super::text::{Fragment, GAP, Text};
use super::{Grammar, order};
use crate::base::memory::return_freed;
use crate::index::{Indexed, Settings, Spans, SpansBuilder, Survey};
use crate::io::sequences::{Alphabet, Batch, Census, Source};
use crate::{Error, Job, Result};

pub(super) const BASES: &[u8] = b"ACGT";
const PIECE: usize = if cfg!(test) { 100 } else { 1 << 20 };
/// The peak of parsing, for each symbol of the draft and for each record or fragment.
const BYTES_A_SYMBOL: usize = 20;
const BYTES_A_RECORD: usize = 64;

/// Records on their way into a draft.
struct Growing {
    draft: Draft,
    parser: Parser,
    /// Whether [`GAP`] ends a fragment, as it does in DNA.
    has_gaps: bool,
    records: SpansBuilder,
    fragments: Vec<Fragment>,
    letters: usize,
    record_bytes: usize,
    most_bytes: usize,
}

impl Growing {
    fn new(has_gaps: bool, most_bytes: usize) -> Result<Self> {
        let (draft, (parser, records, fragments)) = (Draft::new()?, Default::default());
        Ok(Self { draft, parser, has_gaps, records, fragments, letters: 0, record_bytes: 0, most_bytes })
    }

    fn begin_record(&mut self, name: &[u8]) {
        self.end_fragment();
        self.records.push(name, 0);
        self.record_bytes += BYTES_A_RECORD + 2 * name.len();
    }

    fn extend(&mut self, mut letters: &[u8]) -> Result<()> {
        self.records.lengthen(letters.len());
        while !letters.is_empty() {
            let len = self.has_gaps.then(|| memchr::memchr(GAP, letters)).flatten().unwrap_or(letters.len());
            let tokens = letters[..len].iter().map(|&letter| Token::letter(letter, letter.into()));
            self.parser.extend(tokens, &mut self.draft);
            self.letters += len;
            let gap = letters[len..].iter().take_while(|&&letter| letter == GAP).count();
            if gap > 0 {
                self.end_fragment();
            }
            self.letters += gap;
            letters = &letters[len + gap..];
        }
        self.check()
    }

    fn end_fragment(&mut self) {
        if let Some(root) = self.parser.finish(&mut self.draft) {
            self.fragments.push(Fragment { start: self.letters - root.len, root: root.name as u32 });
        }
    }

    fn check(&mut self) -> Result<()> {
        let bytes = BYTES_A_SYMBOL * self.draft.size() + BYTES_A_RECORD * self.fragments.len();
        if bytes + self.record_bytes > self.most_bytes {
            return Err(Error::Memory(format!(
                "the grammar outgrows the memory allowed after {} symbols; allow more in proportion to those \
                 that are new in the rest",
                self.letters
            )));
        }
        self.draft.check()
    }

    /// Parses records that `letters_at` spells. Reports progress in letters.
    fn add_spelled(
        &mut self,
        records: &Spans,
        alphabet: Alphabet,
        letters_at: &dyn Fn(usize, Range<usize>) -> Result<Vec<u8>>,
        job: &Job,
    ) -> Result<()> {
        job.plan(records.total() as u64);
        let mut piece = Batch::default();
        for (record, (name, len)) in records.iter().enumerate() {
            self.begin_record(name);
            for start in (0..len).step_by(PIECE) {
                piece.clear();
                piece.push(b"", &letters_at(record, start..len.min(start + PIECE))?);
                job.advance(piece.symbols().len() as u64)?;
                piece.fold(alphabet);
                self.extend(piece.symbols())?;
            }
        }
        Ok(())
    }

    /// Takes over a locally consistent grammar rule by rule. Parsing a rule's parts brings back the rules that
    /// were written out in it, which the other records may share.
    fn add_rules(&mut self, text: &Text, job: &Job) -> Result<()> {
        self.end_fragment();
        let rules = &text.rules;
        job.plan(rules.slots.len() as u64);
        let mut tokens = Vec::with_capacity(rules.nodes.len());
        tokens.extend(rules.letters.as_bytes().iter().map(|&letter| Token::letter(letter, letter.into())));
        for (_, node) in rules.rules() {
            let token = match rules.slots[node.slots()] {
                [unit] => tokens[unit as usize].repeated(rules.times(node), &mut self.draft),
                ref parts => {
                    self.parser.extend(parts.iter().map(|&part| tokens[part as usize]), &mut self.draft);
                    self.parser.finish(&mut self.draft).expect("a rule is not empty")
                }
            };
            tokens.push(token);
            job.advance(node.parts.into())?;
            self.check()?;
        }
        let moved = |&Fragment { start, root }| Fragment {
            start: self.letters + start,
            root: tokens[root as usize].name as u32,
        };
        self.fragments.extend(text.fragments.iter().map(moved));
        for (name, len) in text.records.iter() {
            self.begin_record(name);
            self.records.lengthen(len);
        }
        self.letters += text.records.total();
        Ok(())
    }

    fn finish(mut self, job: &Job) -> Result<Text> {
        self.end_fragment();
        self.draft.close()?;
        let text = finish_draft(self.draft, self.records.finish(), self.fragments, self.has_gaps, job)?;
        return_freed();
        let bytes =
            order::peak_bytes(&text.rules) + BYTES_A_RECORD * text.fragments.len() + self.record_bytes;
        if bytes > self.most_bytes {
            let more = (bytes - self.most_bytes).div_ceil(1 << 20) + 1;
            return Err(Error::Memory(format!(
                "sorting the grammar outgrows the memory allowed; allow {more}M more"
            )));
        }
        Ok(text)
    }
}

pub(super) fn finish_draft(
    draft: Draft,
    records: Spans,
    mut fragments: Vec<Fragment>,
    is_dna: bool,
    job: &Job,
) -> Result<Text> {
    let mut roots: Vec<u32> = fragments.iter().map(|fragment| fragment.root).collect();
    let rules = flatten(&draft, &mut roots, if is_dna { BASES } else { b"" }, job)?;
    fragments.iter_mut().zip(roots).for_each(|(fragment, root)| fragment.root = root);
    Ok(Text::new(records, rules, fragments))
}

/// Makes a [`Grammar`]. The same records give the same one, however they arrive.
pub struct Builder {
    survey: Survey,
    growing: Growing,
}

impl Builder {
    /// Without an `alphabet`, all the inputs together decide it. Fails later if it would take over `most_bytes`.
    pub fn new(alphabet: Option<Alphabet>, most_bytes: usize) -> Result<Self> {
        let has_gaps = alphabet.is_none_or(|alphabet| alphabet == Alphabet::Dna);
        Ok(Self { survey: Survey::new(alphabet), growing: Growing::new(has_gaps, most_bytes)? })
    }

    /// Reads all of `source`. Reports progress in its bytes.
    pub fn add(&mut self, source: &mut dyn Source, job: &Job) -> Result<()> {
        let named = self.survey.named_alphabet.inspect(|&alphabet| source.declare(alphabet));
        if named.is_none() && self.growing.letters == 0 {
            self.growing.has_gaps = Census::of(source.start()).alphabet(true) == Alphabet::Dna;
        }
        job.plan(source.progress().1);
        let (mut piece, mut reported, mut records) = (Batch::default(), 0, 0);
        while source.read_piece(&mut piece, PIECE, job)? {
            self.survey.see(piece.symbols());
            named.inspect(|&alphabet| piece.fold(alphabet));
            for (at, (name, letters)) in piece.iter().enumerate() {
                if at > 0 || !piece.resumes() {
                    self.growing.begin_record(name);
                    records += 1;
                }
                letters
                    .chunks(PIECE)
                    .try_for_each(|some| job.check().and_then(|()| self.growing.extend(some)))?;
            }
            let consumed = source.progress().0;
            job.advance(consumed.saturating_sub(std::mem::replace(&mut reported, consumed)))?;
        }
        self.survey.end_input(source, records);
        Ok(())
    }

    /// Adds the records of an index in the alphabet that this builder was given. A grammar that was built by
    /// one takes time in proportion to its rules, and any other index to its letters.
    pub fn add_index(&mut self, index: &dyn Indexed, job: &Job) -> Result<()> {
        let alphabet = index.settings().alphabet;
        if self.survey.named_alphabet != Some(alphabet) {
            return Err(Error::Argument(format!(
                "{}: holds {}; give that alphabet",
                index.file(),
                alphabet.in_prose()
            )));
        }
        if self.growing.letters + index.records().total() > super::rules::MOST_LETTERS {
            return Err(Error::Argument(format!(
                "{}: would take the records past 2^60 symbols",
                index.file()
            )));
        }
        index.sources().iter().for_each(|(name, records)| self.survey.sources.push(name, records));
        match (index as &dyn Any).downcast_ref::<Grammar>() {
            Some(grammar) if grammar.is_consistent => self.growing.add_rules(&grammar.text, job),
            _ => self.growing.add_spelled(
                index.records(),
                alphabet,
                &|record, offsets| index.letters_at(record, offsets, job),
                job,
            ),
        }
    }

    /// The index of all the records.
    pub fn finish(self, forward_only: bool, job: &Job) -> Result<Grammar> {
        let (alphabet, Growing { has_gaps, most_bytes, .. }) = (self.survey.alphabet()?, &self.growing);
        let (is_dna, had_gaps, most_bytes) = (alphabet == Alphabet::Dna, *has_gaps, *most_bytes);
        let mut text = self.growing.finish(job)?;
        // Letters are parsed as they come until the alphabet is known, since a pipe cannot be read again.
        let mut folded = Batch::default();
        folded.push(b"", text.rules.letters.as_bytes());
        folded.fold(alphabet);
        if had_gaps != is_dna || folded.symbols() != text.rules.letters.as_bytes() {
            let mut again = Growing::new(is_dna, most_bytes)?;
            let letters_at = |record, Range { start, end }| {
                let first = text.records.span(record).start;
                text.extract(first + start..first + end, job)
            };
            again.add_spelled(&text.records, alphabet, &letters_at, job)?;
            drop(text);
            text = again.finish(job)?;
        }
        let settings = Settings { alphabet, both_strands: is_dna && !forward_only };
        Grammar::of_text(text, settings, self.survey.sources.finish(), true, job)
    }
}
