//! Predicts a bit from several contexts, and learns how far to trust each (Mahoney's logistic mixing).
//!
//! It learns quickly, which suits records of a few hundred bytes. Every constant here is part of the format.

use super::binary::BitCoder;

/// The most contexts that one bit may have.
pub const MOST_CONTEXTS: usize = 12;
/// A context's weight depends on how often it has been seen, in this many classes.
const CLASSES: usize = 4;
const MOST_SEEN: u8 = 250;
const LOGIT_LIMIT: i32 = 2559;
const WEIGHT_LIMIT: i32 = 1 << 20;

/// 65,536 / (1 + e^-x), for x from -10 to 10 in halves.
const LOGISTIC: [i32; 41] = [
    3, 5, 8, 13, 22, 36, 60, 98, 162, 267, 439, 720, 1179, 1921, 3108, 4971, 7812, 11955, 17625, 24743,
    32768, 40793, 47911, 53581, 57724, 60565, 62428, 63615, 64357, 64816, 65097, 65269, 65374, 65438, 65476,
    65500, 65514, 65523, 65528, 65531, 65533,
];

/// The chance in 65,536 for a logit in 256ths.
const fn squash(logit: i32) -> i32 {
    let (at, part) = (((logit + 2560) >> 7) as usize, logit & 127);
    (LOGISTIC[at] * (128 - part) + LOGISTIC[at + 1] * part) >> 7
}

/// The inverse of `squash`, for the top 12 bits of a chance.
static STRETCH: [i16; 4096] = {
    let (mut table, mut at, mut logit) = ([0; 4096], 0, -LOGIT_LIMIT);
    while at < 4096 {
        while squash(logit) < 16 * at as i32 + 8 {
            logit += 1;
        }
        table[at] = logit as i16;
        at += 1;
    }
    table
};

/// Folds `value` into a context.
#[inline(always)]
pub fn hash(context: u64, value: u64) -> u64 {
    (context.rotate_left(23) ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[derive(Clone, Copy, Default)]
struct Slot {
    chance: u16,
    seen: u8,
    check: u8,
}

/// What has been learnt so far.
pub struct Mixer {
    slots: Vec<Slot>,
    shift: u32,
    weights: Vec<[[i32; CLASSES]; MOST_CONTEXTS]>,
}

impl Mixer {
    /// Room for about `slots` contexts. Each bit has `contexts` of them, and one of `sets` sets of weights.
    pub fn new(slots: usize, contexts: usize, sets: usize) -> Self {
        let slots = slots.clamp(1 << 12, 1 << 22).next_power_of_two();
        let weights = vec![[[(5 << 14) / contexts as i32; CLASSES]; MOST_CONTEXTS]; sets];
        Self { slots: vec![Slot::default(); slots], shift: 64 - slots.ilog2(), weights }
    }

    /// Codes the answer to `question`, with the weights of `set`. A decoder ignores `bit`.
    pub fn code(
        &mut self,
        coder: &mut dyn BitCoder,
        bit: bool,
        contexts: &[u64],
        question: u64,
        set: usize,
    ) -> bool {
        let (weights, mut inputs, mut sum) = (&mut self.weights[set], [(0, 0, 0); MOST_CONTEXTS], 0);
        for ((&context, input), weights) in contexts.iter().zip(&mut inputs).zip(&*weights) {
            let key = hash(context, question);
            let (at, check) = ((key >> self.shift) as usize, (key >> 32) as u8);
            let slot = &mut self.slots[at];
            if slot.check != check || slot.seen == 0 {
                *slot = Slot { chance: 1 << 15, seen: 0, check };
            }
            let class = [2, 4, 16].iter().filter(|&&bound| slot.seen >= bound).count();
            let logit = i32::from(STRETCH[usize::from(slot.chance >> 4)]);
            *input = (at, class, logit);
            sum += i64::from(weights[class]) * i64::from(logit);
        }
        let chance = squash(((sum >> 16) as i32).clamp(-LOGIT_LIMIT, LOGIT_LIMIT));
        let bit = coder.code(bit, chance as u32);
        let target = if bit { 65535 } else { 0 };
        for (&(at, class, logit), weights) in inputs[..contexts.len()].iter().zip(weights) {
            let step = (logit * (target - chance) + (1 << 14)) >> 15;
            weights[class] = (weights[class] + step).clamp(-WEIGHT_LIMIT, WEIGHT_LIMIT);
            let slot = &mut self.slots[at];
            let old = i32::from(slot.chance);
            slot.chance = (old + 2 * (target - old) / (2 * i32::from(slot.seen) + 3)) as u16;
            slot.seen = (slot.seen + 1).min(MOST_SEEN);
        }
        bit
    }
}
