//! Finds the order in which two indexes' rows merge, by the method that was named or is cheaper.

use super::landmarks::Landmarks;
use super::{Index, lcp};
use crate::base::memory::Buffer;
use crate::bwt::merge::estimate;
use crate::bwt::merge::gap::{self, Lcp};
use crate::bwt::merge::rank::{self, Side};
use crate::bwt::walk::stretch_length;
use crate::bwt::{Bwt, Interleaving};
use crate::succinct::PackedInts;
use crate::{Job, Result};

/// How the order of the merged rows is found. The result is the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Sorts the rows one symbol deeper each round: sequential, but costs more the more the inputs share.
    Gap,
    /// Walks the smaller index through the larger: a few cache misses for each row of the smaller.
    Rank,
}

/// An index, and its BWT over the merged alphabet.
pub(super) type Input<'a, B> = (&'a Index, &'a B);

/// The order of the rows, and the merged LCP array if that came with it. `symbols_of` decodes a BWT.
pub(super) fn find<B: Bwt>(
    inputs: [Input<'_, B>; 2],
    symbols_of: impl Fn(&B) -> Result<Buffer<B::Symbol>>,
    method: Option<Method>,
    job: &Job,
) -> Result<(Interleaving, Option<PackedInts>)> {
    let [(first_index, first), (second_index, second)] = inputs;
    let (rows, first_is_smaller) = (first.rows() + second.rows(), first.rows() < second.rows());
    // Gap merges LCP arrays on its way, where the rank merge leaves them to be computed anew.
    let carries_lcp = first_index.has_lcp() && second_index.has_lcp();
    if method == Some(Method::Gap)
        || method.is_none() && (carries_lcp || estimate::gap_is_cheaper(first, second))
    {
        let symbols = [symbols_of(first)?, symbols_of(second)?];
        let [first_symbols, second_symbols] = [&symbols[0][..], &symbols[1][..]];
        if !carries_lcp {
            let bits = gap::interleaving(first_symbols, second_symbols, first.alphabet_size(), job)?;
            return Ok((Interleaving::new(bits, rows, job)?, None));
        }
        let unpack = |index: &Index| -> Result<Vec<u32>> {
            Ok(index.lcp(job)?.iter().flat_map(|lcp| lcp.iter()).map(|value| value as u32).collect())
        };
        let (a, b) = job.join(|| unpack(first_index), || unpack(second_index))?;
        let (bwts, options) = ([first_symbols, second_symbols], gap::Options::default());
        let merged = gap::merge(&bwts, first.alphabet_size(), Lcp::Merge(&[&a, &b]), options, job)?;
        drop((symbols, a, b, merged.bwt));
        let lcp = merged.lcp.map(|values| lcp::pack(&values, job)).transpose()?;
        return Ok((Interleaving::new(merged.origins.lowest_bits()?, rows, job)?, lcp));
    }

    let ((index, walked), side, other) =
        if first_is_smaller { (inputs[0], Side::First, second) } else { (inputs[1], Side::Second, first) };
    job.plan(walked.rows() as u64);
    let landmarks = Landmarks::new(index, stretch_length(walked.rows(), job), job)?;
    index.release_pages();
    let legs = landmarks.all_legs(index).map(|(.., leg)| (leg.row, leg.offsets.len()));
    let order = rank::interleaving(walked, side, other, legs, job)?;
    if order.seconds() == second.rows() { Ok((order, None)) } else { Err(index.contradiction()) }
}
