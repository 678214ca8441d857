//! An MPS file's content so far, by name.

use std::collections::BTreeMap;

use super::{
    extensions::{Indicator, QuadraticPart, Set},
    names::NameTable,
    section::Section,
};
use crate::{
    Problem, number,
    problem::{nearest, quoted},
    text::{Text, after},
};

/// Bounds of this magnitude or more are infinite.
const INFINITE: f64 = 1e20;
const USUAL_BYTES_PER_ENTRY: usize = 32;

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
    pub right_hand_side: Option<f64>,
    pub range: Option<f64>,
}

#[derive(Debug)]
pub(super) struct Column<'a> {
    pub name: &'a str,
    pub is_integer: bool,
    /// As the file states them.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// What solvers read in different ways. Each is warned of once, at its first place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    IntegerWithoutBounds,
    NegativeUpperBound,
    HugeIsInfinite,
    LaterSet,
    ValueOnFreeRow,
    RepeatedBound,
    UnmirroredTerm,
    SenseInComment,
}

impl Doubt {
    fn reading(self) -> &'static str {
        match self {
            Self::IntegerWithoutBounds => {
                "an integer column with no bounds is read as binary; some solvers read [0, inf)"
            }
            Self::NegativeUpperBound => {
                "a negative upper bound with no lower bound makes the lower one -inf; some solvers keep 0"
            }
            Self::HugeIsInfinite => {
                "a bound of magnitude 1e20 or more is read as infinite; solvers' thresholds range from 1e20 to none"
            }
            Self::LaterSet => {
                "only the first named set of a section is read, so this line is ignored; some solvers merge the sets"
            }
            Self::ValueOnFreeRow => {
                "a range on an N row, or a right-hand side on one that is not the objective, is ignored"
            }
            Self::RepeatedBound => "a bound that is given twice takes its last value; some solvers keep the first",
            Self::UnmirroredTerm => {
                "this section holds a whole symmetric matrix, so a term with no equal mirror image counts as written; some solvers mirror it"
            }
            Self::SenseInComment => {
                "a sense in a comment is ignored, so the model is minimized: add an OBJSENSE section"
            }
        }
    }
}

pub(super) struct Draft<'a> {
    pub text: &'a Text<'a>,
    pub section: Section,
    pub name: &'a str,
    pub maximize: Option<bool>,
    pub objective_name: Option<&'a str>,
    pub objective: Option<u32>,
    pub rows: Vec<Row<'a>>,
    pub row_indices: NameTable,
    pub next_row: u32,
    pub columns: Vec<Column<'a>>,
    pub column_indices: NameTable,
    pub current_column: usize,
    pub between_integer_markers: bool,
    pub entries: Vec<Entry>,

    /// By row. The objective's goes under `None`.
    pub quadratic: BTreeMap<Option<u32>, QuadraticPart<'a>>,
    pub current_quadratic: Option<u32>,
    pub sets: Vec<Set<'a>>,
    pub indicators: BTreeMap<u32, Indicator>,
    first_sets: Vec<(Section, &'a str)>,
    maximizing_comment: Option<&'a str>,
    doubts: BTreeMap<Doubt, (&'a str, usize)>,
}

impl<'a> Draft<'a> {
    pub fn new(text: &'a Text<'a>) -> Self {
        Self {
            text,
            section: Section::Start,
            name: "",
            maximize: None,
            objective_name: None,
            objective: None,
            rows: Vec::new(),
            row_indices: NameTable::default(),
            columns: Vec::new(),
            column_indices: NameTable::default(),
            current_column: 0,
            between_integer_markers: false,
            entries: Vec::with_capacity(text.content.len() / USUAL_BYTES_PER_ENTRY),

            next_row: 0,
            quadratic: BTreeMap::new(),
            current_quadratic: None,
            sets: Vec::new(),
            indicators: BTreeMap::new(),
            first_sets: Vec::new(),
            maximizing_comment: None,
            doubts: BTreeMap::new(),
        }
    }

    pub fn find_row(&self, name: &str) -> Option<u32> {
        self.row_indices.find(name, |known| self.rows[known].name)
    }

    pub fn find_column(&self, name: &str) -> Option<u32> {
        self.column_indices.find(name, |known| self.columns[known].name)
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
                nearest(name, self.columns.iter().map(|column| column.name))
            )
        })
    }

    /// A bound, a right-hand side or a range.
    pub fn limit(&mut self, text: &'a str) -> Result<f64, String> {
        let value = number::parse(text).ok_or_else(|| format!("{} is not a number", quoted(text)))?;
        if value.is_finite() && value.abs() >= INFINITE {
            self.doubt(Doubt::HugeIsInfinite, text);
            return Ok(f64::INFINITY.copysign(value));
        }
        Ok(value)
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

    pub fn doubt(&mut self, doubt: Doubt, place: &'a str) {
        self.doubts.entry(doubt).or_insert((place, 0)).1 += 1;
    }

    pub fn warnings(mut self) -> Vec<Problem> {
        if let (Some(comment), None) = (self.maximizing_comment, self.maximize) {
            self.doubt(Doubt::SenseInComment, comment);
        }
        let warning = |(doubt, (place, count)): (Doubt, (&str, usize))| {
            let others =
                if count > 1 { format!(" ({count} places, of which this is the first)") } else { String::new() };
            self.text.problem(place, format!("{}{others}", doubt.reading()))
        };
        self.doubts.into_iter().map(warning).collect()
    }
}
