//! A model's content so far. Every format of models but MathOpt's own is read into this, and so is each library's
//! object in Python.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt,
    ops::Range,
};

use super::{
    digits::Total,
    doubts::{Doubt, Doubts},
    names::NameTable,
};
use crate::text::Problem;

const INFINITY: f64 = f64::INFINITY;

#[derive(Debug, Default)]
pub struct Column<'a> {
    pub name: &'a str,
    pub is_integer: bool,
    /// It may be zero as well as within its bounds.
    pub is_semi: bool,
    /// As the file states them.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

/// How MPS states a row. Some basis files can be read only with this.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum RowForm {
    /// Its right-hand side is its upper bound.
    #[default]
    Less,
    Greater,
    /// An equality whose range reaches up from its right-hand side.
    EqualUpwards,
}

#[derive(Debug)]
pub struct Row<'a> {
    pub name: &'a str,
    pub lower: f64,
    pub upper: f64,
    pub(crate) form: RowForm,
}

impl<'a> Row<'a> {
    pub fn new(name: &'a str, lower: f64, upper: f64) -> Self {
        Self { name, lower, upper, form: RowForm::Less }
    }

    pub fn free(name: &'a str) -> Self {
        Self::new(name, -INFINITY, INFINITY)
    }
}

/// The name and the text of the file with this ending that lies beside the model's, if there is one.
pub(crate) type Companion<'a> = &'a dyn Fn(&str) -> Result<Option<(String, String)>, Problem>;

/// What a reader of models is told besides its text.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    /// Whether the user has given the sense.
    pub has_sense: bool,
    /// Whether to count the numbers that have more digits than a double holds.
    pub counts_lost_digits: bool,
    /// To be told the bytes read so far.
    pub progress: &'a dyn Fn(usize),
    pub companion: Companion<'a>,
    pub release_memory: Option<fn()>,
}

/// For a model of fewer bytes, memory that is returned costs more time to get back than it is worth.
pub(crate) fn release_if_large(release_memory: Option<fn()>, model_bytes: usize) {
    release_memory.filter(|_| model_bytes >= 64 << 20).into_iter().for_each(|release| release());
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

#[derive(Debug)]
pub struct Set<'a> {
    pub is_type_two: bool,
    pub name: &'a str,
    /// Columns and their weights. With no weights, the order is that of the list.
    pub members: Vec<(u32, Option<f64>)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Indicator {
    pub column: u32,
    pub on_zero: bool,
    pub implication: Implication,
}

/// How an indicator's being on goes with its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implication {
    /// If it is on, the row holds.
    If,
    /// If it is off, the row does not hold.
    OnlyIf,
    Both,
}

/// A second-order cone. Each of its rows stands for an expression, whose constant is the row's lower bound. The first
/// bounds the norm of the others.
#[derive(Debug)]
pub struct Cone<'a> {
    pub name: &'a str,
    pub rows: Range<u32>,
}

/// A constraint that makes one variable a function of others.
#[derive(Debug)]
pub struct General<'a> {
    pub name: &'a str,
    pub function: Function,
    pub result: u32,
    pub arguments: Vec<u32>,
    /// One more argument of a minimum or a maximum.
    pub constant: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Abs,
    Min,
    Max,
    And,
    Or,
}

impl Function {
    /// In any case.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Abs, Self::Min, Self::Max, Self::And, Self::Or]
            .into_iter()
            .find(|one| one.name().eq_ignore_ascii_case(name))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Min => "min",
            Self::Max => "max",
            Self::And => "and",
            Self::Or => "or",
        }
    }
}

impl General<'_> {
    /// Why it has no meaning, if it has none.
    pub fn fault(&self) -> Option<&'static str> {
        match self.function {
            Function::Abs if self.arguments.len() != 1 || self.constant.is_some() => Some("abs takes one variable"),
            Function::Min | Function::Max if self.arguments.is_empty() && self.constant.is_none() => {
                Some("min and max take at least one argument")
            }
            Function::And | Function::Or if self.constant.is_some() => Some("`and` and `or` take only variables"),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Builder<'a> {
    pub name: &'a str,
    pub maximize: bool,
    pub offset: f64,
    /// The row that holds the objective's terms.
    pub objective: Option<u32>,
    pub rows: Vec<Row<'a>>,
    pub columns: Vec<Column<'a>>,
    pub(crate) column_indices: NameTable,
    /// In any order. Those of one cell add up.
    pub entries: Vec<Entry>,
    /// By row, and under `None` for the objective: the coefficients of `x[a] * x[b]` with `a <= b`.
    pub(crate) quadratic: BTreeMap<Option<u32>, BTreeMap<(u32, u32), Total>>,
    pub sets: Vec<Set<'a>>,
    /// In the order of their rows.
    pub cones: Vec<Cone<'a>>,
    pub generals: Vec<General<'a>>,
    /// By row. Such a row has no quadratic terms.
    pub indicators: BTreeMap<u32, Indicator>,
    /// The columns and the rows that an adapter added, to state an expression.
    pub added_columns: Vec<u32>,
    pub added_rows: BTreeSet<u32>,
    pub(crate) doubts: Doubts<'a>,
    pub(crate) release_memory: Option<fn()>,
    /// Whether two columns may share a name, as they cannot where a file refers to them by it.
    pub may_repeat_columns: bool,
    /// Whether the reader has seen to it that no two rows share a name.
    pub has_distinct_rows: bool,
    /// Whether a negative upper bound with no lower one makes that -inf, rather than leaving it at 0.
    pub frees_negative_columns: bool,
}

impl fmt::Debug for Builder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("name", &self.name).finish_non_exhaustive()
    }
}

impl<'a> Builder<'a> {
    /// For a text of this length. Room that is never used is never resident, and growing would copy.
    pub(crate) fn for_text(bytes: usize, setting: Setting<'_>) -> Self {
        /// Few files spend less on an entry.
        const ENTRY_BYTES: usize = 24;
        /// Or on a column. Room that is never used costs nothing, where growing would copy.
        const COLUMN_BYTES: usize = 200;
        let entries = Vec::with_capacity(bytes / ENTRY_BYTES);
        let columns = Vec::with_capacity(bytes / COLUMN_BYTES);
        let mut builder = Self { entries, columns, release_memory: setting.release_memory, ..Self::default() };
        builder.doubts.digits.is_counting = setting.counts_lost_digits;
        builder
    }

    #[inline]
    pub fn find_column(&self, name: &str) -> Option<u32> {
        self.column_indices.find(name, |known| self.columns[known].name)
    }

    /// The column of this name, which is added if it is new.
    #[inline]
    pub fn declare_column(&mut self, name: &'a str) -> u32 {
        let next = self.columns.len() as u32;
        self.column_indices.insert(name, next, |known| self.columns[known].name).unwrap_or_else(|| {
            self.columns.push(Column { name, ..Column::default() });
            next
        })
    }

    #[inline]
    pub fn add_entry(&mut self, row: u32, column: u32, value: f64) {
        self.entries.push(Entry { row, column, value });
    }

    /// Makes the row a quadratic constraint, even if it gets no product.
    pub fn make_quadratic(&mut self, row: u32) {
        self.quadratic.entry(Some(row)).or_default();
    }

    /// The row is None for the objective.
    pub fn add_product(&mut self, row: Option<u32>, (a, b): (u32, u32), value: Total) {
        let terms = self.quadratic.entry(row).or_default();
        let cell = (a.min(b), a.max(b));
        let total = match terms.remove(&cell) {
            Some(earlier) => earlier.plus(value),
            None => value,
        };
        terms.insert(cell, total);
    }

    /// Sets those of a column's bounds that are given.
    pub fn bound(&mut self, column: u32, (lower, upper): (Option<f64>, Option<f64>), place: &'a str) {
        let column = &mut self.columns[column as usize];
        let changes = |old: Option<f64>, new: Option<f64>| old.zip(new).is_some_and(|(old, new)| old != new);
        if changes(column.lower, lower) || changes(column.upper, upper) {
            self.doubts.add(Doubt::RepeatedBound, place);
        }
        (column.lower, column.upper) = (lower.or(column.lower), upper.or(column.upper));
    }

    pub(super) fn column_bounds(&mut self, index: usize) -> (f64, f64) {
        let column = &self.columns[index];
        match (column.lower, column.upper) {
            (None, Some(upper)) if upper < 0.0 && !self.frees_negative_columns => {
                self.doubts.add(Doubt::NegativeUpperKeepsZero, column.name);
                (0.0, upper)
            }
            (None, Some(upper)) if upper < 0.0 => {
                self.doubts.add(Doubt::NegativeUpperBound, column.name);
                (-INFINITY, upper)
            }
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(INFINITY)),
        }
    }
}
