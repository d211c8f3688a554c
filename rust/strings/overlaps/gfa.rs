//! The graph as GFA 1: a segment for each read, and a link for each overlap.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{Graph, Link, Oriented};
use crate::base::memory::{prefetch, reserve};
use crate::io::lines::{Sink, push_column, send_if_many};
use crate::io::sequences::Batch;
use crate::suffix::AHEAD;
use crate::{Job, Result};

impl Graph<'_> {
    /// Writes the header, all the segments, and the links ordered by source and target.
    /// Returns how many reads it had to rename.
    pub fn write_gfa(&self, sink: &mut Sink<'_>, job: &Job) -> Result<usize> {
        if self.reads.batch.is_empty() {
            return Ok(0);
        }
        let names = segment_names(&self.reads.batch, job)?;
        let mut lines = b"H\tVN:Z:1.0\n".to_vec();
        for (name, (_, sequence)) in names.iter().zip(self.reads.batch.iter()) {
            reserve(&mut lines, name.len() + sequence.len() + "S\t\t\n".len())?;
            for part in [b"S\t", &name[..], b"\t"] {
                lines.extend_from_slice(part);
            }
            // GFA spells only letters, and has no empty sequence.
            if sequence.iter().fold(!sequence.is_empty(), |all, symbol| all & symbol.is_ascii_alphabetic()) {
                lines.extend_from_slice(sequence);
            } else {
                lines.extend_from_slice(format!("*\tLN:i:{}", sequence.len()).as_bytes());
            }
            lines.push(b'\n');
            send_if_many(&mut lines, sink)?;
        }
        sink(&lines)?;
        self.stream(&|links| spell(&links, &names), &mut |lines| sink(&lines), job)?;
        Ok(names.iter().filter(|name| matches!(name, Cow::Owned(_))).count())
    }
}

fn spell(links: &[Link], names: &[Cow<'_, [u8]>]) -> Vec<u8> {
    let push_read = |line: &mut Vec<u8>, read: Oriented| {
        line.extend_from_slice(&names[read.read()]);
        line.extend_from_slice(&[b'\t', if read.is_reverse() { b'-' } else { b'+' }]);
    };
    let size = |link: &Link| names[link.source.read()].len() + names[link.target.read()].len() + 16;
    let mut lines = Vec::with_capacity(links.iter().map(size).sum());
    for (at, link) in links.iter().enumerate() {
        if let Some(later) = links.get(at + AHEAD) {
            prefetch(&names[later.target.read()], 0);
        }
        lines.extend_from_slice(b"L\t");
        push_read(&mut lines, link.source);
        lines.push(b'\t');
        push_read(&mut lines, link.target);
        push_column(&mut lines, link.length);
        lines.extend_from_slice(b"M\n");
    }
    lines
}

/// Names that are valid and distinct. The first read that has a valid name keeps it.
fn segment_names<'a>(reads: &'a Batch, job: &Job) -> Result<Vec<Cow<'a, [u8]>>> {
    let (mut taken, mut names) = (HashSet::with_capacity(reads.len()), Vec::with_capacity(reads.len()));
    let mut unfit = Vec::new();
    for (read, (name, _)) in reads.iter().enumerate() {
        job.check()?;
        let is_valid = !name.is_empty() && (0..name.len()).all(|at| is_allowed(name, at));
        if !(is_valid && taken.insert(Cow::Borrowed(name))) {
            unfit.push(read);
        }
        names.push(Cow::Borrowed(name));
    }
    for read in unfit {
        job.check()?;
        let (given, mut name) = (reads.name(read), Vec::new());
        for (at, &byte) in given.iter().enumerate() {
            if is_allowed(given, at) { name.push(byte) } else { name.extend(format!("%{byte:02X}").bytes()) }
        }
        while name.is_empty() || !taken.insert(Cow::Owned(name.clone())) {
            name.extend(format!("#{}", read + 1).bytes());
        }
        names[read] = Cow::Owned(name);
    }
    Ok(names)
}

/// A name is visible ASCII, starts with neither `*` nor `=`, and holds neither `+,` nor `-,`.
fn is_allowed(name: &[u8], at: usize) -> bool {
    match name[at] {
        b'*' | b'=' => at > 0,
        b',' => at == 0 || !matches!(name[at - 1], b'+' | b'-'),
        byte => byte.is_ascii_graphic(),
    }
}
