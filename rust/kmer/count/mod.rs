//! Exact counting, in buckets that fit the cache.
//!
//! A k-mer is an edge between two (k-1)-mers, its vertices, and a vertex belongs to the bucket of its
//! minimizer. Each k-mer goes to the buckets of both its vertices, which mostly are one. So a bucket sees
//! every edge of its vertices, and [`join`](super::join) can choose the way through them on the spot.

mod bins;
mod chunk;
mod record;
mod split;
mod table;
mod tally;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) use bins::Bins;
pub(crate) use chunk::Chunk;
pub use chunk::Feed;
use split::Splitter;
pub(super) use table::Table;
pub(super) use tally::{Counted, Tally};

use super::check_k;
use crate::{Job, Result};

const BUCKET_BITS: u32 = if cfg!(test) { 4 } else { 12 };
pub(super) const BUCKETS: usize = 1 << BUCKET_BITS;

/// What a k-mer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Its length.
    pub k: usize,
    /// Whether it stands for its reverse complement too.
    pub canonical: bool,
}

/// The k-mers of any number of inputs, dealt into buckets.
pub struct Counter {
    pub(super) shape: Shape,
    /// A bin of records for each bucket, and then as many for the joining.
    pub(super) bins: Mutex<Bins>,
}

/// A panic ends the whole call, so what it left behind is never used for a result.
pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Counter {
    /// No k-mers yet. Whatever exceeds `most_bytes` goes to a nameless file in the temporary folder.
    pub fn new(shape: Shape, most_bytes: usize) -> Result<Self> {
        check_k(shape.k)?;
        Ok(Self { shape, bins: Bins::new(2 * BUCKETS, most_bytes).into() })
    }

    /// What a k-mer is here.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Reads `feed` to its end. After an error the counter holds only a part of it.
    pub fn add(&mut self, feed: &mut dyn Feed, job: &Job) -> Result<()> {
        job.plan(feed.progress().1);
        // The feed until it ends or anything fails, and the progress reported so far.
        let reading = Mutex::new(Some((feed, 0)));
        let read = |chunk: &mut Chunk| -> Result<bool> {
            let mut reading = lock(&reading);
            let Some((feed, reported)) = reading.take() else { return Ok(false) };
            chunk.clear();
            let (more, done) = (feed.fill(chunk, job)?, feed.progress().0);
            job.advance(done.saturating_sub(reported))?;
            *reading = more.then_some((feed, done));
            Ok(true)
        };
        let work = || {
            let (mut chunk, mut splitter) = (Chunk::new(self.shape.k), Splitter::new(self.shape));
            while read(&mut chunk)? {
                splitter.split(&chunk, &self.bins)?;
            }
            Ok(())
        };
        job.map(0..job.threads(), |_| work().inspect_err(|_| *lock(&reading) = None)).map(drop)
    }
}
