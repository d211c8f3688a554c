//! Turns a draft into the rules that are stored.
//!
//! A rule that is used once is written out in its place, which saves a symbol and keeps secondary occurrences
//! at constant time each. The others are numbered as a walk of the roots finishes them, so the result does not
//! depend on the order in which they were made.

use super::draft::{Body, Draft, LETTERS};
use super::rules::{Rules, RulesBuilder};
use crate::index::Letters;
use crate::{Job, Result};

const UNNUMBERED: u32 = u32::MAX;

/// The rules under `roots`, which get their new numbers. The alphabet also has the `wanted` letters.
pub fn flatten(draft: &Draft, roots: &mut [u32], wanted: &[u8], job: &Job) -> Result<Rules> {
    const KEPT: u8 = 2;
    let mut uses = vec![0u8; draft.symbols()];
    roots.iter().for_each(|&root| uses[root as usize] = KEPT);
    for symbol in (LETTERS..draft.symbols()).rev() {
        job.check()?;
        match draft.body(symbol) {
            _ if uses[symbol] == 0 => {}
            Body::Run(unit, _) => (uses[symbol], uses[unit as usize]) = (KEPT, KEPT),
            Body::Block(parts) => {
                parts.iter().for_each(|&part| uses[part as usize] = KEPT.min(uses[part as usize] + 1));
            }
        }
    }
    let used: Vec<u8> = (0..=u8::MAX).filter(|&letter| uses[usize::from(letter)] > 0).collect();
    let letters = Letters::of([&used, wanted]);
    let mut numbers = vec![UNNUMBERED; draft.symbols()];
    letters.as_bytes().iter().zip(0..).for_each(|(&letter, number)| numbers[usize::from(letter)] = number);

    let mut rules = RulesBuilder::new(letters);
    // Each open rule with its next part, and where its finished parts start.
    let (mut open, mut finished) = (Vec::<(usize, usize, usize)>::new(), Vec::new());
    for root in roots {
        let mut next = Some(*root);
        loop {
            match next {
                Some(symbol) if numbers[symbol as usize] == UNNUMBERED => {
                    open.push((symbol as usize, 0, finished.len()));
                }
                Some(symbol) => finished.push(numbers[symbol as usize]),
                None => {
                    job.check()?;
                    let (symbol, _, start) = open.pop().expect("a rule has ended");
                    if uses[symbol] == KEPT {
                        let times = if let Body::Run(_, times) = draft.body(symbol) { times } else { 1 };
                        numbers[symbol] = rules.push(&finished[start..], times).expect("a draft is sound");
                        finished.truncate(start);
                        finished.push(numbers[symbol]);
                    }
                }
            }
            let Some((symbol, part, _)) = open.last_mut() else { break };
            next = match draft.body(*symbol) {
                Body::Block(parts) => parts.get(*part).copied(),
                Body::Run(unit, _) => (*part == 0).then_some(unit),
            };
            *part += 1;
        }
        *root = finished.pop().expect("the root was finished");
    }
    Ok(rules.finish())
}
