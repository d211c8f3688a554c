//! Patterns in which a star stands for any text.

use memchr::memmem;

use crate::{Error, Result};

/// What to look for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The text before, between and after the stars. Only the first and the last may be empty.
    pub(super) pieces: Vec<Vec<u8>>,
    /// Whether DNA is searched on the given strand alone.
    pub forward_only: bool,
}

impl Pattern {
    /// `\*` is a star and `\\` a backslash. Any other backslash is itself.
    pub fn parse(text: &[u8]) -> Result<Self> {
        if str::from_utf8(text).is_err() {
            return Err(Error::Argument("the pattern is not UTF-8; check the terminal's encoding".into()));
        }
        let (mut pieces, mut piece, mut bytes) = (Vec::new(), Vec::new(), text.iter().copied().peekable());
        while let Some(byte) = bytes.next() {
            match byte {
                b'\\' => piece.push(bytes.next_if(|next| b"*\\".contains(next)).unwrap_or(byte)),
                b'*' if piece.is_empty() && !pieces.is_empty() => {}
                b'*' => pieces.push(std::mem::take(&mut piece)),
                _ => piece.push(byte),
            }
        }
        pieces.push(piece);
        Ok(Self { pieces, forward_only: false })
    }

    /// Tells whether a word is the pieces in order, with any text between them and no overlap.
    pub(super) fn matcher(&self) -> impl Fn(&[u8]) -> bool + Sync + '_ {
        let (prefix, rest) = self.pieces.split_first().expect("there is a piece");
        let finders: Vec<_> = rest.iter().rev().skip(1).rev().map(memmem::Finder::new).collect();
        move |word| {
            let Some(suffix) = rest.last() else { return word == prefix };
            let between = word.strip_prefix(&prefix[..]).and_then(|word| word.strip_suffix(&suffix[..]));
            let after = |text, finder: &memmem::Finder<'_>| {
                let text: &[u8] = text;
                finder.find(text).map(|at| &text[at + finder.needle().len()..])
            };
            between.and_then(|between| finders.iter().try_fold(between, after)).is_some()
        }
    }
}
