//! A proof's facts as evidence, and the exception that keeps a solver from being blamed for its tolerances.

use optverify_proto::{
    mathopt::TerminationReasonProto as Reason,
    v1::{Code, Diagnostic, Report, Severity},
};

use super::{parts::Evidence, stated::Stated};
use crate::{
    arithmetic::exact::Exact,
    context::Context,
    proved::Proved,
    report::Findings,
    rules::{dual::ProvenBound, primal::PointEvidence},
    spelling::{Brief, Figure},
};

pub(super) const PROOF: &str = "the proof";
pub(super) const PROOF_POINT: &str = "the proof's point";
pub(super) const PROOF_RAY: &str = "the proof's ray";

const NARROW_HELP: &str = "Solvers may well call this model feasible. If it is meant to be, look among the premises for \
                           data that was rounded, such as 0.33333333 for a third.";

/// With no proof it is empty.
#[derive(Default)]
pub(crate) struct ProofEvidence<'a> {
    pub(super) proved: Option<&'a Proved>,
    pub(super) value: Option<&'a Exact>,
    pub(super) bound: Option<ProvenBound>,
    pub(super) has_ray: bool,
    pub(super) is_infeasible: bool,
    /// The answer's point, if it holds although the proof shows that no such point is exactly feasible.
    pub(super) excused: Option<&'a PointEvidence>,
}

impl<'a> ProofEvidence<'a> {
    pub fn new(cx: &Context<'_>, proved: Option<&'a Proved>, answer: &'a Evidence, stated: &Stated) -> Self {
        let Some(proof) = proved else { return Self::default() };
        let is_infeasible = proof.contradiction.is_some();
        let is_denied =
            matches!(stated.reason, Reason::Infeasible | Reason::InfeasibleOrUnbounded) || stated.denies_primal();
        let is_impossible = |point: &PointEvidence| {
            is_infeasible
                || proof
                    .bound
                    .as_ref()
                    .is_some_and(|bound| cx.gap().across_kinds().beats(cx.model.sense(), &point.objective, bound))
        };
        Self {
            proved,
            value: proof.value.as_ref(),
            bound: proof.bound.clone().map(|bound| ProvenBound { safe: bound.clone(), best: bound }),
            has_ray: proof.has_ray,
            is_infeasible,
            excused: answer.point.as_ref().filter(|point| point.is_feasible && !is_denied && is_impossible(point)),
        }
    }

    pub(super) fn report_tolerance(
        &self,
        cx: &Context<'_>,
        answer: &Evidence,
        parts: &Report,
        findings: &mut Findings,
    ) {
        let diagnostic = self.tolerated_point(cx, answer).or_else(|| self.narrow_contradiction(cx, answer, parts));
        if let Some(diagnostic) = diagnostic {
            findings.add(Code::NeedsTolerance, Severity::Warning, || diagnostic);
        }
    }

    fn margin(&self) -> Option<f64> {
        self.proved?.margin
    }

    /// The answer's point holds, though no exact point is like it.
    fn tolerated_point(&self, cx: &Context<'_>, answer: &Evidence) -> Option<Diagnostic> {
        let rounding_fails = self.proved?.rounding_fails;
        let point = self.excused.or(answer.point.as_ref().filter(|point| point.is_feasible && rounding_fails))?;
        let value = point.objective.to_f64();
        let limit = self.excused.and(self.bound.as_ref()).map(|bound| bound.safe.to_f64());
        let fact = match (limit, self.margin()) {
            (Some(bound), _) => format!("no exactly feasible point is better than {}", Figure(bound)),
            (_, Some(margin)) => format!("the model is infeasible with no tolerance, by a margin of {}", Brief(margin)),
            _ if self.is_infeasible => "the model is infeasible with no tolerance".into(),
            _ => "no exactly feasible point has its rounded integers".into(),
        };
        let message = format!("the point holds within its tolerances, at objective {}, but {fact}", Figure(value));
        Some(Diagnostic {
            value: Some(value),
            limit,
            violation: self.margin(),
            ..cx.place(&point.path).remark(message)
        })
    }

    /// The model is infeasible by less than a solver sees.
    fn narrow_contradiction(&self, cx: &Context<'_>, answer: &Evidence, parts: &Report) -> Option<Diagnostic> {
        let proved = self.proved.filter(|_| self.is_infeasible)?;
        let (margin, fact) = match proved.margin {
            Some(margin) => (margin, "it has a point once each bound is loosened by that much".into()),
            None => {
                let (witness, measured) =
                    answer.witnesses.iter().zip(&parts.witnesses).find(|(one, _)| one.is_feasible)?;
                let largest_miss = measured.max_violation().max(measured.max_integrality_violation());
                (largest_miss, format!("{} holds within its tolerances", witness.path))
            }
        };
        let message = format!("the model is infeasible by a margin of only {}: {fact}", Brief(margin));
        Some(Diagnostic {
            violation: Some(margin),
            tolerance: Some(cx.tolerances.feasibility),
            help: NARROW_HELP.into(),
            ..cx.place("model").remark(message)
        })
    }
}
