//! Relative Lempel-Ziv against an index, read off the MEMs of any length (Navarro, section 8.3).

use super::{Match, Searcher};
use crate::io::sequences::Source;
use crate::{Job, Result};

/// The fewest pieces of the records that spell some queries, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Factors {
    /// The letters that a piece copies. It is 0 for one letter that matches nothing.
    pub length: Vec<i64>,
    /// The record that it is copied from, or -1.
    pub record: Vec<i64>,
    /// Its leftmost position there on the forward strand, or else the letter.
    pub position: Vec<i64>,
    /// Whether it is the reverse complement of what is there.
    pub reverse: Vec<bool>,
    /// Where each query's pieces end.
    pub ends: Vec<usize>,
}

impl Factors {
    fn push(&mut self, length: usize, record: i64, position: usize, reverse: bool) {
        self.length.push(length as i64);
        self.record.push(record);
        self.position.push(position as i64);
        self.reverse.push(reverse);
    }
}

impl Searcher {
    /// The greedy factors of all the queries, joined.
    pub fn factors(&self, queries: &mut dyn Source, job: &Job) -> Result<Factors> {
        let mut all = Factors::default();
        self.for_each_batch(queries, job, |batch| {
            let mut used: Vec<Match> = Vec::new();
            for mems in self.0.mems(batch, 1, 1, job)?.chunk_by(|a, b| a.query == b.query) {
                let mut covered = 0;
                for (number, mem) in mems.iter().enumerate() {
                    // The last MEM that starts in time reaches furthest.
                    if mems.get(number + 1).is_none_or(|next| next.start > covered.max(mem.start)) {
                        used.push(*mem);
                        covered = mem.end;
                    }
                }
            }
            let mut located = used.iter().zip(self.positions(&used, 1, job)?).peekable();
            for (query, (_, letters)) in batch.iter().enumerate() {
                let mut at = 0;
                while at < letters.len() {
                    if let Some((mem, found)) =
                        located.next_if(|(mem, _)| mem.query == query && mem.start <= at)
                    {
                        let position = found.start + if found.reverse { 0 } else { at - mem.start };
                        all.push(mem.end - at, found.record as i64, position, found.reverse);
                        at = mem.end;
                    } else {
                        all.push(0, -1, letters[at].into(), false);
                        at += 1;
                    }
                }
                all.ends.push(all.length.len());
            }
            Ok(())
        })?;
        Ok(all)
    }
}
