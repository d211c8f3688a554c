//! An index of circular strings, after Hon, Lu, Shah and Thankachan (2011).
//!
//! The circular BWT needs strings that are primitive and no rotations of each other. So it holds each
//! string's *root*, the Lyndon word of which the string is a rotated power, and holds each root once. A
//! string and its root spell the same endless text, so a pattern is in both or in neither. The
//! *entries* lead from a root back to its strings.

mod build;
mod entries;
mod merge;
mod queries;

use self::entries::Entries;
use crate::base::memory::Buffer;
use crate::io::container::{Container, Store, Writer};
use crate::io::sequences::Alphabet;
use crate::succinct::{
    BitVector, EliasFano, EliasFanoBuilder, PackedBuilder, PackedInts, WaveletTree, bits, bits_for,
};
use crate::{Job, Result};

/// A root's rotations that start at a multiple of this are sampled.
const SAMPLE_RATE: usize = if cfg!(test) { 4 } else { 32 };
/// By their numbers in a file. `None` is for words, which have no names.
const ALPHABETS: [Option<Alphabet>; 4] =
    [None, Some(Alphabet::Dna), Some(Alphabet::Protein), Some(Alphabet::Text)];

#[derive(Debug)]
pub struct Circular {
    /// Of the sequences, if they have names.
    pub alphabet: Option<Alphabet>,
    bwt: WaveletTree,
    /// The rows that are sampled.
    sampled: BitVector,
    /// The samples that are a root itself. Roots are numbered in this order.
    heads: BitVector,
    /// The root of each other sample.
    owners: PackedInts,
    /// The length of each root.
    lengths: PackedInts,
    entries: Entries,
}

impl Circular {
    pub fn store(&self, writer: &mut Writer<'_>) -> Result<()> {
        let alphabet = ALPHABETS.iter().position(|&known| known == self.alphabet).expect("all are listed");
        writer.numbers("alphabet", &[alphabet])?;
        self.bwt.store(writer, "bwt")?;
        let mut sampled = EliasFanoBuilder::new(self.heads.len(), self.bwt.len() as u64)?;
        bits::ones(self.sampled.words()).for_each(|row| sampled.push(row as u64));
        sampled.finish()?.store(writer, "sampled")?;
        self.heads.store(writer, "heads")?;
        self.owners.store(writer, "owners")?;
        self.lengths.store(writer, "lengths")?;
        self.entries.store(writer)
    }

    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        let [alphabet] = container.numbers("alphabet", job)?;
        container.ensure(alphabet < ALPHABETS.len(), "alphabet")?;
        let (alphabet, bwt) = (ALPHABETS[alphabet], WaveletTree::load(container, "bwt", job)?);
        let (rows, mut sampled) =
            (EliasFano::load(container, "sampled", job)?, Buffer::zeroed(bwt.len() / 64 + 1)?);
        rows.iter()
            .take_while(|&row| row < bwt.len() as u64)
            .for_each(|row| bits::set(&mut sampled, row as usize));
        let sampled = BitVector::from_words(sampled.into(), bwt.len());
        let heads = BitVector::load(container, "heads", job)?;
        container.ensure(sampled.count_ones() == rows.len() && heads.len() == rows.len(), "sampled")?;

        let (owners, roots) = (PackedInts::load(container, "owners", job)?, heads.count_ones());
        container
            .ensure(owners.len() == heads.count_zeros() && owners.all_below(roots as u64, job)?, "owners")?;
        let lengths = PackedInts::load(container, "lengths", job)?;
        let total = || lengths.iter().try_fold(0, u64::checked_add);
        container.ensure(lengths.len() == roots && total() == Some(bwt.len() as u64), "lengths")?;
        let entries = Entries::load(container, &lengths, alphabet.is_some(), job)?;
        Ok(Self { alphabet, bwt, sampled, heads, owners, lengths, entries })
    }

    /// The number of the sample in `row`, if there is one.
    #[inline(always)]
    fn sample(&self, row: usize) -> Option<usize> {
        self.sampled.get(row).then(|| self.sampled.rank1(row))
    }

    /// The root of which a sample is a rotation.
    #[inline(always)]
    fn owner(&self, sample: usize) -> usize {
        let before = self.heads.rank1(sample);
        if self.heads.get(sample) { before } else { self.owners.get(sample - before) as usize }
    }

    #[inline(always)]
    fn length(&self, root: usize) -> usize {
        self.lengths.get(root) as usize
    }
}

/// `values`, at the least width that holds them.
fn pack(values: &[u32]) -> Result<PackedInts> {
    let width = bits_for(values.iter().copied().max().unwrap_or(0).into());
    let mut packed = PackedBuilder::new(width, values.len())?;
    values.iter().for_each(|&value| packed.push(value.into()));
    Ok(packed.finish())
}
