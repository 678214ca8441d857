//! The plain lines of COLUMNS, which are most of a large file, parsed ahead of their turn on all cores.
//!
//! A line that is not plain, a faulty one included, is left for the ordinary reader.

use std::{cell::RefCell, ops::Range};

use rayon::prelude::*;

use super::draft::Row;
use crate::{
    model::{Digits, Entry, Key, NameTable},
    text::{Input, MAX_LINE_BYTES, number, word_end},
};

/// Few enough for their rows' slots to stay in cache between the passes.
const LINES_PER_PASS: usize = 256;

/// A plain one has a column's name, and one or two pairs of a known row and a finite value.
struct Line {
    text: Range<u32>,
    column: Range<u32>,
    /// Zero if the line is not plain.
    pairs: u32,
}

struct Pair {
    row: Range<u32>,
    key: Key,
    value: f64,
}

/// A line that is not plain, or the name of a column with the entries of its plain lines.
pub(super) struct Item<'a, 'c> {
    pub text: &'a str,
    /// Where in the file.
    pub start: usize,
    /// Their columns are not set.
    pub entries: &'c [Entry],
}

/// An item, by its places in its chunk.
struct Stored {
    start: u32,
    kept: Range<u32>,
    entries: Range<u32>,
}

#[derive(Default)]
pub(super) struct Chunk {
    /// None if it could not be read.
    span: Option<Range<usize>>,
    items: Vec<Stored>,
    entries: Vec<Entry>,
    /// Where the file is not in memory: the items' texts, and all line ends.
    shortened: String,
}

pub(super) type Rows<'d, 'a> = (&'d [Row<'a>], &'d NameTable);

/// Replaces the chunks with those of these spans, read as if all their lines were of COLUMNS, in the free layout.
pub(super) fn parse_batch<'a>(
    chunks: &mut Vec<Chunk>,
    spans: Vec<Range<usize>>,
    input: &impl Input<'a>,
    rows: Rows<'_, 'a>,
    counts_lost_digits: bool,
) {
    chunks.resize_with(spans.len(), Chunk::default);
    chunks.par_iter_mut().zip(spans).with_max_len(1).for_each(|(chunk, span)| {
        BUFFER.with_borrow_mut(|buffer| {
            let lines = input.lines(span, buffer);
            chunk.span = lines.map(|(start, text)| start..start + text.len());
            chunk.parse(lines.map_or("", |(_, text)| text), rows, counts_lost_digits, input.whole().is_none());
        });
    });
}

thread_local! {
    /// Each thread reads into one that stays in its cache.
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// The type and the name of an indented line of ROWS that has nothing else, and nothing that could open a comment.
pub(super) fn plain_row(line: &str) -> Option<[&str; 2]> {
    let (letter, rest) = line.strip_prefix(' ')?.trim_ascii().split_at_checked(1)?;
    let name = rest.strip_prefix(' ')?.trim_ascii_start();
    let is_word = word_end(name.as_bytes(), 0) == name.len() && !name.starts_with(['$', '*']);
    (matches!(letter, "L" | "G" | "E") && is_word && line.len() <= MAX_LINE_BYTES).then_some([letter, name])
}

fn wide(span: &Range<u32>) -> Range<usize> {
    span.start as usize..span.end as usize
}

/// Splits lines into their words. Those of one pass are looked up together.
struct Scanner<'t> {
    text: &'t str,
    at: usize,
    row_indices: &'t NameTable,
    counts_lost_digits: bool,
    lines: Vec<Line>,
    pairs: Vec<Pair>,
}

impl Scanner<'_> {
    /// Gives the byte after the blanks. The end of the text counts as that of a line.
    #[inline(always)]
    fn skip_blanks(&mut self) -> u8 {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ') => self.at += 1,
                Some(&byte) if byte != b'\t' && byte != b'\r' => return byte,
                Some(_) => self.at += 1,
                None => return b'\n',
            }
        }
    }

    #[inline(always)]
    fn name(&mut self) -> Option<Range<u32>> {
        let first = self.skip_blanks();
        let start = self.at;
        self.at = word_end(self.text.as_bytes(), start);
        (first > b' ' && !matches!(first, b'$' | b'*' | b'#')).then_some(start as u32..self.at as u32)
    }

    #[inline(always)]
    fn value(&mut self) -> Option<f64> {
        self.skip_blanks();
        let (value, word) = number::parse_first(self.text.get(self.at..)?)?;
        self.at += word.len();
        (value.is_finite() && !(self.counts_lost_digits && Digits::loses(word, value))).then_some(value)
    }

    /// The column, with the number of pairs that it has added. None at anything unusual.
    #[inline(always)]
    fn plain_line(&mut self) -> Option<(Range<u32>, u32)> {
        let start = self.at;
        let column = self.name().filter(|column| column.start as usize > start)?;
        for count in 1..=2 {
            let row = self.name()?;
            let value = self.value()?;
            let key = self.row_indices.key(self.text.get(wide(&row))?);
            self.pairs.push(Pair { row, key, value });
            if self.skip_blanks() == b'\n' {
                return (self.at - start <= MAX_LINE_BYTES).then_some((column, count));
            }
        }
        None
    }

    /// Replaces the lines with the next few. False at the end.
    fn advance(&mut self) -> bool {
        self.lines.clear();
        self.pairs.clear();
        while self.at < self.text.len() && self.lines.len() < LINES_PER_PASS {
            let start = self.at;
            let before = self.pairs.len();
            let (column, pairs) = self.plain_line().unwrap_or_else(|| {
                self.pairs.truncate(before);
                let rest = &self.text.as_bytes()[start..];
                self.at = start + memchr::memchr(b'\n', rest).unwrap_or(rest.len());
                Default::default()
            });
            self.lines.push(Line { text: start as u32..self.at as u32, column, pairs });
            self.at += 1;
        }
        self.row_indices.warm(self.pairs.iter().map(|pair| pair.key));
        !self.lines.is_empty()
    }
}

impl Chunk {
    fn parse(&mut self, text: &str, (rows, row_indices): Rows<'_, '_>, counts_lost_digits: bool, shortens: bool) {
        self.items.clear();
        self.entries.clear();
        self.shortened.clear();
        let mut scanner =
            Scanner { text, at: 0, row_indices, counts_lost_digits, lines: Vec::new(), pairs: Vec::new() };
        let mut column = None;
        while scanner.advance() {
            let mut pairs = &scanner.pairs[..];
            for line in &scanner.lines {
                let before = self.entries.len();
                let own = pairs.split_off(..line.pairs as usize).unwrap_or_default();
                let is_plain = !own.is_empty()
                    && own.iter().all(|&Pair { ref row, key, value }| {
                        let row = row_indices.find_key(key, |known| rows[known].name == &text[wide(row)]);
                        row.map(|row| self.entries.push(Entry { row, column: 0, value })).is_some()
                    });
                let name = &text.as_bytes()[wide(&line.column)];
                if !is_plain {
                    self.entries.truncate(before);
                    self.open_item(text, &line.text, before, shortens);
                } else if column != Some(name) {
                    self.open_item(text, &line.column, before, shortens);
                }
                column = is_plain.then_some(name);
                if let Some(item) = self.items.last_mut() {
                    item.entries.end = self.entries.len() as u32;
                }
                if shortens {
                    self.shortened.push('\n');
                }
            }
        }
    }

    fn open_item(&mut self, text: &str, own: &Range<u32>, entries: usize, shortens: bool) {
        let kept = if shortens { self.shortened.len() as u32 } else { own.start };
        self.shortened.push_str(if shortens { &text[wide(own)] } else { "" });
        let kept = kept..kept + own.len() as u32;
        let entries = entries as u32..entries as u32;
        self.items.push(Stored { start: own.start, kept, entries });
    }

    /// It has the input keep their texts. If it could not be read, there is just one None.
    pub fn items<'a>(&self, input: &impl Input<'a>) -> impl Iterator<Item = Option<Item<'a, '_>>> {
        let kept = self.span.clone().and_then(|span| Some((span.start, input.keep(span, &self.shortened)?)));
        let item = move |stored: &Stored| {
            let (start, text) = kept?;
            Some(Item {
                text: &text[wide(&stored.kept)],
                start: start + stored.start as usize,
                entries: &self.entries[wide(&stored.entries)],
            })
        };
        kept.is_none().then_some(None).into_iter().chain(self.items.iter().map(item))
    }
}
