//! The gap test, by which objective values and bounds are compared.

use std::cmp::Ordering;

use super::exact::Exact;

/// `|a - b| <= tolerance * (1 + |a| + |b|)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap(pub f64);

fn scale(a: &Exact, b: &Exact) -> Exact {
    a.abs() + b.abs() + 1.0
}

/// `|a - b| / (1 + |a| + |b|)`.
pub(crate) fn relative_gap(a: &Exact, b: &Exact) -> f64 {
    (a - b).abs().over(&scale(a, b))
}

impl Gap {
    /// For an answer's figure against a proof's. One is of doubles and the other of the decimals that they stand for,
    /// so the two can differ by this much with no fault.
    pub fn across_kinds(self) -> Self {
        Self(self.0.max(1.0 / (1u64 << 50) as f64))
    }

    pub fn passes(self, a: &Exact, b: &Exact) -> bool {
        (a - b).abs() <= scale(a, b) * self.0
    }

    /// `Equal` if they pass the test, and `Less` if `a` is the better. `sense` is +1 when minimizing.
    pub fn order(self, sense: f64, a: &Exact, b: &Exact) -> Ordering {
        if self.passes(a, b) { Ordering::Equal } else { (a * sense).cmp(&(b * sense)) }
    }

    /// Whether `a` is better than `b` and fails the test.
    pub fn beats(self, sense: f64, a: &Exact, b: &Exact) -> bool {
        self.order(sense, a, b).is_lt()
    }

    /// The difference that is allowed.
    pub fn allowance(self, a: &Exact, b: &Exact) -> Exact {
        scale(a, b) * self.0
    }
}
