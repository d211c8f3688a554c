//! Saves and opens an index, in the sections that `docs/index-format.md` specifies.

use super::kind::SPARSEST_RATE_BITS;
use super::text::DENSE_RATE_BITS;
use super::{Index, Kind, Layout, Lazy, Letters, Parts, Sampled, Settings, Spans, StoredSamples, with_bwt};
use crate::bwt::{Bwt, LastToFirst};
use crate::io::container::{Container, Store, Writer};
use crate::io::sequences::Alphabet;
use crate::{Error, Job, Result};

/// Files name these by their place here.
pub(crate) const ALPHABETS: [Alphabet; 3] = [Alphabet::Dna, Alphabet::Protein, Alphabet::Text];
const ASKED_KINDS: [Option<Kind>; 3] = [None, Some(Kind::Fm), Some(Kind::Runs)];

fn number_of<T: PartialEq>(listed: &[T], item: T) -> usize {
    listed.iter().position(|known| *known == item).expect("all are listed")
}

impl Index {
    /// Writes the whole file. Errors call the sink `file`.
    pub fn write(&self, sink: &mut (dyn std::io::Write + Send), file: &str, job: &Job) -> Result<()> {
        let Parts { settings, records, sources, letters, layout, rate_bits, asked_kind, .. } = &self.parts;
        let mut finished = Writer::new(sink, file, self.kind().name(), job)?;
        let writer = &mut finished;
        let (alphabet, asked) =
            (number_of(&ALPHABETS, settings.alphabet), number_of(&ASKED_KINDS, *asked_kind));
        writer.numbers("settings", &[alphabet, settings.strands(), *rate_bits as usize, asked])?;
        writer.array("letters", letters.as_bytes())?;
        records.store(writer, "records")?;
        sources.store(writer, "sources")?;
        with_bwt!(layout, |bwt| bwt.store(writer, "bwt"))?;
        match self.samples(job)? {
            Sampled::Dense(samples) => samples.store(writer, "samples")?,
            Sampled::Sparse(samples) => samples.store(writer, "samples")?,
        }
        self.text(job)?.map_or(Ok(()), |text| text.store(writer, "text"))?;
        self.lcp(job)?.map_or(Ok(()), |lcp| lcp.store(writer, "lcp"))?;
        finished.finish()
    }

    /// Opens an index in place. Records and BWT are checked now, and the rest when a query first needs it.
    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        let (file, name) = (container.file(), container.kind());
        let Ok(Some(kind)) = Kind::from_name(&name) else {
            let name = name.escape_debug();
            return Err(Error::Format(format!(
                "{file}: is of the kind {name}, but a sequence index is needed here"
            )));
        };
        let [alphabet, strands, rate_bits, asked_kind] = container.numbers("settings", job)?;
        let (Some(&alphabet), Some(&asked_kind)) = (ALPHABETS.get(alphabet), ASKED_KINDS.get(asked_kind))
        else {
            return Err(container.damaged("its settings are unknown"));
        };
        let (is_dna, is_fm) = (alphabet == Alphabet::Dna, kind == Kind::Fm);
        let rates =
            DENSE_RATE_BITS as usize..=if is_fm { DENSE_RATE_BITS } else { SPARSEST_RATE_BITS } as usize;
        container
            .ensure((strands == 1 || strands == 2 && is_dna) && rates.contains(&rate_bits), "settings")?;
        let (settings, rate_bits) = (Settings { alphabet, both_strands: strands == 2 }, rate_bits as u32);

        let stored_letters = container.array::<u8>("letters", job)?;
        let letters = if is_dna { Letters::dna() } else { Letters::of([&stored_letters[..]]) };
        container.ensure(letters.as_bytes() == &stored_letters[..], "letters")?;
        let (records, sources) =
            (Spans::load(container, "records", job)?, Spans::load(container, "sources", job)?);
        container.ensure(sources.total() == records.len(), "sources")?;

        let layout = match (is_dna, is_fm) {
            (true, true) => Layout::Dna(Store::load(container, "bwt", job)?),
            (false, true) => Layout::Wavelet(Store::load(container, "bwt", job)?),
            (true, false) => Layout::DnaRuns(Store::load(container, "bwt", job)?),
            (false, false) => Layout::WaveletRuns(Store::load(container, "bwt", job)?),
        };
        let fits = with_bwt!(&layout, |bwt| {
            (bwt.rows(), bwt.alphabet_size()) == (settings.rows_of(&records), letters.alphabet_size())
                && LastToFirst::new(bwt).strings() == records.len() * strands
        });
        container.ensure(fits, "bwt")?;

        let samples = match kind {
            Kind::Fm => StoredSamples::Dense(Lazy::stored(container, "samples")),
            Kind::Runs => StoredSamples::Sparse(Lazy::stored(container, "samples")),
        };
        let text = (is_dna && is_fm).then(|| Lazy::stored(container, "text"));
        let lcp = container.has("lcp.shape").then(|| Lazy::stored(container, "lcp"));
        let parts =
            Parts { settings, records, sources, letters, layout, rate_bits, samples, text, lcp, asked_kind };
        Ok(Self { file: file.to_owned(), container: Some(container.clone()), ..parts.into() })
    }
}
