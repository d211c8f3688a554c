//! Joins the first rows to those of the pieces, as bytes or as an index holds them.

use super::marks::MarkLog;
use super::packed::{self, MARKS, Word};
use super::pieces::FirstRows;
use super::sweep::Growing;
use crate::base::memory::{Buffer, return_freed};
use crate::bwt::build::Strings;
use crate::bwt::{DnaBlocks, Samples};
use crate::succinct::bits::bytes_of;
use crate::succinct::{BitVector, PackedBuilder, PackedInts};
use crate::suffix::STEP;
use crate::{Job, Result, with_cpu};

/// The samples that one task places, within its cache.
const SAMPLES_A_TASK: usize = STEP / 8;

/// The BWT in two parts.
pub struct Rows {
    pub len: usize,
    pub first: FirstRows,
    /// The BWT of the pieces. The rows of its end markers stand for the first rows, and so are skipped.
    pub rest: Growing,
    pub markers: usize,
    pub log: MarkLog,
}

impl Rows {
    /// The 64 rows from `row` on, with zeros after the last.
    #[inline(always)]
    fn word(&self, row: usize) -> Word {
        let first = &self.first.codes;
        if row >= self.len {
            return [0; 4];
        }
        if row >= first.len() {
            return packed::window(self.rest.words(), row - first.len() + self.markers);
        }
        let codes = &first[row..first.len().min(row + 64)];
        let mut words = [packed::pack_marked(codes), [0; 4], [0; 4]];
        packed::append(&mut words, codes.len(), packed::window(self.rest.words(), self.markers));
        words[0]
    }

    /// A byte for each symbol.
    pub fn symbols(self, job: &Job) -> Result<Buffer<u8>> {
        let mut bwt = Buffer::zeroed(self.len)?;
        job.map(bwt.chunks_mut(STEP).zip((0..).step_by(STEP)), |(chunk, start)| {
            for (symbols, row) in chunk.chunks_mut(64).zip((start..).step_by(64)) {
                symbols.copy_from_slice(&bytes_of(self.word(row).into_iter().take(MARKS))[..symbols.len()]);
            }
            Ok(())
        })?;
        Ok(bwt)
    }

    /// The BWT laid out for rank, and the samples of `strings`, whose marks it has.
    pub fn sampled(mut self, strings: &impl Strings<u8>, job: &Job) -> Result<(DnaBlocks, Samples)> {
        let numbers = self.numbers(strings, job)?;
        (self.log, self.first.marked) = Default::default();
        return_freed();
        let mut marks = Buffer::<u64>::zeroed(self.len.div_ceil(64))?;
        job.map(marks.chunks_mut(STEP / 64).zip((0..).step_by(STEP)), |(words, start)| {
            with_cpu!(|_| for (word, row) in words.iter_mut().zip((start..).step_by(64)) {
                *word = self.word(row)[MARKS];
            });
            Ok(())
        })?;
        let lay_out = || {
            DnaBlocks::from_planes(self.len, job, |start, words| {
                with_cpu!(|_| for (planes, row) in words.iter_mut().zip((start..).step_by(64)) {
                    let [low, middle, high, _] = self.word(row);
                    *planes = [low, middle, high];
                })
            })
        };
        let (marks, bwt) = job.join(|| Ok(BitVector::from_words(marks.into(), self.len)), lay_out)?;
        Ok((bwt, Samples { marks, numbers }))
    }

    fn numbers(&self, strings: &impl Strings<u8>, job: &Job) -> Result<PackedInts> {
        let (count, first) = (strings.sample_count(), &self.first.marked);
        let marks_before = |row: usize| {
            let marks = packed::window(self.rest.words(), row)[MARKS];
            (marks << 64usize.saturating_sub(self.markers - row)).count_ones() as usize
        };
        let skipped: usize = (0..self.markers).step_by(64).map(marks_before).sum();
        let width = Samples::width_for(count);
        let mut words = Buffer::<u64>::zeroed(PackedInts::words_for(width, count))?;
        let used = &mut words[..(count * width as usize).div_ceil(64)];
        let tasks = used.chunks_mut((SAMPLES_A_TASK / 64 * width as usize).max(1));
        job.map(tasks.zip((0..).step_by(SAMPLES_A_TASK)), |(words, start)| {
            let mut positions = vec![0; SAMPLES_A_TASK.min(count - start)];
            let listed = &first[first.len().min(start)..first.len().min(start + positions.len())];
            let (front, back) = positions.split_at_mut(listed.len());
            front.copy_from_slice(listed);
            with_cpu!(|cpu| self.log.positions(cpu, start.saturating_sub(first.len()) + skipped, back));
            let mut numbers = PackedBuilder::new(width, positions.len())?;
            positions.iter_mut().for_each(|position| *position = strings.sample_at(*position));
            positions.iter().for_each(|&number| numbers.push(number as u64));
            words.copy_from_slice(&numbers.finish().words()[..words.len()]);
            Ok(())
        })?;
        Ok(PackedInts::from_words(words.into(), width, count))
    }
}
