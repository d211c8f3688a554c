//! Sorts the rotations of circular strings, each taken as if it went on for ever.
//!
//! Papers: Mantaci, Restivo, Rosone and Sciortino, *An extension of the Burrows-Wheeler transform* (2007),
//! and Bannai, Kärkkäinen, Köppl and Piątkowski, *Constructing the bijective and the extended
//! Burrows-Wheeler transform in linear time* (2021). It is SA-IS with no end marker. The strings are
//! *Lyndon words*, smaller than all their other rotations, so each starts with an LMS position and gives a
//! Lyndon word again in the reduced text.

use crate::base::memory::{Buffer, prefetch};
use crate::succinct::{BitVector, bits};
use crate::suffix::{AHEAD, STEP};
use crate::{Error, Job, Result};

/// The most symbols that are sorted at once.
pub const MOST_SYMBOLS: usize = u32::MAX as usize - 1;
const EMPTY: u32 = u32::MAX;

/// The first start of the least rotation of `string`, and the length of the Lyndon word of which that
/// rotation is a power.
pub fn lyndon_root(string: &[u8]) -> (usize, usize) {
    let len = string.len();
    let at = |index: usize| string[if index < len { index } else { index - len }];
    // Every start below the rival's, but for the best, is known not to be least.
    let (mut best, mut rival, mut equal) = (0, 1, 0);
    while rival < len {
        if equal == len {
            return (best, rival - best);
        }
        match at(best + equal).cmp(&at(rival + equal)) {
            std::cmp::Ordering::Equal => equal += 1,
            std::cmp::Ordering::Less => (rival, equal) = (rival + equal + 1, 0),
            std::cmp::Ordering::Greater => {
                best = rival.max(best + equal + 1);
                (rival, equal) = (best + 1, 0);
            }
        }
    }
    (best, len)
}

/// The position before `at` in its string. `heads` has a one where each string starts, and after the last.
#[inline(always)]
pub fn before(heads: &[u64], at: usize) -> usize {
    if bits::get(heads, at) { bits::next_one(heads, at + 1) - 1 } else { at - 1 }
}

/// Where each rotation starts, in their order. `text` is distinct Lyndon words; see [`before`].
pub fn sort_rotations(text: &[u8], heads: &[u64], job: &Job) -> Result<Buffer<u32>> {
    if text.len() > MOST_SYMBOLS {
        return Err(Error::Argument(format!(
            "a circular build takes at most {MOST_SYMBOLS} letters; build parts and merge them"
        )));
    }
    let mut rotations = Buffer::zeroed(text.len())?;
    Level::new(text, heads, 256, job)?.sort(&mut rotations)?;
    Ok(rotations)
}

/// The text, or a reduced text.
struct Level<'a, S> {
    text: &'a [S],
    heads: &'a [u64],
    /// Where each symbol's rotations start, and then their number.
    buckets: Vec<u32>,
    /// The positions whose rotation is smaller than both the next and the previous one.
    lms: BitVector,
    job: &'a Job,
}

impl<'a, S: Copy + Ord + Into<u32>> Level<'a, S> {
    fn new(text: &'a [S], heads: &'a [u64], alphabet_size: usize, job: &'a Job) -> Result<Self> {
        let (mut buckets, mut lms) = (vec![0; alphabet_size + 1], Buffer::zeroed(text.len() / 64 + 1)?);
        let mut next_rises = false;
        for (at, &symbol) in text.iter().enumerate().rev() {
            if at % STEP == 0 {
                job.check()?;
            }
            buckets[symbol.into() as usize + 1] += 1;
            let next = text.get(at + 1).copied().unwrap_or(symbol);
            let rises = !bits::get(heads, at + 1) & ((symbol < next) | (symbol == next) & next_rises);
            lms[(at + 1) / 64] |= u64::from(next_rises & !rises) << ((at + 1) % 64);
            next_rises = rises;
        }
        lms[0] |= u64::from(next_rises);
        (1..buckets.len()).for_each(|symbol| buckets[symbol] += buckets[symbol - 1]);
        Ok(Self { text, heads, buckets, lms: BitVector::from_words(lms.into(), text.len()), job })
    }

    #[inline(always)]
    fn symbol(&self, at: usize) -> usize {
        self.text[at].into() as usize
    }

    /// Starts loading what a scan needs for the entry at `row`, if there is one.
    #[inline(always)]
    fn look_ahead(&self, rotations: &[u32], row: usize) {
        let at = rotations.get(row).map_or(0, |&at| at as usize);
        prefetch(self.text, at);
        prefetch(self.heads, at / 64);
    }

    /// Checks for cancellation at every few of the rows that a scan passes.
    #[inline(always)]
    fn pass(&self, row: usize) -> Result<()> {
        if row.is_multiple_of(STEP) { self.job.check() } else { Ok(()) }
    }

    fn sort(&self, rotations: &mut [u32]) -> Result<()> {
        let seeds = self.lms.count_ones();
        let mut ends = self.buckets[1..].to_vec();
        rotations.fill(EMPTY);
        for (number, at) in bits::ones(self.lms.words()).enumerate() {
            self.pass(number)?;
            ends[self.symbol(at)] -= 1;
            rotations[ends[self.symbol(at)] as usize] = at as u32;
        }
        self.induce(rotations)?;
        let mut kept = 0;
        for row in 0..rotations.len() {
            self.pass(row)?;
            rotations[kept] = rotations[row];
            kept += usize::from(self.lms.get(rotations[row] as usize));
        }
        let (sorted, rest) = rotations.split_at_mut(seeds);
        self.break_ties(sorted, &mut rest[..seeds])?;

        ends.copy_from_slice(&self.buckets[1..]);
        rest.fill(EMPTY);
        for row in (0..seeds).rev() {
            self.pass(row)?;
            self.look_ahead(rotations, row.wrapping_sub(AHEAD));
            let at = std::mem::replace(&mut rotations[row], EMPTY);
            ends[self.symbol(at as usize)] -= 1;
            rotations[ends[self.symbol(at as usize)] as usize] = at;
        }
        self.induce(rotations)
    }

    /// Finishes sorting the LMS positions, which are in the order of their stretches up to the next one.
    fn break_ties(&self, sorted: &mut [u32], reduced: &mut [u32]) -> Result<()> {
        let lms = self.lms.words().iter().chain([&0]);
        let bounds: Vec<u64> = self.heads.iter().zip(lms).map(|(heads, lms)| heads | lms).collect();
        let (mut names, mut previous) = (0, &self.text[..0]);
        for (row, at) in sorted.iter().map(|&at| at as usize).enumerate() {
            self.pass(row)?;
            self.look_ahead(sorted, row + AHEAD);
            let stretch = &self.text[at..bits::next_one(&bounds, at + 1)];
            names += u32::from(!stretch.iter().eq(std::mem::replace(&mut previous, stretch)));
            reduced[self.lms.rank1(at)] = names - 1;
        }
        if names as usize == sorted.len() {
            return Ok(());
        }
        drop(bounds);
        let is_head = bits::ones(self.lms.words()).map(|at| bits::get(self.heads, at));
        let heads: BitVector = is_head.chain([true]).collect();
        Level::new(&*reduced, heads.words(), names as usize, self.job)?.sort(sorted)?;
        reduced.iter_mut().zip(bits::ones(self.lms.words())).for_each(|(slot, at)| *slot = at as u32);
        for piece in sorted.chunks_mut(STEP) {
            self.job.check()?;
            piece.iter_mut().for_each(|number| *number = reduced[*number as usize]);
        }
        Ok(())
    }

    /// Derives the order of all rotations from the LMS ones, which lie at the ends of their buckets.
    fn induce(&self, rotations: &mut [u32]) -> Result<()> {
        let mut next = self.buckets.clone();
        for row in 0..rotations.len() {
            self.pass(row)?;
            self.look_ahead(rotations, row + AHEAD);
            if rotations[row] != EMPTY {
                let at = rotations[row] as usize;
                let longer = before(self.heads, at);
                if self.text[longer] >= self.text[at] {
                    rotations[next[self.symbol(longer)] as usize] = longer as u32;
                    next[self.symbol(longer)] += 1;
                }
            }
        }
        // A string of one symbol lies between the falling and the rising rotations that start with it.
        for at in bits::ones(self.heads).take_while(|&at| at < self.text.len()) {
            if bits::get(self.heads, at + 1) {
                rotations[next[self.symbol(at)] as usize] = at as u32;
            }
        }
        next.copy_from_slice(&self.buckets);
        let next = &mut next[1..];
        for row in (0..rotations.len()).rev() {
            self.pass(row)?;
            self.look_ahead(rotations, row.wrapping_sub(AHEAD));
            let at = rotations[row] as usize;
            if !bits::get(self.heads, at) {
                let (symbol, own) = (self.symbol(at - 1), self.symbol(at));
                if symbol < own || (symbol == own && row >= next[own] as usize) {
                    next[symbol] -= 1;
                    rotations[next[symbol] as usize] = at as u32 - 1;
                }
            }
        }
        Ok(())
    }
}
