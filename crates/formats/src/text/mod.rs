//! Bytes, text, numbers and JSON, with no knowledge of any format.

mod binary;
mod compression;
mod decode;
mod disk;
mod input;
mod json;
pub(crate) mod number;
mod opening;
mod problem;
mod source;
mod words;

pub(crate) use binary::{is_binary, readable_start};
pub use compression::COMPRESSED_ENDINGS;
pub(crate) use compression::Compression;
pub(crate) use decode::{Text, line_number, lines_of, marked_encoding};
pub(crate) use disk::{Disk, read_at};
pub(crate) use input::{Input, Places};
pub(crate) use json::{Json, Record};
pub(crate) use opening::Opening;
pub use problem::Problem;
pub(crate) use problem::{nearest, quoted};
pub(crate) use source::line_too_long;
pub use source::{MAX_LINE_BYTES, Source};
pub(crate) use words::{after, is_marked_comment, split_first, split_last, word_end};
