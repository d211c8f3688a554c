//! Chooses a dictionary by compressing a miniature of the input with each candidate.
//!
//! Evenly spaced pieces would miss that a collection repeats itself. So pieces start where a hash of the
//! text is least, which picks the same passage from every copy of it.

use std::collections::BinaryHeap;

use super::fasta::Parts;
use super::input::{Frames, Origin};
use super::packed::{Packed, Place};
use super::parse::Parser;
use super::seeds::{MIXER, Seeds};
use super::tapes::{Page, Tape};
use super::{BASES, Codec, Dictionary, Kind, Settings, TEXT, stream_of};
use crate::strings::samples;
use crate::{Error, Job, Result};

const PIECE: usize = if cfg!(test) { 1 << 8 } else { 1 << 12 };
const PIECES: usize = if cfg!(test) { 16 } else { 192 };
/// Of a larger input, only about this much is looked at.
const SURVEYED_BYTES: usize = if cfg!(test) { 1 << 15 } else { 1 << 27 };
/// The first is tried with each share, and the others with the best.
const SAMPLE_LENGTHS: [usize; 3] = [PIECE / 8, PIECE / 16, PIECE / 2];
/// The samples together are the input divided by one of these.
const SHARES: [usize; 3] = [32, 8, 2];

/// Unless more are asked for, since a superstring takes many bytes for each symbol that it joins.
const MOST_SAMPLED: usize = 1 << 26;

/// The dictionaries that an archive starts with.
pub struct Start {
    pub dictionaries: [Dictionary; 2],
    pub text: Packed<TEXT>,
    pub bases: Packed<BASES>,
}

/// Makes the dictionaries that `settings` asks for, choosing whatever it leaves open.
pub fn start(origins: &[&Origin], size: Option<usize>, settings: &Settings, job: &Job) -> Result<Start> {
    let dictionaries = settings.limits().map(|limit| Dictionary { limit, ..Dictionary::default() });
    let mut start = Start { dictionaries, text: Packed::default(), bases: Packed::default() };
    if settings.codec != Codec::Rlz || settings.kind == Some(Kind::Grown) {
        return Ok(start);
    }
    if let Some(path) = &settings.reference {
        let reference = Origin::Decoded(path.clone());
        scan(&[&reference], 0, job, &mut |Parts { text, bases, .. }| {
            start.text.extend(text, 0..text.len())?;
            start.bases.extend(bases, 0..bases.len())
        })?;
        for (dictionary, bytes) in
            start.dictionaries.iter_mut().zip([start.text.bytes(), start.bases.bytes()])
        {
            if bytes.len() > Dictionary::MOST_BYTES {
                return Err(Error::Argument(format!(
                    "{}: a reference may take 8 GiB at most",
                    path.display()
                )));
            }
            if !bytes.is_empty() {
                (dictionary.kind, dictionary.limit) = (Kind::Reference, dictionary.limit.max(bytes.len()));
            }
        }
        return Ok(start);
    }
    let size = match size {
        Some(size) if settings.asks_for_samples() || size > 4 * PIECE * PIECES => size,
        None if settings.asks_for_samples() => {
            let cause = "samples are drawn before compressing, and a pipe cannot be read twice; give a file";
            return Err(Error::Argument(cause.into()));
        }
        _ => return Ok(start),
    };

    let (mut text, mut bases, mut seen) = (Miniature::default(), Miniature::default(), 0);
    scan(origins, size / SURVEYED_BYTES, job, &mut |parts| {
        seen += parts.amounts().bytes;
        text.add(&parts.text);
        bases.add(&parts.bases);
        Ok(())
    })?;
    let scale = size as f64 / seen.max(1) as f64;
    let totals = [text.seen, bases.seen].map(|symbols| (symbols as f64 * scale) as usize);
    start.dictionaries = [text.choose(totals[0], settings, job)?, bases.choose(totals[1], settings, job)?];
    if start.dictionaries.iter().any(|dictionary| dictionary.kind != Kind::Grown) {
        let [mut text, mut bases] =
            [0, 1].map(|stream| Sampler::new(&start.dictionaries[stream], totals[stream]));
        scan(origins, 0, job, &mut |parts| {
            text.add(&parts.text);
            bases.add(&parts.bases);
            Ok(())
        })?;
        (start.text, start.bases) =
            (text.finish(&mut start.dictionaries[0], job)?, bases.finish(&mut start.dictionaries[1], job)?);
    }
    Ok(start)
}

/// Calls `visit` on frames, passing over `skipped` bytes for each that it is given.
fn scan(
    origins: &[&Origin],
    skipped: usize,
    job: &Job,
    visit: &mut dyn FnMut(&Parts) -> Result<()>,
) -> Result<()> {
    let mut frames = Frames::new(origins.to_vec(), true);
    while frames.next(job)?.is_some() {
        visit(&frames.parts)?;
        frames.skip(skipped * frames.parts.amounts().bytes)?;
    }
    Ok(())
}

/// Draws the samples of one stream as it goes by.
struct Sampler {
    length: usize,
    /// Those not yet begun, last first.
    starts: Vec<usize>,
    samples: Vec<Vec<u8>>,
    /// How many samples are whole, and the symbols gone by.
    whole: usize,
    seen: usize,
}

impl Sampler {
    fn new(dictionary: &Dictionary, total: usize) -> Self {
        let mut starts = samples::starts(total, dictionary.sample_length, dictionary.sample_count, 0);
        starts.reverse();
        Self { length: dictionary.sample_length, starts, samples: Vec::new(), whole: 0, seen: 0 }
    }

    fn add<const BITS: usize>(&mut self, text: &Packed<BITS>) {
        let from = |at: usize, count: usize| text.symbols(at..text.len().min(at + count));
        for sample in &mut self.samples[self.whole..] {
            sample.extend(from(0, self.length - sample.len()));
        }
        while let Some(start) = self.starts.pop_if(|start| *start < self.seen + text.len()) {
            self.samples.push(from(start - self.seen, self.length).collect());
        }
        self.whole +=
            self.samples[self.whole..].iter().take_while(|sample| sample.len() == self.length).count();
        self.seen += text.len();
    }

    /// Joins the samples. Unless `dictionary` grows, its limit becomes their size.
    fn finish<const BITS: usize>(self, dictionary: &mut Dictionary, job: &Job) -> Result<Packed<BITS>> {
        let mut packed = Packed::default();
        if dictionary.kind != Kind::Grown {
            let samples: Vec<_> = self.samples.iter().map(Vec::as_slice).collect();
            let joined = samples::join(&samples, dictionary.kind == Kind::Superstring, job)?;
            packed
                .extend_symbols(&joined[..joined.len().min(dictionary.limit * Packed::<BITS>::IN_A_BYTE)])?;
            dictionary.limit = packed.bytes().len();
        }
        Ok(packed)
    }
}

#[derive(Default)]
struct Miniature<const BITS: usize> {
    /// The hash, position and symbols of the pieces with the least hashes.
    pieces: BinaryHeap<(u64, usize, Vec<u8>)>,
    seen: usize,
}

impl<const BITS: usize> Miniature<BITS> {
    fn add(&mut self, text: &Packed<BITS>) {
        let (mut at, end) = (0, text.len().saturating_sub(Seeds::<BITS>::LENGTH));
        // One multiplication rules out nearly every place.
        let mask = crate::base::cpu::low_bits((BITS * Packed::<BITS>::IN_A_WORD) as u32);
        let is_anchor =
            |&at: &usize| ((text.word(Place::forward(at)) & mask) ^ 1).wrapping_mul(MIXER) >> 56 == 0;
        while let Some(anchor) = (at..end).find(is_anchor) {
            let key = (Seeds::hash(text, anchor), self.seen + anchor);
            at = anchor + 1;
            if self.pieces.len() < PIECES || self.pieces.peek().is_some_and(|worst| key < (worst.0, worst.1))
            {
                at = text.len().min(anchor + PIECE);
                self.pieces.push((key.0, key.1, text.symbols(anchor..at).collect()));
                if self.pieces.len() > PIECES {
                    self.pieces.pop();
                }
            }
        }
        self.seen += text.len();
    }

    /// The best dictionary for a stream of `total` symbols.
    fn choose(self, total: usize, settings: &Settings, job: &Job) -> Result<Dictionary> {
        let grown = Dictionary { limit: settings.limits()[stream_of(BITS)], ..Dictionary::default() };
        if total == 0 {
            return Ok(grown);
        }
        let (mut pieces, mut text) = (self.pieces.into_vec(), Packed::<BITS>::default());
        pieces.sort_unstable_by_key(|piece| piece.1);
        pieces.iter().try_for_each(|piece| text.extend_symbols(&piece.2))?;
        let trial = Trial { shrinkage: text.len() as f64 / total as f64, text };

        let candidate = |kind, length: usize, share: usize| {
            let sample_length = settings.sample_length.unwrap_or(length).clamp(1, total);
            // All samples are in memory before they are joined.
            let most = grown.limit * Packed::<BITS>::IN_A_BYTE;
            let sample_count =
                settings.sample_count.unwrap_or(MOST_SAMPLED.min(total / share) / sample_length);
            let sample_count = sample_count.min(most / sample_length).min(total - sample_length + 1).max(1);
            Dictionary { kind, sample_length, sample_count, ..grown }
        };
        let kinds = settings.kind.map_or(vec![Kind::Samples, Kind::Superstring], |kind| vec![kind]);
        // Joining samples by their overlaps takes the most time, so the first kind stands in for both at first.
        let share =
            SHARES[trial.best(&SHARES.map(|share| candidate(kinds[0], SAMPLE_LENGTHS[0], share)), job)?];
        let length = SAMPLE_LENGTHS
            [trial.best(&SAMPLE_LENGTHS.map(|length| candidate(kinds[0], length, share)), job)?];
        let finalists: Vec<_> = kinds.into_iter().map(|kind| candidate(kind, length, share)).collect();
        let sampled = finalists[trial.best(&finalists, job)?];
        if settings.asks_for_samples() {
            return Ok(sampled);
        }
        // A dictionary that cannot grow is a risk where the miniature misleads, so it must win clearly, and
        // with its pages really coded.
        let wins = |exactly| {
            let costs = job.map([sampled, grown], |dictionary| trial.cost(dictionary, exactly, job))?;
            Ok::<_, Error>(costs[0] < costs[1] - costs[1] / 8)
        };
        Ok(if wins(false)? && wins(true)? { sampled } else { grown })
    }
}

struct Trial<const BITS: usize> {
    text: Packed<BITS>,
    /// The miniature's length over the stream's.
    shrinkage: f64,
}

impl<const BITS: usize> Trial<BITS> {
    /// The index of the candidate that costs least.
    fn best(&self, candidates: &[Dictionary], job: &Job) -> Result<usize> {
        if candidates.iter().all(|candidate| *candidate == candidates[0]) {
            return Ok(0);
        }
        let costs = job.map(candidates, |&candidate| self.cost(candidate, false, job))?;
        Ok((0..costs.len()).min_by_key(|&at| costs[at]).unwrap_or(0))
    }

    /// The bytes that the miniature takes with a dictionary that is shrunk as much.
    fn cost(&self, mut dictionary: Dictionary, exactly: bool, job: &Job) -> Result<usize> {
        for number in [&mut dictionary.limit, &mut dictionary.sample_count] {
            *number = (*number as f64 * self.shrinkage).ceil() as usize;
        }
        let mut sampler = Sampler::new(&dictionary, self.text.len());
        sampler.add(&self.text);
        let joined = sampler.finish::<BITS>(&mut dictionary, job)?;
        let mut pool = joined.bytes().to_vec();
        let mut parser = Parser::new(joined, pool.len(), dictionary.limit, Vec::new(), job)?;
        parser.parse(&self.text, 0, job)?;
        parser.script.finish();
        pool.extend_from_slice(parser.pool.bytes());
        if !exactly {
            // Text usually takes a quarter of its size, and the others all of theirs.
            return Ok(pool.len() / if BITS == TEXT { 4 } else { 1 } + parser.script.bytes.len());
        }
        let pages = [(Tape::POOLS, pool), (Tape::SCRIPTS, parser.script.bytes)];
        let pages = pages.map(|(tapes, bytes)| Page { tape: tapes[stream_of(BITS)], bytes });
        pages.iter().map(|page| Ok(page.encode(Codec::Rlz, job)?.len())).sum()
    }
}
