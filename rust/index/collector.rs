//! Reads any number of inputs once, holding them in memory or on disk until all have settled the alphabet.

use std::path::Path;

use super::collection::Folder;
use super::spool::{self, Portion, Spool, Tally};
use super::{Collection, Spans, Survey};
use crate::base::memory::return_freed;
use crate::io::sequences::{Alphabet, Batch, Source};
use crate::{Job, Result};

const PIECE_BYTES: usize = 1 << 21;

/// Gathers the records for a [`Collection`], or for shards of one.
pub struct Collector {
    survey: Survey,
    tally: Tally,
    /// The records of the inputs before the current one.
    earlier_records: usize,
    held: Vec<Batch>,
    held_bytes: usize,
    spool: Option<Spool>,
}

impl Collector {
    /// Without an `alphabet`, all the inputs together decide it.
    pub fn new(alphabet: Option<Alphabet>) -> Self {
        Self {
            survey: Survey::new(alphabet),
            tally: Tally::default(),
            earlier_records: 0,
            held: Vec::new(),
            held_bytes: 0,
            spool: None,
        }
    }

    /// Reads all of `source`. Reports progress in its bytes.
    pub fn add(&mut self, source: &mut dyn Source, job: &Job) -> Result<()> {
        self.add_within(source, usize::MAX, job).map(drop)
    }

    /// Like [`add`](Self::add), but returns false once more than `most_bytes` are held in memory. To go on,
    /// [spill](Self::spill) and call this again.
    pub(crate) fn add_within(
        &mut self,
        source: &mut dyn Source,
        most_bytes: usize,
        job: &Job,
    ) -> Result<bool> {
        self.survey.named_alphabet.inspect(|&alphabet| source.declare(alphabet));
        job.plan(source.progress().1);
        let (mut piece, mut reported) = (Batch::default(), 0);
        while source.read_piece(&mut piece, PIECE_BYTES, job)? {
            self.survey.see(piece.symbols());
            for (at, (name, symbols)) in piece.iter().enumerate() {
                self.tally.add((at > 0 || !piece.resumes()).then_some(name), symbols.len());
            }
            if let Some(spool) = &mut self.spool {
                spool.add(&piece)?;
            } else {
                self.held_bytes += piece.size();
                self.held.push(std::mem::take(&mut piece));
            }
            let consumed = source.progress().0;
            job.advance(consumed.saturating_sub(std::mem::replace(&mut reported, consumed)))?;
            if self.held_bytes > most_bytes {
                return Ok(false);
            }
        }
        let records = self.tally.records - std::mem::replace(&mut self.earlier_records, self.tally.records);
        self.survey.end_input(source, records);
        Ok(true)
    }

    /// Moves what is held, and all that follows, to a file that can be cut about every `granule` bytes.
    /// Does nothing the second time.
    pub(crate) fn spill(&mut self, path: &Path, granule: usize, job: &Job) -> Result<()> {
        if self.spool.is_none() {
            let spool = self.spool.insert(Spool::create(path, granule)?);
            self.held.drain(..).try_for_each(|piece| job.check().and_then(|()| spool.add(&piece)))?;
            self.held_bytes = 0;
            return_freed();
        }
        Ok(())
    }

    /// The alphabet of what has been read. Fails if folding to it would ruin one of several inputs.
    pub fn alphabet(&self) -> Result<Alphabet> {
        self.survey.alphabet()
    }

    /// How much has been read.
    pub(crate) fn tally(&self) -> Tally {
        self.tally
    }

    /// All the records, folded.
    pub fn finish(self, job: &Job) -> Result<Collection> {
        let (alphabet, sources) = (self.alphabet()?, self.survey.sources.finish());
        if let Some(spool) = self.spool {
            let (path, portions) = spool.finish()?;
            let bytes = 0..portions.last().map_or(0, |last| last.bytes.end);
            return Ok(Collection { sources, ..spool::read(&path, bytes, alphabet, job)? });
        }
        let mut folder = Folder::new(alphabet);
        for mut piece in self.held {
            job.check()?;
            let resumes = piece.resumes();
            folder.add(&mut piece, resumes);
        }
        let collection = folder.finish(Some(sources));
        return_freed();
        Ok(collection)
    }

    /// The portions of the file that it was [spilled](Self::spill) to, if any, and the inputs' names and records.
    pub(crate) fn into_portions(self) -> Result<(Vec<Portion>, Spans)> {
        let portions = self.spool.map(Spool::finish).transpose()?.map(|(_, portions)| portions);
        Ok((portions.unwrap_or_default(), self.survey.sources.finish()))
    }
}
