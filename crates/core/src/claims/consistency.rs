//! Do a result's claims agree with each other, by MathOpt's contract? No number matters here.

use optverify_proto::{
    mathopt::{FeasibilityStatusProto as Status, SolveResultProto, TerminationReasonProto as Reason},
    v1::{Code, Severity},
};

use super::{REASON_FIELD, reason_name, reason_of};
use crate::{
    context::{Context, is_claimed},
    report::Findings,
};

#[derive(Clone, Copy)]
enum Need {
    Is(Status),
    IsNot(Status),
    Any,
}

impl Need {
    /// An unspecified status says nothing.
    fn is_broken_by(self, status: Status) -> bool {
        match self {
            Self::Is(needed) => status != needed && status != Status::Unspecified,
            Self::IsNot(forbidden) => status == forbidden,
            Self::Any => false,
        }
    }
}

pub(super) fn check(cx: &Context<'_>, findings: &mut Findings, result: &SolveResultProto) {
    use Need::{Any, Is, IsNot};
    let mut inconsistent = |field: &str, message: String| {
        findings.add(Code::ClaimsInconsistent, Severity::Error, || cx.place(field).remark(message));
    };
    let reason = reason_of(Some(result));
    let claim = format!("the reason is {}", reason_name(reason));
    let (needs_point, primal, dual) = match reason {
        Reason::Optimal => (Some(true), Is(Status::Feasible), Is(Status::Feasible)),
        Reason::Feasible => (Some(true), Is(Status::Feasible), IsNot(Status::Infeasible)),
        Reason::Infeasible => (Some(false), Is(Status::Infeasible), Any),
        Reason::NoSolutionFound => (Some(false), IsNot(Status::Infeasible), Any),
        Reason::Unbounded => (None, Is(Status::Feasible), Is(Status::Infeasible)),
        _ => (None, Any, Any),
    };

    let first = result.solutions.first().and_then(|solution| solution.primal_solution.as_ref());
    let has_point = first.is_some_and(|primal| is_claimed(primal.feasibility_status()));
    if needs_point == Some(!has_point) {
        let found = if has_point { "a" } else { "no" };
        inconsistent(
            REASON_FIELD,
            format!("{claim}, but the first solution has {found} point that is called feasible"),
        );
    }

    // Older writers put the status in the statistics.
    let in_termination = result.termination.as_ref().and_then(|termination| termination.problem_status);
    let parent = if in_termination.is_some() { "result.termination" } else { "result.solve_stats" };
    let Some(status) = in_termination.or_else(|| result.solve_stats?.problem_status) else { return };
    let unless_empty = |is_empty| if is_empty { Any } else { IsNot(Status::Feasible) };
    let rules = [
        (claim.as_str(), "primal", status.primal_status(), primal),
        (claim.as_str(), "dual", status.dual_status(), dual),
        ("the result has a primal ray", "dual", status.dual_status(), unless_empty(result.primal_rays.is_empty())),
        ("the result has a dual ray", "primal", status.primal_status(), unless_empty(result.dual_rays.is_empty())),
    ];
    for (claim, problem, status, need) in rules {
        if need.is_broken_by(status) {
            let status = status.as_str_name().trim_start_matches("FEASIBILITY_STATUS_");
            let field = format!("{parent}.problem_status.{problem}_status");
            inconsistent(&field, format!("{claim}, but the {problem} status is {status}"));
        }
    }
}
