//! A file's bytes.

use std::{fs::File, path::PathBuf, sync::Arc};

use bytes::Bytes;

/// The longest line of an MPS or solution file.
pub const MAX_LINE_BYTES: usize = 1 << 20;

/// Made by [`Reader::open`](crate::Reader::open).
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    /// Set if it was read from the disk.
    pub(crate) path: Option<PathBuf>,
    pub(crate) bytes: Bytes,
    /// A large MPS file that has not been read yet, with its size. `bytes` is then empty.
    pub(crate) unread: Option<(Arc<File>, u64)>,
}

pub(crate) fn line_too_long() -> String {
    format!("the line is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20)
}
