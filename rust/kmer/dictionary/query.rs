//! Queries files of sequences on all threads, as arrays or as the lines of `sutura kmers query`.

use std::ops::Range;

use super::Dictionary;
use super::stream::Streamer;
use crate::io::lines::{Sink, push_number};
use crate::io::sequences::{Alphabet, Batch, Source};
use crate::search::stream::for_each_batch;
use crate::{Job, Result};

const WINDOWS_A_TASK: usize = if cfg!(test) { 40 } else { 1 << 16 };
/// How many tasks' results wait for each thread, so that a chromosome's lines are never held at once.
const TASKS_A_THREAD: usize = 32;

/// Some or all of the windows of a record. One that has none is a piece too.
struct Piece<'a> {
    name: &'a [u8],
    letters: &'a [u8],
    windows: Range<usize>,
    is_last: bool,
}

/// The counts of all the windows of all the queries.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WindowCounts {
    /// A count a window, 0 for one that is absent.
    pub counts: Vec<u64>,
    /// Where each query's windows end.
    pub ends: Vec<usize>,
}

impl Dictionary {
    /// The count of each window of each query.
    pub fn query(&self, queries: &mut dyn Source, job: &Job) -> Result<WindowCounts> {
        let mut all = WindowCounts::default();
        let count = |streamer: &mut Streamer, piece: &Piece<'_>, counts: &mut Vec<u64>| {
            self.push_window_counts(streamer, piece, counts);
        };
        self.for_each_task(queries, job, &count, &mut |pieces, counts| {
            let mut end = all.counts.len();
            for piece in pieces {
                end += piece.windows.len();
                all.ends.extend(piece.is_last.then_some(end));
            }
            let refused = |_| crate::base::memory::out_of_memory(8 * end);
            all.counts.try_reserve(counts.len()).map_err(refused)?;
            all.counts.extend(counts);
            Ok(())
        })?;
        Ok(all)
    }

    /// Writes each query's name, its number of windows, and how many of them are present.
    pub fn write_found(&self, queries: &mut dyn Source, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        let find = |streamer: &mut Streamer, piece: &Piece<'_>, found: &mut Vec<u64>| {
            let stretches = streamer.stretches(&self.table, piece.letters);
            found.push(stretches.iter().map(|stretch| stretch.ids.len() as u64).sum());
        };
        let (mut so_far, mut lines) = (0, Vec::new());
        self.for_each_task(queries, job, &find, &mut |pieces, found| {
            lines.clear();
            for (piece, found) in pieces.iter().zip(found) {
                so_far += found;
                if piece.is_last {
                    lines.extend_from_slice(piece.name);
                    for number in [piece.windows.end as u64, std::mem::take(&mut so_far)] {
                        lines.push(b'\t');
                        push_number(&mut lines, number);
                    }
                    lines.push(b'\n');
                }
            }
            sink(&lines)
        })
    }

    /// Writes each query's name, and the counts of its windows with commas between.
    pub fn write_window_counts(
        &self,
        queries: &mut dyn Source,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        let spell = |streamer: &mut Streamer, piece: &Piece<'_>, text: &mut Vec<u8>| {
            let mut counts = Vec::with_capacity(piece.windows.len());
            self.push_window_counts(streamer, piece, &mut counts);
            if piece.windows.start == 0 {
                text.extend_from_slice(piece.name);
                text.push(b'\t');
            }
            for (window, count) in piece.windows.clone().zip(counts) {
                if window > 0 {
                    text.push(b',');
                }
                push_number(text, count);
            }
            text.extend(piece.is_last.then_some(b'\n'));
        };
        self.for_each_task(queries, job, &spell, &mut |_, text| sink(&text))
    }

    fn push_window_counts(&self, streamer: &mut Streamer, piece: &Piece<'_>, counts: &mut Vec<u64>) {
        let first = counts.len();
        for stretch in streamer.stretches(&self.table, piece.letters) {
            counts.resize(first + stretch.window, 0);
            self.weights.push_counts(stretch.ids.clone(), counts);
            if stretch.reverse {
                counts[first + stretch.window..].reverse();
            }
        }
        counts.resize(first + piece.windows.len(), 0);
    }

    /// Has `work` append something for each piece, and hands each task's pieces and result to `take` in order.
    #[expect(clippy::type_complexity)]
    fn for_each_task<T: Send>(
        &self,
        queries: &mut dyn Source,
        job: &Job,
        work: &(dyn Fn(&mut Streamer, &Piece<'_>, &mut Vec<T>) + Sync),
        take: &mut (dyn FnMut(&[Piece<'_>], Vec<T>) -> Result<()> + Send),
    ) -> Result<()> {
        for_each_batch(queries, Alphabet::Dna, job, &mut |batch| {
            for tasks in tasks(batch, self.table.k()).chunks(TASKS_A_THREAD * job.threads()) {
                let results = job.map(tasks, |pieces| {
                    let (mut streamer, mut result) = (Streamer::default(), Vec::new());
                    pieces.iter().for_each(|piece| work(&mut streamer, piece, &mut result));
                    Ok(result)
                })?;
                tasks.iter().zip(results).try_for_each(|(pieces, result)| take(pieces, result))?;
            }
            Ok(())
        })
    }
}

/// Cuts long records and gathers short ones.
fn tasks(batch: &Batch, k: usize) -> Vec<Vec<Piece<'_>>> {
    let (mut tasks, mut task, mut size) = (Vec::new(), Vec::new(), 0);
    for (name, sequence) in batch.iter() {
        let all = (sequence.len() + 1).saturating_sub(k);
        for first in (0..all.max(1)).step_by(WINDOWS_A_TASK) {
            let windows = first..all.min(first + WINDOWS_A_TASK);
            let letters = &sequence[first..sequence.len().min(windows.end + k - 1)];
            size += letters.len() + 1;
            task.push(Piece { name, letters, is_last: windows.end == all, windows });
            if size >= WINDOWS_A_TASK {
                tasks.push(std::mem::take(&mut task));
                size = 0;
            }
        }
    }
    tasks.push(task);
    tasks
}
