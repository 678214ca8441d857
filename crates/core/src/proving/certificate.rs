//! Checks the caller's certificate, and judges its claim where the check could not be finished.

use std::sync::PoisonError;

use dashu_ratio::RBig;
use optverify_proof::{
    Kernel, Model as ExactModel, Proven,
    vipr::{self, Claim, Trouble},
};
use optverify_proto::v1::{Code, Diagnostic, Severity};
use optverify_search::{Limit, Watch};

use super::facts::Facts;
use crate::{
    Model,
    input::proof_request::Certificate,
    proved::Unreadable,
    rational::number,
    report::{Findings, Place},
    spelling::{Escaped, Figure},
};

const FIELD: &str = "certificate";
const PRESOLVE_HELP: &str =
    "A certificate must be about the model as it was sent. Have the solver write it with presolving off.";
const DIGITS_HELP: &str = "The certificate has digits that the model lost, since its numbers are doubles, which hold \
                           15 to 17. Give the solver the model with no number longer than 15 digits.";

/// What a certificate has shown. One with a fault shows nothing, and one that is unchecked still has its points.
#[derive(Debug, Default)]
pub(super) struct Given {
    pub proven: Proven,
    pub unchecked: Option<Unchecked>,
}

#[derive(Debug)]
pub(super) struct Unchecked {
    pub reason: String,
    /// None if the check ended before it.
    pub claim: Option<Claim>,
    pub limit: Option<Limit>,
}

pub(super) fn check(
    (model, exact): (&Model, &ExactModel),
    certificate: &Certificate,
    watch: &Watch<'_>,
    findings: &mut Findings,
) -> Result<Given, Unreadable> {
    let lookups = vipr::Lookups {
        names: &|line| model.line_name(line),
        stored: &|given: &RBig| number(given.to_f64().value()).unwrap_or_else(|| given.clone()),
    };
    let finished = Kernel::run(exact, &|bytes| watch.allows_checker(bytes), None, |kernel| match certificate {
        Certificate::Text(text) => vipr::check(kernel, &mut &text[..], lookups),
        Certificate::Stream(stream) => {
            vipr::check(kernel, &mut &mut *stream.lock().unwrap_or_else(PoisonError::into_inner), lookups)
        }
    });
    let Some(error) = finished.outcome.error else { return Ok(Given { proven: finished.proven, unchecked: None }) };
    let message = format!("line {}: {}", error.line, Escaped(&error.message));
    let (code, help) = match error.trouble {
        Trouble::Syntax => (Code::CertificateSyntax, ""),
        Trouble::Mismatch => (Code::CertificateMismatch, PRESOLVE_HELP),
        Trouble::LostDigits => (Code::CertificateMismatch, DIGITS_HELP),
        Trouble::Step => (Code::CertificateStep, ""),
        Trouble::Undecided | Trouble::TooLarge => {
            let limit = watch.poll().err().or((error.trouble == Trouble::TooLarge).then_some(Limit::NumberSize));
            let reason = match watch.poll() {
                Ok(()) => message,
                Err(limit) => format!("{message} at its limit of {limit}"),
            };
            let unchecked = Some(Unchecked { reason, claim: finished.outcome.claim, limit });
            return Ok(Given { proven: finished.proven, unchecked });
        }
    };
    let place = Place { model, field: FIELD };
    findings.add(code, Severity::Error, || Diagnostic { help: help.into(), ..place.remark(message) });
    if code == Code::CertificateSyntax { Err(Unreadable) } else { Ok(Given::default()) }
}

impl Unchecked {
    /// Warns that the certificate is not checked, and holds its claim against what is proven. True if that leaves the
    /// claim open.
    pub fn report(self, model: &Model, proven: Option<(&ExactModel, Facts<'_>)>, findings: &mut Findings) -> bool {
        let place = Place { model, field: FIELD };
        let known = self.claim.as_ref().zip(proven);
        let is_proven = known.is_some_and(|(claim, (_, facts))| is_proven(claim, facts));
        let remark = if is_proven { "; the search has proven its claim" } else { "" };
        findings.add(Code::NotChecked, Severity::Warning, || place.remark(self.reason + remark));
        if let Some(message) = known.and_then(|(claim, (exact, facts))| refutation(claim, exact, facts)) {
            findings.add(Code::ClaimRefuted, Severity::Error, || place.remark(message));
        }
        !is_proven
    }
}

fn is_proven(claim: &Claim, facts: Facts<'_>) -> bool {
    let Claim::Range { bound, attained } = claim else { return facts.conflict.is_some() };
    let is_bound = |claimed: &RBig| facts.conflict.is_some() || facts.bound.is_some_and(|bound| bound >= claimed);
    let is_attained = |claimed: &RBig| facts.point.is_some_and(|point| point.cost <= *claimed || facts.ray.is_some());
    bound.iter().all(is_bound) && attained.iter().all(is_attained)
}

fn refutation(claim: &Claim, exact: &ExactModel, facts: Facts<'_>) -> Option<String> {
    let figure = |cost: &RBig| Figure(exact.objective(cost).to_f64().value());
    let (claimed, fact) = match (claim, facts.point) {
        (Claim::Infeasible, Some(_)) => ("that the model is infeasible".into(), "the proof's point is feasible".into()),
        (Claim::Range { bound: Some(bound), .. }, Some(point)) if point.cost < *bound || facts.ray.is_some() => {
            let fact = match facts.ray {
                Some(_) => "the proof shows that the model is unbounded".into(),
                None => format!("the proof's point is feasible with the better objective {}", figure(&point.cost)),
            };
            (format!("the bound {}", figure(bound)), fact)
        }
        (Claim::Range { attained: Some(attained), .. }, _) => {
            let fact = match facts.bound.filter(|&bound| bound > attained) {
                Some(bound) => format!("the proof shows that no point is better than {}", figure(bound)),
                None => facts.conflict.map(|_| "the proof shows that the model is infeasible".to_owned())?,
            };
            (format!("a point with objective {}", figure(attained)), fact)
        }
        _ => return None,
    };
    Some(format!("the certificate claims {claimed}, but {fact}"))
}
