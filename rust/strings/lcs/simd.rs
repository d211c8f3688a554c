//! 64 signed byte counters, which stay in vector registers.

use crate::base::cpu::Portable;
use crate::succinct::bits::plane_of;

pub(super) const LANES: usize = 64;

/// One symbol for each lane.
pub(super) type Column = [u8; LANES];

/// The operations of the scan. Arithmetic wraps.
pub(super) trait Simd: Copy {
    type Counters: Copy;

    fn pack(self, values: [i8; LANES]) -> Self::Counters;

    fn unpack(self, counters: Self::Counters) -> [i8; LANES];

    fn add(self, counters: Self::Counters, amount: i8) -> Self::Counters;

    /// Adds one in each lane where `column` has `symbol`.
    fn add_matches(self, counters: Self::Counters, column: &Column, symbol: u8) -> Self::Counters;

    /// Subtracts one in each lane where `column` has `symbol`.
    fn remove_matches(self, counters: Self::Counters, column: &Column, symbol: u8) -> Self::Counters;

    /// A bit for each lane that is negative.
    fn negative(self, counters: Self::Counters) -> u64;
}

/// Plain loops, which the compiler turns into the vectors that every target has: SSE2 or NEON.
impl Simd for Portable {
    type Counters = [i8; LANES];

    #[inline(always)]
    fn pack(self, values: [i8; LANES]) -> Self::Counters {
        values
    }

    #[inline(always)]
    fn unpack(self, counters: Self::Counters) -> [i8; LANES] {
        counters
    }

    #[inline(always)]
    fn add(self, mut counters: Self::Counters, amount: i8) -> Self::Counters {
        for counter in &mut counters {
            *counter = counter.wrapping_add(amount);
        }
        counters
    }

    #[inline(always)]
    fn add_matches(self, mut counters: Self::Counters, column: &Column, symbol: u8) -> Self::Counters {
        for lane in 0..LANES {
            counters[lane] = counters[lane].wrapping_add((column[lane] == symbol).into());
        }
        counters
    }

    #[inline(always)]
    fn remove_matches(self, mut counters: Self::Counters, column: &Column, symbol: u8) -> Self::Counters {
        for lane in 0..LANES {
            counters[lane] = counters[lane].wrapping_sub((column[lane] == symbol).into());
        }
        counters
    }

    #[inline(always)]
    fn negative(self, counters: Self::Counters) -> u64 {
        plane_of(&bytemuck::cast(counters), 7)
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Column, LANES, Simd};
    use crate::base::cpu::Avx2;

    /// -1 in each lane where `column` has `symbol`, else 0.
    #[inline(always)]
    fn compare(_: Avx2, column: &Column, symbol: u8) -> [__m256i; 2] {
        let [low, high] = bytemuck::cast(*column);
        // SAFETY: the first argument proves AVX2.
        unsafe {
            let symbol = _mm256_set1_epi8(symbol as i8);
            [_mm256_cmpeq_epi8(low, symbol), _mm256_cmpeq_epi8(high, symbol)]
        }
    }

    impl Simd for Avx2 {
        type Counters = [__m256i; 2];

        #[inline(always)]
        fn pack(self, values: [i8; LANES]) -> Self::Counters {
            bytemuck::cast(values)
        }

        #[inline(always)]
        fn unpack(self, counters: Self::Counters) -> [i8; LANES] {
            bytemuck::cast(counters)
        }

        #[inline(always)]
        fn add(self, [low, high]: Self::Counters, amount: i8) -> Self::Counters {
            // SAFETY: `self` proves AVX2.
            unsafe {
                let amount = _mm256_set1_epi8(amount);
                [_mm256_add_epi8(low, amount), _mm256_add_epi8(high, amount)]
            }
        }

        #[inline(always)]
        fn add_matches(self, [low, high]: Self::Counters, column: &Column, symbol: u8) -> Self::Counters {
            let equal = compare(self, column, symbol);
            // SAFETY: `self` proves AVX2.
            unsafe { [_mm256_sub_epi8(low, equal[0]), _mm256_sub_epi8(high, equal[1])] }
        }

        #[inline(always)]
        fn remove_matches(self, [low, high]: Self::Counters, column: &Column, symbol: u8) -> Self::Counters {
            let equal = compare(self, column, symbol);
            // SAFETY: `self` proves AVX2.
            unsafe { [_mm256_add_epi8(low, equal[0]), _mm256_add_epi8(high, equal[1])] }
        }

        #[inline(always)]
        fn negative(self, [low, high]: Self::Counters) -> u64 {
            // SAFETY: `self` proves AVX2.
            let (low, high) = unsafe { (_mm256_movemask_epi8(low), _mm256_movemask_epi8(high)) };
            u64::from(low as u32) | u64::from(high as u32) << 32
        }
    }
}
