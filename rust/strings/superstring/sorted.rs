//! The strings in order, which makes those with a common prefix neighbours.

use crate::strings::sort;
use crate::{Job, Result};

pub struct Sorted<'a> {
    pub strings: Vec<&'a [u8]>,
    /// Where each was in the input.
    pub numbers: Vec<u32>,
    /// How many symbols each shares with the one before.
    pub shared: Vec<usize>,
}

impl<'a> Sorted<'a> {
    pub fn new(strings: &[&'a [u8]], job: &Job) -> Result<Self> {
        let entries = sort(strings.len(), |number| strings[number], job)?;
        Ok(Self {
            strings: entries.iter().map(|&[_, number]| strings[number]).collect(),
            numbers: entries.iter().map(|&[_, number]| number as u32).collect(),
            shared: entries.iter().map(|&[shared, _]| shared).collect(),
        })
    }

    /// The number of distinct prefixes, the empty one included.
    pub fn prefixes(&self) -> usize {
        1 + self.strings.iter().zip(&self.shared).map(|(string, shared)| string.len() - shared).sum::<usize>()
    }

    /// Whether a string equals the next or is a prefix of it.
    pub fn starts_next(&self, string: usize) -> bool {
        self.shared.get(string + 1) == Some(&self.strings[string].len())
    }
}
