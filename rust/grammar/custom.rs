//! Takes a user's own rules.

use super::Grammar;
use super::builder::finish_draft;
use super::draft::Draft;
use super::parser::{Namer, Token};
use super::rules::MOST_LETTERS;
use super::text::Fragment;
use crate::index::{Settings, SpansBuilder};
use crate::io::sequences::{Alphabet, Batch};
use crate::{Error, Job, Result};

/// What the right side of a rule is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// These letters, which are folded to the alphabet.
    Letters(Vec<u8>),
    /// The rule with this number.
    Rule(usize),
}

/// A rule of any run-length grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// Its name in messages, and as a record.
    pub name: Vec<u8>,
    /// Each part, and how often it comes in a row.
    pub parts: Vec<(Part, usize)>,
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    Open,
    /// With its symbol, unless it is empty.
    Done(Option<Token>),
}

fn refusal(rule: &Rule, cause: &str) -> Error {
    Error::Argument(format!("the rule {:?} {cause}", String::from_utf8_lossy(&rule.name)))
}

fn block(parts: &[Token], draft: &mut Draft) -> Option<Token> {
    let [_, _, ..] = parts else { return parts.first().copied() };
    let mut block = Token::unnamed_block(parts, 0);
    block.name = draft.block(parts, block.hash);
    Some(block)
}

/// The symbol of a rule whose parts are all done.
fn symbol_of(rule: &Rule, states: &[State], settings: Settings, draft: &mut Draft) -> Result<Option<Token>> {
    let (mut tokens, mut len) = (Vec::new(), 0usize);
    for (part, times) in &rule.parts {
        let units: Vec<Token> = match part {
            Part::Letters(letters) => {
                let mut folded = Batch::default();
                folded.push(b"", letters);
                folded.fold(settings.alphabet);
                folded.symbols().iter().map(|&letter| Token::letter(letter, letter.into())).collect()
            }
            Part::Rule(number) => match states[*number] {
                State::Done(token) => token.into_iter().collect(),
                _ => unreachable!("parts are done first"),
            },
        };
        len = len.saturating_add(units.iter().map(|unit| unit.len).sum::<usize>().saturating_mul(*times));
        if len > MOST_LETTERS {
            return Err(refusal(rule, "spells more than 2^60 symbols"));
        }
        match times {
            0 => {}
            1 => tokens.extend(units),
            _ => tokens.extend(block(&units, draft).map(|unit| unit.repeated(*times, draft))),
        }
    }
    let symbol = block(&tokens, draft);
    draft.check().map(|()| symbol)
}

impl Grammar {
    /// Indexes the expansions of the rules numbered `records`, without expanding them.
    ///
    /// Nothing is known of how such a grammar cuts a pattern, so searches try every cut.
    pub fn from_rules(rules: &[Rule], records: &[usize], settings: Settings, job: &Job) -> Result<Self> {
        let (mut draft, mut states, mut open) = (Draft::new()?, vec![State::Unseen; rules.len()], Vec::new());
        for first in 0..rules.len() {
            open.extend(matches!(states[first], State::Unseen).then_some((first, 0)));
            while let Some((number, next)) = open.pop() {
                job.check()?;
                let rule = &rules[number];
                let Some((part, _)) = rule.parts.get(next) else {
                    states[number] = State::Done(symbol_of(rule, &states, settings, &mut draft)?);
                    continue;
                };
                states[number] = State::Open;
                open.push((number, next + 1));
                let &Part::Rule(inner) = part else { continue };
                match states.get(inner) {
                    None => {
                        return Err(refusal(
                            rule,
                            &format!("uses rule number {inner}, which is not defined"),
                        ));
                    }
                    Some(State::Open) => return Err(refusal(&rules[inner], "is part of its own expansion")),
                    Some(State::Unseen) => open.push((inner, 0)),
                    Some(State::Done(_)) => {}
                }
            }
        }
        let (mut spans, mut fragments, mut start) = (SpansBuilder::default(), Vec::new(), 0);
        for &record in records {
            let Some(&State::Done(root)) = states.get(record) else {
                return Err(Error::Argument(format!("rule number {record} is a record, but is not defined")));
            };
            let len = root.map_or(0, |root| root.len);
            spans.push(&rules[record].name, len);
            fragments.extend(root.map(|root| Fragment { start, root: root.name as u32 }));
            start += len;
            if start > MOST_LETTERS {
                return Err(refusal(&rules[record], "takes the records past 2^60 symbols"));
            }
        }
        draft.close()?;
        let is_dna = settings.alphabet == Alphabet::Dna;
        let text = finish_draft(draft, spans.finish(), fragments, is_dna, job)?;
        let settings = Settings { both_strands: settings.both_strands && is_dna, ..settings };
        Self::of_text(text, settings, [(&b"rules"[..], records.len())].into_iter().collect(), false, job)
    }
}
