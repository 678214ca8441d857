//! Is a dual solution feasible, and what bound does it prove?

mod appraisal;
mod bound;
mod complementarity;
mod implied;
mod multipliers;
mod pricing;

use appraisal::{Precision, appraise};
pub(crate) use bound::ProvenBound;
pub(crate) use complementarity::check_duality_gap;
pub(crate) use implied::{Gradients, ImpliedCosts};
pub(crate) use multipliers::Multipliers;
use optverify_proto::{
    mathopt::{DualSolutionProto, SparseDoubleVectorProto},
    v1::{Code, Diagnostic, DualReport, Outcome, Severity},
};
pub(crate) use pricing::{Total, priced_total};

use crate::{
    arithmetic::exact::{Allowance, Exact, Range},
    arithmetic::gap::Gap,
    context::{Context, is_claimed, severity_of},
    kinds::Ability,
    model::{Item, Kind, Product},
    report::{Breaches, Findings, with_gap},
    rules::causes::{explained, imprecision, misstated_objective, printed_precision},
    spelling::Figure,
};

/// The vector, unless it is wholly empty.
pub(crate) fn nonempty(vector: &Option<SparseDoubleVectorProto>) -> Option<&SparseDoubleVectorProto> {
    vector.as_ref().filter(|vector| !vector.ids.is_empty())
}

/// A dual solution to check.
#[derive(Clone, Copy)]
pub(crate) struct Dual<'a> {
    pub path: &'a str,
    pub multipliers: &'a Multipliers<'a>,
    /// None for a basis's own dual, which states and claims nothing.
    pub sent: Option<&'a DualSolutionProto>,
    pub has_point: bool,
}

/// What a dual solution that holds shows.
#[derive(Clone, Debug)]
pub(crate) struct DualEvidence {
    pub path: String,
    /// Of the multipliers as sent.
    pub objective: Exact,
    /// Or why there is none.
    pub proven_bound: Result<ProvenBound, String>,
}

impl Dual<'_> {
    pub fn is_claimed(&self) -> bool {
        self.sent.is_some_and(|sent| is_claimed(sent.feasibility_status()))
    }

    fn has_quadratic_multipliers(&self) -> bool {
        self.sent.is_some_and(|sent| nonempty(&sent.quadratic_dual_values).is_some())
    }

    /// Why the model is not plain: a right dual of it could then fail the test.
    pub fn beyond_test(&self, cx: &Context<'_>) -> Option<&'static str> {
        let unpriced = cx.model.quadratics.len() > 0 && !self.has_quadratic_multipliers();
        cx.model.lacking(Ability::Duality).or(unpriced.then_some("quadratic constraints with no multipliers"))
    }
}

/// How the multipliers as sent stand against the two rules of dual feasibility.
struct Feasibility {
    residuals: Breaches,
    signs: [(Kind, Breaches); 3],
}

impl Feasibility {
    fn measure(cx: &Context<'_>, multipliers: &Multipliers<'_>) -> Self {
        Self::with_residuals(cx, multipliers, multipliers.residual_breaches(&cx.residual_allowance))
    }

    fn with_residuals(cx: &Context<'_>, multipliers: &Multipliers<'_>, residuals: Breaches) -> Self {
        Self { residuals, signs: multipliers.sign_breaches(&cx.sign_allowance, &cx.residual_allowance) }
    }

    fn holds(&self) -> bool {
        self.residuals.is_empty() && self.signs.iter().all(|(_, breaches)| breaches.is_empty())
    }

    fn report(&self, cx: &Context<'_>, findings: &mut Findings, dual: Dual<'_>) {
        let multipliers = dual.multipliers;
        let severity = severity_of(dual.is_claimed());
        // A basis's own multipliers were computed here, in the right convention.
        let convention =
            dual.sent.and_then(|_| multipliers.sign_convention("dual", |other| Self::measure(cx, other).holds()));
        findings.add_all(Code::DualResidual, severity, &self.residuals, |variable| {
            let item = Item::new(Kind::Variable, variable);
            let residual = multipliers.residual(variable);
            let measurement = Range::ZERO.measure(&residual, &cx.residual_allowance);
            let diagnostic = cx.place(dual.path).measured(item, &measurement, &residual, |name, figures| {
                format!("the multipliers leave {} of the cost of {name} unaccounted for", figures.violation)
            });
            explained(diagnostic, convention.clone().or_else(|| imprecision(&measurement, &residual, "relative")))
        });
        for (kind, breaches) in &self.signs {
            findings.add_all(Code::DualSign, severity, breaches, |index| {
                let item = Item::new(*kind, index);
                explained(
                    multipliers.describe_sign(dual.path, item, sign_allowance(cx, multipliers, *kind), &1.0.into()),
                    convention.clone(),
                )
            });
        }
    }

    fn figures(&self, cx: &Context<'_>, multipliers: &Multipliers<'_>) -> DualReport {
        let residual =
            |variable| Range::ZERO.measure(&multipliers.residual(variable), &cx.residual_allowance).violation;
        let signs = self.signs.iter().filter_map(|(kind, breaches)| Some(Item::new(*kind, breaches.largest()?)));
        let sign_violation = signs.map(|item| multipliers.measure_sign(item, &cx.sign_allowance).violation).max();
        DualReport {
            max_residual: Some(self.residuals.largest().map(residual).unwrap_or_default().to_f64()),
            max_sign_violation: Some(sign_violation.unwrap_or_default().to_f64()),
            ..DualReport::default()
        }
    }
}

/// A computed reduced cost is a sum, and so has a scale.
fn sign_allowance<'a>(cx: &'a Context<'_>, multipliers: &Multipliers<'_>, kind: Kind) -> &'a Allowance {
    if kind == Kind::Variable && multipliers.r.is_none() { &cx.residual_allowance } else { &cx.sign_allowance }
}

/// Gives evidence if the dual holds.
pub(crate) fn check(cx: &Context<'_>, findings: &mut Findings, dual: Dual<'_>) -> (DualReport, Option<DualEvidence>) {
    let multipliers = dual.multipliers;
    let mut not_checked = |message: String, help: &str| {
        let describe = || Diagnostic { help: help.into(), ..cx.place(dual.path).remark(message) };
        findings.add(Code::NotChecked, Severity::Warning, describe);
        (DualReport { outcome: Outcome::NotChecked.into(), ..DualReport::default() }, None)
    };
    if !dual.has_point && (cx.model.objective().is_quadratic() || dual.has_quadratic_multipliers()) {
        let message = "the dual was not checked: with quadratic terms it has a meaning only at a primal point";
        return not_checked(message.into(), "Send the primal solution in the same SolutionProto.");
    }
    // One sweep of the matrix serves the residuals and, unless the multipliers need cleaning, the bound too.
    let precision = if multipliers.r.is_some() { bound::precision(cx, multipliers.y) } else { Precision::EXACT };
    let (appraisal, residuals) = appraise(cx, multipliers, precision);
    let feasibility = Feasibility::with_residuals(cx, multipliers, residuals);
    if let Some(feature) = dual.beyond_test(cx).filter(|_| !feasibility.holds()) {
        let message = format!("the dual proves no bound, but is not shown false either: the model has {feature}");
        return not_checked(
            message,
            "Such a dual is tested against the model's relaxation, which it need not satisfy.",
        );
    }

    let rest = multipliers.priced_rows() + bound::remaining_terms(cx, multipliers);
    let objective =
        if multipliers.r.is_some() { multipliers.priced_variables() } else { appraisal.total.clone() } + &rest;
    let mut report = DualReport { objective_value: Some(objective.to_f64()), ..feasibility.figures(cx, multipliers) };
    if !feasibility.holds() {
        feasibility.report(cx, findings, dual);
        report.set_outcome(Outcome::Fails);
        return (report, None);
    }
    check_stated_objective(cx, findings, dual, &objective);
    let [y, _, mu] = feasibility.signs.each_ref().map(|(_, breaches)| breaches.largest().is_none());
    let proven_bound =
        bound::prove(cx, findings, cx.place(dual.path), multipliers, (y && mu).then_some((appraisal, rest)));
    report.set_outcome(Outcome::Holds);
    report.proven_bound = proven_bound.as_ref().ok().map(|bound| bound.safe.to_f64());
    (report, Some(DualEvidence { path: dual.path.into(), objective, proven_bound }))
}

fn check_stated_objective(cx: &Context<'_>, findings: &mut Findings, dual: Dual<'_>, recomputed: &Exact) {
    let Some(value) = dual.sent.and_then(|sent| sent.objective_value) else { return };
    let stated = Exact::from(value);
    let gap = cx.gap();
    if gap.passes(&stated, recomputed) || gap.passes(&stated, &(recomputed - dual.multipliers.priced_noise())) {
        return;
    }
    let violation = (&stated - recomputed).abs();
    findings.add_ranked(Code::DualObjectiveValue, severity_of(dual.is_claimed()), violation.to_f64(), || {
        let field = format!("{}.objective_value", dual.path);
        let diagnostic = cx.place(&field).about(Item::OBJECTIVE, |_| {
            let recomputed = Figure(recomputed.to_f64());
            format!("the dual objective is stated as {}, but the multipliers give {recomputed}", Figure(value))
        });
        let allowed = ("gap", &Gap(1.0).allowance(&stated, recomputed));
        let cause = misstated_objective(recomputed, cx.model.objective().offset, |other| gap.passes(&stated, other))
            .or_else(|| printed_precision(&violation, &Product::linear(Item::OBJECTIVE, 1.0, value), allowed));
        explained(with_gap(gap, &stated, recomputed, diagnostic), cause)
    });
}
