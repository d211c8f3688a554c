//! Turns rows into positions, by walking each back to the nearest sample.

use super::locate::TASK;
use super::{Match, Occurrence, sparse};
use crate::base::lanes;
use crate::base::memory::prefetch;
use crate::bwt::{Bwt, LastToFirst, Samples};
use crate::index::{Index, Indexed, Layout, Place, Sampled};
use crate::succinct::bits::ones;
use crate::{Job, Result, with_cpu};

pub(super) fn locate(
    index: &Index,
    matches: &[Match],
    most: usize,
    occurrences: &mut Vec<Occurrence>,
    job: &Job,
) -> Result<()> {
    // Until it is located, an occurrence holds its match and its row.
    for (number, found) in matches.iter().enumerate() {
        let row =
            |offset: usize| Occurrence { record: number, start: found.rows.first + offset, reverse: false };
        match found.rows.chosen {
            0 => occurrences.extend((0..found.count.min(most)).map(row)),
            chosen => occurrences.extend(ones(&[chosen]).take(most).map(row)),
        }
    }
    let (samples, cells, rate) = (index.samples(job)?, index.cells(), index.sample_rate());
    job.map(occurrences.chunks_mut(TASK), |occurrences| {
        let rows: Vec<(usize, usize)> =
            occurrences.iter().map(|pending| (pending.record, pending.start)).collect();
        let sampled = match (index.layout(), samples) {
            (Layout::Dna(bwt), Sampled::Dense(samples)) => walk_to_samples(bwt, samples, &rows, rate, job),
            (Layout::Wavelet(bwt), Sampled::Dense(samples)) => {
                walk_to_samples(bwt, samples, &rows, rate, job)
            }
            (Layout::DnaRuns(bwt), Sampled::Sparse(samples)) => sparse::walk(bwt, samples, cells, &rows, job),
            (Layout::WaveletRuns(bwt), Sampled::Sparse(samples)) => {
                sparse::walk(bwt, samples, cells, &rows, job)
            }
            _ => unreachable!("the kind decides the samples"),
        }?;
        for (occurrence, sampled) in occurrences.iter_mut().zip(sampled) {
            let placed = sampled.and_then(|sampled| place(index, sampled, &matches[occurrence.record]));
            *occurrence = placed.ok_or_else(|| index.contradiction())?;
        }
        Ok(())
    })
    .map(drop)
}

/// The occurrence of `found` whose row is `steps` after the sample `number`, if that lies within a record.
fn place(index: &Index, (number, steps): (usize, usize), found: &Match) -> Option<Occurrence> {
    let Place { record, strand, offset } = index.cells().place(number)?;
    let offset = (offset + steps).checked_sub(found.rows.skipped)?;
    let mirrored = index.records().span(record).len().checked_sub(offset + found.length())?;
    Some(Occurrence { record, start: if strand == 0 { offset } else { mirrored }, reverse: strand == 1 })
}

/// For each match and row, the number of the first sample before it and the distance, which is less than `rate`.
fn walk_to_samples<B: Bwt>(
    bwt: &B,
    samples: &Samples,
    rows: &[(usize, usize)],
    rate: usize,
    job: &Job,
) -> Result<Vec<Option<(usize, usize)>>> {
    enum Stage {
        Start,
        Walk,
        Rank,
        Number,
    }
    let (lf, Samples { marks, numbers }) = (LastToFirst::new(bwt), samples);
    lanes::on_this_thread(rows.len(), job, |worker| {
        with_cpu!(|cpu| worker.run(
            |item| (Stage::Start, rows[item].1, 0),
            #[inline(always)]
            |(stage, clue, steps)| {
                match stage {
                    Stage::Start => *stage = Stage::Walk,
                    Stage::Walk if marks.get(*clue) => {
                        marks.prefetch(*clue);
                        *stage = Stage::Rank;
                        return None;
                    }
                    Stage::Walk if *steps == rate => return Some(None),
                    Stage::Walk => (*clue, *steps) = (lf.step(cpu, *clue).1, *steps + 1),
                    Stage::Rank => {
                        (*stage, *clue) = (Stage::Number, marks.rank1(*clue));
                        numbers.prefetch(*clue);
                        return None;
                    }
                    Stage::Number => return Some(Some((numbers.get(*clue) as usize, *steps))),
                }
                bwt.prefetch(*clue);
                prefetch(marks.words(), *clue / 64);
                None
            }
        ))
    })
}
