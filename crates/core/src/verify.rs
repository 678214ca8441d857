//! One whole request: the answer's form, any proof, the answer, and then its rivals.

use optverify_proto::v1::{Report, Verdict};

#[cfg(feature = "prove")]
use crate::proving::prove;
#[cfg(not(feature = "prove"))]
use crate::without_proofs::prove;
use crate::{
    Cancelled, EncodedRequest, Model, ModelError, RequestError, RequestedModel, Submission, Supervisor, Unsupervised,
    check::check,
    context::Context,
    input::form::{Form, KnownIds, check_submission, report_suspicions},
    proved::{Proved, Unreadable},
    report::{Findings, invalid_report},
    rules::claims::TooClose,
    supervisor::until_cancelled,
};

impl Model {
    /// Checks an answer. Whatever is wrong with it is in the report.
    pub fn verify(&self, submission: &Submission) -> Report {
        self.report(submission, &Unsupervised)
    }

    /// As [`Self::verify`], but stops soon after the supervisor cancels.
    pub fn verify_supervised(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Result<Report, Cancelled> {
        let report = self.report(submission, supervisor);
        if supervisor.is_cancelled() { Err(Cancelled) } else { Ok(report) }
    }

    /// Fails if the options name what this model does not have. [`Self::verify`] would only warn of that.
    pub fn check_options(&self, submission: &Submission) -> Result<(), RequestError> {
        if let Some(movable) = &submission.repair
            && movable.has_patterns()
        {
            movable.items(self)?;
        }
        Ok(())
    }

    fn report(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Report {
        let mut form = self.form_of(submission, supervisor);

        // The proof is about the model, so it runs once, and its findings go to the answer and to each rival.
        let mut proof_findings = submission.findings();
        let mut proved = None;
        if form.is_valid && submission.has_proof() {
            match prove(self, submission, supervisor, &mut proof_findings) {
                Ok(outcome) => proved = Some(outcome),
                Err(Unreadable) => form.is_valid = false,
            }
        }
        form.findings.absorb(&proof_findings);
        let mut report = self.judge(submission, supervisor, form, proved.as_ref());

        if let Some(proved) = &mut proved {
            // These belong to the first answer alone.
            proved.rounding_fails = false;
            proved.repair = None;
        }
        let is_proof_missing = submission.has_proof() && proved.is_none();
        let mut rivals = Vec::new();
        for rival in until_cancelled(supervisor, submission.rivals.iter()) {
            let mut form = self.form_of(rival, supervisor);
            if is_proof_missing && form.is_valid {
                // A fault of form kept the proof from running, and no rival is judged without it.
                rivals.push(Report { diagnostics: Vec::new(), ..report.clone() });
            } else {
                form.findings.absorb(&proof_findings);
                rivals.push(self.judge(rival, supervisor, form, proved.as_ref()));
            }
        }
        report.rivals = rivals;

        if let Some(proved) = proved {
            report.proof = Some(proved.proof);
            report.statistics = proved.statistics;
        }
        report
    }

    fn form_of(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Form {
        let mut form = Form::new(submission.findings());
        report_suspicions(self, &mut form.findings);
        check_submission(&mut form, KnownIds::of(self), submission, supervisor);
        form
    }

    fn judge(
        &self,
        submission: &Submission,
        supervisor: &dyn Supervisor,
        form: Form,
        proved: Option<&Proved>,
    ) -> Report {
        if !form.is_valid {
            return invalid_report(Verdict::InvalidAnswer, form.findings, submission.setting(self.summary()));
        }
        let mut cx = Context::new(self, submission, supervisor);
        check(&cx, submission, form.findings.clone(), proved).unwrap_or_else(|TooClose| {
            // This is rare: evidence conflicts, or lies at the very edge of the gap test.
            cx.is_thorough = true;
            check(&cx, submission, form.findings, proved).expect("a thorough check leaves nothing open")
        })
    }
}

impl Submission {
    /// None yet, with this submission's limit and severities.
    fn findings(&self) -> Findings {
        Findings::new(self.max_diagnostics(), self.severities.clone())
    }
}

impl EncodedRequest<'_> {
    /// Loads the inline model and checks the answer against it.
    pub fn report(&self) -> Result<Report, RequestError> {
        let RequestedModel::Inline(model) = self.requested_model()? else {
            return Err(RequestError::new("model_id", "only a server holds cached models: send `model` instead"));
        };
        let submission = self.submission()?;
        match model.load(submission.max_diagnostics(), &Unsupervised) {
            Ok(model) => model.check_options(&submission).map(|()| model.verify(&submission)),
            Err(ModelError::Invalid(invalid)) => Ok(invalid.report(&submission)),
            Err(ModelError::Malformed(error)) => Err(error),
            Err(ModelError::Cancelled(_)) => unreachable!("nothing cancels unsupervised work"),
        }
    }
}
