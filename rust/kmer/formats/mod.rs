//! The inputs that k-mers are counted from, told by their content, and KFF as an output.

mod bcalm;
mod kff;
mod lines;
mod sequences;
mod strings;
mod table;

use std::path::Path;

pub(super) use bcalm::FORWARD_TAG;
pub use kff::write_kff;
pub use sequences::SequenceFeed;
pub use strings::StringsFeed;

use super::count::{Counter, Shape};
use super::masked::fasta;
use crate::io::sequences::{Alphabet, Format, Reader, START_BYTES, Source, clearly_other};
use crate::io::stream::Input;
use crate::{Error, Job, Result};

/// Counts the k-mers of a file of any kind, or of standard input for `-`. Returns a warning, if the
/// file deserves one.
pub fn count_file(counter: &mut Counter, path: &Path, job: &Job) -> Result<Option<String>> {
    let (mut input, shape) = (Input::open(path, job)?, counter.shape());
    if kff::begins(input.window.peek(START_BYTES, job)?) {
        return counter.add(&mut kff::KffFeed::open(input, shape, job)?, job).map(|()| None);
    }
    let mut input = input.decode_text(job)?;
    let format = Format::detect(&mut input.window, job)?;
    let start = lines::Start::of(input.window.peek(START_BYTES, job)?);
    if format == Format::Fasta && bcalm::begins(&start) {
        counter.add(&mut bcalm::UnitigFeed::new(input, &start, shape)?, job)?;
    } else if format == Format::Fasta && fasta::is_declared(input.window.bytes()) {
        let file = input.file.clone();
        let strings = fasta::read_strings(input, shape.k, shape.canonical, job)?;
        check_strands(&file, strings.canonical, shape)?;
        counter.add(&mut StringsFeed::new(&strings, shape)?, job)?;
    } else if let Some(layout) = table::Layout::of(&start, format, shape.k, &input.file)? {
        counter.add(&mut table::TableFeed::new(input, layout, shape.k), job)?;
    } else {
        let mut reader = Reader::of_text(input, job)?;
        check_dna(&reader)?;
        let mut feed = SequenceFeed::new(&mut reader, shape.k);
        counter.add(&mut feed, job)?;
        let warning = if !feed.has_records() {
            "holds no records"
        } else if format == Format::Fasta && bcalm::has_only_means(&start) {
            "its headers give no count for each k-mer, so it is counted as plain sequences; for the counts, \
             run bcalm with -all-abundance-counts"
        } else {
            return Ok(None);
        };
        return Ok(Some(format!("{}: {warning}", reader.file())));
    }
    Ok(None)
}

/// Refuses sequences that are clearly not DNA.
pub(crate) fn check_dna(source: &dyn Source) -> Result<()> {
    clearly_other(source.start(), Alphabet::Dna).map_or(Ok(()), |found| {
        let (file, found) = (source.file(), found.in_prose());
        Err(Error::Argument(format!("{file}: this looks like {found}, but k-mers are counted only in DNA")))
    })
}

/// Refuses k-mers of another length.
fn check_length(found: u64, k: usize) -> std::result::Result<(), String> {
    if found == k as u64 {
        Ok(())
    } else {
        Err(format!("its k is {found}, but k = {k} was asked for; use the same k"))
    }
}

/// Refuses to count one strand from an input that no longer tells the strands apart.
fn check_strands(file: &str, canonical: bool, shape: Shape) -> Result<()> {
    if canonical && !shape.canonical {
        return Err(Error::Argument(format!(
            "{file}: its k-mers are canonical, so they cannot be counted forward only; drop --forward-only"
        )));
    }
    Ok(())
}
