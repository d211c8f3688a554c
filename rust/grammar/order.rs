//! Sorts the two sides of the grid, without expanding the grammar.

use std::cmp::Ordering;

use super::cursor::Cursor;
use super::rules::{Rules, Way};
use crate::succinct::{PackedBuilder, PackedInts, bits_for};
use crate::{Job, Result};

const ITEMS_A_TASK: usize = if cfg!(test) { 8 } else { 1 << 14 };

/// A string to be sorted. Equal ones go by number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    word: u64,
    /// The length, up to one more than the word holds.
    len: u8,
    number: u32,
}

/// Points a cursor at the string of a number.
type Open<'a> = dyn Fn(&mut Cursor, u32) + Sync + 'a;

/// The most memory that the rules and the sorting of their sides take.
pub fn peak_bytes(rules: &Rules) -> usize {
    let longer_side = rules.boundary_count().max(rules.nodes.len());
    size_of_val(&rules.nodes[..]) + 8 * rules.slots.len() + (size_of::<Item>() + 8) * longer_side
}

/// The slots before all boundaries, sorted by what follows each in its rule.
pub fn rows(rules: &Rules, job: &Job) -> Result<PackedInts> {
    let (mut items, mut rule_of) = (Vec::with_capacity(rules.boundary_count()), vec![0; rules.slots.len()]);
    rules.for_each_boundary(job, |boundary| {
        rule_of[boundary.slot] = boundary.rule;
        items.push(item(rules, boundary.rest.0, boundary.rest.1, boundary.slot));
    })?;
    let open =
        |cursor: &mut Cursor, slot| cursor.after_boundary(rules, rule_of[slot as usize], slot as usize);
    sort(rules, items, rules.slots.len(), &open, job)
}

/// All symbols, sorted by their expansions read backward.
pub fn columns(rules: &Rules, job: &Job) -> Result<PackedInts> {
    let items =
        rules.nodes.iter().enumerate().map(|(symbol, node)| item(rules, node.words[1], node.len, symbol));
    sort(
        rules,
        items.collect(),
        rules.nodes.len(),
        &|cursor, symbol| cursor.on_symbol(symbol, Way::Backward),
        job,
    )
}

fn item(rules: &Rules, word: u64, len: usize, number: usize) -> Item {
    Item { word, len: len.min(rules.packing.width + 1) as u8, number: number as u32 }
}

fn sort(rules: &Rules, mut items: Vec<Item>, limit: usize, open: &Open<'_>, job: &Job) -> Result<PackedInts> {
    sort_by_words(&mut items, job)?;
    let tied =
        |a: &Item, b: &Item| (a.word, a.len) == (b.word, b.len) && usize::from(a.len) > rules.packing.width;
    let (mut rest, mut tasks) = (&mut items[..], Vec::new());
    while !rest.is_empty() {
        let len =
            (ITEMS_A_TASK..rest.len()).find(|&at| !tied(&rest[at - 1], &rest[at])).unwrap_or(rest.len());
        tasks.extend(rest.split_off_mut(..len));
    }
    job.map(tasks, |items| {
        let (mut cursors, mut spare) = (<[Cursor; 2]>::default(), Vec::new());
        let mut is_before = |a: &Item, b: &Item| {
            open(&mut cursors[0], a.number);
            open(&mut cursors[1], b.number);
            Ok(compare(rules, &mut cursors, job)?.then(a.number.cmp(&b.number)).is_lt())
        };
        items.chunk_by_mut(tied).try_for_each(|ties| merge_sort(ties, &mut spare, &mut is_before))
    })?;
    let mut sorted = PackedBuilder::new(bits_for(limit as u64), items.len())?;
    items.iter().for_each(|item| sorted.push(item.number.into()));
    Ok(sorted.finish())
}

/// Halves the items until the parts are small enough to sort between two checks of the job.
fn sort_by_words(items: &mut [Item], job: &Job) -> Result<()> {
    job.check()?;
    if items.len() <= 64 * ITEMS_A_TASK {
        items.sort_unstable();
        return Ok(());
    }
    let (front, _, back) = items.select_nth_unstable(items.len() / 2);
    job.join(|| sort_by_words(front, job), || sort_by_words(back, job)).map(drop)
}

/// The library's sorts cannot be cancelled, and make more of these costly comparisons.
fn merge_sort(
    items: &mut [Item],
    spare: &mut Vec<Item>,
    is_before: &mut impl FnMut(&Item, &Item) -> Result<bool>,
) -> Result<()> {
    if items.len() < 2 {
        return Ok(());
    }
    let middle = items.len() / 2;
    merge_sort(&mut items[..middle], spare, is_before)?;
    merge_sort(&mut items[middle..], spare, is_before)?;
    spare.clear();
    spare.extend_from_slice(&items[..middle]);
    let (mut first, mut second) = (0, middle);
    while first < middle {
        let to = first + second - middle;
        if second < items.len() && is_before(&items[second], &spare[first])? {
            (items[to], second) = (items[second], second + 1);
        } else {
            (items[to], first) = (spare[first], first + 1);
        }
    }
    Ok(())
}

/// Equal symbols are passed whole. In a locally consistent grammar, that is all but a few of each stage.
fn compare(rules: &Rules, [first, second]: &mut [Cursor; 2], job: &Job) -> Result<Ordering> {
    let way = first.way as usize;
    loop {
        let (Some(&a), Some(&b)) = (first.next(), second.next()) else {
            return Ok(first.next().is_some().cmp(&second.next().is_some()));
        };
        if a.symbol == b.symbol {
            let copies = a.copies().min(b.copies());
            first.pass(rules, copies, |_| ());
            second.pass(rules, copies, |_| ());
            continue;
        }
        job.check()?;
        let (x, y) = (&rules.nodes[a.symbol as usize], &rules.nodes[b.symbol as usize]);
        let mask = rules.packing.top(x.len.min(y.len).min(rules.packing.width));
        match (x.words[way] & mask).cmp(&(y.words[way] & mask)) {
            Ordering::Equal if x.len >= y.len => first.enter(rules, a.symbol, 0),
            Ordering::Equal => second.enter(rules, b.symbol, 0),
            order => return Ok(order),
        }
    }
}
