//! Makes and sends lines of output.

use crate::{Job, Result};

/// Where output goes, a piece at a time.
pub type Sink<'a> = dyn FnMut(&[u8]) -> Result<()> + Send + 'a;

/// Adds a number in decimal.
#[inline]
pub fn push_number(line: &mut Vec<u8>, number: u64) {
    match u8::try_from(number) {
        Ok(digit @ ..10) => line.push(b'0' + digit),
        _ => line.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
    }
}

/// Adds a tab and a number.
#[inline]
pub fn push_column(line: &mut Vec<u8>, number: usize) {
    line.push(b'\t');
    line.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Sends `lines` on once they are worth a call to the system.
#[inline]
pub fn send_if_many(lines: &mut Vec<u8>, sink: &mut Sink<'_>) -> Result<()> {
    if lines.len() >= if cfg!(test) { 1 << 6 } else { 1 << 18 } {
        sink(lines)?;
        lines.clear();
    }
    Ok(())
}

/// Makes the `text` of each of `count` pieces on all threads, while those before are sent in order.
pub fn send_pieces(
    count: usize,
    text: &(dyn Fn(usize) -> Result<Vec<u8>> + Sync),
    sink: &mut Sink<'_>,
    job: &Job,
) -> Result<()> {
    const PIECES_A_THREAD: usize = 4;
    let (wave, mut ready) = (PIECES_A_THREAD * job.threads(), Vec::<Vec<u8>>::new());
    job.plan(count as u64);
    for first in (0..count).step_by(wave) {
        ((), ready) = job.join(
            || ready.iter().try_for_each(|text| sink(text)),
            || job.map(first..count.min(first + wave), text),
        )?;
        job.advance(ready.len() as u64)?;
    }
    ready.iter().try_for_each(|text| sink(text))
}
