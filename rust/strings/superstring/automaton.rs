//! An Aho-Corasick automaton in one array.
//!
//! States are numbered by depth, and within a depth in the strings' order. So the children of a state are
//! neighbours, and end where those of the next state start.

use bytemuck::{Pod, Zeroable};

use super::{NONE, Sorted};
use crate::base::memory::{Buffer, prefetch};
use crate::{Job, Result};

const ROOT: u32 = 0;
const STATES_A_TASK: usize = if cfg!(test) { 5 } else { 1 << 13 };
const AHEAD: usize = 24;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct State {
    /// The first child, and in [`Owned`] the first string that passes through the state.
    link: u32,
    /// The longest proper suffix that is a state, and until that is known the parent.
    failure: u32,
    symbol: u8,
    /// That of the first child, which spares most steps a second cache miss.
    next_symbol: u8,
}

pub struct Automaton {
    /// One more follows the last.
    states: Buffer<State>,
    /// The first state of each depth, and then the number of states.
    levels: Buffer<u32>,
    /// Each string's last state.
    ends: Vec<u32>,
}

/// An automaton that tells which strings pass through a state, and can no longer be stepped through.
pub struct Owned(Automaton);

impl Automaton {
    pub fn new(sorted: &Sorted<'_>, job: &Job) -> Result<Self> {
        let mut automaton = Self::trie(sorted, job)?;
        job.plan(automaton.states.len() as u64);
        for level in automaton.levels[1..].windows(2) {
            let (known, rest) = automaton.states.split_at_mut(level[0] as usize);
            let states = &mut rest[..(level[1] - level[0]) as usize];
            job.advance(states.len() as u64)?;
            if let [state] = states {
                let mut suffix = first_suffix(known, state);
                while let Some(shorter) = suffix {
                    suffix = try_suffix(known, state, shorter);
                }
            } else if states.len() <= STATES_A_TASK {
                link_failures(known, states);
            } else {
                job.map(states.chunks_mut(STATES_A_TASK), |states| {
                    link_failures(known, states);
                    Ok(())
                })?;
            }
        }
        Ok(automaton)
    }

    fn trie(sorted: &Sorted<'_>, job: &Job) -> Result<Self> {
        let longest = sorted.strings.iter().map(|string| string.len()).max().unwrap_or(0);
        // A string makes one state at each depth beyond what it shares. These are differences of such counts.
        let mut next = Buffer::<u32>::zeroed(longest + 2)?;
        for (string, &shared) in sorted.strings.iter().zip(&sorted.shared) {
            next[shared + 1] = next[shared + 1].wrapping_add(1);
            next[string.len() + 1] = next[string.len() + 1].wrapping_sub(1);
        }
        let (mut width, mut total) = (0u32, 1);
        for slot in &mut next[1..] {
            width = width.wrapping_add(*slot);
            (*slot, total) = (total, total + width);
        }
        let (levels, mut states) = (Buffer::copy_of(&next)?, Buffer::<State>::zeroed(total as usize + 1)?);
        let (slots, next, mut ends) =
            (&mut states[..], &mut next[..], Vec::with_capacity(sorted.strings.len()));
        (next[0], slots[0].link, slots[total as usize].link) = (1, 1, total);
        for (at, (string, &shared)) in sorted.strings.iter().zip(&sorted.shared).enumerate() {
            job.check()?;
            if let Some(ahead) = sorted.strings.get(at + 4) {
                (0..2).for_each(|line| prefetch(ahead, 64 * line));
            }
            let mut parent = next[shared] - 1;
            if let Some(&symbol) = string.get(shared)
                && { slots[parent as usize].link } == next[shared + 1]
            {
                slots[parent as usize].next_symbol = symbol;
            }
            for depth in shared + 1..=string.len() {
                let (symbol, next_symbol) = (string[depth - 1], string.get(depth).copied().unwrap_or(0));
                let state = State { link: next[depth + 1], failure: parent, symbol, next_symbol };
                parent = next[depth];
                prefetch(slots, parent as usize + 12);
                (slots[parent as usize], next[depth]) = (state, parent + 1);
            }
            ends.push(parent);
        }
        Ok(Self { states, levels, ends })
    }

    /// Reuses the links to children, which the joins do not need.
    pub fn with_owners(mut self, job: &Job) -> Result<Owned> {
        let states = &mut self.states[..];
        // Of equal strings, the last is the one that is kept.
        let mut leaves: Vec<(u32, u32)> = (self.ends.iter().zip(0..))
            .filter(|&(&end, _)| { states[end as usize].link } == { states[end as usize + 1].link })
            .map(|(&end, string)| (end, string))
            .collect();
        leaves.sort_unstable_by_key(|&(end, string)| (end, !string));
        leaves.dedup_by_key(|&mut (end, _)| end);
        for state in (0..states.len() - 1).rev() {
            if state % (1 << 20) == 0 {
                job.check()?;
            }
            states[state].link = match leaves.pop_if(|(leaf, _)| *leaf as usize == state) {
                Some((_, string)) => string,
                None => states[states[state].link as usize].link,
            };
        }
        Ok(Owned(self))
    }
}

/// The longest suffix of the state's parent, unless that is the root, which settles the state.
#[inline(always)]
fn first_suffix(known: &[State], state: &State) -> Option<u32> {
    let parent = state.failure;
    (parent != ROOT).then(|| known[parent as usize].failure)
}

/// Settles `state` if its symbol extends `suffix` or that is the root. Else gives the next shorter suffix.
#[inline(always)]
fn try_suffix(known: &[State], state: &mut State, suffix: u32) -> Option<u32> {
    let (at, symbol) = (known[suffix as usize], state.symbol);
    let (first, end) = (at.link, known[suffix as usize + 1].link);
    let child = if first < end && at.next_symbol == symbol {
        Some(0)
    } else if end - first > 1 {
        known[first as usize..end as usize].binary_search_by_key(&symbol, |child| child.symbol).ok()
    } else {
        None
    };
    state.failure = child.map_or(ROOT, |child| first + child as u32);
    (child.is_none() && suffix != ROOT).then_some(at.failure)
}

/// States of one depth do not depend on each other, so they try one suffix each in rounds, with prefetching.
fn link_failures(known: &[State], states: &mut [State]) {
    let mut trials: Vec<(u32, u32)> = Vec::with_capacity(states.len());
    for (at, state) in states.iter().enumerate() {
        if let Some(suffix) = first_suffix(known, state) {
            trials.push((at as u32, suffix));
        }
    }
    while !trials.is_empty() {
        let mut left = 0;
        for trial in 0..trials.len() {
            if let Some(&(_, ahead)) = trials.get(trial + AHEAD) {
                prefetch(known, ahead as usize);
                prefetch(known, ahead as usize + 1);
            }
            let (at, suffix) = trials[trial];
            if let Some(shorter) = try_suffix(known, &mut states[at as usize], suffix) {
                trials[left] = (at, shorter);
                left += 1;
            }
        }
        trials.truncate(left);
    }
}

impl Owned {
    /// The greatest depth.
    pub fn height(&self) -> usize {
        self.0.levels.len() - 2
    }

    pub fn depth(&self, state: u32) -> usize {
        self.0.levels.partition_point(|&first| first <= state) - 1
    }

    pub fn end_of(&self, string: u32) -> u32 {
        self.0.ends[string as usize]
    }

    pub fn failure(&self, state: u32) -> u32 {
        self.0.states[state as usize].failure
    }

    pub fn prefetch(&self, state: u32) {
        prefetch(&self.0.states, state as usize);
    }

    /// The strings that pass through a state are those in this range that are at least `depth` long.
    /// They come first, and none that starts the next string is counted.
    pub fn owners(&self, state: u32, depth: usize) -> std::ops::Range<u32> {
        let is_last = state + 1 == self.0.levels[depth + 1];
        let states = &self.0.states[state as usize..];
        states[0].link..if is_last { self.0.ends.len() as u32 } else { states[1].link }
    }

    /// For each string another that holds it, or [`NONE`], and its offset there.
    pub fn hosts(&self, sorted: &Sorted<'_>, job: &Job) -> Result<Vec<(u32, u32)>> {
        let (Automaton { states, levels, ends }, mut hosts) = (&self.0, Vec::new());
        let (states, mut is_leaf) = (&states[..], vec![0u64; states.len().div_ceil(64)]);
        for (string, &end) in ends.iter().enumerate() {
            let starts_next = sorted.starts_next(string);
            is_leaf[end as usize / 64] |= u64::from(!starts_next) << (end % 64);
            hosts.push((if starts_next { string as u32 + 1 } else { NONE }, 0));
        }
        for (depth, level) in levels.windows(2).enumerate().skip(1) {
            job.check()?;
            for state in &states[level[0] as usize..level[1] as usize] {
                let suffix = state.failure as usize;
                if is_leaf[suffix / 64] >> (suffix % 64) & 1 == 1 {
                    let guest = states[suffix].link as usize;
                    hosts[guest] = (state.link, (depth - sorted.strings[guest].len()) as u32);
                }
            }
        }
        Ok(hosts)
    }
}
