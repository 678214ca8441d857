//! The gap test, by which objective values and bounds are compared.

use optverify_proto::v1::Diagnostic;

use crate::exact::Exact;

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
    pub fn passes(self, a: &Exact, b: &Exact) -> bool {
        (a - b).abs() <= scale(a, b) * self.0
    }

    /// Whether `a` is better than `b` and fails the test. `sense` is +1 when minimizing.
    pub fn beats(self, sense: f64, a: &Exact, b: &Exact) -> bool {
        ((a - b) * sense).is_negative() && !self.passes(a, b)
    }

    /// Gives a diagnostic the figures of a failed test.
    pub fn with_figures(self, value: &Exact, limit: &Exact, diagnostic: Diagnostic) -> Diagnostic {
        Diagnostic {
            value: Some(value.to_f64()),
            limit: Some(limit.to_f64()),
            violation: Some((value - limit).abs().to_f64()),
            tolerance: Some((scale(value, limit) * self.0).to_f64()),
            ..diagnostic
        }
    }
}
