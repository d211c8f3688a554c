//! Gives the k-mers back: by id, as a table, or as the strings that hold them.

use std::ops::Range;

use super::{Dictionary, Table};
use crate::io::lines::{Sink, push_number, send_if_many, send_pieces};
use crate::kmer::formats::FORWARD_TAG;
use crate::kmer::packer::LETTERS;
use crate::kmer::{Strings, Word};
use crate::{Error, Job, Result};

const KMERS_A_TASK: usize = if cfg!(test) { 30 } else { 1 << 14 };

/// Spells k-mers by id, and remembers the last one's string.
struct Speller<'a> {
    table: &'a Table,
    string: usize,
    ids: Range<usize>,
    letters: [[u8; 4]; 16],
}

impl<'a> Speller<'a> {
    fn new(table: &'a Table) -> Self {
        Self { table, string: 0, ids: 0..0, letters: [[0; 4]; 16] }
    }

    #[inline]
    fn spell(&mut self, id: usize) -> &[u8] {
        let k = self.table.k();
        if !self.ids.contains(&id) {
            (self.string, self.ids) = self.table.bounds.holding(id);
        }
        let stored = u128::read(&self.table.bases, id + self.string * (k - 1), k);
        let kmer = if self.table.canonical() { stored.canonical(k) } else { stored };
        for (letters, byte) in self.letters.iter_mut().zip(kmer.to_le_bytes()) {
            *letters = LETTERS[usize::from(byte)];
        }
        &self.letters.as_flattened()[..k]
    }
}

impl Dictionary {
    /// Fills `letters` with the `k` letters of each of the `ids`. A canonical k-mer is its smaller strand.
    pub fn access_each(&self, ids: &[u64], letters: &mut [u8], job: &Job) -> Result<()> {
        let (k, kmers) = (self.table.k(), self.table.kmers());
        job.map(ids.chunks(KMERS_A_TASK).zip(letters.chunks_mut(KMERS_A_TASK * k)), |(ids, letters)| {
            let mut speller = Speller::new(&self.table);
            for (&id, letters) in ids.iter().zip(letters.chunks_mut(k)) {
                if id >= kmers as u64 {
                    return Err(Error::Range(format!(
                        "{}: has {kmers} k-mers, so none has id {id}",
                        self.file
                    )));
                }
                letters.copy_from_slice(speller.spell(id as usize));
            }
            Ok(())
        })?;
        Ok(())
    }

    /// Writes each k-mer and its count, in the order of their ids.
    pub fn write_table(&self, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        let kmers = self.table.kmers();
        let lines = |task: usize| Ok(self.lines(task * KMERS_A_TASK..kmers.min((task + 1) * KMERS_A_TASK)));
        send_pieces(kmers.div_ceil(KMERS_A_TASK), &lines, sink, job)
    }

    fn lines(&self, ids: Range<usize>) -> Vec<u8> {
        let (mut speller, mut counts) = (Speller::new(&self.table), Vec::with_capacity(ids.len()));
        let mut text = Vec::with_capacity(ids.len() * (self.table.k() + 5));
        self.weights.push_counts(ids.clone(), &mut counts);
        for (id, count) in ids.zip(counts) {
            text.extend_from_slice(speller.spell(id));
            text.push(b'\t');
            push_number(&mut text, count);
            text.push(b'\n');
        }
        text
    }

    /// The strings with their weights. They share the bases with the dictionary.
    pub fn strings(&self, job: &Job) -> Result<Strings> {
        let (k, canonical) = (self.table.k(), self.table.canonical());
        let ends: Vec<usize> = self.table.bounds.ends().collect();
        let (mut weights, mut runs, mut run, mut start) = (Vec::new(), self.weights.runs(), (0, 0), 0);
        for &end in &ends {
            job.check()?;
            let mut left = end - std::mem::replace(&mut start, end) + 1 - k;
            while left > 0 {
                while run.1 == 0 {
                    run = runs.next().expect("every k-mer has a count");
                }
                let taken = left.min(run.1);
                weights.push((run.0, taken));
                (left, run.1) = (left - taken, run.1 - taken);
            }
        }
        Ok(Strings { k, canonical, bases: self.table.bases.clone(), ends, weights })
    }

    /// Writes the strings as FASTA, with a count for each k-mer in the header, as BCALM does.
    pub fn write_strings(&self, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        let (strings, mut text) = (self.strings(job)?, Vec::new());
        job.plan(strings.total_bases() as u64);
        for (number, (range, runs)) in strings.iter().enumerate() {
            text.extend_from_slice(format!(">{number} LN:i:{} ab:Z", range.len()).as_bytes());
            let mut separator = b':';
            for count in runs.iter().flat_map(|&(count, kmers)| std::iter::repeat_n(count, kmers)) {
                text.push(std::mem::replace(&mut separator, b' '));
                push_number(&mut text, count);
                send_if_many(&mut text, sink)?;
                job.check()?;
            }
            if !strings.canonical {
                text.push(b' ');
                text.extend_from_slice(FORWARD_TAG);
            }
            text.push(b'\n');
            strings.send_line(range.clone(), &mut text, sink, job)?;
            job.advance(range.len() as u64)?;
        }
        sink(&text)
    }
}
