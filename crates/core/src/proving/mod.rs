//! Runs the check of a certificate and the search for a proof. Every fact here is read from the checker's `Proven`.

mod certificate;
mod derived;
mod elastic;
mod evidence;
mod exact_model;
mod facts;
mod hint;
mod host;
mod irreducible;
mod margin;
mod messages;
mod nearby;
mod polish;
mod repair;
mod restriction;
mod rounding;

use std::time::Duration;

pub(crate) use certificate::Unreadable;
use certificate::{Given, Unchecked};
use evidence::Writer;
use facts::Facts;
use host::Supervised;
use irreducible::Filter;
use optverify_proof::{Conflict, Finished, Kernel, Model as ExactModel, Proven, Transcript};
use optverify_proto::v1::{Code, Conclusion, Contradiction, Outcome, Proof, Repair, Severity, Statistic};
use optverify_search::{Ending, Limit, Phase, Watch, search};
use repair::Repairer;

use crate::{
    Model, Submission, Supervisor,
    arithmetic::exact::Exact,
    input::proof_request::Certificate,
    model::{Ability, Item},
    report::{Findings, Place},
};

/// The search for a margin, or for a rounding's point, gets this, or as long as the proof itself took.
const MARGIN_TIME: Duration = Duration::from_millis(500);
/// Where a repair is asked for too, the search for fewer premises gets this share of the time that is left.
const SHRINKING_SHARE: f64 = 0.25;

/// What a proof adds to the evidence, and to the report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proved {
    pub value: Option<Exact>,
    pub bound: Option<Exact>,
    pub has_ray: bool,
    /// Set if the model is infeasible.
    pub contradiction: Option<Contradiction>,
    /// The model has a point once each of its bounds is loosened by this, which is at most `feasibility`.
    pub margin: Option<f64>,
    pub repair: Option<Repair>,
    /// Whether no exact point has the rounded integers of the first solution.
    pub rounding_fails: bool,
    /// Whether the model is left open by something in it that proofs cannot use.
    pub has_obstacle: bool,
    /// Whether there is a certificate that was not checked, and whose claim is not proven.
    pub has_open_claim: bool,
    pub proof: Proof,
    pub statistics: Vec<Statistic>,
}

struct Prover<'a> {
    model: &'a Model,
    submission: &'a Submission,
    host: Supervised<'a>,
}

pub(crate) fn prove(
    model: &Model,
    submission: &Submission,
    supervisor: &dyn Supervisor,
    findings: &mut Findings,
) -> Result<Proved, Unreadable> {
    Prover { model, submission, host: Supervised::new(model, supervisor) }.run(findings)
}

impl Prover<'_> {
    /// The proof that could not start. `reason` is why any certificate is not checked.
    fn nothing(&self, reason: String, limit: Option<Limit>, findings: &mut Findings) -> Proved {
        let unchecked = self.submission.certificate.as_ref().map(|_| Unchecked { reason, claim: None, limit });
        let limit = limit.map_or(String::new(), |limit| limit.to_string());
        Proved {
            has_open_claim: unchecked.is_some_and(|unchecked| unchecked.report(self.model, None, findings)),
            proof: Proof { conclusion: Conclusion::None.into(), limit, ..Proof::default() },
            ..Proved::default()
        }
    }

    fn run(&self, findings: &mut Findings) -> Result<Proved, Unreadable> {
        let Submission { certificate, proof_limits, tolerances, .. } = self.submission;
        self.host.enter("preparing");
        let time_limit = self.submission.search.map(|search| search.time_limit);
        let declined =
            self.model.lacking(Ability::Certificate).filter(|_| certificate.is_some()).map(|feature| Unchecked {
                reason: format!("certificates cover linear and integer models, and this one has {feature}"),
                claim: None,
                limit: None,
            });
        let certificate = certificate.as_ref().filter(|_| declined.is_none());
        if let Some(declined) = declined.as_ref().filter(|_| time_limit.is_none()) {
            return Ok(self.nothing(declined.reason.clone(), None, findings));
        }
        // The search's own limit starts once a certificate has been checked.
        let mut watch = Watch::new(proof_limits.deadline(time_limit.filter(|_| certificate.is_none())), &self.host);
        let exact = match self.model.to_exact(&watch) {
            Ok(exact) => exact,
            Err(limit) => {
                let reason = format!("the check of the certificate reached its limit of {limit}");
                return Ok(self.nothing(reason, Some(limit), findings));
            }
        };
        if certificate.is_some() {
            self.host.enter("certificate");
        }
        let given = match certificate {
            Some(certificate) => watch.timed(Phase::Certificate, || {
                certificate::check((self.model, &exact), certificate, &watch, findings)
            })?,
            None => Given { unchecked: declined, ..Given::default() },
        };
        let mut found = Finished::<Ending>::default();
        found.outcome.limit = given.unchecked.as_ref().and_then(|unchecked| unchecked.limit);
        let shown = Facts::of(&given.proven, &found.proven).conclusion(&exact, tolerances.gap);
        if time_limit.is_some() && !matches!(shown, Conclusion::Optimal | Conclusion::Infeasible) {
            if certificate.is_some() {
                watch = watch.restarted(proof_limits.deadline(time_limit));
            }
            found = self.search(&exact, &given, &watch);
        }

        let facts = Facts::of(&given.proven, &found.proven);
        let mut proved = self.describe(&exact, facts);
        let mut limit = found.outcome.limit;
        if let Some(conflict) = facts.conflict {
            self.explain(&mut proved, (&exact, conflict), &watch);
            limit = limit.or(self.repair(&mut proved, (&exact, &watch), findings));
        }
        proved.rounding_fails = found.outcome.rounding_fails && self.confirms_rounding(&exact, &watch);
        proved.has_open_claim =
            given.unchecked.is_some_and(|unchecked| unchecked.report(self.model, Some((&exact, facts)), findings));
        let is_open =
            matches!(proved.proof.conclusion(), Conclusion::None | Conclusion::Bounded | Conclusion::Feasible);
        proved.has_obstacle = is_open && self.report_obstacles(&exact, &found.outcome, facts, findings);
        if self.wants_evidence() || self.submission.search.is_some_and(|search| search.include_point) {
            let proven = [&given.proven, &found.proven];
            let omitted = watch.timed(Phase::Writing, || {
                self.add_evidence(&mut proved.proof, (&exact, proven), found.transcript, &watch)
            });
            if let Some((part, cause)) = omitted {
                let message =
                    format!("the exact {part} is proven, but left out: writing it reached the limit of {cause}");
                let place = Place { model: self.model, field: "options.prove.include_evidence" };
                findings.add(Code::NotChecked, Severity::Warning, || place.remark(message));
                limit = limit.or(Some(cause));
            }
        }
        proved.proof.limit = limit.map_or(String::new(), |limit| limit.to_string());
        if self.submission.include_statistics {
            proved.statistics = messages::statistics(&watch.statistics());
        }
        Ok(proved)
    }

    /// Warns of what kept the search from settling the model. False if nothing did but a limit.
    fn report_obstacles(&self, exact: &ExactModel, ending: &Ending, facts: Facts<'_>, findings: &mut Findings) -> bool {
        let items = ending.obstacles.iter().map(|&(number, obstacle)| (self.model.item_of(exact, number), obstacle));
        let (objective, constraints): (Vec<_>, Vec<_>) = items.partition(|(item, _)| *item == Item::OBJECTIVE);
        let firsts = [(objective.first(), 0), (constraints.first(), constraints.len().saturating_sub(1))];
        let describe = |(first, others): (Option<&_>, usize)| {
            first.map(|&(item, why)| messages::obstacle(self.model, item, why, others))
        };
        let mut messages: Vec<_> = firsts.into_iter().filter_map(describe).collect();
        if self.model.has_auxiliaries() && facts.point.is_some() {
            messages = vec!["the model has auxiliary objectives, so the proof settles only that it is feasible".into()];
        }
        let place = Place { model: self.model, field: "options.prove" };
        messages.iter().for_each(|message| findings.add(Code::NotChecked, Severity::Warning, || place.remark(message)));
        !messages.is_empty()
    }

    /// Gives the first part that a limit left out.
    fn add_evidence(
        &self,
        proof: &mut Proof,
        (exact, [given, found]): (&ExactModel, [&Proven; 2]),
        transcript: Option<Transcript>,
        watch: &Watch<'_>,
    ) -> Option<(&'static str, Limit)> {
        self.host.enter("writing");
        let facts = Facts::of(given, found);
        // The search's own memory is free again, but for its point, its ray and its text.
        let vectors = facts.point.map(|point| &point.values).into_iter().chain(facts.ray);
        self.host
            .carried
            .set(vectors.map(|vector| 8 * vector.words()).chain(transcript.as_ref().map(Transcript::memory)).sum());
        let max_bytes = self.submission.proof_limits.max_certificate_bytes;
        let mut writer = Writer::new(self.model, &self.host, watch.deadline(), max_bytes);
        proof.point = facts.point.and_then(|point| writer.vector("point", &point.values));
        if !self.wants_evidence() {
            return writer.omitted;
        }
        proof.ray = facts.ray.filter(|_| facts.point.is_some()).and_then(|ray| writer.vector("ray", ray));
        let shows_all = |proven: &Proven| match facts.conflict {
            Some(_) => proven.conflict().is_some(),
            None => facts.bound.is_some() && facts.bound == proven.bound(),
        };
        if let Some(transcript) = transcript.filter(|_| shows_all(found)) {
            let is_own = facts.point.zip(found.point()).is_some_and(|(best, own)| std::ptr::eq(best, own));
            proof.certificate = writer.certificate(transcript, (exact, found), proof.point.as_ref().filter(|_| is_own));
        } else if let Some(Certificate::Text(text)) = self.submission.certificate.as_ref().filter(|_| shows_all(given))
        {
            proof.certificate = writer.copy(text).unwrap_or_default();
        }
        writer.omitted
    }

    fn wants_evidence(&self) -> bool {
        self.submission.search.is_some_and(|search| search.include_evidence)
    }

    /// It goes on from the certificate's point and bound.
    fn search(&self, exact: &ExactModel, given: &Given, watch: &Watch<'_>) -> Finished<Ending> {
        let has_certificate = self.wants_evidence() && self.model.lacking(Ability::Certificate).is_none();
        let transcript_bytes = has_certificate.then_some(self.submission.proof_limits.max_certificate_bytes);
        let mut hint = hint::of(self.model, self.submission);
        (hint.known_bound, hint.is_any_point_enough) = (given.proven.bound().cloned(), self.model.has_auxiliaries());
        hint.point.iter_mut().for_each(|point| point.resize(exact.variables(), 0.0));
        // A certificate's claim is exact, so a gap could leave it open.
        let gap =
            if given.unchecked.is_some() && exact.nonlinear.is_empty() { 0.0 } else { self.submission.tolerances.gap };
        Kernel::run(exact, &|bytes| watch.allows_checker(bytes), transcript_bytes, |kernel| {
            if let Some(point) = given.proven.point() {
                let _ = kernel.admit_point(point.values.clone());
            }
            search(kernel, &hint, gap, watch)
        })
    }

    fn describe(&self, exact: &ExactModel, facts: Facts<'_>) -> Proved {
        let value = facts.point.map(|point| exact.objective(&point.cost));
        let bound = facts.bound.map(|bound| exact.objective(bound));
        Proved {
            proof: Proof {
                conclusion: facts.conclusion(exact, self.submission.tolerances.gap).into(),
                value: value.as_ref().map(messages::number),
                bound: bound.as_ref().map(messages::number),
                ..Proof::default()
            },
            value: value.as_ref().map(Exact::near),
            bound: bound.as_ref().map(Exact::near),
            has_ray: facts.ray.is_some(),
            ..Proved::default()
        }
    }

    fn explain(&self, proved: &mut Proved, (exact, conflict): (&ExactModel, &Conflict), watch: &Watch<'_>) {
        let first_time = self.host.started.elapsed();
        // It comes first, since the filter may take all the time.
        proved.margin = self.margin(exact, conflict, watch);
        let share = if self.submission.repair.is_some() { SHRINKING_SHARE } else { 1.0 };
        let own = watch.for_at_most(watch.time_left().mul_f64(share));
        let (conflict, is_irreducible) = match self.submission.asks_for_search() {
            true => {
                self.host.enter("explaining");
                watch.beside(&own, || Filter { models: (self.model, exact), watch: &own, first_time }.shrink(conflict))
            }
            false => (conflict.clone(), optverify_search::is_irreducible(exact, conflict, watch)),
        };
        let max_listed =
            if self.submission.include_all_premises { usize::MAX } else { self.submission.max_diagnostics() as usize };
        proved.contradiction =
            Some(messages::contradiction((self.model, exact), &conflict, is_irreducible, max_listed));
    }

    /// Gives the limit that left it unsettled.
    fn repair(
        &self,
        proved: &mut Proved,
        (exact, watch): (&ExactModel, &Watch<'_>),
        findings: &mut Findings,
    ) -> Option<Limit> {
        let (model, gap) = (self.model, self.submission.tolerances.gap);
        let (repair, limit) = match self.submission.repair.as_ref()?.items(model) {
            Ok(movable) => Repairer { model, exact, gap, host: &self.host, watch }.run(&movable),
            Err(error) => {
                let place = Place { model, field: error.field() };
                findings.add(Code::NotChecked, Severity::Warning, || place.remark(error.reason()));
                (Repair { outcome: Outcome::NotChecked.into(), ..Repair::default() }, None)
            }
        };
        proved.repair = Some(repair);
        limit
    }

    fn margin(&self, exact: &ExactModel, conflict: &Conflict, watch: &Watch<'_>) -> Option<f64> {
        let tolerance = exact_model::number(self.submission.tolerances.feasibility)?;
        let own = watch.for_at_most(self.host.started.elapsed().max(MARGIN_TIME));
        let amount =
            watch.beside(&own, || margin::margin(&self.model.constraints_of(exact), conflict, &tolerance, &own))?;
        Some(Exact::near(&amount).to_f64())
    }

    /// The search has found no point with the answer's rounded integers. False if that may be a helper's fault.
    fn confirms_rounding(&self, exact: &ExactModel, watch: &Watch<'_>) -> bool {
        if self.model.authors_integers() == self.model.integers.len() {
            return true;
        }
        let Some(point) = hint::of(self.model, self.submission).point else { return false };
        let own = watch.for_at_most(self.host.started.elapsed().max(MARGIN_TIME));
        watch.beside(&own, || rounding::fails_without_helpers(self.model, exact, &point, &own))
    }
}
