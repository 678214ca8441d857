//! Does a feasible point stay feasible once it is rounded? Tiny members of special ordered sets become zero, values are
//! clamped to their bounds, and integers are rounded.

use std::borrow::Cow;

use optverify_proto::v1::{Code, Diagnostic, Severity};

use super::{
    big_m::BigM,
    constraints::{Feasibility, Scanned},
    integrality::nearest_integer,
};
use crate::{
    arithmetic::exact::{Miss, Products, RESOLUTION},
    kinds::{Activity, Constraint, Trial, Values, tiny_members},
    model::{Item, Kind, Product},
    report::{Findings, Place, largest_terms},
    rules::causes::{ROUNDOFF, is_within_roundoff},
};

/// A miss that rounding makes this many times larger is no roundoff.
const LEAK_FACTOR: f64 = 1000.0;

/// The rounded point, if it is feasible. It borrows the original where nothing moved.
pub(super) fn recheck<'a>(
    findings: &mut Findings,
    place: Place<'_>,
    original: &Feasibility<'a>,
) -> Option<Cow<'a, [f64]>> {
    let Trial { cx, at, .. } = original.trial;
    let Some(rounded) = rounded(original) else { return Some(Cow::Borrowed(at.x)) };

    // No row moves by more than its 1-norm times the largest movement, which often shows that all still hold.
    let movement = at.x.iter().zip(&rounded).map(|(before, after)| (after - before).abs()).fold(0.0, f64::max);
    let reach = original.largest_miss(Kind::LinearConstraint) + RESOLUTION + movement * cx.model.largest_row_norm();
    let rows_hold = reach * (1.0 + 1e-6) < cx.tolerances.feasibility;

    let trial = Trial::new(cx, Values { x: &rounded, ..at });
    let moved = Feasibility::measure_except(trial, rows_hold.then_some(Kind::LinearConstraint));
    for scanned in &moved.scanned {
        report_leaks(findings, place, at.x, &moved.trial, scanned);
    }
    moved.holds().then_some(Cow::Owned(rounded))
}

/// Warns of the constraints that fail only once the point `before` is rounded.
fn report_leaks(findings: &mut Findings, place: Place<'_>, before: &[f64], rounded: &Trial<'_>, leaks: &Scanned) {
    let constraint = leaks.constraint;
    let big_m = BigM::new(rounded.cx);
    findings.add_all(Code::InfeasibleAfterRounding, Severity::Warning, &leaks.breaches, |index| {
        let (diagnostic, _) = rounded.describe(place, constraint, index);
        Diagnostic {
            message: format!("once the point is rounded, {}", diagnostic.message),
            terms: largest_terms(place.model, &Movement { after: constraint.activity(rounded, index), before }),
            help: big_m.help(Item::new(constraint.kind(), index), before, rounded.at.x).unwrap_or(diagnostic.help),
            ..diagnostic
        }
    });
}

/// None if nothing moves.
fn rounded(original: &Feasibility<'_>) -> Option<Vec<f64>> {
    let Trial { cx, at: Values { x, .. }, ref nonzero, .. } = original.trial;
    let model = cx.model;
    let is_integral = |&variable: &u32| x[variable as usize] == nearest_integer(x[variable as usize]);
    let tiny_members = tiny_members(model, x, nonzero);
    if tiny_members.is_empty() && original.largest_miss(Kind::Variable) == 0.0 && model.integers.iter().all(is_integral)
    {
        return None;
    }
    let clamped = |j: usize, value: f64| value.max(model.variables.lower[j]).min(model.variables.upper[j]);
    let mut rounded = cx.tabulate(x.len(), |j| clamped(j, x[j]));
    for variable in tiny_members {
        rounded[variable] = clamped(variable, 0.0);
    }
    for &variable in &model.integers {
        rounded[variable as usize] = nearest_integer(rounded[variable as usize]);
    }
    Some(rounded)
}

/// Reports the violations of a point that is not feasible. One that looks like roundoff, while the rounded point misses
/// by far more, is a leak instead.
pub(super) fn report_violations(
    findings: &mut Findings,
    place: Place<'_>,
    severity: Severity,
    original: &Feasibility<'_>,
) {
    let Trial { cx, at, .. } = original.trial;
    let largest_value = at.x.iter().fold(0.0, |largest, value| value.abs().max(largest));
    // Few points are so large that a violation could be roundoff, and the others are spared a second pass.
    let may_leak = |Scanned { constraint, breaches }: &&Scanned| {
        !breaches.is_empty()
            && constraint.is_numerical()
            && 2.0 * ROUNDOFF * constraint.largest_scale(cx.model, largest_value) >= cx.tolerances.feasibility
    };
    let suspects: Vec<_> = original.scanned.iter().filter(may_leak).map(|scanned| scanned.constraint).collect();
    let rounded = if suspects.is_empty() { None } else { rounded(original) };
    let Some(rounded) = rounded else {
        return original.report(findings, place, severity, |_, _| false);
    };
    let moved = Trial::new(cx, Values { x: &rounded, ..at });
    let leak = |constraint: &dyn Constraint, index: usize| {
        let before = constraint.measure(&original.trial, index);
        if !before.is_violated() || !is_within_roundoff(&before) || !constraint.applies(cx.model, index, at.x) {
            return None;
        }
        let after = constraint.measure(&moved, index).violation;
        (after > &before.violation * LEAK_FACTOR).then(|| Miss { violated: true, amount: after.to_f64() })
    };
    original.report(findings, place, severity, |constraint, index| leak(constraint, index).is_some());
    for constraint in suspects {
        let count = cx.model.count(constraint.kind());
        let breaches = cx.scan(count, |index| leak(constraint, index).unwrap_or(Miss::NONE));
        report_leaks(findings, place, at.x, &moved, &Scanned { constraint, breaches });
    }
}

/// The change of an activity, as coefficients times movements.
struct Movement<'a> {
    after: Activity<'a>,
    before: &'a [f64],
}

impl Products for Movement<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        let before = self.before;
        let after = self.after.at.x;
        let mut moved = |variable: usize, coefficient| {
            visit(Product::linear(
                Item::new(Kind::Variable, variable),
                coefficient,
                after[variable] - before[variable],
            ));
        };
        if let Some(variable) = self.after.variable {
            moved(variable.index, 1.0);
        }
        for function in &self.after.functions {
            function.linear.iter().for_each(|(variable, coefficient)| moved(variable, coefficient));
            // a'b' - ab = b'(a' - a) + a(b' - b)
            for term in function.quadratic {
                let a = term.first as usize;
                let b = term.second as usize;
                moved(a, term.coefficient * after[b]);
                moved(b, term.coefficient * before[a]);
            }
        }
    }
}
