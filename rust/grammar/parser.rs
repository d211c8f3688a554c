//! The locally consistent parse (Navarro, section 5.1), as a stream.
//!
//! Even stages join runs of a symbol, and odd ones end a block at each local minimum of the symbols' hashes.
//! Long symbols pause until the others have caught up. A hash depends on nothing but the symbol's parse, so
//! records, queries and other indexes all parse alike without sharing a dictionary. Stored files depend on
//! every constant here.

use crate::succinct::bits_for;

const SEED: u64 = 0x7375_7475_7261_2e67;
const LETTERS_A_BATCH: usize = if cfg!(test) { 7 } else { 1 << 11 };

/// One symbol of a stage.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token {
    pub len: usize,
    /// Whatever the [`Namer`] calls it.
    pub name: usize,
    pub hash: u32,
    /// The first stage that may join it with others.
    wakes: u32,
}

/// Tells the parser which symbols are the same, and names new ones.
pub trait Namer {
    /// Whether two neighbours with one hash are one symbol.
    fn same(&self, first: &Token, second: &Token) -> bool;

    fn run(&mut self, unit: &Token, times: usize, hash: u32) -> usize;

    fn block(&mut self, parts: &[Token], hash: u32) -> usize;

    /// A block with this hash is about to be named.
    fn expect(&self, _hash: u32) {}

    /// The next `tokens` have come out of `stage`.
    fn made(&mut self, _stage: usize, _tokens: &[Token]) {}
}

/// The first stage at which a symbol of `len` letters is short enough. The limit starts at 4, and doubles
/// every second stage.
#[inline]
pub fn waking_stage(len: usize) -> usize {
    2 * bits_for(len as u64 - 1).saturating_sub(2) as usize
}

#[inline]
fn mix(state: u64, value: u64) -> u64 {
    let product = (state ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 32
}

/// Tests keep few bits, to show that collisions change no answer.
#[inline]
fn finish(state: u64) -> u32 {
    (mix(state, 0) >> if cfg!(test) { 58 } else { 32 }) as u32
}

impl Token {
    #[inline]
    pub fn letter(letter: u8, name: usize) -> Self {
        Self { len: 1, name, hash: finish(mix(SEED, letter.into())), wakes: 0 }
    }

    /// A symbol that `stage` makes.
    #[inline]
    fn made(len: usize, name: usize, hash: u32, stage: usize) -> Self {
        Self { len, name, hash, wakes: waking_stage(len).max(stage + 1) as u32 }
    }

    #[inline]
    pub fn unnamed_block(parts: &[Self], stage: usize) -> Self {
        let add = |(state, len), part: &Self| (mix(state, part.hash.into()), len + part.len);
        let (state, len) = parts.iter().fold((SEED.rotate_left(32), 0), add);
        Self::made(len, 0, finish(state), stage)
    }

    /// The run of `times` of this symbol, which the first stage of runs that sees it awake makes.
    #[inline]
    pub fn repeated(&self, times: usize, namer: &mut impl Namer) -> Self {
        let hash = finish(mix(mix(!SEED, self.hash.into()), times as u64));
        Self::made(
            self.len * times,
            namer.run(self, times, hash),
            hash,
            self.wakes.next_multiple_of(2) as usize,
        )
    }
}

#[derive(Default)]
struct Stage {
    /// What has come in and not yet gone out.
    tokens: Vec<Token>,
    /// For runs, the further copies of the first token. For blocks, the tokens known to end none.
    carried: usize,
}

/// Parses one string after another.
#[derive(Default)]
pub struct Parser {
    stages: Vec<Stage>,
    /// The stages that have held tokens back.
    depth: usize,
    ends: Vec<usize>,
}

impl Parser {
    /// Appends to the string. A token of a later stage passes through the earlier ones as if paused, which
    /// gives the parse of its letters if that has a boundary on both sides of it.
    pub fn extend(&mut self, tokens: impl IntoIterator<Item = Token>, namer: &mut impl Namer) {
        let mut tokens = tokens.into_iter();
        if self.stages.is_empty() {
            self.stages.push(Stage::default());
        }
        loop {
            let before = self.stages[0].tokens.len();
            self.stages[0].tokens.extend(tokens.by_ref().take(LETTERS_A_BATCH));
            if self.stages[0].tokens.len() < before + LETTERS_A_BATCH {
                return;
            }
            let mut stage = 0;
            while self.advance(stage, false, namer) {
                stage += 1;
            }
            self.depth = self.depth.max(stage + 1);
        }
    }

    /// Ends the string, and gives its symbol unless it is empty.
    pub fn finish(&mut self, namer: &mut impl Namer) -> Option<Token> {
        let mut stage = 0;
        while stage < self.depth || self.stages.get(stage)?.tokens.len() > 1 {
            self.advance(stage, true, namer);
            stage += 1;
        }
        self.depth = 0;
        self.stages[stage].tokens.pop()
    }

    /// Moves what is certain to the next stage, and tells whether there was any.
    fn advance(&mut self, stage: usize, is_end: bool, namer: &mut impl Namer) -> bool {
        if self.stages.len() < stage + 2 {
            self.stages.push(Stage::default());
        }
        let [current, next] = &mut self.stages[stage..stage + 2] else { unreachable!("both exist") };
        let before = next.tokens.len();
        if stage.is_multiple_of(2) {
            join_runs(current, stage, is_end, &mut next.tokens, namer);
        } else {
            join_blocks(current, stage, is_end, &mut self.ends, &mut next.tokens, namer);
        }
        namer.made(stage, &next.tokens[before..]);
        next.tokens.len() > before
    }
}

fn join_runs(input: &mut Stage, stage: usize, is_end: bool, output: &mut Vec<Token>, namer: &mut impl Namer) {
    let Some((&first, rest)) = input.tokens.split_first() else { return };
    let (mut unit, mut copies) = (first, input.carried);
    for token in rest {
        if token.hash == unit.hash && token.wakes as usize <= stage && namer.same(&unit, token) {
            copies += 1;
        } else {
            output.push(if copies == 0 { unit } else { unit.repeated(copies + 1, namer) });
            (unit, copies) = (*token, 0);
        }
    }
    input.tokens.clear();
    if is_end {
        output.push(if copies == 0 { unit } else { unit.repeated(copies + 1, namer) });
        input.carried = 0;
    } else {
        input.tokens.push(unit);
        input.carried = copies;
    }
}

/// A block's first symbol is never its last unless a pause ends it, so a symbol parses the same in any context.
fn join_blocks(
    input: &mut Stage,
    stage: usize,
    is_end: bool,
    ends: &mut Vec<usize>,
    output: &mut Vec<Token>,
    namer: &mut impl Namer,
) {
    let tokens = &input.tokens;
    if tokens.is_empty() {
        return;
    }
    let paused = |token: &Token| token.wakes as usize > stage;
    ends.resize(ends.len().max(tokens.len()), 0);
    let (mut count, mut before) = (0, &tokens[input.carried.saturating_sub(1)]);
    for (pair, end) in tokens[input.carried..].windows(2).zip(input.carried + 1..) {
        let (this, next) = (&pair[0], &pair[1]);
        let is_minimum = !paused(before) & (before.hash > this.hash) & (this.hash < next.hash);
        ends[count] = end;
        count += usize::from(is_minimum | paused(this) | paused(next));
        before = this;
    }
    if is_end {
        ends[count] = tokens.len();
        count += 1;
    }

    let (first, mut start) = (output.len(), 0);
    for &end in &ends[..count] {
        output.push(match &tokens[std::mem::replace(&mut start, end)..end] {
            [alone] => *alone,
            parts => {
                let block = Token::unnamed_block(parts, stage);
                namer.expect(block.hash);
                block
            }
        });
    }
    start = 0;
    for (block, &end) in output[first..].iter_mut().zip(&ends[..count]) {
        if let parts @ [_, _, ..] = &tokens[std::mem::replace(&mut start, end)..end] {
            block.name = namer.block(parts, block.hash);
        }
    }
    input.tokens.drain(..start);
    input.carried = input.tokens.len().saturating_sub(1);
}
