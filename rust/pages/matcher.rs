//! Gathers prints of one shape. Two prints match if they differ only by a thin fringe along their edges.
//!
//! A closed gap or an added stroke, as between c and e or 6 and 8, lies further from the other's ink than
//! a fringe does, or is thicker.

use std::collections::HashMap;

use super::Bitmap;

/// A shape's frame is its first print with this many pixels around it, which is room for any match.
pub const MARGIN: usize = 3;
/// The widest and tallest print. With its margins, a row fits in one number.
pub const LARGEST: usize = 120;
/// Of the shapes of one size, only the latest are tried, so that noise takes linear time.
const MOST_TRIED: usize = 256;

/// How much of the edge may differ, in hundredths, if two prints were read as the same text, if one was not
/// read, and if they were read as different texts.
pub type Fringes = [u8; 3];

struct Print {
    rows: Vec<u128>,
    /// The pixels that are ink or next to it.
    halo: Vec<u128>,
    area: u32,
    edge: u32,
}

struct Shape {
    /// What a print is compared with: the first, and later the average, which has less noise.
    model: Print,
    width: usize,
    text: u32,
    votes: Vec<u32>,
    prints: u32,
}

/// The shapes seen so far.
#[derive(Default)]
pub struct Matcher {
    shapes: Vec<Shape>,
    by_size: HashMap<(usize, usize), Vec<usize>>,
}

fn packed(row: &[bool]) -> u128 {
    row.iter().rev().fold(0, |bits, &pixel| bits << 1 | u128::from(pixel))
}

impl Shape {
    /// Nearly half the prints make a pixel ink, which keeps hairlines.
    fn average(&self) -> Vec<bool> {
        let least = (u64::from(self.prints) * 9).div_ceil(20) as u32;
        self.votes.iter().map(|&votes| votes >= least).collect()
    }
}

impl Print {
    fn new(ink: Bitmap<'_>) -> Self {
        let mut rows = vec![0; ink.height() + 2 * MARGIN];
        for (bits, row) in rows[MARGIN..].iter_mut().zip(ink.rows()) {
            *bits = packed(row) << MARGIN;
        }
        Self::of_rows(rows)
    }

    fn of_rows(rows: Vec<u128>) -> Self {
        let (mut halo, mut area, mut edge) = (vec![0; rows.len()], 0, 0);
        for y in 1..rows.len() - 1 {
            let tall = rows[y - 1] | rows[y] | rows[y + 1];
            halo[y] = tall | tall << 1 | tall >> 1;
            area += rows[y].count_ones();
            edge += (rows[y] ^ rows[y] << 1).count_ones() + (rows[y] ^ rows[y - 1]).count_ones();
        }
        Self { rows, halo, area, edge }
    }

    /// The pixels that differ with `other` moved right and down, if they are a fringe of fewer than `limit`.
    fn distance(&self, other: &Self, [right, down]: [isize; 2], limit: u32) -> Option<u32> {
        let moved = |rows: &[u128], y: usize| {
            let row = rows.get(y.wrapping_add_signed(-down)).copied().unwrap_or(0);
            if right < 0 { row >> -right } else { row << right }
        };
        let (mut differing, mut above) = (0, [0; 2]);
        for (y, (&own, &halo)) in self.rows.iter().zip(&self.halo).enumerate() {
            let row = moved(&other.rows, y);
            let (lost, added) = (own & !row, row & !own);
            differing += (lost | added).count_ones();
            let is_thick = [lost & above[0], added & above[1]].iter().any(|tall| tall & tall << 1 != 0);
            if differing >= limit || is_thick || row & !halo != 0 || own & !moved(&other.halo, y) != 0 {
                return None;
            }
            above = [lost, added];
        }
        Some(differing)
    }
}

impl Matcher {
    /// Enters a print that is cut to its ink, at most [`LARGEST`] each way, and read as `text`, or else 0.
    ///
    /// Returns its shape's number, and where the print's corner lies in that shape's frame.
    pub fn add(&mut self, ink: Bitmap<'_>, text: u32, fringes: Fringes) -> (usize, [isize; 2]) {
        let (print, size) = (Print::new(ink), (ink.width, ink.height()));
        let (number, [right, down]) = self.nearest(&print, size, text, fringes).unwrap_or_else(|| {
            let width = ink.width + 2 * MARGIN;
            let votes = vec![0; width * print.rows.len()];
            self.shapes.push(Shape { model: print, width, text, votes, prints: 0 });
            self.by_size.entry(size).or_default().push(self.shapes.len() - 1);
            (self.shapes.len() - 1, [0, 0])
        });
        let (shape, corner) = (&mut self.shapes[number], [MARGIN as isize + right, MARGIN as isize + down]);
        for (votes, row) in shape.votes.chunks_mut(shape.width).skip(corner[1] as usize).zip(ink.rows()) {
            votes[corner[0] as usize..].iter_mut().zip(row).for_each(|(sum, &ink)| *sum += u32::from(ink));
        }
        shape.prints += 1;
        // Ever more rarely, and at odd counts, which have no ties.
        if shape.prints > 1 && (shape.prints + 1).is_power_of_two() {
            shape.model = Print::of_rows(shape.average().chunks(shape.width).map(packed).collect());
        }
        if shape.text == 0 {
            shape.text = text;
        }
        (number, corner)
    }

    fn nearest(
        &self,
        print: &Print,
        size: (usize, usize),
        text: u32,
        fringes: Fringes,
    ) -> Option<(usize, [isize; 2])> {
        let (mut best, mut least) = (None, u32::MAX);
        for wider in [0, -1, 1, -2, 2] {
            for taller in [0, -1, 1, -2, 2] {
                let size = (size.0.wrapping_add_signed(wider), size.1.wrapping_add_signed(taller));
                for &number in self.by_size.get(&size).into_iter().flatten().rev().take(MOST_TRIED) {
                    let Shape { model, text: read, .. } = &self.shapes[number];
                    let fringe = u32::from(
                        fringes[if text == 0 || *read == 0 { 1 } else { 2 * usize::from(text != *read) }],
                    );
                    let limit = (print.edge.min(model.edge) * fringe / 100).min(print.area / 2) + 1;
                    if print.area.abs_diff(model.area) >= limit.min(least) {
                        continue;
                    }
                    // Neither of two opposite sides may move by more than a pixel.
                    for right in (wider - 1).max(-1)..=(wider + 1).min(1) {
                        for down in (taller - 1).max(-1)..=(taller + 1).min(1) {
                            if let Some(distance) = model.distance(print, [right, down], limit.min(least)) {
                                (best, least) = (Some((number, [right, down])), distance);
                            }
                        }
                    }
                }
            }
        }
        best
    }

    /// Each shape's frame and its width.
    pub fn averages(&self) -> impl Iterator<Item = (Vec<bool>, usize)> {
        self.shapes.iter().map(|shape| (shape.average(), shape.width))
    }
}
