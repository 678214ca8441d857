//! Is a point feasible, and is its stated objective value right?

mod big_m;
mod constraints;
mod integrality;
mod objective;
mod point;
mod rounding;

use std::borrow::Cow;

use constraints::Feasibility;
use integrality::Integrality;
use optverify_proto::v1::{Outcome, PrimalReport};
pub(crate) use point::Point;

use crate::{
    arithmetic::exact::Exact,
    context::{Context, severity_of},
    kinds::{Trial, Values},
    report::Findings,
};

/// What a point shows, for judging a result's claims.
#[derive(Clone, Debug)]
pub(crate) struct PointEvidence {
    pub path: String,
    pub is_feasible: bool,
    pub objective: Exact,
    pub sure: Option<SurePoint>,
}

/// A feasible point that is feasible still once rounded, so it does not leak through a tolerance.
#[derive(Clone, Debug)]
pub(crate) struct SurePoint {
    pub objective: Exact,
    /// Whether it needs no tolerance. Only a thorough check tests that.
    pub is_exact: Option<bool>,
}

pub(crate) fn check(cx: &Context<'_>, findings: &mut Findings, point: Point<'_>) -> (PrimalReport, PointEvidence) {
    let x = point.values.x;
    let severity = severity_of(point.is_claimed());
    let field = if point.sent.is_some() { format!("{}.variable_values", point.path) } else { point.path.into() };
    let place = cx.place(&field);

    let feasibility = Feasibility::measure(Trial::new(cx, point.values));
    let integrality = Integrality::measure(cx, x);
    if !feasibility.holds() {
        rounding::report_violations(findings, place, severity, &feasibility);
    }
    integrality.report(findings, place, severity);
    let objectives = objective::check(cx, findings, point, severity);

    let is_feasible = feasibility.holds() && integrality.holds();
    let rounded = is_feasible.then(|| rounding::recheck(findings, place, &feasibility)).flatten();
    let sure = rounded.map(|rounded| SurePoint {
        objective: match &rounded {
            Cow::Borrowed(_) => objectives.primary.clone(),
            Cow::Owned(x) => objective::value(cx, cx.model.objective(), Values { x, ..point.values }),
        },
        is_exact: cx.is_thorough.then(|| Feasibility::measure(Trial::exact(cx, Values::of(&rounded))).holds()),
    });
    let report = PrimalReport {
        outcome: if is_feasible { Outcome::Holds } else { Outcome::Fails }.into(),
        objective_value: Some(objectives.primary.to_f64()),
        auxiliary_objective_values: objectives.auxiliary,
        max_violation: Some(feasibility.max_violation()),
        max_integrality_violation: Some(integrality.max_violation()),
    };
    (report, PointEvidence { path: point.path.into(), is_feasible, objective: objectives.primary, sure })
}
