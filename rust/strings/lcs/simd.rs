//! 128 signed byte counters, which stay in vector registers.

use crate::base::cpu::Portable;
use crate::succinct::bits::plane_of;

/// A bit for each lane.
pub(super) type Mask = u128;

/// Four AVX2 vectors, which share the cost of spreading a symbol and of starting a diagonal.
pub(super) const LANES: usize = Mask::BITS as usize;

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
    fn negative(self, counters: Self::Counters) -> Mask;

    fn all_negative(self, counters: Self::Counters) -> bool;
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
    fn negative(self, counters: Self::Counters) -> Mask {
        let [low, high] = bytemuck::cast(counters);
        Mask::from(plane_of(&low, 7)) | Mask::from(plane_of(&high, 7)) << 64
    }

    #[inline(always)]
    fn all_negative(self, counters: Self::Counters) -> bool {
        let mut all = -1;
        for counter in &counters {
            all &= counter;
        }
        all < 0
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Column, LANES, Mask, Simd};
    use crate::base::cpu::Avx2;

    type Vectors = [__m256i; 4];

    /// Applies an intrinsic to each pair of vectors. A closure would not have the instructions.
    macro_rules! pairwise {
        ($proof:expr, $intrinsic:ident, $a:expr, $b:expr) => {{
            let (_, a, b): (Avx2, Vectors, Vectors) = ($proof, $a, $b);
            // SAFETY: the proof is of AVX2.
            unsafe {
                [
                    $intrinsic(a[0], b[0]),
                    $intrinsic(a[1], b[1]),
                    $intrinsic(a[2], b[2]),
                    $intrinsic(a[3], b[3]),
                ]
            }
        }};
    }

    #[inline(always)]
    fn spread(_: Avx2, value: i8) -> Vectors {
        // SAFETY: the first argument proves AVX2.
        [unsafe { _mm256_set1_epi8(value) }; 4]
    }

    #[inline(always)]
    fn signs(_: Avx2, vector: __m256i) -> Mask {
        // SAFETY: the first argument proves AVX2.
        Mask::from(unsafe { _mm256_movemask_epi8(vector) } as u32)
    }

    /// -1 in each lane where `column` has `symbol`, else 0.
    #[inline(always)]
    fn compare(proof: Avx2, column: &Column, symbol: u8) -> Vectors {
        pairwise!(proof, _mm256_cmpeq_epi8, bytemuck::cast(*column), spread(proof, symbol as i8))
    }

    impl Simd for Avx2 {
        type Counters = Vectors;

        #[inline(always)]
        fn pack(self, values: [i8; LANES]) -> Vectors {
            bytemuck::cast(values)
        }

        #[inline(always)]
        fn unpack(self, counters: Vectors) -> [i8; LANES] {
            bytemuck::cast(counters)
        }

        #[inline(always)]
        fn add(self, counters: Vectors, amount: i8) -> Vectors {
            pairwise!(self, _mm256_add_epi8, counters, spread(self, amount))
        }

        #[inline(always)]
        fn add_matches(self, counters: Vectors, column: &Column, symbol: u8) -> Vectors {
            pairwise!(self, _mm256_sub_epi8, counters, compare(self, column, symbol))
        }

        #[inline(always)]
        fn remove_matches(self, counters: Vectors, column: &Column, symbol: u8) -> Vectors {
            pairwise!(self, _mm256_add_epi8, counters, compare(self, column, symbol))
        }

        #[inline(always)]
        fn negative(self, [a, b, c, d]: Vectors) -> Mask {
            signs(self, a) | signs(self, b) << 32 | signs(self, c) << 64 | signs(self, d) << 96
        }

        #[inline(always)]
        fn all_negative(self, [a, b, c, d]: Vectors) -> bool {
            // SAFETY: `self` proves AVX2.
            let all = unsafe { _mm256_and_si256(_mm256_and_si256(a, b), _mm256_and_si256(c, d)) };
            signs(self, all) == Mask::from(u32::MAX)
        }
    }
}
