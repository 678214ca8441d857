//! Does the evidence that is left contradict a claim?

use optverify_proto::{
    mathopt::TerminationReasonProto as Reason,
    v1::{Code, Diagnostic, Severity},
};

use super::{
    evidence::{Cited, Ranked, Source, TooClose},
    stated::{REASON_FIELD, Stated, is_finite},
};
use crate::{
    Submission,
    arithmetic::{
        exact::Exact,
        gap::{Gap, relative_gap},
    },
    context::Context,
    report::{Findings, with_gap},
    spelling::{Brief, Figure},
};

/// The relative gap at which solvers usually call a MIP solved.
const USUAL_MIP_GAP: f64 = 1e-4;

pub(super) fn check(
    cx: &Context<'_>,
    findings: &mut Findings,
    submission: &Submission,
    stated: &Stated,
    evidence: &Ranked<'_>,
) -> Result<(), TooClose> {
    let claims = Claims { cx, evidence, stated };
    let mut refuted = claims.rays(submission);
    if submission.result().is_some() {
        refuted.extend(claims.reason());
        refuted.extend(claims.statuses().flatten());
    }
    if let Some(bounds) = stated.bounds {
        refuted.extend(claims.dual_bound(bounds.dual_bound));
        refuted.extend(claims.primal_bound(bounds.primal_bound)?);
    }
    let is_refuted = !refuted.is_empty();
    for diagnostic in refuted {
        findings.add_ranked(Code::ClaimRefuted, Severity::Error, diagnostic.violation(), || diagnostic);
    }
    if !is_refuted
        && stated.reason == Reason::Optimal
        && let Some(diagnostic) = claims.better_point()
    {
        findings.add(Code::BetterPoint, Severity::Warning, || diagnostic);
    }
    Ok(())
}

struct Claims<'a> {
    cx: &'a Context<'a>,
    evidence: &'a Ranked<'a>,
    stated: &'a Stated,
}

impl Claims<'_> {
    fn feasible(&self) -> Option<String> {
        self.evidence.sure_point.map(|point| format!("{} is feasible", point.name))
    }

    fn bounded(&self) -> Option<String> {
        let bound = self.evidence.bound()?;
        Some(format!("{} proves the bound {}", bound.name, Figure(bound.value.safe.to_f64())))
    }

    fn feasible_and_bounded(&self) -> Option<String> {
        Some(format!("{} and {}", self.feasible()?, self.bounded()?))
    }

    fn infeasible(&self) -> Option<String> {
        self.evidence.dual_ray.map(|ray| format!("{ray} proves the model infeasible"))
    }

    /// A ray that holds is a proof for some nearby model, but not for this one. A proof refutes the others too.
    fn rays(&self, submission: &Submission) -> Vec<Diagnostic> {
        let evidence = self.evidence;
        let mut refuted = Vec::new();
        if let Some(Cited { name: point, source, .. }) = evidence.proof_point().or(evidence.exact_point) {
            let message =
                format!("the ray says that the model is infeasible, but {point} is feasible with no tolerance");
            let rays = submission
                .dual_rays()
                .filter(|(ray, _)| source == Source::Proof || evidence.all.dual_rays.contains(ray));
            refuted.extend(rays.map(|(ray, _)| self.cx.place(&ray).remark(&message)));
        }
        if let Some(bound) = &evidence.proof.bound {
            let message = format!(
                "the ray says that the objective improves without end, but the proof shows the bound {}",
                Figure(bound.safe.to_f64())
            );
            refuted.extend(submission.primal_rays().map(|(ray, _)| self.cx.place(&ray).remark(&message)));
        }
        refuted
    }

    fn reason(&self) -> Option<Diagnostic> {
        let claim = self.stated.reason_name();
        let refuted = |fact: String| self.cx.place(REASON_FIELD).remark(format!("the solver says {claim}, but {fact}"));
        match self.stated.reason {
            Reason::Infeasible => self.feasible().map(refuted),
            Reason::Unbounded => self.bounded().or_else(|| self.infeasible()).map(refuted),
            Reason::InfeasibleOrUnbounded => self.feasible_and_bounded().map(refuted),
            Reason::Optimal => {
                let improving =
                    || self.evidence.primal_ray.map(|ray| format!("{ray} improves the objective without end"));
                // A finite dual bound says how near to optimal the solver means, and is then judged in place of this.
                let has_bound = self.stated.bounds.is_some_and(|bounds| is_finite(bounds.dual_bound));
                let gap = Gap(self.cx.tolerances.gap.max(USUAL_MIP_GAP));
                let beaten = || self.beaten_optimum(gap, |fact, _| refuted(fact)).filter(|_| !has_bound);
                self.infeasible().or_else(improving).map(refuted).or_else(beaten)
            }
            _ => None,
        }
    }

    /// A status that only repeats the reason is judged there.
    fn statuses(&self) -> impl Iterator<Item = Option<Diagnostic>> {
        let stated = self.stated;
        let either = self.stated.status.primal_or_dual_infeasible;
        let claims = [
            (stated.denies_primal(), Reason::Infeasible, "primal_status", "the primal", self.feasible()),
            (stated.denies_dual(), Reason::Unbounded, "dual_status", "the dual", self.bounded()),
            (
                either,
                Reason::InfeasibleOrUnbounded,
                "primal_or_dual_infeasible",
                "the primal or the dual",
                self.feasible_and_bounded(),
            ),
        ];
        claims.into_iter().map(move |(is_claimed, reason, field, subject, fact)| {
            let fact = fact.filter(|_| is_claimed && stated.reason != reason)?;
            let message = format!("the solver says that {subject} problem is infeasible, but {fact}");
            Some(self.cx.place(&stated.status_field(field)).remark(message))
        })
    }

    /// With auxiliary objectives, no objective value refutes anything.
    fn best_value(&self) -> Option<Cited<'_, Exact>> {
        if self.cx.model.has_auxiliaries() { None } else { self.evidence.sure_point }
    }

    /// If a sure point beats the first solution, `describe` is given that fact and their relative gap.
    fn beaten_optimum(&self, gap: Gap, describe: impl Fn(String, f64) -> Diagnostic) -> Option<Diagnostic> {
        let Cited { name: point, value: better, .. } = self.best_value()?;
        let first = self.evidence.all.point.as_ref()?;
        let optimum = &first.objective;
        // The first solution's own rounding is no rival to it.
        let is_beaten = |value| gap.beats(self.cx.model.sense(), better, value);
        (is_beaten(optimum) && first.sure.as_ref().is_none_or(|rounded| is_beaten(&rounded.objective))).then(|| {
            let value = Figure(better.to_f64());
            let by = Brief((optimum - better).abs().to_f64());
            let fact =
                format!("{point} is feasible with objective {value}, better than {} by {by}", Figure(optimum.to_f64()));
            with_gap(gap, optimum, better, describe(fact, relative_gap(optimum, better)))
        })
    }

    fn better_point(&self) -> Option<Diagnostic> {
        let excuse = match self.stated.bounds.filter(|bounds| is_finite(bounds.dual_bound)) {
            Some(bounds) => format!("the stated dual bound {}", Figure(bounds.dual_bound)),
            None => format!("solvers' usual MIP gap of {USUAL_MIP_GAP:e}"),
        };
        let describe = |fact, gap| {
            self.cx
                .place(REASON_FIELD)
                .remark(format!("{fact}: a relative gap of {}, which {excuse} excuses", Brief(gap)))
        };
        self.beaten_optimum(self.evidence.gap_against(self.best_value()?.source), describe)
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
            Some(against) if stated.is_finite() => with_gap(self.cx.gap(), &stated.into(), against, diagnostic),
            _ => diagnostic,
        }
    }

    /// The claim: no feasible point is better than this.
    fn dual_bound(&self, stated: f64) -> Option<Diagnostic> {
        let Cited { name: point, source, value } = self.best_value()?;
        let sense = self.cx.model.sense();
        let gap = self.evidence.gap_against(source);
        let is_beaten = if stated.is_finite() { gap.beats(sense, value, &stated.into()) } else { sense * stated > 0.0 };
        if is_beaten {
            let fact = format!("{point} is feasible with the better objective {}", Figure(value.to_f64()));
            return Some(self.refuted_bound("dual", stated, fact, Some(value)));
        }
        let ray = self.evidence.primal_ray.filter(|_| is_finite(stated))?;
        let fact = format!("{point} is feasible and {ray} improves on it without end");
        Some(self.refuted_bound("dual", stated, fact, None))
    }

    /// The claim: some feasible point is at least this good.
    fn primal_bound(&self, stated: f64) -> Result<Option<Diagnostic>, TooClose> {
        let evidence = self.evidence;
        if let Some(fact) = self.infeasible()
            && is_finite(stated)
            && evidence.feasible_points().next().is_none()
        {
            return Ok((!self.cx.model.has_auxiliaries()).then(|| self.refuted_bound("primal", stated, fact, None)));
        }
        // The proof's bound is not held against a point that only needs its tolerances.
        let may_refute = |bound: &&Cited<'_, _>| bound.source == Source::Answer || evidence.proof.excused.is_none();
        let Some(&bound) = evidence.bounds.iter().find(may_refute) else { return Ok(None) };
        let is_false = if stated.is_finite() {
            let stated = stated.into();
            let is_attained =
                || evidence.feasible_points().any(|point| self.cx.gap().passes(&point.objective, &stated));
            evidence.order(&stated, Source::Answer, bound)?.is_lt() && !is_attained()
        } else {
            self.cx.model.sense() * stated < 0.0
        };
        let safe = &bound.value.safe;
        let fact = format!("{} proves that no point is better than {}", bound.name, Figure(safe.to_f64()));
        Ok(is_false.then(|| self.refuted_bound("primal", stated, fact, Some(safe))))
    }
}
