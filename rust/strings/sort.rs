//! Sorts strings by their bytes, and finds what each shares with the one before.

use super::compare::common_prefix;
use crate::base::memory::{Buffer, prefetch};
use crate::{Job, Result};

/// The eighth byte of a key tells how many of the others exist.
const KEY_BYTES: usize = 7;
const MANY: usize = if cfg!(test) { 100 } else { 1 << 16 };

#[inline]
fn key(rest: &[u8]) -> usize {
    if let Some(&eight) = rest.first_chunk() {
        return usize::from_be_bytes(eight) & !0xff | KEY_BYTES;
    }
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(rest).for_each(|(to, &byte)| *to = byte);
    usize::from_be_bytes(bytes) | rest.len()
}

#[inline]
fn shared_bytes(a: usize, b: usize) -> usize {
    ((a ^ b).leading_zeros() as usize / 8).min(a & 0xff).min(b & 0xff)
}

/// For each of `count` strings in order, the bytes that it shares with the one before, and its number.
/// Equal strings keep their order.
pub fn sort<'a>(
    count: usize,
    string: impl Fn(usize) -> &'a [u8] + Sync,
    job: &Job,
) -> Result<Buffer<[usize; 2]>> {
    let skipped =
        (0..count).map(&string).reduce(|all, one| &all[..common_prefix(all, one)]).map_or(0, <[u8]>::len);
    let first_key = |number| key(&string(number)[skipped..]);
    // Dealing them out by the two bytes where they begin to differ gives the threads their tasks.
    let shift = if count < MANY { 60 } else { 48 };
    let mut next = vec![0; (1 << (64 - shift)) + 1];
    (0..count).for_each(|number| next[(first_key(number) >> shift) + 1] += 1);
    (1..next.len()).for_each(|bucket| next[bucket] += next[bucket - 1]);
    let mut buffer = Buffer::<[usize; 2]>::zeroed(count)?;
    let entries = &mut buffer[..];
    for (number, key) in (0..count).map(first_key).enumerate() {
        job.check()?;
        entries[next[key >> shift]] = [key, number];
        next[key >> shift] += 1;
    }
    let buckets = entries.chunk_by_mut(|a, b| a[0] >> shift == b[0] >> shift);
    let lengths =
        job.map(buckets, |bucket| sort_bucket(bucket, skipped, &string, job).map(|()| bucket.len()))?;
    let mut start = 0;
    for length in lengths {
        if start > 0 {
            entries[start][0] = common_prefix(string(entries[start - 1][1]), string(entries[start][1]));
        }
        start += length;
    }
    Ok(buffer)
}

/// Turns keys from `skipped` on into shared bytes, which are 0 for the first. It sorts by seven bytes at a
/// time, so that a long common prefix is read once.
fn sort_bucket<'a>(
    bucket: &mut [[usize; 2]],
    skipped: usize,
    string: &impl Fn(usize) -> &'a [u8],
    job: &Job,
) -> Result<()> {
    let mut tied = vec![(0..bucket.len(), skipped, 0)];
    while let Some((range, depth, first_shares)) = tied.pop() {
        job.check()?;
        let (mut start, group) = (range.start, &mut bucket[range]);
        if depth > skipped {
            for at in 0..group.len() {
                if let Some(&[_, ahead]) = group.get(at + 8) {
                    prefetch(string(ahead), depth);
                }
                group[at][0] = key(&string(group[at][1])[depth..]);
            }
        }
        group.sort_unstable_by_key(|&[key, number]| (key, number));
        let mut before = None;
        for equal in group.chunk_by_mut(|a, b| a[0] == b[0]) {
            let (key, end) = (equal[0][0], start + equal.len());
            let shares = before.replace(key).map_or(first_shares, |before| depth + shared_bytes(before, key));
            if equal.len() > 1 && key & 0xff == KEY_BYTES {
                tied.push((start..end, depth + KEY_BYTES, shares));
            } else {
                equal.iter_mut().for_each(|entry| entry[0] = depth + (key & 0xff));
                equal[0][0] = shares;
            }
            start = end;
        }
    }
    Ok(())
}

#[test]
fn it_agrees_with_comparing_whole_strings() {
    let mut rng = fastrand::Rng::with_seed(1);
    for case in 0..300 {
        let stem: Vec<u8> = (0..40).map(|_| rng.u8(..2)).collect();
        let (count, least) = (rng.usize(..3 * MANY), rng.usize(..2) * rng.usize(..20));
        let mut strings: Vec<_> = (0..count).map(|_| stem[..rng.usize(least..40)].to_vec()).collect();
        for string in &mut strings {
            string.extend((0..rng.usize(..4)).map(|_| [0, 1, 7, 255][rng.usize(..4)]));
        }
        let mut order = Vec::from_iter(0..count);
        order.sort_by_key(|&number| &strings[number]);
        let mut before = &[][..];
        let entry = |&number: &usize| {
            [common_prefix(std::mem::replace(&mut before, &strings[number]), &strings[number]), number]
        };
        let found = sort(count, |number| &strings[number], &Job::new(1 + case % 2)).unwrap();
        assert_eq!(*found, *Vec::from_iter(order.iter().map(entry)));
    }
}
