//! Every query against a hash map of letters.

use std::collections::HashMap;

use fastrand::Rng;

use super::minimizer::{MAX_M, Scheme};
use super::*;
use crate::base::cpu::on_each_path;
use crate::io::sequences::{Batch, InMemory};
use crate::kmer::{MAX_K, Order, Strings, StringsBuilder, base_code};

fn other_strand(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().map(|&letter| b"TGCAN"[usize::from(base_code(letter))]).collect()
}

struct Case {
    strings: Strings,
    counts: HashMap<Vec<u8>, u64>,
    text: Vec<u8>,
}

/// Random text with copies, hairpins and tandem repeats, so that minimizers tie and crowd.
fn repetitive(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        let (from, count) = (rng.usize(..=text.len()), rng.usize(1..70));
        let copy = text[from..text.len().min(from + count)].to_vec();
        let tail = text[text.len().saturating_sub(count)..].to_vec();
        match rng.u8(..6) {
            0 => text.extend(copy),
            1 => text.extend(other_strand(&tail)),
            2 => text.extend(copy.iter().take(rng.usize(1..5)).cycle().take(count)),
            _ => text.extend((0..count / 3 + 1).map(|_| b"ACGT"[rng.usize(..4)])),
        }
    }
    text
}

impl Case {
    /// Cuts `text` wherever a k-mer comes again, and at random.
    fn new(rng: &mut Rng, text: Vec<u8>, k: usize, canonical: bool) -> Self {
        let (mut builder, mut counts) = (StringsBuilder::new(k, canonical), HashMap::new());
        let (mut runs, mut count) = (Vec::new(), 1);
        for at in 0..text.len() + 1 {
            let kmer = text.get(at..at + k).filter(|&kmer| !counts.contains_key(kmer) && rng.u8(..50) > 0);
            if let Some(kmer) = kmer {
                count = if rng.u8(..8) == 0 { [1, 2, 3, 70_000, u64::MAX][rng.usize(..5)] } else { count };
                counts.insert(kmer.to_vec(), count);
                counts.extend(canonical.then(|| (other_strand(kmer), count)));
                runs.push((count, 1));
            } else if !runs.is_empty() {
                builder.push_letters(&text[at - runs.len()..at + k - 1], &runs);
                runs.clear();
            }
        }
        Self { strings: builder.finish(), counts, text }
    }

    fn file(&self, m: usize, threads: usize) -> Vec<u8> {
        let (strings, job, mut bytes) = (&self.strings, Job::new(threads), Vec::new());
        let order = Order::fewest_runs(strings, &job).unwrap();
        let table = Table::with_scheme(strings, &order, Scheme::new(strings.k, m, strings.canonical), &job);
        let dictionary = Dictionary::new(table.unwrap(), Weights::new(strings, &order, &job).unwrap());
        dictionary.unwrap().write(&mut bytes, "file", &job).unwrap();
        bytes
    }

    fn count(&self, kmer: &[u8]) -> u64 {
        self.counts.get(kmer).copied().unwrap_or(0)
    }

    /// The text, the stored bases with their false k-mers across strings, and pieces with errors.
    fn queries(&self, rng: &mut Rng, dictionary: &Dictionary) -> Vec<Vec<u8>> {
        let (stored, mut joined) = (dictionary.strings(&Job::new(1)).unwrap(), Vec::new());
        stored.push_letters(0..stored.total_bases(), &mut joined);
        joined.extend([b'A'; 70]);
        let mut queries =
            vec![other_strand(&self.text), other_strand(&joined), joined, vec![], self.text.clone()];
        for _ in 0..8 {
            let piece = self.text.iter().skip(rng.usize(..=self.text.len())).take(rng.usize(..200));
            let mutate = |&letter| if rng.u8(..30) == 0 { b"ACGTN"[rng.usize(..5)] } else { letter };
            queries.push(piece.map(mutate).collect());
        }
        queries
    }
}

fn open(bytes: &[u8]) -> Result<Dictionary> {
    Dictionary::load(&Container::from_bytes(bytes, "file")?, &Job::new(1))
}

fn written(write: impl FnOnce(&mut crate::io::Sink<'_>) -> Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut |lines| {
        text.extend_from_slice(lines);
        Ok(())
    })
    .unwrap();
    String::from_utf8(text).unwrap()
}

fn find_each(dictionary: &Dictionary, kmers: Kmers<'_>, len: usize, wanted: Answer, job: &Job) -> Vec<u64> {
    let mut answers = vec![7; len];
    dictionary.find_each(kmers, wanted, &mut answers, job).unwrap();
    answers
}

fn check_ids(case: &Case, dictionary: &Dictionary, job: &Job) {
    let (k, kmers) = (case.strings.k, case.strings.kmers());
    let (ids, mut letters): (Vec<u64>, _) = ((0..kmers as u64).collect(), vec![0; kmers * k]);
    dictionary.access_each(&ids, &mut letters, job).unwrap();
    assert_eq!(find_each(dictionary, Kmers::Letters(&letters), kmers, Answer::Id, job), ids);
    assert!(dictionary.access_each(&[kmers as u64], &mut vec![0; k], job).is_err());

    let (stored, mut in_order) = (dictionary.strings(job).unwrap(), Vec::new());
    for (range, _) in stored.iter() {
        let mut string = Vec::new();
        stored.push_letters(range, &mut string);
        let spelling = |kmer: &[u8]| {
            if stored.canonical { other_strand(kmer).min(kmer.to_vec()) } else { kmer.to_vec() }
        };
        in_order.extend(string.windows(k).flat_map(spelling));
    }
    assert_eq!(letters, in_order);
    let counts = stored.weights.iter().flat_map(|&(count, kmers)| std::iter::repeat_n(count, kmers));
    assert!(counts.eq(letters.chunks(k).map(|kmer| case.count(kmer))));
    let line = |kmer| format!("{}\t{}\n", str::from_utf8(kmer).unwrap(), case.count(kmer));
    assert_eq!(
        written(|sink| dictionary.write_table(sink, job)),
        letters.chunks(k).map(line).collect::<String>()
    );
}

fn check_queries(case: &Case, dictionary: &Dictionary, queries: &[Vec<u8>], job: &Job) {
    let (k, mut batch) = (case.strings.k, Batch::default());
    let (mut expected, mut found, mut listed) = (WindowCounts::default(), String::new(), String::new());
    for query in queries {
        batch.push(b"q", query);
        let counts: Vec<u64> = query.windows(k).map(|kmer| case.count(kmer)).collect();
        found += &format!("q\t{}\t{}\n", counts.len(), counts.iter().filter(|&&count| count > 0).count());
        listed += &format!("q\t{}\n", counts.iter().map(u64::to_string).collect::<Vec<_>>().join(","));
        expected.counts.extend(counts);
        expected.ends.push(expected.counts.len());
    }
    let source = || InMemory::new(batch.clone(), "queries");
    assert_eq!(dictionary.query(&mut source(), job).unwrap(), expected);
    assert_eq!(written(|sink| dictionary.write_found(&mut source(), sink, job)), found);
    assert_eq!(written(|sink| dictionary.write_window_counts(&mut source(), sink, job)), listed);

    let windows: Vec<&[u8]> = queries.iter().flat_map(|query| query.windows(k)).collect();
    let counts = find_each(dictionary, Kmers::Letters(&windows.concat()), windows.len(), Answer::Count, job);
    assert_eq!(counts, expected.counts);
    if k <= 32 {
        let code =
            |kmer: &[u8]| kmer.iter().fold(0, |code, &letter| code << 2 | u64::from(base_code(letter)));
        let codes: Vec<u64> = case.text.windows(k).map(code).collect();
        let counts = find_each(dictionary, Kmers::Codes(&codes), codes.len(), Answer::Count, job);
        assert!(case.text.windows(k).map(|kmer| case.count(kmer)).eq(counts));
    }
}

#[test]
fn every_query_matches_a_hash_map() {
    let (mut rng, mut with_lists, mut with_heavy) = (Rng::with_seed(1), 0, 0);
    on_each_path(|| {
        for (round, k) in (1..=MAX_K).cycle().take(3 * MAX_K).enumerate() {
            let len = [rng.usize(..80), 600, 1200][rng.usize(..3)];
            let (text, canonical) = (repetitive(&mut rng, len), rng.u8(..3) > 0);
            let case = Case::new(&mut rng, text, k, canonical);
            let m = rng.usize(1..=k.min([4, 9, MAX_M][round / MAX_K]));
            let (bytes, job) = (case.file(m, 1), Job::new(1 + round % 3));
            assert_eq!(bytes, case.file(m, 3));
            let dictionary = open(&bytes).unwrap();
            check_ids(&case, &dictionary, &job);
            check_queries(&case, &dictionary, &case.queries(&mut rng, &dictionary), &job);
            with_lists += usize::from(!dictionary.table.lists.is_empty());
            with_heavy += usize::from(dictionary.table.heavy_kmers() > 0);
        }
    });
    assert!(with_lists > 50 && with_heavy > 50, "{with_lists} {with_heavy}");
}

#[test]
fn wrong_sections_with_right_checksums_are_refused_or_harmless() {
    let (mut rng, job) = (Rng::with_seed(2), Job::new(1));
    let text = repetitive(&mut rng, 500);
    let case = Case::new(&mut rng, text, 11, true);
    let whole = Container::from_bytes(&case.file(3, 1), "file").unwrap();
    let mut refused = 0;
    for target in whole.sections().iter().cycle().take(20 * whole.sections().len()) {
        let bytes = Writer::to_bytes(KIND, &job, |writer| {
            whole.sections().iter().try_for_each(|section| {
                let mut bytes = whole.bytes()[section.bytes.clone()].to_vec();
                if section.name == target.name {
                    bytes[rng.usize(..section.bytes.len())] ^= 1 << rng.u8(..8);
                }
                match bytes.len() % 8 {
                    0 => writer.array(&section.name, &bytemuck::pod_collect_to_vec::<u8, u64>(&bytes)),
                    _ => writer.array(&section.name, &bytes),
                }
            })
        });
        let Ok(dictionary) = open(&bytes.unwrap()) else {
            refused += 1;
            continue;
        };
        let mut batch = Batch::default();
        batch.push(b"q", &case.text);
        let counts = dictionary.query(&mut InMemory::new(batch, "queries"), &job).unwrap().counts;
        assert_eq!(counts.len(), case.text.len() + 1 - dictionary.table.k());
        assert_eq!(
            written(|sink| dictionary.write_table(sink, &job)).lines().count(),
            dictionary.table.kmers()
        );
    }
    assert!(refused > 5 * whole.sections().len());
}
