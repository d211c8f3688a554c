//! Merges two streams of bits, or of symbols in bit planes, in a given order.

use crate::base::cpu::Cpu;

/// The words that a vector holds.
const WIDTH: usize = 4;
type Words = [u64; WIDTH];

/// Calls `put(word, planes)` for each word of `from_second`, in order. A zero there takes the next symbol of
/// the first stream, and a one that of the second.
///
/// `first(taken)` and `second(taken)` give the 64 symbols that follow those taken so far. Returns how many
/// were taken from the second.
#[inline(always)]
pub fn weave<const PLANES: usize>(
    cpu: impl Cpu,
    from_second: &[u64],
    first: impl Fn(usize) -> [u64; PLANES],
    second: impl Fn(usize) -> [u64; PLANES],
    mut put: impl FnMut(usize, [u64; PLANES]),
) -> usize {
    let (mut word, mut seconds) = (0, 0);
    if !cpu.deposits_at_once() {
        for masks in from_second.as_chunks::<WIDTH>().0 {
            let (mut a, mut b, before) = ([[0; WIDTH]; PLANES], [[0; WIDTH]; PLANES], seconds);
            for lane in 0..WIDTH {
                let planes = (first(64 * (word + lane) - seconds), second(seconds));
                for plane in 0..PLANES {
                    (a[plane][lane], b[plane][lane]) = (planes.0[plane], planes.1[plane]);
                }
                seconds += masks[lane].count_ones() as usize;
            }
            let merged = if seconds - before <= 32 * WIDTH {
                insert(cpu, a, b, *masks)
            } else {
                insert(cpu, b, a, masks.map(|mask| !mask))
            };
            for (lane, word) in (word..word + WIDTH).enumerate() {
                put(word, std::array::from_fn(|plane| merged[plane][lane]));
            }
            word += WIDTH;
        }
    }
    for &mask in &from_second[word..] {
        let (mut a, b) = (first(64 * word - seconds), second(seconds));
        for plane in 0..PLANES {
            a[plane] = cpu.deposit(a[plane], !mask) | cpu.deposit(b[plane], mask);
        }
        put(word, a);
        (word, seconds) = (word + 1, seconds + mask.count_ones() as usize);
    }
    seconds
}

/// Inserts the low bits of `new` into `old` at the ones of `masks`, one into each word at a time.
#[inline(always)]
fn insert<const PLANES: usize>(
    _cpu: impl Cpu,
    mut old: [Words; PLANES],
    mut new: [Words; PLANES],
    mut masks: Words,
) -> [Words; PLANES] {
    #[cfg(target_arch = "x86_64")]
    if _cpu.avx2().is_some() {
        // SAFETY: the processor has AVX2.
        return unsafe { insert_with_avx2(old, new, masks) };
    }
    while masks != [0; WIDTH] {
        for lane in 0..WIDTH {
            let (mask, negated) = (masks[lane], masks[lane].wrapping_neg());
            let (place, from_there) = (mask & negated, mask | negated);
            for plane in 0..PLANES {
                let (old, new) = (&mut old[plane][lane], &mut new[plane][lane]);
                // Adding the bits from there on to themselves moves them up.
                *old = old.wrapping_add(*old & from_there) | place & (*new & 1).wrapping_neg();
                *new >>= 1;
            }
            masks[lane] ^= place;
        }
    }
    old
}

#[cfg(target_arch = "x86_64")]
#[inline]
#[target_feature(enable = "avx2")]
fn insert_with_avx2<const PLANES: usize>(
    mut old: [Words; PLANES],
    new: [Words; PLANES],
    masks: Words,
) -> [Words; PLANES] {
    use std::arch::x86_64::*;
    // Words that were just stored one by one would stall a load of all four.
    let vector = |words: Words| _mm256_set_epi64x(words[3] as _, words[2] as _, words[1] as _, words[0] as _);
    let (mut masks, mut bit, zero) = (vector(masks), _mm256_set1_epi64x(1), _mm256_setzero_si256());
    let mut planes = [[zero; 2]; PLANES];
    for plane in 0..PLANES {
        planes[plane] = [vector(old[plane]), vector(new[plane])];
    }
    while _mm256_testz_si256(masks, masks) == 0 {
        let negated = _mm256_sub_epi64(zero, masks);
        let (place, from_there) = (_mm256_and_si256(masks, negated), _mm256_or_si256(masks, negated));
        for [old, new] in &mut planes {
            let added = _mm256_and_si256(place, _mm256_cmpeq_epi64(_mm256_and_si256(*new, bit), bit));
            *old = _mm256_add_epi64(_mm256_add_epi64(*old, added), _mm256_and_si256(*old, from_there));
        }
        (masks, bit) = (_mm256_xor_si256(masks, place), _mm256_add_epi64(bit, bit));
    }
    for plane in 0..PLANES {
        old[plane] = bytemuck::cast(planes[plane][0]);
    }
    old
}

#[test]
fn it_agrees_with_a_loop_over_bits() {
    use super::bits::{BitReader, get};
    crate::base::cpu::with_and_without_pdep(|| {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..300 {
            let [a, b, x, y] = [(); 4].map(|()| (0..case % 14).map(|_| rng.u64(..)).collect::<Vec<_>>());
            let mask = |(x, y): (&u64, &u64)| [0, u64::MAX, *x, x & y & y << 1, x | y][case % 5];
            let masks: Vec<u64> = x.iter().zip(&y).map(mask).collect();
            let planes = |words, at| [0, u64::MAX].map(|flip| BitReader::new(words, 0).peek(at) ^ flip);
            let mut merged = [Vec::new(), Vec::new()];
            let mut put = |_, planes: [u64; 2]| (0..2).for_each(|at| merged[at].push(planes[at]));
            crate::with_cpu!(|cpu| weave(cpu, &masks, |at| planes(&a, at), |at| planes(&b, at), &mut put));
            let mut taken = [0, 0];
            for row in 0..64 * masks.len() {
                let stream = usize::from(get(&masks, row));
                let bit = get([&a, &b][stream], taken[stream]);
                taken[stream] += 1;
                assert_eq!((get(&merged[0], row), get(&merged[1], row)), (bit, !bit));
            }
        }
    });
}
