//! The layout code of Klein and Shapira: each of a box's four numbers as a Huffman-coded integer part,
//! and a fraction of four bits. Each of the four has a code of its own.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::{BitReader, BitWriter, varint};
use crate::{Error, Job, Result};

const FRACTION_BITS: u32 = 4;
/// With its fraction, a codeword fits in a bit buffer. A longer one would take over 2^36 boxes.
const LONGEST: usize = 52;
/// Numbers lie within this of zero, where a double still tells sixteenths apart with room to spare.
const LIMIT: i64 = 1 << 40;
const CHECK_EVERY: usize = 1 << 16;

/// The four Huffman codes.
pub struct BoxCode([Huffman; 4]);

/// A canonical code.
struct Huffman {
    /// The integer parts, ascending, each with its codeword's length. A lone one has the length 0.
    parts: Vec<(i64, u8)>,
    /// Their places, in the order of their codewords.
    by_codeword: Vec<usize>,
    counts: [u64; LONGEST + 1],
}

/// Rounds the number as a whole, so that a fraction which rounds up carries into the integer part.
fn sixteenths(number: f64) -> Result<i64> {
    if number.abs() < (LIMIT - 1) as f64 {
        return Ok((number * 16.0).round() as i64);
    }
    Err(Error::Argument(format!("a box's numbers must be finite and within 2^40 of 0, not {number:e}")))
}

impl BoxCode {
    /// The best code for `boxes`.
    pub fn fit(boxes: &[[f64; 4]], job: &Job) -> Result<Self> {
        let mut counts: [BTreeMap<i64, u64>; 4] = Default::default();
        for chunk in boxes.chunks(CHECK_EVERY) {
            job.check()?;
            for (at, &number) in chunk.as_flattened().iter().enumerate() {
                *counts[at % 4].entry(sixteenths(number)? >> FRACTION_BITS).or_default() += 1;
            }
        }
        Ok(Self(counts.map(|counts| Huffman::fit(&counts))))
    }

    /// Appends the four tables.
    pub fn put(&self, out: &mut Vec<u8>) {
        for code in &self.0 {
            varint::put(out, code.parts.len());
            // Most gaps are small, so one byte holds a gap and a length.
            let longest = code.parts.iter().map(|&(_, length)| usize::from(length)).max().unwrap_or(0);
            let first = code.parts.first().map_or(0, |&(part, _)| part);
            varint::put(out, longest);
            varint::put(out, (first << 1 ^ first >> 63) as usize);
            let mut next = first;
            for &(part, length) in &code.parts {
                varint::put(out, (part - next) as usize * (longest + 1) + usize::from(length));
                next = part + 1;
            }
        }
    }

    /// Takes the tables off the front of `bytes`, unless they are damaged.
    pub fn take(bytes: &mut &[u8]) -> Option<Self> {
        let mut take = || Huffman::take(bytes);
        Some(Self([take()?, take()?, take()?, take()?]))
    }

    /// Appends the bits of `boxes`, which are among those that the code was fitted to.
    pub fn encode(&self, boxes: &[[f64; 4]], out: &mut Vec<u8>, job: &Job) -> Result<()> {
        let words = self.0.each_ref().map(Huffman::codewords);
        let mut room = vec![0; 28 * boxes.len() + 8];
        let mut writer = BitWriter::new(&mut room);
        for chunk in boxes.chunks(CHECK_EVERY) {
            job.check()?;
            for (at, &number) in chunk.as_flattened().iter().enumerate() {
                let (number, parts) = (sixteenths(number)?, &self.0[at % 4].parts);
                let place = parts.binary_search_by_key(&(number >> FRACTION_BITS), |&(part, _)| part);
                let place = place.map_err(|_| Error::Argument("the code is for other boxes".into()))?;
                let bits = words[at % 4][place] << FRACTION_BITS | number as u64 & 15;
                writer.put(bits, u32::from(parts[place].1) + FRACTION_BITS);
                writer.flush();
            }
        }
        out.extend(writer.finish());
        Ok(())
    }

    /// The numbers of `count` boxes, if `bytes` holds just those.
    pub fn decode(&self, bytes: &[u8], count: usize, job: &Job) -> Result<Option<Vec<f64>>> {
        if count > bytes.len() / 2 || count > 0 && self.0.iter().any(|code| code.parts.is_empty()) {
            return Ok(None);
        }
        let (mut reader, mut numbers) = (BitReader::new(bytes, 0), Vec::with_capacity(4 * count));
        for at in 0..4 * count {
            if at % CHECK_EVERY == 0 {
                job.check()?;
            }
            let (part, length) = self.0[at % 4].decode(reader.peek());
            let fraction = reader.peek() << length >> (64 - FRACTION_BITS);
            reader.skip(u32::from(length) + FRACTION_BITS);
            numbers.push(part as f64 + fraction as f64 / 16.0);
        }
        Ok((reader.position().div_ceil(8) == bytes.len()).then_some(numbers))
    }
}

impl Huffman {
    fn fit(counts: &BTreeMap<i64, u64>) -> Self {
        let mut heap: BinaryHeap<_> = counts.values().copied().zip(0..).map(Reverse).collect();
        let mut parents = vec![0; counts.len()];
        while let (Some(Reverse((first, left))), Some(Reverse((second, right)))) = (heap.pop(), heap.pop()) {
            (parents[left], parents[right]) = (parents.len(), parents.len());
            heap.push(Reverse((first + second, parents.len())));
            parents.push(0);
        }
        let mut depths = vec![0; parents.len()];
        for node in (0..parents.len().saturating_sub(1)).rev() {
            depths[node] = depths[parents[node]] + 1;
        }
        Self::new(counts.keys().copied().zip(depths).collect())
    }

    fn new(parts: Vec<(i64, u8)>) -> Self {
        let (mut counts, mut places) = ([0; LONGEST + 1], vec![Vec::new(); LONGEST + 1]);
        for (place, &(_, length)) in parts.iter().enumerate() {
            counts[usize::from(length)] += 1;
            places[usize::from(length)].push(place);
        }
        Self { parts, by_codeword: places.concat(), counts }
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let (count, longest) = (varint::take(bytes)?, varint::take(bytes).filter(|&n| n <= LONGEST)?);
        let first = varint::take(bytes)? as i64;
        let (mut parts, mut next, mut space) = (Vec::new(), first >> 1 ^ -(first & 1), 0u128);
        for _ in 0..count {
            let entry = varint::take(bytes)?;
            let (gap, length) = (entry / (longest + 1), entry % (longest + 1));
            let part = next.checked_add(gap as i64).filter(|part| (-LIMIT..LIMIT).contains(part))?;
            parts.push((part, length as u8));
            (next, space) = (part + 1, space + (1 << (LONGEST - length)));
        }
        // In a complete code, any bits start with a codeword.
        (count == 0 || space == 1 << LONGEST).then(|| Self::new(parts))
    }

    fn codewords(&self) -> Vec<u64> {
        let (mut words, mut next, mut previous) = (vec![0; self.parts.len()], 0, 0);
        for &place in &self.by_codeword {
            let length = self.parts[place].1;
            words[place] = next << (length - previous);
            (next, previous) = (words[place] + 1, length);
        }
        words
    }

    /// The part whose codeword starts `buffer`, and the codeword's length.
    fn decode(&self, mut buffer: u64) -> (i64, u8) {
        let (mut rank, mut shorter) = (0, 0);
        for count in self.counts {
            if rank < count {
                break;
            }
            (rank, shorter, buffer) = ((rank - count) << 1 | buffer >> 63, shorter + count, buffer << 1);
        }
        self.parts[self.by_codeword[(shorter + rank) as usize]]
    }
}
