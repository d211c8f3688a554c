//! Streams of each adaptive code, whole and then changed. Chunks are decoded before their checksums are judged.

#![no_main]

use sutura::coding::{Code, Decompressor, Options, compress, decompress};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let job = sutura::Job::new(1);
    let Some((&[code, repeats, low, high, change], data)) = bytes.split_first_chunk() else { return };
    let mut options = Options::default();
    options.code = [Code::Huffman, Code::Shannon, Code::Vitter][usize::from(code % 3)];
    let data = data.repeat(1 + usize::from(repeats % 8));
    let mut stream = compress(&data, options, &job).unwrap();
    assert_eq!(decompress(&stream, &job).unwrap(), data);
    let at = usize::from(u16::from_le_bytes([low, high])) % stream.len();
    stream[at] ^= change;
    for stream in [&stream, &bytes[5..]] {
        _ = decompress(stream, &job);
        let mut decompressor = Decompressor::default();
        _ = stream.chunks(97).try_for_each(|piece| decompressor.decompress(piece, 1000, &job).map(drop));
    }
});
