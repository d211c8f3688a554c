//! Compares strings many symbols at a time.

/// The length of the longest common prefix.
#[inline(always)]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut at = 0;
    while let (Some(x), Some(y)) = (a[at..].first_chunk(), b[at..].first_chunk()) {
        match u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y) {
            0 => at += 8,
            difference => return at + difference.trailing_zeros() as usize / 8,
        }
    }
    at + a[at..].iter().zip(&b[at..]).take_while(|(x, y)| x == y).count()
}

/// The length of the longest common suffix.
#[inline(always)]
pub fn common_suffix(mut a: &[u8], mut b: &[u8]) -> usize {
    let mut shared = 0;
    while let (Some((a_rest, x)), Some((b_rest, y))) = (a.split_last_chunk(), b.split_last_chunk()) {
        match u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y) {
            0 => (a, b, shared) = (a_rest, b_rest, shared + 8),
            difference => return shared + difference.leading_zeros() as usize / 8,
        }
    }
    shared + a.iter().rev().zip(b.iter().rev()).take_while(|(x, y)| x == y).count()
}

/// A bit for each of the first 64 places, which is one where the strings both have a symbol, and the same.
#[inline(always)]
pub fn equal_places(a: &[u8], b: &[u8]) -> u64 {
    match (a.first_chunk(), b.first_chunk()) {
        (Some(a), Some(b)) => equal_of_64(a, b),
        _ => a.iter().zip(b).rfold(0, |bits, (x, y)| bits << 1 | u64::from(x == y)),
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn equal_of_64(a: &[u8; 64], b: &[u8; 64]) -> u64 {
    use std::arch::x86_64::{__m128i, _mm_cmpeq_epi8, _mm_movemask_epi8};
    let [a, b]: [[__m128i; 4]; 2] = [bytemuck::cast(*a), bytemuck::cast(*b)];
    // SAFETY: SSE2 is part of x86-64.
    let quarter = |at: usize| unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a[at], b[at])) } as u64;
    quarter(0) | quarter(1) << 16 | quarter(2) << 32 | quarter(3) << 48
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn equal_of_64(a: &[u8; 64], b: &[u8; 64]) -> u64 {
    crate::succinct::bits::plane_of(&std::array::from_fn(|at| u8::from(a[at] == b[at])), 0)
}
