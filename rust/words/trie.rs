//! Words in an XBWT. A word's id is the rank of its #, which orders the words by their last bytes first.

use super::walks::Descent;
use super::{ABSENT, Pattern, Queries, Words, endless, label, lists};
use crate::bwt::trie::Xbwt;
use crate::succinct::bits::ones;
use crate::succinct::{BATCH, lanes};
use crate::{Error, Job, Result, with_cpu};

#[derive(Debug)]
pub struct Trie(pub Xbwt);

impl Trie {
    pub fn build(words: Words, job: &Job) -> Result<Self> {
        let (mut labels, shared) = lists::distinct_labels(words, job)?;
        labels.split_mut(|&label| label == 0).for_each(<[u8]>::reverse);
        Xbwt::build(&labels, &shared, job).map(Self)
    }

    /// Visits the words that match, in order.
    fn for_each(
        &self,
        pattern: &Pattern,
        job: &Job,
        visit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (xbwt, mut word) = (&self.0, pattern.pieces[0].clone());
        match &pattern.pieces[1..] {
            [] => {
                let mut id = [0];
                self.look_up(&[&word], &mut id, job)?;
                return if id == [ABSENT] { Ok(()) } else { visit(&word) };
            }
            [suffix] if suffix.is_empty() => {}
            _ => {
                return Err(Error::Argument(
                    "a trie answers only a word or a prefix such as ab*; a star elsewhere needs an index \
                     built with --kind permuterm"
                        .into(),
                ));
            }
        }
        if xbwt.nodes() == 0 {
            return Ok(());
        }
        with_cpu!(|cpu| {
            let mut edges = xbwt.edges(cpu, 0);
            for symbol in word.iter().copied().map(label) {
                let place = xbwt.labels().place(symbol, edges.start);
                if place == xbwt.labels().place(symbol, edges.end) {
                    return Ok(());
                }
                edges = xbwt.edges(cpu, xbwt.child(place));
            }
            let mut above = Vec::new();
            loop {
                job.check()?;
                match edges.next().map(|edge| xbwt.labels().step(edge)) {
                    Some((0, _)) => visit(&word)?,
                    Some((symbol, place)) => {
                        word.push(symbol - 1);
                        above.push(std::mem::replace(&mut edges, xbwt.edges(cpu, xbwt.child(place))));
                    }
                    None => {
                        let Some(rest) = above.pop() else { return Ok(()) };
                        edges = rest;
                        word.pop();
                    }
                }
            }
        })
    }
}

fn is_everything(pattern: &Pattern) -> bool {
    pattern.pieces.len() == 2 && pattern.pieces.iter().all(Vec::is_empty)
}

impl Queries for Trie {
    fn len(&self) -> usize {
        self.0.strings()
    }

    fn look_up(&self, words: &[&[u8]], ids: &mut [u64], job: &Job) -> Result<()> {
        let xbwt = &self.0;
        let into_children = |ranges: &mut [[usize; 2]; BATCH], live: u64| {
            for lane in lanes(live) {
                xbwt.prefetch(xbwt.child(ranges[lane][0]));
            }
            with_cpu!(|cpu| for lane in lanes(live) {
                let edges = xbwt.edges(cpu, xbwt.child(ranges[lane][0]));
                ranges[lane] = [edges.start, edges.end];
            });
        };
        let root = 0..ones(xbwt.last().words()).next().map_or(0, |last| last + 1);
        let descent =
            Descent { labels: xbwt.labels(), start: root, backwards: false, onward: &into_children };
        descent.look_up(words, ids, job)
    }

    fn words(&self, ids: &[usize], job: &Job) -> Result<Words> {
        let (xbwt, mut words, mut word) = (&self.0, Words::default(), Vec::new());
        with_cpu!(|cpu| {
            for &id in ids {
                let (_, mut edge) = xbwt.labels().step_back(cpu, id);
                word.clear();
                while let Some(place) = xbwt.place_above(edge) {
                    job.check()?;
                    if word.len() == xbwt.nodes() {
                        return Err(endless());
                    }
                    let symbol;
                    (symbol, edge) = xbwt.labels().step_back(cpu, place);
                    word.push(symbol - 1);
                }
                word.reverse();
                lists::push(&mut words, [&word[..]])?;
            }
            Ok(())
        })?;
        Ok(words)
    }

    fn find(&self, pattern: &Pattern, job: &Job) -> Result<Words> {
        let mut words = Words::default();
        self.for_each(pattern, job, &mut |word| lists::push(&mut words, [word]))?;
        if is_everything(pattern) && words.len() != self.len() { Err(endless()) } else { Ok(words) }
    }

    fn count(&self, pattern: &Pattern, job: &Job) -> Result<usize> {
        if is_everything(pattern) {
            return Ok(self.len());
        }
        let mut count = 0;
        self.for_each(pattern, job, &mut |_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    fn statistics(&self) -> Vec<(&'static str, usize)> {
        vec![("nodes", self.0.nodes()), ("edges", self.0.labels().len())]
    }
}
