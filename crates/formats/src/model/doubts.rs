//! The places where a file depends on how it is read.

use std::collections::BTreeMap;

use super::digits::{Digits, Written};
use crate::text::{Places, Problem, number, quoted};

/// Bounds of this magnitude or more are infinite.
const INFINITE: f64 = 1e20;

/// What solvers read in different ways. Each is warned of once, at its first place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    IntegerWithoutBounds,
    NegativeUpperBound,
    NegativeUpperKeepsZero,
    IntegersSection,
    ThresholdWithLowerBound,
    ColumnOnlyInBounds,
    RepeatedName,
    HugeIsInfinite,
    LaterSet,
    ValueOnFreeRow,
    RepeatedBound,
    UnmirroredTerm,
    SenseInComment,
    RepeatedEntry,
    OpenMarker,
    AfterEnd,
    FreeKeepsUpper,
    BinaryWithBounds,
    BinaryWithWiderBounds,
    UnhalvedObjective,
    ConstantInRow,
    ConstantInComment,
    NumberAsConstant,
    OperatorInName,
    BracketInName,
    NearlyKeyword,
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
            Self::NegativeUpperKeepsZero => {
                "a negative upper bound leaves the lower one at 0, as most solvers read LP format, so no value fits this variable; write `-inf <=` before it to free it"
            }
            Self::IntegersSection => {
                "a variable under Integers with no upper bound has none, as under Generals; CPLEX and Xpress give it 1"
            }
            Self::ThresholdWithLowerBound => {
                "this variable has a positive lower bound as well as a threshold, so it cannot be zero"
            }
            Self::ColumnOnlyInBounds => {
                "COLUMNS has no such column, so this bound makes a new one with no entries; some solvers refuse or ignore it"
            }
            Self::RepeatedName => "an earlier constraint has this name, so this one is numbered, as in `name (2)`",
            Self::BracketInName => {
                "brackets can be part of a name and do not group terms, so this is read as a variable of its own"
            }
            Self::NearlyKeyword => {
                "this is no keyword, so it is read as a variable, and what follows stays in the section above"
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
                "a sense in a comment is ignored, so the model is minimized. That is right for PuLP 4, which has negated the costs; PuLP 3 leaves them as they are, and for its files give --sense max. An LP file leaves no doubt"
            }
            Self::RepeatedEntry => {
                "entries for one place of the model are added up; some solvers keep only one, or refuse them"
            }
            Self::OpenMarker => "this integer marker is never closed, so every column after it is an integer",
            Self::AfterEnd => "what follows the end of the model is taken for notes, and ignored",
            Self::FreeKeepsUpper => {
                "`free` after an upper bound keeps that bound, as CBC means it; other solvers drop it"
            }
            Self::BinaryWithBounds => "a binary variable keeps its narrower bounds; some solvers reset them to [0, 1]",
            Self::BinaryWithWiderBounds => {
                "a binary variable has bounds beyond [0, 1], and is held to 0 or 1; some solvers keep those bounds, and read an integer"
            }
            Self::UnhalvedObjective => {
                "the objective's quadratic part has no `/ 2`, and counts as written; some solvers halve it"
            }
            Self::ConstantInRow => {
                "a constant among a constraint's terms is moved to its bounds; some solvers read it as a name"
            }
            Self::ConstantInComment => {
                "the objective's constant is in a comment, so it is left out, as GLPK itself does"
            }
            Self::OperatorInName => {
                "`*`, `/`, `,` and `;` can be part of a name, so this is read as a variable of its own"
            }
            Self::NumberAsConstant => {
                "this number is read as the objective's constant, although the file has names that are numbers"
            }
        }
    }
}

/// Each with its first place, a slice of the file, and its count.
#[derive(Default)]
pub(crate) struct Doubts<'a> {
    places: BTreeMap<Doubt, (&'a str, usize)>,
    pub digits: Digits<'a>,
}

impl<'a> Doubts<'a> {
    pub fn add(&mut self, doubt: Doubt, place: &'a str) {
        self.add_many(doubt, place, 1);
    }

    pub fn add_many(&mut self, doubt: Doubt, place: &'a str, count: usize) {
        self.places.entry(doubt).or_insert((place, 0)).1 += count;
    }

    /// A bound, a right-hand side or a range.
    pub fn limit(&mut self, word: &'a str) -> Result<Written<'a>, String> {
        let value = number::parse(word).ok_or_else(|| format!("{} is not a number", quoted(word)))?;
        if value.is_finite() && value.abs() >= INFINITE {
            self.add(Doubt::HugeIsInfinite, word);
            return Ok(Written { value: f64::INFINITY.copysign(value), word });
        }
        Ok(Written { value: self.digits.note(word, value), word })
    }

    /// A coefficient, a weight or a constant.
    #[inline]
    pub fn finite(&mut self, word: &'a str) -> Result<f64, String> {
        let value = number::parse(word).filter(|value| value.is_finite());
        Ok(self.digits.note(word, value.ok_or_else(|| format!("{} is not a finite number", quoted(word)))?))
    }

    pub fn warnings(self, text: &impl Places) -> impl Iterator<Item = Problem> {
        self.places.into_iter().map(|(doubt, (place, count))| {
            let others =
                if count > 1 { format!(" ({count} places, of which this is the first)") } else { String::new() };
            text.problem(place, format!("{}{others}", doubt.reading()))
        })
    }
}
