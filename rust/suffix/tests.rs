//! Compares with sorting by brute force. Under test, `STEP` is small, so short texts cross every edge.

use fastrand::Rng;

use super::*;
use crate::base::cpu::on_each_path;
use crate::{Error, Job};

/// Symbols below `size`: random, in runs, periodic, or copies of earlier stretches.
pub fn generate(rng: &mut Rng, len: usize, size: usize) -> Vec<usize> {
    let mut text = Vec::new();
    let (styles, longest) = (rng.u8(1..32), 1 << rng.u32(1..10));
    while text.len() < len {
        let (style, count) = (rng.u8(..5), rng.usize(1..=longest));
        match style {
            _ if styles >> style & 1 == 0 => {}
            0 => text.extend((0..count).map(|_| rng.usize(..size))),
            1 => text.extend((0..count).map(|_| rng.usize(1.min(size - 1)..size))),
            2 => text.extend(std::iter::repeat_n(rng.usize(..size), count)),
            _ if text.len() < 4 => text.push(rng.usize(..size)),
            _ => {
                let distance = rng.usize(1..=if style == 3 { 4 } else { text.len() });
                (0..count).for_each(|_| text.push(text[text.len() - distance]));
                text.extend(rng.bool().then(|| rng.usize(..size)));
            }
        }
    }
    text.truncate(len);
    text
}

/// The suffix at `start`, without its end marker and what follows.
fn suffix<S: Symbol>(text: &[S], start: usize, is_collection: bool) -> &[S] {
    let rest = &text[start..];
    if is_collection { rest.split(|symbol| symbol.index() == 0).next().unwrap() } else { rest }
}

fn naive_suffix_array<S: Symbol>(text: &[S], is_collection: bool) -> Vec<usize> {
    let mut starts: Vec<usize> = (0..text.len()).collect();
    starts.sort_by_cached_key(|&start| suffix(text, start, is_collection));
    starts
}

pub fn naive_bwt<S: Symbol>(text: &[S]) -> Vec<S> {
    naive_suffix_array(text, true).iter().map(|start| text[(start + text.len() - 1) % text.len()]).collect()
}

/// Runs `test` with 64-bit positions forced, then with the usual choice.
pub fn on_each_width(mut test: impl FnMut()) {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    for limit in [0, usize::MAX] {
        set_narrow_limit(limit);
        test();
    }
}

fn check<S: Symbol, P: Position>(values: &[usize], size: usize, job: &Job) {
    for is_collection in [false, true] {
        let mut symbols: Vec<S> = values.iter().map(|&value| S::from_index(value)).collect();
        if let Some(last) = symbols.last_mut().filter(|_| is_collection) {
            *last = S::zeroed();
        }
        let expected = naive_suffix_array(&symbols, is_collection);
        let text = if is_collection { Text::collection } else { Text::single }(&symbols, size, job).unwrap();
        let mut found = vec![P::from_usize(usize::MAX); symbols.len()];
        let numbers = |found: &[P]| found.iter().map(|entry| entry.to_usize()).collect::<Vec<_>>();
        sort(&text, &mut found, job).unwrap();
        assert!(numbers(&found) == expected, "collection: {is_collection}, {values:?}");

        let shared = |rank: usize| {
            let [a, b] = [rank - 1, rank].map(|rank| &symbols[expected[rank]..]);
            a.iter().zip(b).take_while(|(a, b)| a == b && !(is_collection && a.index() == 0)).count()
        };
        let lcp: Vec<usize> =
            (0..symbols.len()).map(|rank| if rank == 0 { 0 } else { shared(rank) }).collect();
        into_lcp(&text, &mut found, job).unwrap();
        assert!(numbers(&found) == lcp, "LCP, collection: {is_collection}, {values:?}");
    }
}

#[test]
fn every_short_text() {
    let job = Job::new(1);
    for len in 0..=8 {
        for number in 0..3usize.pow(len) {
            let text: Vec<usize> = (0..len).map(|digit| number / 3usize.pow(digit) % 3).collect();
            check::<u8, u32>(&text, 3, &job);
        }
    }
}

#[test]
fn generated_texts_of_every_type() {
    let jobs = [1, 2, 3].map(Job::new);
    let mut rng = Rng::with_seed(1);
    on_each_path(|| {
        for round in 0..700 {
            let edge = [64, 128, STEP, 2 * STEP][rng.usize(..4)] + rng.usize(..5) - 2;
            let len = [rng.usize(..100), rng.usize(..600), edge, rng.usize(..3000)][rng.usize(..4)];
            let (job, small) = (&jobs[rng.usize(..3)], [1, 2, 3, 5, 6, 21, 100, 256][rng.usize(..8)]);
            let large = [small, 300, 5000, 1 << 16][rng.usize(..4)];
            match round % 6 {
                0 | 1 => check::<u8, u32>(&generate(&mut rng, len, small), small, job),
                2 => check::<u8, u64>(&generate(&mut rng, len, small), 256, job),
                3 => check::<u16, u32>(&generate(&mut rng, len, large), large, job),
                4 => check::<u32, u32>(&generate(&mut rng, len, 3 * large), 3 * large, job),
                _ => check::<u64, u64>(&generate(&mut rng, len, large), large, job),
            }
        }
    });
}

#[test]
fn deep_recursion_and_long_runs() {
    let (mut shorter, mut fibonacci) = (vec![1], vec![1, 2]);
    while fibonacci.len() < 2500 {
        (shorter, fibonacci) = (fibonacci.clone(), [fibonacci, shorter].concat());
    }
    let thue_morse = (0..3000usize).map(|at| 1 + at.count_ones() as usize % 2).collect();
    let runs = [vec![2; 1100], vec![1; 1100], vec![2], vec![1; 1100], vec![0; 600]].concat();
    for text in [fibonacci, thue_morse, runs, [2, 1].repeat(1500), vec![1; 2000], vec![0; 2000]] {
        [1, 2].into_iter().for_each(|threads| check::<u8, u32>(&text, 3, &Job::new(threads)));
    }
}

#[test]
fn copies_with_changes() {
    let (jobs, mut rng) = ([1, 3].map(Job::new), Rng::with_seed(3));
    for round in 0..60 {
        // Some strings have end markers, and some have repeats of their own.
        let (len, least) = (rng.usize(50..700), usize::from(round % 4 > 0));
        let mut string: Vec<usize> = (0..len).map(|_| rng.usize(least..5)).collect();
        string.splice(len / 2..len / 2, generate(&mut rng, round % 3 * 40, 5));
        let mut text = Vec::new();
        for _ in 0..rng.usize(2..9) {
            text.extend(&string[rng.usize(..20)..]);
            (0..rng.usize(..4)).for_each(|_| string[rng.usize(..len)] = rng.usize(..5));
        }
        [check::<u8, u32>, check::<u64, u64>][usize::from(round % 5 == 0)](&text, 5, &jobs[round % 2]);
    }
}

#[test]
fn one_huge_bucket() {
    let mut rng = Rng::with_seed(2);
    let text: Vec<usize> = (0..12 * STEP).flat_map(|_| [1, 2, rng.usize(3..200)]).collect();
    check::<u8, u32>(&text, 200, &Job::new(2));
}

#[test]
fn ranks_keep_the_order_of_signed_and_sparse_values() {
    let (job, mut rng) = (Job::new(2), Rng::with_seed(7));
    for (len, distinct, scale) in
        [(0, 1, 1), (900, 255, 1), (9000, 256, 1), (900, 9, 1 << 59), (9000, 700, 77_777)]
    {
        let values: Vec<i64> = (0..len).map(|_| (rng.i64(0..distinct) - distinct / 2) * scale).collect();
        let ranked = rank_symbols::<u64>(bytemuck::cast_slice(&values), true, 1, &job).unwrap();
        let symbols: &[i64] = bytemuck::cast_slice(&ranked.symbols);
        assert!(symbols.is_sorted_by(|a, b| a < b));
        let decoded: Vec<i64> = match &ranked.codes {
            Codes::Bytes(codes) => codes.iter().map(|code| symbols[code.index() - 1]).collect(),
            Codes::Words(codes) => codes.iter().map(|code| symbols[code.index() - 1]).collect(),
        };
        assert_eq!(decoded, values);
    }
}

#[test]
fn bad_arguments_and_cancellation_are_errors() {
    let job = Job::new(1);
    let message = |result: crate::Result<()>| result.unwrap_err().to_string();
    assert!(message(sort_suffixes(&[1u8, 4], 4, &mut [0u32; 2], &job)).contains("symbol 4 is outside"));
    assert!(message(sort_suffixes(&[1u8, 2], 4, &mut [0u32; 3], &job)).contains("not 3"));
    assert!(message(sort_collection(&[0u8, 2], 4, &mut [0u32; 2], &job)).contains("must end in"));
    assert!(message(sort_suffixes(&[1u64 << 60], usize::MAX, &mut [0u64], &job)).contains("too large"));
    job.cancel();
    assert!(matches!(sort_suffixes(b"abc", 256, &mut [0u32; 3], &job), Err(Error::Cancelled)));
}
