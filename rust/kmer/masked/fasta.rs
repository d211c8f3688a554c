//! Mask-cased FASTA, as KmerCamel and FMSI write it.

use super::{Builder, Function, Masked};
use crate::io::Sink;
use crate::io::sequences::{Alphabet, Batch, Reader, START_BYTES, Source};
use crate::io::stream::{BOM, Input};
use crate::kmer::Strings;
use crate::{Error, Job, Result};

const LETTERS_A_STEP: usize = 1 << 20;
const HEADERS: [&str; 4] =
    ["maskedsuperstring", "superstring", "exported masked superstring", "exported f-masked superstring"];

/// What is known of a file's superstring. What is not is taken from its header.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Without a header that gives it, one more than the small letters at the end.
    pub k: Option<usize>,
    /// Without a header that gives it, true.
    pub canonical: Option<bool>,
    /// Without a header that gives it, [`Function::Or`].
    pub function: Option<Function>,
}

/// The words of the first header.
struct Header(Vec<String>);

impl Header {
    fn of(start: &[u8]) -> Self {
        let mut lines = start.split(|&byte| byte == b'\n' || byte == b'\r');
        let line =
            lines.find_map(|line| line.strip_prefix(BOM).unwrap_or(line).trim_ascii().strip_prefix(b">"));
        Self(
            String::from_utf8_lossy(line.unwrap_or_default()).split_whitespace().map(str::to_owned).collect(),
        )
    }

    /// The last, since the name of a data set comes first and may hold anything.
    fn value(&self, key: &str) -> Option<&str> {
        self.0.iter().rev().find_map(|word| word.strip_prefix(key))
    }

    fn settings(&self) -> Result<Settings> {
        Ok(Settings {
            k: self.value("k=").and_then(|k| k.parse().ok()),
            canonical: self.value("mode=").map(|mode| mode != "unidirectional"),
            function: self.value("function=").map(str::parse).transpose()?,
        })
    }
}

/// Whether FASTA that starts so says that it is a masked superstring. Case alone may mark repeats.
pub fn is_declared(start: &[u8]) -> bool {
    let Header(words) = Header::of(start);
    HEADERS.iter().any(|known| words.iter().take(known.split(' ').count()).eq(known.split(' ')))
}

/// Reads the one record of `input`, and lets `finish` make of it and its header's settings what it will.
fn read_with<T>(
    mut input: Input,
    job: &Job,
    finish: impl FnOnce(Builder, Settings) -> Result<T>,
) -> Result<T> {
    let (file, header) = (input.file.clone(), Header::of(input.window.peek(START_BYTES, job)?));
    let read = || {
        let (mut reader, mut batch) = (Reader::of_text(input, job)?, Batch::default());
        let (mut builder, mut records) = (Builder::default(), 0);
        reader.declare(Alphabet::Dna);
        while reader.read_piece(&mut batch, LETTERS_A_STEP, job)? {
            records += batch.len() - usize::from(batch.resumes());
            if records > 1 {
                return Err(Error::Argument(
                    "a masked superstring is one record; give each a file of its own".into(),
                ));
            }
            builder.extend_cased(batch.symbols())?;
        }
        finish(builder, header.settings()?)
    };
    read().map_err(|error| match error {
        Error::Argument(cause) => Error::Format(format!("{file}: {cause}")),
        other => other,
    })
}

fn check_same_k(stated: Option<usize>, asked: Option<usize>) -> Result<()> {
    stated.zip(asked).filter(|(stated, asked)| stated != asked).map_or(Ok(()), |(stated, asked)| {
        Err(Error::Argument(format!("its k is {stated}, but k = {asked} was asked for; use the same k")))
    })
}

/// Reads an input whose text is decoded.
pub fn read(input: Input, asked: Settings, job: &Job) -> Result<Masked> {
    read_with(input, job, |builder, stated| {
        check_same_k(stated.k, asked.k)?;
        if let Some((canonical, _)) = stated.canonical.zip(asked.canonical).filter(|(a, b)| a != b) {
            let strands = if canonical { "canonical" } else { "forward only" };
            return Err(Error::Argument(format!("its k-mers are {strands}; read them as that")));
        }
        // Ordinary FASTA would pass for k = 1.
        let k = (asked.k.or(stated.k).or(builder.implied_k().filter(|&k| k > 1)))
            .ok_or_else(|| Error::Argument("neither its header nor its mask tells its k; give k".into()))?;
        let function = asked.function.or(stated.function).unwrap_or(Function::Or);
        builder.finish_checked(k, asked.canonical.or(stated.canonical).unwrap_or(true), function, job)
    })
}

/// The k-mers of an input, for counting. They are `canonical` unless its header says otherwise.
pub fn read_strings(input: Input, k: usize, canonical: bool, job: &Job) -> Result<Strings> {
    read_with(input, job, |builder, stated| {
        check_same_k(stated.k, Some(k))?;
        // This k may be a mere default.
        if let Some(implied) = builder.implied_k().filter(|&implied| stated.k.is_none() && implied != k) {
            return Err(Error::Argument(format!(
                "the end of its mask says k = {implied}, but k = {k} was asked for; use the same k, add k={k} to \
                 its header, or if it has no mask rename its record"
            )));
        }
        let function = stated.function.unwrap_or(Function::Or);
        let masked = builder.finish_checked(k, stated.canonical.unwrap_or(canonical), function, job)?;
        // Counting finds duplicates anyway, within its budget.
        if function == Function::Or { masked.stretches(job) } else { masked.to_strings(job) }
    })
}

/// Writes one record on one line.
pub fn write(masked: &Masked, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
    let Masked { k, function, len, .. } = *masked;
    let mode = if masked.canonical { "bidirectional" } else { "unidirectional" };
    // KmerCamel keeps a header when it changes the mask, so only what `or` would misread is named.
    let is_named = matches!(function, Function::Xor | Function::Threshold(..));
    let function = if is_named { format!(" function={function}") } else { String::new() };
    sink(format!(">{} k={k} mode={mode}{function}\n", HEADERS[0]).as_bytes())?;
    for start in (0..len).step_by(LETTERS_A_STEP) {
        job.check()?;
        sink(&masked.cased(start..len.min(start + LETTERS_A_STEP)))?;
    }
    sink(b"\n")
}

/// Writes each string as a record of its own, which needs no mask.
pub fn write_strings(strings: &Strings, sink: &mut Sink<'_>, job: &Job) -> Result<()> {
    let mut text = Vec::new();
    for number in 0..strings.len() {
        text.extend_from_slice(format!(">{number}\n").as_bytes());
        strings.send_line(strings.range(number), &mut text, sink, job)?;
    }
    sink(&text)
}
