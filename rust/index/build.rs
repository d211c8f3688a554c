//! Indexes a collection.

use std::ops::Range;

use super::text::DENSE_RATE_BITS;
use super::{
    Cells, Collection, Content, Index, Layout, Lazy, Letters, Parts, Place, Settings, Spans, StoredSamples,
};
use crate::bwt::build::{BlockSizes, Strings, build, build_dna};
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
    const FIRST_OF_DNA: usize = if cfg!(test) { 1 << 5 } else { 1 << 17 };
    let later = (rows / SWEEPS).max(1 << 20);
    // A walk through a wavelet matrix costs more than SA-IS does.
    BlockSizes { first: if alphabet == Alphabet::Dna { FIRST_OF_DNA } else { rows }, later }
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
                let (bwt, samples) = build_dna(&Laid::new(&records, &cells, &letters, read), sizes, job)?;
                (letters, Layout::Dna(bwt), samples, Some(Lazy::ready(text)))
            }
            Content::Bytes(bytes) => {
                let letters = Letters::of([&bytes[..]]);
                let read = |record, _, offsets: Range<usize>, symbols: &mut [u16]| {
                    let pairs = symbols.iter_mut().zip(&bytes[records.span(record)][offsets]);
                    pairs.for_each(|(symbol, &letter)| *symbol = letters.symbol(letter));
                };
                let (bwt, samples) = build(&Laid::new(&records, &cells, &letters, read), sizes, job)?;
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
    /// Where each record's strings start, and then the number of symbols.
    starts: Vec<usize>,
    cells: &'a Cells,
    letters: &'a Letters,
    /// Writes the symbols of `(record, strand, offsets)`.
    read: F,
}

impl<'a, F> Laid<'a, F> {
    fn new(records: &Spans, cells: &'a Cells, letters: &'a Letters, read: F) -> Self {
        let ends = (0..records.len()).map(|record| cells.strands() * (records.span(record).end + record + 1));
        Self { starts: [0].into_iter().chain(ends).collect(), cells, letters, read }
    }

    #[inline(always)]
    fn record_at(&self, position: usize) -> usize {
        self.starts.partition_point(|&start| start <= position) - 1
    }

    /// The length of each of a record's strings, with its end marker.
    #[inline(always)]
    fn len_of(&self, record: usize) -> usize {
        (self.starts[record + 1] - self.starts[record]) >> (self.cells.strands() - 1)
    }

    /// Calls `visit(record, strand, offsets, where the string starts)` for each string that `range` meets.
    fn for_each_string(&self, range: Range<usize>, mut visit: impl FnMut(usize, usize, Range<usize>, usize)) {
        for record in self.record_at(range.start)..self.starts.len() - 1 {
            let len = self.len_of(record);
            for strand in 0..self.cells.strands() {
                let start = self.starts[record] + strand * len;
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
        self.starts[self.starts.len() - 1]
    }

    fn alphabet_size(&self) -> usize {
        self.letters.alphabet_size()
    }

    fn fill(&self, from: usize, symbols: &mut [S]) {
        self.for_each_string(from..from + symbols.len(), |record, strand, offsets, start| {
            let letters = offsets.start..offsets.end.min(self.len_of(record) - 1);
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

    #[inline(always)]
    fn sample_at(&self, position: usize) -> usize {
        let record = self.record_at(position);
        let (offset, len) = (position - self.starts[record], self.len_of(record));
        let strand = usize::from(offset >= len);
        self.cells.number_of_sampled(Place { record, strand, offset: offset - strand * len })
    }
}
