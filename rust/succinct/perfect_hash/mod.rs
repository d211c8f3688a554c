//! A minimal perfect hash: numbers distinct keys from 0 without storing them.

mod part;

use std::ops::Range;

pub use part::Part;

use super::{PackedBuilder, PackedInts, bits_for};
use crate::base::Array;
use crate::base::memory::{Buffer, prefetch};
use crate::io::container::{Container, Store, Writer};
use crate::{Job, Result};

/// Few enough that a part is built within a core's own cache.
const KEYS_A_PART: usize = if cfg!(test) { 40 } else { 1 << 15 };

/// A key after mixing, which is one to one. Sorting groups these by part, and then by bucket.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hashed(u64);

impl Hashed {
    /// Mixes `key`.
    #[inline(always)]
    pub fn new(key: u64) -> Self {
        let once = (key ^ key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self((once ^ once >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93))
    }

    /// Which of `parts` parts it belongs to.
    #[inline(always)]
    pub(crate) fn part(self, parts: usize) -> usize {
        scale(self.0, parts)
    }

    /// Its bucket within its part. The first buckets are seven times the size of the last, so that most
    /// keys are placed while the table is still empty.
    #[inline(always)]
    fn bucket(self, parts: usize, buckets: usize) -> usize {
        let x = self.0.wrapping_mul(parts as u64);
        let square = scale(x, x as usize) as u64;
        scale(square / 4 * 3 + x / 4, buckets)
    }

    #[inline(always)]
    fn slot(self, pilot: u8, slots: usize) -> usize {
        let moved = self.0 ^ u64::from(pilot).wrapping_mul(0x517c_c1b7_2722_0a95);
        scale(moved.wrapping_mul(0xbf58_476d_1ce4_e5b9), slots)
    }
}

/// The share `fraction / 2^64` of `range`.
#[inline(always)]
fn scale(fraction: u64, range: usize) -> usize {
    ((u128::from(fraction) * range as u128) >> 64) as usize
}

/// Gives each of `n` distinct keys its own number below `n`, and any other key some number or none.
///
/// - **Papers:** Pibiri and Trani, *PTHash* (2021); Groot Koerkamp, *PtrHash* (2025).
/// - **Layout:** keys fall into parts and then into buckets of about three. Each bucket has a byte, its
///   pilot, that sends its keys to free slots. One slot in a hundred lies past the end of its part, and
///   is sent on to one that stayed free.
/// - **Overhead:** 2.9 bits a key.
/// - **Cache misses:** one.
///
/// ```
/// use sutura::succinct::{Hashed, PerfectHash};
/// let keys = [7, 1 << 40, 12].map(Hashed::new);
/// let hash = PerfectHash::new(keys.to_vec(), &sutura::Job::new(1))?.expect("the keys differ");
/// let mut numbers = keys.map(|key| hash.get(key));
/// numbers.sort();
/// assert_eq!(numbers, [Some(0), Some(1), Some(2)]);
/// # Ok::<(), sutura::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PerfectHash {
    /// The keys, pilots and spare slots before each part, and then in all.
    before: Array<[usize; 3]>,
    pilots: Array<u8>,
    spares: PackedInts,
}

impl PerfectHash {
    /// The hash of `keys`, in any order, or none if two are equal.
    pub fn new(keys: Vec<Hashed>, job: &Job) -> Result<Option<Self>> {
        let parts = Self::parts_for(keys.len());
        Self::some_parts(keys, 0..parts, parts, job)?.map(|parts| Self::from_parts(&parts)).transpose()
    }

    /// The `range` of `parts` parts, from just their keys in any order, or none if two are equal.
    pub(crate) fn some_parts(
        mut keys: Vec<Hashed>,
        range: Range<usize>,
        parts: usize,
        job: &Job,
    ) -> Result<Option<Vec<Part>>> {
        let mut groups = Vec::with_capacity(range.len());
        split(&mut keys, range, parts, &mut groups, job)?;
        let built = job.map(groups, |keys| {
            keys.sort_unstable();
            Ok(keys.is_sorted_by(|a, b| a < b).then(|| Part::new(keys, parts)))
        })?;
        Ok(built.into_iter().collect())
    }

    /// A good number of parts for about that many keys.
    pub(crate) fn parts_for(keys: usize) -> usize {
        keys.div_ceil(KEYS_A_PART).max(1)
    }

    /// Joins parts, of which there is at least one. Each one's numbers follow those of the one before.
    pub(crate) fn from_parts(parts: &[Part]) -> Result<Self> {
        let (mut before, mut all) = (vec![[0; 3]], [0; 3]);
        for part in parts {
            all = [all[0] + part.keys, all[1] + part.pilots.len(), all[2] + part.spares.len()];
            before.push(all);
        }
        let most = parts.iter().map(|part| part.keys).max().expect("there is a part");
        let mut pilots = Buffer::zeroed(all[1])?;
        let mut spares = PackedBuilder::new(bits_for(most as u64), all[2])?;
        for (part, before) in parts.iter().zip(&before) {
            pilots[before[1]..][..part.pilots.len()].copy_from_slice(&part.pilots);
            part.spares.iter().for_each(|&slot| spares.push(slot.into()));
        }
        Ok(Self { before: before.into(), pilots: pilots.into(), spares: spares.finish() })
    }

    /// The number of keys.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.before[self.before.len() - 1][0]
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    fn locate(&self, key: Hashed) -> (&[usize; 3], &[usize; 3], usize) {
        let parts = self.before.len() - 1;
        let (start, end) = (&self.before[key.part(parts)], &self.before[key.part(parts) + 1]);
        (start, end, start[1] + key.bucket(parts, end[1] - start[1]))
    }

    /// Starts loading what [`get`](Self::get) reads.
    #[inline(always)]
    pub fn prefetch(&self, key: Hashed) {
        prefetch(&self.pilots, self.locate(key).2);
    }

    /// The number of `key`.
    #[inline(always)]
    pub fn get(&self, key: Hashed) -> Option<usize> {
        let (start, end, bucket) = self.locate(key);
        let keys = end[0] - start[0];
        let slot = key.slot(self.pilots[bucket], keys + end[2] - start[2]);
        if slot < keys {
            return Some(start[0] + slot);
        }
        let slot = self.spares.get(start[2] + slot - keys) as usize;
        (slot < keys).then(|| start[0] + slot)
    }
}

/// Moves the keys of each part in `range` together, in place, by halving.
fn split<'a>(
    keys: &'a mut [Hashed],
    range: Range<usize>,
    parts: usize,
    groups: &mut Vec<&'a mut [Hashed]>,
    job: &Job,
) -> Result<()> {
    if range.len() == 1 {
        groups.push(keys);
        return Ok(());
    }
    let (middle, mut low) = (range.start + range.len() / 2, 0);
    for at in 0..keys.len() {
        if at % (1 << 20) == 0 {
            job.check()?;
        }
        let is_low = keys[at].part(parts) < middle;
        keys.swap(at, low);
        low += usize::from(is_low);
    }
    let (low, high) = keys.split_at_mut(low);
    split(low, range.start..middle, parts, groups, job)?;
    split(high, middle..range.end, parts, groups, job)
}

impl Store for PerfectHash {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.array(&format!("{name}.parts"), &self.before)?;
        writer.array(&format!("{name}.pilots"), &self.pilots)?;
        self.spares.store(writer, &format!("{name}.spares"))
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let before: Array<[usize; 3]> = container.array(&format!("{name}.parts"), job)?;
        let pilots = container.array(&format!("{name}.pilots"), job)?;
        let spares = PackedInts::load(container, &format!("{name}.spares"), job)?;
        let whole = matches!(before[..], [[0, 0, 0], .., [keys, all_pilots, all_spares]]
            if all_pilots == pilots.len() && all_spares == spares.len() && keys.checked_add(all_spares).is_some());
        let rising = before.is_sorted_by(|a, b| a[0] <= b[0] && a[1] < b[1] && a[2] < b[2]);
        container.ensure(whole && rising, name)?;
        Ok(Self { before, pilots, spares })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_get_each_number_once() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in (0..150).chain([5000]) {
            let (start, shift) = (rng.u64(..1 << 10), rng.u32(..50));
            let mut keys: Vec<_> = (start..start + len).map(|key| Hashed::new(key << shift)).collect();
            let job = Job::new(1);
            let hash = PerfectHash::new(keys.clone(), &job).unwrap().unwrap();
            let mut numbers: Vec<_> = keys.iter().map(|&key| hash.get(key).unwrap()).collect();
            numbers.sort_unstable();
            assert!(numbers.into_iter().eq(0..len as usize));
            assert!((0..200).filter_map(|_| hash.get(Hashed::new(rng.u64(..)))).all(|at| at < hash.len()));

            let bytes = Writer::to_bytes("test", &job, |writer| hash.store(writer, "hash")).unwrap();
            let loaded = PerfectHash::load(&Container::from_bytes(&bytes, "file").unwrap(), "hash", &job);
            rng.shuffle(&mut keys);
            assert_eq!(PerfectHash::new(keys.clone(), &Job::new(3)).unwrap(), Some(loaded.unwrap()));
            if let Some(&again) = keys.first() {
                keys.push(again);
                assert_eq!(PerfectHash::new(keys, &job).unwrap(), None);
            }
        }
    }

    #[test]
    fn a_full_sized_part_takes_under_three_bits_a_key() {
        let mut keys: Vec<_> = (0..1 << 15).map(Hashed::new).collect();
        keys.sort_unstable();
        let part = Part::new(&keys, 1);
        assert!(8 * part.pilots.len() + 16 * part.spares.len() < 3 * keys.len());
    }
}
