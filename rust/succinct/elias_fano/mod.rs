//! Sorted integers in close to the least possible space.

mod marks;

use std::hint::select_unpredictable;

pub(crate) use self::marks::Marks;
use super::{BitVector, PackedBuilder, PackedInts, bits};
use crate::base::cpu::{Cpu, low_bits};
use crate::base::memory::Buffer;
use crate::io::container::{Container, Store, Writer};
use crate::{Error, Job, Result, with_cpu};

/// A non-decreasing sequence of integers, with access by index and search by value.
///
/// - **Papers:** Elias, *Efficient storage and retrieval by content and address of static files* (1974);
///   Vigna, *Quasi-succinct indices* (2013).
/// - **Layout:** each value's low `log2(largest / len)` bits are packed. The rest of value `i` is its
///   bucket, and sets bit `bucket + i` of a bit vector, in which a zero thus ends each bucket.
/// - **Overhead:** two to three bits a value beyond the low ones, and in memory 30% on those for select.
/// - **Cache misses:** three that overlap for access. A search has two that overlap, then one.
///
/// ```
/// let values = sutura::succinct::EliasFano::from_sorted(&[3, 3, 10, 500])?;
/// sutura::with_cpu!(|cpu| {
///     assert_eq!((values.get(cpu, 2), values.rank(cpu, 10)), (10, 2));
///     assert_eq!((values.predecessor(cpu, 9), values.successor(cpu, 11)), (Some((1, 3)), Some((3, 500))));
/// });
/// # Ok::<(), sutura::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EliasFano {
    high: BitVector,
    low: PackedInts,
    ones: Marks<true>,
    zeros: Marks<false>,
}

impl EliasFano {
    fn from_parts(high: BitVector, low: PackedInts) -> Result<Self> {
        Ok(Self { ones: Marks::new(&high)?, zeros: Marks::new(&high)?, high, low })
    }

    /// Encodes `values`, which may repeat but not decrease.
    pub fn from_sorted(values: &[u64]) -> Result<Self> {
        let mut builder = EliasFanoBuilder::new(values.len(), values.iter().copied().max().unwrap_or(0))?;
        values.iter().for_each(|&value| builder.push(value));
        builder.finish()
    }

    /// The number of values.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.low.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.low.is_empty()
    }

    /// The bytes that the values and their directories take.
    pub fn bytes(&self) -> usize {
        self.high.bytes() + self.low.bytes() + self.ones.bytes() + self.zeros.bytes()
    }

    /// Value `i`.
    #[inline(always)]
    pub fn get(&self, cpu: impl Cpu, i: usize) -> u64 {
        let low = self.low.get(i);
        ((self.ones.select(cpu, &self.high, i) - i) as u64) << self.low.width() | low
    }

    /// Starts loading what [`get`](Self::get) reads for `i`, which may be out of range.
    #[inline(always)]
    pub fn prefetch(&self, i: usize) {
        self.low.prefetch(i);
        self.ones.prefetch(&self.high, i);
    }

    /// Starts loading what a search for `x` will most likely read.
    #[inline(always)]
    pub(crate) fn prefetch_search(&self, x: u64) {
        self.zeros.prefetch(&self.high, self.bucket_of(x));
    }

    /// The number of values below `x`.
    #[inline(always)]
    pub fn rank(&self, cpu: impl Cpu, x: u64) -> usize {
        self.search::<false>(cpu, x).0
    }

    /// The index and value of the last value that is at most `x`.
    #[inline(always)]
    pub fn predecessor(&self, cpu: impl Cpu, x: u64) -> Option<(usize, u64)> {
        let (after, bit) = self.search::<true>(cpu, x);
        let (i, last) = (after.checked_sub(1)?, bit - 1);
        let nearby = self.high.words()[last / 64] << (63 - last % 64);
        let one = if nearby == 0 {
            self.ones.select(cpu, &self.high, i)
        } else {
            last - nearby.leading_zeros() as usize
        };
        Some((i, self.value(i, one)))
    }

    /// The index and value of the first value that is at least `x`.
    #[inline(always)]
    pub fn successor(&self, cpu: impl Cpu, x: u64) -> Option<(usize, u64)> {
        let (i, bit) = self.search::<false>(cpu, x);
        if i == self.len() {
            return None;
        }
        let nearby = self.high.words()[bit / 64] >> (bit % 64);
        let one = if nearby == 0 {
            self.ones.select(cpu, &self.high, i)
        } else {
            bit + nearby.trailing_zeros() as usize
        };
        Some((i, self.value(i, one)))
    }

    /// The values in order.
    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u64> + Clone + '_ {
        let mut ones = bits::ones(self.high.words());
        (0..self.len()).map(move |i| self.value(i, ones.next().expect("each value has a one")))
    }

    /// Value `i`, whose one is at position `one` of the high bits.
    #[inline(always)]
    fn value(&self, i: usize, one: usize) -> u64 {
        ((one - i) as u64) << self.low.width() | self.low.get(i)
    }

    #[inline(always)]
    fn bucket_of(&self, x: u64) -> usize {
        (x >> self.low.width()) as usize
    }

    /// How many values are below `x`, or at most `x` if `INCLUSIVE`, and a place in the high bits that
    /// has as many ones before it.
    #[inline(always)]
    fn search<const INCLUSIVE: bool>(&self, cpu: impl Cpu, x: u64) -> (usize, usize) {
        let bucket = self.bucket_of(x);
        if bucket >= self.high.count_zeros() {
            return (self.len(), self.high.len());
        }
        let limit = (x & low_bits(self.low.width())) + u64::from(INCLUSIVE);
        let bit = if bucket == 0 { 0 } else { self.zeros.select(cpu, &self.high, bucket - 1) + 1 };
        let mut start = bit - bucket;
        // Most buckets hold a value or two, and are searched without a branch.
        let next_bits = self.high.words()[bit / 64] >> (bit % 64);
        if next_bits & 0b111 != 0b111 && bit % 64 < 62 && start + 2 <= self.len() {
            let first = (next_bits & 1 == 1) & (self.low.get(start) < limit);
            let second = (next_bits & 3 == 3) & (self.low.get(start + 1) < limit);
            start += usize::from(first) + usize::from(second);
            return (start, start + bucket);
        }
        let size = next_bits.trailing_ones() as usize;
        let mut end = if bit % 64 + size < 64 {
            start + size
        } else {
            self.zeros.select(cpu, &self.high, bucket) - bucket
        };
        while start < end {
            let middle = start + (end - start) / 2;
            let below = self.low.get(middle) < limit;
            (start, end) = select_unpredictable(below, (middle + 1, end), (start, middle));
        }
        (start, start + bucket)
    }

    /// Whether the low bits rise within each bucket, that is, wherever two ones are adjacent.
    fn is_sorted(&self, job: &Job) -> Result<bool> {
        const WORDS_A_TASK: usize = 1 << 14;
        let words = self.high.words();
        let sorted = job.map((0..words.len()).step_by(WORDS_A_TASK), |first| {
            Ok(with_cpu!(|_| {
                let (mut index, mut sorted) = (self.high.rank1(first * 64), true);
                for at in first..words.len().min(first + WORDS_A_TASK) {
                    let word = words[at];
                    let mut pairs = word & (word >> 1 | words.get(at + 1).map_or(0, |next| next << 63));
                    while pairs != 0 {
                        let i = index + (word & !pairs & (pairs - 1)).count_ones() as usize;
                        sorted &= self.low.get(i) <= self.low.get(i + 1);
                        pairs &= pairs - 1;
                    }
                    index += word.count_ones() as usize;
                }
                sorted
            }))
        })?;
        Ok(!sorted.contains(&false))
    }
}

impl Default for EliasFano {
    fn default() -> Self {
        Self::from_sorted(&[]).expect("no values are in order")
    }
}

impl Store for EliasFano {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        self.high.store(writer, &format!("{name}.high"))?;
        self.low.store(writer, &format!("{name}.low"))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let high = BitVector::load(container, &format!("{name}.high"), job)?;
        let low = PackedInts::load(container, &format!("{name}.low"), job)?;
        let whole = high.count_ones() == low.len()
            && !high.is_empty()
            && !high.get(high.len() - 1)
            && low.width() < 64
            && high.count_zeros() as u64 - 1 <= u64::MAX >> low.width();
        container.ensure(whole, name)?;
        let values = Self::from_parts(high, low)?;
        container.ensure(values.is_sorted(job)?, name)?;
        Ok(values)
    }
}

/// Builds an [`EliasFano`] from values that arrive in order.
pub struct EliasFanoBuilder {
    high: Buffer<u64>,
    high_len: usize,
    low: PackedBuilder,
    low_width: u32,
    len: usize,
    largest: u64,
    pushed: usize,
    last: u64,
    fault: Option<Error>,
}

impl EliasFanoBuilder {
    /// Makes room for exactly `len` values, none above `largest`. The stored bytes depend on both.
    pub fn new(len: usize, largest: u64) -> Result<Self> {
        let low_width = (largest / len.max(1) as u64).checked_ilog2().unwrap_or(0);
        let high_len = len.saturating_add((largest >> low_width) as usize).saturating_add(1);
        let (high, low) = (Buffer::zeroed(high_len.div_ceil(64))?, PackedBuilder::new(low_width, len)?);
        Ok(Self { high, high_len, low, low_width, len, largest, pushed: 0, last: 0, fault: None })
    }

    /// Appends `value`. If it is out of order, too large or one too many, [`finish`](Self::finish) fails.
    #[inline(always)]
    pub fn push(&mut self, value: u64) {
        if value < self.last || value > self.largest || self.pushed == self.len {
            return self.refuse(value);
        }
        let bit = (value >> self.low_width) as usize + self.pushed;
        self.high[bit / 64] |= 1 << (bit % 64);
        self.low.push(value & ((1 << self.low_width) - 1));
        (self.pushed, self.last) = (self.pushed + 1, value);
    }

    #[cold]
    fn refuse(&mut self, value: u64) {
        let Self { len, largest, pushed, last, .. } = *self;
        self.fault.get_or_insert_with(|| {
            Error::Argument(if value < last {
                format!("the values must be sorted, but {value} at index {pushed} follows {last}")
            } else if value > largest {
                format!("the value {value} at index {pushed} is above the announced largest, {largest}")
            } else {
                format!("there are more values than the {len} announced")
            })
        });
    }

    /// The sequence, if every announced value arrived and was in order.
    pub fn finish(self) -> Result<EliasFano> {
        let Self { len, pushed, .. } = self;
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        if pushed < len {
            return Err(Error::Argument(format!("there are {pushed} values, not the {len} announced")));
        }
        EliasFano::from_parts(BitVector::from_words(self.high.into(), self.high_len), self.low.finish())
    }
}
