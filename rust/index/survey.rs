//! Notes where records come from, and settles their alphabet.

use std::path::Path;

use super::records::SpansBuilder;
use crate::io::sequences::{Alphabet, Census, Format, Source, clearly_other};
use crate::{Error, Result};

pub struct Survey {
    pub named_alphabet: Option<Alphabet>,
    pub sources: SpansBuilder,
    census: Census,
    all_fasta_or_fastq: bool,
    /// For DNA and for protein, the first input that is clearly something else, and what.
    misfits: [Option<(String, Alphabet)>; 2],
    filled_inputs: usize,
}

impl Survey {
    /// Without an `alphabet`, all the inputs together decide it.
    pub fn new(alphabet: Option<Alphabet>) -> Self {
        Self {
            named_alphabet: alphabet,
            sources: SpansBuilder::default(),
            census: Census::default(),
            all_fasta_or_fastq: true,
            misfits: [None, None],
            filled_inputs: 0,
        }
    }

    /// Takes note of symbols that are not yet folded.
    pub fn see(&mut self, symbols: &[u8]) {
        if self.named_alphabet.is_none() {
            self.census.add(symbols);
        }
    }

    /// Takes note of an input that has been read to its end.
    pub fn end_input(&mut self, source: &dyn Source, records: usize) {
        self.all_fasta_or_fastq &= records == 0 || matches!(source.format(), Format::Fasta | Format::Fastq);
        self.filled_inputs += usize::from(records > 0);
        for (misfit, alphabet) in self.misfits.iter_mut().zip([Alphabet::Dna, Alphabet::Protein]) {
            if misfit.is_none() && self.named_alphabet.is_none() {
                *misfit =
                    clearly_other(source.start(), alphabet).map(|found| (source.file().to_owned(), found));
            }
        }
        // Only the last part of the path is kept, so that the working folder changes no byte of the index.
        let name = Path::new(source.file()).file_name().and_then(|name| name.to_str());
        self.sources.push(name.unwrap_or(source.file()).as_bytes(), records);
    }

    /// The alphabet of what has been read. Fails if folding to it would ruin one of several inputs.
    pub fn alphabet(&self) -> Result<Alphabet> {
        let alphabet = self.named_alphabet.unwrap_or_else(|| self.census.alphabet(self.all_fasta_or_fastq));
        match (alphabet, &self.misfits) {
            (Alphabet::Dna, [Some((file, found)), _]) | (Alphabet::Protein, [_, Some((file, found))])
                if self.filled_inputs > 1 =>
            {
                Err(Error::Argument(format!(
                    "{file}: looks like {}, but the inputs together pass for {}; index it apart, or give --alphabet",
                    found.in_prose(),
                    alphabet.in_prose()
                )))
            }
            _ => Ok(alphabet),
        }
    }
}
