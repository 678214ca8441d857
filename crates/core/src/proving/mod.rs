//! Runs the check of a certificate and the search for a proof. Every fact here is read from the checker's `Proven`.

mod certificate;
mod derived;
mod elastic;
mod evidence;
mod exact_model;
mod facts;
mod hint;
mod host;
mod infeasible;
mod irreducible;
mod margin;
mod messages;
mod nearby;
mod obstacles;
mod polish;
mod prover;
mod repair;
mod restriction;
mod rounding;
mod writer;

use certificate::{Given, Unchecked};
use facts::Facts;
use host::Supervised;
use optverify_proof::Finished;
use optverify_proto::v1::{Conclusion, Proof};
use optverify_search::{Ending, Limit, Watch};
use prover::Prover;

use crate::{
    Model, Submission, Supervisor,
    kinds::Ability,
    proved::{Proved, Unreadable},
    report::Findings,
};

/// Checks the submission's certificate, if it has one, and then searches for what is still open, if it asks for that.
pub(crate) fn prove(
    model: &Model,
    submission: &Submission,
    supervisor: &dyn Supervisor,
    findings: &mut Findings,
) -> Result<Proved, Unreadable> {
    let host = Supervised::new(model, supervisor);
    host.enter("preparing");
    let time_limit = submission.search.map(|search| search.time_limit);

    let mut declined = None;
    let mut certificate = submission.certificate.as_ref();
    if let Some(feature) = model.lacking(Ability::Certificate)
        && certificate.take().is_some()
    {
        let reason = format!("certificates cover linear and integer models, and this one has {feature}");
        let unchecked = Unchecked { reason, claim: None, limit: None };
        if time_limit.is_none() {
            return Ok(nothing(model, Some(unchecked), None, findings));
        }
        declined = Some(unchecked);
    }

    // The search's own limit starts once a certificate has been checked.
    let first_limit = if certificate.is_some() { None } else { time_limit };
    let mut watch = Watch::new(submission.proof_limits.deadline(first_limit), &host);
    let exact = match model.to_exact(&watch) {
        Ok(exact) => exact,
        Err(limit) => {
            let reason = format!("the check of the certificate reached its limit of {limit}");
            let unchecked = Unchecked { reason, claim: None, limit: Some(limit) };
            return Ok(nothing(model, submission.certificate.is_some().then_some(unchecked), Some(limit), findings));
        }
    };
    let prover = Prover { model, exact: &exact, submission, host: &host };

    let given = match certificate {
        Some(certificate) => prover.check_certificate(certificate, &watch, findings)?,
        None => Given { unchecked: declined, ..Given::default() },
    };
    let mut found = Finished::<Ending>::default();
    found.outcome.limit = given.unchecked.as_ref().and_then(|unchecked| unchecked.limit);
    let shown = Facts::of(&given.proven, &found.proven).conclusion(&exact, submission.tolerances.gap);
    if time_limit.is_some() && !matches!(shown, Conclusion::Optimal | Conclusion::Infeasible) {
        if certificate.is_some() {
            watch = watch.restarted(submission.proof_limits.deadline(time_limit));
        }
        found = prover.search(&given, &watch);
    }
    Ok(conclude(&prover, given, found, &watch, findings))
}

/// Puts what was proven into the report's terms, with its explanation and its evidence.
fn conclude(
    prover: &Prover<'_>,
    given: Given,
    found: Finished<Ending>,
    watch: &Watch<'_>,
    findings: &mut Findings,
) -> Proved {
    let Finished { proven, transcript, outcome: ending } = found;
    let facts = Facts::of(&given.proven, &proven);
    let mut proved = prover.describe(facts);
    // The first limit that any step reaches.
    let mut limit = ending.limit;

    if let Some(conflict) = facts.conflict {
        infeasible::explain(prover, conflict, watch, &mut proved);
        limit = limit.or(infeasible::repair(prover, watch, &mut proved, findings));
    }
    proved.rounding_fails = ending.rounding_fails && rounding::is_confirmed(prover, watch);
    if let Some(unchecked) = given.unchecked {
        proved.has_open_claim = unchecked.report(prover.model, Some((prover.exact, facts)), findings);
    }
    if matches!(proved.proof.conclusion(), Conclusion::None | Conclusion::Bounded | Conclusion::Feasible) {
        proved.has_obstacle = obstacles::report(prover, &ending, facts, findings);
    }
    let sources = evidence::Sources { given: &given.proven, found: &proven, transcript };
    limit = limit.or(evidence::add(prover, sources, watch, &mut proved.proof, findings));

    proved.proof.limit = name_of(limit);
    if prover.submission.include_statistics {
        proved.statistics = messages::statistics(&watch.statistics());
    }
    proved
}

/// The outcome of a proof that could not start.
fn nothing(model: &Model, certificate: Option<Unchecked>, limit: Option<Limit>, findings: &mut Findings) -> Proved {
    Proved {
        has_open_claim: certificate.is_some_and(|unchecked| unchecked.report(model, None, findings)),
        proof: Proof { conclusion: Conclusion::None.into(), limit: name_of(limit), ..Proof::default() },
        ..Proved::default()
    }
}

fn name_of(limit: Option<Limit>) -> String {
    limit.map_or(String::new(), |limit| limit.to_string())
}
