//! Does a ray prove that the model is infeasible, or that it has no finite optimum?
//!
//! Each threshold is a multiple of the ray's norm, its gain or a line's scale, so nothing depends on its length.

mod allowance;
mod assessment;
mod contradiction;
mod dual;
mod primal;

use assessment::{Assessment, Ray};
pub(crate) use contradiction::spell_out;
pub(crate) use dual::DualRay;
use optverify_proto::v1::{Code, Diagnostic, Outcome, RayReport, Severity};
pub(crate) use primal::PrimalRay;

use super::causes::explained;
use crate::{
    context::{Context, severity_of},
    report::Findings,
    spelling::Brief,
};

pub(crate) fn check(cx: &Context<'_>, findings: &mut Findings, path: &str, ray: &impl Ray) -> RayReport {
    let place = cx.place(path);
    let mut not_checked = |reason: String| {
        findings
            .add(Code::NotChecked, Severity::Warning, || place.remark(format!("the ray was not checked: {reason}")));
        RayReport { outcome: Outcome::NotChecked.into(), ..RayReport::default() }
    };
    if let Some(reason) = ray.unsupported() {
        return not_checked(reason);
    }
    let tolerances = cx.tolerances;
    let fraction = cx.tolerances.ray_perturbation();
    let holds = ray.proving_cut(fraction).is_some();
    if let Some(reason) = (!holds).then(|| ray.undecidable()).flatten() {
        return not_checked(reason);
    }

    let sent = ray.as_sent();
    let norm = ray.norm();
    let cause = (!(holds && sent.passes())).then(|| ray.sign_convention(holds)).flatten();
    let mut report = |assessment: &Assessment<'_>, severity, (code, subject): (Code, &str), remark: &str| {
        if !assessment.gain.is_positive() {
            let gain = assessment.gain.over(norm);
            let figures = Diagnostic {
                value: Some(gain),
                limit: Some(0.0),
                violation: Some(gain.abs()),
                ..Diagnostic::default()
            };
            let message = format!("{subject} has gain {}, but a proof needs a positive one", Brief(gain));
            let describe = || explained(Diagnostic { message, field: path.into(), ..figures }, cause.clone());
            return findings.add_ranked(code, severity, gain.abs(), describe);
        }
        for rule in &assessment.violations {
            findings.add_all_scaled(Code::RayViolation, severity, &rule.breaches, norm.to_f64(), |index| {
                let diagnostic = (rule.describe)(index);
                explained(
                    Diagnostic { message: format!("{}{remark}", diagnostic.message), ..diagnostic },
                    cause.clone(),
                )
            });
        }
    };
    if !sent.passes() {
        let nearly_holds = holds || (fraction < tolerances.ray && ray.proving_cut(tolerances.ray).is_some());
        let remark = match (holds, nearly_holds) {
            (true, _) => "; a cleaned copy of the ray is still a proof",
            (_, true) => "; a cleaned copy is a proof only with `perturbation` raised to `ray`, so it proves nothing",
            _ => "",
        };
        report(&sent, severity_of(!nearly_holds), (Code::RayNoGain, "the ray"), remark);
    } else if !holds {
        let subject = (Code::RayViolation, "once its tolerated errors are set to zero, the ray");
        let remark = ", once the ray's tolerated errors are set to zero; it is not shown false, but proves nothing";
        ray.cleaned(0.0, fraction, |cleaned| report(&cleaned, Severity::Warning, subject, remark));
    }
    RayReport {
        outcome: if holds { Outcome::Holds } else { Outcome::Fails }.into(),
        gain: Some(sent.gain.over(norm)),
        max_violation: Some(sent.max_violation()),
    }
}
