//! An exact dictionary from k-mers to ids and counts, as `docs/kmers.md` describes it.
//!
//! ```
//! use sutura::kmer::dictionary::{Answer, Dictionary, Table};
//! use sutura::kmer::{Order, StringsBuilder, Weights};
//!
//! let (mut builder, job) = (StringsBuilder::new(4, true), sutura::Job::new(1));
//! builder.push_letters(b"AACGGT", &[(1, 2), (7, 1)]);
//! let strings = builder.finish();
//! let order = Order::fewest_runs(&strings, &job)?;
//! let dictionary = Dictionary::new(Table::new(&strings, &order, &job)?, Weights::new(&strings, &order, &job)?)?;
//! assert_eq!(dictionary.find(b"ACCG", Answer::Count), 7);
//! # Ok::<(), sutura::Error>(())
//! ```

mod batch;
mod bounds;
mod build;
mod dump;
mod minimizer;
mod query;
mod skew;
mod stream;
mod table;
#[cfg(test)]
mod tests;

use std::io::Write;

pub(super) use batch::find_records;
pub use batch::{ABSENT, Answer, Kmers};
pub use query::WindowCounts;
pub use table::Table;

use super::Weights;
use crate::io::container::{Container, Store, Writer};
use crate::{Error, Job, Result};

/// The kind of its files.
pub(crate) const KIND: &str = "kmer-counts";

/// A [`Table`], which gives each k-mer an id, and the [`Weights`] of those ids.
#[derive(Clone, Debug)]
pub struct Dictionary {
    file: String,
    table: Table,
    weights: Weights,
}

impl Dictionary {
    /// Joins a table and weights that were made of the same strings in the same order.
    pub fn new(table: Table, weights: Weights) -> Result<Self> {
        let (kmers, counts) = (table.kmers(), weights.kmers());
        if kmers != counts {
            return Err(Error::Argument(format!("there are {kmers} k-mers, but {counts} counts")));
        }
        Ok(Self { file: "the dictionary".into(), table, weights })
    }

    /// Opens the dictionary in place, and checks all of it.
    pub fn load(container: &Container, job: &Job) -> Result<Self> {
        let (table, weights) = (Table::load(container, job)?, Weights::load(container, "weights", job)?);
        container.ensure(table.kmers() == weights.kmers(), "weights")?;
        Ok(Self { file: container.file().into(), table, weights })
    }

    /// Writes the whole file. Errors call the sink `file`.
    pub fn write(&self, sink: &mut (dyn Write + Send), file: &str, job: &Job) -> Result<()> {
        let mut writer = Writer::new(sink, file, KIND, job)?;
        self.table.store(&mut writer)?;
        self.weights.store(&mut writer, "weights")?;
        writer.finish()
    }

    /// Its name in messages.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The k-mers.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Their counts.
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// Refuses a k-mer of the wrong length.
    pub(crate) fn check_length(&self, length: usize) -> Result<()> {
        check_length(&self.file, self.table.k(), length)
    }
}

/// Refuses a query k-mer whose length is not the `k` of `file`.
pub(super) fn check_length(file: &str, k: usize, length: usize) -> Result<()> {
    if length != k {
        return Err(Error::Argument(format!(
            "{file}: has k = {k}, but a k-mer of length {length} was given; query takes whole sequences"
        )));
    }
    Ok(())
}
