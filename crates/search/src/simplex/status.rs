//! Where a line stands in a basis, and how a run of the simplex method ends.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Basic,
    Lower,
    Upper,
    /// Not basic, and on no bound.
    Zero,
}

impl Status {
    pub(crate) fn at(is_upper: bool) -> Self {
        if is_upper { Self::Upper } else { Self::Lower }
    }

    /// A nonbasic status that these bounds allow: this one if they do.
    pub(crate) fn within(self, (has_lower, has_upper): (bool, bool)) -> Self {
        match self {
            _ if has_upper && (self == Self::Upper || !has_lower) => Self::Upper,
            _ if has_lower => Self::Lower,
            _ => Self::Zero,
        }
    }
}

/// Which way a line may enter the basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Freedom {
    /// It is basic or fixed.
    None = 0,
    Up = 1,
    Down = -1,
    Both = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Optimal,
    /// This basic line cannot come within the bound that it is beyond.
    Infeasible {
        line: usize,
        is_above: bool,
    },
    Unbounded,
    /// The objective has passed the cutoff.
    CutOff,
    Unfinished,
}

/// Floating-point multipliers of rows, which are to show a bound on the cost or, as a ray, a contradiction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    pub rows: Vec<(usize, f64)>,
    pub is_ray: bool,
}

impl Weights {
    /// The ray of a row that cannot be met.
    pub fn of_conflict(row: optverify_proof::Premise, width: usize) -> Self {
        Self { rows: vec![(row.line as usize - width, if row.is_upper { -1.0 } else { 1.0 })], is_ray: true }
    }
}
