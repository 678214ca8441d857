//! The fields of one line, in the free or the fixed layout.

use std::ops::{Deref, Range};

/// More than any line that is read can have, so a line that fills them is refused.
const MAX_FIELDS: usize = 7;
/// The fixed layout's fields, by character. The last may run on to where sequence numbers start.
const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..72];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Free,
    Fixed,
}

/// Those that are not blank.
#[derive(Debug, Default)]
pub(super) struct Fields<'a> {
    fields: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Deref for Fields<'a> {
    type Target = [&'a str];

    fn deref(&self) -> &[&'a str] {
        &self.fields[..self.count]
    }
}

impl<'a> Fields<'a> {
    /// A `$` or `*` that stands as a word of its own after the first starts a comment.
    #[inline]
    fn from_words(words: impl Iterator<Item = &'a str>) -> Self {
        let mut fields = Self::default();
        for word in words.take(MAX_FIELDS) {
            if fields.count > 0 && (word == "*" || word == "$" || word.starts_with("$ ")) {
                break;
            }
            fields.fields[fields.count] = word;
            fields.count += 1;
        }
        fields
    }

    #[inline]
    pub fn free(mut line: &'a str) -> Self {
        Self::from_words(std::iter::from_fn(|| {
            let word;
            line = line.trim_ascii_start();
            (word, line) = line.split_at(word_length(line.as_bytes()));
            (!word.is_empty()).then_some(word)
        }))
    }

    /// Whether the fixed layout's first name is blank on this line.
    pub fn lacks_fixed_name(line: &str) -> bool {
        line.bytes().take(FIXED_FIELDS[1].end).all(|byte| byte == b' ')
    }

    #[must_use]
    pub fn after(self, first: &'a str) -> Self {
        Self::from_words([first].into_iter().chain(self.iter().copied()))
    }

    pub fn fixed(line: &'a str) -> Result<Self, String> {
        let offset = |column| {
            if line.is_ascii() {
                line.len().min(column)
            } else {
                line.char_indices().nth(column).map_or(line.len(), |(at, _)| at)
            }
        };
        let mut words = Vec::with_capacity(FIXED_FIELDS.len());
        let mut end = 0;
        for (position, columns) in FIXED_FIELDS.into_iter().enumerate() {
            let word = line[offset(columns.start)..offset(columns.end)].trim_ascii();
            if line[offset(end)..offset(columns.start)].bytes().any(|byte| byte != b' ') {
                return Err(format!("in fixed format, columns {} to {} must be blank", end + 1, columns.start));
            }
            if matches!(position, 2 | 4) && word.starts_with('$') {
                break;
            }
            words.extend((!word.is_empty()).then_some(word));
            end = columns.end;
        }
        Some(Self::from_words(words.into_iter()))
            .filter(|fields| !fields.is_empty())
            .ok_or_else(|| "the line has no field".into())
    }
}

/// Up to the first space. Eight bytes are passed at a time while none of them is as low as one.
#[inline(always)]
fn word_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let mut length = 0;
    while let Some(&chunk) = bytes[length..].first_chunk() {
        let chunk = u64::from_le_bytes(chunk);
        let low = chunk.wrapping_sub(ONES * 0x21) & !chunk & (ONES * 0x80);
        length += low.trailing_zeros() as usize / 8;
        if low != 0 {
            break;
        }
    }
    length + bytes[length..].iter().position(u8::is_ascii_whitespace).unwrap_or(bytes.len() - length)
}

pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with(['*', '$', '#'])
        || line
            .trim_ascii_start()
            .strip_prefix('*')
            .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t', '*']))
}
