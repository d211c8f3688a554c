//! Every structure against a plain vector.

use fastrand::Rng;

use super::*;
use crate::base::cpu::{low_bits, on_each_path};
use crate::io::container::{Container, Store, Writer};
use crate::{Job, Result, with_cpu};

const EDGES: [usize; 16] = [0, 1, 2, 63, 64, 65, 255, 256, 257, 511, 512, 513, 1000, 8192, 65_536, 70_001];

fn stored(structure: &impl Store) -> Vec<u8> {
    Writer::to_bytes("test", &Job::new(1), |writer| structure.store(writer, "x")).unwrap()
}

fn loaded<T: Store>(bytes: &[u8]) -> Result<T> {
    T::load(&Container::from_bytes(bytes, "x.sut")?, "x", &Job::new(2))
}

/// Loads a file with valid checksums and the given sections.
fn forged<T: Store>(sections: &[(&str, &[u64])]) -> Result<T> {
    loaded(&Writer::to_bytes("test", &Job::new(1), |writer| {
        sections.iter().try_for_each(|(name, words)| writer.array(&format!("x.{name}"), words))
    })?)
}

/// Bits in stretches of up to `stretch`, each with one of the given densities.
fn random_bits(rng: &mut Rng, len: usize, stretch: usize, densities: &[f64]) -> Vec<bool> {
    let mut bits = Vec::new();
    while bits.len() < len {
        let density = *rng.choice(densities).unwrap();
        bits.extend((0..rng.usize(1..=stretch).min(len - bits.len())).map(|_| rng.f64() < density));
    }
    bits
}

/// The words of `bits`, followed by garbage.
fn dirty_words(rng: &mut Rng, bits: &[bool]) -> Vec<u64> {
    let mut words: Vec<u64> = (0..bits.len().div_ceil(64) + rng.usize(..3)).map(|_| rng.u64(..)).collect();
    for (i, &bit) in bits.iter().enumerate() {
        words[i / 64] = words[i / 64] & !(1 << (i % 64)) | u64::from(bit) << (i % 64);
    }
    words
}

fn check_bit_vector(rng: &mut Rng, bits: &[bool]) {
    let built = BitVector::from_words(dirty_words(rng, bits).into(), bits.len());
    assert_eq!(stored(&built), stored(&bits.iter().copied().collect::<BitVector>()));
    let vector: BitVector = loaded(&stored(&built)).unwrap();
    let mut seen = [0, 0];
    with_cpu!(|cpu| for (i, &bit) in bits.iter().enumerate() {
        assert_eq!((vector.get(i), [vector.rank0(i), vector.rank1(i)]), (bit, seen));
        assert_eq!(if bit { vector.select1(cpu, seen[1]) } else { vector.select0(cpu, seen[0]) }, i);
        seen[usize::from(bit)] += 1;
    });
    assert_eq!([vector.count_zeros(), vector.count_ones()], seen);
    assert_eq!(vector.rank1(bits.len()), seen[1]);
    assert!(bits::ones(vector.words()).eq((0..bits.len()).filter(|&i| bits[i])));
    assert!(vector.bytes() <= bits.len() / 8 * 1041 / 1000 + 100);
}

#[test]
fn bit_vectors_match_a_scan() {
    on_each_path(|| {
        let mut rng = Rng::with_seed(1);
        for len in EDGES {
            for density in [0.0, 0.001, 0.1, 0.5, 0.999, 1.0] {
                let bits = random_bits(&mut rng, len, len, &[density]);
                check_bit_vector(&mut rng, &bits);
            }
        }
        for stretch in [700, 20_000, 300_000] {
            for densities in [&[0.0, 1.0][..], &[0.0, 0.0, 0.0001, 0.5, 1.0], &[1.0, 1.0, 0.9999, 0.3]] {
                let bits = random_bits(&mut rng, 700_000, stretch, densities);
                check_bit_vector(&mut rng, &bits);
            }
        }
    });
}

#[test]
fn clean_words_are_not_copied() {
    let words: crate::base::Array<u64> = vec![7, 0, u64::MAX].into();
    assert_eq!(BitVector::from_words(words.clone(), 70).words().as_ptr(), words.as_ptr());
    assert_eq!(PackedInts::from_words(words.clone(), 3, 5).words().as_ptr(), words.as_ptr());
}

#[test]
fn packed_integers_match_a_vector() {
    let mut rng = Rng::with_seed(2);
    for (width, len) in (0..=64).flat_map(|width| [0, 1, 63, 64, 200].map(|len| (width, len))) {
        let mut values: Vec<u64> = (0..len).map(|_| rng.u64(..) & low_bits(width)).collect();
        let mut builder = PackedBuilder::new(width, len).unwrap();
        values.iter().for_each(|&value| builder.push(value));
        for _ in 0..len {
            let i = rng.usize(..len);
            assert_eq!(builder.get(i), values[i]);
            values[i] = *rng.choice(&[0, 5, u64::MAX]).unwrap() & low_bits(width);
            builder.set(i, values[i]);
        }
        let packed = builder.finish();
        assert!(loaded::<PackedInts>(&stored(&packed)).unwrap().iter().eq(values.iter().copied()));

        let bits: Vec<bool> = values.iter().flat_map(|v| (0..width).map(move |b| v >> b & 1 == 1)).collect();
        let mut words = dirty_words(&mut rng, &bits);
        words.push(u64::MAX);
        assert_eq!(stored(&PackedInts::from_words(words.into(), width, len)), stored(&packed));

        let least = PackedInts::from_values(&values);
        assert_eq!(least.width(), bits_for(values.iter().copied().max().unwrap_or(0)));
        assert!(least.iter().eq(values));
    }
    assert!(PackedBuilder::new(65, 1).is_err() && PackedBuilder::new(64, usize::MAX).is_err());
}

fn check_elias_fano(rng: &mut Rng, values: &[u64], built: &EliasFano) {
    let sequence: EliasFano = loaded(&stored(built)).unwrap();
    assert!(sequence.iter().eq(values.iter().copied()));
    let near = values.iter().flat_map(|&value| [value.wrapping_sub(1), value, value.wrapping_add(1)]);
    let anywhere = (0..200).map(|_| rng.u64(..=values.last().copied().unwrap_or(9)));
    let queries: Vec<u64> = near.chain(anywhere).chain([0, u64::MAX]).collect();
    with_cpu!(|cpu| {
        assert!((0..values.len()).all(|i| sequence.get(cpu, i) == values[i]));
        for &x in &queries {
            let (below, up_to) = (values.partition_point(|&v| v < x), values.partition_point(|&v| v <= x));
            assert_eq!(sequence.rank(cpu, x), below);
            assert_eq!(sequence.successor(cpu, x), values.get(below).map(|&v| (below, v)));
            assert_eq!(sequence.predecessor(cpu, x), up_to.checked_sub(1).map(|i| (i, values[i])));
        }
    });
}

#[test]
fn elias_fano_matches_binary_search() {
    on_each_path(|| {
        let mut rng = Rng::with_seed(3);
        for len in [0, 1, 2, 63, 64, 65, 1000, 20_000] {
            for largest in [0, 1, 100, 30_000, 1 << 40, u64::MAX] {
                for clusters in [1, 5, len + 1] {
                    let centres: Vec<u64> = (0..clusters).map(|_| rng.u64(..=largest)).collect();
                    let mut values: Vec<u64> = (0..len)
                        .map(|_| rng.choice(&centres).unwrap().saturating_add(rng.u64(..50)).min(largest))
                        .collect();
                    values.sort_unstable();
                    check_elias_fano(&mut rng, &values, &EliasFano::from_sorted(&values).unwrap());
                    let mut builder = EliasFanoBuilder::new(len, largest).unwrap();
                    values.iter().for_each(|&value| builder.push(value));
                    check_elias_fano(&mut rng, &values, &builder.finish().unwrap());
                }
            }
        }
        // Clusters too far apart for a 16-bit mark.
        let values: Vec<u64> = (0..90_000).map(|i| i / 100 + if i < 30_001 { 0 } else { 1 << 40 }).collect();
        check_elias_fano(&mut rng, &values, &EliasFano::from_sorted(&values).unwrap());
        for values in [&[u64::MAX][..], &[0, u64::MAX], &[u64::MAX; 3]] {
            check_elias_fano(&mut rng, values, &EliasFano::from_sorted(values).unwrap());
        }
    });
}

#[test]
fn elias_fano_refuses_what_it_was_not_promised() {
    let fault = |values: &[u64]| {
        let mut builder = EliasFanoBuilder::new(2, 9).unwrap();
        values.iter().for_each(|&value| builder.push(value));
        builder.finish().unwrap_err().to_string()
    };
    assert!(fault(&[5, 4]).contains("4 at index 1 follows 5"));
    assert!(fault(&[5, 10]).contains("above the announced largest"));
    assert!(fault(&[5]).contains("not the 2 announced") && fault(&[1, 2, 3]).contains("more values"));
    assert!(EliasFano::from_sorted(&[9, 1]).unwrap_err().to_string().contains("must be sorted"));
}

fn random_symbols(rng: &mut Rng, len: usize, alphabet_size: usize) -> Vec<u64> {
    let mut used: Vec<u64> =
        (0..*rng.choice(&[0, 3, 400]).unwrap()).map(|_| rng.u64(..alphabet_size as u64)).collect();
    used.push(alphabet_size as u64 - 1);
    let (mut symbols, longest_run) = (Vec::new(), *rng.choice(&[1, 1, 300]).unwrap());
    while symbols.len() < len {
        symbols.extend(std::iter::repeat_n(*rng.choice(&used).unwrap(), rng.usize(1..=longest_run)));
    }
    symbols.truncate(len);
    symbols
}

#[test]
fn wavelet_matrices_match_a_scan() {
    on_each_path(|| {
        let mut rng = Rng::with_seed(4);
        for alphabet_size in [1, 2, 3, 6, 256, 257, 5000, usize::MAX] {
            for len in EDGES.into_iter().filter(|&len| len <= 1000 || alphabet_size == 6) {
                let symbols = random_symbols(&mut rng, len, alphabet_size);
                let built = WaveletMatrix::from_symbols(&symbols, alphabet_size, &Job::new(rng.usize(1..4)));
                let matrix: WaveletMatrix = loaded(&stored(&built.unwrap())).unwrap();
                let mut seen = std::collections::HashMap::new();
                with_cpu!(|cpu| {
                    for (i, symbol) in symbols.iter().map(|&symbol| symbol as usize).enumerate() {
                        let other = symbols[rng.usize(..len)] as usize;
                        assert_eq!(matrix.rank(other, i), seen.get(&other).copied().unwrap_or(0));
                        let rank = seen.entry(symbol).or_insert(0);
                        assert_eq!((matrix.get(i), matrix.get_rank(i)), (symbol, (symbol, *rank)));
                        assert_eq!(matrix.rank_pair(symbol, i, i + 1), (*rank, *rank + 1));
                        assert_eq!(matrix.select(cpu, symbol, *rank), Some(i));
                        *rank += 1;
                    }
                    seen.entry(0).or_insert(0);
                    for (&symbol, &count) in &seen {
                        assert_eq!(
                            (matrix.rank(symbol, len), matrix.select(cpu, symbol, count)),
                            (count, None)
                        );
                    }
                });
                let start = rng.usize(..=len);
                for range in [0..len, start..rng.usize(start..=len)] {
                    let mut decoded = vec![9; range.len()];
                    matrix.decode::<u64>(range.start, &mut decoded);
                    assert_eq!(decoded, symbols[range]);
                }
            }
        }
    });
}

#[test]
fn long_wavelet_matrices_decode_to_their_symbols() {
    let mut rng = Rng::with_seed(5);
    let symbols: Vec<u8> = (0..4_300_000).map(|_| rng.u8(..5)).collect();
    let matrix = WaveletMatrix::from_symbols(&symbols, 5, &Job::new(2)).unwrap();
    let mut decoded = vec![0_u8; symbols.len()];
    matrix.decode(0, &mut decoded);
    assert!(decoded == symbols);
    let refusal = WaveletMatrix::from_symbols(&[1_u16, 5, 7], 5, &Job::new(1)).unwrap_err();
    assert!(refusal.to_string().contains("symbol 5 at index 1"));
}

#[test]
fn interleaving_equals_building_the_merged_sequence() {
    on_each_path(|| {
        let (mut rng, job) = (Rng::with_seed(6), Job::new(2));
        for (len, alphabet_size) in EDGES.into_iter().flat_map(|len| [1, 2, 22, 257].map(|size| (len, size)))
        {
            let symbols = random_symbols(&mut rng, len, alphabet_size);
            let origins = random_bits(&mut rng, len, 500, &[0.0, 0.5, 1.0]);
            let build = |keep: &dyn Fn(usize) -> bool| {
                let kept: Vec<u64> = (0..len).filter(|&i| keep(i)).map(|i| symbols[i]).collect();
                WaveletMatrix::from_symbols(&kept, alphabet_size, &job).unwrap()
            };
            let (first, second) = (build(&|i| !origins[i]), build(&|i| origins[i]));
            let mut from_second = dirty_words(&mut rng, &origins);
            let merged = WaveletMatrix::interleave(&first, &second, &from_second, &job).unwrap();
            assert!(stored(&merged) == stored(&build(&|_| true)));
            if len > 0 {
                from_second[0] ^= 1;
                assert!(WaveletMatrix::interleave(&first, &second, &from_second, &job).is_err());
            }
        }
    });
}

#[test]
fn inconsistent_sections_are_refused() {
    let bit_vector = |len, words| forged::<BitVector>(&[("shape", &[len]), ("words", words)]).is_ok();
    assert!(bit_vector(3, &[7]));
    assert!(
        !bit_vector(3, &[8])
            && !bit_vector(65, &[1])
            && !bit_vector(1, &[1, 0])
            && !bit_vector(u64::MAX, &[])
    );

    let packed =
        |len, width, words| forged::<PackedInts>(&[("shape", &[len, width]), ("words", words)]).is_ok();
    assert!(packed(2, 3, &[63, 0]));
    assert!(!packed(2, 3, &[63]) && !packed(2, 3, &[64, 0]) && !packed(1, 65, &[0, 0, 0]));
    assert!(!packed(1 << 63, 2, &[0]) && !packed(0, 1 << 32, &[0]));

    let elias_fano = |high_len, high, width, low: &[u64]| {
        let high: [(_, &[u64]); 2] = [("high.shape", &[high_len]), ("high.words", &[high])];
        forged::<EliasFano>(&[high[0], high[1], ("low.shape", &[2, width]), ("low.words", low)]).is_ok()
    };
    assert!(elias_fano(3, 0b011, 1, &[0b10, 0]) && elias_fano(4, 0b0101, 63, &[0, 0, 0]));
    assert!(!elias_fano(3, 0b011, 1, &[0b01, 0]), "unsorted");
    assert!(!elias_fano(3, 0b001, 1, &[0, 0]), "a one is missing");
    assert!(!elias_fano(3, 0b101, 1, &[0, 0]), "the last bucket is open");
    assert!(!elias_fano(5, 0b01001, 63, &[0, 0, 0]), "a value overflows");

    let wavelet = |size, high, low| {
        forged::<WaveletMatrix>(&[("shape", &[1, size]), ("level0", &[high]), ("level1", &[low])]).is_ok()
    };
    assert!(wavelet(3, 1, 0) && wavelet(4, 1, 1));
    assert!(!wavelet(3, 1, 1) && !wavelet(0, 0, 0) && !wavelet(5, 0, 0));
}

#[test]
fn wavelet_trees_match_a_stable_sort() {
    on_each_path(|| {
        let (mut rng, job) = (Rng::with_seed(21), Job::new(2));
        for (&len, letters) in EDGES[..13].iter().flat_map(|len| [1, 2, 7, 256].map(|letters| (len, letters)))
        {
            let skewed = |_| (rng.usize(..letters) >> rng.u32(..8)) as u8 ^ 0x55;
            let symbols: Vec<u8> = (0..len).map(skewed).collect();
            let tree: WaveletTree =
                loaded(&stored(&WaveletTree::from_symbols(&symbols, &job).unwrap())).unwrap();
            let mut decoded = vec![0; len];
            tree.decode(&mut decoded, &job).unwrap();
            assert_eq!(decoded, symbols);

            let mut sorted: Vec<(u8, usize)> = symbols.iter().copied().zip(0..).collect();
            sorted.sort_unstable();
            let place = |symbol, i| sorted.partition_point(|&pair| pair < (symbol, i));
            for (place, &(symbol, i)) in sorted.iter().enumerate() {
                assert_eq!(tree.step(i), (symbol, place));
                assert_eq!(with_cpu!(|cpu| tree.step_back(cpu, place)), (symbol, i));
            }
            let i = rng.usize(..=len);
            let places: [usize; 256] = std::array::from_fn(|symbol| place(symbol as u8, i));
            assert_eq!(tree.places(i), places);
            assert!((0..=255).all(|symbol| tree.place(symbol, i) == places[usize::from(symbol)]));

            let ranges = [(); BATCH].map(|()| rng.usize(..=len)).map(|i| [i, len.min(i + rng.usize(..100))]);
            let wanted = [(); BATCH].map(|()| rng.usize(..=letters) as u8 ^ 0x55);
            let (mut narrowed, mut stepped, live) =
                (ranges, ranges.map(|[i, _]| i % len.max(1)), rng.u64(..));
            let found = tree.narrow_each(&mut narrowed, &wanted, live);
            let met = tree.step_each(&mut stepped, if len == 0 { 0 } else { live });
            assert_eq!(found & !live, 0);
            for lane in bits::ones(&[live]) {
                let [start, end] = ranges[lane].map(|i| place(wanted[lane], i));
                assert_eq!(
                    (found >> lane & 1 == 1).then_some(narrowed[lane]),
                    (start < end).then_some([start, end])
                );
                assert!(len == 0 || (met[lane], stepped[lane]) == tree.step(ranges[lane][0] % len));
            }
        }
    });
}

#[test]
fn a_wavelet_tree_must_fit_its_counts() {
    // Bytes 0 and 1, once and twice, in counts of two bits.
    let counts = [0b1001, 0, 0, 0, 0, 0, 0, 0, 0];
    let with = |words| {
        forged::<WaveletTree>(&[("counts.shape", &[256, 2]), ("counts.words", &counts), ("words", words)])
    };
    assert_eq!(with(&[0b101]).unwrap().step(1), (0, 0));
    assert!(with(&[0b100]).is_err() && with(&[0b1101]).is_err() && with(&[]).is_err());
}
