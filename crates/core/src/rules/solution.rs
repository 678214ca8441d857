//! Checks the parts of one `SolutionProto`, each in the light of the others.

use std::borrow::Cow;

use optverify_proto::{
    mathopt::{DualSolutionProto, SolutionProto, SolutionStatusProto},
    v1::{Code, Severity, SolutionReport},
};

use crate::{
    Model,
    arithmetic::gap::relative_gap,
    context::Context,
    input::form::dense,
    kinds::Values,
    report::Findings,
    rules::{
        basis::{self, Basis},
        dual::{self, Dual, DualEvidence, Gradients, Multipliers, check_duality_gap, nonempty},
        primal::{self, Point, PointEvidence},
    },
};

#[derive(Debug, Default)]
pub(crate) struct CheckedSolution {
    pub report: SolutionReport,
    pub point: Option<PointEvidence>,
    /// Set if the dual holds.
    pub dual: Option<DualEvidence>,
}

/// `is_called_optimal` is for the first solution of a result that says so.
pub(crate) fn check(
    cx: &Context<'_>,
    findings: &mut Findings,
    path: &str,
    solution: &SolutionProto,
    is_called_optimal: bool,
) -> CheckedSolution {
    let mut checked = CheckedSolution::default();

    // With no primal solution `x` is the origin, which a dual that can be checked does not depend on.
    let sent_primal = solution.primal_solution.as_ref();
    let x = dense(sent_primal.and_then(|primal| primal.variable_values.as_ref()), &cx.model.variables.labels.ids);
    let primal_path = format!("{path}.primal_solution");
    let point = sent_primal.map(|sent| Point { path: &primal_path, values: Values::of(&x), sent: Some(sent) });
    if let Some(point) = point {
        checked.check_point(cx, findings, point);
    }

    let sent_dual = solution.dual_solution.as_ref();
    let vectors = sent_dual.map(|sent| DualVectors::new(cx.model, sent));
    let multipliers = vectors.as_ref().map(|vectors| vectors.multipliers(cx, &x));
    let mut claimed_multipliers = None;
    if let Some(multipliers) = &multipliers {
        let dual_path = format!("{path}.dual_solution");
        let dual = Dual { path: &dual_path, multipliers, sent: sent_dual, has_point: point.is_some() };
        checked.check_dual(cx, findings, dual);
        if dual.is_claimed()
            && let Some(evidence) = &checked.dual
        {
            claimed_multipliers = Some(multipliers);
            // An optimal pair has no duality gap.
            if is_called_optimal
                && let Some(feasible) = checked.feasible_point()
                && dual.beyond_test(cx).is_none()
            {
                let objectives = (&feasible.objective, &evidence.objective);
                check_duality_gap(cx, findings, cx.place(path), &x, multipliers, objectives);
            }
        }
    }

    if let Some(sent) = &solution.basis {
        let basis_path = format!("{path}.basis");
        let is_dual_denied = sent_dual.is_some_and(|dual| dual.feasibility_status() == SolutionStatusProto::Infeasible);
        if is_dual_denied && sent.basic_dual_feasibility() == SolutionStatusProto::Feasible {
            let message = "the basis is called dual feasible, but the dual solution beside it is called infeasible";
            findings.add(Code::ClaimsInconsistent, Severity::Error, || cx.place(&basis_path).remark(message));
        }
        // The basis must agree with the parts that are claimed and that hold.
        let is_point_claimed = point.is_some_and(|point| point.is_claimed()) && checked.feasible_point().is_some();
        let basis = Basis {
            path: &basis_path,
            sent,
            point: is_point_claimed.then_some(&x),
            dual: claimed_multipliers,
            lacks_point: sent_primal.is_none(),
            lacks_dual: sent_dual.is_none(),
        };
        checked.check_basis(cx, findings, basis, &x);
    }

    if let (Some(point), Some(dual)) = (checked.feasible_point(), &checked.dual) {
        checked.report.relative_gap = Some(relative_gap(&point.objective, &dual.objective));
    }
    checked
}

impl CheckedSolution {
    fn check_point(&mut self, cx: &Context<'_>, findings: &mut Findings, point: Point<'_>) {
        let (report, evidence) = primal::check(cx, findings, point);
        self.report.primal = Some(report);
        self.point = Some(evidence);
    }

    fn check_dual(&mut self, cx: &Context<'_>, findings: &mut Findings, dual: Dual<'_>) {
        let (report, evidence) = dual::check(cx, findings, dual);
        self.report.dual = Some(report);
        self.dual = evidence;
    }

    /// A basis supplies the point and the multipliers that the solution lacks, and these are then checked too.
    fn check_basis(&mut self, cx: &Context<'_>, findings: &mut Findings, basis: Basis<'_>, sent_x: &[f64]) {
        let path = basis.path;
        let (report, supplied) = basis::check(cx, findings, basis);
        self.report.basis = Some(report);
        if let Some(x) = &supplied.x {
            let values = Values { x: &x.values, lost: Some(&x.lost) };
            self.check_point(cx, findings, Point { path, values, sent: None });
        }
        if let Some(y) = &supplied.y {
            let gradients = Gradients { x: sent_x, mu: &[] };
            let multipliers = Multipliers::new(cx, &y.values, None, Some(gradients)).with_lost(Some(&y.lost));
            self.check_dual(cx, findings, Dual { path, multipliers: &multipliers, sent: None, has_point: true });
        }
    }

    fn feasible_point(&self) -> Option<&PointEvidence> {
        self.point.as_ref().filter(|point| point.is_feasible)
    }
}

/// A dual solution, with a value for each entity of the model.
struct DualVectors<'a> {
    linear: Cow<'a, [f64]>,
    /// None if none were sent. They are then implied by the rest.
    reduced_costs: Option<Cow<'a, [f64]>>,
    quadratic: Cow<'a, [f64]>,
}

impl<'a> DualVectors<'a> {
    fn new(model: &Model, sent: &'a DualSolutionProto) -> Self {
        Self {
            linear: dense(sent.dual_values.as_ref(), &model.rows.labels.ids),
            reduced_costs: nonempty(&sent.reduced_costs).map(|costs| dense(Some(costs), &model.variables.labels.ids)),
            quadratic: dense(sent.quadratic_dual_values.as_ref(), &model.quadratics.labels.ids),
        }
    }

    /// Quadratic terms are differentiated at `x`.
    fn multipliers(&'a self, cx: &'a Context<'a>, x: &'a [f64]) -> Multipliers<'a> {
        Multipliers::new(cx, &self.linear, self.reduced_costs.as_deref(), Some(Gradients { x, mu: &self.quadratic }))
    }
}
