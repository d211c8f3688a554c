//! Writes MEMs as `mummer -b -c` does: every query, with or without matches, and each strand under a header.

use super::locate::{GROUP, Row, in_bounded_groups, with_occurrences};
use super::report::Lines;
use super::{Match, Searcher};
use crate::io::Sink;
use crate::io::sequences::Batch;
use crate::{Job, Result};

const COLUMN: usize = 8;

pub(super) struct Mummer<'a> {
    searcher: &'a Searcher,
    most: usize,
    /// Names are padded to this, and left out if there is only one record.
    name_width: Option<usize>,
}

impl<'a> Mummer<'a> {
    /// For up to `most` positions of each MEM.
    pub fn new(searcher: &'a Searcher, most: usize) -> Self {
        let records = searcher.index().records();
        let name_width = records.iter().map(|(name, _)| name.len()).max().filter(|_| records.len() > 1);
        Self { searcher, most, name_width }
    }

    fn strands(&self) -> &'static [bool] {
        &[false, true][..self.searcher.index().settings().strands()]
    }

    pub fn write(&self, batch: &Batch, mems: &[Match], sink: &mut Sink<'_>, job: &Job) -> Result<()> {
        let mut next_query = 0;
        for group in in_bounded_groups(mems, self.most, |a, b| a.query != b.query) {
            // Only a group's last query can have too many occurrences to hold. It is located once a strand.
            let (group, last) = (&mems[group.clone()], mems[group.end - 1].query);
            let of_last = &group[group.partition_point(|mem| mem.query < last)..];
            let is_large = of_last.iter().map(|mem| mem.count.min(self.most)).sum::<usize>() > GROUP;
            let held = &group[..group.len() - if is_large { of_last.len() } else { 0 }];
            let occurrences = self.searcher.positions(held, self.most, job)?;
            let rows: Vec<Row<'_>> = with_occurrences(held, &occurrences, self.most).collect();
            sink(&self.queries(batch, next_query..last + usize::from(!is_large), &rows).0)?;
            for &reverse in self.strands().iter().filter(|_| is_large) {
                sink(&header(&mut Lines::default(), batch.name(last), reverse).0)?;
                self.searcher.for_each_located(of_last, self.most, job, |rows| {
                    sink(&self.matches(&mut Lines::default(), rows, reverse).0)
                })?;
            }
            next_query = last + 1;
        }
        sink(&self.queries(batch, next_query..batch.len(), &[]).0)
    }

    fn queries(&self, batch: &Batch, queries: std::ops::Range<usize>, mut rows: &[Row<'_>]) -> Lines {
        let mut lines = Lines::default();
        for query in queries {
            let own;
            (own, rows) = rows.split_at(rows.iter().take_while(|(mem, _)| mem.query == query).count());
            for &reverse in self.strands() {
                self.matches(header(&mut lines, batch.name(query), reverse), own, reverse);
            }
        }
        lines
    }

    fn matches<'l>(&self, lines: &'l mut Lines, rows: &[Row<'_>], reverse: bool) -> &'l mut Lines {
        for &(mem, occurrences) in rows {
            for at in occurrences.iter().filter(|at| at.reverse == reverse) {
                if let (Some(width), name) =
                    (self.name_width, self.searcher.index().records().name(at.record))
                {
                    lines.blanks(2).text(name).blanks(width - name.len() + 2);
                }
                let in_query = if reverse { mem.end } else { mem.start + 1 };
                for (number, after) in [(at.start + 1, "  "), (in_query, "  "), (mem.length(), "\n")] {
                    let digits = number.ilog10() as usize + 1;
                    lines.blanks(COLUMN.saturating_sub(digits)).number(number).text(after.as_bytes());
                }
            }
        }
        lines
    }
}

fn header<'l>(lines: &'l mut Lines, name: &[u8], reverse: bool) -> &'l mut Lines {
    lines.text(b"> ").text(name).text(if reverse { b" Reverse\n" } else { b"\n" })
}
