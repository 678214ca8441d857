//! What remains of a model that breaks the rules of form.

use std::fmt;

use optverify_proto::v1::{Diagnostic, ModelSummary, Report, Verdict};

use crate::{
    Cancelled, RequestError, Submission, Unsupervised,
    input::form::{Form, KnownIds, check_submission},
    model::{Ids, Model},
    report::{Findings, invalid_report},
};

/// The faults of a model that is not well formed.
#[derive(Debug)]
pub struct InvalidModel {
    findings: Findings,
    summary: ModelSummary,
    /// Those of the variables, rows, quadratic constraints and auxiliary objectives.
    ids: [Ids; 4],
}

impl InvalidModel {
    pub(super) fn new(draft: Model, findings: Findings) -> Self {
        let summary = draft.summary();
        let ids =
            [draft.variables.labels.ids, draft.rows.labels.ids, draft.quadratics.labels.ids, draft.auxiliaries.ids];
        Self { findings, summary, ids }
    }

    /// The faults that were listed, by code.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.findings.clone().into_diagnostics()
    }

    /// The `INVALID_MODEL` report, which has the answer's faults of form too.
    pub fn report(&self, submission: &Submission) -> Report {
        let mut form =
            Form::new(self.findings.clone().with_options(submission.max_diagnostics(), submission.severities.clone()));
        let [variables, rows, quadratics, auxiliaries] = &self.ids;
        check_submission(&mut form, KnownIds { variables, rows, quadratics, auxiliaries }, submission, &Unsupervised);
        let report = invalid_report(Verdict::InvalidModel, form.findings, submission.setting(self.summary.clone()));
        Report { rivals: submission.rivals.iter().map(|rival| self.report(rival)).collect(), ..report }
    }
}

impl fmt::Display for InvalidModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the model is not well formed")?;
        self.diagnostics().first().map_or(Ok(()), |first| write!(f, ": {}", first.message))
    }
}

/// Why bytes did not become a [`Model`](crate::Model).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// They are not a serialized `ModelProto`.
    #[error(transparent)]
    Malformed(#[from] RequestError),
    /// The model breaks the rules of form.
    #[error("{0}")]
    Invalid(Box<InvalidModel>),
    /// The supervisor cancelled the work.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
