//! A file as text, whatever its encoding and line ends. Places in it are slices of it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::source::line_too_long;
use crate::{MAX_LINE_BYTES, Problem, Source};

/// The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 give away.
pub(crate) fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let pairs = || bytes.as_chunks::<2>().0.iter().take(32);
    let mostly = |is_letter: fn(&[u8; 2]) -> bool| {
        pairs().count() >= 2 && 2 * pairs().filter(|pair| is_letter(pair)).count() > pairs().count()
    };
    Encoding::for_bom(bytes)
        .or_else(|| mostly(|&[low, high]| high == 0 && low >= b'\t').then_some((UTF_16LE, 0)))
        .or_else(|| mostly(|&[high, low]| high == 0 && low >= b'\t').then_some((UTF_16BE, 0)))
}

#[derive(Debug)]
pub(crate) struct Text<'a> {
    pub file: &'a str,
    pub content: Cow<'a, str>,
}

impl<'a> Text<'a> {
    /// `legacy` is the encoding of text that has no mark and is not UTF-8.
    pub fn decode(
        source: &'a Source,
        legacy: Option<&'static Encoding>,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let file = source.name.as_str();
        if source.bytes.starts_with(b"\xff\xfe\0\0") || source.bytes.starts_with(b"\0\0\xfe\xff") {
            return Err(Problem::new(file, "is UTF-32: save it as UTF-8"));
        }
        let marked = marked_encoding(&source.bytes);
        let (encoding, mark) = marked.unwrap_or((UTF_8, 0));
        let bytes = &source.bytes[mark..];
        let mut content = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            Some(content) => content,
            None if marked.is_some() => return Err(malformed(file, encoding, bytes)),
            None => Self::decode_legacy(file, bytes, legacy, warnings)?,
        };
        // Old Macs end lines with a lone carriage return, and DOS ends files with Ctrl-Z.
        if !content.trim_end().contains('\n') && content.contains('\r') || content.trim_end().ends_with('\u{1a}') {
            content = content
                .replace("\r\n", "\n")
                .replace('\r', "\n")
                .trim_end()
                .trim_end_matches('\u{1a}')
                .to_owned()
                .into();
        }
        Ok(Self { file, content })
    }

    fn decode_legacy(
        file: &str,
        bytes: &'a [u8],
        chosen: Option<&'static Encoding>,
        warnings: &mut Vec<Problem>,
    ) -> Result<Cow<'a, str>, Problem> {
        let encoding = chosen.unwrap_or(WINDOWS_1252);
        let content = encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or_else(|| malformed(file, encoding, bytes))?;
        if chosen.is_none() {
            let text = Text { file, content: Cow::Borrowed(&content) };
            let cause = "the file is not UTF-8, so it was read as Windows-1252; --encoding names another code page";
            warnings.push(text.problem_at(content.find(|letter: char| !letter.is_ascii()).unwrap_or(0), cause));
        }
        Ok(content)
    }

    pub fn within_limit<'l>(&self, line: &'l str) -> Result<&'l str, Problem> {
        if line.len() > MAX_LINE_BYTES { Err(self.problem(line, line_too_long())) } else { Ok(line) }
    }

    /// Where a slice of this text starts.
    pub fn offset(&self, place: &str) -> usize {
        place.as_ptr().addr().saturating_sub(self.content.as_ptr().addr()).min(self.content.len())
    }

    /// A trimmed line with its leading space, in which a tab can mark an empty cell.
    pub fn untrimmed(&self, line: &str) -> &str {
        let start = self.offset(line);
        &self.content[self.content[..start].trim_end_matches([' ', '\t']).len()..start + line.len()]
    }

    pub fn line_number(&self, place: &str) -> usize {
        line_number(&self.content, place)
    }

    /// `place` is a slice of this text.
    #[cold]
    pub fn problem(&self, place: &str, cause: impl Into<String>) -> Problem {
        self.problem_at(self.offset(place), cause)
    }

    pub fn problem_at(&self, offset: usize, cause: impl Into<String>) -> Problem {
        let before = &self.content.as_bytes()[..offset.min(self.content.len())];
        self.problem_on_line(memchr::memchr_iter(b'\n', before).count() + 1, cause)
    }

    pub fn problem_on_line(&self, number: usize, cause: impl Into<String>) -> Problem {
        let problem = Problem::new(self.file, cause);
        if self.content.is_empty() {
            return problem;
        }
        problem.on_line(number, self.content.lines().nth(number.saturating_sub(1)).unwrap_or(""))
    }

    /// On the last line that is not blank.
    pub fn problem_at_end(&self, cause: impl Into<String>) -> Problem {
        self.problem_at(self.content.trim_end().len(), cause)
    }
}

/// Of a slice of the content, from 1.
pub(crate) fn line_number(content: &str, place: &str) -> usize {
    let offset = place.as_ptr().addr().saturating_sub(content.as_ptr().addr()).min(content.len());
    memchr::memchr_iter(b'\n', &content.as_bytes()[..offset]).count() + 1
}

/// The lines that are not blank, with no trailing space.
pub(crate) fn lines_of(content: &str) -> impl Iterator<Item = &str> + Clone {
    let ends = memchr::memchr_iter(b'\n', content.as_bytes()).chain([content.len()]);
    let mut start = 0;
    let lines = ends.map(move |end| content[std::mem::replace(&mut start, end + 1)..end].trim_ascii_end());
    lines.filter(|line| !line.is_empty())
}

fn malformed(file: &str, encoding: &'static Encoding, bytes: &[u8]) -> Problem {
    let text = Text { file, content: encoding.decode_without_bom_handling(bytes).0 };
    text.problem_at(text.content.find('\u{fffd}').unwrap_or(0), format!("the text is not valid {}", encoding.name()))
}
