//! Stands in for `proving` where the feature `prove` is off.

use optverify_proto::v1::{Code, Conclusion, Proof, Severity};

use crate::{
    Model, Submission, Supervisor,
    proved::{Proved, Unreadable},
    report::{Findings, Place},
};

/// Proves nothing, and warns of each proof that was asked for.
pub(crate) fn prove(
    model: &Model,
    submission: &Submission,
    _: &dyn Supervisor,
    findings: &mut Findings,
) -> Result<Proved, Unreadable> {
    let has_certificate = submission.certificate.is_some();
    for (field, is_asked) in [("options.prove", submission.asks_for_search()), ("certificate", has_certificate)] {
        if is_asked {
            let message = "this build has no proofs: optverify-core was built without its feature `prove`";
            findings.add(Code::NotChecked, Severity::Warning, || Place { model, field }.remark(message));
        }
    }
    let proof = Proof { conclusion: Conclusion::None.into(), ..Proof::default() };
    Ok(Proved { proof, has_obstacle: true, has_open_claim: has_certificate, ..Proved::default() })
}
