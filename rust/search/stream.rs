//! Feeds a file of queries to a search a batch at a time, so that memory does not grow with the file.

use super::Searcher;
use crate::base::memory::keep_freed;
use crate::io::sequences::{Alphabet, Batch, Source};
use crate::{Job, Result};

/// Enough for each thread that the wait at a batch's end is small, and little enough to stay in the cache.
const BYTES_A_THREAD: usize = if cfg!(test) { 200 } else { 1 << 20 };

impl Searcher {
    /// Calls `process` on each folded batch while the next is read.
    ///
    /// Reports progress in bytes of the source.
    pub fn for_each_batch(
        &self,
        source: &mut dyn Source,
        job: &Job,
        mut process: impl FnMut(&Batch) -> Result<()> + Send,
    ) -> Result<()> {
        for_each_batch(source, self.index().settings().alphabet, job, &mut process)
    }
}

/// [`Searcher::for_each_batch`] for any queries in `alphabet`.
pub(crate) fn for_each_batch(
    source: &mut dyn Source,
    alphabet: Alphabet,
    job: &Job,
    process: &mut (dyn FnMut(&Batch) -> Result<()> + Send),
) -> Result<()> {
    source.check_queries(alphabet)?;
    job.plan(source.progress().1);
    keep_freed(4 * BYTES_A_THREAD * job.threads());
    let mut read = |batch: &mut Batch| {
        let more = source.read_batch(batch, BYTES_A_THREAD * job.threads(), job)?;
        batch.fold(alphabet);
        Ok(more.then(|| source.progress().0))
    };
    let mut run = || {
        let (mut current, mut next, mut reported) = (Batch::default(), Batch::default(), 0);
        let mut consumed = read(&mut current)?;
        while let Some(bytes) = consumed {
            ((), consumed) = job.join(|| process(&current), || read(&mut next))?;
            job.advance(bytes - std::mem::replace(&mut reported, bytes))?;
            std::mem::swap(&mut current, &mut next);
        }
        Ok(())
    };
    if job.threads() == 1 { run() } else { job.install(run) }
}
