//! The stored files of the tests, with some sections changed and the checksums made valid.
//!
//! An input is a file's number and then edits. `SUTURA_FUZZ_KEEP=PATH` saves the file that they make.

#![no_main]

use std::sync::LazyLock;

use sutura::archive::{Archive, Records};
use sutura::base::cpu::Portable;
use sutura::grammar::Grammar;
use sutura::index::{Index, Method};
use sutura::io::container::{Container, Store, Writer};
use sutura::io::sequences::{Batch, InMemory};
use sutura::kmer::dictionary::Dictionary;
use sutura::kmer::set::KmerSet;
use sutura::search::{MemOptions, Searcher};
use sutura::succinct::{BitVector, EliasFano, PackedInts, WaveletMatrix};
use sutura::words::{Pattern, WordIndex};
use sutura::{Job, Result};

type Sections = Vec<(String, Vec<u8>)>;

/// A small file may rightly spell far more than this.
const ENOUGH: usize = 1 << 14;

static FILES: LazyLock<Vec<(String, Sections)>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/files/v1")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let take_apart = |container: Container| {
        let sections = container.sections().iter();
        (
            container.kind(),
            sections
                .map(|section| (section.name.clone(), container.bytes()[section.bytes.clone()].to_vec()))
                .collect(),
        )
    };
    paths.iter().filter_map(|path| Container::open(path).ok()).map(take_apart).collect()
});

fn edit(sections: &mut Sections, &[section, how, low, high, ref value @ ..]: &[u8; 8]) {
    let count = sections.len();
    let bytes = &mut sections[usize::from(section) % count].1;
    let (at, value) =
        (usize::from(u16::from_le_bytes([low, high])) % bytes.len().max(1), u32::from_le_bytes(*value));
    let is_empty = bytes.is_empty();
    match (how % 8, bytes.get_mut(at / 8 * 8..).and_then(|rest| rest.first_chunk_mut::<8>())) {
        (0, _) => bytes.truncate(at),
        (1, _) => bytes.resize(bytes.len() + value as usize % 129, 0),
        (2, Some(word)) => *word = (u64::from(value) << (how / 8 + 1)).to_le_bytes(),
        (3, Some(word)) => {
            *word = u64::from_le_bytes(*word).wrapping_add_signed((value as i8).into()).to_le_bytes()
        }
        (4, Some(word)) => *word = i64::from(value as i16).to_le_bytes(),
        _ if is_empty => {}
        // Swapping keeps the counts that many invariants are about.
        (5, _) => {
            let other = value as usize % bytes.len();
            bytes.swap(at, other);
        }
        (6, _) => bytes[at] = bytes[at].rotate_left(value % 8),
        _ => bytes[at] ^= value as u8,
    }
}

fn queries() -> Batch {
    let mut batch = Batch::default();
    for query in ["GATTACAGATTACAGATTACAGATTACAGATTACACCGGTATTGTAATCCAACGTTGCA", "A", "TGTAATC", "lalal"] {
        batch.push(b"query", query.as_bytes());
    }
    batch
}

fn search(searcher: &Searcher, job: &Job) -> Result<()> {
    let mut options = MemOptions::default();
    options.min_length = 3;
    let mems = searcher.mems(&queries(), options, job)?;
    (options.rare, options.in_all) = (Some(2), true);
    _ = searcher.positions(&mems, 20, job);
    _ = searcher.find(&queries(), job).and_then(|found| searcher.positions(&found, 20, job));
    _ = searcher.mems(&queries(), options, job);
    let index = searcher.index();
    for (record, (_, len)) in index.records().iter().enumerate().take(5) {
        _ = index.extract(record, len / 2..len.min(len / 2 + 300), job);
    }
    index.verify(job)
}

fn use_whole(container: &Container, job: &Job) -> Result<()> {
    let (mut queries, mut ignore) = (InMemory::new(queries(), "queries"), |_: &[u8]| Ok(()));
    match container.kind().as_str() {
        "fm" | "runs" => {
            let index = Index::load(container, job)?;
            if index.rows() < ENOUGH {
                _ = index.merge(&index, Some(Method::Rank), job);
                _ = index.merge(&index, Some(Method::Gap), job);
                search(&Searcher::new(index), job)?;
            }
        }
        "grammar" => search(&Grammar::load(container, job)?.into(), job)?,
        "kmer-counts" => {
            let dictionary = Dictionary::load(container, job)?;
            _ = dictionary.query(&mut queries, job);
            _ = dictionary.weights().histogram(job);
            _ = dictionary.write_table(&mut ignore, job);
            dictionary.strings(job)?;
        }
        "kmer-set" => {
            let set = KmerSet::load(container, job)?;
            _ = set.write_query(&mut queries, true, &mut ignore, job);
            _ = set.write_lines(&mut ignore, job);
            _ = set.to_masked(job);
            set.union(&set, job)?;
        }
        "archive" => {
            let archive = Archive::load(container, job)?;
            _ = archive.read(0..archive.size().min(ENOUGH), job);
            _ = archive.read(archive.size() / 2..archive.size().min(archive.size() / 2 + 50), job);
            let records = Records::new(&archive, archive.files(), job)?;
            for (number, record) in records.all().iter().enumerate().take(5) {
                records.extract(number, 0..record.length().min(ENOUGH), job)?;
            }
        }
        "trie" | "permuterm" | "circular" => {
            let words = WordIndex::load(container, job)?;
            _ = words.look_up(&self::queries(), job);
            _ = words.words(&(0..words.len().min(50)).collect::<Vec<_>>(), job);
            for pattern in ["a*", "*a*b*", "GAATTC", "a*a"] {
                _ = words.find(&Pattern::parse(pattern.as_bytes())?, job);
            }
            _ = words.merge(&words, job);
            words.find(&Pattern::parse(b"*")?, job)?;
        }
        "bit-vector" => {
            let bits = BitVector::load(container, "data", job)?;
            (0..bits.count_ones()).for_each(|k| assert_eq!(bits.rank1(bits.select1(Portable, k)), k));
            (0..bits.count_zeros()).for_each(|k| assert_eq!(bits.rank0(bits.select0(Portable, k)), k));
        }
        "elias-fano" => {
            let values = EliasFano::load(container, "data", job)?;
            for (at, value) in values.iter().enumerate() {
                assert_eq!(values.get(Portable, at), value);
                assert_eq!(values.predecessor(Portable, value).map(|(_, found)| found), Some(value));
            }
        }
        "packed-ints" => _ = PackedInts::load(container, "data", job)?.iter().take(ENOUGH).max(),
        "wavelet-matrix" => {
            let symbols = WaveletMatrix::load(container, "data", job)?;
            for at in 0..symbols.len().min(ENOUGH) {
                let (symbol, rank) = symbols.get_rank(at);
                assert_eq!(symbols.select(Portable, symbol, rank), Some(at));
            }
        }
        _ => {}
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&number, edits)) = bytes.split_first() else { return };
    let (job, (kind, mut sections)) = (Job::new(1), FILES[usize::from(number) % FILES.len()].clone());
    edits.as_chunks().0.iter().for_each(|one| edit(&mut sections, one));
    let fill = |writer: &mut Writer<'_>| {
        sections.iter().try_for_each(|(name, bytes)| {
            let mut section = writer.stream(name)?;
            section.append(bytes).map(|()| section.finish())
        })
    };
    let file = Writer::to_bytes(&kind, &job, fill).unwrap();
    if let Some(path) = std::env::var_os("SUTURA_FUZZ_KEEP") {
        std::fs::write(path, &file).unwrap();
    }
    let used = use_whole(&Container::from_bytes(&file, "changed").unwrap(), &job);
    assert!(used.is_ok() || edits.len() >= 8, "an unchanged {kind} must work: {used:?}");
});
