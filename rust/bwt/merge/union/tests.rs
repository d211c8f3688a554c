//! Each rule against sorting, with and without following.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::bwt::circular::{before, lyndon_root, sort_rotations};
use crate::bwt::trie::Xbwt;
use crate::succinct::WaveletTree;

const LONGEST: usize = 12;

type Strings = BTreeSet<Vec<u8>>;

fn random_strings(rng: &mut Rng, letters: u8) -> Strings {
    (0..rng.usize(1..40)).map(|_| (0..rng.usize(1..LONGEST)).map(|_| rng.u8(1..=letters)).collect()).collect()
}

/// Every rotation, long enough to tell it from the others, with the symbol before it and its length if least.
fn rotations(strings: &Strings) -> Vec<(Vec<u8>, u8, Option<usize>)> {
    let mut rows = Vec::new();
    for string in strings {
        for start in 0..string.len() {
            let endless = string.iter().cycle().skip(start).take(2 * LONGEST).copied().collect();
            rows.push((
                endless,
                string[(start + string.len() - 1) % string.len()],
                (start == 0).then_some(string.len()),
            ));
        }
    }
    rows.sort();
    rows
}

fn roots(strings: &Strings) -> Strings {
    let root = |string: &Vec<u8>| {
        let rotations = (0..string.len()).map(|start| ([&string[start..], &string[..start]].concat(), start));
        let (least, start) = rotations.min().unwrap();
        let length =
            (1..=least.len()).find(|&length| least[..length].repeat(least.len() / length) == least).unwrap();
        assert_eq!(lyndon_root(string), (start, length));
        least[..length].to_vec()
    };
    strings.iter().map(root).collect()
}

/// Without following, only the rule can end the passes.
fn check(inputs: &Inputs<'_>, rule: Rule<'_>, rows: [Strings; 2], job: &Job) {
    let expected: Vec<_> =
        rows[0].union(&rows[1]).map(|row| rows.each_ref().map(|own| own.contains(row))).collect();
    for rows_a_split in [None, Some(0), Some(ROWS_A_SPLIT)] {
        let mut cells = by_first_symbol(inputs, rule).unwrap();
        sort(&mut cells, inputs, rule, rows_a_split, job).unwrap();
        let union = Union::of_cells(&cells, inputs, job).unwrap();
        assert_eq!(Vec::from_iter((0..union.rows()).map(|row| union.has(row))), expected);
    }
}

#[test]
fn rotations_are_sorted_and_merged() {
    let (mut rng, job) = (Rng::with_seed(4), Job::new(1));
    for round in 0..120 {
        let (letters, is_permuterm) = (rng.u8(1..5), round % 2 == 0);
        let shared = random_strings(&mut rng, letters);
        let rows = [(); 2].map(|()| {
            let own = &random_strings(&mut rng, letters) | &shared;
            let strings = if is_permuterm {
                own.iter().map(|word| [&[0], &word[..]].concat()).collect()
            } else {
                roots(&own)
            };
            let (rows, text) = (rotations(&strings), Vec::from_iter(strings.iter().flatten().copied()));
            let heads = strings.iter().flat_map(|string| (0..string.len()).map(|at| at == 0));
            let heads: BitVector = heads.chain([true]).collect();
            let sorted = sort_rotations(&text, heads.words(), &job).unwrap();
            assert!(
                sorted
                    .iter()
                    .map(|&at| text[before(heads.words(), at as usize)])
                    .eq(rows.iter().map(|row| row.1))
            );
            rows
        });
        let trees = rows.each_ref().map(|rows| {
            WaveletTree::from_symbols(&Vec::from_iter(rows.iter().map(|row| row.1)), &job).unwrap()
        });
        let [first, second] = rows.each_ref().map(|rows| |row: usize| rows[row].2);
        let rule = if is_permuterm { Rule::SecondEnd } else { Rule::FineWilf([&first, &second]) };
        let texts = rows.each_ref().map(|rows| rows.iter().map(|row| row.0.clone()).collect());
        check(&Inputs::of_rotations(trees.each_ref(), &job).unwrap(), rule, texts, &job);
    }
}

fn xbwt(strings: &Strings, job: &Job) -> Xbwt {
    let reversed = Vec::from_iter(strings.iter().flat_map(|string| string.iter().rev().copied().chain([0])));
    let empty = Vec::new();
    let pairs = [&empty].into_iter().chain(strings).zip(strings);
    let shared = Vec::from_iter(pairs.map(|(a, b)| a.iter().zip(b).take_while(|(a, b)| a == b).count()));
    Xbwt::build(&reversed, &shared, job).unwrap()
}

#[test]
fn nodes_are_merged() {
    let (mut rng, job) = (Rng::with_seed(5), Job::new(1));
    for _ in 0..60 {
        let letters = rng.u8(1..5);
        let strings = [(); 2].map(|()| random_strings(&mut rng, letters));
        let upward = |string: &Vec<u8>| {
            Vec::from_iter((0..=string.len()).map(|end| string[..end].iter().rev().copied().collect()))
        };
        let paths = strings.each_ref().map(|strings| strings.iter().flat_map(upward).collect());
        let tries = strings.each_ref().map(|strings| xbwt(strings, &job));
        check(&Inputs::of_tries(tries.each_ref(), &job).unwrap(), Rule::Root, paths, &job);
    }
}

#[test]
fn the_tries_of_figure_6_merge_as_printed() {
    let job = Job::new(1);
    let [first, second] =
        ["aa ab aca bc", "aac ab ba"].map(|words| xbwt(&words.split(' ').map(Vec::from).collect(), &job));
    let merged = crate::bwt::merge::trie::merge([&first, &second], &job).unwrap();
    let mut labels = vec![0; merged.labels().len()];
    merged.labels().decode(&mut labels, &job).unwrap();
    assert_eq!(String::from_utf8(labels).unwrap().replace('\0', "#"), "ababc#c##ac#a##");
    assert_eq!(
        Vec::from_iter(crate::succinct::bits::ones(merged.last().words())),
        [1, 4, 6, 7, 8, 10, 11, 12, 13, 14]
    );
}
