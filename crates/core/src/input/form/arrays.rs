//! The rules of form that the model and the answer share.

use std::fmt::Display;

use optverify_proto::v1::{Code, Diagnostic, Severity};

use crate::{
    model::{Ids, Kind, Names},
    report::Findings,
    spelling::{Figure, Quoted, noun},
};

/// What a double is for, which decides the infinities that it may be.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Finite,
    LowerBound,
    UpperBound,
    ObjectiveBound,
}

impl Number {
    /// The least and the greatest value allowed.
    fn limits(self) -> (f64, f64) {
        match self {
            Self::Finite => (f64::MIN, f64::MAX),
            Self::LowerBound => (f64::NEG_INFINITY, f64::MAX),
            Self::UpperBound => (f64::MIN, f64::INFINITY),
            Self::ObjectiveBound => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn expectation(self) -> &'static str {
        match self {
            Self::Finite => "it must be finite",
            Self::LowerBound => "a lower bound must be finite or -inf",
            Self::UpperBound => "an upper bound must be finite or +inf",
            Self::ObjectiveBound => "an objective bound must be a number or an infinity",
        }
    }
}

/// Collects faults of form. Paths are formatted only for the faults that are listed.
#[derive(Debug)]
pub(crate) struct Form {
    pub findings: Findings,
    pub is_valid: bool,
}

impl Form {
    pub fn new(findings: Findings) -> Self {
        Self { findings, is_valid: true }
    }

    #[cold]
    pub fn error(&mut self, code: Code, field: impl Display, message: impl Display) {
        self.is_valid = false;
        self.findings.add(code, Severity::Error, || Diagnostic {
            field: field.to_string(),
            message: format!("{field} {message}"),
            ..Diagnostic::default()
        });
    }

    /// `array` must be as long as its sibling `reference`.
    pub fn length(&mut self, parent: impl Display, array: (&str, usize), reference: (&str, usize)) {
        if array.1 != reference.1 {
            let message = format_args!("has {} entries, but `{}` has {}", array.1, reference.0, reference.1);
            self.error(Code::LengthMismatch, format_args!("{parent}.{}", array.0), message);
        }
    }

    pub fn number(&mut self, field: impl Display, value: f64, role: Number) {
        let (least, greatest) = role.limits();
        if !(least..=greatest).contains(&value) {
            self.error(Code::InvalidNumber, field, format_args!("is {}, but {}", Figure(value), role.expectation()));
        }
    }

    pub fn numbers(&mut self, field: impl Display, values: &[f64], role: Number) {
        let (least, greatest) = role.limits();
        // With no early exit, this compiles to vector instructions.
        if !values.iter().fold(true, |all, &value| all & (least <= value) & (value <= greatest)) {
            for (index, &value) in values.iter().enumerate() {
                self.number(format_args!("{field}[{index}]"), value, role);
            }
        }
    }

    pub fn increasing(&mut self, field: impl Display, ids: &[i64]) {
        for (index, pair) in ids.windows(2).enumerate().filter(|(_, pair)| pair[0] >= pair[1]) {
            let message = format_args!("is {}, after {}: ids must strictly increase", pair[1], pair[0]);
            self.error(Code::IdsNotIncreasing, format_args!("{field}[{}]", index + 1), message);
        }
    }

    /// An id that the model declares.
    #[inline]
    pub fn declared_id(&mut self, field: impl Display, id: i64) {
        if !(0..i64::MAX).contains(&id) {
            self.error(Code::IdOutOfRange, field, format_args!("has id {id}, but ids lie in [0, 2^63 - 1)"));
        }
    }

    /// The index of the entity that an id refers to.
    #[inline(always)]
    pub fn reference(&mut self, field: impl Display, id: i64, kind: Kind, known: &Ids) -> Option<usize> {
        let index = known.index(id);
        if index.is_none() {
            self.unknown_id(field, id, kind);
        }
        index
    }

    #[cold]
    pub fn unknown_id(&mut self, field: impl Display, id: i64, kind: Kind) {
        self.error(
            Code::UnknownId,
            field,
            format_args!("refers to {} {id}, which the model does not have", noun(kind.into())),
        );
    }

    /// The `ids` of a sparse vector: increasing and known. Visits the position and index of each known one.
    pub fn references(
        &mut self,
        vector: impl Display,
        ids: &[i64],
        (kind, known): (Kind, &Ids),
        mut visit: impl FnMut(usize, usize),
    ) {
        self.increasing(format_args!("{vector}.ids"), ids);
        for (position, &id) in ids.iter().enumerate() {
            match known.index(id) {
                Some(index) => visit(position, index),
                None => self.unknown_id(format_args!("{vector}.ids[{position}]"), id, kind),
            }
        }
    }

    /// A matrix's cell, which must come after the one before it.
    #[inline(always)]
    pub fn cell_order(&mut self, matrix: impl Display, position: usize, before: Option<(i64, i64)>, cell: (i64, i64)) {
        if let Some(before) = before.filter(|&before| before >= cell) {
            self.cell_out_of_order(&matrix, position, before, cell);
        }
    }

    #[cold]
    fn cell_out_of_order(&mut self, matrix: &dyn Display, position: usize, before: (i64, i64), cell: (i64, i64)) {
        let array = if before.0 == cell.0 { "column_ids" } else { "row_ids" };
        let message = format_args!("puts cell {cell:?} after {before:?}: cells go row by row, with none repeated");
        self.error(Code::IdsNotIncreasing, format_args!("{matrix}.{array}[{position}]"), message);
    }

    /// `field` gives the path of the name at an index.
    pub fn distinct_names(&mut self, names: &Names, field: impl Fn(usize) -> String) {
        names.duplicates(|earlier, index| {
            let message = format_args!("is {}, and so is {}", Quoted(names.get(index)), field(earlier));
            self.error(Code::Duplicate, field(index), message);
        });
    }
}
