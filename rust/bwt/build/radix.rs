//! A stable radix sort: one pass through memory on the top bits, and the rest within the cache.

use crate::base::memory::{in_groups, prefetch};
use crate::succinct::bits_for;
use crate::{Job, Result, with_cpu};

const MOST_TOP_BITS: u32 = 11;
const MOST_DIGIT_BITS: u32 = 10;
/// Below this, counting costs more than comparing.
const FEW: usize = if cfg!(test) { 4 } else { 128 };

/// Sorts `entries` into `sorted`, spoiling them. Keys are below `keys` and lie above `key_shift`, and the
/// bits under them must ascend.
pub(super) fn sort(
    entries: &mut [u64],
    sorted: &mut [u64],
    key_shift: u32,
    keys: u64,
    job: &Job,
) -> Result<()> {
    let key_bits = bits_for(keys - 1);
    let top_bits = bits_for((entries.len() / (8 * FEW)) as u64).clamp(1, MOST_TOP_BITS).min(key_bits);
    let shift = key_shift + key_bits - top_bits;
    let bucket_of = move |entry: u64| (entry >> shift) as usize % (1 << MOST_TOP_BITS);

    let shares = entries.chunks(entries.len().div_ceil(job.threads().min(64)));
    let counts = job.map(shares.clone(), |share| {
        let mut counts = vec![0usize; 1 << MOST_TOP_BITS];
        share.iter().for_each(|&entry| counts[bucket_of(entry)] += 1);
        Ok(counts)
    })?;
    let mut slots: Vec<Vec<std::slice::IterMut<'_, u64>>> = counts.iter().map(|_| Vec::new()).collect();
    let mut rest = &mut *sorted;
    for bucket in 0..1 << MOST_TOP_BITS {
        for (slots, counts) in slots.iter_mut().zip(&counts) {
            slots.push(rest.split_off_mut(..counts[bucket]).expect("the counts add up").iter_mut());
        }
    }
    job.map(shares.zip(slots), |(share, mut slots)| {
        let slots = &mut slots[..1 << MOST_TOP_BITS];
        with_cpu!(|_| in_groups(
            share,
            |&entry| {
                let slots = &mut slots[bucket_of(entry)];
                // The hardware does not follow this many streams.
                prefetch(slots.as_slice(), 8);
                (slots.next().expect("the entry was counted"), entry)
            },
            |(slot, entry)| *slot = entry
        ));
        Ok(())
    })?;

    // Each task sorts neighbouring buckets through the same spare entries, which so stay in the cache.
    let sizes: Vec<usize> =
        (0..1 << top_bits).map(|bucket| counts.iter().map(|counts| counts[bucket]).sum()).collect();
    let (mut rest, mut spare) = (sorted, entries);
    let tasks = sizes.chunks(sizes.len().div_ceil(16 * job.threads())).map(|sizes| {
        let len = sizes.iter().sum();
        (
            sizes,
            rest.split_off_mut(..len).expect("the sizes add up"),
            spare.split_off_mut(..len).expect("as above"),
        )
    });
    job.map(tasks, |(sizes, mut buckets, spare)| {
        for &size in sizes {
            let bucket = buckets.split_off_mut(..size).expect("the sizes add up");
            with_cpu!(|_| sort_bucket(bucket, &mut spare[..size], key_shift, key_bits - top_bits));
        }
        Ok(())
    })
    .map(drop)
}

/// Sorts by `bits` bits from `lowest` up, two digits a round so that the result lands in `bucket`.
#[inline(always)]
fn sort_bucket(bucket: &mut [u64], spare: &mut [u64], lowest: u32, bits: u32) {
    if bucket.len() < FEW {
        return bucket.sort_unstable();
    }
    let rounds = bits.div_ceil(2 * MOST_DIGIT_BITS);
    let digit_bits = bits.div_ceil(2 * rounds.max(1));
    let mask = ((1 << digit_bits) - 1) % (1 << MOST_DIGIT_BITS);
    for round in 0..rounds {
        let shifts = [0, 1].map(|digit| (lowest + (2 * round + digit) * digit_bits).min(63));
        let digit = |entry: u64, which: usize| (entry >> shifts[which]) as usize & mask;
        let mut starts = [[0u32; 1 << MOST_DIGIT_BITS]; 2];
        for &entry in &*bucket {
            starts[0][digit(entry, 0)] += 1;
            starts[1][digit(entry, 1)] += 1;
        }
        for starts in &mut starts {
            starts[..=mask].iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        }
        let (mut from, mut to) = (&mut *bucket, &mut *spare);
        for (which, starts) in starts.iter_mut().enumerate() {
            let with_slot = |&entry: &u64| {
                let start = &mut starts[digit(entry, which)];
                (std::mem::replace(start, *start + 1), entry)
            };
            in_groups(from, with_slot, |(slot, entry)| to[slot as usize] = entry);
            (from, to) = (to, from);
        }
    }
}
