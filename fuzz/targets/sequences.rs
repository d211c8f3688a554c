//! Any bytes as a sequence file. Whole records and small pieces must agree.

#![no_main]

mod scratch;

use sutura::io::sequences::{Batch, Cut, Reader, Source};
use sutura::{Job, Result};

/// A few kilobytes of compressed data may rightly hold gigabytes.
const ENOUGH: usize = 1 << 18;

fn read(path: &std::path::Path, size: usize, cut: Cut) -> Result<Option<Batch>> {
    let (job, mut reader) = (Job::new(1), Reader::open(path, false)?);
    let (mut all, mut batch) = (Batch::default(), Batch::default());
    while reader.read(&mut batch, size, cut, &job)? {
        for (number, (name, symbols)) in batch.iter().enumerate() {
            if number == 0 && batch.resumes() { all.extend_last(symbols)? } else { all.push(name, symbols) }
        }
        if all.size() > ENOUGH {
            return Ok(None);
        }
    }
    Ok(Some(all))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = scratch::file_of(bytes);
    if let Ok(Some(pieces)) = read(path, 50, Cut::Anywhere) {
        assert_eq!(read(path, 1 << 20, Cut::BetweenRecords).unwrap(), Some(pieces));
    }
});
