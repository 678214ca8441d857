//! What a result claims, held against its other claims and against the numbers.

mod consistency;
mod evidence;
mod refutation;

pub(crate) use evidence::Evidence;
use optverify_proto::{
    mathopt::{SolveResultProto, TerminationReasonProto as Reason},
    v1::{Code, Conclusion, Diagnostic, Severity, Verdict},
};

use crate::{context::Context, report::Findings};

const REASON_FIELD: &str = "result.termination.reason";

/// `Unspecified` outside a result.
pub(crate) fn reason_of(result: Option<&SolveResultProto>) -> Reason {
    result.and_then(|result| result.termination.as_ref()).map(|termination| termination.reason()).unwrap_or_default()
}

fn reason_name(reason: Reason) -> &'static str {
    reason.as_str_name().trim_start_matches("TERMINATION_REASON_")
}

pub(crate) fn check(
    cx: &Context<'_>,
    findings: &mut Findings,
    result: &SolveResultProto,
    evidence: &Evidence,
    conclusion: Conclusion,
) {
    consistency::check(cx, findings, result);
    refutation::check(cx, findings, result, evidence);
    let reason = reason_of(Some(result));
    if !findings.has_errors() && !implies(conclusion, reason) {
        let message = format!("the solver says {}, which its answer does not prove", reason_name(reason));
        let help = missing_evidence(cx, reason, evidence, conclusion).into();
        findings
            .add(Code::ClaimUnproven, Severity::Note, || Diagnostic { help, ..cx.place(REASON_FIELD).remark(message) });
    }
}

/// True too of a reason that claims nothing provable.
fn implies(conclusion: Conclusion, reason: Reason) -> bool {
    match reason {
        Reason::Optimal => conclusion == Conclusion::Optimal,
        Reason::Infeasible => conclusion == Conclusion::Infeasible,
        Reason::Unbounded => conclusion == Conclusion::Unbounded,
        Reason::InfeasibleOrUnbounded => {
            matches!(conclusion, Conclusion::Infeasible | Conclusion::Unbounded | Conclusion::InfeasibleOrUnbounded)
        }
        _ => true,
    }
}

fn missing_evidence(cx: &Context<'_>, reason: Reason, evidence: &Evidence, conclusion: Conclusion) -> &'static str {
    let is_discrete =
        !cx.model.integers.is_empty() || cx.model.sos1.len() + cx.model.sos2.len() + cx.model.indicators.len() > 0;
    match reason {
        Reason::Optimal if cx.model.has_auxiliaries() => "With auxiliary objectives, no dual proves optimality.",
        Reason::Optimal if is_discrete => {
            "The proof for a discrete model is the solver's search tree, which a result does not hold. \
             Send another solver's point as a witness: a better one refutes the claim."
        }
        Reason::Optimal if evidence.bounds().next().is_some() => {
            "The proven bound does not reach the point's objective. Solve with tighter optimality tolerances."
        }
        Reason::Optimal if !evidence.duals.is_empty() => {
            "The dual holds within tolerances, but proves no bound: the model is not convex, or a multiplier of \
             slightly wrong sign meets a large coefficient. Solve with a tighter dual tolerance, or send the basis alone."
        }
        Reason::Optimal => "A dual solution or an optimal basis would prove it. Glop, HiGHS and PDLP return duals.",
        Reason::Infeasible if is_discrete => {
            "A dual ray proves it only if the model's relaxation is infeasible too: solve that with Glop, with presolve \
             and scaling off and the dual simplex. Or send another solver's point as a witness, to refute the claim."
        }
        Reason::Infeasible => {
            "A dual ray would prove it. Glop returns one with presolve and scaling off and the dual simplex; \
             PDLP returns one by default."
        }
        Reason::Unbounded if conclusion == Conclusion::InfeasibleOrUnbounded => {
            "The ray holds, so a feasible point in the first solution would complete the proof. \
             Solve with a zero objective to get one."
        }
        Reason::Unbounded => {
            "A primal ray and a feasible point would prove it. Glop returns both with presolve and scaling off."
        }
        _ => {
            "A primal or a dual ray would prove it. Glop returns rays with presolve and scaling off, \
             and dual rays with the dual simplex."
        }
    }
}

pub(crate) fn verdict(findings: &Findings, reason: Reason, evidence: &Evidence, conclusion: Conclusion) -> Verdict {
    let is_useless = conclusion == Conclusion::None || (conclusion == Conclusion::Bounded && evidence.point.is_some());
    // A feasible point is worth having even where its optimality is unproven.
    let falls_short = reason != Reason::Optimal && !implies(conclusion, reason);
    if findings.has_errors() {
        Verdict::Rejected
    } else if is_useless || falls_short {
        Verdict::Inconclusive
    } else {
        Verdict::Accepted
    }
}
