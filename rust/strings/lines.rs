//! Tab-separated lines.

use crate::Result;

/// Where lines go, in pieces that end with a line.
pub type Sink<'a> = dyn FnMut(&[u8]) -> Result<()> + Send + 'a;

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
