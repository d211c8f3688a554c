//! Plain bits with rank and select.

mod select;

use std::hint::select_unpredictable;

use self::select::{Samples, WINDOW};
use super::bits::{is_zero_from, scalar_ones, zero_padded};
use crate::base::Array;
use crate::base::cpu::low_bits;
use crate::base::memory::{Buffer, prefetch};
use crate::io::container::{Container, Store, Writer};
use crate::{Job, Result, with_cpu};

const BLOCK_BITS: usize = 512;
const BLOCKS_A_SUPERBLOCK: usize = 128;

type Block = [u64; BLOCK_BITS / 64];

/// A sequence of bits that counts (rank) and finds (select) its ones and zeros.
///
/// - **Papers:** Jacobson, *Space-efficient static trees and graphs* (1989), for the two levels of counts;
///   Zhou, Andersen and Kaminsky, *Space-efficient, high-performance rank and select structures* (2013),
///   for blocks of one cache line.
/// - **Layout:** the bits; the rank at every 512th bit modulo 2^16; the whole rank at every 65,536th; and
///   the positions of evenly spaced ones and zeros. Only the bits are stored in a file, because building
///   the rest takes no longer than checking it would.
/// - **Overhead:** 3.2% for rank, and at most 0.8% for both selects.
/// - **Cache misses:** two that overlap, the bits and their 16-bit count, for rank and select alike.
///
/// ```
/// use sutura::succinct::BitVector;
/// let bits = BitVector::from_words(vec![0b10110].into(), 5);
/// assert_eq!((bits.get(1), bits.rank1(3), bits.rank0(3)), (true, 2, 1));
/// assert_eq!(sutura::with_cpu!(|cpu| (bits.select1(cpu, 2), bits.select0(cpu, 1))), (4, 3));
/// ```
#[derive(Clone, Debug)]
pub struct BitVector {
    words: Array<u64>,
    len: usize,
    ones: usize,
    /// The block that holds position `len`, padded with zeros, since `words` may end inside it.
    last_block: Block,
    /// The low 16 bits of the rank at the start of each block, and of `WINDOW` empty blocks after them.
    block_ranks: Array<u16>,
    superblock_ranks: Array<usize>,
    /// For zeros, then for ones.
    samples: [Samples; 2],
}

/// Row `r` is 256 + `r` zeros, 256 ones and zeros again. Its 256 bits from byte `64 - b` mask the stretch
/// between bit `8 * b + r` of a block and the nearer end of the block.
static RANK_MASKS: [[u8; 128]; 8] = {
    let mut rows = [[0; 128]; 8];
    let mut index = 0;
    while index < 8 * 256 {
        let (row, bit) = (index / 256, 256 + index / 256 + index % 256);
        rows[row][bit / 8] |= 1 << (bit % 8);
        index += 1;
    }
    rows
};

impl BitVector {
    /// Indexes the first `len` bits of `words`, where bit `i` is `words[i / 64] >> (i % 64) & 1`.
    ///
    /// The words are shared, not copied, unless the last one needed has ones beyond `len`.
    ///
    /// # Panics
    /// If there are too few words.
    pub fn from_words(words: Array<u64>, len: usize) -> Self {
        let words = zero_padded(&words, len.div_ceil(64), len);
        let (blocks, rest) = words.split_at(len / BLOCK_BITS * 8);
        let mut last_block = Block::default();
        last_block[..rest.len()].copy_from_slice(rest);

        let ranks = len / BLOCK_BITS + 1 + WINDOW;
        let mut block_ranks = Buffer::zeroed(ranks).expect("the directory is far smaller than the bits");
        let mut superblock_ranks = Vec::with_capacity(ranks.div_ceil(BLOCKS_A_SUPERBLOCK));
        let mut ones = 0;
        with_cpu!(|_| {
            let mut blocks = blocks.as_chunks().0.iter().chain([&last_block]);
            for ranks in block_ranks.chunks_mut(BLOCKS_A_SUPERBLOCK) {
                superblock_ranks.push(ones);
                for rank in ranks {
                    *rank = ones as u16;
                    if let Some(block) = blocks.next() {
                        ones += count_ones(block);
                    }
                }
            }
        });
        let (block_ranks, superblock_ranks) = (block_ranks.into(), superblock_ranks.into());
        let samples = Default::default();
        let mut vector = Self { words, len, ones, last_block, block_ranks, superblock_ranks, samples };
        vector.samples = with_cpu!(|cpu| [vector.sample::<false>(cpu), vector.sample::<true>(cpu)]);
        vector
    }

    /// The number of bits.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of ones.
    #[inline(always)]
    pub fn count_ones(&self) -> usize {
        self.ones
    }

    /// The number of zeros.
    #[inline(always)]
    pub fn count_zeros(&self) -> usize {
        self.len - self.ones
    }

    /// The bits, in as few words as hold them, padded with zeros.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The bytes that the bits and their directories take.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words)
            + size_of_val(&*self.block_ranks)
            + size_of_val(&*self.superblock_ranks)
            + self.samples.iter().map(Samples::bytes).sum::<usize>()
    }

    /// Bit `i`.
    #[inline(always)]
    pub fn get(&self, i: usize) -> bool {
        assert!(i < self.len, "position out of range");
        // SAFETY: `words` holds `len` bits.
        unsafe { self.words.get_unchecked(i / 64) >> (i % 64) & 1 == 1 }
    }

    /// The number of ones before position `i`, for `i` up to and including the length.
    #[inline(always)]
    pub fn rank1(&self, i: usize) -> usize {
        if i >= self.len / BLOCK_BITS * BLOCK_BITS {
            return self.rank_in_last_block(i);
        }
        // Counting from the nearer end of the block takes four words, and masks spare every branch.
        let masks = RANK_MASKS[i % 8][64 - i % BLOCK_BITS / 8..].as_chunks::<8>().0;
        // SAFETY: `i` lies in a whole block, and the ranks go on past the last of those.
        let (half, at_end) = unsafe {
            let half = &*self.words.as_ptr().add(i / 256 * 4).cast::<[u64; 4]>();
            (half, self.block_rank((i + BLOCK_BITS / 2) / BLOCK_BITS))
        };
        let mut between = 0;
        // `zip` is not inlined into every caller, and its call would take longer than the rank.
        for index in 0..4 {
            between += scalar_ones(half[index] & u64::from_le_bytes(masks[index]));
        }
        select_unpredictable(i & 256 == 0, at_end + between as usize, at_end.wrapping_sub(between as usize))
    }

    /// The number of zeros before position `i`, for `i` up to and including the length.
    #[inline(always)]
    pub fn rank0(&self, i: usize) -> usize {
        i - self.rank1(i)
    }

    /// Starts loading what [`get`](Self::get) and [`rank1`](Self::rank1) read for `i`, which may be anything.
    #[inline(always)]
    pub fn prefetch(&self, i: usize) {
        prefetch(&self.words, i / 64);
        prefetch(&self.block_ranks, i.wrapping_add(BLOCK_BITS / 2) / BLOCK_BITS);
    }

    #[cold]
    #[inline(never)]
    fn rank_in_last_block(&self, i: usize) -> usize {
        assert!(i <= self.len, "position out of range");
        let (partial, rest) = self.last_block[i % BLOCK_BITS / 64..].split_first().expect("inside the block");
        let from_i = rest
            .iter()
            .fold((partial & !low_bits(i as u32 % 64)).count_ones(), |sum, word| sum + word.count_ones());
        self.ones - from_i as usize
    }

    /// The number of ones before `block`.
    ///
    /// # Safety
    /// `block` must be an index into `block_ranks`.
    #[inline(always)]
    unsafe fn block_rank(&self, block: usize) -> usize {
        // SAFETY: the caller's promise, and every block lies in a superblock.
        let (low, base) = unsafe {
            (
                *self.block_ranks.get_unchecked(block),
                *self.superblock_ranks.get_unchecked(block / BLOCKS_A_SUPERBLOCK),
            )
        };
        base + usize::from(low.wrapping_sub(base as u16))
    }

    /// Maps the section `name` as exactly `len` bits.
    pub(super) fn load_words(container: &Container, name: &str, len: usize, job: &Job) -> Result<Self> {
        let words = container.array(name, job)?;
        container.ensure(words.len() == len.div_ceil(64) && is_zero_from(&words, len), name)?;
        Ok(Self::from_words(words, len))
    }
}

#[inline(always)]
fn count_ones(block: &Block) -> usize {
    let mut ones = 0;
    for word in block {
        ones += word.count_ones() as usize;
    }
    ones
}

impl Default for BitVector {
    fn default() -> Self {
        Self::from_words(Array::default(), 0)
    }
}

impl FromIterator<bool> for BitVector {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let (mut words, mut len) = (Vec::new(), 0);
        for bit in bits {
            if len % 64 == 0 {
                words.push(0);
            }
            words[len / 64] |= u64::from(bit) << (len % 64);
            len += 1;
        }
        Self::from_words(words.into(), len)
    }
}

impl PartialEq for BitVector {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.words == other.words
    }
}

impl Eq for BitVector {}

impl Store for BitVector {
    fn store(&self, writer: &mut Writer<'_>, name: &str) -> Result<()> {
        writer.numbers(&format!("{name}.shape"), &[self.len])?;
        writer.array(&format!("{name}.words"), &self.words)
    }

    fn load(container: &Container, name: &str, job: &Job) -> Result<Self> {
        let [len] = container.numbers(&format!("{name}.shape"), job)?;
        Self::load_words(container, &format!("{name}.words"), len, job)
    }
}
