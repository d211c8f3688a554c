//! Finishes a match that has few occurrences left by comparing against the stored text.
//!
//! Backward search goes on for at most one sample rate, by which time every remaining row has passed a
//! sample. Each sample is an address in the text, where one cache miss covers 170 bases instead of one.

use std::ops::Range;

use super::Rows;
use super::driver::Reach;
use crate::base::cpu::{Cpu, low_bits};
use crate::bwt::{Bwt, DnaBlocks, LastToFirst, Samples, planes};
use crate::index::{CELL, Index, Indexed, PackedText, Sampled};
use crate::succinct::bits::BitReader;
use crate::{Job, Result};

/// What comparing reads.
pub(super) struct Comparer<'a> {
    lf: LastToFirst<'a, DnaBlocks>,
    samples: &'a Samples,
    text: &'a PackedText,
    strand_bits: usize,
}

/// An occurrence that has met its sample.
#[derive(Clone, Copy)]
struct Lead {
    /// Its bit among the rows at the start.
    bit: u64,
    /// In turn: the sampled row, its rank among those, and the sample's number.
    clue: usize,
    /// Where the sampled suffix starts in the query, and at last where the occurrence does.
    at: usize,
}

/// Each stage waits a round for what the one before prefetched.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Walk,
    Rank,
    Number,
    Compare,
}

/// One comparison under way. Bit `i` of a mask is the occurrence that was in row `first_row + i` at its start.
#[derive(Default)]
pub(super) struct Comparison {
    stage: Stage,
    first_row: usize,
    first_at: usize,
    row: usize,
    at: usize,
    alive: u64,
    unsampled: u64,
    leads: Vec<Lead>,
}

impl Comparison {
    /// The rows that the next step reads.
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.row..self.row + self.alive.count_ones() as usize
    }
}

impl<'a> Comparer<'a> {
    /// The comparer of an index that stores its text.
    pub fn new(index: &'a Index, bwt: &'a DnaBlocks, job: &Job) -> Result<Option<Self>> {
        let (Sampled::Dense(samples), Some(text)) = job.join(|| index.samples(job), || index.text(job))?
        else {
            return Ok(None);
        };
        let strand_bits = index.settings().strands() - 1;
        Ok(Some(Self { lf: LastToFirst::new(bwt), samples, text, strand_bits }))
    }

    /// Whether comparing `width` occurrences is likely to be quicker than walking on, given how many
    /// symbols have `matched` and how many are `left`. A long match tends to go on.
    #[inline(always)]
    pub fn pays(width: usize, matched: usize, left: usize) -> bool {
        const STEPS_AN_OCCURRENCE: usize = if cfg!(test) { 0 } else { 4 };
        let cost = STEPS_AN_OCCURRENCE * (width + 4);
        width <= 64 && left > cost && 2 * matched > cost
    }

    /// Starts from the `rows` of a match that so far reaches left to `at`.
    #[inline(always)]
    pub fn begin(&self, state: &mut Comparison, rows: Range<usize>, at: usize) {
        (state.stage, state.first_row, state.first_at) = (Stage::Walk, rows.start, at);
        (state.row, state.at) = (rows.start, at);
        (state.alive, state.unsampled) = (low_bits(rows.len() as u32), low_bits(rows.len() as u32));
        state.leads.clear();
    }

    /// Starts loading whether `row` is sampled. The caller does so for each step, and loads its rows too.
    #[inline(always)]
    pub fn prefetch_mark(&self, row: usize) {
        crate::base::memory::prefetch(self.samples.marks.words(), row / 64);
    }

    /// Takes one step, and at the end tells how far `min_count` occurrences reach, but not beyond `floor`.
    #[inline(always)]
    pub fn advance(
        &self,
        cpu: impl Cpu,
        state: &mut Comparison,
        query: &[u8],
        floor: usize,
        min_count: usize,
    ) -> Option<Reach> {
        let Samples { marks, numbers } = self.samples;
        match state.stage {
            Stage::Walk => return self.walk(cpu, state, query, floor, min_count),
            Stage::Rank => {
                for lead in &mut state.leads {
                    lead.clue = marks.rank1(lead.clue);
                    numbers.prefetch(lead.clue);
                }
                state.stage = Stage::Number;
            }
            Stage::Number => {
                for lead in &mut state.leads {
                    lead.clue = numbers.get(lead.clue) as usize;
                    let (cell, reverse) = (lead.clue >> self.strand_bits, lead.clue & self.strand_bits);
                    self.text.prefetch((cell + reverse).wrapping_sub(1));
                    self.text.prefetch((cell + 14 * reverse).wrapping_sub(7));
                }
                state.stage = Stage::Compare;
            }
            Stage::Compare => {
                for lead in &mut state.leads {
                    lead.at -= self.common_length(lead.clue, query, lead.at, lead.at - floor);
                }
                let start = if min_count == 1 {
                    state.leads.iter().fold(state.at, |start, lead| start.min(lead.at))
                } else {
                    state.leads.select_nth_unstable_by_key(min_count - 1, |lead| lead.at).1.at
                };
                let reaching = |lead: &Lead| if lead.at <= start { lead.bit } else { 0 };
                let chosen = state.leads.iter().fold(0, |chosen, lead| chosen | reaching(lead));
                let rows = Rows { first: state.first_row, chosen, skipped: state.first_at - start };
                return Some(Reach { start, count: chosen.count_ones() as usize, rows });
            }
        }
        None
    }

    #[inline(always)]
    fn walk(
        &self,
        cpu: impl Cpu,
        state: &mut Comparison,
        query: &[u8],
        floor: usize,
        min_count: usize,
    ) -> Option<Reach> {
        let (marks, bwt) = (&self.samples.marks, self.lf.bwt);
        let width = state.alive.count_ones();
        // Touch the next word only if the rows reach it, since it may lie in another cache line.
        let within_word = state.row % 64 + width as usize <= 64;
        let marked = match within_word {
            true => marks.words()[state.row / 64] >> (state.row % 64),
            false => BitReader::new(marks.words(), state.row).advance(64),
        };
        // LF keeps the order of rows that go on with one symbol, so the alive bits stay in row order.
        let mut sampled = cpu.deposit(marked, state.alive) & state.unsampled;
        state.unsampled &= !sampled;
        while sampled != 0 {
            let bit = sampled & sampled.wrapping_neg();
            let row = state.row + (state.alive & (bit - 1)).count_ones() as usize;
            marks.prefetch(row);
            state.leads.push(Lead { bit, clue: row, at: state.at });
            sampled ^= bit;
        }
        if state.unsampled == 0 {
            let alive = state.alive;
            state.leads.retain(|lead| lead.bit & alive != 0);
            state.stage = Stage::Rank;
            return None;
        }
        let symbol = usize::from(query[state.at - 1]);
        let places = if within_word {
            bwt.places_in_word(symbol, state.row)
        } else {
            bwt.places_from(symbol, state.row)
        };
        let alive = cpu.deposit(places, state.alive);
        if state.at == floor || symbol == 0 || (alive.count_ones() as usize) < min_count {
            let rows = Rows { first: state.row, chosen: 0, skipped: 0 };
            return Some(Reach { start: state.at, count: width as usize, rows });
        }
        state.row = self.lf.firsts[symbol] + bwt.rank(cpu, symbol, state.row);
        (state.at, state.alive, state.unsampled) = (state.at - 1, alive, state.unsampled & alive);
        None
    }

    /// How many of the `most` symbols before `at` in the query also come before the sample `number`.
    #[inline(always)]
    fn common_length(&self, number: usize, query: &[u8], at: usize, most: usize) -> usize {
        let (cells, cell) = (self.text.cells(), number >> self.strand_bits);
        // A zero in the query matches nothing, and neither does the one that ends each record.
        let differences = |text: &[u16; 3], query: [u16; 3]| {
            (text[0] ^ query[0])
                | (text[1] ^ query[1])
                | (text[2] ^ query[2])
                | !(query[0] | query[1] | query[2])
        };
        let before = |end: usize| -> [u8; CELL] { query[end - CELL..end].try_into().expect("one cell") };
        let mut common = 0;
        if number & self.strand_bits == 0 {
            for text in cells[..cell].iter().rev() {
                let same = differences(text, planes::pack(&before(at - common))).leading_zeros() as usize;
                common += same;
                if same < CELL || common >= most {
                    break;
                }
            }
        } else {
            // A reverse sample is preceded by the complement of its cell's last symbol, then of later cells.
            let mut ignored = CELL - 1;
            for text in &cells[cell..] {
                let query = planes::pack_reverse_complement(&before(at - common + ignored));
                let same =
                    ((differences(text, query) >> ignored).trailing_zeros() as usize).min(CELL - ignored);
                common += same;
                if same < CELL - ignored || common >= most {
                    break;
                }
                ignored = 0;
            }
        }
        common.min(most)
    }
}
