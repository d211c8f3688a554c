//! Membership and ids, for k-mers and for the windows of sequences.

use super::KmerSet;
use crate::io::lines::{Sink, push_number, send_if_many};
use crate::io::sequences::{Alphabet, Batch, Source};
use crate::kmer::dictionary::{ABSENT, Kmers, check_length, find_records};
use crate::search::stream::for_each_batch;
use crate::{Job, Result, with_cpu};

const LETTERS_A_TASK: usize = if cfg!(test) { 100 } else { 1 << 15 };

/// Takes a query's name, and whether the set holds each of its windows.
type Visitor<'a> = dyn FnMut(&[u8], &[bool]) -> Result<()> + Send + 'a;

impl KmerSet {
    /// Refuses a k-mer of the wrong length.
    pub(crate) fn check_length(&self, length: usize) -> Result<()> {
        check_length(&self.file, self.k, length)
    }

    pub(super) fn search_watched<'a>(
        &self,
        sequences: &mut dyn Iterator<Item = (&'a [u8], &'a mut [u64])>,
        job: &Job,
    ) -> Result<()> {
        self.body.note_repeats(self.search(sequences), self.k, job)
    }

    fn fill_ids(&self, letters: &[u8], ids: &mut [u64]) {
        ids.fill(ABSENT);
        self.search(&mut letters.chunks(self.k).zip(ids.chunks_mut(1)));
        with_cpu!(|_| for id in ids.iter_mut().filter(|id| **id != ABSENT) {
            *id = self.mask.rank1(*id as usize) as u64;
        });
    }

    /// The id of a k-mer, which is below [`len`](Self::len), if the set holds it.
    pub fn id_of(&self, kmer: &[u8]) -> Result<Option<usize>> {
        let mut id = [0];
        self.check_length(kmer.len())?;
        self.fill_ids(kmer, &mut id);
        Ok((id[0] != ABSENT).then_some(id[0] as usize))
    }

    /// Fills `ids` with that of each of the `kmers`, or [`ABSENT`].
    pub fn find_each(&self, kmers: Kmers<'_>, ids: &mut [u64], job: &Job) -> Result<()> {
        let (k, each) = (self.k, LETTERS_A_TASK.div_ceil(self.k));
        kmers.check(&self.file, k)?;
        job.map(ids.chunks_mut(each).zip((0..).step_by(each)), |(ids, first)| {
            match kmers {
                Kmers::Letters(letters) => self.fill_ids(&letters[first * k..][..ids.len() * k], ids),
                Kmers::Codes(codes) => {
                    let spell =
                        |&code: &u64| (0..k).rev().map(move |at| b"ACGT"[(code >> (2 * at)) as usize & 3]);
                    self.fill_ids(
                        &codes[first..][..ids.len()].iter().flat_map(spell).collect::<Vec<_>>(),
                        ids,
                    );
                }
            }
            Ok(())
        })
        .map(drop)
    }

    /// The id of each record, which must be one k-mer.
    pub fn find_records(&self, kmers: &mut dyn Source, job: &Job) -> Result<Vec<u64>> {
        find_records(kmers, &self.file, self.k, &|kmers, ids| self.find_each(kmers, ids, job), job)
    }

    fn windows_in(&self, sequence: &[u8]) -> usize {
        (sequence.len() + 1).saturating_sub(self.k)
    }

    /// Whether the set holds each window of each record, joined.
    fn find_windows(&self, batch: &Batch, job: &Job) -> Result<Vec<bool>> {
        let (mut tasks, mut size) = (Vec::<Vec<&[u8]>>::new(), LETTERS_A_TASK);
        for (_, sequence) in batch.iter() {
            for start in (0..self.windows_in(sequence)).step_by(LETTERS_A_TASK) {
                if size >= LETTERS_A_TASK {
                    tasks.push(Vec::new());
                    size = 0;
                }
                let part = &sequence[start..sequence.len().min(start + LETTERS_A_TASK + self.k - 1)];
                size += part.len();
                tasks.last_mut().expect("a task was begun").push(part);
            }
        }
        let found = job.map(tasks, |parts| {
            let mut answers = vec![ABSENT; parts.iter().map(|part| self.windows_in(part)).sum()];
            let mut rest = &mut answers[..];
            let mut parts = parts
                .into_iter()
                .map_while(|part| Some((part, rest.split_off_mut(..self.windows_in(part))?)));
            self.search_watched(&mut parts, job)?;
            Ok(answers.iter().map(|&row| row != ABSENT).collect::<Vec<_>>())
        })?;
        Ok(found.concat())
    }

    /// Calls `visit` with each query's name, and whether the set holds each of its windows.
    pub fn for_each_query(&self, queries: &mut dyn Source, job: &Job, visit: &mut Visitor<'_>) -> Result<()> {
        for_each_batch(queries, Alphabet::Dna, job, &mut |batch| {
            let found = self.find_windows(batch, job)?;
            let mut rest = &found[..];
            batch.iter().try_for_each(|(name, sequence)| {
                visit(name, rest.split_off(..self.windows_in(sequence)).expect("each window has an answer"))
            })
        })
    }

    /// Writes each query's name, and its windows and those found, or with `per_kmer` a 1 or 0 a window.
    pub fn write_query(
        &self,
        queries: &mut dyn Source,
        per_kmer: bool,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        let mut text = Vec::new();
        self.for_each_query(queries, job, &mut |name, found| {
            text.extend_from_slice(name);
            text.push(b'\t');
            if per_kmer {
                text.extend(found.iter().flat_map(|&found| [b'0' + u8::from(found), b',']));
                text.truncate(text.len() - usize::from(!found.is_empty()));
            } else {
                push_number(&mut text, found.len() as u64);
                text.push(b'\t');
                push_number(&mut text, found.iter().map(|&found| u64::from(found)).sum());
            }
            text.push(b'\n');
            send_if_many(&mut text, sink)
        })?;
        sink(&text)
    }
}
