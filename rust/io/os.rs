//! The few calls that differ between operating systems. Only Unix can wait on a pipe and stay cancellable.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;
use std::time::Duration;

/// How long a call waits on a pipe before it looks for cancellation.
pub const PATIENCE: Duration = Duration::from_millis(50);

/// What to wait for.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Read,
    Write,
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[cfg(unix)]
mod system {
    use std::os::fd::{AsFd, AsRawFd, FromRawFd};
    use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};

    use super::*;

    pub fn standard(direction: Direction) -> io::Result<File> {
        Ok(File::from(match direction {
            Direction::Read => io::stdin().as_fd().try_clone_to_owned()?,
            Direction::Write => io::stdout().as_fd().try_clone_to_owned()?,
        }))
    }

    /// A copy of the descriptor that a path such as `/dev/fd/1` stands for.
    pub fn descriptor(path: &Path) -> Option<io::Result<File>> {
        let folder = path.parent()?;
        let number: i32 = path.file_name()?.to_str()?.parse().ok()?;
        ["/dev/fd", "/proc/self/fd", "fd"].iter().find(|known| folder == Path::new("/dev").join(known))?;
        // SAFETY: fcntl refuses a number that is not open, and the copy that it makes has no other owner.
        Some(match unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) } {
            -1 => Err(io::Error::last_os_error()),
            // SAFETY: as above.
            copy => Ok(unsafe { File::from_raw_fd(copy) }),
        })
    }

    /// Opens a file without waiting for the other end, should it be a named pipe.
    pub fn open(path: &Path, direction: Direction) -> io::Result<File> {
        let writes = direction == Direction::Write;
        // Elsewhere than on Linux, a pipe that has no writer yet would read as empty.
        let flags = if writes || cfg!(target_os = "linux") { libc::O_NONBLOCK } else { 0 };
        match OpenOptions::new().read(!writes).write(writes).custom_flags(flags).open(path) {
            Err(error)
                if error.raw_os_error() == Some(libc::ENXIO) && path.metadata()?.file_type().is_fifo() =>
            {
                Err(io::ErrorKind::WouldBlock.into())
            }
            opened => opened,
        }
    }

    /// Reads without the offset that a forked child would share, and move under its parent.
    pub fn read_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(file, out, offset)
    }

    /// What is known of a file or a folder on a disk. A pipe or a device gives `None`.
    pub fn on_disk(file: &File) -> io::Result<Option<Metadata>> {
        Ok(Some(file.metadata()?).filter(|about| about.is_file() || about.is_dir()))
    }

    /// Waits a moment, and tells whether `file` can then be used without blocking.
    pub fn ready(file: &File, direction: Direction) -> bool {
        // There, poll never reports that the last writer of a named pipe has gone.
        if cfg!(target_vendor = "apple") {
            return ready_by_select(file, direction);
        }
        let events = if direction == Direction::Read { libc::POLLIN } else { libc::POLLOUT };
        let mut watched = libc::pollfd { fd: file.as_raw_fd(), events, revents: 0 };
        // SAFETY: the pointer is to one live pollfd.
        unsafe { libc::poll(&mut watched, 1, PATIENCE.as_millis() as i32) > 0 }
    }

    pub(super) fn ready_by_select(file: &File, direction: Direction) -> bool {
        let (number, none) = (file.as_raw_fd(), std::ptr::null_mut());
        if number as usize >= libc::FD_SETSIZE {
            return true;
        }
        let mut patience = libc::timeval { tv_sec: 0, tv_usec: PATIENCE.as_micros() as _ };
        // SAFETY: zeros are an empty set, the descriptor fits in it, and each pointer is null or live.
        let count = unsafe {
            let mut set: libc::fd_set = std::mem::zeroed();
            libc::FD_SET(number, &mut set);
            match direction {
                Direction::Read => libc::select(number + 1, &mut set, none, none, &mut patience),
                Direction::Write => libc::select(number + 1, none, &mut set, none, &mut patience),
            }
        };
        // What cannot be watched is tried, and then fails by itself or works.
        count > 0 || count < 0 && io::Error::last_os_error().kind() != io::ErrorKind::Interrupted
    }

    /// A handle for writing, and how many bytes it takes without blocking once it is [`ready`].
    pub fn unblocked(file: File) -> (File, usize) {
        let Ok(kind) = file.metadata().map(|about| about.file_type()) else { return (file, usize::MAX) };
        // O_NONBLOCK on an inherited pipe would also reach the programs that share it, so open it anew.
        if cfg!(target_os = "linux")
            && kind.is_fifo()
            && let Ok(own) = open(format!("/proc/self/fd/{}", file.as_raw_fd()).as_ref(), Direction::Write)
        {
            return (own, usize::MAX);
        }
        (file, if kind.is_fifo() || kind.is_socket() { libc::PIPE_BUF } else { usize::MAX })
    }

    /// Whether `path` still leads to the open `file`.
    pub fn leads_to(path: &Path, file: &File) -> bool {
        let identity = |about: Metadata| (about.dev(), about.ino());
        path.symlink_metadata().is_ok_and(|about| file.metadata().map(identity).ok() == Some(identity(about)))
    }

    /// Gives `file` the owner and group of `old`, as far as the user may.
    pub fn copy_owner(old: &Metadata, file: &File) {
        let _ = std::os::unix::fs::fchown(file, None, Some(old.gid()));
        let _ = std::os::unix::fs::fchown(file, Some(old.uid()), None);
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::io::{AsHandle, AsRawHandle, RawHandle};

    use super::*;

    pub fn standard(direction: Direction) -> io::Result<File> {
        Ok(File::from(match direction {
            Direction::Read => io::stdin().as_handle().try_clone_to_owned()?,
            Direction::Write => io::stdout().as_handle().try_clone_to_owned()?,
        }))
    }

    pub fn descriptor(_: &Path) -> Option<io::Result<File>> {
        None
    }

    pub fn open(path: &Path, direction: Direction) -> io::Result<File> {
        OpenOptions::new().read(direction == Direction::Read).write(direction == Direction::Write).open(path)
    }

    pub fn read_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(file, out, offset)
    }

    /// Metadata alone would pass a pipe for a file, and fails for the console and `NUL`.
    pub fn on_disk(file: &File) -> io::Result<Option<Metadata>> {
        const FILE_TYPE_DISK: u32 = 1;
        #[link(name = "kernel32")]
        unsafe extern "system" {
            fn GetFileType(handle: RawHandle) -> u32;
        }
        // SAFETY: the handle is open, and the call touches no memory of ours.
        let kind = unsafe { GetFileType(file.as_raw_handle()) };
        (kind == FILE_TYPE_DISK).then(|| file.metadata()).transpose()
    }

    pub fn ready(_: &File, _: Direction) -> bool {
        true
    }

    pub fn unblocked(file: File) -> (File, usize) {
        (file, usize::MAX)
    }

    pub fn leads_to(path: &Path, _: &File) -> bool {
        path.exists()
    }

    pub fn copy_owner(_: &Metadata, _: &File) {}
}

pub use system::*;

/// Starts moving what was written to the disk, so that the final fsync, which cannot be cancelled, is short.
pub fn start_writeback(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and the call touches no memory of ours.
    unsafe {
        libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(file), 0, 0, libc::SYNC_FILE_RANGE_WRITE);
    }
    let _ = file;
}

/// Asks for huge pages under an allocation. Whole pages are named, so that its mapping stays one and can grow.
pub fn prefer_huge_pages(start: *const u8, bytes: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no content and no permission, whatever else shares the first or last page.
    unsafe {
        let before = start.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(start.wrapping_sub(before).cast_mut().cast(), before + bytes, libc::MADV_HUGEPAGE);
    }
    let _ = (start, bytes);
}

#[cfg(unix)]
#[test]
fn select_sees_room_and_data_and_the_end_of_a_pipe() {
    use std::io::{Read, Write};
    let (reader, writer) = io::pipe().unwrap();
    let [mut reader, mut writer] =
        [reader.into(), writer.into()].map(|end: std::os::fd::OwnedFd| File::from(end));
    assert!(on_disk(&reader).unwrap().is_none());
    assert!(system::ready_by_select(&writer, Direction::Write));
    assert!(!system::ready_by_select(&reader, Direction::Read));
    writer.write_all(b"A").unwrap();
    assert!(system::ready_by_select(&reader, Direction::Read));
    reader.read_exact(&mut [0]).unwrap();
    drop(writer);
    assert!(system::ready_by_select(&reader, Direction::Read));
}
