//! Merges two tries on their XBWTs: section 5 of Egidi and Manzini. Nodes with one path become one node.

use super::union::{Inputs, Rule, Union, repeated_rows};
use crate::base::memory::Buffer;
use crate::bwt::trie::Xbwt;
use crate::succinct::{BitVector, WaveletTree, bits};
use crate::{Job, Result};

/// The trie of the strings of both.
pub fn merge(tries: [&Xbwt; 2], job: &Job) -> Result<Xbwt> {
    if let Some(empty) = tries.iter().position(|trie| trie.nodes() == 0) {
        return Ok(tries[1 - empty].clone());
    }
    let inputs = Inputs::of_tries(tries, job)?;
    let union = Union::of(&inputs, Rule::Root, job)?;

    let most = inputs.labels.len();
    let (mut labels, mut last) = (Buffer::zeroed(most)?, Buffer::zeroed(most / 64 + 1)?);
    let (mut taken, mut edges) = ([0; 2], 0);
    for node in 0..union.rows() {
        job.check()?;
        let [mut first, mut second] = [0, 1].map(|input| {
            let start = taken[input];
            if union.has(node)[input] {
                taken[input] = bits::next_one(tries[input].last().words(), start) + 1;
            }
            inputs.labels(input, start..taken[input])
        });
        while let Some(&label) = first.first().into_iter().chain(second.first()).min() {
            first = first.strip_prefix(&[label]).unwrap_or(first);
            second = second.strip_prefix(&[label]).unwrap_or(second);
            labels[edges] = label;
            edges += 1;
        }
        bits::set(&mut last, edges - 1);
    }
    drop((inputs, union));
    let labels = WaveletTree::from_symbols(&labels[..edges], job)?;
    Xbwt::from_parts(labels, BitVector::from_words(last.into(), edges)).ok_or_else(repeated_rows)
}
