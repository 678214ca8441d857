//! A text that is read in pieces: from memory, or from a file that is too large to hold whole.

use std::ops::Range;

use super::{decode::Text, problem::Problem};

/// Turns a slice of a text into a place in its file.
pub(crate) trait Places {
    fn problem(&self, place: &str, cause: String) -> Problem;
}

/// What is kept of it lasts for `'a`, and serves as places.
pub(crate) trait Input<'a>: Places + Sync {
    fn len(&self) -> usize;

    /// All of it, if it is in memory. Nothing then needs to be copied to be kept.
    fn whole(&self) -> Option<&'a str>;

    /// The lines that start within a span, and where the first does. None if they cannot be read.
    fn lines<'b>(&'b self, span: Range<usize>, buffer: &'b mut Vec<u8>) -> Option<(usize, &'b str)>;

    /// Keeps the lines of a span. If it is not whole, they are kept as `shortened`, which has the same line ends.
    fn keep(&self, span: Range<usize>, shortened: &str) -> Option<&'a str>;
}

/// The first start of a line from `at` on.
pub(super) fn line_start(bytes: &[u8], at: usize) -> Option<usize> {
    let Some(before) = at.checked_sub(1) else { return Some(0) };
    memchr::memchr(b'\n', bytes.get(before..)?).map(|distance| at + distance)
}

impl Places for Text<'_> {
    fn problem(&self, place: &str, cause: String) -> Problem {
        Text::problem(self, place, cause)
    }
}

impl Places for &Text<'_> {
    fn problem(&self, place: &str, cause: String) -> Problem {
        Text::problem(self, place, cause)
    }
}

impl<'a> Input<'a> for &'a Text<'a> {
    fn len(&self) -> usize {
        self.content.len()
    }

    fn whole(&self) -> Option<&'a str> {
        Some(&self.content)
    }

    fn lines<'b>(&'b self, span: Range<usize>, _: &'b mut Vec<u8>) -> Option<(usize, &'b str)> {
        let [start, end] =
            [span.start, span.end].map(|at| line_start(self.content.as_bytes(), at).unwrap_or(self.len()));
        Some((start, &self.content[start..end]))
    }

    fn keep(&self, span: Range<usize>, _: &str) -> Option<&'a str> {
        self.content.get(span)
    }
}
