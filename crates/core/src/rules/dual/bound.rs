//! From multipliers that hold within tolerances to a bound that is proven.
//!
//! A tolerated error can be multiplied by a big coefficient or a wide bound. So the multipliers are first
//! made feasible but for roundoff, and the bound is theirs.

use optverify_proto::v1::{Code, Severity};

use super::{
    appraisal::{Appraisal, Precision, appraise},
    implied::Gradients,
    multipliers::Multipliers,
    pricing::{Total, priced_total, rough_priced_scale},
};
use crate::{
    arithmetic::{
        exact::{Exact, Products},
        factor::Convexity,
    },
    context::{CHUNK, Context},
    model::{Item, Kind},
    report::{Findings, Place},
    rules::{
        cleaning::{clean, cuts},
        convexity::{convexity, price_of_doubt},
    },
    spelling::Named,
};

/// The exact bound lies between these two, which are equal in a thorough check.
#[derive(Clone, Debug)]
pub(crate) struct ProvenBound {
    /// The end that is surely a bound.
    pub safe: Exact,
    pub best: Exact,
}

/// The dual objective less the priced bounds of rows and variables: `offset - q_0(x) + sum mu_k (bound + q_k(x))`.
pub(super) fn remaining_terms(cx: &Context<'_>, multipliers: &Multipliers<'_>) -> Exact {
    let model = cx.model;
    let mu = multipliers.mu();
    let x = multipliers.gradients.map_or(&[][..], |gradients| gradients.x);
    let curvature = cx.total(mu.len(), |sum, span| {
        span.for_each(|k| model.quadratic_functions.get(k).quadratic_part().at(x).add_to(sum, mu[k]));
    });
    priced_total(cx, Kind::QuadraticConstraint, mu, Total::Signed) + model.objective().offset + curvature
        - model.objective().quadratic_part().at(x).exact()
}

/// On a small model the exact bound costs little, and reads better.
pub(super) fn precision(cx: &Context<'_>, y: &[f64]) -> Precision {
    let model = cx.model;
    let variables = cx.model.variables.len();
    if cx.is_thorough || variables <= CHUNK / 2 || model.are_priceless(Kind::Variable, 0..variables) {
        return Precision::EXACT;
    }
    Precision::within(rough_priced_scale(model, Kind::LinearConstraint, y) + model.objective().offset.abs(), variables)
}

/// The multipliers hold. `as_sent` is their appraisal and the rest of their objective, if no `y` or `mu` prices an
/// infinite bound. The error says why they prove no bound.
pub(super) fn prove(
    cx: &Context<'_>,
    findings: &mut Findings,
    place: Place<'_>,
    sent: &Multipliers<'_>,
    mut as_sent: Option<(Appraisal, Exact)>,
) -> Result<ProvenBound, String> {
    let model = cx.model;
    let valid = |kind| move |index| model.valid_multipliers(Item::new(kind, index));
    let mu = clean(cx, sent.mu(), 0.0, valid(Kind::QuadraticConstraint));
    let gradients = sent.gradients.map(|gradients| Gradients { mu: &mu, ..gradients });
    let penalty = convexity_penalty(cx, findings, place, gradients)?;
    if model.has_auxiliaries() {
        return Err("the model has auxiliary objectives".into());
    }

    let mut first_unpriced = None;
    for cut in cuts(sent.y) {
        let (appraisal, rest) = as_sent.take().unwrap_or_else(|| {
            let y = clean(cx, sent.y, cut, valid(Kind::LinearConstraint));
            let lost = sent.implied.lost.map(|lost| cx.tabulate(y.len(), |i| if y[i] == 0.0 { 0.0 } else { lost[i] }));
            let cleaned = Multipliers::new(cx, &y, None, gradients).with_lost(lost.as_deref());
            let (appraisal, _) = appraise(cx, &cleaned, precision(cx, &y));
            (appraisal, cleaned.priced_rows() + remaining_terms(cx, &cleaned))
        });
        if appraisal.unpriced.is_none() {
            let middle = appraisal.total + rest - penalty * model.sense();
            let doubt = appraisal.doubt * model.sense();
            return Ok(ProvenBound { safe: &middle - &doubt, best: middle + doubt });
        }
        first_unpriced = first_unpriced.or(appraisal.unpriced);
    }
    let variable = model.entity(Item::new(Kind::Variable, first_unpriced.unwrap_or(0)));
    Err(format!(
        "the reduced cost of {} is more than roundoff, and favours a side on which it has no bound",
        Named(&variable)
    ))
}

/// By how much the bound must be worsened for its quadratic part.
fn convexity_penalty(
    cx: &Context<'_>,
    findings: &mut Findings,
    place: Place<'_>,
    gradients: Option<Gradients<'_>>,
) -> Result<Exact, String> {
    let Some(Gradients { x, mu }) = gradients else { return Ok(Exact::default()) };
    match convexity(cx, mu) {
        Convexity::Convex => Ok(Exact::default()),
        Convexity::Doubtful { diagonal } => price_of_doubt(cx, &diagonal, x).ok_or_else(|| {
            "the quadratic part is convex only within roundoff, and one of its variables has an infinite bound".into()
        }),
        Convexity::Nonconvex { variable } => {
            let reason = "the Lagrangian's quadratic part is not convex for this sense";
            let message = format!("the dual proves no bound: {reason}");
            findings.add(Code::Nonconvex, Severity::Note, || match variable {
                Some(variable) => {
                    place.about(Item::new(Kind::Variable, variable), |name| format!("{message}, in {name}"))
                }
                None => place.remark(message),
            });
            Err(reason.into())
        }
        Convexity::Undecided(reason) => {
            let describe =
                || place.remark(format!("the dual proves no bound, since convexity was not checked: {reason}"));
            findings.add(Code::NotChecked, Severity::Warning, describe);
            Err("convexity was not checked".into())
        }
    }
}
