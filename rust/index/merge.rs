//! Merges two indexes from their BWTs, into the bytes that indexing all their records at once would give.

use super::order::{self, Input, Method};
use super::{Index, Indexed, Kind, Layout, Lazy, Letters, Parts, Sampled, Settings, Spans, StoredSamples};
use crate::bwt::runs::{RunLength, WaveletRuns};
use crate::bwt::{Dense, Interleaving, Samples, SparseSamples};
use crate::io::sequences::Alphabet;
use crate::succinct::{PackedInts, WaveletMatrix};
use crate::{Error, Job, Result};

impl std::fmt::Display for Settings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match (self.alphabet, self.both_strands) {
            (Alphabet::Dna, true) => "DNA on both strands",
            (Alphabet::Dna, false) => "DNA on the forward strand only",
            (Alphabet::Protein, _) => "protein",
            (Alphabet::Text, _) => "text",
        })
    }
}

impl Index {
    /// The index of this one's records and then those of `second`. Without a `method`, the cheaper is chosen.
    ///
    /// The first kind that was asked for by name is kept, and so is an LCP array that either has.
    pub fn merge(&self, second: &Self, method: Option<Method>, job: &Job) -> Result<Self> {
        let merged = self.join(second, method, job)?;
        let merged = merged.settle(merged.asked_kind(), job)?;
        if self.has_lcp() || second.has_lcp() { merged.with_lcp(job) } else { Ok(merged) }
    }

    /// One step of merging many: the result answers as [`merge`](Self::merge)'s does, but is left in whichever
    /// kind came cheapest, and has an LCP array only if that came free.
    #[doc(hidden)]
    pub fn join(&self, second: &Self, method: Option<Method>, job: &Job) -> Result<Self> {
        self.check_mergeable(second)?;
        let asked_kind = self.asked_kind().or(second.asked_kind());
        let larger = if self.rows() >= second.rows() { self } else { second };
        let rate_bits = self.parts.rate_bits.max(second.parts.rate_bits);
        let convert = |index: &Self| {
            let parts =
                if larger.kind() == Kind::Fm { index.to_fm(job) } else { index.to_runs(rate_bits, job) };
            parts.map(|parts| index.with_parts(parts))
        };
        let parts = convert(self)?.join_alike(&convert(second)?, method, job)?;
        Ok(Parts { asked_kind, ..parts }.into())
    }

    /// The same index, told anew which inputs its records came from.
    pub(crate) fn with_sources(&self, sources: Spans) -> Result<Self> {
        let (listed, held) = (sources.total(), self.records().len());
        if listed != held {
            return Err(Error::Argument(format!(
                "the sources list {listed} records, but {} has {held}",
                self.file
            )));
        }
        Ok(self.with_parts(Parts { sources, ..self.parts.clone() }))
    }

    /// Merges indexes of one kind and sample rate. Mapped inputs leave memory section by section.
    fn join_alike(&self, second: &Self, method: Option<Method>, job: &Job) -> Result<Parts> {
        let letters = match self.settings().alphabet {
            Alphabet::Dna => Letters::dna(),
            _ => Letters::of([self.letters().as_bytes(), second.letters().as_bytes()]),
        };
        let (layout, order, lcp) = match (self.layout(), second.layout()) {
            (Layout::Dna(a), Layout::Dna(b)) => {
                merge_dense([(self, a), (second, b)], Layout::Dna, method, job)?
            }
            (Layout::DnaRuns(a), Layout::DnaRuns(b)) => {
                merge_runs([(self, a), (second, b)], Layout::DnaRuns, method, job)?
            }
            (Layout::Wavelet(a), Layout::Wavelet(b)) => {
                let (a, b) =
                    (recode(a, self.letters(), &letters, job)?, recode(b, second.letters(), &letters, job)?);
                merge_dense([(self, &a), (second, &b)], Layout::Wavelet, method, job)?
            }
            (Layout::WaveletRuns(a), Layout::WaveletRuns(b)) => {
                let a = recode_runs(a, self.letters(), &letters, job)?;
                let b = recode_runs(b, second.letters(), &letters, job)?;
                merge_runs([(self, &a), (second, &b)], Layout::WaveletRuns, method, job)?
            }
            _ => unreachable!("alphabet and kind decide the layout"),
        };
        let release_pages = || [self, second].map(Self::release_pages);
        release_pages();
        let samples = match (self.samples(job)?, second.samples(job)?) {
            (Sampled::Dense(a), Sampled::Dense(b)) => {
                let (shift, width) = (a.numbers.len(), Samples::width_for(a.numbers.len() + b.numbers.len()));
                StoredSamples::Dense(Lazy::ready(Samples::interleave(
                    a.clone(),
                    b.clone(),
                    &order,
                    shift,
                    width,
                    job,
                )?))
            }
            (Sampled::Sparse(a), Sampled::Sparse(b)) => {
                StoredSamples::Sparse(Lazy::ready(SparseSamples::interleave(a, b, &order, job)?))
            }
            _ => unreachable!("the kind decides the samples"),
        };
        drop(order);
        release_pages();
        let text = self.text(job)?.zip(second.text(job)?).map(|(a, b)| a.join(b)).transpose()?;
        release_pages();
        Ok(Parts {
            records: self.records().iter().chain(second.records().iter()).collect(),
            sources: self.sources().iter().chain(second.sources().iter()).collect(),
            letters,
            layout,
            samples,
            text: text.map(Lazy::ready),
            lcp: lcp.map(Lazy::ready),
            ..self.parts.clone()
        })
    }
}

type Merged = (Layout, Interleaving, Option<PackedInts>);

fn merge_dense<B: Dense>(
    inputs: [Input<'_, B>; 2],
    wrap: fn(B) -> Layout,
    method: Option<Method>,
    job: &Job,
) -> Result<Merged> {
    let (order, lcp) = order::find(inputs, |bwt| bwt.to_symbols(job), method, job)?;
    Ok((wrap(B::interleave(inputs[0].1, inputs[1].1, &order, job)?), order, lcp))
}

fn merge_runs<B: RunLength>(
    inputs: [Input<'_, B>; 2],
    wrap: fn(B) -> Layout,
    method: Option<Method>,
    job: &Job,
) -> Result<Merged> {
    // Gap would need a byte for each row, which is what this kind is there to avoid.
    let method = method.or((!inputs.iter().all(|(index, _)| index.has_lcp())).then_some(Method::Rank));
    let (order, lcp) = order::find(inputs, |bwt| bwt.expand(job)?.to_symbols(job), method, job)?;
    Ok((wrap(B::interleave(inputs[0].1, inputs[1].1, &order, job)?), order, lcp))
}

/// What each symbol of `from` is in the larger set of letters `to`.
fn renaming(from: &Letters, to: &Letters) -> Vec<u16> {
    [0].into_iter().chain(from.as_bytes().iter().map(|&letter| to.symbol(letter))).collect()
}

fn recode(bwt: &WaveletMatrix, from: &Letters, to: &Letters, job: &Job) -> Result<WaveletMatrix> {
    if from == to {
        return Ok(bwt.clone());
    }
    let (renamed, mut symbols) = (renaming(from, to), bwt.to_symbols(job)?);
    symbols.iter_mut().for_each(|symbol| *symbol = renamed[usize::from(*symbol)]);
    WaveletMatrix::from_symbols(&symbols, to.alphabet_size(), job)
}

fn recode_runs(bwt: &WaveletRuns, from: &Letters, to: &Letters, job: &Job) -> Result<WaveletRuns> {
    if from == to {
        return Ok(bwt.clone());
    }
    let renamed = renaming(from, to);
    let mut runs = bwt.runs().map(|(symbol, length)| (usize::from(renamed[symbol]), length));
    WaveletRuns::from_runs(&mut runs, to.alphabet_size(), job)
}
