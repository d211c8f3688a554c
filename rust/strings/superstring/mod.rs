//! The greedy shortest common superstring, by Ukkonen's algorithm.
//!
//! Paper: Ukkonen, *A linear-time algorithm for finding approximate shortest common superstrings* (1990).
//! In an Aho-Corasick automaton, the failure links from a string's last state pass its overlaps with all
//! the others, longest first. So one sweep from the deepest states to the root makes every greedy join.
//! Space: 10 bytes a state, of which there is at most one a symbol.
//!
//! ```
//! let strings: [&[u8]; 4] = [b"ACAG", b"TACA", b"CA", b"AGG"];
//! let found = sutura::strings::superstring::greedy(&strings, &sutura::Job::new(1))?;
//! assert_eq!((&found.text[..], found.offsets), (&b"TACAGG"[..], vec![1, 0, 2, 3]));
//! # Ok::<(), sutura::Error>(())
//! ```

mod automaton;
mod joins;
mod sorted;
#[cfg(test)]
mod tests;

use self::automaton::Automaton;
use self::sorted::Sorted;
use crate::{Error, Job, Result};

/// No string, or no state.
const NONE: u32 = u32::MAX;

/// A text that holds some strings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Superstring {
    /// The text.
    pub text: Vec<u8>,
    /// Where each string starts in it.
    pub offsets: Vec<u64>,
}

/// Joins the two strings that overlap most, until one is left. Duplicates and strings that lie in others
/// take no part, and the text does not depend on the order of the strings.
pub fn greedy(strings: &[&[u8]], job: &Job) -> Result<Superstring> {
    let (count, most) = (strings.len(), NONE as usize - 2);
    let sorted = if count <= most { Some(Sorted::new(strings, job)?) } else { None };
    let Some(sorted) = sorted.filter(|sorted| sorted.prefixes() <= most) else {
        return Err(Error::Argument(format!(
            "a superstring takes at most {most} strings with as many distinct prefixes; split the input"
        )));
    };
    let automaton = Automaton::new(&sorted, job)?.with_owners(job)?;
    let hosts = automaton.hosts(&sorted, job)?;
    let (mut string, next) = joins::choose(&sorted, &automaton, &hosts, job)?;
    drop(automaton);

    let (mut text, mut offsets, mut overlap) = (Vec::new(), vec![u64::MAX; count], 0);
    while string != NONE {
        offsets[string as usize] = (text.len() - overlap as usize) as u64;
        text.extend_from_slice(&sorted.strings[string as usize][overlap as usize..]);
        (string, overlap) = next[string as usize];
    }
    // A host may lie in another in turn.
    let mut guests = Vec::new();
    for mut string in 0..count {
        while offsets[string] == u64::MAX {
            guests.push(string);
            string = hosts[string].0 as usize;
        }
        while let Some(guest) = guests.pop() {
            let (host, offset) = hosts[guest];
            offsets[guest] = offsets[host as usize] + u64::from(offset);
        }
    }
    let mut as_given = vec![0; count];
    sorted.numbers.iter().zip(offsets).for_each(|(&number, offset)| as_given[number as usize] = offset);
    Ok(Superstring { text, offsets: as_given })
}
