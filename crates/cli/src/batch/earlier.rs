//! Recognises the JUnit file of an earlier run, which is no answer to check.

use std::{fs, io::Read, path::Path};

/// Whether `path` is the file `report`, and holds what an earlier run wrote there, or nothing.
pub fn is_earlier(report: &Path, path: &Path) -> bool {
    let mut head = Vec::new();
    fs::canonicalize(report).is_ok_and(|report| fs::canonicalize(path).is_ok_and(|path| path == report))
        && fs::File::open(path).and_then(|file| file.take(200).read_to_end(&mut head)).is_ok()
        && (head.is_empty() || String::from_utf8_lossy(&head).contains("<testsuite"))
}
