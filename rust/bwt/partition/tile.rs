//! The steps of a sweep over a few words, with each word's four planes in one vector.

use super::cursor::Cursor;
use super::packed::{Word, window};
use crate::base::cpu::Cpu;
use crate::base::memory::in_groups;
use crate::suffix::Position;

/// Words that are merged and ranked while they are in the first-level cache.
pub const TILE: usize = if cfg!(test) { 2 } else { 128 };

/// For A, C, G and T: where a word holds them, and how many come before it.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Bases {
    pub places: [u64; 4],
    pub before: [u64; 4],
}

/// What a rank needs to know of each word of a tile.
pub struct Counted {
    pub bases: [Bases; TILE],
    /// The marks before the word.
    pub marks: [u32; TILE],
}

/// How many of A, C, G and T have been seen, and how many marks.
#[derive(Default)]
pub struct Counts {
    pub bases: [u64; 4],
    pub marks: u32,
}

/// Fills `new` with the rows of `old` from `old_row` on, and with each cursor's symbol at its row.
///
/// `inserted[w]` counts the cursors up to the end of word `w`, or is 0 if that word has none.
#[inline(always)]
pub fn merge<P: Position>(
    _cpu: impl Cpu,
    (old, old_row): (&[Word], usize),
    new: &mut [Word],
    inserted: &[u16; TILE],
    cursors: &[Cursor<P>],
    column: usize,
) {
    let mut taken = 0;
    let starts = inserted.iter().zip((old_row..).step_by(64)).map(move |(&inserted, row)| {
        let start = row - taken;
        taken = taken.max(usize::from(inserted));
        start
    });
    #[cfg(target_arch = "x86_64")]
    if _cpu.avx2().is_some() {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::merge(old, starts, new, cursors, column) };
    }
    new.iter_mut().zip(starts).for_each(|(word, start)| *word = window(old, start));
    in_groups(
        cursors,
        |cursor| (cursor.row(), cursor.bits(column)),
        |(row, bits)| {
            for (plane, bit) in new[row / 64 % TILE].iter_mut().zip(bits.to_le_bytes()) {
                // Adding the bits from the row on to themselves moves them up.
                *plane = plane.wrapping_add(*plane & u64::MAX << (row % 64)) | u64::from(bit) << (row % 64);
            }
        },
    );
}

/// Describes each of `words`, and moves `counts` past them.
#[inline(always)]
pub fn count(_cpu: impl Cpu, words: &[Word], tile: &mut Counted, counts: &mut Counts) {
    #[cfg(target_arch = "x86_64")]
    if _cpu.avx2().is_some() {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::count(words, tile, counts) };
    }
    for ((&[low, middle, high, marks], bases), before) in
        words.iter().zip(&mut tile.bases).zip(&mut tile.marks)
    {
        let places = [low & !(middle | high), middle & !low, middle & low, high & !low];
        (*bases, *before) = (Bases { places, before: counts.bases }, counts.marks);
        counts
            .bases
            .iter_mut()
            .zip(places)
            .for_each(|(count, places)| *count += u64::from(places.count_ones()));
        counts.marks += marks.count_ones();
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::*;
    use crate::bwt::partition::cursor::FETCHED;
    use crate::bwt::partition::packed::MARKS;

    /// Each shift with its complement. Loading one into every lane takes no vector unit, unlike moving it there.
    static SHIFTS: [[i64; 2]; 64] = {
        let (mut shifts, mut shift) = ([[0; 2]; 64], 0);
        while shift < 64 {
            shifts[shift as usize] = [shift, 64 - shift];
            shift += 1;
        }
        shifts
    };

    #[inline]
    #[target_feature(enable = "popcnt,lzcnt,bmi1,bmi2,avx2")]
    pub fn merge<P: Position>(
        old: &[Word],
        starts: impl Iterator<Item = usize>,
        new: &mut [Word],
        cursors: &[Cursor<P>],
        column: usize,
    ) {
        let all = _mm256_set1_epi64x;
        for (word, start) in new.iter_mut().zip(starts) {
            let (pair, [shift, rest]) = (&old[start / 64..start / 64 + 2], SHIFTS[start % 64]);
            let low = _mm256_srlv_epi64(cast(pair[0]), all(shift));
            let high = _mm256_sllv_epi64(cast(pair[1]), all(rest));
            *word = cast(_mm256_or_si256(low, high));
        }
        let planes = _mm256_add_epi64(_mm256_setr_epi64x(0, 8, 16, 24), all((column % FETCHED) as i64));
        in_groups(
            cursors,
            |cursor| (cursor.row(), _mm256_set1_epi32(cursor.fetched() as i32)),
            |(row, fetched)| {
                let (word, at) = (&mut new[row / 64 % TILE], all(SHIFTS[row % 64][0]));
                let bits = _mm256_and_si256(_mm256_srlv_epi64(fetched, planes), all(1));
                let moved = _mm256_and_si256(cast(*word), _mm256_sllv_epi64(all(-1), at));
                let with_bits = _mm256_add_epi64(cast(*word), _mm256_sllv_epi64(bits, at));
                *word = cast(_mm256_add_epi64(with_bits, moved));
            },
        );
    }

    #[inline]
    #[target_feature(enable = "popcnt,lzcnt,bmi1,bmi2,avx2")]
    pub fn count(words: &[Word], tile: &mut Counted, seen: &mut Counts) {
        let (mut counts, mut marks, nibble): (__m256i, _, _) =
            (cast(seen.bases), seen.marks, _mm256_set1_epi8(15));
        let ones_of_nibble = cast([[0u8, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 2]);
        let flips: [__m256i; 3] = cast([[0i64, -1, 0, -1], [-1, 0, 0, -1], [-1, -1, -1, 0]]);
        for ((word, bases), before) in words.iter().zip(&mut tile.bases).zip(&mut tile.marks) {
            (*before, marks) = (marks, marks + word[MARKS].count_ones());
            let agrees =
                |plane: usize| _mm256_xor_si256(_mm256_set1_epi64x(word[plane] as i64), flips[plane]);
            let places = _mm256_and_si256(_mm256_and_si256(agrees(0), agrees(1)), agrees(2));
            *bases = Bases { places: cast(places), before: cast(counts) };
            let ones = |bytes| _mm256_shuffle_epi8(ones_of_nibble, _mm256_and_si256(bytes, nibble));
            let ones = _mm256_add_epi8(ones(places), ones(_mm256_srli_epi16::<4>(places)));
            counts = _mm256_add_epi64(counts, _mm256_sad_epu8(ones, _mm256_setzero_si256()));
        }
        *seen = Counts { bases: cast(counts), marks };
    }
}
