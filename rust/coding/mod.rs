//! Bit buffers, prefix codes, and coders that adapt in one pass.
//!
//! | file | holds |
//! |---|---|
//! | `bits`, `varint` | 64-bit buffers, and numbers of seven bits a byte |
//! | `lengths`, `prefix` | Huffman and Shannon codes of limited length, and their decoding tables |
//! | `periodic` | the low-adaptive coders of Zavadskyi and Kovalchuk, Gagie's among them |
//! | `several` | their decoding of several symbols a look-up |
//! | `vitter` | the baseline, which updates its tree after every symbol |
//! | `options`, `stream` | the checksummed stream that any of them writes |
//! | `binary` | an arithmetic coder of single bits |
//! | `mixing`, `column` | a model for it that mixes several contexts, and columns of integers coded so |
//! | `boxes` | a code for rectangles on a page |
//!
//! ```
//! use sutura::coding::{Options, compress, decompress};
//! let job = sutura::Job::new(1);
//! let stream = compress(b"abracadabra", Options::default(), &job)?;
//! assert_eq!(decompress(&stream, &job)?, b"abracadabra");
//! # Ok::<(), sutura::Error>(())
//! ```

pub(crate) mod binary;
mod bits;
mod boxes;
pub(crate) mod column;
mod lengths;
pub(crate) mod mixing;
mod options;
mod periodic;
mod prefix;
mod several;
mod stream;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod varint;
mod vitter;

pub(crate) use bits::{BitReader, BitWriter};
pub(crate) use boxes::BoxCode;
pub(crate) use lengths::{huffman_lengths, shannon_lengths};
pub use options::{Code, Options};
pub(crate) use prefix::{DecodingTable, MAX_LENGTH, PrefixCode};
pub use stream::{Compressor, Decompressor, compress, decompress, decompress_into, decompressed_len};
