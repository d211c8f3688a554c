//! The readers take paths.

use std::path::Path;
use std::sync::LazyLock;

/// The path of a file that holds `bytes` until the next call.
pub fn file_of(bytes: &[u8]) -> &'static Path {
    static FILE: LazyLock<tempfile::NamedTempFile> =
        LazyLock::new(|| tempfile::NamedTempFile::new().unwrap());
    std::fs::write(FILE.path(), bytes).unwrap();
    FILE.path()
}
