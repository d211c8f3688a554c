//! Indexes a masked superstring.

use std::ops::Range;

use super::walk::{Landmarks, RowBits, SPACING};
use super::{Body, KmerSet};
use crate::bwt::build::{self, BlockSizes, Strings};
use crate::bwt::planes::DNA_SYMBOLS;
use crate::bwt::{END, TwoBits};
use crate::index::block_sizes;
use crate::io::sequences::Alphabet;
use crate::kmer::masked::{Function, Masked};
use crate::succinct::BitVector;
use crate::{Job, Result};

/// The superstring as one string, or if it is empty as none.
struct Text<'a>(&'a Masked);

impl Strings<u8> for Text<'_> {
    fn symbols(&self) -> usize {
        self.0.len() + usize::from(!self.0.is_empty())
    }

    fn alphabet_size(&self) -> usize {
        DNA_SYMBOLS
    }

    fn fill(&self, start: usize, symbols: &mut [u8]) {
        for (symbol, at) in symbols.iter_mut().zip(start..) {
            *symbol = if at < self.0.len() { self.0.base(at) + 1 } else { END as u8 };
        }
    }

    fn sample_count(&self) -> usize {
        self.0.len().div_ceil(SPACING)
    }

    fn for_each_sample(&self, range: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        for number in range.start.div_ceil(SPACING)..range.end.min(self.0.len()).div_ceil(SPACING) {
            visit(number * SPACING, number);
        }
    }

    fn sample_at(&self, position: usize) -> usize {
        position / SPACING
    }
}

impl KmerSet {
    /// The set of `masked`, on its superstring. Smaller `blocks` save memory and change nothing else.
    pub fn index(masked: &Masked, blocks: Option<BlockSizes>, job: &Job) -> Result<Self> {
        let (masked, k) = (&masked.recast(Function::OneOrNothing, job)?, masked.k());
        let (text, mut rows) = (Text(masked), vec![0; masked.len().div_ceil(SPACING)]);
        job.plan(text.symbols() as u64);
        let blocks = blocks.unwrap_or_else(|| block_sizes(Alphabet::Dna, text.symbols()));
        let (bwt, samples) = build::build_dna(&text, blocks, job)?;
        samples.iter().for_each(|(row, number)| rows[number] = row as u64);
        let landmarks = Landmarks::new(Vec::from_iter(Some(masked.len()).filter(|&len| len > 0)), &rows);
        let body = Body::new(TwoBits::from_dna(&bwt, job)?, landmarks, k);
        drop((bwt, samples));

        let (file, mask) = ("the set".into(), BitVector::from_words(Vec::new().into(), 0));
        let set = Self { file, k, canonical: masked.canonical(), is_compact: false, body, mask };
        let mask = RowBits::collect(&set, &set, job, &|piece, own, _| {
            own.set(
                (piece.rows.iter().zip(piece.start..))
                    .filter(|&(_, at)| masked.is_on(at))
                    .map(|(&row, _)| row),
            );
            Ok(())
        })?;
        Ok(set.with_mask(mask.0))
    }
}
