//! Finds the pieces of ink whose pixels touch at an edge or a corner, by uniting the runs of adjacent rows.

use super::Bitmap;
use crate::{Job, Result};

/// Gives each pixel its blot's number from 1, or 0, in `labels`, which starts as zeros.
///
/// Returns each blot's left, top, right and bottom, half-open, in the order of their first pixels.
pub fn label(ink: Bitmap<'_>, labels: &mut [u32], job: &Job) -> Result<Vec<[i64; 4]>> {
    let (mut runs, mut parents, mut above) = (Vec::<[u32; 3]>::new(), Vec::new(), 0..0);
    for (y, row) in ink.rows().enumerate() {
        job.check()?;
        let (first, mut end) = (runs.len(), 0);
        for run in row.chunk_by(|a, b| a == b) {
            let start = end;
            end += run.len() as u32;
            if !run[0] {
                continue;
            }
            let this = runs.len();
            runs.push([start, end, y as u32]);
            parents.push(this as u32);
            above.start += runs[above.clone()].iter().take_while(|other| other[1] < start).count();
            for other in above.clone().take_while(|&other| runs[other][0] <= end) {
                let (a, b) = (root(&mut parents, other), root(&mut parents, this));
                parents[a.max(b)] = a.min(b) as u32;
            }
        }
        above = first..runs.len();
    }
    let (mut boxes, mut numbers) = (Vec::new(), vec![0; runs.len()]);
    for (run, &[start, end, y]) in runs.iter().enumerate() {
        let (root, [left, right, top]) = (root(&mut parents, run), [start, end, y].map(i64::from));
        if root == run {
            boxes.push([left, top, right, top]);
            numbers[run] = boxes.len() as u32;
        }
        let blot = &mut boxes[numbers[root] as usize - 1];
        *blot = [blot[0].min(left), blot[1], blot[2].max(right), top + 1];
        labels[y as usize * ink.width..][start as usize..end as usize].fill(numbers[root]);
    }
    Ok(boxes)
}

fn root(parents: &mut [u32], mut run: usize) -> usize {
    while parents[run] as usize != run {
        parents[run] = parents[parents[run] as usize];
        run = parents[run] as usize;
    }
    run
}
