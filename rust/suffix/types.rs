//! The integer types of texts and of positions in them.

use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use bytemuck::Pod;

use crate::Result;
use crate::base::memory::Buffer;

/// How many entries ahead a loop prefetches.
pub const AHEAD: usize = 48;
/// How many entries a loop handles between checks for cancellation, and a thread at a time.
pub const STEP: usize = if cfg!(test) { 1 << 9 } else { 1 << 18 };

/// A letter of a text: `u8`, `u16`, `u32` or `u64`.
pub trait Symbol: Pod + Ord + Send + Sync + Into<u64> {
    /// The low bits of `index`.
    fn from_index(index: usize) -> Self;

    /// The symbol as an index into a table.
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

/// A position in a text: `u32` or `u64`.
pub trait Position: Symbol {
    /// The longest text that this type sorts.
    const MAX_LEN: usize;

    /// The top bit, which no position needs and so serves as a flag.
    #[doc(hidden)]
    const FLAG: usize = Self::MAX_LEN + 1;

    /// An entry of an array that several threads write at once.
    #[doc(hidden)]
    type Shared: SharedEntry;

    /// The low bits of `value`.
    #[inline(always)]
    #[doc(hidden)]
    fn from_usize(value: usize) -> Self {
        Self::from_index(value)
    }

    /// The same number.
    #[inline(always)]
    #[doc(hidden)]
    fn to_usize(self) -> usize {
        self.index()
    }

    /// Lets several threads write to scattered entries.
    #[doc(hidden)]
    fn share(entries: &mut [Self]) -> &[Self::Shared];
}

/// See [`Position::share`]. Joining the threads publishes the writes, so none is ordered.
pub trait SharedEntry: Sync {
    /// The entry.
    fn get(&self) -> usize;

    /// Replaces the entry.
    fn set(&self, value: usize);

    /// Sets one bit of the entry.
    fn set_bit(&self, bit: usize);
}

macro_rules! symbols {
    ($($type:ty),*) => {$(
        impl Symbol for $type {
            #[inline(always)]
            fn from_index(index: usize) -> Self {
                index as Self
            }
        }
    )*};
}

macro_rules! position {
    ($type:ty, $atomic:ty) => {
        impl Position for $type {
            const MAX_LEN: usize = (<$type>::MAX >> 1) as usize;
            type Shared = $atomic;

            fn share(entries: &mut [Self]) -> &[$atomic] {
                const { assert!(align_of::<$type>() == align_of::<$atomic>()) };
                // SAFETY: the types have one layout, and the borrow shuts out every plain access.
                unsafe { std::slice::from_raw_parts(entries.as_mut_ptr().cast(), entries.len()) }
            }
        }

        impl SharedEntry for $atomic {
            #[inline(always)]
            fn get(&self) -> usize {
                self.load(Relaxed) as usize
            }

            #[inline(always)]
            fn set(&self, value: usize) {
                self.store(value as $type, Relaxed);
            }

            #[inline(always)]
            fn set_bit(&self, bit: usize) {
                self.fetch_or(1 << bit, Relaxed);
            }
        }
    };
}

symbols!(u8, u16, u32, u64);
position!(u32, AtomicU32);
position!(u64, AtomicU64);

/// `len` entries of any value: from `spare` if it has them, else from a buffer that `own` keeps.
pub(super) fn table<'a, 'b: 'a, P: Position>(
    len: usize,
    spare: &mut &'b mut [P],
    own: &'a mut Option<Buffer<P>>,
) -> Result<&'a mut [P]> {
    match spare.split_off_mut(..len) {
        Some(entries) => Ok(entries),
        None => Ok(own.insert(Buffer::zeroed(len)?)),
    }
}

/// Positions or lengths in a text, as wide as the text needs.
pub enum Positions {
    /// For texts up to the limit of [`set_narrow_limit`].
    Narrow(Buffer<u32>),
    /// For longer ones.
    Wide(Buffer<u64>),
}

static NARROW_LIMIT: AtomicUsize = AtomicUsize::new(u32::MAX_LEN);

/// Whether a text of `len` symbols takes 64-bit positions.
pub fn needs_wide_positions(len: usize) -> bool {
    len > NARROW_LIMIT.load(Relaxed)
}

/// Sets the longest text that takes 32-bit positions, so that tests reach the 64-bit paths.
///
/// Holds for the whole process. Returns the previous limit.
pub fn set_narrow_limit(len: usize) -> usize {
    NARROW_LIMIT.swap(len.min(u32::MAX_LEN), Relaxed)
}
