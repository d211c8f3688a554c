//! Where a piece's next symbol belongs.

use bytemuck::{Pod, Zeroable};

use super::packed::{MARKS, Word};
use crate::base::memory::prefetch;
use crate::suffix::{AHEAD, Position};

/// A cursor goes to the text once in this many columns.
pub const FETCHED: usize = 8;

/// A row, the start of a piece, and [`FETCHED`] of its symbols as a byte of each plane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Cursor<P> {
    row: P,
    start: P,
    fetched: u32,
}

impl<P: Position> Cursor<P> {
    #[inline(always)]
    pub fn new(row: usize, start: usize) -> Self {
        Self { row: P::from_usize(row), start: P::from_usize(start), fetched: 0 }
    }

    #[inline(always)]
    pub fn row(&self) -> usize {
        { self.row }.to_usize()
    }

    #[inline(always)]
    pub fn set_row(&mut self, row: usize) {
        self.row = P::from_usize(row);
    }

    #[inline(always)]
    pub fn start(&self) -> usize {
        { self.start }.to_usize()
    }

    #[inline(always)]
    pub fn fetched(&self) -> u32 {
        self.fetched
    }

    /// The bit of each plane in `column`, as the lowest of that plane's byte.
    #[inline(always)]
    pub fn bits(&self, column: usize) -> u32 {
        self.fetched >> (column % FETCHED) & 0x0101_0101
    }

    #[inline(always)]
    pub fn symbol(&self, column: usize) -> usize {
        // The product moves the bits of three planes to the top, and that of the marks beyond it.
        (self.bits(column).wrapping_mul(0x2040_8000) >> 29) as usize
    }

    #[inline(always)]
    pub fn is_marked(&self, column: usize) -> bool {
        self.bits(column) >> (8 * MARKS) == 1
    }
}

/// Gives each cursor the group of symbols that `column` lies in.
#[inline(always)]
pub fn fetch<P: Position>(text: &[Word], cursors: &mut [Cursor<P>], column: usize) {
    let offset = column - column % FETCHED;
    for index in 0..cursors.len() {
        let later = cursors.get(index + AHEAD).map_or(0, |later| later.start() + offset);
        prefetch(text, later / 64);
        prefetch(text, (later + FETCHED - 1) / 64);
        let at = cursors[index].start() + offset;
        let bytes = |at: usize| {
            let (word, byte) = (bytemuck::bytes_of(&text[at / 64]), at / 8 % 8);
            u32::from_le_bytes([word[byte], word[8 + byte], word[16 + byte], word[24 + byte]])
        };
        let (shift, low, high) = (at % 8, bytes(at), bytes(at + FETCHED - 1));
        let from_low = 0x0101_0101 * (0xff >> shift);
        cursors[index].fetched = low >> shift & from_low | high << (8 - shift) & !from_low;
    }
}
