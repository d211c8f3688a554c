//! Codes black and white shapes pixel by pixel, each predicted from ever larger parts of what precedes it.
//!
//! Variants of a letter are stored in a row, so the shape before helps too if it has about the same size.

use super::Bitmap;
use crate::coding::binary::{BitCoder, Decoder, Encoder};
use crate::coding::mixing::{Mixer, hash};
use crate::{Job, Result};

/// For each context, how far it reaches to the left in the pixel's row, and to each side in the rows above.
const REACHES: [[u32; 5]; 4] = [[2, 1, 0, 0, 0], [2, 2, 1, 0, 0], [4, 3, 2, 1, 0], [6, 4, 4, 3, 2]];
const FURTHEST: usize = 4;
const CONTEXTS: usize = REACHES.len() + 3;

/// Codes `pixels`, which are those of shapes of these widths and heights, end to end.
pub fn encode(pixels: &[bool], sizes: &[[usize; 2]], job: &Job) -> Result<Vec<u8>> {
    let mut coder = Encoder::new(Vec::new());
    code(&mut coder, &mut pixels.to_vec(), sizes, job)?;
    Ok(coder.finish())
}

/// The pixels again. The caller has bounded the sizes.
pub fn decode(bytes: &[u8], sizes: &[[usize; 2]], job: &Job) -> Result<Vec<bool>> {
    let mut pixels = vec![false; sizes.iter().map(|[width, height]| width * height).sum()];
    code(&mut Decoder::new(bytes), &mut pixels, sizes, job)?;
    Ok(pixels)
}

fn code(coder: &mut dyn BitCoder, mut pixels: &mut [bool], sizes: &[[usize; 2]], job: &Job) -> Result<()> {
    let mut mixer = Mixer::new(2 * pixels.len(), CONTEXTS, 4);
    let mut before = Bitmap { pixels: &[], width: 0 };
    for &[width, height] in sizes {
        let shape;
        (shape, pixels) = pixels.split_at_mut(width * height);
        let [wider, taller] =
            [before.width as isize - width as isize, before.height() as isize - height as isize];
        let is_alike = wider.abs() <= 2 && taller.abs() <= 2;
        for y in 0..height {
            job.check()?;
            // The lowest bit of the first is the pixel to the left, and of the others that furthest right.
            let mut rows = [0u64; 5];
            for ahead in 0..width + FURTHEST {
                for (up, row) in rows.iter_mut().enumerate().skip(1) {
                    *row = *row << 1 | u64::from(up <= y && ahead < width && shape[(y - up) * width + ahead]);
                }
                let Some(x) = ahead.checked_sub(FURTHEST) else { continue };
                let mut contexts = [0; CONTEXTS];
                for (number, reaches) in REACHES.iter().enumerate() {
                    let mut seen = rows[0] & ((1 << reaches[0]) - 1);
                    for (row, &reach) in rows.iter().zip(reaches).skip(1).filter(|&(_, &reach)| reach > 0) {
                        seen = seen << 9 | row >> (FURTHEST as u32 - reach) & ((2 << (2 * reach)) - 1);
                    }
                    contexts[number] = hash(number as u64, seen);
                }
                // Shapes are cut to their ink, so their borders tell something.
                let border = (width - 1 - x).min(3) << 4 | (height - 1 - y).min(3) << 2 | y.min(3);
                contexts[REACHES.len()] = hash(contexts[1], border as u64);
                let (mut under, left, top) = (0, x as isize + wider / 2 - 1, y as isize + taller / 2 - 1);
                if is_alike {
                    under = (0..9)
                        .fold(1, |bits, at| bits << 1 | u64::from(before.at(left + at % 3, top + at / 3)));
                }
                contexts[REACHES.len() + 1] = hash(contexts[0], under);
                contexts[REACHES.len() + 2] = hash(contexts[1], 1 << 10 | under & 0b10_1011_1010);
                let is_flat = contexts[1] == hash(1, 0);
                let pixel = &mut shape[y * width + x];
                *pixel =
                    mixer.code(coder, *pixel, &contexts, 0, usize::from(is_flat) + 2 * usize::from(is_alike));
                rows[0] = rows[0] << 1 | u64::from(*pixel);
            }
        }
        before = Bitmap { pixels: shape, width };
    }
    Ok(())
}
