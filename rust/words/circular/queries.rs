//! Finds the strings that hold a piece, and spells them.

use std::collections::HashMap;

use super::Circular;
use super::build::reduce;
use crate::io::sequences::{Alphabet, complement};
use crate::succinct::BATCH;
use crate::words::lists::{self, ITEMS_A_TASK};
use crate::words::{ABSENT, Pattern, Queries, Words, walks};
use crate::{Error, Job, Result, with_cpu};

impl Circular {
    /// The row of a root itself.
    fn head(&self, root: usize) -> usize {
        with_cpu!(|cpu| self.sampled.select1(cpu, self.heads.select1(cpu, root)))
    }

    /// The ids of the strings that match.
    fn matching(&self, pattern: &Pattern, job: &Job) -> Result<Vec<usize>> {
        let piece = match &pattern.pieces[..] {
            [piece] => piece,
            [first, .., last] if first.is_empty() && last.is_empty() && pattern.pieces.len() <= 3 => {
                &pattern.pieces[1]
            }
            _ => {
                return Err(Error::Argument(
                    "a circular index answers only a piece such as abc, which may lie anywhere, or *; other \
                     stars need an index built with --kind permuterm"
                        .into(),
                ));
            }
        };
        if piece.is_empty() {
            return Ok((0..self.entries.len()).collect());
        }
        let mut roots = Vec::new();
        for strand in self.strands(piece, pattern.forward_only) {
            let rows = walks::search(&self.bwt, &strand, job)?;
            roots.extend(walks::owners(&self.bwt, rows, job, &|_, row| Some(self.owner(self.sample(row)?)))?);
        }
        roots.sort_unstable();
        roots.dedup();
        Ok(roots.into_iter().flat_map(|root| self.entries.of(Some(root))).collect())
    }

    /// What to search for: `piece` as the alphabet folds it and, in DNA, its reverse complement.
    fn strands(&self, piece: &[u8], forward_only: bool) -> Vec<Vec<u8>> {
        let mut folded = piece.to_vec();
        self.alphabet.unwrap_or(Alphabet::Text).fold(&mut folded);
        if self.alphabet != Some(Alphabet::Dna) {
            return vec![folded];
        }
        // N has no complement, and matches nothing.
        let paired = |base: &u8| b"ACGT".contains(base).then(|| complement(*base));
        match folded.iter().rev().map(paired).collect() {
            None => vec![],
            Some(_) if forward_only => vec![folded],
            Some(other) => vec![folded, other],
        }
    }

    fn id_of(&self, word: &[u8], job: &Job) -> Result<Option<usize>> {
        let (pieces, entry) = reduce(&[], word);
        let (text, mut root) = (pieces.concat(), None);
        if !word.is_empty() {
            // Of the roots that start with a Lyndon word, that word itself is the first.
            let rows = walks::search(&self.bwt, &text, job)?;
            let first = self.heads.rank1(self.sampled.rank1(rows.start));
            if first == self.lengths.len() || self.head(first) >= rows.end || self.length(first) != text.len()
            {
                return Ok(None);
            }
            root = Some(first);
        }
        let mut ids = self.entries.of(root);
        while !ids.is_empty() {
            let middle = ids.start.midpoint(ids.end);
            match self.entries.get(middle).cmp(&entry) {
                std::cmp::Ordering::Less => ids.start = middle + 1,
                std::cmp::Ordering::Equal => return Ok(Some(middle)),
                std::cmp::Ordering::Greater => ids.end = middle,
            }
        }
        Ok(None)
    }
}

impl Queries for Circular {
    fn len(&self) -> usize {
        self.entries.len()
    }

    fn look_up(&self, words: &[&[u8]], ids: &mut [u64], job: &Job) -> Result<()> {
        if self.alphabet.is_some() {
            let mut found: HashMap<_, _> = words.iter().map(|&name| (name, ABSENT)).collect();
            for id in (0..self.len()).rev() {
                job.check()?;
                found.entry(self.entries.get(id).name).and_modify(|first| *first = id as u64);
            }
            ids.iter_mut().zip(words).for_each(|(id, name)| *id = found[name]);
            return Ok(());
        }
        job.map(words.chunks(ITEMS_A_TASK).zip(ids.chunks_mut(ITEMS_A_TASK)), |(words, ids)| {
            for (word, id) in words.iter().zip(ids) {
                *id = self.id_of(word, job)?.map_or(ABSENT, |id| id as u64);
            }
            Ok(())
        })?;
        Ok(())
    }

    fn words(&self, ids: &[usize], job: &Job) -> Result<Words> {
        if self.alphabet.is_some() {
            return lists::of(ids.iter().map(|&id| self.entries.get(id).name));
        }
        let mut words = Words::default();
        for ids in ids.chunks(BATCH) {
            let roots: Vec<_> = ids.iter().filter_map(|&id| self.entries.root(id)).collect();
            let heads: Vec<_> = roots.iter().map(|&root| self.head(root)).collect();
            let mut lanes: Vec<_> =
                roots.iter().map(|&root| (vec![0; self.length(root)], self.length(root))).collect();
            walks::walk(&self.bwt, &heads, job, |lane, symbol, _| {
                let (root, left) = &mut lanes[lane];
                *left -= 1;
                root[*left] = symbol;
                *left > 0
            })?;
            let mut lanes = lanes.into_iter();
            for &id in ids {
                let Some((mut root, _)) = self.entries.root(id).and_then(|_| lanes.next()) else {
                    lists::push(&mut words, [])?;
                    continue;
                };
                let entry = self.entries.get(id);
                root.rotate_right(entry.start as usize);
                lists::push(&mut words, std::iter::repeat_n(&root[..], entry.power as usize))?;
            }
        }
        Ok(words)
    }

    fn find(&self, pattern: &Pattern, job: &Job) -> Result<Words> {
        let words = lists::in_parallel(&self.matching(pattern, job)?, job, &|ids| self.words(ids, job))?;
        lists::of(lists::sorted(&words, job)?.map(|(.., word)| word))
    }

    fn count(&self, pattern: &Pattern, job: &Job) -> Result<usize> {
        Ok(self.matching(pattern, job)?.len())
    }

    fn statistics(&self) -> Vec<(&'static str, usize)> {
        vec![("roots", self.lengths.len()), ("rows", self.bwt.len())]
    }
}
