//! Carries the samples, lengths and entries through a merge of the BWTs.

use super::Circular;
use super::entries::EntriesBuilder;
use crate::base::cpu::Cpu;
use crate::base::memory::Buffer;
use crate::bwt::merge::{Union, circular};
use crate::succinct::bits::{self, BitReader};
use crate::succinct::{BitVector, PackedBuilder, PackedInts};
use crate::{Error, Job, Result, with_cpu};

/// Spreads `bits` over the ones of `places`.
fn spread(bits: &BitVector, places: &BitVector) -> Vec<u64> {
    let mut reader = BitReader::new(bits.words(), 0);
    with_cpu!(|cpu| places
        .words()
        .iter()
        .map(|&mask| cpu.deposit(reader.advance(mask.count_ones()), mask))
        .collect())
}

/// The union of the rows that are `chosen` in either input. A row of both must be chosen in both or neither.
fn among(union: &Union, chosen: [&BitVector; 2]) -> Result<(BitVector, Union)> {
    let [first, second] = [0, 1].map(|input| spread(chosen[input], &union.0[input]));
    let mut either = Buffer::zeroed(first.len())?;
    either
        .iter_mut()
        .zip(first.iter().zip(&second))
        .for_each(|(word, (first, second))| *word = first | second);
    let has =
        union.0.each_ref().map(|has| bits::ones(&either).map(|row| has.get(row)).collect::<BitVector>());
    if has.each_ref().map(BitVector::count_ones) != chosen.map(BitVector::count_ones) {
        return Err(Error::Format("equal sequences are sampled differently".into()));
    }
    Ok((BitVector::from_words(either.into(), union.rows()), Union(has)))
}

impl Circular {
    /// Both have one alphabet.
    pub fn merge(inputs: [&Self; 2], job: &Job) -> Result<Self> {
        let [first, second] = inputs.map(|input| {
            move |row| {
                input
                    .sample(row)
                    .filter(|&sample| input.heads.get(sample))
                    .map(|head| input.length(input.owner(head)))
            }
        });
        let (bwt, rows) = circular::merge(inputs.map(|input| &input.bwt), [&first, &second], job)?;
        let (sampled, samples) = among(&rows, inputs.map(|input| &input.sampled))?;
        let (heads, roots) = among(&samples, inputs.map(|input| &input.heads))?;

        let mut owners = Vec::with_capacity(heads.count_zeros());
        with_cpu!(|cpu| for sample in (0..heads.len()).filter(|&sample| !heads.get(sample)) {
            let input = usize::from(!samples.0[0].get(sample));
            let owner = roots.0[input].select1(cpu, inputs[input].owner(samples.0[input].rank1(sample)));
            owners.push(owner as u64);
        });

        let width = inputs[0].lengths.width().max(inputs[1].lengths.width());
        let mut lengths = PackedBuilder::new(width, roots.rows())?;
        let (mut entries, mut group) = (EntriesBuilder::new(inputs[0].alphabet.is_some()), Vec::new());
        let (mut groups, mut taken) = (inputs.map(|input| input.entries.groups()), [0; 2]);
        for root in std::iter::once(None).chain((0..roots.rows()).map(Some)) {
            job.check()?;
            for input in [0, 1].into_iter().filter(|&input| root.is_none_or(|root| roots.0[input].get(root)))
            {
                let ids = groups[input].next().expect("each root has entries");
                group.extend(ids.map(|id| inputs[input].entries.get(id)));
                if let Some(root) = root {
                    lengths.set(root, inputs[input].lengths.get(taken[input]));
                    taken[input] += 1;
                }
            }
            entries.add(&mut group, root.is_some());
        }
        let (owners, lengths, entries) =
            (PackedInts::from_values(&owners), lengths.finish(), entries.finish()?);
        Ok(Self { alphabet: inputs[0].alphabet, bwt, sampled, heads, owners, lengths, entries })
    }
}
