//! Demasking functions: whether a k-mer is in the set, given the mask at its occurrences.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// Which k-mers a mask stands for. One that does not occur is never in the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Function {
    /// Those with an occurrence that is on.
    Or,
    /// Those with an odd number of them.
    Xor,
    /// Those with at least the first and at most the second number of them.
    Threshold(usize, usize),
    /// As `Or`, but no k-mer may be on twice.
    OneOrNothing,
    /// As `Or`, but no k-mer may be both on and off.
    AllOrNothing,
}

const NAMES: [(&str, Function); 4] = [
    ("or", Function::Or),
    ("xor", Function::Xor),
    ("one-or-nothing", Function::OneOrNothing),
    ("all-or-nothing", Function::AllOrNothing),
];

impl Function {
    /// Whether a k-mer that is `on` at that many of its `occurrences` is in the set, unless that is invalid.
    pub fn holds(self, on: usize, occurrences: usize) -> Option<bool> {
        match self {
            Self::Or => Some(on > 0),
            Self::Xor => Some(on % 2 == 1),
            Self::Threshold(least, most) => Some(on > 0 && (least..=most).contains(&on)),
            Self::OneOrNothing => (on <= 1).then_some(on == 1),
            Self::AllOrNothing => (on == 0 || on == occurrences).then_some(on > 0),
        }
    }

    /// Whether every superstring of a set has a mask for it under this function.
    pub fn is_comprehensive(self) -> bool {
        self.holds(1, 1) == Some(true)
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Threshold(least, most) => write!(f, "{least}-{most}"),
            _ => f.write_str(NAMES.iter().find(|(_, function)| function == self).map_or("", |named| named.0)),
        }
    }
}

impl FromStr for Function {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let threshold = || {
            let (least, most) = name.split_once('-')?;
            let (least, most) = (least.parse().ok()?, most.parse().ok()?);
            (1..=most).contains(&least).then_some(Self::Threshold(least, most))
        };
        NAMES.iter().find(|named| named.0 == name).map(|named| named.1).or_else(threshold).ok_or_else(|| {
            Error::Argument(format!(
                "the function must be or, xor, one-or-nothing, all-or-nothing or a threshold a-b with \
                 1 <= a <= b, not {name:?}"
            ))
        })
    }
}
