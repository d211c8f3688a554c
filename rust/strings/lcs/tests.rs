use fastrand::Rng;

use super::*;
use crate::base::cpu::on_each_path;
use crate::io::sequences::{Alphabet, Batch};

fn records_of(sequences: &[Vec<u8>], alphabet: Alphabet) -> Records {
    let mut batch = Batch::default();
    sequences.iter().for_each(|sequence| batch.push(b"", sequence));
    Records::new(batch, alphabet)
}

fn differ(records: &Records, a: u8, b: u8) -> bool {
    a != b || (records.alphabet() == Alphabet::Dna && a == b'N')
}

/// The greatest entry in each row of the paper's LCP table, from the mismatches along each diagonal.
fn plain_max_lcp(records: &Records, a: &[u8], b: &[u8], k: usize) -> Vec<usize> {
    let (mut longest, mut stops) = (vec![0; a.len()], Vec::new());
    for (i, j) in (0..a.len()).map(|i| (i, 0)).chain((1..b.len()).map(|j| (0, j))) {
        let len = (a.len() - i).min(b.len() - j);
        stops.clear();
        for step in (0..len).rev() {
            if differ(records, a[i + step], b[j + step]) {
                stops.push(step);
            }
            let end = if stops.len() > k { stops[stops.len() - 1 - k] } else { len };
            longest[i + step] = longest[i + step].max(end - step);
        }
    }
    longest
}

/// The paper's algorithm: the best of each record, and the best of those.
fn brute_force(records: &Records, query: Query) -> [Vec<Common>; 2] {
    let mut each = Vec::new();
    for (record, (_, source)) in records.batch().iter().enumerate() {
        let pair = |(_, other)| plain_max_lcp(records, source, other, query.mismatches);
        let tables: Vec<Vec<usize>> = records.batch().iter().map(pair).collect();
        let at = |start: usize| {
            let mut lengths: Vec<usize> = tables.iter().map(|table| table[start]).collect();
            lengths.sort_unstable();
            let length = lengths[lengths.len() - query.support];
            Common {
                record,
                start,
                length,
                support: lengths.iter().filter(|&&other| other >= length).count(),
            }
        };
        let best = (0..source.len()).map(at).min_by_key(|common| Reverse(common.length));
        each.extend(best.filter(|best| best.length >= query.min_length));
    }
    [each.iter().copied().min_by_key(|common| Reverse(common.length)).into_iter().collect(), each]
}

/// Mutated pieces of one ancestor, in one of several alphabets, down to a single letter.
fn generate(rng: &mut Rng, count: usize, longest: usize) -> Records {
    let alphabets: [(_, &[u8]); 6] = [
        (Alphabet::Dna, b"ACGT"),
        (Alphabet::Dna, b"AACCGGTTACGTN"),
        (Alphabet::Dna, b"A"),
        (Alphabet::Protein, b"NQ"),
        (Alphabet::Text, b"\0\xff\x01N"),
        (Alphabet::Text, b"abcdefghijklmnop"),
    ];
    let (alphabet, letters) = alphabets[rng.usize(..alphabets.len())];
    let letter = |rng: &mut Rng| letters[rng.usize(..letters.len())];
    let ancestor: Vec<u8> = (0..longest * 3 / 2).map(|_| letter(rng)).collect();
    let (rarity, shortest) = ([1, 5, 40, 300][rng.usize(..4)], [0, longest * 2 / 3, longest][rng.usize(..3)]);
    let piece = |_| {
        let piece = &ancestor[rng.usize(..=longest / 2)..][..rng.usize(shortest..=longest)];
        piece.iter().map(|&symbol| if rng.usize(..rarity) == 0 { letter(rng) } else { symbol }).collect()
    };
    records_of(&(0..count).map(piece).collect::<Vec<_>>(), alphabet)
}

fn check(records: &Records, query: Query, threads: usize) {
    let (expected, job) = (brute_force(records, query), Job::new(threads));
    for (expected, each_record) in expected.iter().zip([false, true]) {
        let query = Query { each_record, ..query };
        on_each_path(|| {
            let found = longest_among(records, query, 0..records.symbols().len(), &job).unwrap();
            assert_eq!(&found, expected, "{query:?} {records:?}");
        });
        if query.mismatches == 0 {
            assert_eq!(&longest(records, query, &job).unwrap(), expected, "{query:?} {records:?}");
        }
    }
}

fn check_random(rng: &mut Rng, count: usize, longest: usize, mismatches: usize) {
    let records = generate(rng, count, longest);
    let support = [2.min(count), count, rng.usize(1..=count)][rng.usize(..3)];
    let min_length = if rng.bool() { 1 } else { rng.usize(1..=longest / 2 + 1) };
    check(&records, Query { mismatches, support, min_length, each_record: false }, rng.usize(1..=2));
}

#[test]
fn few_records_match_brute_force() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        let (count, longest) = (rng.usize(1..7), rng.usize(..[12, 70][round % 2]));
        check_random(&mut rng, count, longest, [0, 0, 1, 2, 5, 30, usize::MAX][round % 7]);
    }
}

#[test]
fn groups_that_are_full_or_nearly_match_brute_force() {
    let mut rng = Rng::with_seed(2);
    for (count, longest) in [(127, 7), (128, 6), (129, 8), (257, 4), (30, 44)] {
        let mismatches = rng.usize(1..3);
        check_random(&mut rng, count, longest, mismatches);
    }
}

#[test]
fn counts_beyond_a_byte_match_brute_force() {
    let mut rng = Rng::with_seed(3);
    for mismatches in [1, 3, 20, 60, 126, 127, 128, 129, 256, 300].repeat(2) {
        let longest = rng.usize(130..400).max(mismatches + 50);
        check_random(&mut rng, 2, longest, mismatches);
    }
}

#[test]
fn a_match_longer_than_65535_is_found() {
    let mut rng = Rng::with_seed(4);
    let first: Vec<u8> = (0..66_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut second = first[10..].to_vec();
    [90, 30_000, 65_890].into_iter().for_each(|at| second[at] = b'N');
    let records = records_of(&[first, second], Alphabet::Dna);
    let query = Query { mismatches: 1, support: 2, min_length: 65_700, each_record: true };
    let common = |record, start| Common { record, start, length: 65_799, support: 2 };
    assert_eq!(longest(&records, query, &Job::new(1)).unwrap(), [common(0, 101), common(1, 91)]);
}

#[test]
fn shares_of_the_positions_add_up() {
    let (mut rng, job) = (Rng::with_seed(5), Job::new(1));
    for round in 0..40 {
        let records = generate(&mut rng, 5, 50);
        let query = Query { mismatches: 2, support: 3, min_length: 1, each_record: round % 2 == 0 };
        let (total, mut leaders) = (records.symbols().len(), Leaders::new(query, 0..5));
        let cut = rng.usize(..=total);
        for share in [cut..total, 0..cut] {
            longest_among(&records, query, share, &job).unwrap().into_iter().for_each(|f| leaders.offer(f));
        }
        assert_eq!(leaders.finish(), longest(&records, query, &job).unwrap());
    }
}

#[test]
fn max_lcp_matches_the_paper_and_brute_force() {
    let pair = records_of(&[b"ACGTA".to_vec(), b"ACGACA".to_vec()], Alphabet::Dna);
    assert_eq!(max_lcp(&pair, 1, &Job::new(1)).unwrap(), [4, 3, 2, 2, 1]);
    let mut rng = Rng::with_seed(6);
    for round in 0..200 {
        let (longest, k) = (rng.usize(..60), [0, 1, 2, 7, usize::MAX][round % 5]);
        let pair = generate(&mut rng, 2, longest);
        let expected = plain_max_lcp(&pair, pair.sequence(0), pair.sequence(1), k);
        on_each_path(|| assert_eq!(max_lcp(&pair, k, &Job::new(1 + round % 2)).unwrap(), expected));
    }
}

#[test]
fn occurrences_are_the_closest_then_the_leftmost() {
    let (mut rng, job) = (Rng::with_seed(7), Job::new(1));
    for round in 0..200 {
        let (records, k) = (generate(&mut rng, 5, 60), [0, 1, 4, 50][round % 4]);
        let pattern = &records.sequence(0)[..rng.usize(..=records.sequence(0).len())];
        let best = |record| {
            let sequence = records.sequence(record);
            let at = |start: usize| {
                let pairs = pattern.iter().zip(&sequence[start..]);
                Occurrence {
                    record,
                    start,
                    mismatches: pairs.filter(|&(&a, &b)| differ(&records, a, b)).count(),
                }
            };
            let all = (0..(sequence.len() + 1).saturating_sub(pattern.len())).map(at);
            all.filter(|found| found.mismatches <= k).min_by_key(|found| found.mismatches)
        };
        let expected: Vec<Occurrence> = (0..5).filter_map(best).collect();
        assert_eq!(occurrences(&records, pattern, k, &job).unwrap(), expected);
    }
}
