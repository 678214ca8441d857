//! The plain lines of COLUMNS, which are most of a large file, parsed ahead of their turn on all cores.
//!
//! A line that is not plain, a faulty one included, is left for the ordinary reader.

use rayon::prelude::*;

use super::draft::Row;
use crate::{
    model::{Digits, Key, NameTable},
    text::{MAX_LINE_BYTES, number, word_end},
};

/// Few enough for their rows' slots to stay in cache between the passes.
const LINES_PER_PASS: usize = 256;

/// A column's name, and one or two pairs of a known row and a finite value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PlainLine<'a> {
    pub line: &'a str,
    rows: [u32; 2],
    values: [f64; 2],
    /// Zero if the line is not plain.
    count: u8,
    /// Whether the line before it has the same first word.
    pub repeats_column: bool,
}

impl<'a> PlainLine<'a> {
    pub fn is_plain(&self) -> bool {
        self.count > 0
    }

    pub fn column(&self) -> &'a str {
        self.line.split_ascii_whitespace().next().unwrap_or("")
    }

    pub fn pairs(&self) -> impl Iterator<Item = (u32, f64)> {
        self.rows.into_iter().zip(self.values).take(self.count.into())
    }
}

/// The first line, its words, and their count, which is 0 if it has anything unusual.
#[inline(always)]
fn first_line(text: &str) -> (&str, [&str; 5], usize) {
    let (bytes, mut words, mut count, mut at) = (text.as_bytes(), [""; 5], 0, 0);
    loop {
        match bytes.get(at) {
            Some(b' ' | b'\t' | b'\r') => at += 1,
            Some(b'\n') | None => return (&text[..at], words, count),
            Some(&first) if first > b' ' && count < words.len() && !matches!(first, b'$' | b'*' | b'#') && at > 0 => {
                let end = word_end(bytes, at);
                (words[count], count, at) = (&text[at..end], count + 1, end);
            }
            Some(_) => return (&text[..memchr::memchr(b'\n', bytes).unwrap_or(bytes.len())], words, 0),
        }
    }
}

pub(super) type Rows<'d, 'a> = (&'d [Row<'a>], &'d NameTable);

/// The lines of some chunks.
#[derive(Default)]
pub(super) struct Batch<'a>(Vec<Vec<PlainLine<'a>>>);

impl<'a> Batch<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn lines(&self) -> impl Iterator<Item = &PlainLine<'a>> {
        self.0.iter().flatten()
    }

    /// Replaces its lines with these, read as if all were of COLUMNS, in the free layout.
    pub fn parse(&mut self, chunks: Vec<&'a str>, rows: Rows<'_, 'a>, counts_lost_digits: bool) {
        self.0.resize_with(chunks.len(), Vec::new);
        self.0
            .par_iter_mut()
            .zip(chunks)
            .with_max_len(1)
            .for_each(|(parsed, chunk)| Self::parse_chunk(chunk, rows, counts_lost_digits, parsed));
    }

    fn parse_chunk(
        mut text: &'a str,
        (rows, row_indices): Rows<'_, 'a>,
        counts_lost_digits: bool,
        parsed: &mut Vec<PlainLine<'a>>,
    ) {
        let (mut names, mut column) = (Vec::<(usize, usize, &str, Key)>::with_capacity(2 * LINES_PER_PASS), "");
        parsed.clear();
        while !text.is_empty() {
            let (line, words, count) = first_line(text);
            text = text.get(line.len() + 1..).unwrap_or("");
            let mut plain = PlainLine {
                line,
                repeats_column: std::mem::replace(&mut column, words[0]) == words[0],
                ..PlainLine::default()
            };
            if matches!(count, 3 | 5) && line.len() <= MAX_LINE_BYTES {
                plain.count = count as u8 / 2;
                for (slot, &[row, value]) in words[1..count].as_chunks().0.iter().enumerate() {
                    let is_kept = |&number: &f64| !(counts_lost_digits && Digits::loses(value, number));
                    plain.values[slot] = number::parse(value).filter(is_kept).unwrap_or(f64::NAN);
                    names.push((parsed.len(), slot, row, row_indices.key(row)));
                }
            }
            parsed.push(plain);
            if names.len() >= LINES_PER_PASS || text.is_empty() {
                row_indices.warm(names.iter().map(|&(.., key)| key));
                for (position, slot, name, key) in names.drain(..) {
                    let (line, row) =
                        (&mut parsed[position], row_indices.find_key(key, name, |known| rows[known].name));
                    match row.filter(|_| line.values[slot].is_finite()) {
                        Some(row) => line.rows[slot] = row,
                        None => line.count = 0,
                    }
                }
            }
        }
    }
}
