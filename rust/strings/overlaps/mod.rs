//! All-pairs suffix-prefix matches: the longest proper overlap of each ordered pair of reads.
//!
//! The reads are put into buckets by a hash of their first symbols. Each suffix of each read then looks
//! into one bucket, and whatever it finds there is compared in full.
//!
//! ```
//! use sutura::io::sequences::Alphabet;
//! use sutura::strings::{Records, overlaps::Graph};
//! let (reads, job) = (Records::numbered(&["AACCGT", "CCGTGG"], Alphabet::Dna), sutura::Job::new(1));
//! let mut gfa = Vec::<u8>::new();
//! Graph::new(&reads, 4, true, &job)?.write_gfa(&mut |lines| Ok(gfa.extend(lines)), &job)?;
//! assert_eq!(gfa, b"H\tVN:Z:1.0\nS\t1\tAACCGT\nS\t2\tCCGTGG\nL\t1\t+\t2\t+\t4M\n");
//! # Ok::<(), sutura::Error>(())
//! ```

mod gfa;
mod prefixes;
mod search;
#[cfg(test)]
mod tests;

use self::prefixes::Prefixes;
use self::search::Search;
use super::Records;
use crate::base::memory::Buffer;
use crate::io::sequences::{Alphabet, complement};
use crate::{Job, Result};

/// The symbols and links that a thread takes at a time.
const TASK: usize = if cfg!(test) { 1 << 6 } else { 1 << 16 };

/// A read on one strand. They sort by number, and then forward first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Oriented(usize);

impl Oriented {
    /// The read of that number, or its reverse complement.
    #[inline]
    pub fn new(read: usize, is_reverse: bool) -> Self {
        Self(2 * read + usize::from(is_reverse))
    }

    /// The read's number.
    #[inline]
    pub fn read(self) -> usize {
        self.0 / 2
    }

    /// Whether it is the reverse complement.
    #[inline]
    pub fn is_reverse(self) -> bool {
        self.0 % 2 == 1
    }

    /// A link from a to b is also one from b's other strand to a's. This picks one of the two: that of the
    /// forward strands if there is one, and else that from the earlier read.
    #[inline]
    fn may_link_to(self, target: Self) -> bool {
        let (from, to) = (self.is_reverse(), target.is_reverse());
        (!from & !to & (self != target)) | ((from != to) & (self.read() < target.read()))
    }
}

/// A suffix of `source` that is a prefix of `target`, and is shorter than both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    /// The read that ends with the overlap.
    pub source: Oriented,
    /// The read that starts with it.
    pub target: Oriented,
    /// The overlap's length.
    pub length: usize,
}

/// Reads on one strand or on both.
pub struct Graph<'a> {
    reads: &'a Records,
    min_length: usize,
    /// The reverse complement of all the reads end to end, if both strands count.
    reverse: Option<Buffer<u8>>,
}

impl<'a> Graph<'a> {
    /// The graph of overlaps from `min_length` on. Only DNA has `both_strands`.
    pub fn new(reads: &'a Records, min_length: usize, both_strands: bool, job: &Job) -> Result<Self> {
        let (symbols, mut reverse) = (reads.batch.symbols(), None);
        if both_strands && reads.alphabet() == Alphabet::Dna {
            let pieces = reverse.insert(Buffer::zeroed(symbols.len())?).chunks_mut(16 * TASK);
            job.map(pieces.zip(symbols.rchunks(16 * TASK)), |(piece, bases)| {
                piece
                    .iter_mut()
                    .zip(bases.iter().rev())
                    .for_each(|(place, &base)| *place = if base == b'N' { base } else { complement(base) });
                Ok(())
            })?;
        }
        Ok(Self { reads, min_length: min_length.max(1), reverse })
    }

    /// Visits the links in batches, ordered by source and target.
    pub fn for_each_batch(
        &self,
        visit: &mut (dyn FnMut(Vec<Link>) -> Result<()> + Send),
        job: &Job,
    ) -> Result<()> {
        self.stream(&|links| links, visit, job)
    }

    /// Finds and `shape`s the next links while the last ones are delivered.
    fn stream<T: Send>(
        &self,
        shape: &(dyn Fn(Vec<Link>) -> T + Sync),
        deliver: &mut (dyn FnMut(T) -> Result<()> + Send),
        job: &Job,
    ) -> Result<()> {
        let (prefixes, count) = (Prefixes::new(self, job)?, self.reads.batch.len());
        job.plan(count as u64);
        let (mut next, mut reads_a_task, mut ready) = (0, 1, Vec::new());
        while next < count || !ready.is_empty() {
            let end = count.min(next + 8 * job.threads() * reads_a_task);
            let find = |first: usize| {
                let (mut search, mut links) = (Search::new(self, &prefixes), Vec::new());
                let reads = first..end.min(first + reads_a_task);
                for source in reads.clone().flat_map(|read| self.strands(read)) {
                    search.add_links(source, &mut links, job)?;
                }
                job.advance(reads.len() as u64)?;
                let symbols = self.reads.span(reads.end - 1).end - self.reads.span(first).start;
                Ok((reads.len() + symbols + links.len(), shape(links)))
            };
            let (_, found) = job.join(
                || ready.drain(..).try_for_each(|(_, batch)| deliver(batch)),
                || job.map((next..end).step_by(reads_a_task), find),
            )?;
            // A read may have no link or a million, so the last tasks tell how many reads the next can hold.
            let largest = found.iter().map(|&(size, _)| size).max().unwrap_or(1);
            reads_a_task = (reads_a_task * TASK / largest).clamp(1, 4 * reads_a_task);
            (next, ready) = (end, found);
        }
        Ok(())
    }

    fn strands(&self, read: usize) -> impl Iterator<Item = Oriented> + use<> {
        (2 * read..=2 * read + usize::from(self.reverse.is_some())).map(Oriented)
    }

    #[inline]
    fn sequence(&self, read: Oriented) -> &[u8] {
        let span = self.reads.span(read.read());
        match &self.reverse {
            Some(all) if read.is_reverse() => &all[all.len() - span.end..all.len() - span.start],
            _ => &self.reads.batch.symbols()[span],
        }
    }
}
