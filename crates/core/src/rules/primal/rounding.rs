//! Does a feasible point stay feasible once it is rounded? Tiny members of special ordered sets become zero, values are
//! clamped to their bounds, and integers are rounded.

use std::borrow::Cow;

use optverify_proto::v1::{Code, Diagnostic, Severity};

use super::{
    activity::{Activity, Values},
    big_m::BigM,
    constraints::Feasibility,
    integrality::nearest_integer,
};
use crate::{
    arithmetic::exact::{Allowance, Miss, Products, RESOLUTION, Range},
    model::{Function, Item, Kind, Product},
    report::{Breaches, Findings, Place, largest_terms},
    rules::{
        causes::{ROUNDOFF, is_within_roundoff},
        context::Context,
    },
};

/// A miss that rounding makes this many times larger is no roundoff.
const LEAK_FACTOR: f64 = 1000.0;

/// The rounded point, if it is feasible. It borrows the original where nothing moved.
pub(super) fn recheck<'a>(
    cx: &Context<'_>,
    findings: &mut Findings,
    place: Place<'_>,
    original: &Feasibility<'a>,
) -> Option<Cow<'a, [f64]>> {
    let (model, x) = (cx.model, original.at.x);
    let Some(rounded) = rounded(cx, original) else { return Some(Cow::Borrowed(x)) };

    // No row moves by more than its 1-norm times the largest movement, which often shows that all still hold.
    let movement = x.iter().zip(&rounded).map(|(before, after)| (after - before).abs()).fold(0.0, f64::max);
    let reach = largest_miss(original, Kind::LinearConstraint) + RESOLUTION + movement * model.largest_row_norm();
    let rows_hold = reach * (1.0 + 1e-6) < cx.tolerances.feasibility;

    let moved = Feasibility::measure(cx, Values { x: &rounded, ..original.at }, !rows_hold);
    for (kind, _, breaches) in moved.breaches() {
        report((cx, findings), place, (&moved, x), kind, breaches);
    }
    moved.holds().then_some(Cow::Owned(rounded))
}

fn report(
    (cx, findings): (&Context<'_>, &mut Findings),
    place: Place<'_>,
    (moved, before): (&Feasibility<'_>, &[f64]),
    kind: Kind,
    breaches: &Breaches,
) {
    let big_m = BigM::new(cx);
    findings.add_all(Code::InfeasibleAfterRounding, Severity::Warning, breaches, |index| {
        let item = Item::new(kind, index);
        let (diagnostic, _) = moved.describe(place, item);
        Diagnostic {
            message: format!("once the point is rounded, {}", diagnostic.message),
            terms: largest_terms(place.model, &Movement { after: moved.activity(item), before }),
            help: big_m.help(item, before, moved.at.x).unwrap_or(diagnostic.help),
            ..diagnostic
        }
    });
}

fn largest_miss(point: &Feasibility<'_>, wanted: Kind) -> f64 {
    let breaches = point.breaches().find(|&(kind, _, _)| kind == wanted).map(|(_, _, breaches)| breaches);
    breaches.map_or(0.0, Breaches::largest_amount)
}

/// None if nothing moves.
fn rounded(cx: &Context<'_>, original: &Feasibility<'_>) -> Option<Vec<f64>> {
    let (model, x) = (cx.model, original.at.x);
    let is_integral = |&variable: &u32| x[variable as usize] == nearest_integer(x[variable as usize]);
    let tiny_members = tiny_members(cx, x);
    if tiny_members.is_empty()
        && largest_miss(original, Kind::Variable) == 0.0
        && model.integers.iter().all(is_integral)
    {
        return None;
    }
    let clamped = |j: usize, value: f64| value.max(model.variables.lower[j]).min(model.variables.upper[j]);
    let mut rounded = cx.tabulate(x.len(), |j| clamped(j, x[j]));
    tiny_members.into_iter().for_each(|j| rounded[j] = clamped(j, 0.0));
    for &variable in &model.integers {
        rounded[variable as usize] = nearest_integer(rounded[variable as usize]);
    }
    Some(rounded)
}

/// Reports the violations of a point that is not feasible. One that looks like roundoff, while the rounded point misses
/// by far more, is a leak instead.
pub(super) fn report_violations(
    cx: &Context<'_>,
    findings: &mut Findings,
    (place, severity): (Place<'_>, Severity),
    original: &Feasibility<'_>,
) {
    let x = original.at.x;
    let largest_value = x.iter().fold(0.0, |largest, value| value.abs().max(largest));
    // Few points are so large that a violation could be roundoff, and the others are spared a second pass.
    let may_leak = |&(kind, _, breaches): &(Kind, Code, &Breaches)| {
        let largest_scale = match kind {
            Kind::Variable => largest_value,
            Kind::LinearConstraint => largest_value * cx.model.largest_row_norm(),
            Kind::Sos1Constraint | Kind::Sos2Constraint => return false,
            _ => f64::INFINITY,
        };
        !breaches.is_empty() && 2.0 * ROUNDOFF * largest_scale >= cx.tolerances.feasibility
    };
    let Some(rounded) = original.breaches().any(|rule| may_leak(&rule)).then(|| rounded(cx, original)).flatten() else {
        return original.report(findings, place, severity, |_| false);
    };
    let moved = Feasibility::unscanned(cx, Values { x: &rounded, ..original.at });
    let leak = |item: Item| {
        let is_off = item.kind == Kind::IndicatorConstraint
            && !cx.model.triggers[item.index].is_some_and(|trigger| trigger.is_on(x));
        let before = Some(original.measurement(item)).filter(|miss| miss.is_violated() && is_within_roundoff(miss))?;
        let after = moved.measurement(item).violation;
        (!is_off && after > &before.violation * LEAK_FACTOR).then(|| Miss { violated: true, amount: after.to_f64() })
    };
    original.report(findings, place, severity, |item| leak(item).is_some());
    for (kind, ..) in original.breaches().filter(may_leak) {
        let leaks = cx.scan(cx.model.labels(kind).len(), |index| leak(Item::new(kind, index)).unwrap_or(Miss::NONE));
        report((cx, findings), place, (&moved, x), kind, &leaks);
    }
}

/// The variables that make up a set's member alone, where that is not zero but passes for it.
fn tiny_members(cx: &Context<'_>, x: &[f64]) -> Vec<usize> {
    let (sets, nonzero) = ([&cx.model.sos1, &cx.model.sos2], Allowance::absolute(cx.tolerances.nonzero));
    let members = sets.into_iter().flat_map(|sets| (0..sets.expressions.len()).map(|at| sets.expressions.get(at)));
    let tiny_variable = |member: Function<'_>| {
        let mut variables = member.linear.iter().filter(|&(_, a)| a != 0.0).map(|(j, _)| j);
        let variable =
            variables.next().filter(|&j| x[j] != 0.0 && variables.next().is_none() && member.offset == 0.0)?;
        (!Range::ZERO.judge(&member.at(x), &nonzero).violated).then_some(variable)
    };
    members.filter_map(tiny_variable).collect()
}

/// The change of an activity, as coefficients times movements.
struct Movement<'a> {
    after: Activity<'a>,
    before: &'a [f64],
}

impl Products for Movement<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        let (before, after) = (self.before, self.after.at.x);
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
                let (a, b) = (term.first as usize, term.second as usize);
                moved(a, term.coefficient * after[b]);
                moved(b, term.coefficient * before[a]);
            }
        }
    }
}
