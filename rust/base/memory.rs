//! Large buffers and prefetching.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicU64;

use bytemuck::Pod;
use memmap2::MmapMut;

use super::{Array, Error, Result};

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed, fixed-size array for random access.
///
/// A large one is its own mapping: it asks for huge pages, which spare most TLB misses, takes memory
/// only as it is written, and gives it all back when dropped.
pub struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    Mapped(MmapMut, usize, PhantomData<T>),
}

impl<T: Pod> Buffer<T> {
    /// `len` zeros, or an error if the system refuses the memory.
    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        if bytes < HUGE_PAGE / 8 {
            return Ok(Self(Storage::Heap(vec![T::zeroed(); len])));
        }
        // Linux aligns a mapping to huge pages when its length is a multiple of them.
        let rounded = if bytes < HUGE_PAGE { Some(bytes) } else { bytes.checked_next_multiple_of(HUGE_PAGE) };
        let map =
            rounded.and_then(|bytes| MmapMut::map_anon(bytes).ok()).ok_or_else(|| out_of_memory(bytes))?;
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(Storage::Mapped(map, bytes, PhantomData)))
    }

    /// A copy of `items`.
    pub fn copy_of(items: &[T]) -> Result<Self> {
        let mut buffer = Self::zeroed(items.len())?;
        buffer.copy_from_slice(items);
        Ok(buffer)
    }
}

impl Buffer<u64> {
    /// The words, for threads to write side by side.
    pub(crate) fn as_atomic(&mut self) -> &[AtomicU64] {
        // SAFETY: on a 64-bit target the two types have one size and alignment, and the borrow is exclusive.
        unsafe { &*(std::ptr::from_mut::<[u64]>(self) as *const [AtomicU64]) }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped(map, bytes, _) => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped(map, bytes, _) => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}

impl<T: Pod + Send + Sync> From<Buffer<T>> for Array<T> {
    fn from(buffer: Buffer<T>) -> Self {
        Self::from_owner(buffer, |buffer| buffer)
    }
}

/// Has the allocator give back what was freed, which glibc otherwise keeps as part of the process's size.
pub(crate) fn return_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Has the allocator keep twice `bytes` of what is freed, so that each batch does not fault its pages in anew.
///
/// glibc raises its thresholds to the largest block that it has unmapped, if that is under 32 MiB.
pub(crate) fn keep_freed(bytes: usize) {
    let mut block = Vec::<u8>::new();
    let _ = block.try_reserve_exact(bytes.min(30 << 20));
    std::hint::black_box(block);
}

/// The error for an allocation of `bytes` that the system refused.
pub(crate) fn out_of_memory(bytes: usize) -> Error {
    Error::Memory(format!("out of memory: the system refused {} MiB", bytes.div_ceil(1 << 20)))
}

/// Makes room for `more` items. A vector that grows by itself aborts the process if the system refuses.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| out_of_memory((items.len() + more).saturating_mul(size_of::<T>())))
}

/// Calls `store(load(item))` for each item, but several loads before their stores.
///
/// Where speculative store bypass is off, as in many virtual machines, a load waits until the address of every
/// earlier store is known. A loop that stores to where it has just looked up then runs one item at a time.
#[inline(always)]
pub(crate) fn in_groups<'a, T, L>(
    items: &'a [T],
    mut load: impl FnMut(&'a T) -> L,
    mut store: impl FnMut(L),
) {
    let (groups, rest) = items.as_chunks();
    for [a, b, c, d] in groups {
        let (a, b, c, d) = (load(a), load(b), load(c), load(d));
        store(a);
        store(b);
        store(c);
        store(d);
    }
    rest.iter().for_each(|item| store(load(item)));
}

/// Starts loading `items[index]` into the cache. An index out of range is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults and changes no register.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
