//! The names and lengths of an index's records, and the file that each came from.

use std::ops::Range;

use crate::base::Array;
use crate::base::partition_point;
use crate::io::container::{Container, Store, Writer};
use crate::succinct::PackedInts;
use crate::{Job, Result};

/// Named items that each own the next stretch of some larger sequence.
///
/// Records own symbols, and sources own records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spans {
    names: Array<u8>,
    name_ends: PackedInts,
    ends: PackedInts,
}

#[inline]
fn span(ends: &PackedInts, item: usize) -> Range<usize> {
    item.checked_sub(1).map_or(0, |before| ends.get(before) as usize)..ends.get(item) as usize
}

impl Spans {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// An item's name.
    #[inline]
    pub fn name(&self, item: usize) -> &[u8] {
        &self.names[span(&self.name_ends, item)]
    }

    /// What an item owns.
    #[inline]
    pub fn span(&self, item: usize) -> Range<usize> {
        span(&self.ends, item)
    }

    /// The item that owns `position`, which must be less than the [`total`](Self::total).
    pub fn owner(&self, position: usize) -> usize {
        partition_point(0..self.len(), |item| self.ends.get(item) as usize <= position)
    }

    /// The length of all the spans together.
    pub fn total(&self) -> usize {
        self.ends.iter().next_back().unwrap_or(0) as usize
    }

    /// Each item's name and length.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u8], usize)> {
        (0..self.len()).map(|item| (self.name(item), self.span(item).len()))
    }
}

impl<'a> FromIterator<(&'a [u8], usize)> for Spans {
    fn from_iter<I: IntoIterator<Item = (&'a [u8], usize)>>(items: I) -> Self {
        let mut builder = SpansBuilder::default();
        items.into_iter().for_each(|(name, len)| builder.push(name, len));
        builder.finish()
    }
}

/// [`Spans`] while items are still being added.
#[derive(Default)]
pub struct SpansBuilder {
    names: Vec<u8>,
    name_ends: Vec<u64>,
    ends: Vec<u64>,
}

impl SpansBuilder {
    /// Whether there is no item yet.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Adds an item.
    pub fn push(&mut self, name: &[u8], len: usize) {
        self.names.extend_from_slice(name);
        self.name_ends.push(self.names.len() as u64);
        self.ends.push(self.ends.last().unwrap_or(&0) + len as u64);
    }

    /// Adds `len` to the last item, which must exist.
    pub fn lengthen(&mut self, len: usize) {
        *self.ends.last_mut().expect("an item was begun") += len as u64;
    }

    /// Packs the items.
    pub fn finish(self) -> Spans {
        let (name_ends, ends) =
            (PackedInts::from_values(&self.name_ends), PackedInts::from_values(&self.ends));
        Spans { names: self.names.into(), name_ends, ends }
    }
}

impl Store for Spans {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.array(&format!("{name}.names"), &self.names)?;
        self.name_ends.store(writer, &format!("{name}.name-ends"))?;
        self.ends.store(writer, &format!("{name}.ends"))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let names: Array<u8> = container.array(&format!("{name}.names"), job)?;
        let name_ends = PackedInts::load(container, &format!("{name}.name-ends"), job)?;
        let ends = PackedInts::load(container, &format!("{name}.ends"), job)?;
        let ascends = |ends: &PackedInts| ends.width() == 0 || ends.iter().is_sorted();
        let named = name_ends.iter().next_back().unwrap_or(0) as usize == names.len();
        container
            .ensure(name_ends.len() == ends.len() && named && ascends(&name_ends) && ascends(&ends), name)?;
        Ok(Self { names, name_ends, ends })
    }
}
