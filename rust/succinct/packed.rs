//! Integers of one width, packed without gaps.

use super::bits::{is_zero_from, zero_padded};
use crate::base::Array;
use crate::base::cpu::low_bits;
use crate::base::memory::{Buffer, out_of_memory, prefetch};
use crate::io::container::{Container, Store, Writer};
use crate::{Error, Job, Result};

/// The least width that holds every value up to `max`: 0 for 0, 1 for 1, 2 for 2 and 3.
#[inline]
pub fn bits_for(max: u64) -> u32 {
    u64::BITS - max.leading_zeros()
}

/// An array of integers that each take `width` bits, from 0 to 64.
///
/// - **Layout:** value `i` starts at bit `i * width`. A spare word follows, so that one unaligned load
///   reads any value of up to 57 bits.
/// - **Overhead:** under two words.
/// - **Cache misses:** one.
///
/// ```
/// let values = sutura::succinct::PackedInts::from_values(&[5, 0, 300]);
/// assert_eq!((values.width(), values.get(2)), (9, 300));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedInts {
    words: Array<u64>,
    shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Shape {
    width: u32,
    mask: u64,
    len: usize,
}

impl Shape {
    fn new(width: u32, len: usize) -> Option<Self> {
        let fits = width <= 64 && len.checked_mul(width as usize).is_some();
        fits.then(|| Self { width, mask: low_bits(width), len })
    }

    fn bits(self) -> usize {
        self.len * self.width as usize
    }

    /// Value `i` of `words`.
    ///
    /// # Safety
    /// There must be `PackedInts::words_for(width, len)` words.
    #[inline(always)]
    unsafe fn read(self, words: &[u64], i: usize) -> u64 {
        assert!(i < self.len, "position out of range");
        let bit = i * self.width as usize;
        // SAFETY: with the spare word, 8 bytes follow any value's first byte, and a word its first word.
        let bits = unsafe {
            if self.width <= 57 {
                words.as_ptr().byte_add(bit / 8).read_unaligned() >> (bit % 8)
            } else {
                (words.as_ptr().add(bit / 64).cast::<u128>().read_unaligned() >> (bit % 64)) as u64
            }
        };
        bits & self.mask
    }
}

impl PackedInts {
    /// The number of words that `len` values of `width` bits need, the spare one included.
    pub fn words_for(width: u32, len: usize) -> usize {
        len.saturating_mul(width as usize).div_ceil(64) + 1
    }

    /// Views `words` as `len` values, where value `i` starts at bit `i * width`.
    ///
    /// The words are shared, not copied, unless those needed have ones after the last value.
    ///
    /// # Panics
    /// If the width is above 64, or there are fewer words than [`words_for`](Self::words_for) asks.
    pub fn from_words(words: Array<u64>, width: u32, len: usize) -> Self {
        let shape = Shape::new(width, len).expect("the width is at most 64");
        Self { words: zero_padded(&words, Self::words_for(width, len), shape.bits()), shape }
    }

    /// Packs `values` at the least width that holds them.
    ///
    /// # Panics
    /// If memory runs out, which [`PackedBuilder`] reports as an error.
    pub fn from_values(values: &[u64]) -> Self {
        let width = bits_for(values.iter().fold(0, |all, value| all | value));
        let mut builder = PackedBuilder::new(width, values.len()).expect("there is memory for the values");
        values.iter().for_each(|&value| builder.push(value));
        builder.finish()
    }

    /// The number of values.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.shape.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.shape.len == 0
    }

    /// The bits that each value takes.
    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.shape.width
    }

    /// The packed values, padded with zeros to [`words_for`](Self::words_for) words.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The bytes that the values take.
    pub fn bytes(&self) -> usize {
        size_of_val(self.words())
    }

    /// Value `i`.
    #[inline(always)]
    pub fn get(&self, i: usize) -> u64 {
        // SAFETY: every constructor checks the number of words.
        unsafe { self.shape.read(&self.words, i) }
    }

    /// Starts loading value `i`, which may be out of range.
    #[inline(always)]
    pub fn prefetch(&self, i: usize) {
        prefetch(&self.words, i.wrapping_mul(self.shape.width as usize) / 64);
    }

    /// The values in order.
    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + Clone + '_ {
        (0..self.len()).map(|i| self.get(i))
    }

    /// Whether every value is less than `limit`.
    pub(crate) fn all_below(&self, limit: u64, job: &Job) -> Result<bool> {
        const VALUES_A_TASK: usize = 1 << 20;
        if self.shape.mask < limit || self.width() == 0 {
            return Ok(self.is_empty() || self.shape.mask < limit);
        }
        let below = job.map((0..self.len()).step_by(VALUES_A_TASK), |first| {
            Ok((first..self.len().min(first + VALUES_A_TASK)).all(|i| self.get(i) < limit))
        })?;
        Ok(!below.contains(&false))
    }
}

impl Default for PackedInts {
    fn default() -> Self {
        Self::from_values(&[])
    }
}

impl Store for PackedInts {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.numbers(&format!("{name}.shape"), &[self.len(), self.width() as usize])?;
        writer.array(&format!("{name}.words"), &self.words)
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let [len, width] = container.numbers(&format!("{name}.shape"), job)?;
        let words = container.array(&format!("{name}.words"), job)?;
        let shape = u32::try_from(width).ok().and_then(|width| Shape::new(width, len));
        let holds = |shape: Shape| {
            words.len() == Self::words_for(shape.width, len) && is_zero_from(&words, shape.bits())
        };
        container.ensure(shape.is_some_and(holds), name)?;
        Ok(Self::from_words(words, width as u32, len))
    }
}

/// [`PackedInts`] while they can still be written.
pub struct PackedBuilder {
    words: Buffer<u64>,
    shape: Shape,
    pushed: usize,
}

impl PackedBuilder {
    /// `len` zeros of `width` bits.
    pub fn new(width: u32, len: usize) -> Result<Self> {
        if width > 64 {
            return Err(Error::Argument(format!("the width must be from 0 to 64 bits, not {width}")));
        }
        let shape = Shape::new(width, len).ok_or_else(|| out_of_memory(usize::MAX))?;
        Ok(Self { words: Buffer::zeroed(PackedInts::words_for(width, len))?, shape, pushed: 0 })
    }

    /// Value `i`.
    #[inline(always)]
    pub fn get(&self, i: usize) -> u64 {
        // SAFETY: `new` made that many words.
        unsafe { self.shape.read(&self.words, i) }
    }

    /// Replaces value `i`.
    ///
    /// # Panics
    /// If `i` is out of range or the value is too wide.
    #[inline(always)]
    pub fn set(&mut self, i: usize, value: u64) {
        let Shape { width, mask, len } = self.shape;
        assert!(i < len && value <= mask, "position or value out of range");
        let bit = i * width as usize;
        // Whole words, because an unaligned load stalls on the overlapping store just before it.
        if let Some([low, high]) = self.words[bit / 64..].first_chunk_mut() {
            let shift = bit % 64;
            *low = *low & !(mask << shift) | value << shift;
            *high = *high & !(mask >> 1 >> (63 - shift)) | value >> 1 >> (63 - shift);
        }
    }

    /// Sets the value after the one last pushed, starting from the first. Panics as [`set`](Self::set) does.
    #[inline(always)]
    pub fn push(&mut self, value: u64) {
        self.set(self.pushed, value);
        self.pushed += 1;
    }

    /// The values, with zeros where none was written.
    pub fn finish(self) -> PackedInts {
        PackedInts { words: self.words.into(), shape: self.shape }
    }
}
