//! The counts of k-mers in the order of their ids, as runs.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Order, Strings};
use crate::base::cpu::Portable;
use crate::io::container::{Container, Store, Writer};
use crate::succinct::{EliasFano, EliasFanoBuilder, PackedBuilder, PackedInts, bits_for};
use crate::{Job, Result};

const RUNS_A_CHECK: usize = 1 << 16;

/// A count for each id.
///
/// - **Paper:** Pibiri, *On weighted k-mer dictionaries* (2023).
/// - **Layout:** the distinct counts in order, which of them each run has, and where each run starts.
/// - **Overhead:** `log2(distinct counts) + log2(k-mers / runs) + 2` bits a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Weights {
    values: PackedInts,
    choices: PackedInts,
    /// The first id of each run, and then the number of k-mers.
    starts: EliasFano,
}

impl Weights {
    /// Encodes the weights of `strings`, taken in `order`.
    pub fn new(strings: &Strings, order: &Order, job: &Job) -> Result<Self> {
        let (mut bounds, mut distinct) = (Vec::with_capacity(strings.len() + 1), BTreeSet::new());
        bounds.push(0);
        for (_, runs) in strings.iter() {
            job.check()?;
            bounds.push(bounds[bounds.len() - 1] + runs.len());
            distinct.extend(runs.iter().map(|run| run.0));
        }
        let values: Vec<u64> = distinct.into_iter().collect();
        let for_each_run = |visit: &mut dyn FnMut(u64, usize)| {
            let (mut id, mut last) = (0, None);
            for (string, flipped) in order.iter() {
                job.check()?;
                let runs = &strings.weights[bounds[string]..bounds[string + 1]];
                for at in 0..runs.len() {
                    let (count, kmers) = runs[if flipped { runs.len() - 1 - at } else { at }];
                    if last.replace(count) != Some(count) {
                        visit(count, id);
                    }
                    id += kmers;
                }
            }
            job.check()
        };

        let mut runs = 0;
        for_each_run(&mut |_, _| runs += 1)?;
        let mut choices = PackedBuilder::new(bits_for(values.len().saturating_sub(1) as u64), runs)?;
        let mut starts = EliasFanoBuilder::new(runs + 1, strings.kmers() as u64)?;
        for_each_run(&mut |count, id| {
            choices.push(values.partition_point(|&value| value < count) as u64);
            starts.push(id as u64);
        })?;
        starts.push(strings.kmers() as u64);
        Ok(Self {
            values: PackedInts::from_values(&values),
            choices: choices.finish(),
            starts: starts.finish()?,
        })
    }

    /// The number of k-mers.
    pub fn kmers(&self) -> usize {
        self.starts.get(Portable, self.run_count()) as usize
    }

    /// The number of runs.
    pub fn run_count(&self) -> usize {
        self.choices.len()
    }

    /// The bytes that the weights take in a file, but for the container's own.
    pub(crate) fn stored_bytes(&self, job: &Job) -> Result<usize> {
        let bytes = Writer::to_bytes("weights", job, |writer| self.store(writer, "weights"))?;
        Ok(Container::from_bytes(&bytes, "weights")?
            .sections()
            .iter()
            .map(|section| section.bytes.len())
            .sum())
    }

    /// Starts loading what [`run_of`](Self::run_of) reads.
    #[inline(always)]
    pub(crate) fn prefetch(&self, id: usize) {
        self.starts.prefetch_search((id as u64).wrapping_add(1));
    }

    /// The run that holds `id`. Starts loading its count.
    #[inline(always)]
    pub(crate) fn run_of(&self, id: usize) -> usize {
        // Not PDEP, for the reason that `dictionary/bounds.rs` gives.
        let run = self.starts.rank(Portable, id as u64 + 1) - 1;
        self.choices.prefetch(run);
        run
    }

    /// The count of each k-mer in `run`.
    #[inline(always)]
    pub fn count_of(&self, run: usize) -> u64 {
        self.values.get(self.choices.get(run) as usize)
    }

    /// Appends the count of each of the `ids`.
    pub(crate) fn push_counts(&self, mut ids: Range<usize>, counts: &mut Vec<u64>) {
        crate::with_cpu!(|_| {
            let mut run = self.run_of(ids.start);
            while !ids.is_empty() {
                let end = ids.end.min(self.starts.get(Portable, run + 1) as usize);
                counts.resize(counts.len() + end - ids.start, self.count_of(run));
                (ids.start, run) = (end, run + 1);
            }
        });
    }

    /// Each run's count and number of k-mers.
    pub fn runs(&self) -> impl Iterator<Item = (u64, usize)> {
        self.lengths().enumerate().map(|(run, kmers)| (self.count_of(run), kmers))
    }

    fn lengths(&self) -> impl Iterator<Item = usize> {
        self.starts.iter().skip(1).scan(0, |start, end| Some((end - std::mem::replace(start, end)) as usize))
    }

    /// Each distinct count in rising order, with the number of k-mers that have it.
    pub fn histogram(&self, job: &Job) -> Result<Vec<(u64, usize)>> {
        let mut rows: Vec<_> = self.values.iter().map(|count| (count, 0)).collect();
        for (run, kmers) in self.lengths().enumerate() {
            if run % RUNS_A_CHECK == 0 {
                job.check()?;
            }
            rows[self.choices.get(run) as usize].1 += kmers;
        }
        Ok(rows)
    }
}

impl Store for Weights {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        self.values.store(writer, &format!("{name}.values"))?;
        self.choices.store(writer, &format!("{name}.choices"))?;
        self.starts.store(writer, &format!("{name}.starts"))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let values = PackedInts::load(container, &format!("{name}.values"), job)?;
        let choices = PackedInts::load(container, &format!("{name}.choices"), job)?;
        let starts = EliasFano::load(container, &format!("{name}.starts"), job)?;
        let whole = starts.len().checked_sub(1) == Some(choices.len())
            && starts.iter().next() == Some(0)
            && std::iter::once(0).chain(values.iter()).is_sorted_by(|a, b| a < b)
            && choices.all_below(values.len() as u64, job)?;
        container.ensure(whole, name)?;
        Ok(Self { values, choices, starts })
    }
}
