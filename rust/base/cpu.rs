//! Chooses instructions at run time, so that one wheel is fast on new processors and runs on old ones.
//!
//! A kernel is written once, generic over [`Cpu`] and marked `#[inline(always)]`, and entered through
//! [`with_cpu!`](crate::with_cpu) once a batch. That compiles it twice: portably, and for POPCNT, BMI2
//! and AVX2. `SUTURA_CPU=portable` in the environment forces the first.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Proof of which instructions may be used, with the operations that a compiler does not find itself.
pub trait Cpu: Copy + Send + Sync + sealed::Sealed {
    /// Spreads the low bits of `bits` over the ones of `mask` (PDEP).
    fn deposit(self, bits: u64, mask: u64) -> u64;

    /// Gathers the bits of `bits` under the ones of `mask` into the low bits (PEXT).
    fn extract(self, bits: u64, mask: u64) -> u64;

    /// The position of the one that has `rank` ones below it in `word`, which must hold that many.
    fn select(self, word: u64, rank: u32) -> u32;

    /// Whether [`deposit`](Self::deposit) is one quick instruction.
    #[doc(hidden)]
    fn deposits_at_once(self) -> bool;

    /// The proof that AVX2 intrinsics may be called, if they may. Known at compile time.
    #[cfg(target_arch = "x86_64")]
    #[doc(hidden)]
    fn avx2(self) -> Option<Avx2>;
}

/// Kernels index memory by what a [`Cpu`] answers, so only this crate implements it.
mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Portable {}
    #[cfg(target_arch = "x86_64")]
    impl Sealed for super::Avx2 {}
}

/// Instructions that every processor of the target has.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

/// The `count` lowest bits, for a count from 0 to 64.
#[inline(always)]
pub(crate) fn low_bits(count: u32) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// Calls `visit(start, length, ones before)` for each run of ones in `mask`.
#[inline(always)]
fn for_each_run(mut mask: u64, mut visit: impl FnMut(u32, u32, u32)) {
    let mut before = 0;
    while mask != 0 {
        let start = mask.trailing_zeros();
        let length = (mask >> start).trailing_ones();
        visit(start, length, before);
        before += length;
        mask &= !low_bits(start + length);
    }
}

/// The position of each one in each byte.
static ONES_OF_BYTE: [[u8; 8]; 256] = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 2048 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            table[byte][(byte & ((1_usize << bit) - 1)).count_ones() as usize] = bit as u8;
        }
        at += 1;
    }
    table
};

impl Cpu for Portable {
    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        let mut out = 0;
        for_each_run(mask, |start, length, before| out |= (bits >> before & low_bits(length)) << start);
        out
    }

    #[inline(always)]
    fn extract(self, bits: u64, mask: u64) -> u64 {
        let mut out = 0;
        for_each_run(mask, |start, length, before| out |= (bits >> start & low_bits(length)) << before);
        out
    }

    #[inline(always)]
    fn select(self, word: u64, rank: u32) -> u32 {
        const EACH_BYTE: u64 = u64::MAX / 255;
        let pairs = word - (word >> 1 & (0x55 * EACH_BYTE));
        let nibbles = (pairs & (0x33 * EACH_BYTE)) + (pairs >> 2 & (0x33 * EACH_BYTE));
        let running = ((nibbles + (nibbles >> 4)) & (0x0f * EACH_BYTE)).wrapping_mul(EACH_BYTE);
        // A byte keeps its top bit through the subtraction while its running count is at most `rank`.
        let passed = (((u64::from(rank & 63) | 0x80) * EACH_BYTE) - running) & (0x80 * EACH_BYTE);
        let shift = (!passed & (0x80 * EACH_BYTE)).trailing_zeros() & 56;
        let within = u64::from(rank).wrapping_sub((running << 8) >> shift) & 7;
        shift + u32::from(ONES_OF_BYTE[usize::from((word >> shift) as u8)][within as usize])
    }

    #[inline(always)]
    fn deposits_at_once(self) -> bool {
        false
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn avx2(self) -> Option<Avx2> {
        None
    }
}

/// POPCNT, LZCNT, BMI1, BMI2 and AVX2. A value exists only if the processor has them.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Avx2 {
    /// Whether PDEP and PEXT are slow, and carry-less multiplication is there to stand in.
    avoids_pdep: bool,
}

const UNKNOWN: u8 = 0;
const PORTABLE: u8 = 1;
#[cfg(target_arch = "x86_64")]
const AVX2: u8 = 2;
#[cfg(target_arch = "x86_64")]
const AVX2_WITHOUT_PDEP: u8 = 3;
static CHOICE: AtomicU8 = AtomicU8::new(UNKNOWN);

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    /// The proof, unless the processor lacks an instruction or the portable path is forced.
    #[inline]
    pub fn detect() -> Option<Self> {
        #[cold]
        fn choose() -> u8 {
            let usable = is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("avx2")
                && std::env::var_os("SUTURA_CPU").is_none_or(|name| name != "portable");
            let choice = if usable { AVX2 + u8::from(super::carryless::is_faster()) } else { PORTABLE };
            CHOICE.compare_exchange(UNKNOWN, choice, Relaxed, Relaxed).map_or_else(|set| set, |_| choice)
        }

        let known = CHOICE.load(Relaxed);
        let choice = if known == UNKNOWN { choose() } else { known };
        (choice >= AVX2).then_some(Self { avoids_pdep: choice == AVX2_WITHOUT_PDEP })
    }

    /// Runs `kernel`, compiling whatever is inlined into it for these instructions.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "popcnt,lzcnt,bmi1,bmi2,avx2")]
        fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `self` proves that the processor has these instructions.
        unsafe { enabled(kernel) }
    }
}

#[cfg(target_arch = "x86_64")]
impl Cpu for Avx2 {
    #[inline(always)]
    fn deposit(self, bits: u64, mask: u64) -> u64 {
        // SAFETY: `self` proves BMI1 and BMI2, and its flag PCLMULQDQ.
        unsafe {
            if self.avoids_pdep {
                super::carryless::deposit(bits, mask)
            } else {
                std::arch::x86_64::_pdep_u64(bits, mask)
            }
        }
    }

    #[inline(always)]
    fn extract(self, bits: u64, mask: u64) -> u64 {
        // SAFETY: `self` proves BMI1 and BMI2, and its flag PCLMULQDQ.
        unsafe {
            if self.avoids_pdep {
                super::carryless::extract(bits, mask)
            } else {
                std::arch::x86_64::_pext_u64(bits, mask)
            }
        }
    }

    #[inline(always)]
    fn select(self, word: u64, rank: u32) -> u32 {
        if self.avoids_pdep {
            Portable.select(word, rank)
        } else {
            self.deposit(1 << (rank & 63), word).trailing_zeros()
        }
    }

    #[inline(always)]
    fn deposits_at_once(self) -> bool {
        !self.avoids_pdep
    }

    #[inline(always)]
    fn avx2(self) -> Option<Avx2> {
        Some(self)
    }
}

/// Evaluates an expression with the best [`Cpu`](crate::base::cpu::Cpu) of this machine.
///
/// The expression is the body of a closure, and only what is inlined into it gains the instructions.
///
/// ```
/// use sutura::base::cpu::Cpu;
/// assert_eq!(sutura::with_cpu!(|cpu| cpu.select(0b1010, 1)), 3);
/// ```
#[macro_export]
macro_rules! with_cpu {
    (|$cpu:pat_param| $kernel:expr) => {
        'chosen: {
            #[cfg(target_arch = "x86_64")]
            if let Some(proof) = $crate::base::cpu::Avx2::detect() {
                break 'chosen proof.run(
                    #[inline(always)]
                    || {
                        let $cpu = proof;
                        $kernel
                    },
                );
            }
            break 'chosen $crate::base::cpu::Portable.run(|| {
                let $cpu = $crate::base::cpu::Portable;
                $kernel
            });
        }
    };
}

impl Portable {
    /// Runs `kernel`, out of line so that the path not taken does not swell its caller.
    #[inline(never)]
    #[doc(hidden)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}

/// Runs `test` with the portable path forced, then with the best one. For tests and benchmarks.
#[doc(hidden)]
pub fn on_each_path(mut test: impl FnMut()) {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    for choice in [PORTABLE, UNKNOWN] {
        CHOICE.store(choice, Relaxed);
        test();
    }
}

/// Like [`on_each_path`], and then with PDEP if it was avoided, and without if it was not.
#[cfg(test)]
pub(crate) fn with_and_without_pdep(mut test: impl FnMut()) {
    on_each_path(|| {
        test();
        #[cfg(target_arch = "x86_64")]
        if let Some(best) = Avx2::detect().filter(|_| is_x86_feature_detected!("pclmulqdq")) {
            CHOICE.store(if best.avoids_pdep { AVX2 } else { AVX2_WITHOUT_PDEP }, Relaxed);
            test();
            CHOICE.store(UNKNOWN, Relaxed);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bit_operations_match_a_loop_over_bits() {
        with_and_without_pdep(|| {
            let mut rng = fastrand::Rng::with_seed(1);
            for round in 0..3000 {
                let (bits, a, b) = (rng.u64(..), rng.u64(..), rng.u64(..));
                let mask = [0, u64::MAX, 1 << 63, a, a & b, a | b][round % 6];
                let ones: Vec<u32> = (0..64).filter(|at| mask >> at & 1 == 1).collect();
                let spread: u64 = ones.iter().zip(0..).map(|(at, rank)| (bits >> rank & 1) << at).sum();
                assert_eq!(with_cpu!(|cpu| cpu.deposit(bits, mask)), spread);
                assert_eq!(
                    with_cpu!(|cpu| cpu.extract(spread | !mask, mask)),
                    bits & low_bits(ones.len() as u32)
                );
                for (&at, rank) in ones.iter().zip(0..) {
                    assert_eq!(with_cpu!(|cpu| cpu.select(mask, rank)), at);
                }
            }
        });
    }
}
