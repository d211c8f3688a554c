//! Compares with the BWT from a suffix array that is sorted by brute force.

use std::ops::Range;

use fastrand::Rng;

use super::*;
use crate::base::cpu::on_each_path;
use crate::bwt::build::BlockSizes;
use crate::bwt::{Bwt, Dense};
use crate::suffix::tests::{generate, naive_bwt, on_each_width};

fn check(text: &[u8], tuning: Tuning, job: &Job) {
    let found = transform(Buffer::copy_of(text).unwrap(), tuning, job).unwrap();
    assert!(found[..] == naive_bwt(text), "{tuning:?} {text:?}");
}

fn coded(letters: &str) -> Vec<u8> {
    letters.chars().map(|letter| "$ACGTN".find(letter).unwrap() as u8).collect()
}

#[test]
fn the_papers_example() {
    let (job, text) = (Job::new(1), coded("CAAAACAAACCGTAAAACAAACCGGAACAA$"));
    let packed = PackedDna::new(&text, &job).unwrap();
    let anchors = pieces::sort_anchors::<u32>(&Text::collection(&text, 6, &job).unwrap(), &packed, 3, &job);
    let (pieces, first_rows) = pieces::cut(&packed, anchors.unwrap(), 3, usize::MAX, &job).unwrap().unwrap();
    let spell = |&[start, len]: &[u32; 2]| {
        (start..start + len).map(|at| packed::symbol(packed.words(), at as usize)).collect::<Vec<_>>()
    };
    let expected = ["AAACCGGAAC", "AAACCGT", "$C", "AAAC", "AAAC"].map(coded);
    assert_eq!(pieces.iter().map(spell).collect::<Vec<_>>(), expected);
    assert_eq!(first_rows.codes, coded("AACTCAACC"));
    check(&text, Tuning { run_length: Some(3), columns: None }, &job);
}

#[test]
fn every_short_text() {
    let job = Job::new(1);
    check(&[], Tuning::default(), &job);
    check(&[], Tuning { run_length: Some(1), columns: Some(2) }, &job);
    for len in 0..=7 {
        for number in 0..3usize.pow(len) {
            let text: Vec<u8> = (0..=len).map(|digit| (number / 3usize.pow(digit) % 3) as u8).collect();
            for (run_length, columns) in [(1, 1), (1, 9), (2, 3)] {
                check(&text, Tuning { run_length: Some(run_length), columns: Some(columns) }, &job);
            }
        }
    }
}

fn random_text(rng: &mut Rng) -> Vec<u8> {
    let len = [rng.usize(..200), 64 * rng.usize(1..9) - rng.usize(..3), rng.usize(..4000)][rng.usize(..3)];
    let mixes: [&[u8]; 5] = [&[1, 2, 3, 4], &[0, 1, 2, 3, 4, 5], &[1, 1, 1, 4, 4, 2], &[2, 3, 5], &[1, 0]];
    let mix = mixes[rng.usize(..5)];
    let mut text: Vec<u8> = generate(rng, len, mix.len()).iter().map(|&at| mix[at]).collect();
    text.push(0);
    (0..rng.usize(..4)).for_each(|_| text[rng.usize(..=len)] = 0);
    text
}

fn random_tuning(rng: &mut Rng) -> Tuning {
    let run_length = [None, Some(rng.u32(1..5)), Some(rng.u32(1..64))][rng.usize(..3)];
    Tuning { run_length, columns: rng.bool().then(|| rng.usize(1..90)) }
}

#[test]
fn generated_texts_with_any_tuning() {
    let (jobs, mut rng) = ([1, 2, 3].map(Job::new), Rng::with_seed(3));
    on_each_path(|| {
        on_each_width(|| {
            for _ in 0..150 {
                check(&random_text(&mut rng), random_tuning(&mut rng), &jobs[rng.usize(..3)]);
            }
        });
    });
}

/// A text with the sampled positions, which are numbered from the last.
struct Sampled(Vec<u8>, Vec<usize>);

impl Strings<u8> for Sampled {
    fn symbols(&self) -> usize {
        self.0.len()
    }

    fn alphabet_size(&self) -> usize {
        SYMBOLS
    }

    fn fill(&self, start: usize, symbols: &mut [u8]) {
        symbols.copy_from_slice(&self.0[start..][..symbols.len()]);
    }

    fn sample_count(&self) -> usize {
        self.1.len()
    }

    fn for_each_sample(&self, range: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        self.1.iter().filter(|at| range.contains(at)).for_each(|&at| visit(at, self.sample_at(at)));
    }

    fn sample_at(&self, position: usize) -> usize {
        self.1.len() - 1 - self.1.binary_search(&position).unwrap()
    }
}

#[test]
fn both_builders_sample_the_sorted_suffixes() {
    let (jobs, mut rng) = ([1, 2, 3].map(Job::new), Rng::with_seed(5));
    on_each_path(|| {
        on_each_width(|| {
            for _ in 0..100 {
                let (text, one_in) = (random_text(&mut rng), [1, 3, 16, 3000][rng.usize(..4)]);
                let sampled = (0..text.len()).filter(|_| rng.usize(..one_in) == 0).collect();
                let mut suffixes: Vec<usize> = (0..text.len()).collect();
                suffixes.sort_by_cached_key(|&at| (text[at..].split(|&symbol| symbol == 0).next(), at));
                let (strings, job) = (Sampled(text, sampled), &jobs[rng.usize(..3)]);
                let expected: Vec<_> = (suffixes.iter().enumerate())
                    .filter(|(_, at)| strings.1.binary_search(at).is_ok())
                    .map(|(row, &at)| (row, strings.sample_at(at)))
                    .collect();
                let sizes = BlockSizes { first: rng.usize(1..200), later: rng.usize(20..900) };
                for (bwt, samples) in [
                    build(&strings, usize::MAX, random_tuning(&mut rng), job).unwrap().unwrap(),
                    crate::bwt::build::build::<DnaBlocks>(&strings, sizes, job).unwrap(),
                ] {
                    let symbols: Vec<u8> = (0..bwt.rows()).map(|row| bwt.symbol(row) as u8).collect();
                    assert!(symbols == naive_bwt(&strings.0), "{:?}", strings.0);
                    assert_eq!(samples.iter().collect::<Vec<_>>(), expected);
                    assert_eq!(samples.marks.count_ones(), expected.len());
                }
            }
        });
    });
}

#[test]
fn what_does_not_fit_is_left_to_the_other_builder() {
    let (job, mut rng) = (Job::new(1), Rng::with_seed(6));
    let mut fits = |symbols: Range<u8>, bytes_a_symbol: usize| {
        let text = (0..20_000).map(|_| rng.u8(symbols.clone())).chain([0]).collect();
        let strings = Sampled(text, (0..20_000).step_by(16).collect());
        build(&strings, 20_000 * bytes_a_symbol, Tuning::default(), &job).unwrap().is_some()
    };
    let (genome, without_a, tiny_records) = (1..5, 2..5, 0..5);
    assert!(fits(genome.clone(), 3) && !fits(genome, 1));
    assert!(fits(without_a.clone(), 16) && !fits(without_a, 3));
    assert!(fits(tiny_records.clone(), 16) && !fits(tiny_records, 3));
}

#[test]
fn long_runs_of_a_are_counted_before_their_rows_are_made() {
    let job = Job::new(1);
    for (end, rows) in [(&[0][..], 1001), (&[2, 0][..], 999)] {
        let text = [&[2], &[A; 1000][..], end].concat();
        let packed = PackedDna::new(&text, &job).unwrap();
        let made = [rows - 1, rows].map(|most_rows| {
            let checked = Text::collection(&text, SYMBOLS, &job).unwrap();
            let anchors = pieces::sort_anchors::<u32>(&checked, &packed, 3, &job).unwrap();
            pieces::cut(&packed, anchors, 3, most_rows, &job).unwrap().map(|(_, first)| first.codes.len())
        });
        assert_eq!(made, [None, Some(rows)]);
    }
}

#[test]
fn the_run_length_follows_the_share_of_a() {
    let (job, mut rng) = (Job::new(1), Rng::with_seed(4));
    let chosen = [2, 14, 25, 45].map(|percent| {
        let text: Vec<u8> =
            (0..50_000).map(|_| if rng.u8(..100) < percent { A } else { rng.u8(2..5) }).collect();
        PackedDna::new(&text, &job).unwrap().choose_run_length(text.len() / MEAN_PIECE, &job).unwrap()
    });
    assert_eq!(chosen, [1, 2, 3, 4]);
}

#[test]
fn one_long_piece_adds_no_columns() {
    let mut pieces: Vec<[u32; 2]> = (0..100_000).map(|number| [0, 1 + number % 50]).collect();
    assert_eq!(tails::choose_columns(&pieces), 50);
    pieces.push([0, 500_000]);
    assert_eq!(tails::choose_columns(&pieces), 50);
}

#[test]
fn other_symbols_are_refused() {
    let refused = transform(Buffer::copy_of(&[6, 0]).unwrap(), Tuning::default(), &Job::new(1));
    assert!(refused.is_err_and(|error| error.to_string().contains("outside the alphabet")));
}
