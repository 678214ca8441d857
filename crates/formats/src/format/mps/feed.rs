//! Feeds a file to a draft: line by line, and COLUMNS in batches that are parsed on all cores.

use super::{
    draft::Draft,
    fields::Layout,
    plain::{Chunk, parse_batch, plain_row},
    section::Section,
};
use crate::{
    Problem,
    model::Setting,
    text::{Input, MAX_LINE_BYTES, Text, after, line_too_long, lines_of},
};

const TRUNCATED: &str = "the file is truncated: it ends with no ENDATA line";
const CHUNK_BYTES: usize = 128 << 10;
const CHUNKS_PER_BATCH: usize = 16;
const ROWS_PER_PASS: usize = 64;

/// With no line, the file ended too soon, or could not be read.
#[derive(Default)]
pub(super) struct Fault<'a> {
    pub line: Option<&'a str>,
    cause: String,
}

impl Fault<'_> {
    /// A cut file's last line is cut too. The truncation is the cause to name.
    pub fn into_problem(self, text: &Text<'_>) -> Problem {
        let Some(line) = self.line else { return text.problem_at_end(TRUNCATED) };
        let is_last = text.offset(line) + line.len() >= text.content.trim_end().len() && line.len() <= MAX_LINE_BYTES;
        let is_whole = || text.content.lines().rev().any(|line| after(line.trim_start(), "ENDATA").is_some());
        text.problem(line, if is_last && !is_whole() { TRUNCATED } else { &self.cause })
    }
}

struct Feed<'a, 'i, I> {
    input: &'i I,
    setting: Setting<'i>,
    layout: Layout,
    draft: Draft<'a>,
}

pub(super) fn read_as<'a>(
    layout: Layout,
    input: &impl Input<'a>,
    setting: Setting<'_>,
) -> Result<Draft<'a>, Fault<'a>> {
    let mut feed = Feed { input, setting, layout, draft: Draft::new(input.whole(), input.len(), setting) };
    let mut at = 0;
    let mut buffer = Vec::new();
    while at < input.len() {
        if feed.draft.section == Section::Columns && layout == Layout::Free {
            at = feed.columns(at)?;
        } else {
            let (start, lines) = input.lines(at..at + CHUNK_BYTES, &mut buffer).ok_or_else(Fault::default)?;
            at = start + lines.len();
            let kept = input.keep(start..at, lines).ok_or_else(Fault::default)?;
            if feed.draft.section == Section::Rows && layout == Layout::Free {
                feed.rows(kept)?;
            } else {
                lines_of(kept).try_for_each(|line| feed.line(line))?;
            }
        }
        (setting.progress)(at);
    }
    if feed.draft.section == Section::End { Ok(feed.draft) } else { Err(Fault::default()) }
}

impl<'a, I: Input<'a>> Feed<'a, '_, I> {
    fn line(&mut self, line: &'a str) -> Result<(), Fault<'a>> {
        let read = if line.len() > MAX_LINE_BYTES { Err(line_too_long()) } else { self.draft.line(self.layout, line) };
        read.map_err(|cause| Fault { line: Some(line), cause })
    }

    /// Lines that start within ROWS. The slots of a few names are fetched together, and plain lines need no splitting.
    fn rows(&mut self, text: &'a str) -> Result<(), Fault<'a>> {
        let mut lines = lines_of(text).peekable();
        let mut pass = Vec::with_capacity(ROWS_PER_PASS);
        while lines.peek().is_some() {
            pass.extend(lines.by_ref().take(ROWS_PER_PASS).map(|line| (line, plain_row(line))));
            let names = &self.draft.row_indices;
            names.warm(pass.iter().filter_map(|(_, fields)| Some(names.key(fields.as_ref()?[1]))));
            for (line, fields) in pass.drain(..) {
                match fields.filter(|_| self.draft.section == Section::Rows) {
                    Some(fields) => self.draft.row(&fields).map_err(|cause| Fault { line: Some(line), cause })?,
                    None => self.line(line)?,
                }
            }
        }
        Ok(())
    }

    /// From a line of COLUMNS to where the section ends, which it gives. One batch is parsed while the one before it is
    /// added, up to its first line that is not plain.
    fn columns(&mut self, mut at: usize) -> Result<usize, Fault<'a>> {
        let input = self.input;
        let counts_lost_digits = self.setting.counts_lost_digits;
        let mut parsed = Vec::<Chunk>::new();
        let mut next = Vec::new();
        while at < input.len() || !parsed.is_empty() {
            let spans: Vec<_> = (at..input.len())
                .step_by(CHUNK_BYTES)
                .take(CHUNKS_PER_BATCH)
                .map(|start| start..start + CHUNK_BYTES)
                .collect();
            at += CHUNKS_PER_BATCH * CHUNK_BYTES;
            let mut items = parsed.iter().flat_map(|chunk| chunk.items(input)).peekable();
            let (rows, mut columns) = self.draft.rows_and_columns();
            rayon::join(
                || columns.add_plain(&mut items),
                || parse_batch(&mut next, spans, input, rows, counts_lost_digits),
            );
            while let Some(item) = items.next() {
                let item = item.ok_or_else(Fault::default)?;
                lines_of(item.text).try_for_each(|line| self.line(line))?;
                if self.draft.section != Section::Columns {
                    return Ok(input.len().min(item.start + item.text.len() + 1));
                }
                self.draft.rows_and_columns().1.add_plain(&mut items);
            }
            drop(items);
            std::mem::swap(&mut parsed, &mut next);
            (self.setting.progress)(at.min(input.len()));
        }
        Ok(input.len())
    }
}
