//! Codes black and white shapes pixel by pixel, each predicted from ever larger parts of what precedes it.

use crate::coding::binary::{BitCoder, Decoder, Encoder};
use crate::coding::mixing::{Mixer, hash};
use crate::{Job, Result};

/// For each context, how far it reaches to the left in the pixel's row, and to each side in the rows above.
const REACHES: [[u32; 5]; 4] = [[2, 1, 0, 0, 0], [2, 2, 1, 0, 0], [4, 3, 2, 1, 0], [6, 4, 4, 3, 2]];
const FURTHEST: usize = 4;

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
    let mut mixer = Mixer::new(pixels.len(), REACHES.len() + 1, 2);
    for &[width, height] in sizes {
        let shape;
        (shape, pixels) = pixels.split_at_mut(width * height);
        for y in 0..height {
            job.check()?;
            // The lowest bit of the first is the pixel to the left, and of the others that furthest right.
            let mut rows = [0u64; 5];
            for ahead in 0..width + FURTHEST {
                for (up, row) in rows.iter_mut().enumerate().skip(1) {
                    *row = *row << 1 | u64::from(up <= y && ahead < width && shape[(y - up) * width + ahead]);
                }
                let Some(x) = ahead.checked_sub(FURTHEST) else { continue };
                let mut contexts = [0; REACHES.len() + 1];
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
                let is_flat = contexts[1] == hash(1, 0);
                let pixel = &mut shape[y * width + x];
                *pixel = mixer.code(coder, *pixel, &contexts, 0, is_flat.into());
                rows[0] = rows[0] << 1 | u64::from(*pixel);
            }
        }
    }
    Ok(())
}
