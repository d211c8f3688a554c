//! Turns pixels into polygons through the middles of their outer edges, so that stairs become slopes.

use super::Bitmap;

/// Closed polygons in half pixels, with the ink on their right as y points down.
pub fn polygons(ink: Bitmap<'_>) -> Vec<Vec<[i32; 2]>> {
    let (mut polygons, mut traced) = (Vec::new(), vec![false; ink.pixels.len()]);
    for start in 0..ink.pixels.len() {
        let first = ((start % ink.width) as isize, (start / ink.width) as isize);
        if traced[start] || !ink.pixels[start] || ink.at(first.0, first.1 - 1) {
            continue;
        }
        // The walk is along the edge of the pixel (x, y) that lies on the left of the heading (dx, dy).
        let (mut points, (mut x, mut y), (mut dx, mut dy)) = (Vec::<[i32; 2]>::new(), first, (1, 0));
        loop {
            traced[y as usize * ink.width + x as usize] |= dx == 1;
            let middle = [(2 * x + 1 + dy) as i32, (2 * y + 1 - dx) as i32];
            if let [.., [ax, ay], [bx, by]] = points[..]
                && (bx - ax) * (middle[1] - by) == (by - ay) * (middle[0] - bx)
            {
                points.pop();
            }
            points.push(middle);
            if ink.at(x + dx + dy, y + dy - dx) {
                (x, y, dx, dy) = (x + dx + dy, y + dy - dx, dy, -dx);
            } else if ink.at(x + dx, y + dy) {
                (x, y) = (x + dx, y + dy);
            } else {
                (dx, dy) = (-dy, dx);
            }
            if (x, y) == first && dx == 1 {
                break;
            }
        }
        polygons.push(points);
    }
    polygons
}
