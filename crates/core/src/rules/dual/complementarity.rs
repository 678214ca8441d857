//! The duality gap of a pair that is called optimal, and the complementarity products that make it up.

use optverify_proto::v1::{Code, Diagnostic, Severity};

use super::Multipliers;
use crate::{
    arithmetic::{
        exact::{Exact, Products},
        gap::relative_gap,
    },
    context::Context,
    model::{DotProduct, Item, Kind, Product},
    report::{Findings, Place, largest_terms, with_gap},
    spelling::{Brief, Figure},
};

/// `objectives` are the recomputed primal and dual ones.
pub(crate) fn check_duality_gap(
    cx: &Context<'_>,
    findings: &mut Findings,
    place: Place<'_>,
    x: &[f64],
    multipliers: &Multipliers<'_>,
    (primal, dual): (&Exact, &Exact),
) {
    let gap = cx.gap();
    // Noise times a wide bound is no fault.
    if gap.passes(primal, dual) || gap.passes(primal, &(dual - multipliers.priced_noise())) {
        return;
    }
    findings.add(Code::DualityGap, Severity::Error, || {
        let message = format!(
            "the result is called optimal, but the point's objective is {} and the dual's is {}: a relative gap of {}",
            Figure(primal.to_f64()),
            Figure(dual.to_f64()),
            Brief(relative_gap(primal, dual))
        );
        let terms = largest_terms(cx.model, &Complementarity { cx, x, multipliers });
        with_gap(gap, primal, dual, Diagnostic { terms, ..place.remark(message) })
    });
}

/// Each multiplier times the distance of its activity from the bound that it prices.
struct Complementarity<'a> {
    cx: &'a Context<'a>,
    x: &'a [f64],
    multipliers: &'a Multipliers<'a>,
}

impl Products for Complementarity<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        let model = self.cx.model;
        let x = self.x;
        for kind in Multipliers::KINDS {
            for index in 0..self.multipliers.count(kind) {
                let item = Item::new(kind, index);
                let multiplier = self.multipliers.get(item).sum().estimate();
                if multiplier == 0.0 {
                    continue;
                }
                let mut slack = match kind {
                    Kind::Variable => Product::constant(x[index]).sum(),
                    Kind::LinearConstraint => model.matrix.line(index).dot(Kind::Variable, x).sum(),
                    _ => model.quadratic_functions.get(index).at(x).sum(),
                };
                slack.add(-model.priced_bound(item, multiplier > 0.0));
                visit(Product::linear(item, multiplier, slack.estimate()));
            }
        }
    }
}
