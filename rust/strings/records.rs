//! Whole records in memory, folded to their alphabet.

use std::ops::Range;

use crate::io::sequences::{Alphabet, Batch, Census, Source};
use crate::{Error, Job, Result};

/// Named sequences and what their symbols are. In DNA, N matches nothing.
#[derive(Clone, Debug)]
pub struct Records {
    pub(super) batch: Batch,
    alphabet: Alphabet,
}

impl Records {
    /// Folds `batch` to `alphabet`.
    pub fn new(mut batch: Batch, alphabet: Alphabet) -> Self {
        batch.fold(alphabet);
        Self { batch, alphabet }
    }

    /// Sequences that are named by their numbers, from 1.
    pub fn numbered(sequences: &[impl AsRef<[u8]>], alphabet: Alphabet) -> Self {
        let mut batch = Batch::default();
        for (sequence, number) in sequences.iter().zip(1_usize..) {
            batch.push(number.to_string().as_bytes(), sequence.as_ref());
        }
        Self::new(batch, alphabet)
    }

    /// All of `source`. Without an `alphabet`, the symbols tell it.
    pub fn read(source: &mut dyn Source, alphabet: Option<Alphabet>, job: &Job) -> Result<Self> {
        let mut all = Self::new(Batch::default(), alphabet.unwrap_or(Alphabet::Dna));
        Self::for_each_batch(source, alphabet, usize::MAX, job, &mut |records| {
            std::mem::swap(&mut all, records);
            Ok(())
        })?;
        Ok(all)
    }

    /// Like [`read`](Self::read), in batches. It is an error if later ones would change the alphabet.
    pub(crate) fn for_each_batch(
        source: &mut dyn Source,
        alphabet: Option<Alphabet>,
        at_least_bytes: usize,
        job: &Job,
        visit: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if let Some(alphabet) = alphabet {
            source.declare(alphabet);
        }
        let (mut batch, mut census, mut chosen) = (Batch::default(), Census::default(), None);
        while source.read_batch(&mut batch, at_least_bytes, job)? {
            let found = alphabet.unwrap_or_else(|| {
                census.add(batch.symbols());
                census.alphabet(source.format().has_headers())
            });
            let first = *chosen.get_or_insert(found);
            if found != first {
                return Err(Error::Argument(format!(
                    "{}: it starts like {} but goes on like {}; name the alphabet",
                    source.file(),
                    first.in_prose(),
                    found.in_prose()
                )));
            }
            let mut records = Self::new(batch, found);
            visit(&mut records)?;
            batch = records.batch;
        }
        Ok(())
    }

    /// The names and the folded sequences.
    pub fn batch(&self) -> &Batch {
        &self.batch
    }

    /// Gives up the names and the folded sequences.
    pub fn into_batch(self) -> Batch {
        self.batch
    }

    /// What the symbols are.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The symbol that matches nothing, not even itself.
    #[inline]
    pub(super) fn unknown(&self) -> Option<u8> {
        (self.alphabet == Alphabet::Dna).then_some(b'N')
    }

    /// Where a record lies among all the symbols.
    #[inline]
    pub(super) fn span(&self, record: usize) -> Range<usize> {
        let ends = self.batch.ends();
        record.checked_sub(1).map_or(0, |before| ends[before])..ends[record]
    }

    /// The longest stretches of a record that hold no unknown symbol, as places among all the symbols.
    pub(super) fn known_stretches(&self, record: usize) -> impl Iterator<Item = Range<usize>> {
        let (Range { start: mut at, end }, unknown) = (self.span(record), self.unknown());
        let symbols = &self.batch.symbols()[..end];
        std::iter::from_fn(move || {
            let start = at + symbols[at..].iter().position(|&symbol| Some(symbol) != unknown)?;
            let length = unknown.and_then(|unknown| memchr::memchr(unknown, &symbols[start..]));
            at = length.map_or(end, |length| start + length);
            Some(start..at)
        })
    }
}
