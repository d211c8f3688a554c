//! Streams results as the lines that the commands print.

use super::locate::Row;
use super::mummer::Mummer;
use super::plot::DotPlot;
use super::{Match, MemOptions, Occurrence, Searcher};
use crate::index::Spans;
use crate::io::Sink;
use crate::io::sequences::{Batch, Source};
use crate::{Error, Job, Result};

const ROWS_A_TASK: usize = if cfg!(test) { 5 } else { 1 << 11 };

/// How MEMs are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemFormat {
    /// Query, start, end and count, and then any positions.
    Tsv,
    /// A line of PAF for each position.
    Paf,
    /// As `mummer -b -c` writes them.
    Mummer,
}

impl MemFormat {
    /// From `tsv`, `paf` or `mummer`.
    pub fn from_name(name: &str) -> Result<Self> {
        match name {
            "tsv" => Ok(Self::Tsv),
            "paf" => Ok(Self::Paf),
            "mummer" => Ok(Self::Mummer),
            _ => Err(Error::Argument(format!("the format must be tsv, paf or mummer, not {name:?}"))),
        }
    }
}

#[derive(Default)]
pub(super) struct Lines(pub Vec<u8>);

impl Lines {
    #[inline]
    pub fn text(&mut self, text: &[u8]) -> &mut Self {
        self.0.extend_from_slice(text);
        self
    }

    #[inline]
    pub fn number(&mut self, number: usize) -> &mut Self {
        self.text(itoa::Buffer::new().format(number).as_bytes())
    }

    #[inline]
    fn columns<const N: usize>(&mut self, numbers: [usize; N]) -> &mut Self {
        numbers.into_iter().fold(self, |lines, number| lines.text(b"\t").number(number))
    }

    pub fn blanks(&mut self, count: usize) -> &mut Self {
        self.0.resize(self.0.len() + count, b' ');
        self
    }
}

fn strand(occurrence: &Occurrence) -> &'static [u8] {
    if occurrence.reverse { b"-" } else { b"+" }
}

/// Formats the rows on all threads, and sends them in order.
fn send(
    rows: &[Row<'_>],
    sink: &mut Sink<'_>,
    job: &Job,
    format: impl Fn(&mut Lines, Row<'_>) + Sync,
) -> Result<()> {
    let texts = job.map(rows.chunks(ROWS_A_TASK), |rows| {
        let mut lines = Lines(Vec::with_capacity(32 * rows.len()));
        rows.iter().for_each(|&row| format(&mut lines, row));
        Ok(lines.0)
    })?;
    texts.iter().try_for_each(|text| sink(text))
}

impl Searcher {
    /// Writes each query's name and count.
    pub(crate) fn write_counts(
        &self,
        queries: &mut dyn Source,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        self.for_each_batch(queries, job, |batch| {
            self.for_each_located(&self.find(batch, job)?, 0, job, |rows| {
                send(rows, sink, job, |lines, (found, _)| {
                    lines.text(batch.name(found.query)).columns([found.count]).text(b"\n");
                })
            })
        })
    }

    /// Writes each query's occurrences as BED6.
    pub(crate) fn write_locations(
        &self,
        queries: &mut dyn Source,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        let records = self.index().records();
        self.for_each_batch(queries, job, |batch| {
            self.for_each_located(&self.find(batch, job)?, usize::MAX, job, |rows| {
                send_each_occurrence(rows, sink, job, |lines, found, at| {
                    lines
                        .text(records.name(at.record))
                        .columns([at.start, at.start + found.length()])
                        .text(b"\t");
                    lines.text(batch.name(found.query)).text(b"\t0\t").text(strand(at)).text(b"\n");
                })
            })
        })
    }

    /// Writes each query's MEMs with up to `positions` positions each, and adds them to the `plot`.
    ///
    /// Without a number, TSV has no positions, and the other formats and the plot have all.
    #[expect(clippy::too_many_arguments)]
    pub(crate) fn write_mems(
        &self,
        queries: &mut dyn Source,
        options: MemOptions,
        format: MemFormat,
        positions: Option<usize>,
        mut plot: Option<&mut DotPlot>,
        sink: &mut Sink<'_>,
        job: &Job,
    ) -> Result<()> {
        options.check()?;
        let records = self.index().records();
        let most =
            positions.unwrap_or(if format == MemFormat::Tsv && plot.is_none() { 0 } else { usize::MAX });
        let mummer = (format == MemFormat::Mummer).then(|| Mummer::new(self, most));
        self.for_each_batch(queries, job, |batch| {
            let mems = self.mems(batch, options, job)?;
            if let Some(mummer) = &mummer {
                mummer.write(batch, &mems, sink, job)?;
                if plot.is_none() {
                    return Ok(());
                }
            }
            self.for_each_located(&mems, most, job, |rows| {
                if let Some(plot) = &mut plot {
                    rows.iter().for_each(|&(mem, occurrences)| plot.add(batch, mem, occurrences, records));
                }
                let listed = positions.is_some_and(|most| most > 0);
                match format {
                    MemFormat::Tsv => {
                        send(rows, sink, job, |lines, row| tsv(lines, batch, records, row, listed))
                    }
                    MemFormat::Paf => send_each_occurrence(rows, sink, job, |lines, mem, at| {
                        paf(lines, batch, records, mem, at)
                    }),
                    MemFormat::Mummer => Ok(()),
                }
            })?;
            if let Some(plot) = &mut plot {
                plot.end_batch(batch);
            }
            Ok(())
        })
    }
}

/// Like [`send`] with a line an occurrence, also when one match has millions.
fn send_each_occurrence(
    rows: &[Row<'_>],
    sink: &mut Sink<'_>,
    job: &Job,
    format: impl Fn(&mut Lines, &Match, &Occurrence) + Sync,
) -> Result<()> {
    let mut singles =
        rows.iter().flat_map(|&(found, all)| all.chunks(1).map(move |one| (found, one))).peekable();
    while singles.peek().is_some() {
        let rows: Vec<Row<'_>> = singles.by_ref().take(16 * ROWS_A_TASK * job.threads()).collect();
        send(&rows, sink, job, |lines, (found, one)| format(lines, found, &one[0]))?;
    }
    Ok(())
}

fn tsv(lines: &mut Lines, batch: &Batch, records: &Spans, (mem, occurrences): Row<'_>, with_positions: bool) {
    lines.text(batch.name(mem.query)).columns([mem.start, mem.end, mem.count]);
    if with_positions {
        lines.columns([occurrences.len()]);
        for at in occurrences {
            lines
                .text(b"\t")
                .text(records.name(at.record))
                .text(b":")
                .text(strand(at))
                .text(b":")
                .number(at.start);
        }
    }
    lines.text(b"\n");
}

fn paf(lines: &mut Lines, batch: &Batch, records: &Spans, mem: &Match, at: &Occurrence) {
    const QUALITY_UNKNOWN: usize = 255;
    let length = mem.length();
    lines.text(batch.name(mem.query)).columns([batch.sequence(mem.query).len(), mem.start, mem.end]);
    lines.text(b"\t").text(strand(at)).text(b"\t").text(records.name(at.record));
    lines.columns([
        records.span(at.record).len(),
        at.start,
        at.start + length,
        length,
        length,
        QUALITY_UNKNOWN,
    ]);
    lines.text(b"\n");
}
