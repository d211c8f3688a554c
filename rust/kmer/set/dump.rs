//! Gives the k-mers back: one by one, or as a masked superstring.

use super::KmerSet;
use crate::io::lines::{Sink, send_pieces};
use crate::io::sequences::complement;
use crate::kmer::masked::{Builder, Function, Masked};
use crate::{Job, Result};

impl KmerSet {
    /// The k-mers of one of the [`pieces`](Self::pieces), one a line. A canonical one is its smaller strand.
    pub(crate) fn lines(&self, piece: usize) -> Result<Vec<u8>> {
        let (piece, k, mut text) = (self.piece(piece)?, self.k, Vec::new());
        let other: Vec<u8> = piece.letters.iter().rev().copied().map(complement).collect();
        let strands = piece.letters.windows(k).zip(other.windows(k).rev());
        for ((stored, other), _) in strands.zip(piece.windows(k)).filter(|&(_, &row)| self.mask.get(row)) {
            text.extend_from_slice(if self.canonical { stored.min(other) } else { stored });
            text.push(b'\n');
        }
        Ok(text)
    }

    /// Writes the k-mers, one a line.
    pub fn write_lines(&self, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        send_pieces(self.pieces(), &|piece| self.lines(piece), sink, job)
    }

    /// Its superstrings, concatenated. That ends with the last k-mer, so that other programs can tell k.
    pub fn to_masked(&self, job: &Job) -> Result<Masked> {
        let cased = |piece| {
            let mut piece = self.piece(piece)?;
            let mut cased: Vec<u8> = piece.letters[..piece.rows.len()].to_ascii_lowercase();
            piece.rows.truncate(piece.windows(self.k).len());
            cased
                .iter_mut()
                .zip(piece.rows)
                .for_each(|(letter, row)| *letter -= 0x20 * u8::from(self.mask.get(row)));
            Ok(cased)
        };
        let mut builder = Builder::default();
        send_pieces(self.pieces(), &cased, &mut |cased| builder.extend_cased(cased), job)?;
        Ok(builder.trimmed(self.k).finish(self.k, self.canonical, Function::OneOrNothing))
    }
}
