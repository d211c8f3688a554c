//! Every search against brute force.

use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;

use super::*;
use crate::base::cpu::on_each_path;
use crate::grammar::tests::{build_grammar, fibonacci, random_grammar};
use crate::index::tests::{
    ALL_SETTINGS, Strings, batch, build, random_records, random_string, reverse_complement,
};
use crate::index::{Kind, Settings};
use crate::io::sequences::{Alphabet, InMemory};

struct Case {
    settings: Settings,
    records: Strings,
    /// The records of each input.
    inputs: Vec<Strings>,
    queries: Strings,
    searcher: Searcher,
    job: Job,
    rng: Rng,
}

/// `seeds` cases of a BWT on each path of instructions, and as many of a grammar.
fn for_each_case(seeds: u64, check: impl Fn(&mut Case)) {
    on_each_path(|| (0..seeds).for_each(|seed| check(&mut case(seed, false))));
    (0..seeds).for_each(|seed| check(&mut case(seed, true)));
}

fn case(seed: u64, is_grammar: bool) -> Case {
    println!("seed {seed}, grammar {is_grammar}");
    let (mut rng, settings) = (Rng::with_seed(seed), ALL_SETTINGS[[0, 0, 0, 1, 1, 2, 3][seed as usize % 7]]);
    let job = Job::new(rng.usize(1..3));
    let custom = (is_grammar && seed.is_multiple_of(5)).then(|| random_grammar(&mut rng, settings, &job));
    let records = match &custom {
        Some((_, records)) => records.clone(),
        None => random_records(&mut rng, settings.alphabet, 6, 200),
    };
    let queries =
        (0..rng.usize(..6)).map(|_| random_string(&mut rng, settings.alphabet, &records, 130)).collect();
    let mut inputs = vec![records.clone()];
    for _ in 0..if custom.is_some() { 0 } else { rng.usize(..3) } {
        let last = inputs.last_mut().unwrap();
        let rest = last.split_off(rng.usize(..=last.len()));
        inputs.push(rest);
    }
    let given: Vec<_> = inputs.iter().map(Vec::as_slice).collect();
    let searcher = match custom {
        Some((grammar, _)) => grammar.into(),
        None if is_grammar && seed % 5 == 1 => build_grammar(&given, settings, &job).with_every_cut().into(),
        None if is_grammar => build_grammar(&given, settings, &job).into(),
        None => {
            let kind = Some(if seed.is_multiple_of(3) { Kind::Runs } else { Kind::Fm });
            let engine = Backward::new(build(&given, settings, None, &job).settle(kind, &job).unwrap());
            // As if it had been searched for long, so that every aid is in use.
            engine.searched.store(usize::from(rng.bool()) << 30, Relaxed);
            Searcher(Box::new(engine))
        }
    };
    Case { settings, records, inputs, queries, searcher, job, rng }
}

fn occurrences(pattern: &[u8], records: &[Vec<u8>], settings: Settings) -> Vec<Occurrence> {
    if pattern.is_empty() || settings.alphabet == Alphabet::Dna && pattern.contains(&b'N') {
        return Vec::new();
    }
    let reversed = settings.both_strands.then(|| reverse_complement(pattern));
    let mut found = Vec::new();
    for (record, letters) in records.iter().enumerate() {
        for (start, window) in letters.windows(pattern.len()).enumerate() {
            found.extend((window == pattern).then_some(Occurrence { record, start, reverse: false }));
            found.extend((Some(window) == reversed.as_deref()).then_some(Occurrence {
                record,
                start,
                reverse: true,
            }));
        }
    }
    found
}

/// For each start, the end of the longest stretch that occurs `min_count` times in each group of records.
fn reaches(query: &[u8], groups: &[Strings], settings: Settings, min_count: usize) -> Vec<usize> {
    let mut end = 0;
    let reach = |start: usize| {
        end = end.max(start);
        while end < query.len()
            && groups
                .iter()
                .all(|records| occurrences(&query[start..=end], records, settings).len() >= min_count)
        {
            end += 1;
        }
        end
    };
    (0..query.len()).map(reach).collect()
}

fn assert_positions(case: &mut Case, matches: &[Match]) {
    let most = [usize::MAX, 1, 3][case.rng.usize(..3)];
    let positions = case.searcher.positions(matches, most, &case.job).unwrap();
    for (found, given) in locate::with_occurrences(matches, &positions, most) {
        let all =
            occurrences(&case.queries[found.query][found.start..found.end], &case.records, case.settings);
        assert_eq!((found.count, given.len()), (all.len(), all.len().min(most)));
        assert!(given.is_sorted_by(|a, b| a < b) && given.iter().all(|at| all.contains(at)));
    }
}

#[test]
fn whole_queries_are_counted_and_located() {
    for_each_case(300, |case| {
        for record in &case.records {
            let start = case.rng.usize(..=record.len());
            case.queries
                .push(record[start..].iter().take([1, 4, 20, 200][case.rng.usize(..4)]).copied().collect());
        }
        let found = case.searcher.find(&batch(&case.queries), &case.job).unwrap();
        let spans: Vec<_> = found.iter().map(|found| (found.query, found.start, found.end)).collect();
        assert_eq!(
            spans,
            case.queries.iter().enumerate().map(|(at, query)| (at, 0, query.len())).collect::<Vec<_>>()
        );
        assert_positions(case, &found);
    });
}

#[test]
fn mems_follow_their_definition_under_every_option() {
    for_each_case(700, |case| {
        let min_count = [1, 1, 2, 5][case.rng.usize(..4)];
        let in_all = case.rng.usize(..3) == 0 && !case.records.is_empty();
        let mut groups = if in_all { case.inputs.clone() } else { vec![case.records.clone()] };
        groups.retain(|records| !in_all || !records.is_empty());
        let reaches: Vec<_> =
            case.queries.iter().map(|query| reaches(query, &groups, case.settings, min_count)).collect();
        for min_length in [1, case.rng.usize(2..14), case.rng.usize(14..50)] {
            let rare = [None, None, Some(min_count), Some(min_count + 3)][case.rng.usize(..4)];
            let mut expected = Vec::new();
            for (number, (query, reaches)) in case.queries.iter().zip(&reaches).enumerate() {
                for (start, &end) in reaches.iter().enumerate() {
                    let count =
                        |records: &[Vec<u8>]| occurrences(&query[start..end], records, case.settings).len();
                    let is_rare = |most| {
                        groups.iter().all(|records| count(records) <= most)
                            && count(std::slice::from_ref(query)) <= most
                    };
                    if end - start >= min_length
                        && (start == 0 || reaches[start - 1] < end)
                        && rare.is_none_or(is_rare)
                    {
                        expected.push((number, start, end));
                    }
                }
            }
            let options = MemOptions { min_length, min_count, rare, in_all };
            let mems = case.searcher.mems(&batch(&case.queries), options, &case.job).unwrap();
            assert_eq!(
                mems.iter().map(|mem| (mem.query, mem.start, mem.end)).collect::<Vec<_>>(),
                expected,
                "{options:?}"
            );
            assert_positions(case, &mems);
        }
    });
}

fn assert_greedy_factors(query: &[u8], reaches: &[usize], case: &Case) {
    let mut source = InMemory::new(batch(&[query.to_vec()]), "query");
    let (factors, mut start) = (case.searcher.factors(&mut source, &case.job).unwrap(), 0);
    for (number, &length) in factors.length.iter().enumerate() {
        let (record, position) = (factors.record[number] as usize, factors.position[number] as usize);
        assert_eq!(length as usize, reaches[start] - start);
        match &query[start..reaches[start]] {
            [] => assert_eq!((record, position), (usize::MAX, query[start].into())),
            copied => {
                let given = Occurrence { record, start: position, reverse: factors.reverse[number] };
                assert!(occurrences(copied, &case.records, case.settings).contains(&given));
            }
        }
        start += (length as usize).max(1);
    }
    assert_eq!((start, factors.ends), (query.len(), vec![factors.length.len()]));
}

#[test]
fn matching_statistics_and_factors_give_the_longest_match_and_a_place_of_it() {
    for_each_case(100, |case| {
        // The check of the queries' alphabet is not what is tested.
        case.queries
            .retain(|query| crate::io::sequences::check_queries("", query, case.settings.alphabet).is_ok());
        for query in &case.queries {
            let mut source = InMemory::new(batch(std::slice::from_ref(query)), "query");
            let all = case.searcher.matching_statistics(&mut source, 1, true, &case.job).unwrap();
            assert_eq!(all.ends, [query.len()]);
            let reaches = reaches(query, std::slice::from_ref(&case.records), case.settings, 1);
            assert_greedy_factors(query, &reaches, case);
            for (start, end) in reaches.into_iter().enumerate() {
                assert_eq!((all.length[start], all.record[start] < 0), ((end - start) as i64, end == start));
                let (record, reverse) = (all.record[start] as usize, all.reverse[start]);
                let given = Occurrence { record, start: all.position[start] as usize, reverse };
                assert!(
                    end == start
                        || occurrences(&query[start..end], &case.records, case.settings).contains(&given)
                );
            }
        }
    });
}

#[test]
fn a_tandem_repeat_longer_than_the_index_has_a_mem_at_every_period() {
    const REPEATS: usize = 50_000;
    let job = Job::new(2);
    for (settings, unit) in ALL_SETTINGS.into_iter().zip([&b"A"[..], b"ACG", b"KL", b"abcde"]) {
        // Searching for each MEM would take billions of steps.
        let (record, query) = (unit.repeat(REPEATS), unit.repeat(2 * REPEATS));
        let (inputs, query) = ([std::slice::from_ref(&record)], batch(&[query]));
        for searcher in [
            Searcher::new(build(&inputs, settings, None, &job)),
            build_grammar(&inputs, settings, &job).into(),
        ] {
            let mems = searcher.mems(&query, MemOptions::default(), &job).unwrap();
            let expected = (0..=REPEATS).map(|shift| (shift * unit.len(), record.len(), 1));
            assert!(mems.iter().map(|mem| (mem.start, mem.length(), mem.count)).eq(expected));
        }
    }
}

#[test]
fn a_grammar_answers_as_a_bwt_does_on_long_similar_records() {
    let job = Job::new(2);
    for seed in 0..8 {
        let (mut rng, settings) = (Rng::with_seed(seed), ALL_SETTINGS[seed as usize % 4]);
        let ancestor =
            if seed < 4 { (0..4000).map(|_| b"ACGT"[rng.usize(..4)]).collect() } else { fibonacci(4000) };
        let mut vary = |changes: usize| {
            let mut copy: Vec<u8> = ancestor[rng.usize(..100)..].to_vec();
            (0..changes).for_each(|_| copy[rng.usize(..3900)] = b"ACGT"[rng.usize(..4)]);
            copy
        };
        let (records, queries) = ([0, 1, 3, 3, 30].map(&mut vary), batch(&[0, 2, 10, 100].map(&mut vary)));
        let inputs = [&records[..2], &records[2..]];
        let kinds = [
            Searcher::new(build(&inputs, settings, None, &job)),
            build_grammar(&inputs, settings, &job).into(),
        ];
        for (min_length, min_count, in_all) in [(1, 1, false), (19, 1, false), (40, 4, false), (12, 2, true)]
        {
            let [expected, found] = kinds.each_ref().map(|searcher| {
                let mems = searcher
                    .mems(&queries, MemOptions { min_length, min_count, rare: None, in_all }, &job)
                    .unwrap();
                let few: Vec<_> = mems.iter().copied().filter(|mem| mem.count < 20).collect();
                let spans: Vec<_> =
                    mems.iter().map(|mem| (mem.query, mem.start, mem.end, mem.count)).collect();
                (spans, searcher.positions(&few, usize::MAX, &job).unwrap())
            });
            assert!(!expected.0.is_empty() && expected == found, "seed {seed}, length {min_length}");
        }
    }
}
