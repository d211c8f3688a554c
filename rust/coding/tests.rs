use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::vitter::Vitter;
use super::*;
use crate::base::cpu::on_each_path;
use crate::{Error, Job};

/// Bytes of some skew, whose alphabet changes now and then.
pub(crate) fn skewed(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (mut first, spread) = (rng.u8(..), [0.0, 0.7, 3.0, 20.0, 300.0][rng.usize(..5)]);
    let byte = |_| {
        if rng.usize(..len) < 2 {
            first = rng.u8(..);
        }
        first.wrapping_add((-spread * (1.0 - rng.f64()).ln()) as u32 as u8)
    };
    (0..len).map(byte).collect()
}

/// The bits that an optimal prefix code takes.
fn optimal_cost(weights: impl Iterator<Item = u64>) -> u64 {
    let (mut heap, mut cost) = (weights.map(Reverse).collect::<BinaryHeap<_>>(), 0);
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        cost += a + b;
        heap.push(Reverse(a + b));
    }
    cost
}

/// The same under a limit on lengths, by package-merge.
fn optimal_limited_cost(weights: &[u64; 256], limit: u32) -> u64 {
    let mut coins = Vec::new();
    for _ in 0..limit {
        coins = coins.chunks_exact(2).map(|pair| pair[0] + pair[1]).chain(*weights).collect();
        coins.sort_unstable();
    }
    coins[..510].iter().sum()
}

fn weights(rng: &mut Rng) -> [u64; 256] {
    let (bits, zeros) = (rng.u32(1..40), rng.u32(..5));
    std::array::from_fn(|_| if rng.u32(..4) < zeros { 0 } else { rng.u64(..1 << bits) >> rng.u32(..bits) })
}

fn cost(weights: &[u64; 256], lengths: &[u8; 256]) -> u64 {
    weights.iter().zip(lengths).map(|(&weight, &length)| weight * u64::from(length)).sum()
}

fn every_option() -> Vec<Options> {
    let mut all = vec![Options { code: Code::Vitter, ..Options::default() }];
    for number in 0..48 {
        let [shannon, canonical, geometric, smoothed] = [1, 2, 4, 8].map(|flag| number & flag != 0);
        let (max_length, interval, window) =
            [(14, 1 << 16, 1 << 16), (8 + number % 7, 301, 64), (14, 4096, Options::NEVER_FORGET)]
                [number as usize / 16];
        let code = if shannon { Code::Shannon } else { Code::Huffman };
        all.push(Options { code, canonical, geometric, smoothed, max_length, interval, window });
    }
    all
}

#[test]
fn bits_come_back_as_they_were_put() {
    let mut rng = Rng::with_seed(1);
    for count in 0..60 {
        let widths: Vec<_> = (0..count).map(|_| rng.u32(1..=BitWriter::ROOM)).collect();
        let fields: Vec<_> = widths.iter().map(|&width| (rng.u64(..1 << width), width)).collect();
        let mut room = vec![0xff; 7 * count + 8];
        let mut writer = BitWriter::new(&mut room);
        for &(bits, width) in &fields {
            writer.put(bits, width);
            writer.flush();
        }
        let bytes = writer.finish();
        let mut reader = BitReader::new(bytes, 0);
        for (bits, width) in fields {
            assert_eq!(reader.peek() >> (64 - width), bits);
            reader.skip(width);
        }
        assert_eq!((reader.position().div_ceil(8), reader.peek()), (bytes.len(), 0));
    }
}

#[test]
fn huffman_lengths_are_optimal_or_nearly_so_under_a_limit() {
    let (mut rng, mut excesses) = (Rng::with_seed(2), Vec::new());
    for _ in 0..300 {
        let gentle = std::array::from_fn(|_| rng.u64(100..1000));
        assert_eq!(cost(&gentle, &huffman_lengths(&gentle, 14)), optimal_cost(gentle.into_iter()));
        let (steep, limit) = (weights(&mut rng), rng.u32(12..=14));
        let (ours, best) =
            (cost(&steep, &huffman_lengths(&steep, limit)), optimal_limited_cost(&steep, limit));
        assert!(best <= ours, "{ours} against {best}");
        excesses.push((ours - best) as f64 / best.max(1) as f64);
    }
    excesses.sort_by(f64::total_cmp);
    assert!(excesses[150] < 0.002 && excesses[299] < 0.05, "{} and {}", excesses[150], excesses[299]);
}

#[test]
fn shannon_lengths_follow_their_formula() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let weights: [u64; 256] = std::array::from_fn(|_| rng.u64(100..1000));
        let total: u64 = weights.iter().sum();
        let expected = weights.map(|weight| (0..).find(|&length| weight << length >= total).unwrap());
        assert_eq!(shannon_lengths(&weights, 14), expected);
    }
}

#[test]
fn every_codeword_is_decoded_whatever_follows() {
    let mut rng = Rng::with_seed(4);
    for round in 0..400 {
        let (weights, limit) = (weights(&mut rng), rng.u32(8..=MAX_LENGTH));
        let lengths = [huffman_lengths, shannon_lengths][round % 2](&weights, limit);
        assert!(lengths.iter().all(|&length| (1..=limit).contains(&length.into())));
        let code = PrefixCode::new(lengths, round % 4 < 2);
        let table = DecodingTable::new(&code);
        for byte in 0..=255 {
            let (word, length) = code.encode(byte);
            for after in [0, u64::MAX, rng.u64(..)] {
                assert_eq!(table.decode(word << (64 - length) | after >> length), (byte, length));
            }
        }
    }
}

#[test]
fn vitters_tree_is_always_a_huffman_tree() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..30 {
        let mut model = Vitter::new();
        for byte in skewed(&mut rng, 600) {
            model.encode(&[byte], &mut Vec::new(), &mut Vec::new());
            let leaves = model.checked_leaves();
            let cost: u64 = leaves.iter().map(|(weight, depth)| weight * depth).sum();
            assert_eq!(cost, optimal_cost(leaves.iter().map(|leaf| leaf.0)));
        }
    }
}

#[test]
fn every_option_gives_one_stream_however_it_is_fed() {
    let (mut rng, job) = (Rng::with_seed(6), Job::new(1));
    on_each_path(|| {
        for options in every_option() {
            for len in [0, 1, rng.usize(2..200), rng.usize(200..9000), (1 << 16) + rng.usize(..3) - 1] {
                let data = skewed(&mut rng, len);
                let stream = compress(&data, options, &job).unwrap();
                assert!(decompress(&stream, &job).unwrap() == data, "{options:?} on {len}");

                let (mut compressor, mut again) = (Compressor::new(options).unwrap(), Vec::new());
                for piece in data.chunks(rng.usize(1..len + 2)) {
                    compressor.compress(piece, &mut again, &job).unwrap();
                }
                compressor.finish(&mut again);
                assert!(again == stream);
            }
        }
    });
}

#[test]
fn a_flush_lets_the_decoder_catch_up() {
    let (mut rng, job) = (Rng::with_seed(7), Job::new(1));
    for options in every_option() {
        let (mut compressor, mut decompressor) = (Compressor::new(options).unwrap(), Decompressor::default());
        for _ in 0..8 {
            let (len, mut stream, mut back) = (rng.usize(..700), Vec::new(), Vec::new());
            let data = skewed(&mut rng, len);
            compressor.compress(&data, &mut stream, &job).unwrap();
            compressor.flush(&mut stream);
            for piece in stream.chunks(rng.usize(1..40)) {
                let limit = rng.usize(..50);
                let out = decompressor.decompress(piece, limit, &job).unwrap();
                assert!(out.len() <= limit);
                back.extend(out);
            }
            while !decompressor.needs_input() {
                back.extend(decompressor.decompress(&[], 30, &job).unwrap());
            }
            assert_eq!(back, data);
        }
        let mut end = Vec::new();
        compressor.finish(&mut end);
        end.extend(b"more");
        assert!(!decompressor.has_ended() && decompressor.decompress(&end, 0, &job).unwrap().is_empty());
        assert_eq!((decompressor.has_ended(), decompressor.unused()), (true, &b"more"[..]));
    }
}

#[test]
fn a_window_follows_a_change_of_alphabet() {
    let (mut rng, job) = (Rng::with_seed(8), Job::new(1));
    let data: Vec<_> = (0..1 << 18).map(|at: usize| (at >> 15 << 3) as u8 + rng.u8(..8)).collect();
    let bits = |window| {
        let options = Options { interval: 512, window, ..Options::default() };
        8.0 * compress(&data, options, &job).unwrap().len() as f64 / data.len() as f64
    };
    assert!(bits(512) < 3.5 && bits(Options::NEVER_FORGET) > 5.0);
}

#[test]
fn damage_to_any_byte_is_an_error() {
    let (mut rng, job) = (Rng::with_seed(9), Job::new(1));
    for code in Code::ALL {
        let data: Vec<_> = (0..400).map(|_| rng.u8(..20)).collect();
        let stream = compress(&data, Options { code, ..Options::default() }, &job).unwrap();
        for at in 0..stream.len() {
            assert!(matches!(decompress(&stream[..at], &job), Err(Error::Format(_))));
            let mut damaged = stream.clone();
            damaged[at] ^= 1 << rng.u32(..8);
            // The bits that pad a lane mean nothing.
            assert!(
                decompress(&damaged, &job)
                    .map_or_else(|error| matches!(error, Error::Format(_)), |back| back == data)
            );
        }
    }
}

#[test]
fn columns_come_back_and_learn_from_hints() {
    let (mut rng, job) = (Rng::with_seed(11), Job::new(1));
    for bits in 0..=32 {
        let most = (1 << bits) - 1;
        let values: Vec<i64> = (0..rng.usize(..60)).map(|_| rng.i64(-most..=most)).chain([most]).collect();
        let hint: Vec<i64> = values.iter().map(|_| rng.i64(..)).collect();
        let hints = vec![&hint[..]; bits % 5];
        let coded = column::encode(&values, &hints, &job).unwrap();
        assert_eq!(coded.is_empty(), bits == 0);
        assert_eq!(column::decode(&coded, values.len(), &hints, &job).unwrap(), values);
    }
    let values: Vec<i64> = (0..2000).map(|_| rng.i64(0..16)).collect();
    let size = |hints: &[&[i64]]| column::encode(&values, hints, &job).unwrap().len();
    assert!(size(&[&values]) < 100 && (1000..1100).contains(&size(&[])));
    assert!(column::encode(&[1 << 32], &[], &job).is_err() && column::encode(&[1], &[&[]], &job).is_err());
}
