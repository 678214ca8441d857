//! The sections of an MPS file, and the lines that open them.

use super::fields::Fields;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum QuadraticForm {
    /// One triangle of Q in `x'Qx / 2`.
    HalfTriangle,
    /// All of Q in `x'Qx / 2`.
    HalfMatrix,
    /// All of Q in `x'Qx`.
    WholeMatrix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Start,
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightHandSides,
    Ranges,
    Bounds,
    Quadratic(QuadraticForm),
    Sets,
    Indicators,
    Generals,
    Unsupported(&'static str),
    End,
}

/// Each keyword, with the most words that its line can have.
const HEADERS: [(&str, usize, Section); 25] = [
    ("NAME", usize::MAX, Section::Name),
    ("OBJSENSE", 2, Section::Sense),
    ("OBJSENS", 2, Section::Sense),
    ("OBJNAME", 2, Section::ObjectiveName),
    ("ROWS", 1, Section::Rows),
    ("LAZYCONS", 2, Section::Rows),
    ("COLUMNS", 1, Section::Columns),
    ("RHS", 1, Section::RightHandSides),
    ("RANGES", 1, Section::Ranges),
    ("BOUNDS", 1, Section::Bounds),
    ("QUADOBJ", 1, Section::Quadratic(QuadraticForm::HalfTriangle)),
    ("QSECTION", 2, Section::Quadratic(QuadraticForm::HalfTriangle)),
    ("QMATRIX", 1, Section::Quadratic(QuadraticForm::HalfMatrix)),
    ("QCMATRIX", 4, Section::Quadratic(QuadraticForm::WholeMatrix)),
    ("SOS", 1, Section::Sets),
    ("INDICATORS", 1, Section::Indicators),
    ("ENDATA", 1, Section::End),
    ("CSECTION", 4, Section::Unsupported("cones")),
    ("USERCUTS", 1, Section::Unsupported("user cuts")),
    ("GENCONS", 1, Section::Generals),
    ("PWLOBJ", 1, Section::Unsupported("a piecewise-linear objective")),
    ("PWLCON", 1, Section::Unsupported("piecewise-linear constraints")),
    ("SCENARIOS", 1, Section::Unsupported("scenarios")),
    ("SETS", 1, Section::Sets),
    ("DELAYEDROWS", 1, Section::Rows),
];

impl Section {
    /// The section that a line opens. Data may be named like a keyword, but then has more words, or is indented.
    #[inline]
    pub fn of_header(line: &str, fields: &Fields<'_>, current: Self) -> Option<Self> {
        let is_indented = line.starts_with([' ', '\t']);
        if is_indented && fields.len() > 2 && current != Self::Start {
            return None;
        }
        let first = fields.first().filter(|first| first.len() > 2)?;
        let &(_, words, section) = HEADERS.iter().find(|(keyword, ..)| keyword.eq_ignore_ascii_case(first))?;
        let is_header = match section {
            Self::Name => matches!(current, Self::Start | Self::Sense | Self::End),
            // The objective's name stands alone on its line, and can be anything.
            _ if matches!(current, Self::ObjectiveName | Self::Generals) && is_indented => false,
            _ => fields.len() <= words,
        };
        is_header.then_some(section)
    }

    pub fn has_fixed_fields(self) -> bool {
        !matches!(self, Self::Start | Self::Name | Self::Sense | Self::ObjectiveName | Self::Generals)
    }
}
