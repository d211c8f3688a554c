//! Gathers results as columns, for callers that want arrays instead of lines.

use super::{Match, MemOptions, Searcher};
use crate::io::sequences::{Batch, Source};
use crate::{Job, Result};

/// A row for each match, or with positions for each occurrence.
#[derive(Default)]
pub struct Columns {
    /// The queries that have rows, without their sequences.
    pub queries: Batch,
    /// The number of each of those among all queries.
    pub query_numbers: Vec<i64>,
    /// The row's query, among those that have rows.
    pub query: Vec<i64>,
    /// The match's start in the query.
    pub start: Vec<i64>,
    /// The match's end in the query.
    pub end: Vec<i64>,
    /// The match's count.
    pub count: Vec<i64>,
    /// The occurrence's record. This and the next two are empty without positions.
    pub record: Vec<i64>,
    /// The occurrence's leftmost position on the forward strand.
    pub position: Vec<i64>,
    /// Whether it is on the reverse strand.
    pub reverse: Vec<bool>,
}

impl Columns {
    /// The place among the queries with rows of the one that has this `number` among all, which never falls.
    pub fn enter_query(&mut self, number: usize, name: &[u8]) -> usize {
        if self.query_numbers.last() != Some(&(number as i64)) {
            self.query_numbers.push(number as i64);
            self.queries.push(name, b"");
        }
        self.queries.len() - 1
    }
}

impl Searcher {
    /// The count of each query.
    pub(crate) fn counts(&self, queries: &mut dyn Source, job: &Job) -> Result<Vec<i64>> {
        let mut counts = Vec::new();
        self.for_each_batch(queries, job, |batch| {
            counts.extend(self.find(batch, job)?.iter().map(|found| found.count as i64));
            Ok(())
        })?;
        Ok(counts)
    }

    /// Up to `most` occurrences of each query.
    pub(crate) fn location_columns(
        &self,
        queries: &mut dyn Source,
        most: usize,
        job: &Job,
    ) -> Result<Columns> {
        self.columns(queries, Some(most), job, |batch| self.find(batch, job))
    }

    /// The MEMs of each query, or up to `positions` occurrences of each of them.
    pub(crate) fn mem_columns(
        &self,
        queries: &mut dyn Source,
        options: MemOptions,
        positions: Option<usize>,
        job: &Job,
    ) -> Result<Columns> {
        options.check()?;
        self.columns(queries, positions, job, |batch| self.mems(batch, options, job))
    }

    fn columns(
        &self,
        queries: &mut dyn Source,
        positions: Option<usize>,
        job: &Job,
        search: impl Fn(&Batch) -> Result<Vec<Match>> + Sync,
    ) -> Result<Columns> {
        let (mut all, mut queries_before) = (Columns::default(), 0);
        self.for_each_batch(queries, job, |batch| {
            self.for_each_located(&search(batch)?, positions.unwrap_or(0), job, |located| {
                for &(found, occurrences) in located {
                    let rows = positions.map_or(1, |_| occurrences.len());
                    if rows == 0 {
                        continue;
                    }
                    let query = all.enter_query(queries_before + found.query, batch.name(found.query));
                    let values = [query, found.start, found.end, found.count];
                    for (column, value) in
                        [&mut all.query, &mut all.start, &mut all.end, &mut all.count].into_iter().zip(values)
                    {
                        column.resize(column.len() + rows, value as i64);
                    }
                    all.record.extend(occurrences.iter().map(|at| at.record as i64));
                    all.position.extend(occurrences.iter().map(|at| at.start as i64));
                    all.reverse.extend(occurrences.iter().map(|at| at.reverse));
                }
                Ok(())
            })?;
            queries_before += batch.len();
            Ok(())
        })?;
        Ok(all)
    }
}
