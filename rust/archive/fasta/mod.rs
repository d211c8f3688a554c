//! Takes FASTA apart, so that line ends, headers, case and N do not interrupt matches, and puts it together.
//!
//! | file | holds |
//! |---|---|
//! | `lines` | what lies between the residues: line ends, headers, comments and blanks |
//! | `marks` | what two bits do not say of a residue: its case, and any letter but A, C, G and T |

pub mod lines;
pub mod marks;

use lines::Within;

use super::catalogue::{Amounts, Form};
use super::packed::Packed;
use super::{BASES, TEXT};
use crate::Result;
use crate::io::sequences::Census;

/// A byte-order mark may start any line, since files get joined.
pub const BOM: &[u8] = b"\xef\xbb\xbf";

/// One frame, taken apart.
#[derive(Default)]
pub struct Parts {
    pub form: Form,
    pub text: Packed<TEXT>,
    pub bases: Packed<BASES>,
    pub lines: Vec<u8>,
    pub headers: Vec<u8>,
    pub marks: Vec<u8>,
    /// The records that start in it.
    pub records: usize,
    residues: Vec<u8>,
    bytes: usize,
    /// Where the next frame starts, or None if the file is not FASTA.
    within: Option<Within>,
}

impl Parts {
    /// Takes apart the next frame of a file, or the first. FASTA is recognised only if `models_fasta`.
    pub fn split(&mut self, frame: &[u8], is_first: bool, models_fasta: bool) -> Result<()> {
        self.clear();
        if is_first {
            self.within = (models_fasta && starts_with_header(frame)).then_some(Within::LineStart);
        }
        if let Some(within) = self.within {
            let found = lines::split(frame, within, &mut self.residues, &mut self.lines, &mut self.headers);
            (self.within, self.records, self.bytes) = (Some(found.within), found.records, frame.len());
            if let Some(form) = marks::form_of(&self.residues) {
                self.form = form;
                return marks::split(&mut self.residues, form, &mut self.bases, &mut self.marks);
            }
            // Proteins are also written in blocks of ten.
            if found.blanks <= frame.len() / 32 + 8 || Census::of(&self.residues).are_residues() {
                self.form = Form::Letters;
                return self.text.extend_bytes(&self.residues);
            }
            // Prose or noise that happens to start with `>`.
            self.clear();
        }
        (self.form, self.within, self.bytes) = (Form::Plain, None, frame.len());
        self.text.extend_bytes(frame)
    }

    pub fn amounts(&self) -> Amounts {
        Amounts {
            bytes: self.bytes,
            symbols: [self.text.len(), self.bases.len()],
            residues: self.residues.len(),
            lines: self.lines.len(),
            headers: self.headers.len(),
            marks: self.marks.len(),
        }
    }

    fn clear(&mut self) {
        self.text.clear();
        self.bases.clear();
        for bytes in [&mut self.lines, &mut self.headers, &mut self.marks, &mut self.residues] {
            bytes.clear();
        }
        self.records = 0;
    }
}

/// Whether the first line that is neither blank nor a comment starts with `>`.
fn starts_with_header(start: &[u8]) -> bool {
    let start = start.strip_prefix(BOM).unwrap_or(start);
    let mut firsts =
        start.split(|&byte| matches!(byte, b'\n' | b'\r')).filter_map(|line| line.trim_ascii().first());
    firsts.find(|&&first| first != b';') == Some(&b'>')
}
