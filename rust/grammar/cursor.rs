//! Reads an expansion symbol by symbol, opening only those that the reader asks to.

use super::rules::{Rules, Way};

/// The parts of one rule that are still to come.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The next of them.
    pub symbol: u32,
    pub left: usize,
    slot: u32,
    /// From one slot to the next, which is 0 in a run.
    step: i32,
    passed_one: bool,
}

impl Frame {
    /// How often the next symbol comes in a row, as far as this rule tells.
    #[inline(always)]
    pub fn copies(&self) -> usize {
        if self.step == 0 { self.left } else { 1 }
    }

    /// Whether the next symbol is the one just passed.
    #[inline(always)]
    pub fn repeats(&self) -> bool {
        self.step == 0 && self.passed_one
    }
}

/// Its stack is on the heap, since a user's grammar may be as deep as it is large.
#[derive(Default)]
pub struct Cursor {
    frames: Vec<Frame>,
    pub way: Way,
}

impl Cursor {
    /// Starts on one symbol.
    #[inline]
    pub fn on_symbol(&mut self, symbol: u32, way: Way) {
        self.frames.clear();
        self.frames.push(Frame { symbol, left: 1, slot: 0, step: 0, passed_one: false });
        self.way = way;
    }

    /// Starts on what follows the boundary after `slot` in `rule`.
    #[inline]
    pub fn after_boundary(&mut self, rules: &Rules, rule: u32, slot: usize) {
        self.frames.clear();
        self.way = Way::Forward;
        self.enter(rules, rule, slot + 1 - rules.nodes[rule as usize].slots().start);
    }

    #[inline(always)]
    pub fn next(&self) -> Option<&Frame> {
        self.frames.last()
    }

    /// Goes on inside `rule`, which is the next symbol, after `skipped` of its parts.
    #[inline(always)]
    pub fn enter(&mut self, rules: &Rules, rule: u32, skipped: usize) {
        let node = &rules.nodes[rule as usize];
        let slots = node.slots();
        let (slot, step, count) = match self.way {
            _ if node.parts == 1 => (slots.start, 0, rules.times(node)),
            Way::Forward => (slots.start + skipped, 1, slots.len()),
            Way::Backward => (slots.end - 1 - skipped, -1, slots.len()),
        };
        let (symbol, left) = (rules.slots[slot], count - skipped);
        self.frames.push(Frame { symbol, left, slot: slot as u32, step, passed_one: false });
    }

    /// Passes `copies` of the next symbol, and tells `ended` of each entered rule that ends with them.
    #[inline(always)]
    pub fn pass(&mut self, rules: &Rules, mut copies: usize, mut ended: impl FnMut(u32)) {
        while let Some(frame) = self.frames.last_mut() {
            frame.left -= copies;
            if frame.left > 0 {
                if frame.step != 0 {
                    frame.slot = frame.slot.wrapping_add_signed(frame.step);
                    frame.symbol = rules.slots[frame.slot as usize];
                }
                frame.passed_one = true;
                return;
            }
            self.frames.pop();
            self.frames.last().inspect(|parent| ended(parent.symbol));
            copies = 1;
        }
    }

    /// Appends the next `len` letters in the order that they are read, or fewer if there are no more.
    pub fn spell(&mut self, rules: &Rules, len: usize, letters: &mut Vec<u8>) {
        let (end, packing, alphabet) = (letters.len() + len, rules.packing, rules.letters.as_bytes());
        while let Some(&Frame { symbol, .. }) = self.next().filter(|_| letters.len() < end) {
            let node = &rules.nodes[symbol as usize];
            let wanted = node.len.min(end - letters.len());
            if wanted > packing.width {
                self.enter(rules, symbol, 0);
                continue;
            }
            let word = node.words[self.way as usize];
            let code = |at: usize| (word << (at * packing.bits) >> (64 - packing.bits)) as usize;
            letters.extend((0..wanted).map(|at| alphabet[code(at)]));
            self.pass(rules, 1, |_| ());
        }
    }
}
