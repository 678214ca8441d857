//! An MPS file's content so far, by name.

use std::collections::BTreeMap;

use super::section::{QuadraticForm, Section};
use crate::{
    model::{Builder, Doubt, NameTable, Setting, Written},
    text::{after, line_number, nearest, quoted, split_first},
};

/// There is room for a row for every so many bytes of the file.
const ROW_BYTES: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RowType {
    Free,
    Less,
    Greater,
    Equal,
}

#[derive(Debug)]
pub(super) struct Row<'a> {
    pub name: &'a str,
    pub row_type: RowType,
    pub right_hand_side: Option<Written<'a>>,
    pub range: Option<Written<'a>>,
}

#[derive(Debug)]
pub(super) struct QuadraticPart<'a> {
    pub form: QuadraticForm,
    /// As written, each with its line.
    pub cells: BTreeMap<(u32, u32), (f64, &'a str)>,
}

pub(super) struct Draft<'a> {
    /// The file, if it is in memory.
    pub whole: Option<&'a str>,
    pub model: Builder<'a>,
    pub section: Section,
    pub maximize: Option<bool>,
    pub objective_name: Option<&'a str>,
    pub rows: Vec<Row<'a>>,
    pub row_indices: NameTable,
    pub next_row: u32,
    pub current_column: u32,
    /// The marker that has opened a run of integer columns.
    pub open_marker: Option<&'a str>,
    /// By row. The objective's goes under `None`.
    pub quadratic: BTreeMap<Option<u32>, QuadraticPart<'a>>,
    pub current_quadratic: Option<u32>,
    /// Whether the last general constraint has yet to be given its result.
    pub awaits_result: bool,
    pub maximizing_comment: Option<&'a str>,
    first_sets: Vec<(Section, &'a str)>,
}

impl<'a> Draft<'a> {
    pub fn new(whole: Option<&'a str>, bytes: usize, setting: Setting<'_>) -> Self {
        Self {
            whole,
            model: Builder::for_text(bytes, setting),
            section: Section::Start,
            maximize: None,
            objective_name: None,
            rows: Vec::with_capacity(bytes / ROW_BYTES),
            row_indices: NameTable::default(),
            next_row: 0,
            current_column: 0,
            open_marker: None,
            quadratic: BTreeMap::new(),
            current_quadratic: None,
            awaits_result: false,
            maximizing_comment: None,
            first_sets: Vec::new(),
        }
    }

    /// For an error. It is 0 if the file is not in memory: one with a fault is read again whole, to word the error.
    pub fn line_number(&self, place: &str) -> usize {
        self.whole.map_or(0, |whole| line_number(whole, place))
    }

    pub fn find_row(&self, name: &str) -> Option<u32> {
        self.row_indices.find(name, |known| self.rows[known].name)
    }

    pub fn find_column(&self, name: &str) -> Option<u32> {
        self.model.find_column(name)
    }

    pub fn row_index(&self, name: &str) -> Result<u32, String> {
        self.find_row(name).ok_or_else(|| {
            format!("ROWS has no row named {}{}", quoted(name), nearest(name, self.rows.iter().map(|row| row.name)))
        })
    }

    pub fn column_index(&self, name: &str) -> Result<u32, String> {
        self.find_column(name).ok_or_else(|| {
            format!(
                "COLUMNS has no column named {}{}",
                quoted(name),
                nearest(name, self.model.columns.iter().map(|column| column.name))
            )
        })
    }

    /// Whether a line of RHS, RANGES or BOUNDS belongs to that section's first set, as one that names no set does.
    pub fn is_in_first_set(&mut self, section: Section, set: Option<&'a str>) -> bool {
        let Some(set) = set else { return true };
        match self.first_sets.iter().find(|(known, _)| *known == section) {
            Some(&(_, first)) if first != set => {
                self.doubt(Doubt::LaterSet, set);
                return false;
            }
            Some(_) => {}
            None => self.first_sets.push((section, set)),
        }
        true
    }

    /// PuLP writes the sense as a comment, which solvers do not read.
    pub fn note_comment(&mut self, line: &'a str) {
        if after(line, "*SENSE:").and_then(|sense| after(sense, "Max")).is_some() {
            self.maximizing_comment = Some(line);
        }
    }

    /// The line less a comment that starts with `$` after two words, unless a row or a column has that word for a name.
    pub fn before_comment(&self, line: &'a str) -> &'a str {
        let opens_comment = |&at: &usize| {
            let word = split_first(&line[at..]).0;
            line[..at].ends_with([' ', '\t'])
                && line[..at].split_ascii_whitespace().nth(1).is_some()
                && self.find_row(word).or_else(|| self.find_column(word)).is_none()
        };
        memchr::memchr_iter(b'$', line.as_bytes()).find(opens_comment).map_or(line, |at| line[..at].trim_end())
    }

    pub fn doubt(&mut self, doubt: Doubt, place: &'a str) {
        self.model.doubts.add(doubt, place);
    }
}
