//! The grammar against its records. `search/tests.rs` checks its searches beside those of the other kinds.

use fastrand::Rng;

use super::cuts::Parse;
use super::*;
use crate::index::tests::{ALL_SETTINGS, Strings, batch, build, random_records, random_string};
use crate::io::container::{Container, Store, Writer};
use crate::io::sequences::InMemory;
use crate::search::{MemOptions, Searcher};

fn parse(inputs: &[&[Vec<u8>]], alphabet: Option<Alphabet>, job: &Job) -> Builder {
    let mut builder = Builder::new(alphabet, usize::MAX).unwrap();
    inputs.iter().for_each(|records| builder.add(&mut InMemory::new(batch(records), "input"), job).unwrap());
    builder
}

pub(crate) fn build_grammar(inputs: &[&[Vec<u8>]], settings: Settings, job: &Job) -> Grammar {
    parse(inputs, Some(settings.alphabet), job).finish(!settings.both_strands, job).unwrap()
}

pub(crate) fn fibonacci(len: usize) -> Vec<u8> {
    let (mut before, mut word) = (b"A".to_vec(), b"AC".to_vec());
    while word.len() < len {
        (word, before) = ([&word[..], &before].concat(), word);
    }
    word[..len].to_vec()
}

/// Rules of no particular shape, with empty ones and runs of runs, and the records that some of them spell.
pub(crate) fn random_grammar(rng: &mut Rng, settings: Settings, job: &Job) -> (Grammar, Strings) {
    let (mut rules, mut spelled) = (Vec::new(), Strings::new());
    for number in 0..rng.usize(1..25) {
        let (mut parts, mut letters) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(..5) {
            let (part, unit) = match rng.usize(..number + 2) {
                rule if rule < number => (Part::Rule(rule), spelled[rule].clone()),
                _ => {
                    let unit = random_string(rng, settings.alphabet, &[], 4);
                    (Part::Letters(unit.clone()), unit)
                }
            };
            let times = [0, 1, 1, 1, 1, 2, 3, 9][rng.usize(..8)];
            if letters.len() + times * unit.len() <= 200 {
                parts.push((part, times));
                letters.extend(unit.repeat(times));
            }
        }
        rules.push(Rule { name: format!("r{}", letters.len()).into(), parts });
        spelled.push(letters);
    }
    let records: Vec<usize> = (0..rng.usize(..5)).map(|_| rng.usize(rules.len() / 2..rules.len())).collect();
    let grammar = Grammar::from_rules(&rules, &records, settings, job).unwrap();
    (grammar, records.iter().map(|&record| spelled[record].clone()).collect())
}

fn bytes(grammar: &Grammar) -> Vec<u8> {
    let mut bytes = Vec::new();
    grammar.write(&mut bytes, "memory", &Job::new(1)).unwrap();
    bytes
}

fn for_each_grammar(seeds: u64, check: impl Fn(&Grammar, &Strings, &mut Rng, &Job)) {
    for seed in 0..seeds {
        println!("seed {seed}");
        let (mut rng, settings, job) = (Rng::with_seed(seed), ALL_SETTINGS[seed as usize % 4], Job::new(1));
        let (built, records) = if seed % 3 == 0 {
            random_grammar(&mut rng, settings, &job)
        } else {
            let records = random_records(&mut rng, settings.alphabet, 6, 300);
            (build_grammar(&[&records], settings, &job), records)
        };
        let grammar = Grammar::load(&Container::from_bytes(&bytes(&built), "saved").unwrap(), &job).unwrap();
        check(&grammar, &records, &mut rng, &job);
    }
}

#[test]
fn any_substring_is_extracted_and_fingerprinted() {
    for_each_grammar(200, |grammar, records, rng, job| {
        grammar.verify(job).unwrap();
        for (record, letters) in records.iter().enumerate() {
            let start = rng.usize(..=letters.len());
            for offsets in [0..letters.len(), start..rng.usize(start..=letters.len())] {
                assert_eq!(grammar.extract(record, offsets.clone(), job).unwrap(), letters[offsets.clone()]);
                let digit =
                    |sum, &letter| (sum * 0x1f3d_5b79_a2c4_e681 + u128::from(letter) + 1) % ((1 << 61) - 1);
                let expected = letters[offsets.clone()].iter().fold(0u128, digit);
                assert_eq!(u128::from(grammar.fingerprint(record, offsets, job).unwrap()), expected);
            }
        }
    });
}

#[test]
fn suffix_prefix_matches_follow_their_definition() {
    for_each_grammar(150, |grammar, records, rng, job| {
        let tails = records.iter().map(|record| record[rng.usize(..=record.len())..].repeat(2));
        let mut queries: Strings = tails.chain(records.first().cloned()).collect();
        queries.iter_mut().for_each(|query| query.truncate(60));
        let (min_length, mut expected) = (rng.usize(1..5), Vec::new());
        for (query, letters) in queries.iter().enumerate() {
            let known = letters.iter().take_while(|&&letter| grammar.can_match(letter)).count();
            for (record, whole) in records.iter().enumerate() {
                let lengths = (min_length..=known).filter(|&length| whole.ends_with(&letters[..length]));
                expected.extend(lengths.map(|length| SuffixPrefix { query, record, length }));
            }
        }
        assert_eq!(grammar.suffix_prefix_matches(&batch(&queries), min_length, job).unwrap(), expected);
    });
}

#[test]
fn merging_any_kinds_gives_the_bytes_of_one_build() {
    for seed in 0..200 {
        let (mut rng, settings, job) = (Rng::with_seed(seed), ALL_SETTINGS[seed as usize % 4], Job::new(2));
        let records = random_records(&mut rng, settings.alphabet, 8, 700);
        let (first, second) = records.split_at(rng.usize(..=records.len()));
        let mut builder = Builder::new(Some(settings.alphabet), usize::MAX).unwrap();
        for part in [first, second] {
            match rng.usize(..6) {
                0 => builder.add(&mut InMemory::new(batch(part), "input"), &job),
                1 => builder.add_index(&build(&[part], settings, None, &job), &job),
                2 => builder.add_index(&build_grammar(&[part], settings, &job).with_every_cut(), &job),
                _ => builder.add_index(&build_grammar(&[part], settings, &job), &job),
            }
            .unwrap();
        }
        let merged = builder.finish(!settings.both_strands, &job).unwrap();
        assert!(
            bytes(&merged) == bytes(&build_grammar(&[first, second], settings, &Job::new(1))),
            "seed {seed}"
        );
    }
}

#[test]
fn an_alphabet_that_is_guessed_late_gives_the_bytes_of_one_that_is_named() {
    let job = Job::new(1);
    for (first, second, alphabet) in [
        ("ACGTNNACGT", "GATTACA", Alphabet::Dna),
        ("acgtnnACGU", "GATTACARGATTACA", Alphabet::Dna),
        ("ANNA", "MKVLWNNPQRSEEE", Alphabet::Protein),
        ("mkvlw", "MKVLW", Alphabet::Protein),
        ("NAN", "no, not a Number", Alphabet::Text),
        ("", "MKVLNNW", Alphabet::Protein),
    ] {
        let inputs = [[first.as_bytes().to_vec()], [second.as_bytes().to_vec()]];
        let [guessed, named] = [None, Some(alphabet)]
            .map(|given| parse(&[&inputs[0], &inputs[1]], given, &job).finish(false, &job));
        assert!(bytes(&guessed.unwrap()) == bytes(&named.unwrap()), "{first} {second}");
    }
}

#[test]
fn size_follows_novelty_and_cuts_follow_the_logarithm() {
    let (job, mut rng) = (Job::new(1), Rng::with_seed(1));
    let random: Vec<u8> = (0..1 << 15).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let size = |records: &[Vec<u8>]| build_grammar(&[records], ALL_SETTINGS[0], &job).size();
    assert_eq!(size(&[vec![b'A'; 1 << 15]]), 2);
    assert!(size(&[fibonacci(1 << 15)]) < 200);
    assert!(
        size(&[random.clone(), random[100..].to_vec(), random.repeat(2)])
            < size(std::slice::from_ref(&random)) + 500
    );
    let (mut parse, mut cuts) = (Parse::default(), Vec::new());
    parse.load(&random, &job).unwrap();
    for bits in 1..15 {
        parse.cuts(&random, &(77..77 + (1 << bits)), &mut cuts);
        assert!(cuts.len() <= 4 * bits, "{} cuts in 2^{bits}", cuts.len());
    }
}

#[test]
fn rules_may_be_deep_and_huge_but_not_circular() {
    let (job, settings) = (Job::new(1), ALL_SETTINGS[3]);
    let rule = |name: &str, parts: &[(Part, usize)]| Rule { name: name.into(), parts: parts.to_vec() };
    let letters = |text: &str| (Part::Letters(text.into()), 1);
    let mut rules: Vec<_> = (1..100_000)
        .map(|next| rule("chain", &[(Part::Rule(next), 1), letters(&next.to_string())]))
        .collect();
    rules.extend([rule("end", &[letters("x")]), rule("huge", &[(Part::Letters("yz".into()), 1 << 50)])]);
    // Records are kept as rules, so every level of this chain stays.
    let searcher = Searcher::from(
        Grammar::from_rules(&rules, &(0..rules.len()).step_by(50).collect::<Vec<_>>(), settings, &job)
            .unwrap(),
    );
    let found = searcher.find(&batch(&[b"x99999".to_vec(), b"zyzy".to_vec()]), &job).unwrap();
    assert_eq!([found[0].count, found[1].count], [2000, (1 << 50) - 2]);
    assert_eq!(searcher.positions(&found, 2000, &job).unwrap().len(), 4000);

    for (rules, message) in [
        (
            [rule("S", &[(Part::Rule(1), 1)]), rule("T", &[letters("a"), (Part::Rule(1), 2)])],
            "\"T\" is part of its own",
        ),
        ([rule("S", &[(Part::Rule(7), 1)]), rule("T", &[])], "\"S\" uses rule number 7"),
        (
            [rule("S", &[(Part::Rule(1), 1 << 40)]), rule("T", &[(letters("a").0, 1 << 40)])],
            "\"S\" spells more",
        ),
    ] {
        let error = Grammar::from_rules(&rules, &[0], settings, &job).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_changed_value_under_valid_checksums_is_refused_or_harmless() {
    let refused = std::cell::Cell::new(0);
    for_each_grammar(400, |grammar, records, rng, job| {
        let whole = Container::from_bytes(&bytes(grammar), "whole").unwrap();
        let target = ["rules", "repeats", "roots", "gaps", "rows", "columns"][rng.usize(..6)];
        let mut values: Vec<u64> = PackedInts::load(&whole, target, job).unwrap().iter().collect();
        if values.is_empty() {
            return;
        }
        let (at, other) = (rng.usize(..values.len()), rng.usize(..values.len()));
        if rng.bool() {
            values.swap(at, other)
        } else {
            values[at] ^= 1 << rng.usize(..[3, 64][other % 2])
        }
        let changed = Writer::to_bytes(Grammar::KIND, job, |writer| {
            for section in whole.sections().iter().filter(|section| !section.name.starts_with(target)) {
                writer.array(&section.name, &whole.array::<u8>(&section.name, job)?)?;
            }
            PackedInts::from_values(&values).store(writer, target)
        });
        let search = || {
            let searcher = Searcher::from(Grammar::load(&Container::from_bytes(&changed?, "changed")?, job)?);
            let mems = searcher.mems(
                &batch(records),
                MemOptions { min_length: 1, min_count: 2, ..Default::default() },
                job,
            )?;
            searcher.positions(&mems, 5, job)?;
            searcher.index().verify(job)
        };
        if let Err(error) = search() {
            assert!(error.to_string().starts_with("changed: the file is damaged"), "{error}");
            refused.set(refused.get() + 1);
        }
    });
    assert!(refused.get() > 200, "{}", refused.get());
}
