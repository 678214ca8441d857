//! A large UTF-8 file, read piece by piece. Only the lines and the names that its reader asks for stay in memory.

use std::{
    fs::File,
    io,
    ops::Range,
    sync::{Mutex, PoisonError},
};

use super::{
    input::{Input, Places, line_start},
    problem::Problem,
    source::MAX_LINE_BYTES,
};

/// So much is read beyond a span, in the hope that its last line ends there.
const OVERHANG: usize = 1 << 10;
const COUNTING_BYTES: usize = 1 << 20;

struct Kept<'a> {
    /// Each with its span of the file.
    pieces: Vec<(&'a str, Range<usize>)>,
    room: &'a mut [u8],
}

pub(crate) struct Disk<'a> {
    name: &'a str,
    file: &'a File,
    size: usize,
    kept: Mutex<Kept<'a>>,
}

#[cfg(unix)]
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: usize) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset as u64)
}

#[cfg(not(unix))]
pub(crate) fn read_at(_: &File, _: &mut [u8], _: usize) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

impl<'a> Disk<'a> {
    /// `room` is where the pieces go, in order. What they do not use of it is never touched.
    pub fn new(name: &'a str, file: &'a File, size: usize, room: &'a mut [u8]) -> Self {
        Self { name, file, size, kept: Kept { pieces: Vec::new(), room }.into() }
    }

    fn read(&self, span: Range<usize>, buffer: &mut Vec<u8>) -> Option<()> {
        buffer.resize(span.len(), 0);
        read_at(self.file, buffer, span.start).ok()
    }

    /// The number and the text of a place's line, which are read from the file again.
    fn line_of(&self, place: &str) -> Option<(usize, String)> {
        let kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let (piece, span) = kept.pieces.iter().rfind(|(piece, _)| piece.as_ptr() <= place.as_ptr())?;
        let count_lines = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).count();
        let within = count_lines(piece.as_bytes().get(..place.as_ptr().addr() - piece.as_ptr().addr())?);
        let mut number = 1 + within;
        let mut buffer = Vec::new();
        for start in (0..span.start).step_by(COUNTING_BYTES) {
            self.read(start..span.start.min(start + COUNTING_BYTES), &mut buffer)?;
            number += count_lines(&buffer);
        }
        self.read(span.clone(), &mut buffer)?;
        Some((number, str::from_utf8(&buffer).ok()?.lines().nth(within)?.into()))
    }
}

impl Places for Disk<'_> {
    fn problem(&self, place: &str, cause: String) -> Problem {
        let problem = Problem::new(self.name, cause);
        match self.line_of(place) {
            Some((number, line)) => problem.on_line(number, &line),
            None => problem,
        }
    }
}

impl<'a> Input<'a> for Disk<'a> {
    fn len(&self) -> usize {
        self.size
    }

    fn whole(&self) -> Option<&'a str> {
        None
    }

    fn lines<'b>(&'b self, span: Range<usize>, buffer: &'b mut Vec<u8>) -> Option<(usize, &'b str)> {
        let first = span.start.saturating_sub(1).min(self.size);
        let mut ends = [OVERHANG, MAX_LINE_BYTES].into_iter().map(|overhang| self.size.min(span.end + overhang));
        let end = ends.find_map(|last| {
            self.read(first..last, buffer)?;
            line_start(buffer, span.end - first).or((last == self.size).then_some(buffer.len()))
        })?;
        let start = line_start(buffer, span.start - first).unwrap_or(end);
        let lines = str::from_utf8(&buffer[start..end]).ok()?;
        // DOS's mark at the end is for the decoder of whole files.
        (!lines.trim_end().ends_with('\u{1a}')).then_some((first + start, lines))
    }

    fn keep(&self, span: Range<usize>, shortened: &str) -> Option<&'a str> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let piece = kept.room.split_off_mut(..shortened.len())?;
        piece.copy_from_slice(shortened.as_bytes());
        let piece = str::from_utf8(piece).ok()?;
        kept.pieces.extend((!piece.is_empty()).then_some((piece, span)));
        Some(piece)
    }
}
