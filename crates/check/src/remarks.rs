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
}

impl Remarks {
    /// `is_denied` is whether `NOT_CHECKED` counts as an error.
    pub fn add_to(self, report: &mut Report, is_denied: bool) {
        if matches!(report.verdict(), Verdict::InvalidModel | Verdict::InvalidAnswer) {
            return;
        }
        let (code, severity) =
            (Code::NotChecked as i32, if is_denied { Severity::Error } else { Severity::Warning } as i32);
        // Errors come first, and then the codes in order.
        let rank = |code: i32, severity: i32| (severity != Severity::Error as i32, code, severity);
        for gap in &self.gaps {
            let at = report.diagnostics.partition_point(|one| rank(one.code, one.severity) <= rank(code, severity));
            let (message, field, help) = (gap.clone(), "model".into(), INCOMPLETE_HELP.into());
            report.diagnostics.insert(at, Diagnostic { code, severity, message, field, help, ..Diagnostic::default() });
            match report.tallies.binary_search_by_key(&rank(code, severity), |one| rank(one.code, one.severity)) {
                Ok(at) => report.tallies[at].count += 1,
                Err(at) => report.tallies.insert(at, Tally { code, severity, count: 1 }),
            }
        }
        if is_denied && !self.gaps.is_empty() {
            report.set_verdict(Verdict::Rejected);
        } else if self.has_open_claim && report.verdict() == Verdict::Accepted {
            report.set_verdict(Verdict::Inconclusive);
        }
        let incomplete = (!self.gaps.is_empty()).then(|| "the model is incomplete (NOT_CHECKED)".into());
        for clause in incomplete.into_iter().chain(self.tolerance) {
            report.summary = format!("{}; {clause}.", report.summary.trim_end_matches('.'));
        }
    }
}
