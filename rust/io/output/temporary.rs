//! The hidden file beside the target that becomes the target.
//!
//! Its writer holds a lock on it, which the system releases however the writer ends. So a temporary
//! that can be locked is a killed run's, and the next run on the same target removes it.

use std::fs::{self, File, Metadata, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::io::os;

/// Temporaries are numbered, so that finding the stale ones needs no listing of a large folder.
const ALWAYS_SWEPT: usize = 4;
const MOST_WRITERS: usize = 1000;
/// Leaves room for the suffix in a name of 255 bytes.
const NAME_CHARACTERS: usize = 50;

pub struct Temporary {
    pub handle: File,
    path: PathBuf,
    target: PathBuf,
    process: u32,
    replaces: bool,
}

impl Temporary {
    /// Creates a temporary for `target`, with the permissions of the `old` file there.
    pub fn beside(target: &Path, old: Option<&Metadata>) -> io::Result<Self> {
        if target.as_os_str().is_empty() {
            return Err(ErrorKind::NotFound.into());
        }
        let names_a_folder = target.to_string_lossy().ends_with(std::path::is_separator);
        // The working folder may change before the commit.
        let target = std::path::absolute(target)?;
        let name = target.file_name().filter(|_| !names_a_folder).ok_or(ErrorKind::IsADirectory)?;
        let name: String = name.to_string_lossy().chars().take(NAME_CHARACTERS).collect();
        let numbered = |number| target.with_file_name(format!(".{name}.{number}.sutura-tmp"));
        for number in 0.. {
            if !remove_if_stale(&numbered(number)) && number >= ALWAYS_SWEPT {
                break;
            }
        }
        for path in (0..MOST_WRITERS).map(numbered) {
            let handle = match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                created => created?,
            };
            // Another run may have taken the new file for stale. A file system without locks sweeps nothing.
            if matches!(handle.try_lock(), Err(TryLockError::WouldBlock)) || !os::leads_to(&path, &handle) {
                continue;
            }
            if let Some(old) = old {
                os::copy_owner(old, &handle);
                // Some file systems have no permissions to set.
                let _ = handle.set_permissions(old.permissions());
            }
            return Ok(Self { handle, path, target, process: std::process::id(), replaces: old.is_some() });
        }
        Err(io::Error::other("too many .sutura-tmp files lie beside it; remove them"))
    }

    pub fn commit(self, durably: bool) -> io::Result<()> {
        let durably = durably || self.replaces;
        if durably {
            self.handle.sync_all()?;
        }
        if !os::leads_to(&self.path, &self.handle) {
            return Err(io::Error::other("its temporary file was removed while it was written; run again"));
        }
        fs::rename(&self.path, &self.target)?;
        // The rename has happened, and not every system can sync a folder.
        if durably && let Some(Ok(folder)) = self.target.parent().map(File::open) {
            let _ = folder.sync_all();
        }
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // A forked child leaves its parent's file alone.
        if self.process == std::process::id() && os::leads_to(&self.path, &self.handle) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Returns whether there was a file at `path`, stale or not.
fn remove_if_stale(path: &Path) -> bool {
    let found = path.symlink_metadata().is_ok_and(|about| about.is_file());
    // NFS locks only what is open for writing.
    if found
        && let Ok(handle) = OpenOptions::new().write(true).open(path)
        && handle.try_lock().is_ok()
        && os::leads_to(path, &handle)
    {
        let _ = fs::remove_file(path);
    }
    found
}
