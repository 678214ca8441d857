//! What a result claims, held against its other claims and against the numbers.

mod advice;
mod consistency;
mod evidence;
mod parts;
mod proof;
mod refutation;
mod stated;

pub(crate) use evidence::{Ranked, TooClose};
use optverify_proto::{
    mathopt::TerminationReasonProto as Reason,
    v1::{Code, Conclusion, Diagnostic, Report, Severity, Verdict},
};
pub(crate) use parts::Evidence;
pub(crate) use proof::ProofEvidence;
use stated::REASON_FIELD;
pub(crate) use stated::Stated;

use crate::context::Context;
use crate::{Submission, report::Findings};

/// Sets the conclusion and the verdict of a report that has its parts.
pub(crate) fn judge(
    cx: &Context<'_>,
    findings: &mut Findings,
    submission: &Submission,
    evidence: &Ranked<'_>,
    report: &mut Report,
) -> Result<(), TooClose> {
    let result = submission.result();
    let stated = Stated::new(result);
    let conclusion = match evidence.proof.proved {
        Some(proved) if !submission.has_answer() => proved.proof.conclusion(),
        _ => evidence.conclusion(),
    };
    evidence.proof.report_tolerance(cx, evidence.all, report, findings);
    if let Some(result) = result {
        consistency::check(cx, findings, result, &stated);
    }
    refutation::check(cx, findings, submission, &stated, evidence)?;
    if !findings.has_errors() && !implies(conclusion, stated.reason) {
        let message = format!("the solver says {}, which its answer does not prove", stated.reason_name());
        let help = advice::help(cx.model, submission, stated.reason, evidence, report);
        findings
            .add(Code::ClaimUnproven, Severity::Note, || Diagnostic { help, ..cx.place(REASON_FIELD).remark(message) });
    }
    report.set_conclusion(conclusion);
    report.set_verdict(verdict(findings, stated.reason, evidence, conclusion));
    Ok(())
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

fn verdict(findings: &Findings, reason: Reason, evidence: &Ranked<'_>, conclusion: Conclusion) -> Verdict {
    let is_useless =
        conclusion == Conclusion::None || (conclusion == Conclusion::Bounded && evidence.all.point.is_some());
    // A feasible point is worth having even where its optimality is unproven.
    let falls_short = reason != Reason::Optimal && !implies(conclusion, reason);
    let has_open_claim = evidence.proof.proved.is_some_and(|proved| proved.has_open_claim);
    if findings.has_errors() {
        Verdict::Rejected
    } else if is_useless || falls_short || has_open_claim {
        Verdict::Inconclusive
    } else {
        Verdict::Accepted
    }
}
