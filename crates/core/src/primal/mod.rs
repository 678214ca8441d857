//! Is a point feasible, and is its stated objective value right?

mod cone;
mod constraints;
mod integrality;
mod objective;
mod rounding;
mod sos;

use constraints::Feasibility;
use integrality::Integrality;
use optverify_proto::{
    mathopt::PrimalSolutionProto,
    v1::{Outcome, PrimalReport},
};

use crate::{
    context::{Context, is_claimed, severity_of},
    exact::{Allowance, Exact},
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

/// A feasible point that is feasible still once clamped and rounded, so it does not leak through a tolerance.
#[derive(Clone, Debug)]
pub(crate) struct SurePoint {
    pub objective: Exact,
    /// It needs no `feasibility` tolerance. Tested only on request.
    pub is_strict: bool,
}

/// A point to check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point<'a> {
    pub path: &'a str,
    pub values: &'a [f64],
    /// None for a basis's own point, which states and claims nothing.
    pub sent: Option<&'a PrimalSolutionProto>,
}

impl Point<'_> {
    pub fn is_claimed(&self) -> bool {
        self.sent.is_some_and(|sent| is_claimed(sent.feasibility_status()))
    }
}

pub(crate) fn check(
    cx: &Context<'_>,
    findings: &mut Findings,
    point: Point<'_>,
    test_strictness: bool,
) -> (PrimalReport, PointEvidence) {
    let (x, severity) = (point.values, severity_of(point.is_claimed()));
    let field = if point.sent.is_some() { format!("{}.variable_values", point.path) } else { point.path.into() };
    let place = cx.place(&field);

    let feasibility = Feasibility::measure(cx, x, &cx.primal_allowance, true);
    let integrality = Integrality::measure(cx, x);
    feasibility.report(findings, place, severity);
    integrality.report(findings, place, severity);
    let objectives = objective::check(cx, findings, point, severity);

    let is_feasible = feasibility.holds() && integrality.holds();
    let rounded = is_feasible.then(|| rounding::recheck(cx, findings, place, &feasibility)).flatten();
    let sure = rounded.map(|rounded| SurePoint {
        objective: if std::ptr::eq(&*rounded, x) {
            objectives.primary.clone()
        } else {
            objective::value(cx, cx.model.objective(), &rounded)
        },
        is_strict: test_strictness
            && Feasibility::measure(cx, &rounded, &Allowance::new(0.0, cx.tolerances.relative), true).holds(),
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
