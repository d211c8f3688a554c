//! Hides the latency of memory by advancing many independent walks in turn.
//!
//! Each walk prefetches what its next step reads, and that arrives while the other lanes take theirs.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Job, Result};

/// Walks that one thread keeps in flight.
pub const LANES: usize = 32;
const GROUP: usize = LANES / 2;
const ROUNDS_A_CHECK: usize = 1 << 10;

/// One thread's share of numbered items, taken as it goes.
pub struct Worker<'a, Done> {
    next: &'a AtomicUsize,
    count: usize,
    /// Items are taken this many at a time, so that threads seldom meet at the counter.
    handful: usize,
    in_hand: Range<usize>,
    job: &'a Job,
    done: Vec<(usize, Done)>,
}

impl<Done> Worker<'_, Done> {
    #[inline]
    fn take(&mut self) -> Option<usize> {
        if self.in_hand.is_empty() {
            let first = self.next.fetch_add(self.handful, Relaxed);
            self.in_hand = first..self.count.min(first + self.handful);
        }
        self.in_hand.next()
    }

    /// Starts a lane for each item, and advances the lanes in turn until each gives its result.
    #[inline(always)]
    pub fn run<Lane>(
        &mut self,
        start: impl Fn(usize) -> Lane,
        advance: impl FnMut(&mut Lane) -> Option<Done>,
    ) -> Result<()> {
        self.run_reusing(&start, |lane, item| *lane = start(item), advance, |_| {})
    }

    /// Like [`run`](Self::run), but hands a finished lane to `restart`, which may keep its buffers.
    ///
    /// It also calls `prefetch` on a few lanes after they have all advanced. A prefetch that misses the TLB holds
    /// up the instructions after it, and only in so short a loop do several wait at once.
    #[inline(always)]
    pub fn run_reusing<Lane>(
        &mut self,
        start: impl Fn(usize) -> Lane,
        restart: impl Fn(&mut Lane, usize),
        mut advance: impl FnMut(&mut Lane) -> Option<Done>,
        prefetch: impl Fn(&Lane),
    ) -> Result<()> {
        let mut lanes: Vec<(usize, Lane)> =
            (0..LANES).map_while(|_| self.take()).map(|item| (item, start(item))).collect();
        const IDLE: usize = usize::MAX;
        let mut rounds = 0;
        while !lanes.is_empty() {
            let mut any_idle = false;
            for group in lanes.chunks_mut(GROUP) {
                for (item, lane) in &mut *group {
                    if let Some(result) = advance(lane) {
                        self.done.push((*item, result));
                        *item = self.take().unwrap_or(IDLE);
                        if *item == IDLE { any_idle = true } else { restart(lane, *item) }
                    }
                }
                group.iter().for_each(|(_, lane)| prefetch(lane));
            }
            if any_idle {
                lanes.retain(|&(item, _)| item != IDLE);
            }
            rounds += 1;
            if rounds % ROUNDS_A_CHECK == 0 {
                self.job.check()?;
            }
        }
        Ok(())
    }
}

/// Runs `work` on each thread that `count` items can keep busy, and returns the results in item order.
pub fn on_threads<Done: Send>(
    count: usize,
    job: &Job,
    work: impl Fn(&mut Worker<'_, Done>) -> Result<()> + Sync,
) -> Result<Vec<Done>> {
    share(count, job.threads().min(count.div_ceil(LANES)), job, &work)
}

/// Like [`on_threads`], for a caller that is one of many tasks already.
pub fn on_this_thread<Done: Send>(
    count: usize,
    job: &Job,
    work: impl Fn(&mut Worker<'_, Done>) -> Result<()> + Sync,
) -> Result<Vec<Done>> {
    share(count, 1, job, &work)
}

fn share<Done: Send>(
    count: usize,
    threads: usize,
    job: &Job,
    work: &(dyn Fn(&mut Worker<'_, Done>) -> Result<()> + Sync),
) -> Result<Vec<Done>> {
    let next = AtomicUsize::new(0);
    let done = job.map(0..threads, |_| {
        let handful = (count / (16 * LANES * threads)).clamp(1, 64);
        let done = Vec::with_capacity(count / threads + count / 16);
        let mut worker = Worker { next: &next, count, handful, in_hand: 0..0, job, done };
        work(&mut worker).map(|()| worker.done)
    })?;
    let mut results: Vec<Option<Done>> = (0..count).map(|_| None).collect();
    done.into_iter().flatten().for_each(|(item, result)| results[item] = Some(result));
    Ok(results.into_iter().map(|result| result.expect("every item was run")).collect())
}
