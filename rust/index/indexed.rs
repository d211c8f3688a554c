//! What an index of any kind tells of its records.

use std::any::Any;
use std::io::Write;
use std::ops::Range;
use std::sync::OnceLock;

use super::{BuildOptions, Collector, Index, Settings, Spans, get_or_make};
use crate::io::sequences::{Batch, InMemory};
use crate::{Error, Job, Result};

/// The record numbers in order of name, once one has been looked up.
#[derive(Default)]
pub struct ByName(OnceLock<Vec<usize>>);

/// Named records, held in a BWT or in a grammar.
pub trait Indexed: Any + Send + Sync {
    /// Its name in messages: the file that it was opened from, if any.
    fn file(&self) -> &str;

    /// Its alphabet and strands.
    fn settings(&self) -> Settings;

    /// Each record's name and symbols.
    fn records(&self) -> &Spans;

    /// Each input's name and records.
    fn sources(&self) -> &Spans;

    /// Where [`records_named`](Self::records_named) keeps its table.
    #[doc(hidden)]
    fn by_name(&self) -> &ByName;

    /// [`extract`](Self::extract), for `offsets` that are known to lie within the record.
    #[doc(hidden)]
    fn letters_at(&self, record: usize, offsets: Range<usize>, job: &Job) -> Result<Vec<u8>>;

    /// Roughly how many symbols extracting `len` of them touches, counting what the first call prepares.
    #[doc(hidden)]
    fn work_for(&self, len: usize) -> usize;

    /// Writes the whole file. Errors call the sink `file`.
    fn write(&self, sink: &mut (dyn Write + Send), file: &str, job: &Job) -> Result<()>;

    /// Checks the parts that opening leaves until they are needed.
    fn verify(&self, job: &Job) -> Result<()>;

    /// The numbers of the records called `name`, ascending.
    fn records_named(&self, name: &[u8]) -> &[usize] {
        let records = self.records();
        let sort = || {
            let mut by_name: Vec<usize> = (0..records.len()).collect();
            by_name.sort_by_key(|&record| records.name(record));
            Ok(by_name)
        };
        let by_name = get_or_make(&self.by_name().0, sort).expect("sorting cannot fail");
        let from = &by_name[by_name.partition_point(|&record| records.name(record) < name)..];
        &from[..from.partition_point(|&record| records.name(record) == name)]
    }

    /// Fails unless `offsets` lie within the record.
    #[doc(hidden)]
    fn check_region(&self, record: usize, offsets: &Range<usize>) -> Result<()> {
        let (file, records, Range { start, end }) = (self.file(), self.records(), offsets);
        if record >= records.len() {
            let count = records.len();
            return Err(Error::Range(format!("{file}: has {count} records, so none is number {record}")));
        }
        let len = records.span(record).len();
        if start > end || *end > len {
            let name = records.name(record).escape_ascii();
            return Err(Error::Range(format!(
                "{file}: {start} to {end} is not within {name}, of length {len}"
            )));
        }
        Ok(())
    }

    /// The folded letters at `offsets` of a record.
    fn extract(&self, record: usize, offsets: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        self.check_region(record, &offsets)?;
        self.letters_at(record, offsets, job)
    }

    /// Sends the letters at `offsets` of a record to `sink` in lines of 60, as `samtools faidx` prints them.
    fn write_fasta(
        &self,
        header: &[u8],
        record: usize,
        offsets: Range<usize>,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
        job: &Job,
    ) -> Result<()> {
        const LINE: usize = 60;
        const PIECE: usize = LINE << 15;
        let mut lines = [b">", header, b"\n"].concat();
        for start in offsets.clone().step_by(PIECE) {
            if start > offsets.start {
                sink(&lines)?;
                lines.clear();
            }
            for line in self.extract(record, start..offsets.end.min(start + PIECE), job)?.chunks(LINE) {
                lines.extend_from_slice(line);
                lines.push(b'\n');
            }
        }
        sink(&lines)
    }

    /// Fails unless the two can be merged.
    #[doc(hidden)]
    fn check_mergeable(&self, second: &dyn Indexed) -> Result<()> {
        if self.settings() == second.settings() {
            return Ok(());
        }
        Err(Error::Argument(format!(
            "cannot merge {}, which holds {}, with {}, which holds {}; index both with the same --alphabet and \
             --forward-only",
            self.file(),
            self.settings(),
            second.file(),
            second.settings()
        )))
    }
}

impl Indexed for Index {
    fn file(&self) -> &str {
        &self.file
    }

    fn settings(&self) -> Settings {
        self.parts.settings
    }

    fn records(&self) -> &Spans {
        &self.parts.records
    }

    fn sources(&self) -> &Spans {
        &self.parts.sources
    }

    fn by_name(&self) -> &ByName {
        &self.by_name
    }

    fn letters_at(&self, record: usize, offsets: Range<usize>, job: &Job) -> Result<Vec<u8>> {
        self.letters_at(record, offsets, job)
    }

    fn work_for(&self, len: usize) -> usize {
        self.work_for(len)
    }

    fn write(&self, sink: &mut (dyn Write + Send), file: &str, job: &Job) -> Result<()> {
        self.write(sink, file, job)
    }

    fn verify(&self, job: &Job) -> Result<()> {
        self.samples(job).and(self.text(job)).and(self.lcp(job)).map(drop)
    }
}

impl Index {
    /// Indexes the records of an index of another kind anew.
    pub fn of_records(other: &dyn Indexed, job: &Job) -> Result<Self> {
        let (mut batch, Settings { alphabet, both_strands }) = (Batch::default(), other.settings());
        for (record, (name, len)) in other.records().iter().enumerate() {
            batch.push(name, b"");
            batch.extend_last(&other.letters_at(record, 0..len, job)?)?;
        }
        let mut collector = Collector::new(Some(alphabet));
        collector.add(&mut InMemory::new(batch, other.file()), job)?;
        let options = BuildOptions { forward_only: !both_strands, blocks: None };
        Self::build(collector.finish(job)?, options, job)?.with_sources(other.sources().clone())
    }
}
