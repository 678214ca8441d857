//! Integer variables lie within `integrality` of an integer.

use optverify_proto::v1::{Code, Severity};

use crate::{
    arithmetic::exact::{Allowance, Miss, Range},
    context::Context,
    model::{Item, Kind, Product},
    report::{Breaches, Findings, Place},
    rules::causes::{explained, printed_precision},
};

/// The nearest integer, ties to even. Unlike `round_ties_even`, this is no library call on a baseline x86-64.
#[inline(always)]
pub(super) fn nearest_integer(value: f64) -> f64 {
    const INTEGERS_ONLY: f64 = (1_u64 << 52) as f64;
    if value.abs() < INTEGERS_ONLY { (value.abs() + INTEGERS_ONLY - INTEGERS_ONLY).copysign(value) } else { value }
}

pub(super) struct Integrality<'a> {
    cx: &'a Context<'a>,
    x: &'a [f64],
    /// By position among the integer variables.
    breaches: Breaches,
}

impl<'a> Integrality<'a> {
    pub fn measure(cx: &'a Context<'a>, x: &'a [f64]) -> Self {
        let breaches = cx.scan(cx.model.integers.len(), |position| {
            let value = x[cx.model.integers[position] as usize];
            // The distance from a double to the nearest integer is a double, so this is exact.
            let amount = (value - nearest_integer(value)).abs();
            Miss { violated: amount > cx.tolerances.integrality, amount }
        });
        Self { cx, x, breaches }
    }

    pub fn holds(&self) -> bool {
        self.breaches.is_empty()
    }

    pub fn max_violation(&self) -> f64 {
        self.breaches.largest_amount()
    }

    pub fn report(&self, findings: &mut Findings, place: Place<'_>, severity: Severity) {
        findings.add_all(Code::Integrality, severity, &self.breaches, |position| {
            let item = Item::new(Kind::Variable, self.cx.model.integers[position] as usize);
            let term = Product::linear(item, 1.0, self.x[item.index]);
            let allowance = Allowance::absolute(self.cx.tolerances.integrality);
            let measurement = Range::point(nearest_integer(term.value)).measure(&term, &allowance);
            let diagnostic = place.measured(item, &measurement, &term, |name, figures| {
                format!("{name} is {}, which is {} from an integer", figures.value, figures.violation)
            });
            explained(diagnostic, printed_precision(&measurement.violation, &term, ("integrality", &1.0.into())))
        });
    }
}
