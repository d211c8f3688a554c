//! Joins counted k-mers into few and long strings that hold each of them once.
//!
//! Pairing k-mers at every vertex, branches included, leaves no more string ends than the degrees of the
//! graph force. Only a cycle costs a string beyond that. Threads count and pair whole buckets, while one of
//! them glues the pieces of the buckets before. The result depends only on the k-mers and their counts.
//!
//! ```
//! use sutura::kmer::count::{Counter, Shape};
//! use sutura::kmer::formats::StringsFeed;
//! use sutura::kmer::{StringsBuilder, join};
//!
//! let (job, shape) = (sutura::Job::new(1), Shape { k: 3, canonical: false });
//! let mut input = StringsBuilder::new(3, false);
//! input.push_letters(b"ACGT", &[(1, 2)]);
//! input.push_letters(b"CGTT", &[(1, 2)]);
//!
//! let mut counter = Counter::new(shape, 1 << 20)?;
//! counter.add(&mut StringsFeed::new(&input.finish(), shape)?, &job)?;
//! let strings = join::join(counter, 1, usize::MAX, &job)?.0.expect("they fit");
//! assert!(strings.iter().eq([(0..5, &[(1, 1), (2, 1), (1, 1)][..])]));
//! # Ok::<(), sutura::Error>(())
//! ```

mod bucket;
mod glue;
mod paths;
mod pieces;
#[cfg(test)]
mod tests;

use std::sync::Mutex;

use bucket::Joiner;
use glue::Gluer;
use pieces::Piece;

use super::count::{BUCKETS, Counter, lock};
use super::{Strings, StringsBuilder, Word};
use crate::{Job, Result};

/// The records that a thread joins before the threads wait for each other.
const WAVE_WORDS: usize = if cfg!(test) { 40 } else { 1 << 15 };

/// An allocator copies a growing vector up to about this size, and remaps a larger one.
const COPIED_BYTES: usize = 32 << 20;

/// The size of the strings, and of the work on them.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Sizes {
    /// The distinct k-mers.
    pub kmers: usize,
    /// The strings.
    pub strings: usize,
    /// The memory of the strings.
    pub bytes: usize,
    /// The most memory that the joining takes besides the strings and the counter's bins.
    pub working_bytes: usize,
}

/// Takes the finished strings. Once they outgrow the memory, it only measures them.
struct Finished {
    k: usize,
    builder: Option<StringsBuilder>,
    sizes: Sizes,
}

impl Finished {
    fn add(&mut self, piece: &Piece, flipped: bool) {
        let bases = piece.kmers + self.k - 1;
        self.sizes.kmers += piece.kmers;
        self.sizes.strings += 1;
        self.sizes.bytes += bases.div_ceil(4) + size_of::<usize>() + size_of_val(piece.runs);
        let Some(builder) = &mut self.builder else { return };
        builder.extend_bases(piece.bases, 0..bases, flipped);
        for at in 0..piece.runs.len() {
            let [count, kmers] = piece.runs[if flipped { piece.runs.len() - 1 - at } else { at }];
            builder.extend_weight(count, kmers as usize);
        }
        builder.end_string();
    }
}

/// The strings of the k-mers that occur at least `min_count` times. If they and the work on them take more
/// than `most_bytes`, only their sizes are found.
pub fn join(
    counter: Counter,
    min_count: u64,
    most_bytes: usize,
    job: &Job,
) -> Result<(Option<Strings>, Sizes)> {
    let join = if counter.shape.k <= u64::BASES { join_as::<u64> } else { join_as::<u128> };
    let Finished { builder, sizes, .. } = job.install(|| join(&counter, min_count, most_bytes, job))?;
    Ok((builder.map(StringsBuilder::finish), sizes))
}

fn join_as<W: Word>(counter: &Counter, min_count: u64, most_bytes: usize, job: &Job) -> Result<Finished> {
    let k = counter.shape.k;
    let builder = Some(StringsBuilder::new(k, counter.shape.canonical));
    let (mut finished, mut gluer) = (Finished { k, builder, sizes: Sizes::default() }, Gluer::<W>::default());
    let joiners = Mutex::new(Vec::<Joiner<W>>::new());
    let make = |bucket| {
        let mut joiner = lock(&joiners).pop().unwrap_or_default();
        let pieces = joiner.pieces(counter, bucket, min_count, job)?;
        lock(&joiners).push(joiner);
        job.advance(1).map(|()| (bucket, pieces))
    };
    let bytes_of = |wave: &[(usize, Vec<u64>)]| wave.iter().map(|made| 8 * made.1.capacity()).sum::<usize>();
    let (mut made, mut wave_bytes) = (Vec::<(usize, Vec<u64>)>::new(), 0);
    let mut waves = waves(counter, job.threads());
    job.plan(waves.iter().map(Vec::len).sum::<usize>() as u64);
    // The last round only glues.
    waves.push(Vec::new());
    for wave in waves {
        let glue =
            || made.iter().try_for_each(|(at, pieces)| gluer.glue(counter, *at, pieces, &mut finished, job));
        let ((), next) = job.join(glue, || job.map(wave, make))?;
        wave_bytes = wave_bytes.max(bytes_of(&made) + bytes_of(&next));
        made = next;
        // Any thread may get the largest bucket.
        let largest = lock(&joiners).iter().map(|joiner| joiner.peak_bytes).max().unwrap_or(0);
        let shared = wave_bytes + gluer.peak_bytes + lock(&counter.bins).directory_bytes();
        finished.sizes.working_bytes =
            job.threads() * largest + shared + finished.sizes.bytes.min(COPIED_BYTES);
        if finished.sizes.bytes + finished.sizes.working_bytes > most_bytes {
            finished.builder = None;
        }
    }
    Ok(finished)
}

/// The buckets that hold anything, in groups that keep the threads busy. No piece waits for another bucket.
fn waves(counter: &Counter, threads: usize) -> Vec<Vec<usize>> {
    let (bins, mut waves, mut words) = (lock(&counter.bins), vec![Vec::new()], 0);
    for bucket in (0..BUCKETS).filter(|&bucket| bins.words(bucket) > 0) {
        let wave = waves.last_mut().expect("there is one");
        wave.push(bucket);
        words += bins.words(bucket);
        if words >= threads * WAVE_WORDS && wave.len() >= 2 * threads {
            waves.push(Vec::new());
            words = 0;
        }
    }
    waves
}
