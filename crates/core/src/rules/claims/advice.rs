//! Why a claim is unproven: what evidence is missing and how to get it, or why what was sent proves nothing.

use optverify_proto::{
    mathopt::TerminationReasonProto as Reason,
    v1::{Outcome, RayReport, Report},
};

use super::evidence::Ranked;
use crate::{Submission, kinds::Ability, model::Model, spelling::Figure};

const LEAKS: &str = "The point holds only through a tolerance: once rounded, it is infeasible.";

/// `parts` has the reports of the answer's parts, and so shows what was sent.
pub(super) fn help(
    model: &Model,
    submission: &Submission,
    reason: Reason,
    evidence: &Ranked<'_>,
    parts: &Report,
) -> String {
    let own = || why_unproven(model, reason, evidence, parts);
    match evidence.proof.proved.filter(|_| submission.asks_for_search()) {
        _ if model.has_auxiliaries() && reason != Reason::Infeasible => own(),
        None => format!("{} An exact proof could settle it: give --prove, or set `options.prove`.", own()),
        Some(proved) if !proved.proof.limit.is_empty() => {
            format!("The search for a proof ended at its limit: {}. {}", proved.proof.limit, own())
        }
        Some(proved) if proved.has_obstacle => format!("The proof could not use all of the model. {}", own()),
        Some(_) if evidence.proof.excused.is_some() => {
            "The point holds only through its tolerances, so the proof does not bear the claim out.".into()
        }
        Some(_) => "The proof has the exact optimum, which the answer's point does not attain once rounded.".into(),
    }
}

fn why_unproven(model: &Model, reason: Reason, evidence: &Ranked<'_>, parts: &Report) -> String {
    let is_discrete = model.lacking(Ability::Continuous).is_some();
    let witness = match parts.witnesses.is_empty() {
        true => "Another solver's point, sent as a witness, could refute the claim.",
        false => "No witness refutes the claim.",
    };
    let primal_ray = useless_rays("primal", &parts.primal_rays);
    let dual_ray = useless_rays("dual", &parts.dual_rays);
    match reason {
        Reason::Optimal if model.has_auxiliaries() => "With auxiliary objectives, no dual proves optimality.".into(),
        Reason::Optimal if is_discrete => {
            format!(
                "The proof for a discrete model is the solver's search tree, which a result does not hold. {witness}"
            )
        }
        Reason::Optimal => why_not_optimal(evidence, parts),
        Reason::Infeasible => dual_ray.unwrap_or_else(|| match is_discrete {
            true => format!(
                "A dual ray proves it only if the model's relaxation is infeasible too: solve that with Glop, with \
                 presolve and scaling off and the dual simplex. {witness}"
            ),
            false => "A dual ray would prove it. Glop returns one with presolve and scaling off and the dual simplex; \
                      PDLP returns one by default."
                .into(),
        }),
        Reason::Unbounded if evidence.primal_ray.is_some() => match &evidence.all.point {
            Some(point) if point.is_feasible => format!("The ray holds, but needs a point to start from. {LEAKS}"),
            Some(_) => "The ray holds, but the point that it would start from is infeasible.".into(),
            None => "The ray holds, so a feasible point in the first solution would complete the proof. \
                     Solve with a zero objective to get one."
                .into(),
        },
        Reason::Unbounded => primal_ray.unwrap_or_else(|| {
            let missing =
                if evidence.all.point.is_some() { "A primal ray" } else { "A primal ray and a feasible point" };
            format!("{missing} would prove it. Glop returns rays with presolve and scaling off.")
        }),
        _ => primal_ray.or(dual_ray).unwrap_or_else(|| {
            "A primal or a dual ray would prove it. Glop returns rays with presolve and scaling off, \
             and dual rays with the dual simplex."
                .into()
        }),
    }
}

/// None if no ray of this kind was sent.
fn useless_rays(kind: &str, rays: &[RayReport]) -> Option<String> {
    Some(match rays.first()?.outcome() {
        Outcome::NotChecked => format!("The {kind} ray that was sent cannot be checked on this model."),
        _ => format!(
            "The {kind} ray that was sent is within its tolerance, but proves nothing: what it leaves over is more \
             than roundoff beside its gain. Solvers return such rays for models that are only just feasible or bounded."
        ),
    })
}

fn why_not_optimal(evidence: &Ranked<'_>, parts: &Report) -> String {
    let outcomes =
        |part: fn(&optverify_proto::v1::SolutionReport) -> Option<Outcome>| parts.solutions.iter().find_map(part);
    let dual = outcomes(|one| Some(one.dual?.outcome()));
    let basis = outcomes(|one| Some(one.basis?.outcome()));
    let unproven = evidence.all.duals.iter().find_map(|(_, dual)| dual.proven_bound.as_ref().err());
    match (&evidence.all.point, evidence.bound()) {
        (Some(point), _) if !point.is_feasible => "The basis's own point is infeasible.".into(),
        (Some(point), _) if point.sure.is_none() => format!("{LEAKS} Solve with a tighter feasibility tolerance."),
        (Some(_), Some(bound)) => format!(
            "The proven bound {} does not reach the point's objective. Errors in the multipliers, and any doubt about \
             convexity, count times the variables' bounds: tighten wide ones, or the solver's optimality tolerance.",
            Figure(bound.value.safe.to_f64())
        ),
        _ => match (unproven, dual, basis) {
            (Some(reason), ..) => format!("The dual holds within its tolerance, but proves no bound: {reason}."),
            (_, Some(Outcome::Holds), _) => "A point that needs no tolerance beats the dual's bound.".into(),
            (_, Some(Outcome::Fails), _) => "The dual is infeasible, so it proves no bound.".into(),
            (_, Some(_), _) => "The dual that was sent cannot be checked on this model.".into(),
            (_, None, Some(_)) => "The basis was not checked, so it proves nothing. A dual solution could.".into(),
            _ => "A dual solution or an optimal basis would prove it. Glop, HiGHS and PDLP return duals.".into(),
        },
    }
}
