//! The loops over pixels that archives of printed pages need. The rest of them is in `python/sutura/_pages`.
//!
//! | file | job |
//! |---|---|
//! | `blots` | finds the connected pieces of ink |
//! | `matcher` | gathers those that are prints of one shape, and averages them |
//! | `bitmaps` | codes shapes |
//! | `trace` | turns a shape into an outline |

pub mod bitmaps;
pub mod blots;
pub mod matcher;
#[cfg(test)]
mod tests;
pub mod trace;

/// A black and white picture, row by row from the top.
#[derive(Clone, Copy)]
pub struct Bitmap<'a> {
    /// Whether each pixel is ink. Their number is a multiple of `width`.
    pub pixels: &'a [bool],
    /// The pixels in a row.
    pub width: usize,
}

impl Bitmap<'_> {
    /// The number of rows.
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width.max(1)
    }

    fn rows(&self) -> impl Iterator<Item = &[bool]> {
        self.pixels.chunks(self.width.max(1))
    }

    /// Whether there is ink at a place, which may lie outside.
    fn at(&self, x: isize, y: isize) -> bool {
        (0..self.width as isize).contains(&x)
            && y >= 0
            && self.pixels.get(y as usize * self.width + x as usize) == Some(&true)
    }
}
