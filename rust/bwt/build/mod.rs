//! Builds a sampled BWT a block at a time, from the end of the text to its start.
//!
//! This is the scheme of Hon, Lam, Sadakane, Sung and Yiu, with batched walks. Backward search gives each
//! suffix of a block its rank among those already in the BWT. Those ranks all but sort the block, and one
//! sweep then interleaves it. No suffix array of the whole text ever exists, so the peak is the finished
//! BWT, the part of it being swept, and the block's workspace.

mod block;
mod radix;
mod ties;

use std::ops::Range;

use self::block::{Block, Fields};
use super::partition::{self, Tuning};
use super::walk::Host;
use super::{Dense, DnaBlocks, Interleaving, Samples};
use crate::base::memory::Buffer;
use crate::suffix::{Position, sort_collection};
use crate::{Job, Result};

/// The share of a block that is tied grows with its size beside the BWT so far. Here ties cost what sweeps do.
const ROWS_A_NEW_ROW: usize = if cfg!(test) { 2 } else { 10 };

/// Strings laid end to end, each with its end marker.
pub trait Strings<S>: Sync {
    /// The number of symbols, end markers included.
    fn symbols(&self) -> usize;

    /// One more than the largest symbol.
    fn alphabet_size(&self) -> usize;

    /// Writes the symbols from `start` on.
    fn fill(&self, start: usize, symbols: &mut [S]);

    /// The number of sampled suffixes.
    fn sample_count(&self) -> usize;

    /// Calls `visit(position, number)` for each sampled suffix in `range`, in text order.
    fn for_each_sample(&self, range: Range<usize>, visit: impl FnMut(usize, usize));

    /// The number of the suffix at `position`, which is sampled.
    fn sample_at(&self, position: usize) -> usize;
}

/// How many suffixes are sorted at a time. The result does not depend on it.
#[derive(Clone, Copy, Debug)]
pub struct BlockSizes {
    /// The text's last block, which is sorted by SA-IS.
    pub first: usize,
    /// The most in any other block. Each block costs one sweep over the BWT so far.
    pub later: usize,
}

/// The BWT of some suffixes, with their samples and the row of the longest.
struct Part<B> {
    bwt: B,
    samples: Samples,
    longest: usize,
}

/// Like [`build`], but by [`partition`], which is faster, if that takes no more memory than blocks may.
pub fn build_dna(strings: &impl Strings<u8>, sizes: BlockSizes, job: &Job) -> Result<(DnaBlocks, Samples)> {
    // `Costs.building` in Python grants at least this: the result, a sweep, and a block in which all suffixes tie.
    let rows = strings.symbols();
    let room = rows / 16 * 23 + 40 * sizes.later.min(rows.saturating_sub(sizes.first));
    match partition::build(strings, room, Tuning::default(), job)? {
        Some(built) => Ok(built),
        None => build(strings, sizes, job),
    }
}

/// The multi-string BWT of `strings` and its samples. Advances `job` by one unit a symbol.
pub fn build<B: Dense>(
    strings: &impl Strings<B::Symbol>,
    sizes: BlockSizes,
    job: &Job,
) -> Result<(B, Samples)> {
    let total = strings.symbols();
    let mut start = total - sizes.first.clamp(1, u32::MAX_LEN).min(total);
    let mut built = sort_alone::<B>(Block::read(strings, start..total, job)?, job)?;
    job.advance((total - start) as u64)?;

    let rank_bits = (total + strings.alphabet_size()).ilog2() + 1;
    let place_bits = 64 - rank_bits - Fields::load_bits(strings.alphabet_size());
    let most = sizes.later.clamp(1, 1 << place_bits.min(30)).min(start);
    let (mut entries, mut sorted) = (Buffer::zeroed(most)?, Buffer::zeroed(most)?);
    while start > 0 {
        let len = most.min(((total - start) / ROWS_A_NEW_ROW).max(sizes.first / 2).max(1)).min(start);
        let block = Block::read(strings, start - len..start, job)?;
        let (new, order) = sort_among(&built, block, &mut entries, &mut sorted[..len], job)?;
        start -= len;
        if start == 0 {
            // The last sweep is the peak.
            (entries, sorted) = (Buffer::zeroed(0)?, Buffer::zeroed(0)?);
        }
        let Part { bwt: old, samples, .. } = built;
        let bwt = B::interleave(&old, &new.bwt, &order, job)?;
        drop((old, new.bwt));
        let width = samples.numbers.width();
        let samples = Samples::interleave(samples, new.samples, &order, 0, width, job)?;
        built = Part { bwt, samples, longest: new.longest };
        job.advance(len as u64)?;
    }
    Ok((built.bwt, built.samples))
}

fn sort_alone<B: Dense>(block: Block<B::Symbol>, job: &Job) -> Result<Part<B>> {
    let mut suffixes = Buffer::<u32>::zeroed(block.len())?;
    sort_collection(&block.text()[..block.len()], block.alphabet_size(), &mut suffixes, job)?;
    block.gather_places(&suffixes, |place| place as usize, job)
}

/// Sorts a block that comes just before the suffixes `built`. The part's `longest` is a merged row.
fn sort_among<B: Dense>(
    built: &Part<B>,
    block: Block<B::Symbol>,
    entries: &mut Buffer<u64>,
    sorted: &mut [u64],
    job: &Job,
) -> Result<(Part<B>, Interleaving)> {
    let (host, len) = (Host::open_at(&built.bwt, built.longest), block.len());
    let fields = block.fields();
    block.rank(&host, built.longest, &entries.as_atomic()[..len], job)?;
    let keys = (built.bwt.rows() + block.alphabet_size()) as u64;
    radix::sort(&mut entries[..len], sorted, fields.key_shift, keys, job)?;
    let next_key = (built.longest + super::Code::number(block.text()[len])) as u64;
    ties::resolve(&block, sorted, next_key, &mut entries[..len], job)?;

    let mut part = block.gather_entries::<B>(sorted, job)?;
    let rows_from = |start| merged_rows(sorted, start, fields, host.firsts());
    part.longest = rows_from(part.longest).next().expect("the longest suffix has an entry");
    Ok((part, Interleaving::from_second_rows(len, rows_from, built.bwt.rows() + len, job)?))
}

/// The merged row of each sorted entry from `start` on: the old suffixes before it, plus the new ones.
#[inline(always)]
fn merged_rows(
    sorted: &[u64],
    start: usize,
    fields: Fields,
    firsts: &[usize],
) -> impl Iterator<Item = usize> {
    let (mut symbol, mut last_key) = (0, firsts[1]);
    sorted[start..].iter().zip(start..).map(move |(&entry, new_before)| {
        let key = fields.key(entry) as usize;
        while key > last_key {
            symbol += 1;
            last_key = firsts[symbol + 1] + symbol;
        }
        key - symbol + new_before
    })
}
