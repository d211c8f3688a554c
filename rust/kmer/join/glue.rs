//! Glues pieces that share a k-mer, a bucket at a time and in order.
//!
//! A piece waits in the bin of the earliest bucket that one of its ends names. So when a bucket's turn
//! comes, all that meets there is at hand, and memory is read and written only in sequence.

use super::Finished;
use super::paths::Paths;
use super::pieces::{CLOSED, Piece, PieceWriter};
use crate::kmer::Word;
use crate::kmer::count::{BUCKETS, Counter, Shape, Table, lock};
use crate::{Job, Result, with_cpu};

#[derive(Default)]
pub struct Gluer<W> {
    waiting: Vec<u64>,
    table: Table<W>,
    /// The first port at which each k-mer of the table was seen.
    ports: Vec<u32>,
    paths: Paths,
    open: PieceWriter,
    closed: PieceWriter,
    cycle: PieceWriter,
    /// The most memory that a bucket has taken.
    pub peak_bytes: usize,
}

impl<W: Word> Gluer<W> {
    /// Glues the pieces that were `made` in `bucket` to those that wait for it.
    pub fn glue(
        &mut self,
        counter: &Counter,
        bucket: usize,
        made: &[u64],
        finished: &mut Finished,
        job: &Job,
    ) -> Result<()> {
        let (shape, mut waiting) = (counter.shape, std::mem::take(&mut self.waiting));
        lock(&counter.bins).take(BUCKETS + bucket, &mut waiting, usize::MAX)?;
        let pieces: Vec<_> = Piece::all(&waiting, shape.k).chain(Piece::all(made, shape.k)).collect();
        with_cpu!(|_| {
            self.link(&pieces, bucket as u16, shape);
            self.concatenate(&pieces, shape, job)
        })?;
        // The pieces are held as they came and as they go, and the runs of one a third time.
        let bytes = 8 * (3 * waiting.len() + 2 * made.len()) + size_of_val(&pieces[..]);
        self.peak_bytes = self.peak_bytes.max(bytes + self.table.bytes() + 2 * self.paths.bytes());
        waiting.clear();
        self.waiting = waiting;

        let mut bins = lock(&counter.bins);
        for piece in Piece::all(self.open.words(), shape.k) {
            bins.push(BUCKETS + usize::from(piece.ends[0].min(piece.ends[1])), piece.words)?;
        }
        drop(bins);
        self.open.words().clear();
        self.finish_closed(shape, finished);
        Ok(())
    }

    #[inline(always)]
    fn link(&mut self, pieces: &[Piece], bucket: u16, Shape { k, canonical }: Shape) {
        self.paths.reset(pieces.len());
        self.table.reset(pieces.len());
        self.ports.clear();
        for (at, piece) in pieces.iter().enumerate() {
            for end in (0..2).filter(|&end| piece.ends[end] == bucket) {
                let (kmer, port) = (piece.kmer::<W>(end * (piece.kmers - 1), k), (2 * at + end) as u32);
                match self.table.number(if canonical { kmer.canonical(k) } else { kmer }) {
                    (_, true) => self.ports.push(port),
                    (number, false) => self.paths.link(self.ports[number], port),
                }
            }
        }
    }

    #[inline(always)]
    fn concatenate(&mut self, pieces: &[Piece], shape @ Shape { k, .. }: Shape, job: &Job) -> Result<()> {
        let end = |port: u32| pieces[port as usize / 2].ends[port as usize & 1];
        while let Some((path, is_cycle)) = self.paths.next(shape.canonical) {
            job.check()?;
            let ends = [end(path[0]), end(path[path.len() - 1] ^ 1)];
            let out = match ends {
                _ if is_cycle => &mut self.cycle,
                [CLOSED, CLOSED] => &mut self.closed,
                _ => &mut self.open,
            };
            out.begin_as::<W>(&pieces[path[0] as usize / 2], path[0] & 1 == 1, k);
            for &port in path {
                out.continue_with(&pieces[port as usize / 2], port & 1 == 1, k);
            }
            out.end(ends, k);
            if is_cycle {
                self.cut_cycle(shape);
            }
        }
        Ok(())
    }

    /// Opens the cycle before its least k-mer, whichever strand and place it was spelt from.
    fn cut_cycle(&mut self, Shape { k, canonical }: Shape) {
        let cycle = Piece::at(self.cycle.words(), k);
        let length = cycle.kmers - 1;
        // The k-mer before the cut settles which way a palindrome is read.
        let cut_after = |at: usize| {
            let (before, after) = (cycle.kmer::<W>(at, k), cycle.kmer::<W>(at + 1, k));
            let other = (before.reverse_complement(k), after.reverse_complement(k));
            if canonical { other.min((after, before)) } else { (after, before) }
        };
        let last = (0..length).min_by_key(|&at| cut_after(at)).expect("a cycle has a k-mer");
        self.closed.rotate::<W>(&cycle, (last + 1) % length, k);
        self.cycle.words().clear();
    }

    /// Gives the finished strings an order and a strand that do not depend on the order of the input.
    fn finish_closed(&mut self, Shape { k, canonical }: Shape, finished: &mut Finished) {
        let (words, mut order, mut at) = (self.closed.words(), Vec::new(), 0);
        for piece in Piece::all(words, k) {
            let forward = piece.kmer::<W>(0, k);
            let backward = piece.kmer::<W>(piece.kmers - 1, k).reverse_complement(k);
            let flipped = canonical && backward < forward;
            order.push((if flipped { backward } else { forward }, at, flipped));
            at += piece.words.len();
        }
        order.sort_unstable_by_key(|entry| entry.0);
        for (_, at, flipped) in order {
            finished.add(&Piece::at(&words[at..], k), flipped);
        }
        words.clear();
    }
}
