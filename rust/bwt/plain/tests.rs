//! Compares with the BWT from a suffix array that is sorted by brute force.

use fastrand::Rng;

use super::*;
use crate::Job;
use crate::io::sequences::{Alphabet, Batch, InMemory};
use crate::suffix::tests::{generate, naive_bwt, on_each_width};
use crate::suffix::{Positions, Symbol, Text, suffix_or_lcp_array};

fn numbers(positions: Positions) -> Vec<u64> {
    match positions {
        Positions::Narrow(entries) => entries.iter().map(|&entry| entry.into()).collect(),
        Positions::Wide(entries) => entries.to_vec(),
    }
}

fn check<S: Symbol>(values: &[usize], size: usize, job: &Job) {
    let text: Vec<S> = values.iter().chain([&0]).map(|&value| S::from_index(value)).collect();
    let (expected, mut plain, mut with_lcp) = (naive_bwt(&text), text.clone(), text.clone());
    transform(&mut plain, size, job).unwrap();
    let lcp = transform_with_lcp(&mut with_lcp, size, job).unwrap();
    assert!(plain == expected && with_lcp == expected, "{values:?}");
    let direct = suffix_or_lcp_array(&Text::collection(&text, size, job).unwrap(), true, job).unwrap();
    assert_eq!(numbers(lcp), numbers(direct));
    assert!(invert(&expected, size, job).unwrap()[..] == text, "inverse of {values:?}");
}

#[test]
fn generated_collections_there_and_back() {
    let jobs = [1, 2, 3].map(Job::new);
    let mut rng = Rng::with_seed(5);
    on_each_width(|| {
        for _ in 0..200 {
            let (len, job) =
                ([rng.usize(..20), rng.usize(..2500), 12_000][rng.usize(..21) / 10], &jobs[rng.usize(..3)]);
            match [1, 2, 6, 256, 9000][rng.usize(..5)] {
                size @ ..=256 => check::<u8>(&generate(&mut rng, len, size), size, job),
                size => check::<u32>(&generate(&mut rng, len, size), size, job),
            }
        }
    });
    assert!(invert::<u8>(&[], 6, &jobs[0]).unwrap().is_empty());
}

#[test]
fn a_string_inverts_exactly_if_it_is_a_bwt() {
    let job = Job::new(1);
    for len in 1..=7 {
        let mut valid = 0;
        for number in 0..3usize.pow(len) {
            let bwt: Vec<u8> = (0..len).map(|digit| (number / 3usize.pow(digit) % 3) as u8).collect();
            match invert(&bwt, 3, &job) {
                Ok(text) => {
                    assert_eq!(naive_bwt(&text), bwt);
                    valid += 1;
                }
                Err(error) => assert!(error.to_string().starts_with("this is no BWT"), "{error}"),
            }
        }
        assert_eq!(valid, 3usize.pow(len - 1), "one for each collection");
    }
}

fn collect(records: &[Vec<u8>], spelling: Spelling, both_strands: bool) -> crate::Result<Coded> {
    let (job, mut batch) = (Job::new(2), Batch::default());
    records.iter().for_each(|record| batch.push(b"name", record));
    let mut collector = CodedBuilder::new(None, Some(spelling));
    collector.add(&mut InMemory::new(batch, "file"), &job)?;
    collector.finish(both_strands, &job)
}

#[test]
fn records_across_pieces_get_their_reverse_complements() {
    let (job, mut rng) = (Job::new(1), Rng::with_seed(6));
    let records =
        [0, 3, 20_000, 0, 8192, 1].map(|len| (0..len).map(|_| b"ACGTN"[rng.usize(..5)]).collect::<Vec<u8>>());
    let mut expected = Vec::new();
    for record in &records {
        let partner = |base: &u8| b"TGCAN"[b"ACGTN".iter().position(|known| known == base).unwrap()];
        expected
            .extend(record.iter().copied().chain(*b"$").chain(record.iter().rev().map(partner)).chain(*b"$"));
    }
    let coded = collect(&records, Spelling { marker: b'$', one_line: true }, true).unwrap();
    assert_eq!(coded.alphabet, Alphabet::Dna);
    assert!(coded.into_letters(b'$', &job).unwrap()[..] == expected);
}

#[test]
fn what_cannot_be_spelled_is_refused() {
    let refusal = |record: &[u8], one_line| {
        collect(&[record.to_vec()], Spelling { marker: b'$', one_line }, false)
            .err()
            .map(|error| error.to_string())
    };
    assert!(refusal(b"5 $", false).unwrap().starts_with("file: record name holds '$'"));
    assert!(refusal(b"one\ntwo", true).unwrap().contains("a line end"));
    assert_eq!(refusal(b"one\ntwo", false), None);
}
