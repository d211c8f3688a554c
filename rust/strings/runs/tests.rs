use std::collections::HashSet;

use fastrand::Rng;

use super::*;
use crate::base::cpu::on_each_path;
use crate::io::sequences::{Alphabet, InMemory};

const ALL: Limits = Limits { min_length: 1, max_period: usize::MAX };

/// The maximal stretches of each period, of which the smallest period is kept.
fn brute_runs(records: &Records) -> Vec<Repeat> {
    let mut found = Vec::new();
    for (record, (_, text)) in records.batch.iter().enumerate() {
        for period in 1..=text.len() / 2 {
            let mut start = 0;
            for at in 0..=text.len() - period {
                if text.get(at + period) != Some(&text[at]) || Some(text[at]) == records.unknown() {
                    if at - start >= period {
                        found.push(Repeat { record, start, end: at + period, period });
                    }
                    start = at + 1;
                }
            }
        }
    }
    found.sort();
    found.dedup_by_key(|run| (run.record, run.start, run.end));
    found
}

fn brute_squares(records: &Records) -> Vec<Repeat> {
    let mut found = Vec::new();
    for (record, (_, text)) in records.batch.iter().enumerate() {
        let mut seen = HashSet::new();
        for start in 0..text.len() {
            for half in 1..=(text.len() - start) / 2 {
                let square = &text[start..start + 2 * half];
                let has_period = |period: &usize| square[*period..] == square[..square.len() - period];
                let is_known = || records.unknown().is_none_or(|unknown| !square.contains(&unknown));
                if has_period(&half) && is_known() && seen.insert(square) {
                    let period = (1..).find(has_period).unwrap();
                    found.push(Repeat { record, start, end: start + 2 * half, period });
                }
            }
        }
    }
    found
}

fn within(repeats: &[Repeat], limits: Limits) -> Vec<Repeat> {
    let is_wanted =
        |run: &&Repeat| run.end - run.start >= limits.min_length && run.period <= limits.max_period;
    repeats.iter().filter(is_wanted).copied().collect()
}

/// Letters, and copies of what came before, which nest repeats in repeats.
fn repetitive(rng: &mut Rng, letters: &[u8], len: usize) -> Vec<u8> {
    let (mut text, longest) = (Vec::new(), [1, 8, 40, 200][rng.usize(..4)]);
    while text.len() < len {
        if text.is_empty() || rng.bool() {
            text.push(letters[rng.usize(..letters.len())]);
        } else {
            let distance = rng.usize(1..=text.len().min(longest));
            (0..rng.usize(..=longest)).for_each(|_| text.push(text[text.len() - distance]));
        }
    }
    text.truncate(len);
    text
}

fn generate(rng: &mut Rng, longest: usize) -> (Records, Limits) {
    let (alphabet, letters) =
        [(Alphabet::Dna, &b"ACGTACGTN"[..]), (Alphabet::Text, &[0, 255, b'N', 1])][rng.usize(..2)];
    let letters = &letters[..rng.usize(1..=letters.len())];
    let lengths: Vec<usize> =
        (0..rng.usize(..4)).map(|_| rng.usize(..longest) >> (rng.u8(..4) / 3 * 6)).collect();
    let texts: Vec<_> = lengths.into_iter().map(|len| repetitive(rng, letters, len)).collect();
    let max_period = [1, 6, 20, MOST_SCANS, MOST_SCANS + 1, usize::MAX][rng.usize(..6)];
    let min_length = [0, 1, 3, 12, 40, usize::MAX][rng.usize(..6)];
    (Records::numbered(&texts, alphabet), Limits { min_length, max_period })
}

fn assert_bound(records: &Records, repeats: &[Repeat]) {
    for (record, (_, text)) in records.batch.iter().enumerate() {
        let distinct = text.iter().collect::<HashSet<_>>().len();
        assert!(repeats.iter().filter(|repeat| repeat.record == record).count() <= text.len() - distinct);
    }
}

#[test]
fn runs_are_those_of_brute_force() {
    let (mut rng, jobs) = (Rng::with_seed(1), [Job::new(1), Job::new(3)]);
    on_each_path(|| {
        for case in 0..300 {
            let ((records, limits), job) = (generate(&mut rng, 400), &jobs[usize::from(case % 20 == 0)]);
            let expected = brute_runs(&records);
            assert_eq!(runs(&records, ALL, job).unwrap(), expected, "{records:?}");
            assert_eq!(
                runs(&records, limits, job).unwrap(),
                within(&expected, limits),
                "{records:?} {limits:?}"
            );
            assert_bound(&records, &expected);
        }
    });
}

#[test]
fn every_short_binary_string_has_its_runs() {
    let spell = |bits: u32| (0..bits.ilog2()).map(|at| (bits >> at & 1) as u8).collect::<Vec<_>>();
    let records = Records::numbered(&(1..1 << 13).map(spell).collect::<Vec<_>>(), Alphabet::Text);
    let expected = brute_runs(&records);
    for limits in [ALL, Limits { max_period: 6, ..ALL }] {
        assert_eq!(runs(&records, limits, &Job::new(1)).unwrap(), expected);
    }
}

#[test]
fn squares_are_those_of_brute_force() {
    let (mut rng, job) = (Rng::with_seed(2), Job::new(1));
    for _ in 0..200 {
        let (records, limits) = generate(&mut rng, 120);
        let expected = brute_squares(&records);
        assert_eq!(squares(&records, ALL, &job).unwrap(), expected, "{records:?}");
        assert_bound(&records, &expected);
        let expected = within(&expected, limits);
        assert_eq!(squares(&records, limits, &job).unwrap(), expected);
        for (record, count) in count_squares(&records, limits, &job).unwrap().into_iter().enumerate() {
            assert_eq!(count, expected.iter().filter(|square| square.record == record).count());
        }
    }
}

#[test]
fn fibonacci_strings_have_their_known_numbers() {
    let (mut words, job) = (vec![b"a".to_vec(), b"ab".to_vec()], Job::new(1));
    for next in 2..22 {
        words.push([&words[next - 1][..], &words[next - 2]].concat());
    }
    let (records, shorter) = (Records::numbered(&words[21..], Alphabet::Text), words[19].len());
    assert_eq!(runs(&records, ALL, &job).unwrap().len(), 2 * shorter - 3);
    assert_eq!(count_squares(&records, ALL, &job).unwrap(), [2 * shorter - 2]);
}

#[test]
fn batches_keep_the_alphabet_of_the_whole_or_fail() {
    let read = |texts: &[&str], alphabet| {
        let mut source = InMemory::new(Records::numbered(texts, Alphabet::Text).batch, "x.fa");
        let (mut bed, job) = (Vec::new(), Job::new(1));
        let done = Records::for_each_batch(&mut source, alphabet, 1, &job, &mut |records| {
            write_bed(records, &runs(records, ALL, &job)?, &mut |lines| {
                bed.extend_from_slice(lines);
                Ok(())
            })
        });
        done.map_or_else(|error| error.to_string(), |()| String::from_utf8(bed).unwrap())
    };
    assert_eq!(read(&["acgtACGTacgt", "x", "nn"], Some(Alphabet::Protein)), "1\t0\t12\t4\n3\t0\t2\t1\n");
    assert_eq!(read(&["acgtACGTacgt", "x", "nn"], None), "1\t0\t12\t4\n");
    assert!(read(&["acgt", "mkvll"], None).contains("starts like DNA but goes on like protein"));
}
