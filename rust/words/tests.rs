//! Every kind against a plain set, and every merge against a build.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::base::cpu::on_each_path;

const KINDS: [Kind; 3] = [Kind::Trie, Kind::Permuterm, Kind::Circular];

fn build(kind: Kind, words: &[String], job: &Job) -> WordIndex {
    let mut builder = Builder::new(kind, None);
    words.iter().for_each(|word| builder.add_word(word.as_bytes()).unwrap());
    builder.finish(job).unwrap()
}

fn bytes(index: &WordIndex) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write(&mut bytes, "memory", &Job::new(1)).unwrap();
    bytes
}

fn open(bytes: &[u8]) -> Result<WordIndex> {
    WordIndex::load(&Container::from_bytes(bytes, "x.sut")?, &Job::new(1))
}

fn random_text(rng: &mut Rng, letters: &[char], longest: usize) -> String {
    (0..rng.usize(..=longest)).map(|_| *rng.choice(letters).unwrap()).collect()
}

/// Words with many repeats, rotations, powers and near copies among them.
fn random_words(rng: &mut Rng) -> (Vec<char>, Vec<String>) {
    let letters: Vec<char> = "ab\0é#$".chars().take(rng.usize(1..=6)).collect();
    let (longest, most) = *rng.choice(&[(2, 4), (5, 30), (8, 150), (90, 8)]).unwrap();
    let mut words: Vec<String> = Vec::new();
    for _ in 0..rng.usize(..=most) {
        let mut old: Vec<char> = rng.choice(&words).map_or(Vec::new(), |word| word.chars().collect());
        let at = rng.usize(..=old.len());
        match rng.u8(..8) {
            0 => old.rotate_left(at),
            1 if old.len() <= longest => old = old.repeat(rng.usize(1..4)),
            2 => old.insert(at, *rng.choice(&letters).unwrap()),
            3 => {}
            _ => old = random_text(rng, &letters, longest).chars().collect(),
        }
        words.push(old.into_iter().collect());
    }
    (letters, words)
}

fn matches(pattern: &[u8], word: &[u8]) -> bool {
    match pattern.split_first() {
        None => word.is_empty(),
        Some((b'*', rest)) => (0..=word.len()).any(|skipped| matches(rest, &word[skipped..])),
        Some((byte, rest)) => word.first() == Some(byte) && matches(rest, &word[1..]),
    }
}

fn strings(words: &Words) -> Vec<&str> {
    words.iter().map(|(_, word)| str::from_utf8(word).unwrap()).collect()
}

#[test]
fn queries_agree_with_a_set() {
    let (mut rng, job) = (Rng::with_seed(1), Job::new(2));
    on_each_path(|| {
        for kind in KINDS.repeat(60) {
            let (letters, words) = random_words(&mut rng);
            let (index, set) =
                (open(&bytes(&build(kind, &words, &job))).unwrap(), BTreeSet::from_iter(&words));
            assert_eq!(index.len(), set.len());

            let all = index.words(&Vec::from_iter(0..set.len()), &job).unwrap();
            let asked: Vec<_> =
                (0..70).map(|_| random_text(&mut rng, &letters, 4)).chain(words.clone()).collect();
            let ids = index.look_up(&lists::of(asked.iter().map(String::as_bytes)).unwrap(), &job).unwrap();
            for (word, id) in asked.iter().zip(ids) {
                let found = (id != ABSENT).then(|| all.sequence(id as usize));
                assert_eq!(found, set.contains(word).then_some(word.as_bytes()), "{kind:?} {words:?}");
            }

            for _ in 0..12 {
                let stars = match kind {
                    Kind::Trie => rng.usize(..2),
                    Kind::Permuterm => rng.usize(..4),
                    Kind::Circular => 0,
                };
                let mut pieces: Vec<_> =
                    (0..=stars).map(|_| random_text(&mut rng, &letters, 4 - stars)).collect();
                pieces[1..].iter_mut().filter(|_| kind == Kind::Trie).for_each(String::clear);
                let text = pieces.join("*");
                let is_match = |word: &&&String| match kind {
                    Kind::Circular => word.repeat(5).contains(&text),
                    _ => matches(text.as_bytes(), word.as_bytes()),
                };
                let expected: Vec<_> = set.iter().filter(is_match).map(|word| word.as_str()).collect();
                let pattern = Pattern::parse(text.as_bytes()).unwrap();
                assert_eq!(
                    strings(&index.find(&pattern, &job).unwrap()),
                    expected,
                    "{kind:?} {text:?} {words:?}"
                );
                assert_eq!(
                    index.count(&pattern, &job).unwrap(),
                    expected.len(),
                    "{kind:?} {text:?} {words:?}"
                );
            }
        }
    });
}

#[test]
fn a_merge_has_the_bytes_of_a_build() {
    let (mut rng, jobs) = (Rng::with_seed(2), [Job::new(1), Job::new(2)]);
    for (round, kind) in KINDS.repeat(300).into_iter().enumerate() {
        let ((_, words), job) = (random_words(&mut rng), &jobs[usize::from(round % 8 == 0)]);
        let (first, second) = words.split_at(rng.usize(..=words.len()));
        let merged = build(kind, first, job).merge(&build(kind, second, job), job).unwrap();
        assert!(bytes(&merged) == bytes(&build(kind, &words, job)), "{kind:?} {first:?} {second:?}");
    }
}

#[test]
fn backslashes_escape_only_stars_and_themselves() {
    let pieces = |text: &str| Pattern::parse(text.as_bytes()).unwrap().pieces;
    assert_eq!(pieces(r"**a\*\\*\b**\"), [&b""[..], br"a*\", br"\b", br"\"]);
    assert!(Pattern::parse(b"caf\xe9").is_err());
}

#[test]
fn a_changed_file_with_valid_checksums_never_panics() {
    let (mut rng, job, mut opened) = (Rng::with_seed(3), Job::new(1), 0);
    for kind in KINDS.repeat(1000) {
        let words: Vec<_> = (0..6).map(|_| random_text(&mut rng, &['a', 'b', 'c'], 7)).collect();
        let index = build(kind, &words, &job);
        let container = Container::from_bytes(&bytes(&index), "x.sut").unwrap();
        let victim = rng.choice(container.sections()).unwrap();
        let changed = Writer::to_bytes(kind.name(), &job, |writer| {
            container.sections().iter().try_for_each(|section| {
                let mut items = container.array::<u64>(&section.name, &job)?.to_vec();
                if let Some(item) = items.first_mut().filter(|_| section.name == victim.name) {
                    let bits = item.checked_ilog2().unwrap_or(0) + 1;
                    *item ^= 1 << rng.u32(..bits) ^ u64::from(rng.u8(..4) > 0) << rng.u32(..bits);
                }
                writer.array(&section.name, &items)
            })
        });
        let Ok(forged) = open(&changed.unwrap()) else { continue };
        opened += 1;
        let outcomes = [
            forged.find(&Pattern::parse(b"*").unwrap(), &job).err(),
            forged
                .count(&Pattern::parse(if kind == Kind::Trie { b"ab*" } else { b"*a*" }).unwrap(), &job)
                .err(),
            forged.words(&Vec::from_iter(0..forged.len()), &job).err(),
            forged.look_up(&lists::of(words.iter().map(String::as_bytes)).unwrap(), &job).err(),
            forged.merge(&index, &job).map(|merged| bytes(&merged)).err(),
            forged.merge(&forged, &job).map(|merged| bytes(&merged)).err(),
        ];
        for error in outcomes.into_iter().flatten() {
            assert!(error.to_string().contains("x.sut"), "{error}");
        }
    }
    assert!(opened > 30);
}
