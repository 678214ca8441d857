//! Does a ray prove that the model is infeasible, or that it has no finite optimum?
//!
//! Each threshold is a multiple of the ray's norm, its gain or a line's scale, so nothing depends on its length.

mod contradiction;
mod dual;
mod primal;

pub use contradiction::{Contradiction, Premise};
pub(crate) use dual::DualRay;
use optverify_proto::v1::{Code, Diagnostic, Outcome, RayReport, Severity};
pub(crate) use primal::PrimalRay;

use crate::{
    causes::{Explanation, explained},
    context::{Context, severity_of},
    exact::{Allowance, Exact, Miss, Products, Range, Rough},
    report::{Breaches, Findings, text::Brief},
};

/// Entries up to these fractions of the norm are taken for noise, one fraction after the other.
const CUTS: [f64; 3] = [0.0, 1e-12, 1e-6];

/// One rule's breaches, with the diagnostic of each, in figures for a ray of norm 1.
pub(crate) struct Violations<'a> {
    breaches: Breaches,
    describe: Box<dyn Fn(usize) -> Diagnostic + 'a>,
}

impl<'a> Violations<'a> {
    fn new(breaches: Breaches, describe: impl Fn(usize) -> Diagnostic + 'a) -> Self {
        Self { breaches, describe: Box::new(describe) }
    }
}

/// A ray as sent, or a cleaned copy of it.
pub(crate) struct Assessment<'a> {
    gain: Exact,
    violations: Vec<Violations<'a>>,
}

impl Assessment<'_> {
    fn passes(&self) -> bool {
        self.gain.is_positive() && self.violations.iter().all(|violations| violations.breaches.is_empty())
    }

    fn max_violation(&self) -> f64 {
        let largest = |rule: &Violations<'_>| Some((rule.describe)(rule.breaches.largest()?).violation());
        self.violations.iter().filter_map(largest).fold(0.0, f64::max)
    }
}

/// What the two kinds of ray have in common.
pub(crate) trait Ray {
    /// The largest entry's magnitude.
    fn norm(&self) -> &Exact;

    /// The violations above `ray * norm`.
    fn as_sent(&self) -> Assessment<'_>;

    /// Hands over the assessment of the copy that is cleaned at `cut`.
    fn cleaned<T>(&self, cut: f64, then: impl FnOnce(Assessment<'_>) -> T) -> T;

    /// Why no ray of this kind can be checked against the model.
    fn unsupported(&self) -> Option<String>;

    /// Why a ray that does not hold could still be right.
    fn undecidable(&self) -> Option<String>;

    /// A sign convention under which the ray holds, and is faultless as sent if `holds` already.
    fn sign_convention(&self, holds: bool) -> Option<Explanation>;

    /// The first cut at which the cleaned copy is a proof.
    fn proving_cut(&self) -> Option<f64> {
        CUTS.into_iter().find(|&cut| self.cleaned(cut, |cleaned| cleaned.passes()))
    }
}

/// A cleaned ray's line violation may be at most `ray * min(gain, scale)`.
struct LineAllowance {
    by_gain: Allowance,
    by_scale: Allowance,
}

impl LineAllowance {
    fn new(cx: &Context<'_>, gain: &Exact) -> Self {
        let by_gain = Allowance::absolute(gain.clone().max(Exact::default()) * cx.tolerances.ray);
        Self { by_gain, by_scale: Allowance::new(0.0, cx.tolerances.ray) }
    }

    /// For a ray as sent, where only `ray * norm` counts.
    fn absolute(allowance: &Allowance) -> Self {
        Self { by_gain: allowance.clone(), by_scale: allowance.clone() }
    }

    fn judge(&self, range: Range, rough: Rough, line: &impl Products) -> Miss {
        let miss = range.judge_from(rough, || line, &self.by_gain);
        if miss.violated { miss } else { range.judge_from(rough, || line, &self.by_scale) }
    }

    fn measure(&self, range: Range, line: &impl Products) -> crate::exact::Measurement {
        let mut measurement = range.measure(line, &self.by_gain);
        measurement.tolerance = measurement.tolerance.min(self.by_scale.at(&measurement.scale));
        measurement
    }
}

fn norm_of(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |norm, value| value.abs().max(norm))
}

/// Zeroes each entry that lies outside its range of signs, or is at most `cut` times the largest.
fn clean(cx: &Context<'_>, values: &[f64], cut: f64, signs: impl Fn(usize) -> Range + Sync + Send) -> Vec<f64> {
    let noise = Allowance::absolute(Exact::from(norm_of(values)) * cut);
    cx.tabulate(values.len(), |index| {
        let value = values[index];
        if signs(index).contains(value) && Range::ZERO.judge_value(value, &noise).violated { value } else { 0.0 }
    })
}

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
    let holds = ray.proving_cut().is_some();
    if let Some(reason) = (!holds).then(|| ray.undecidable()).flatten() {
        return not_checked(reason);
    }

    let (sent, norm) = (ray.as_sent(), ray.norm());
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
        let remark = if holds { "; a cleaned copy of the ray is still a proof" } else { "" };
        report(&sent, severity_of(!holds), (Code::RayNoGain, "the ray"), remark);
    } else if !holds {
        let subject = (Code::RayViolation, "once its tolerated errors are set to zero, the ray");
        let remark = ", once the ray's tolerated errors are set to zero; it is not shown false, but proves nothing";
        ray.cleaned(CUTS[0], |cleaned| report(&cleaned, Severity::Warning, subject, remark));
    }
    RayReport {
        outcome: if holds { Outcome::Holds } else { Outcome::Fails }.into(),
        gain: Some(sent.gain.over(norm)),
        max_violation: Some(sent.max_violation()),
    }
}
