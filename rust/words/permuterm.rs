//! The compressed permuterm index, of Ferragina and Venturini (2010).
//!
//! It is the circular BWT of the words, each with one # added. The rotations that start with `bc#a` are the
//! words that match `a*bc`, in order, and row i is word i after its #. That BWT is also the ordinary one of
//! the sorted words, so the suffix sorter builds it.

use std::ops::Range;

use super::walks::Descent;
use super::{ABSENT, Pattern, Queries, Words, label, lists, walks};
use crate::bwt::plain;
use crate::io::container::{Container, Store};
use crate::succinct::{BATCH, WaveletTree};
use crate::{Job, Result};

#[derive(Debug)]
pub struct Permuterm(pub WaveletTree);

fn labels(text: &[u8]) -> Vec<u8> {
    text.iter().copied().map(label).collect()
}

impl Permuterm {
    pub fn build(words: Words, job: &Job) -> Result<Self> {
        let mut labels = lists::distinct_labels(words, job)?.0;
        plain::transform(&mut labels, 256, job)?;
        WaveletTree::from_symbols(&labels, job).map(Self)
    }

    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        let permuterm = Self(WaveletTree::load(container, "bwt", job)?);
        container.ensure(permuterm.len() > 0 || permuterm.0.is_empty(), "bwt")?;
        Ok(permuterm)
    }

    fn holds(&self, word: &[u8], job: &Job) -> Result<bool> {
        let mut id = [0];
        self.look_up(&[word], &mut id, job).map(|()| id != [ABSENT])
    }

    /// A row for each word with that prefix and that suffix, which may overlap. It starts with the suffix.
    fn with_ends(&self, prefix: &[u8], suffix: &[u8], job: &Job) -> Result<Range<usize>> {
        walks::search(&self.0, &[labels(suffix), labels(prefix)].join(&0), job)
    }

    /// The ids of the words that have a row among `rows`.
    fn ids(&self, rows: Range<usize>, job: &Job) -> Result<Vec<usize>> {
        walks::owners(&self.0, rows, job, &|symbol, row| (symbol == 0).then_some(row))
    }

    /// The words of `rows` that are `wanted`. Each row starts with `suffix` and #.
    fn spell(
        &self,
        rows: &[usize],
        suffix: &[u8],
        wanted: &dyn Fn(&[u8]) -> bool,
        job: &Job,
    ) -> Result<Words> {
        let (mut words, mut lanes) = (Words::default(), vec![Vec::new(); BATCH.min(rows.len())]);
        for rows in rows.chunks(BATCH) {
            walks::walk(&self.0, rows, job, |lane, symbol, _| {
                lanes[lane].push(symbol.wrapping_sub(1));
                symbol != 0
            })?;
            for word in &mut lanes[..rows.len()] {
                word.pop();
                word.reverse();
                word.extend_from_slice(suffix);
                if wanted(word) {
                    lists::push(&mut words, [&word[..]])?;
                }
                word.clear();
            }
        }
        Ok(words)
    }
}

impl Queries for Permuterm {
    fn len(&self) -> usize {
        self.0.places_of(0).end
    }

    fn look_up(&self, words: &[&[u8]], ids: &mut [u64], job: &Job) -> Result<()> {
        let descent =
            Descent { labels: &self.0, start: self.0.places_of(0), backwards: true, onward: &|_, _| () };
        descent.look_up(words, ids, job)
    }

    fn words(&self, ids: &[usize], job: &Job) -> Result<Words> {
        self.spell(ids, &[], &|_| true, job)
    }

    /// Spells the words that have the pattern's rarest part, and keeps those that have the rest too.
    fn find(&self, pattern: &Pattern, job: &Job) -> Result<Words> {
        let [prefix, middles @ .., suffix] = &pattern.pieces[..] else {
            let word = &pattern.pieces[0][..];
            return lists::of(self.holds(word, job)?.then_some(word));
        };
        let (mut rarest, mut is_middle) = (self.with_ends(prefix, suffix, job)?, false);
        for middle in middles {
            let rows = walks::search(&self.0, &labels(middle), job)?;
            if rows.len() < rarest.len() {
                (rarest, is_middle) = (rows, true);
            }
        }
        let (rows, known) =
            if is_middle { (self.ids(rarest, job)?, &[][..]) } else { (rarest.collect(), &suffix[..]) };
        let matches = pattern.matcher();
        lists::in_parallel(&rows, job, &|rows| self.spell(rows, known, &matches, job))
    }

    fn count(&self, pattern: &Pattern, job: &Job) -> Result<usize> {
        match &pattern.pieces[..] {
            [prefix, middle, suffix] if prefix.is_empty() && suffix.is_empty() => {
                return Ok(self.ids(walks::search(&self.0, &labels(middle), job)?, job)?.len());
            }
            [prefix, suffix] => {
                let mut count = self.with_ends(prefix, suffix, job)?.len();
                // For each way that the two can overlap, one word would be counted wrongly.
                let lengths = (1..=prefix.len().min(suffix.len())).take_while(|_| count > 0);
                let overlaps: Vec<_> =
                    lengths.filter(|&length| prefix.ends_with(&suffix[..length])).collect();
                if overlaps.len() <= count {
                    for length in overlaps {
                        count -= usize::from(self.holds(&[prefix, &suffix[length..]].concat(), job)?);
                    }
                    return Ok(count);
                }
            }
            _ => {}
        }
        Ok(self.find(pattern, job)?.len())
    }

    fn statistics(&self) -> Vec<(&'static str, usize)> {
        vec![("rows", self.0.len())]
    }
}
