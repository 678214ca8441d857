//! One proof's model and request, and the two sources of its facts: a certificate and the search.

use std::time::Duration;

use optverify_proof::{Finished, Kernel, Model as ExactModel};
use optverify_proto::v1::Proof;
use optverify_search::{Ending, Phase, Watch, search};

use super::{
    certificate::{self, Given},
    facts::Facts,
    hint,
    host::Supervised,
    messages,
};
use crate::{
    Model, Submission,
    arithmetic::exact::Exact,
    input::proof_request::Certificate,
    kinds::Ability,
    proved::{Proved, Unreadable},
    report::Findings,
};

/// The least time that a side question gets.
const SIDE_TIME: Duration = Duration::from_millis(500);

pub(super) struct Prover<'a> {
    pub model: &'a Model,
    /// The same model in rational numbers.
    pub exact: &'a ExactModel,
    pub submission: &'a Submission,
    pub host: &'a Supervised<'a>,
}

impl Prover<'_> {
    pub fn check_certificate(
        &self,
        certificate: &Certificate,
        watch: &Watch<'_>,
        findings: &mut Findings,
    ) -> Result<Given, Unreadable> {
        self.host.enter("certificate");
        watch.timed(Phase::Certificate, || certificate::check((self.model, self.exact), certificate, watch, findings))
    }

    /// It goes on from the certificate's point and bound.
    pub fn search(&self, given: &Given, watch: &Watch<'_>) -> Finished<Ending> {
        let mut hint = hint::of(self.model, self.submission);
        hint.known_bound = given.proven.bound().cloned();
        hint.is_any_point_enough = self.model.has_auxiliaries();
        if let Some(point) = &mut hint.point {
            point.resize(self.exact.variables(), 0.0);
        }
        // A certificate's claim is exact, so a gap could leave it open.
        let has_claim = given.unchecked.is_some() && self.exact.nonlinear.is_empty();
        let gap = if has_claim { 0.0 } else { self.submission.tolerances.gap };

        let writes_certificate = self.wants_evidence() && self.model.lacking(Ability::Certificate).is_none();
        let transcript_bytes = writes_certificate.then_some(self.submission.proof_limits.max_certificate_bytes);
        Kernel::run(self.exact, &|bytes| watch.allows_checker(bytes), transcript_bytes, |kernel| {
            if let Some(point) = given.proven.point() {
                // It was admitted once, so only a limit can refuse it, and the search then stops at that limit too.
                let _ = kernel.admit_point(point.values.clone());
            }
            search(kernel, &hint, gap, watch)
        })
    }

    pub fn wants_evidence(&self) -> bool {
        self.submission.search.is_some_and(|search| search.include_evidence)
    }

    /// Runs a search for a side question, which may take as long as the proof has so far.
    pub fn on_the_side<T>(&self, watch: &Watch<'_>, work: impl FnOnce(&Watch<'_>) -> T) -> T {
        let own = watch.for_at_most(self.host.started.elapsed().max(SIDE_TIME));
        watch.beside(&own, || work(&own))
    }

    /// The facts in terms of the model's own objective.
    pub fn describe(&self, facts: Facts<'_>) -> Proved {
        let value = facts.point.map(|point| self.exact.objective(&point.cost));
        let bound = facts.bound.map(|bound| self.exact.objective(bound));
        Proved {
            proof: Proof {
                conclusion: facts.conclusion(self.exact, self.submission.tolerances.gap).into(),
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
}
