//! Writes a file so that a kill or a full disk leaves the old one whole.

mod temporary;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use temporary::Temporary;

use super::os::{self, Direction};
use crate::{Error, Job, Result};

const MOST_LINKS: usize = 40;
const WRITEBACK_BYTES: usize = 8 << 20;

/// A file that appears whole on [`commit`](Self::commit) or not at all, or else a pipe or a device.
///
/// It has no buffer, so write in blocks. A pipe that stays full makes `write` fail with
/// [`ErrorKind::Interrupted`]: `write_all` then tries again, and [`send`](Self::send) first checks the job.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("hits.tsv");
/// let mut output = sutura::io::Output::create(&path)?;
/// output.send(b"read1\t3\n", &sutura::Job::new(1))?;
/// assert!(!path.exists());
/// output.commit()?;
/// assert!(path.exists());
/// # Ok::<(), sutura::Error>(())
/// ```
pub struct Output {
    file: String,
    sink: Sink,
}

enum Sink {
    Replacing { temporary: Temporary, unsynced: usize },
    Direct { handle: File, most_at_once: usize },
}

impl Output {
    /// Starts writing to `path`, or to standard output for `-`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::create_watched(path, &Job::new(1))
    }

    /// Like [`create`](Self::create), but stops waiting for a named pipe's reader once `job` is cancelled.
    pub fn create_watched(path: impl AsRef<Path>, job: &Job) -> Result<Self> {
        let path = path.as_ref();
        let file = if os::is_standard(path) { "standard output".into() } else { path.display().to_string() };
        loop {
            job.check()?;
            match Sink::open(path) {
                Ok(sink) => return Ok(Self { file, sink }),
                Err(error) if error.kind() == ErrorKind::WouldBlock => std::thread::sleep(os::PATIENCE / 5),
                Err(error) => return Err(Error::io(file, error)),
            }
        }
    }

    /// The output's name in messages.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Whether a person sees what is written.
    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Direct { handle, .. } if handle.is_terminal())
    }

    /// Writes all of `bytes`, unless `job` is cancelled first.
    pub fn send(&mut self, bytes: &[u8], job: &Job) -> Result<()> {
        write_watched(&mut self.sink, bytes, &self.file, job)
    }

    /// Makes the file durable and gives it its name.
    pub fn commit(self) -> Result<()> {
        self.finish(true)
    }

    /// Gives the file its name, and waits for the disk only if it replaces another. For one file of many.
    pub fn commit_quickly(self) -> Result<()> {
        self.finish(false)
    }

    fn finish(self, durably: bool) -> Result<()> {
        match self.sink {
            Sink::Replacing { temporary, .. } => {
                temporary.commit(durably).map_err(|error| Error::io(self.file, error))
            }
            Sink::Direct { .. } => Ok(()),
        }
    }
}

/// Writes all of `bytes` to `sink`, which errors call `file`, unless `job` is cancelled first.
pub fn write_watched(
    sink: &mut (impl Write + ?Sized),
    mut bytes: &[u8],
    file: &str,
    job: &Job,
) -> Result<()> {
    while !bytes.is_empty() {
        job.check()?;
        match sink.write(bytes) {
            Ok(0) => return Err(Error::io(file, ErrorKind::WriteZero.into())),
            Ok(count) => bytes = &bytes[count..],
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::io(file, error)),
        }
    }
    Ok(())
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        if os::is_standard(path) {
            return os::standard(Direction::Write).map(Self::direct);
        }
        // Follow links, so that the file is replaced and the link stays, even one that leads nowhere yet.
        let mut target = PathBuf::from(path);
        for _ in 0..MOST_LINKS {
            if let Some(handle) = os::descriptor(&target) {
                return handle.map(Self::direct);
            }
            let Ok(link) = target.read_link() else { break };
            target.pop();
            target.push(link);
        }
        // Opening the old file also refuses a folder, and a file that is protected from writing.
        let old = match os::open(path, Direction::Write) {
            Ok(handle) => match os::on_disk(&handle)? {
                Some(about) => Some(about),
                None => return Ok(Self::direct(handle)),
            },
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        Ok(Self::Replacing { temporary: Temporary::beside(&target, old.as_ref())?, unsynced: 0 })
    }

    fn direct(handle: File) -> Self {
        let (handle, most_at_once) = os::unblocked(handle);
        Self::Direct { handle, most_at_once: most_at_once.min(WRITEBACK_BYTES) }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Replacing { temporary, unsynced } => {
                let count = temporary.handle.write(&bytes[..bytes.len().min(WRITEBACK_BYTES)])?;
                *unsynced += count;
                if *unsynced >= WRITEBACK_BYTES {
                    os::start_writeback(&temporary.handle);
                    *unsynced = 0;
                }
                Ok(count)
            }
            Self::Direct { handle, .. } if !os::ready(handle, Direction::Write) => {
                Err(ErrorKind::Interrupted.into())
            }
            Self::Direct { handle, most_at_once } => {
                match handle.write(&bytes[..bytes.len().min(*most_at_once)]) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => Err(ErrorKind::Interrupted.into()),
                    written => written,
                }
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
