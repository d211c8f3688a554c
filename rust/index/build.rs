//! Indexes a collection.

use std::ops::Range;

use super::text::DENSE_RATE_BITS;
use super::{
    Cells, Collection, Content, Index, Layout, Lazy, Letters, Parts, Settings, Spans, StoredSamples,
};
use crate::bwt::build::{BlockSizes, Strings, build};
use crate::bwt::planes::complement;
use crate::bwt::{Code, END};
use crate::io::sequences::Alphabet;
use crate::{Job, Result};

/// How to index a collection.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Leave out the reverse complements of DNA.
    pub forward_only: bool,
    /// How much to sort at a time, if not [`block_sizes`].
    pub(crate) blocks: Option<BlockSizes>,
}

/// The fastest block sizes for `rows` symbols.
pub fn block_sizes(alphabet: Alphabet, rows: usize) -> BlockSizes {
    const SWEEPS: usize = 24;
    let later = (rows / SWEEPS).max(1 << 20);
    // A walk through a wavelet matrix costs more than SA-IS does.
    BlockSizes { first: if alphabet == Alphabet::Dna { 1 << 17 } else { rows }, later }
}

impl Index {
    /// Indexes `collection` as the kind `fm`, from which [`settle`](Self::settle) makes any. The result depends on neither the threads nor the block sizes.
    pub fn build(collection: Collection, options: BuildOptions, job: &Job) -> Result<Self> {
        let Collection { alphabet, records, sources, content } = collection;
        let settings =
            Settings { alphabet, both_strands: alphabet == Alphabet::Dna && !options.forward_only };
        let cells = Cells::new(&records, settings.strands(), DENSE_RATE_BITS);
        let rows = settings.rows_of(&records);
        let sizes = options.blocks.unwrap_or_else(|| block_sizes(alphabet, rows));
        job.plan(rows as u64);
        let (letters, layout, samples, text) = match content {
            Content::Packed(text) => {
                let read = |record, strand, offsets: Range<usize>, symbols: &mut [u8]| {
                    if strand == 0 {
                        return text.decode(cells.first(record), offsets.start, symbols);
                    }
                    text.decode(cells.first(record), records.span(record).len() - offsets.end, symbols);
                    symbols.reverse();
                    symbols.iter_mut().for_each(|symbol| *symbol = complement(*symbol));
                };
                let letters = Letters::dna();
                let (bwt, samples) =
                    build(&Laid { records: &records, cells: &cells, letters: &letters, read }, sizes, job)?;
                (letters, Layout::Dna(bwt), samples, Some(Lazy::ready(text)))
            }
            Content::Bytes(bytes) => {
                let letters = Letters::of([&bytes[..]]);
                let read = |record, _, offsets: Range<usize>, symbols: &mut [u16]| {
                    let pairs = symbols.iter_mut().zip(&bytes[records.span(record)][offsets]);
                    pairs.for_each(|(symbol, &letter)| *symbol = letters.symbol(letter));
                };
                let (bwt, samples) =
                    build(&Laid { records: &records, cells: &cells, letters: &letters, read }, sizes, job)?;
                (letters, Layout::Wavelet(bwt), samples, None)
            }
        };
        let (samples, rate_bits) = (StoredSamples::Dense(Lazy::ready(samples)), DENSE_RATE_BITS);
        Ok(Parts {
            settings,
            records,
            sources,
            letters,
            layout,
            rate_bits,
            samples,
            text,
            lcp: None,
            asked_kind: None,
        }
        .into())
    }
}

/// The records as one text: each string and its end marker, a reverse complement after its record.
struct Laid<'a, F> {
    records: &'a Spans,
    cells: &'a Cells,
    letters: &'a Letters,
    /// Writes the symbols of `(record, strand, offsets)`.
    read: F,
}

impl<F> Laid<'_, F> {
    fn end_of(&self, record: usize) -> usize {
        self.cells.strands() * (self.records.span(record).end + record + 1)
    }

    /// Calls `visit(record, strand, offsets, where the string starts)` for each string that `range` meets.
    fn for_each_string(&self, range: Range<usize>, mut visit: impl FnMut(usize, usize, Range<usize>, usize)) {
        let (mut first, mut beyond) = (0, self.records.len());
        while first < beyond {
            let middle = first.midpoint(beyond);
            if self.end_of(middle) <= range.start { first = middle + 1 } else { beyond = middle }
        }
        for record in first..self.records.len() {
            let len = self.records.span(record).len() + 1;
            for strand in 0..self.cells.strands() {
                let start = self.end_of(record) - (self.cells.strands() - strand) * len;
                if start >= range.end {
                    return;
                }
                let offsets = range.start.saturating_sub(start)..len.min(range.end - start);
                if !offsets.is_empty() {
                    visit(record, strand, offsets, start);
                }
            }
        }
    }
}

impl<S: Code, F: Fn(usize, usize, Range<usize>, &mut [S]) + Sync> Strings<S> for Laid<'_, F> {
    fn symbols(&self) -> usize {
        self.records.len().checked_sub(1).map_or(0, |last| self.end_of(last))
    }

    fn alphabet_size(&self) -> usize {
        self.letters.alphabet_size()
    }

    fn fill(&self, from: usize, symbols: &mut [S]) {
        self.for_each_string(from..from + symbols.len(), |record, strand, offsets, start| {
            let letters = offsets.start..offsets.end.min(self.records.span(record).len());
            let (front, marker) =
                symbols[start + offsets.start - from..][..offsets.len()].split_at_mut(letters.len());
            (self.read)(record, strand, letters, front);
            marker.fill(S::truncate(END as u64));
        });
    }

    fn sample_count(&self) -> usize {
        self.cells.sample_count()
    }

    fn for_each_sample(&self, range: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        self.for_each_string(range, |record, strand, offsets, start| {
            self.cells
                .samples(record, strand, offsets)
                .for_each(|(offset, number)| visit(start + offset, number));
        });
    }
}
