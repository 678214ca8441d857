//! What a caller knows of a check, and its request cannot say.

use optverify_proto::v1::{Code, Diagnostic, Report, Severity, Tally, Verdict};

const INCOMPLETE_HELP: &str = "Add those parts to a copy of the model, and check the answer against that.";

#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// Each says what the solver could add to the model while it ran.
    pub gaps: Vec<String>,
    /// Whether a claim that the model has no optimum was left out, since the model that is seen cannot settle it.
    pub has_open_claim: bool,
    /// Why a tolerance is not the usual one, as a clause.
    pub tolerance: Option<String>,
    /// Each says which values the answer lacked, and what stands in for them.
    pub filled: Vec<String>,
    /// Each says what the answer states that was left out, and why.
    pub set_aside: Vec<String>,
}

/// Errors come first, and then the codes in order.
fn rank(code: i32, severity: i32) -> (bool, i32, i32) {
    (severity != Severity::Error as i32, code, severity)
}

fn insert(report: &mut Report, diagnostic: Diagnostic) {
    let Diagnostic { code, severity, .. } = diagnostic;
    let at = report.diagnostics.partition_point(|one| rank(one.code, one.severity) <= rank(code, severity));
    report.diagnostics.insert(at, diagnostic);
    match report.tallies.binary_search_by_key(&rank(code, severity), |one| rank(one.code, one.severity)) {
        Ok(at) => report.tallies[at].count += 1,
        Err(at) => report.tallies.insert(at, Tally { code, severity, count: 1 }),
    }
}

impl Remarks {
    /// `denied` are the codes that count as errors.
    pub fn add_to(self, report: &mut Report, denied: &[i32]) {
        if matches!(report.verdict(), Verdict::InvalidModel | Verdict::InvalidAnswer) {
            return;
        }
        if self.has_open_claim && report.verdict() == Verdict::Accepted {
            report.set_verdict(Verdict::Inconclusive);
        }
        let kinds = [
            (&self.gaps, Code::NotChecked, Severity::Warning, "model", INCOMPLETE_HELP),
            (&self.filled, Code::MissingValues, Severity::Note, "answer", ""),
            (&self.set_aside, Code::NotChecked, Severity::Note, "answer", ""),
        ];
        for (messages, code, usual, field, help) in kinds {
            let is_denied = denied.contains(&code.into());
            for message in messages {
                let severity = if is_denied { Severity::Error } else { usual };
                let code = code.into();
                let severity = severity.into();
                let message = message.clone();
                let field = field.into();
                let help = help.into();
                insert(report, Diagnostic { code, severity, message, field, help, ..Diagnostic::default() });
                if is_denied {
                    report.set_verdict(Verdict::Rejected);
                }
            }
        }
        let incomplete = (!self.gaps.is_empty()).then(|| "the model is incomplete (NOT_CHECKED)".into());
        for clause in incomplete.into_iter().chain(self.tolerance) {
            report.summary = format!("{}; {clause}.", report.summary.trim_end_matches('.'));
        }
    }
}
