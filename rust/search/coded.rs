//! A batch of queries in the symbols of an index.

use crate::base::memory::reserve;
use crate::bwt::Code;
use crate::index::{Letters, dna_symbol};
use crate::{Job, Result, with_cpu};

/// Zeros round the queries, so that a vector load near either end needs no care.
pub(super) const PADDING: usize = 32;
const PIECE: usize = 1 << 16;

/// The joined queries after [`PADDING`], where 0 is whatever matches nothing.
///
/// Their reverse complement may follow. Reading that backward is reading the queries forward, so on an index
/// of both strands one backward search extends a match in either direction.
pub(super) struct Coded<S> {
    pub symbols: Vec<S>,
    pub mirrored: bool,
}

impl<S: Code> Coded<S> {
    pub fn new(folded: &[u8], letters: &Letters, is_dna: bool, mirrored: bool, job: &Job) -> Result<Self> {
        let len = folded.len();
        let (mut symbols, all) = (Vec::new(), 2 * PADDING + len * (1 + usize::from(mirrored)));
        reserve(&mut symbols, all)?;
        symbols.resize(all, S::truncate(0));
        let (forward, rest) = symbols[PADDING..].split_at_mut(len);
        let mut mirrors = rest[..if mirrored { len } else { 0 }].rchunks_mut(PIECE);
        let pieces = folded.chunks(PIECE).zip(forward.chunks_mut(PIECE)).map(|pair| (pair, mirrors.next()));
        job.map(pieces, |((folded, forward), mirror)| {
            with_cpu!(|_| {
                let base = |letter: u8| if letter == b'N' { 0 } else { dna_symbol(letter) };
                let pairs = forward.iter_mut().zip(folded);
                if is_dna {
                    pairs.for_each(|(symbol, &letter)| *symbol = S::truncate(base(letter).into()));
                } else {
                    pairs.for_each(|(symbol, &letter)| *symbol = S::truncate(letters.symbol(letter).into()));
                }
                for (symbol, &letter) in mirror.unwrap_or_default().iter_mut().zip(folded.iter().rev()) {
                    *symbol = S::truncate((if letter == b'N' { 0 } else { 5 - dna_symbol(letter) }).into());
                }
            });
            Ok(())
        })?;
        Ok(Self { symbols, mirrored })
    }
}
