//! Any bytes as KFF, BCALM's unitigs, a table or a masked superstring.

#![no_main]

mod scratch;

use sutura::kmer::count::{Counter, Shape};
use sutura::kmer::formats::count_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = scratch::file_of(bytes);
    for k in [5, 33] {
        let mut counter = Counter::new(Shape { k, canonical: true }, 1 << 28).unwrap();
        _ = count_file(&mut counter, path, &sutura::Job::new(1));
    }
});
