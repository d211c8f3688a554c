//! The strings of a circular index, grouped by root. Empty strings have none, and come first.

use std::ops::Range;

use super::pack;
use crate::base::Array;
use crate::bwt::circular::MOST_SYMBOLS;
use crate::io::container::{Container, Store, Writer};
use crate::succinct::{BitVector, PackedInts, bits};
use crate::{Job, Result, with_cpu};

/// A string, as it is made from its root. Those of one root are sorted and distinct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry<'a> {
    /// Where in the string the root first starts.
    pub start: u32,
    /// How many times the string holds the root.
    pub power: u32,
    pub name: &'a [u8],
}

#[derive(Debug)]
pub struct Entries {
    /// The entries that are the first of a root.
    firsts: BitVector,
    starts: PackedInts,
    powers: PackedInts,
    names: Array<u8>,
    /// Empty if there are no names.
    name_ends: PackedInts,
}

impl Entries {
    pub fn len(&self) -> usize {
        self.firsts.len()
    }

    pub fn get(&self, id: usize) -> Entry<'_> {
        let end = |id: usize| if self.name_ends.is_empty() { 0 } else { self.name_ends.get(id) as usize };
        let name = &self.names[id.checked_sub(1).map_or(0, end)..end(id)];
        Entry { start: self.starts.get(id) as u32, power: self.powers.get(id) as u32, name }
    }

    /// The root of an entry, unless it is empty.
    pub fn root(&self, id: usize) -> Option<usize> {
        self.firsts.rank1(id + 1).checked_sub(1)
    }

    /// The entries of a root, or the empty ones.
    pub fn of(&self, root: Option<usize>) -> Range<usize> {
        let first = |root| {
            if root < self.firsts.count_ones() {
                with_cpu!(|cpu| self.firsts.select1(cpu, root))
            } else {
                self.len()
            }
        };
        root.map_or(0, first)..first(root.map_or(0, |root| root + 1))
    }

    /// The empty entries, and then those of each root.
    pub fn groups(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let ends = bits::ones(self.firsts.words()).chain([self.len()]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }

    pub fn store(&self, writer: &mut Writer<'_>) -> Result<()> {
        self.firsts.store(writer, "entries.firsts")?;
        self.starts.store(writer, "entries.starts")?;
        self.powers.store(writer, "entries.powers")?;
        self.name_ends.store(writer, "entries.name_ends")?;
        writer.array("entries.names", &self.names)
    }

    /// Checks the entries against the `lengths` of the roots.
    pub fn load(container: &Container, lengths: &PackedInts, are_named: bool, job: &Job) -> Result<Self> {
        let entries = Self {
            firsts: Store::load(container, "entries.firsts", job)?,
            starts: Store::load(container, "entries.starts", job)?,
            powers: Store::load(container, "entries.powers", job)?,
            name_ends: Store::load(container, "entries.name_ends", job)?,
            names: container.array("entries.names", job)?,
        };
        let Self { firsts, starts, powers, names, name_ends } = &entries;
        let fit = |(mut ids, length): (Range<usize>, u64)| {
            ids.all(|id| {
                starts.get(id) < length
                    && (1..=MOST_SYMBOLS as u64).contains(&powers.get(id).saturating_mul(length))
            })
        };
        let is_whole = firsts.count_ones() == lengths.len()
            && [starts.len(), powers.len()] == [firsts.len(); 2]
            && name_ends.len() == if are_named { firsts.len() } else { 0 }
            && name_ends.iter().is_sorted()
            && name_ends.iter().next_back().unwrap_or(0) == names.len() as u64
            && entries.groups().skip(1).zip(lengths.iter()).all(fit);
        container.ensure(is_whole, "entries").map(|()| entries)
    }
}

/// Takes the groups in the order of [`Entries::groups`].
#[derive(Default)]
pub struct EntriesBuilder {
    firsts: Vec<u64>,
    starts: Vec<u32>,
    powers: Vec<u32>,
    names: Vec<u8>,
    name_ends: Option<Vec<u64>>,
}

impl EntriesBuilder {
    pub fn new(are_named: bool) -> Self {
        Self { name_ends: are_named.then(Vec::new), ..Self::default() }
    }

    /// Adds the entries of one root, or the empty ones, and leaves `group` empty. They may repeat.
    pub fn add(&mut self, group: &mut Vec<Entry<'_>>, has_root: bool) {
        group.sort_unstable();
        group.dedup();
        self.firsts.resize((self.starts.len() + group.len()) / 64 + 1, 0);
        if has_root {
            bits::set(&mut self.firsts, self.starts.len());
        }
        for entry in group.drain(..) {
            self.starts.push(entry.start);
            self.powers.push(entry.power);
            if let Some(ends) = &mut self.name_ends {
                self.names.extend_from_slice(entry.name);
                ends.push(self.names.len() as u64);
            }
        }
    }

    pub fn finish(self) -> Result<Entries> {
        Ok(Entries {
            firsts: BitVector::from_words(self.firsts.into(), self.starts.len()),
            starts: pack(&self.starts)?,
            powers: pack(&self.powers)?,
            names: self.names.into(),
            name_ends: PackedInts::from_values(&self.name_ends.unwrap_or_default()),
        })
    }
}
