use fastrand::Rng;

use super::matcher::Matcher;
use super::*;
use crate::Job;

fn noise(rng: &mut Rng) -> (Vec<bool>, usize) {
    let (width, height, density) = (rng.usize(1..20), rng.usize(1..20), rng.f64() * 1.2 - 0.1);
    ((0..width * height).map(|_| rng.f64() < density).collect(), width)
}

#[test]
fn blots_are_what_a_flood_fill_finds() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let (pixels, width) = noise(&mut rng);
        let (ink, mut labels) = (Bitmap { pixels: &pixels, width }, vec![0; pixels.len()]);
        let boxes = blots::label(ink, &mut labels, &Job::new(1)).unwrap();
        let (mut flooded, mut sides) = (vec![0; pixels.len()], Vec::new());
        for start in 0..pixels.len() {
            let mut reached = vec![((start % width) as isize, (start / width) as isize)];
            let mut around = [i64::MAX, i64::MAX, 0, 0];
            while let Some((x, y)) = reached.pop() {
                if ink.at(x, y) && flooded[y as usize * width + x as usize] == 0 {
                    flooded[y as usize * width + x as usize] = sides.len() as u32 + 1;
                    reached.extend((0..9).map(|at| (x + at % 3 - 1, y + at / 3 - 1)));
                    let (x, y) = (x as i64, y as i64);
                    around = [around[0].min(x), around[1].min(y), around[2].max(x + 1), around[3].max(y + 1)];
                }
            }
            sides.extend((around[2] > 0).then_some(around));
        }
        assert_eq!((labels, boxes), (flooded, sides));
    }
}

#[test]
fn polygons_wind_around_just_the_ink() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let (pixels, width) = noise(&mut rng);
        let polygons = trace::polygons(Bitmap { pixels: &pixels, width });
        for (at, &pixel) in pixels.iter().enumerate() {
            let (x, y) = (2 * (at % width) as i32 + 1, 2 * (at / width) as i32 + 1);
            let edges = polygons.iter().flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)));
            let winding = edges.map(|(&[ax, ay], &[bx, by])| {
                let side = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)).signum();
                if (ay <= y) != (by <= y) && side == (by - ay).signum() { side } else { 0 }
            });
            assert_eq!(winding.sum::<i32>(), i32::from(pixel));
        }
    }
}

#[test]
fn bitmaps_come_back() {
    let (mut rng, job) = (Rng::with_seed(3), Job::new(1));
    let shapes: Vec<_> = (0..100).map(|_| noise(&mut rng)).collect();
    let sizes: Vec<_> = shapes.iter().map(|(pixels, width)| [*width, pixels.len() / width]).collect();
    let pixels: Vec<_> = shapes.into_iter().flat_map(|(pixels, _)| pixels).collect();
    let coded = bitmaps::encode(&pixels, &sizes, &job).unwrap();
    assert_eq!(bitmaps::decode(&coded, &sizes, &job).unwrap(), pixels);
}

#[test]
fn a_fringe_is_averaged_away_but_a_stroke_is_another_shape() {
    const SIDE: usize = 24;
    let ring = |extra: &dyn Fn(usize, usize) -> bool| -> Vec<bool> {
        let is_rim = |at: usize| !(4..SIDE - 4).contains(&at);
        (0..SIDE * SIDE)
            .map(|at| is_rim(at % SIDE) || is_rim(at / SIDE) || extra(at % SIDE, at / SIDE))
            .collect()
    };
    let mut matcher = Matcher::default();
    let mut add =
        |pixels: Vec<bool>, text| matcher.add(Bitmap { pixels: &pixels, width: SIDE }, text, [45, 20, 2]).0;
    assert_eq!(add(ring(&|x, _| x == 4), 1), 0);
    assert_eq!(add(ring(&|_, _| false), 1), 0);
    assert_eq!(add(ring(&|_, y| y == 4), 0), 0);
    assert_eq!(add(ring(&|_, y| y == 12), 1), 1);
    assert_eq!(add(ring(&|x, _| x == 4), 2), 2, "another text allows less of a fringe");
    let mut clean = Matcher::default();
    clean.add(Bitmap { pixels: &ring(&|_, _| false), width: SIDE }, 1, [0; 3]);
    let [average, clean] = [matcher, clean].map(|matcher| matcher.averages().next().unwrap().0);
    let differing = average.iter().zip(&clean).filter(|(a, b)| a != b);
    assert_eq!(differing.count(), 1, "only the corner is in two of the three prints");
}

#[test]
fn a_print_is_compared_with_the_average_and_not_with_a_rough_first_print() {
    const SIDE: usize = 24;
    let ring = |left_rim: usize| -> Vec<bool> {
        let is_ink = |x: usize, y: usize| !((left_rim..SIDE - 4).contains(&x) && (4..SIDE - 4).contains(&y));
        (0..SIDE * SIDE).map(|at| is_ink(at % SIDE, at / SIDE)).collect()
    };
    let shapes_of = |rims: &[usize]| -> Vec<usize> {
        let mut matcher = Matcher::default();
        rims.iter()
            .map(|&rim| matcher.add(Bitmap { pixels: &ring(rim), width: SIDE }, 1, [45; 3]).0)
            .collect()
    };
    assert_eq!(shapes_of(&[6, 4]), [0, 1]);
    assert_eq!(shapes_of(&[6, 5, 5, 4]), [0; 4]);
}
