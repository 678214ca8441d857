//! From multipliers that hold within tolerances to a bound that is proven.
//!
//! A tolerated error can be multiplied by a big coefficient or a wide bound. So the multipliers are first
//! made exactly feasible, and the bound is theirs.

use optverify_proto::v1::{Code, Severity};

use super::{
    Dual, Gradients, Multipliers,
    pricing::{priced_total, without_invalid},
};
use crate::{
    context::Context,
    exact::{Exact, Products},
    factor::{Convexity, convexity},
    model::{Item, Kind},
    report::Findings,
};

/// `offset + sum w * (the finite bound it prices) - q_0(x) + sum mu_k q_k(x)`.
pub(super) fn dual_objective(cx: &Context<'_>, multipliers: &Multipliers<'_>, priced_rows: &Exact) -> Exact {
    multipliers.priced_variables() + priced_rows + remaining_terms(cx, multipliers)
}

/// The dual objective less the priced bounds of rows and variables.
fn remaining_terms(cx: &Context<'_>, multipliers: &Multipliers<'_>) -> Exact {
    let (model, mu) = (cx.model, multipliers.mu());
    let x = multipliers.gradients.map_or(&[][..], |gradients| gradients.x);
    let curvature = cx.total(mu.len(), |sum, span| {
        span.for_each(|k| model.quadratic_functions.get(k).quadratic_part().at(x).add_to(sum, mu[k]));
    });
    priced_total(cx, Kind::QuadraticConstraint, mu) + model.objective().offset + curvature
        - model.objective().quadratic_part().at(x).exact()
}

/// Which of the multipliers as sent are known to price no infinite bound at all.
#[derive(Clone, Copy)]
pub(super) struct ExactSigns {
    pub y_and_mu: bool,
    pub r: bool,
}

/// The dual holds. `priced_rows` stands after cleaning too, since what prices an infinite bound adds nothing to it.
pub(super) fn prove(
    cx: &Context<'_>,
    findings: &mut Findings,
    dual: Dual<'_>,
    exact_signs: ExactSigns,
    priced_rows: &Exact,
) -> Option<Exact> {
    let sent = dual.multipliers;
    let (y, mu, cleaned);
    let multipliers = if !exact_signs.y_and_mu {
        y = without_invalid(cx, Kind::LinearConstraint, sent.y);
        mu = without_invalid(cx, Kind::QuadraticConstraint, sent.mu());
        cleaned = Multipliers::new(cx, &y, None, sent.gradients.map(|gradients| Gradients { mu: &mu, ..gradients }));
        &cleaned
    } else {
        sent
    };

    let place = cx.place(dual.path);
    match convexity(cx, multipliers.mu()) {
        Convexity::Convex => {}
        Convexity::Nonconvex { variable } => {
            let message = "the dual proves no bound: the Lagrangian's quadratic part is not convex for this sense";
            findings.add(Code::Nonconvex, Severity::Note, || match variable {
                Some(variable) => {
                    place.about(Item::new(Kind::Variable, variable), |name| format!("{message}, in {name}"))
                }
                None => place.remark(message),
            });
            return None;
        }
        Convexity::Undecided(reason) => {
            let describe =
                || place.remark(format!("the dual proves no bound, since convexity was not checked: {reason}"));
            findings.add(Code::NotChecked, Severity::Warning, describe);
            return None;
        }
    }

    // The implied reduced costs leave no residual. They may price an infinite bound by no more than the tolerance.
    let (model, costs) = (cx.model, &multipliers.implied);
    let valid = |variable| model.valid_multipliers(Item::new(Kind::Variable, variable));
    // That follows already where each is within `dual` of a reduced cost that has the right sign.
    let follows = exact_signs.y_and_mu && exact_signs.r && sent.r.is_some() && cx.tolerances.relative == 0.0;
    let holds = follows || costs.scan_ranges(&cx.residual_allowance, valid).is_empty();
    (holds && !model.has_auxiliaries()).then(|| costs.priced_total() + priced_rows + remaining_terms(cx, multipliers))
}
