//! Merges two tries on their XBWTs: section 5 of Egidi and Manzini. Nodes with one path become one node.

use super::union::{Inputs, Rule, Union};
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
        let mut take = |input: usize| {
            let start = taken[input];
            if union.0[input].get(node) {
                taken[input] = bits::next_one(tries[input].last().words(), start) + 1;
            }
            inputs.labels(input, start..taken[input])
        };
        let (mut first, mut second) = (take(0), take(1));
        while let (&[a, ..], &[b, ..]) = (first, second) {
            (first, second) = (&first[usize::from(a <= b)..], &second[usize::from(b <= a)..]);
            labels[edges] = a.min(b);
            edges += 1;
        }
        for &label in if first.is_empty() { second } else { first } {
            labels[edges] = label;
            edges += 1;
        }
        bits::set(&mut last, edges - 1);
    }
    drop((inputs, union));
    let labels = WaveletTree::from_symbols(&labels[..edges], job)?;
    Xbwt::from_parts(labels, BitVector::from_words(last.into(), edges))
}
