//! By how little a model is infeasible: an amount such that it has a point once each of its bounds is loosened by that.

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Affine, Conflict, Line, Model as ExactModel, Nonlinear, Point, Premise};
use optverify_search::{Hint, Watch};

use super::derived::search_derived;

/// The margin of a model with no objective, if it is shown to be at most `tolerance`.
///
/// That one contradiction is narrow says nothing of the model, which may have another. So a margin always rests on a point
/// of the whole model, and `conflict` only tells which amounts are too small to try.
pub(super) fn margin(model: &ExactModel, conflict: &Conflict, tolerance: &RBig, watch: &Watch<'_>) -> Option<RBig> {
    if let Some(least) = least_to_close(conflict) {
        if least > *tolerance {
            return None;
        }
        if point_within(model, &least, watch).is_some() {
            return Some(least);
        }
    }
    let point = point_within(model, tolerance, watch)?;
    if !model.nonlinear.is_empty() {
        return Some(tolerance.clone());
    }
    let miss = |premise: Premise| {
        let constraint = model.constraint(premise)?;
        let excess = point.values.value_of(&constraint.terms).ok()? - constraint.side;
        Some(if premise.is_upper { excess } else { -excess })
    };
    model.premises().filter_map(miss).max()
}

/// For a contradiction that is a plain sum: its gain over its multipliers' magnitudes.
fn least_to_close(conflict: &Conflict) -> Option<RBig> {
    let (multipliers, gain) = conflict.sum.as_ref()?;
    let total: IBig = multipliers.entries().iter().map(|(_, numerator)| numerator.abs()).sum();
    (!total.is_zero()).then(|| gain * multipliers.denominator() / total)
}

fn point_within(model: &ExactModel, amount: &RBig, watch: &Watch<'_>) -> Option<Point> {
    let found = search_derived(&loosened(model, amount), (None, &Hint::default()), 0.0, (watch, watch.time_left()));
    found.proven.point().cloned()
}

/// The model with each side moved outwards.
fn loosened(model: &ExactModel, amount: &RBig) -> ExactModel {
    let loosen = |line: &Line| Line {
        terms: line.terms.clone(),
        lower: line.lower.as_ref().map(|lower| lower - amount),
        upper: line.upper.as_ref().map(|upper| upper + amount),
    };
    let nonlinear = model.nonlinear.iter().map(|constraint| match constraint.clone() {
        Nonlinear::Quadratic { form, line } => Nonlinear::Quadratic { form, line: loosen(&line) },
        Nonlinear::Indicator { variable, on_zero, line } => {
            Nonlinear::Indicator { variable, on_zero, line: loosen(&line) }
        }
        Nonlinear::Cone { bound, arguments } => {
            Nonlinear::Cone { bound: Affine { offset: bound.offset + amount, ..bound }, arguments }
        }
        set @ Nonlinear::Set { .. } => set,
    });
    ExactModel {
        is_integer: model.is_integer.clone(),
        lines: model.lines.iter().map(loosen).collect(),
        nonlinear: nonlinear.collect(),
        ..ExactModel::default()
    }
}
