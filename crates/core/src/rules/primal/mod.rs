//! Is a point feasible, and is its stated objective value right?

mod activity;
mod big_m;
mod cone;
mod constraints;
mod integrality;
mod objective;
mod point;
mod rounding;
mod sos;

pub(crate) use activity::Values;
use constraints::Feasibility;
use integrality::Integrality;
use optverify_proto::v1::{Outcome, PrimalReport};
pub(crate) use point::Point;

use crate::{
    arithmetic::exact::Exact,
    report::Findings,
    rules::context::{Context, severity_of},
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
    let (x, severity) = (point.values.x, severity_of(point.is_claimed()));
    let field = if point.sent.is_some() { format!("{}.variable_values", point.path) } else { point.path.into() };
    let place = cx.place(&field);

    let feasibility = Feasibility::measure(cx, point.values, true);
    let integrality = Integrality::measure(cx, x);
    if !feasibility.holds() {
        rounding::report_violations(cx, findings, (place, severity), &feasibility);
    }
    integrality.report(findings, place, severity);
    let objectives = objective::check(cx, findings, point, severity);

    let is_feasible = feasibility.holds() && integrality.holds();
    let rounded = is_feasible.then(|| rounding::recheck(cx, findings, place, &feasibility)).flatten();
    let sure = rounded.map(|rounded| SurePoint {
        objective: if std::ptr::eq(&*rounded, x) {
            objectives.primary.clone()
        } else {
            objective::value(cx, cx.model.objective(), Values { x: &rounded, ..point.values })
        },
        is_exact: cx.is_thorough.then(|| Feasibility::is_exact(cx, &rounded)),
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
