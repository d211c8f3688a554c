//! The rules while they are being made, each held once.

use super::parser::{Namer, Token};
use crate::base::memory::{Buffer, prefetch};
use crate::{Error, Result};

/// The first symbols are the bytes.
pub const LETTERS: usize = 256;
/// Starts the body of a run, which goes on with its unit and the two halves of its count.
const RUN: u32 = u32::MAX;
/// Leaves room for whatever is added between two checks.
const MOST_WORDS: usize = 0xf000_0000;

pub enum Body<'a> {
    Block(&'a [u32]),
    Run(u32, usize),
}

/// Rules that use only symbols before their own.
pub struct Draft {
    words: Vec<u32>,
    /// Where each rule's words start, and where the last one's end.
    starts: Vec<u32>,
    /// Open addressing, of a hash above a symbol. 0 is free.
    table: Buffer<u64>,
    /// Naming cannot fail, so this waits for [`check`](Self::check).
    refused: Option<Error>,
}

impl Draft {
    pub fn new() -> Result<Self> {
        Ok(Self { words: Vec::new(), starts: vec![0], table: Buffer::zeroed(16)?, refused: None })
    }

    pub fn symbols(&self) -> usize {
        LETTERS + self.starts.len() - 1
    }

    /// The symbols on the right of all rules, give or take two for each run.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    /// Fails if a rule could not be added.
    pub fn check(&mut self) -> Result<()> {
        self.refused.take().map_or(Ok(()), Err)
    }

    /// Frees what only adding rules needs.
    pub fn close(&mut self) -> Result<()> {
        self.table = Buffer::zeroed(0)?;
        self.check()
    }

    #[inline]
    fn words(&self, symbol: usize) -> &[u32] {
        &self.words[self.starts[symbol - LETTERS] as usize..self.starts[symbol - LETTERS + 1] as usize]
    }

    pub fn body(&self, symbol: usize) -> Body<'_> {
        match *self.words(symbol) {
            [RUN, unit, low, high] => Body::Run(unit, (high as usize) << 32 | low as usize),
            ref parts => Body::Block(parts),
        }
    }

    #[inline]
    fn home(hash: u32, table: &[u64]) -> usize {
        ((u128::from(hash) * table.len() as u128) >> 32) as usize
    }

    /// The symbol whose body is these `len` words, which is new unless a rule has both that body and that hash.
    #[inline(always)]
    fn intern(&mut self, len: usize, word: impl Fn(usize) -> u32, hash: u32) -> usize {
        let table = &*self.table;
        let mut at = Self::home(hash, table);
        while table[at] != 0 {
            let symbol = table[at] as u32 as usize;
            if (table[at] >> 32) as u32 == hash && self.words(symbol).len() == len {
                let mut differences = 0;
                for (place, &known) in self.words(symbol).iter().enumerate() {
                    differences |= known ^ word(place);
                }
                if differences == 0 {
                    return symbol;
                }
            }
            at = (at + 1) & (table.len() - 1);
        }
        self.add(len, &word, hash, at)
    }

    #[inline(never)]
    fn add(&mut self, len: usize, word: &dyn Fn(usize) -> u32, hash: u32, at: usize) -> usize {
        if self.words.len() + len > MOST_WORDS {
            let cause =
                "the grammar outgrows 4 billion symbols; these records suit the kind fm or runs better";
            self.refused = Some(Error::Argument(cause.into()));
        }
        if self.refused.is_some() {
            return 0;
        }
        let symbol = self.symbols();
        self.words.extend((0..len).map(word));
        self.starts.push(self.words.len() as u32);
        self.table[at] = u64::from(hash) << 32 | symbol as u64;
        if 2 * self.starts.len() > self.table.len() {
            self.refused = self.grow().err();
        }
        symbol
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let mut grown = Buffer::<u64>::zeroed(2 * self.table.len())?;
        let table = &mut *grown;
        for &entry in self.table.iter().filter(|&&entry| entry != 0) {
            let mut at = Self::home((entry >> 32) as u32, table);
            while table[at] != 0 {
                at = (at + 1) & (table.len() - 1);
            }
            table[at] = entry;
        }
        self.table = grown;
        Ok(())
    }
}

impl Namer for Draft {
    #[inline]
    fn same(&self, first: &Token, second: &Token) -> bool {
        first.name == second.name
    }

    #[inline]
    fn run(&mut self, unit: &Token, times: usize, hash: u32) -> usize {
        self.intern(4, |place| [RUN, unit.name as u32, times as u32, (times >> 32) as u32][place], hash)
    }

    #[inline]
    fn block(&mut self, parts: &[Token], hash: u32) -> usize {
        self.intern(parts.len(), |place| parts[place].name as u32, hash)
    }

    #[inline]
    fn expect(&self, hash: u32) {
        prefetch(&self.table, Self::home(hash, &self.table));
    }
}
