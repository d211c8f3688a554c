//! Orders the smallest suffixes of the text, and with them the pieces.
//!
//! Those suffixes are some A's followed by an end marker, or at least h A's followed by an anchor. Their
//! order follows from the number of A's and from the order of the markers or anchors. So only anchors
//! are sorted, and a long run of A is never more than one entry.

use super::A;
use super::packed::{self, MARK, MARKS, ORIGIN, PackedDna, last_before};
use crate::base::memory::{Buffer, prefetch, reserve};
use crate::suffix::{AHEAD, Position, Progress, STEP, Text, ones, sort_sample, workspace_len};
use crate::{Job, Result};

/// The start and the length of a piece. It starts with an end marker or h A's, and ends before a run.
pub type Piece<P> = [P; 2];

/// The piece before a run of A, and the length of the run.
type Run<P> = [P; 3];

/// How many of a run's rows have their marks in the byte of the symbol before it.
const MARKS_AT_HAND: usize = 8 - MARKS;

/// The BWT of the smallest suffixes.
#[derive(Default)]
pub struct FirstRows {
    /// Each symbol, perhaps with a [`MARK`].
    pub codes: Vec<u8>,
    /// The positions of the marked ones' suffixes.
    pub marked: Vec<usize>,
}

/// The anchors in the order of their suffixes, as positions in `text`.
pub fn sort_anchors<P: Position>(
    text: &Text<u8>,
    packed: &PackedDna,
    run_length: u32,
    job: &Job,
) -> Result<Buffer<P>> {
    let mut sample = Buffer::<u64>::zeroed(packed.text_words().len())?;
    let (words, mut count) = (packed.words(), 0);
    for (bits, word) in sample.iter_mut().zip(packed.text_words()) {
        job.check()?;
        *bits = packed::anchors(words, word, run_length);
        count += bits.count_ones() as usize;
    }
    let seek_anchor = |mut run: u32, symbols: &[u8]| {
        for &symbol in symbols.iter().skip(1) {
            if symbol != A && run == run_length {
                return Progress::Found;
            }
            run = if symbol == A { run_length.min(run + 1) } else { 0 };
        }
        Progress::Seeking(run)
    };
    let mut workspace = Buffer::zeroed(workspace_len(packed.len(), count))?;
    sort_sample(text, sample, &seek_anchor, &mut workspace, &mut [], job)?;
    Buffer::copy_of(&workspace[..count])
}

/// The pieces in their order, without those that are one A, and the BWT of the smallest suffixes.
///
/// Gives up, before it takes the memory, if those suffixes are more than `most_rows`.
pub fn cut<P: Position>(
    text: &PackedDna,
    mut anchors: Buffer<P>,
    run_length: u32,
    most_rows: usize,
    job: &Job,
) -> Result<Option<(Buffer<Piece<P>>, FirstRows)>> {
    let markers = text.text_words().flat_map(|word| ones(text.markers(word), word * 64 - ORIGIN));
    let markers: Vec<P> = markers.map(P::from_usize).collect();
    let (mut pieces, mut rows) = (Buffer::zeroed(markers.len() + anchors.len())?, FirstRows::default());
    let (before_markers, before_anchors) = pieces.split_at_mut(markers.len());

    // Before an end marker, fewer A's come first.
    let runs = runs_before(text, &markers, 0, run_length, job)?;
    if row_count(&runs.0, 0) > most_rows {
        return Ok(None);
    }
    list_by_length(text, runs, 0, before_markers, &mut rows, job)?;

    // Before an anchor, more A's come first: so the list is made back to front.
    let (first, first_marked) = (rows.codes.len(), rows.marked.len());
    anchors.reverse();
    let runs = runs_before(text, &anchors, run_length as usize, run_length, job)?;
    if first + row_count(&runs.0, run_length as usize) > most_rows {
        return Ok(None);
    }
    list_by_length(text, runs, run_length as usize, before_anchors, &mut rows, job)?;
    before_anchors.reverse();
    rows.codes[first..].reverse();
    rows.marked[first_marked..].reverse();
    Ok(Some((pieces, rows)))
}

/// How many suffixes start with at least `shortest` A's of these runs.
fn row_count<P: Position>(runs: &[Run<P>], shortest: usize) -> usize {
    runs.iter().map(|run| run[2].to_usize() + 1 - shortest).sum()
}

/// The run that ends before each of `ends`, and the symbol before that run.
///
/// Above the symbol lie the marks of the run's first rows, from that of `shortest` A's on.
fn runs_before<P: Position>(
    text: &PackedDna,
    ends: &[P],
    shortest: usize,
    run_length: u32,
    job: &Job,
) -> Result<(Buffer<Run<P>>, Buffer<u8>)> {
    let (mut runs, mut symbols) = (Buffer::zeroed(ends.len())?, Buffer::zeroed(ends.len())?);
    let (words, chunk) = (text.words(), STEP / 8);
    job.map(
        ends.chunks(chunk).zip(runs.chunks_mut(chunk)).zip(symbols.chunks_mut(chunk)),
        |((ends, runs), symbols)| {
            for (index, end) in ends.iter().enumerate() {
                let later = ends.get(index + AHEAD / 2).map_or(0, |later| later.to_usize() / 64);
                prefetch(words, later.wrapping_sub(1));
                prefetch(words, later + 1);
                let end = ORIGIN + end.to_usize();
                let last = last_before(end, |word| !packed::adenines(words[word]));
                let bounds = |word| packed::markers(words[word]) | packed::anchors(words, word, run_length);
                let bound = last_before(last + 1, bounds);
                let start =
                    if packed::symbol(words, bound) == 0 { bound } else { bound - run_length as usize };
                runs[index] = [start, last + 1 - start, end - last - 1].map(P::from_usize);
                let marks = packed::window(words, end - shortest - MARKS_AT_HAND)[MARKS];
                symbols[index] = packed::symbol(words, last) | (marks << MARKS) as u8;
            }
            Ok(())
        },
    )?;
    Ok((runs, symbols))
}

/// For each number of A's from `shortest` up, lists the row of every run that has as many, and the piece
/// of every run that has no more.
fn list_by_length<P: Position>(
    text: &PackedDna,
    (mut runs, mut symbols): (Buffer<Run<P>>, Buffer<u8>),
    shortest: usize,
    pieces: &mut [Piece<P>],
    rows: &mut FirstRows,
    job: &Job,
) -> Result<()> {
    let (runs, symbols) = (&mut runs[..], &mut symbols[..]);
    reserve(&mut rows.codes, row_count(runs, shortest))?;
    let (mut length, mut left) = (shortest, runs.len());
    while left > 0 {
        let (mut listed, mut longer) = (runs.len() - left, 0);
        let mut list = |index: usize| {
            let (run, symbol) = (runs[index], symbols[index]);
            let is_whole = run[2].to_usize() == length;
            (pieces[listed], runs[longer], symbols[longer]) = ([run[0], run[1]], run, symbol);
            (listed, longer) = (listed + usize::from(is_whole), longer + usize::from(!is_whole));
            let start = run.iter().map(|part| part.to_usize()).sum::<usize>() - length;
            let is_marked = match length - shortest {
                nth @ ..MARKS_AT_HAND => symbol << nth >= 0x80,
                _ => packed::is_marked(text.words(), start - 1),
            };
            if is_marked {
                rows.marked.push(start - ORIGIN);
            }
            std::hint::select_unpredictable(is_whole, symbol % MARK as u8, A) | u8::from(is_marked) << MARKS
        };
        for start in (0..left).step_by(STEP) {
            job.check()?;
            rows.codes.extend((start..left.min(start + STEP)).map(&mut list));
        }
        (length, left) = (length + 1, longer);
    }
    Ok(())
}
