//! Do a result's claims agree with each other, by MathOpt's contract? No solution's numbers matter here.

use optverify_proto::{
    mathopt::{FeasibilityStatusProto as Status, SolveResultProto, TerminationReasonProto as Reason},
    v1::{Code, Severity},
};

use super::stated::{REASON_FIELD, Stated, is_finite};
use crate::{
    context::{Context, is_claimed},
    report::Findings,
    spelling::Figure,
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

pub(super) fn check(cx: &Context<'_>, findings: &mut Findings, result: &SolveResultProto, stated: &Stated) {
    use Need::{Any, Is, IsNot};
    let mut inconsistent = |field: &str, message: String| {
        findings.add(Code::ClaimsInconsistent, Severity::Error, || cx.place(field).remark(message));
    };
    let reason = stated.reason;
    let status = stated.status;
    let claim = format!("the reason is {}", stated.reason_name());
    let (needs_point, primal, dual) = match reason {
        Reason::Optimal => (Some(true), Is(Status::Feasible), Is(Status::Feasible)),
        Reason::Feasible => (Some(true), Is(Status::Feasible), IsNot(Status::Infeasible)),
        Reason::Infeasible => (Some(false), Is(Status::Infeasible), Any),
        Reason::NoSolutionFound => (Some(false), IsNot(Status::Infeasible), Any),
        Reason::Unbounded => (None, Is(Status::Feasible), Is(Status::Infeasible)),
        _ => (None, Any, Any),
    };

    let has_point = result.solutions.first().is_some_and(|first| match &first.primal_solution {
        Some(primal) => is_claimed(primal.feasibility_status()),
        None => first.basis.is_some() && needs_point == Some(true),
    });
    if needs_point == Some(!has_point) {
        let found = if has_point { "a" } else { "no" };
        inconsistent(
            REASON_FIELD,
            format!("{claim}, but the first solution has {found} point that is called feasible"),
        );
    }

    if let Some(bounds) = stated.bounds.filter(|bounds| are_crossed(cx, bounds.primal_bound, bounds.dual_bound)) {
        let primal = Figure(bounds.primal_bound);
        let dual = Figure(bounds.dual_bound);
        let message = format!("the primal bound {primal} is better than the dual bound {dual}, which nothing may beat");
        inconsistent("result.termination.objective_bounds", message);
    }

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
            let field = stated.status_field(&format!("{problem}_status"));
            inconsistent(&field, format!("{claim}, but the {problem} status is {status}"));
        }
    }
}

fn are_crossed(cx: &Context<'_>, primal: f64, dual: f64) -> bool {
    let sense = cx.model.sense();
    let widened = |bound: f64| sense * if is_finite(bound) { bound } else { bound * f64::INFINITY };
    let beats = match is_finite(primal) && is_finite(dual) {
        true => cx.gap().beats(sense, &primal.into(), &dual.into()),
        false => widened(primal) < widened(dual),
    };
    beats && !cx.model.has_auxiliaries()
}
