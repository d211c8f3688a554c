//! Merges two circular BWTs: section 6 of Egidi and Manzini. A string that both hold is kept once.
//!
//! In each input the strings must be primitive, and none a rotation of another.

use std::hint::select_unpredictable;

pub use super::union::Lengths;
use super::union::{Inputs, Rule, Union};
use crate::base::memory::Buffer;
use crate::succinct::WaveletTree;
use crate::{Job, Result};

/// The Gap merge of section 6.1, which tells equal rotations by their `lengths` and the Fine-Wilf bound.
pub fn merge(bwts: [&WaveletTree; 2], lengths: [Lengths<'_>; 2], job: &Job) -> Result<(WaveletTree, Union)> {
    merge_by(bwts, Rule::FineWilf(lengths), job)
}

/// The #Gap merge of section 6.2, for strings that each hold the symbol 0 once.
pub fn merge_permuterms(bwts: [&WaveletTree; 2], job: &Job) -> Result<WaveletTree> {
    Ok(merge_by(bwts, Rule::SecondEnd, job)?.0)
}

fn merge_by(bwts: [&WaveletTree; 2], rule: Rule<'_>, job: &Job) -> Result<(WaveletTree, Union)> {
    let inputs = Inputs::of_rotations(bwts, job)?;
    let union = Union::of(&inputs, rule, job)?;
    const PIECE: usize = if cfg!(test) { 128 } else { 1 << 18 };
    let mut labels = Buffer::zeroed(union.rows())?;
    job.map(labels.chunks_mut(PIECE).zip((0..).step_by(PIECE)), |(labels, start)| {
        let [mut first, mut second] = union.0.each_ref().map(|has| has.rank1(start));
        let both = &inputs.labels[..];
        second += bwts[0].len();
        for (label, row) in labels.iter_mut().zip(start..) {
            let [in_first, in_second] = union.has(row);
            *label = both[select_unpredictable(in_first, first, second)];
            (first, second) = (first + usize::from(in_first), second + usize::from(in_second));
        }
        Ok(())
    })?;
    drop(inputs);
    Ok((WaveletTree::from_symbols(&labels, job)?, union))
}
