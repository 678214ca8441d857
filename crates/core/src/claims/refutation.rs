//! Do the numbers contradict the termination reason or the objective bounds?

use optverify_proto::{
    mathopt::{ObjectiveBoundsProto, SolveResultProto, TerminationReasonProto as Reason},
    v1::{Code, Diagnostic, Severity},
};

use super::{Evidence, REASON_FIELD, reason_name, reason_of};
use crate::{
    context::Context,
    exact::Exact,
    gap::Gap,
    report::{Findings, text::Figure},
};

/// The relative gap at which solvers usually call a MIP solved.
const USUAL_MIP_GAP: f64 = 1e-4;

pub(super) fn check(cx: &Context<'_>, findings: &mut Findings, result: &SolveResultProto, evidence: &Evidence) {
    let bounds = result.termination.as_ref().and_then(|termination| termination.objective_bounds);
    let claims = Claims { cx, evidence, bounds };
    let refuted = [
        claims.reason(reason_of(Some(result))),
        bounds.and_then(|bounds| claims.dual_bound(bounds.dual_bound)),
        bounds.and_then(|bounds| claims.primal_bound(bounds.primal_bound)),
    ];
    for diagnostic in refuted.into_iter().flatten() {
        findings.add_ranked(Code::ClaimRefuted, Severity::Error, diagnostic.violation(), || diagnostic);
    }
}

struct Claims<'a> {
    cx: &'a Context<'a>,
    evidence: &'a Evidence,
    bounds: Option<ObjectiveBoundsProto>,
}

impl Claims<'_> {
    fn reason(&self, reason: Reason) -> Option<Diagnostic> {
        let evidence = self.evidence;
        let refuted = |fact: String| {
            self.cx.place(REASON_FIELD).remark(format!("the solver says {}, but {fact}", reason_name(reason)))
        };
        let infeasible = || evidence.dual_ray.as_ref().map(|ray| format!("{ray} proves the model infeasible"));
        let bounded = || {
            evidence.bounds().next().map(|(dual, bound)| format!("{dual} proves the bound {}", Figure(bound.to_f64())))
        };
        match reason {
            Reason::Infeasible => {
                let (point, _) =
                    evidence.sure_points().find(|(_, sure)| evidence.dual_ray.is_none() || sure.is_strict)?;
                Some(refuted(format!("{point} is feasible")))
            }
            Reason::Unbounded => bounded().or_else(infeasible).map(refuted),
            Reason::InfeasibleOrUnbounded => {
                Some(refuted(format!("{} is feasible and {}", evidence.sure_points().next()?.0, bounded()?)))
            }
            Reason::Optimal => {
                let improving =
                    || evidence.primal_ray.as_ref().map(|ray| format!("{ray} improves the objective without end"));
                infeasible().or_else(improving).map(refuted).or_else(|| self.better_than_optimum(refuted))
            }
            _ => None,
        }
    }

    /// A finite dual bound says how near to optimal the solver means, and is then judged in place of this.
    fn better_than_optimum(&self, refuted: impl Fn(String) -> Diagnostic) -> Option<Diagnostic> {
        if self.bounds.is_some_and(|bounds| bounds.dual_bound.is_finite()) {
            return None;
        }
        let (optimum, gap) = (&self.evidence.point.as_ref()?.objective, Gap(self.cx.tolerances.gap.max(USUAL_MIP_GAP)));
        let (point, better) =
            self.best_sure_point().filter(|(_, value)| gap.beats(self.cx.model.sense(), value, optimum))?;
        let fact = format!(
            "{point} is feasible with objective {}, against {}",
            Figure(better.to_f64()),
            Figure(optimum.to_f64())
        );
        Some(gap.with_figures(optimum, better, refuted(fact)))
    }

    /// With auxiliary objectives, no objective value refutes anything.
    fn best_sure_point(&self) -> Option<(&str, &Exact)> {
        let points = self.evidence.sure_points().filter(|_| !self.cx.model.has_auxiliaries());
        points.map(|(path, sure)| (path, &sure.objective)).min_by_key(|&(_, value)| value * self.cx.model.sense())
    }

    fn refuted_bound(&self, name: &str, stated: f64, fact: String, against: Option<&Exact>) -> Diagnostic {
        let field = format!("result.termination.objective_bounds.{name}_bound");
        let message = format!("the {name} bound is stated as {}, but {fact}", Figure(stated));
        let diagnostic = Diagnostic {
            value: Some(stated),
            limit: against.map(Exact::to_f64),
            ..self.cx.place(&field).remark(message)
        };
        match against {
            Some(against) if stated.is_finite() => {
                Gap(self.cx.tolerances.gap).with_figures(&stated.into(), against, diagnostic)
            }
            _ => diagnostic,
        }
    }

    /// Whether `stated` is better than `value`, or worse if `direction` is -1, and fails the gap test.
    fn is_beyond(&self, stated: f64, direction: f64, value: &Exact) -> bool {
        let sense = self.cx.model.sense() * direction;
        if stated.is_finite() {
            Gap(self.cx.tolerances.gap).beats(sense, &stated.into(), value)
        } else {
            sense * stated < 0.0
        }
    }

    /// The claim: no feasible point is better than this.
    fn dual_bound(&self, stated: f64) -> Option<Diagnostic> {
        let (point, value) = self.best_sure_point().filter(|_| self.evidence.dual_ray.is_none())?;
        if self.is_beyond(stated, -1.0, value) {
            let fact = format!("{point} is feasible with the better objective {}", Figure(value.to_f64()));
            return Some(self.refuted_bound("dual", stated, fact, Some(value)));
        }
        let ray = self.evidence.primal_ray.as_ref().filter(|_| stated.is_finite())?;
        Some(self.refuted_bound(
            "dual",
            stated,
            format!("{point} is feasible and {ray} improves on it without end"),
            None,
        ))
    }

    /// The claim: some feasible point is at least this good.
    fn primal_bound(&self, stated: f64) -> Option<Diagnostic> {
        let (dual, bound) = self.evidence.bounds().find(|(_, bound)| self.is_beyond(stated, 1.0, bound))?;
        let mut feasible = self.evidence.own_points().filter(|point| point.is_feasible);
        let is_attained = stated.is_finite()
            && feasible.any(|point| Gap(self.cx.tolerances.gap).passes(&point.objective, &stated.into()));
        let fact = format!("{dual} proves that no point is better than {}", Figure(bound.to_f64()));
        (!is_attained).then(|| self.refuted_bound("primal", stated, fact, Some(bound)))
    }
}
