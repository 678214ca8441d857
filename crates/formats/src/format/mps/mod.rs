//! MPS, free and fixed. `docs/formats.md` gives our reading of the parts on which solvers disagree.

mod bounds;
mod columns;
mod draft;
mod extensions;
mod fields;
mod finish;
mod linear;
mod plain;
mod section;

use draft::Draft;
use fields::{Fields, Layout, is_comment};
use plain::Batch;
use section::Section;

use crate::{
    Model, Problem,
    model::{Doubt, Setting},
    text::{Opening, Text, after, lines_of, quoted},
};

const TRUNCATED: &str = "the file is truncated: it ends with no ENDATA line";
const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_PER_BATCH: usize = 12;

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let mut lines = opening.rest.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let line = lines.next().unwrap_or("");
    let header = |line| Section::of_header(line, &Fields::free(line), Section::Start);
    match header(line) {
        // A basis file and a value list can start with NAME too, but go on with no section of a model.
        Some(Section::Name) => lines
            .next()
            .map_or(line.starts_with("NAME"), |second| header(second).is_some_and(|section| section != Section::End)),
        section => matches!(section, Some(Section::Sense | Section::ObjectiveName | Section::Rows)),
    }
}

/// With the warnings about the file.
pub(crate) fn read(text: &Text<'_>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    // Any fixed file whose names have no spaces is a free file too. If neither reading works, the one that got further
    // is taken for the one meant.
    let draft = read_as(Layout::Free, text, setting).or_else(|free| {
        read_as(Layout::Fixed, text, setting).map_err(|fixed| {
            let reached = |problem: &Problem| problem.line().map(|(number, _)| number);
            if reached(&fixed) > reached(&free) { fixed } else { free }
        })
    });
    draft?.into_model(setting.has_sense)
}

fn read_as<'a>(layout: Layout, text: &'a Text<'a>, setting: Setting<'_>) -> Result<Draft<'a>, Problem> {
    let mut draft = Draft::new(text, setting);
    let (mut rest, mut parsed, mut next) = (&*text.content, Batch::default(), Batch::default());
    let Setting { counts_lost_digits, progress, .. } = setting;
    let ordinary = |draft: &mut Draft<'a>, line: &'a str| {
        draft.line(layout, text.within_limit(line)?).map_err(|cause| fault(text, line, cause))
    };
    while !(rest.is_empty() && parsed.is_empty()) {
        let is_in_columns = draft.section == Section::Columns && layout == Layout::Free;
        if is_in_columns || !parsed.is_empty() {
            // One batch is parsed while the one before it is added, up to its first line that is not plain.
            let count = if is_in_columns { CHUNKS_PER_BATCH } else { 0 };
            let chunks = (0..count).map(|_| take_chunk(&mut rest)).filter(|chunk| !chunk.is_empty()).collect();
            let (mut lines, (rows, mut columns)) = (parsed.lines().peekable(), draft.rows_and_columns());
            rayon::join(
                || is_in_columns.then(|| columns.add_plain(&mut lines)),
                || next.parse(chunks, rows, counts_lost_digits),
            );
            while let Some(line) = lines.next() {
                lines_of(line.line).try_for_each(|line| ordinary(&mut draft, line))?;
                if draft.section == Section::Columns {
                    draft.rows_and_columns().1.add_plain(&mut lines);
                }
            }
            drop(lines);
            std::mem::swap(&mut parsed, &mut next);
        } else {
            lines_of(take_chunk(&mut rest)).try_for_each(|line| ordinary(&mut draft, line))?;
        }
        progress(text.content.len() - rest.len());
    }
    if draft.section == Section::End { Ok(draft) } else { Err(text.problem_at_end(TRUNCATED)) }
}

/// Whole lines from the start.
fn take_chunk<'a>(rest: &mut &'a str) -> &'a str {
    let end = rest
        .as_bytes()
        .get(CHUNK_BYTES..)
        .and_then(|beyond| memchr::memchr(b'\n', beyond))
        .map_or(rest.len(), |end| CHUNK_BYTES + end + 1);
    let chunk;
    (chunk, *rest) = rest.split_at(end);
    chunk
}

/// A cut file's last line is cut too. The truncation is the cause to name.
fn fault(text: &Text<'_>, line: &str, cause: String) -> Problem {
    let is_last = text.offset(line) + line.len() >= text.content.trim_end().len();
    let is_whole = || text.content.lines().rev().any(|line| after(line.trim_start(), "ENDATA").is_some());
    text.problem(line, if is_last && !is_whole() { TRUNCATED } else { &cause })
}

impl<'a> Draft<'a> {
    fn line(&mut self, layout: Layout, line: &'a str) -> Result<(), String> {
        if is_comment(line) {
            self.note_comment(line);
            return Ok(());
        }
        let line = if self.section.has_fixed_fields() { self.before_comment(line) } else { line };
        let (section, free) = (self.section, Fields::free(line));
        match Section::of_header(line, &free, section) {
            None | Some(Section::End) if section == Section::End => {
                self.doubt(Doubt::AfterEnd, line);
                Ok(())
            }
            _ if section == Section::End => Err("a section follows ENDATA, and would be left out of the model".into()),
            Some(opened) => {
                self.end_general()?;
                self.section = opened;
                self.open(opened, layout, line, &free)
            }
            None if layout == Layout::Fixed && section.has_fixed_fields() => {
                let mut fields = Fields::fixed(line)?;
                // A blank name goes on with the column above.
                if section == Section::Columns
                    && Fields::lacks_fixed_name(line)
                    && let Some(above) = self.model.columns.get(self.current_column as usize)
                {
                    fields = fields.after(above.name);
                }
                self.data(section, line, &fields)
            }
            None => self.data(section, line, &free),
        }
    }

    fn open(&mut self, section: Section, layout: Layout, line: &'a str, fields: &Fields<'a>) -> Result<(), String> {
        let argument = line.trim_ascii_start()[fields[0].len()..].trim_ascii_start();
        match section {
            Section::Unsupported(what) => {
                return Err(format!("section {} holds {what}, which optverify does not read", quoted(fields[0])));
            }
            // What follows the name is a remark. Only the fixed layout's name can have a space in it.
            Section::Name => {
                let fixed = line
                    .get(14..line.len().min(22))
                    .filter(|name| layout == Layout::Fixed && argument.starts_with(name));
                let is_whole = |name: &&str| argument[name.len()..].chars().next().is_none_or(char::is_whitespace);
                self.model.name = fixed.filter(is_whole).or(fields.get(1).copied()).unwrap_or("").trim_end();
            }
            Section::Sense | Section::ObjectiveName if !argument.is_empty() => {
                return self.data(section, argument, &Fields::free(argument));
            }
            Section::Quadratic(form) => return self.open_quadratic(form, line, argument),
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn data(&mut self, section: Section, line: &'a str, fields: &Fields<'a>) -> Result<(), String> {
        let is_at_margin = !line.starts_with([' ', '\t']);
        let outcome = match section {
            Section::Sense => self.sense(fields),
            Section::ObjectiveName => self.choose_objective(line.trim_ascii()),
            Section::Rows => self.row(fields),
            Section::Columns => self.column(fields),
            Section::RightHandSides | Section::Ranges => self.row_values(section, line, fields),
            Section::Bounds => self.bound(line, fields),
            Section::Quadratic(_) => self.quadratic_term(line, fields),
            Section::Sets => self.set_line(fields),
            Section::Generals => self.general_line(fields),
            Section::Indicators => self.indicator(fields),
            _ => Err("expected a section such as ROWS".into()),
        };
        // Data may start at the margin too, so only a line that is no data is taken for a header.
        let looks_like_header = || {
            is_at_margin && fields[0].len() > 2 && (fields.len() == 1 || fields.len() == 2 && section != Section::Sets)
        };
        outcome.map_err(|cause| {
            if section != Section::Sense && looks_like_header() {
                format!("{} is not a known section", quoted(fields[0]))
            } else {
                cause
            }
        })
    }
}
