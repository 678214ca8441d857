//! Whether the answer's rounded integers admit no exact point, where some integers are helpers.
//!
//! The search fixes every integer. If that fails, only a helper's value may be to blame, which the answer never chose.

use dashu_ratio::RBig;
use optverify_proof::Model as ExactModel;
use optverify_search::{Hint, Watch};

use super::{derived::search_derived, hint, prover::Prover};
use crate::Model;

/// The search has found no point with the answer's rounded integers. False if that may be a helper's fault.
pub(super) fn is_confirmed(prover: &Prover<'_>, watch: &Watch<'_>) -> bool {
    let model = prover.model;
    if model.authors_integers() == model.integers.len() {
        return true;
    }
    let Some(point) = hint::of(model, prover.submission).point else { return false };
    prover.on_the_side(watch, |watch| fails_without_helpers(model, prover.exact, &point, watch))
}

/// Whether it is proven that no point has the author's integers at these values, once rounded.
fn fails_without_helpers(model: &Model, exact: &ExactModel, point: &[f64], watch: &Watch<'_>) -> bool {
    if model.authors_integers() == 0 {
        return false;
    }
    let mut fixed = model.constraints_of(exact);
    for variable in model.integers.iter().map(|&index| index as usize).filter(|&index| model.is_authors_integer(index))
    {
        let Ok(value) = RBig::try_from(point[variable].round()) else { return false };
        let bounds = &mut fixed.lines[variable];
        bounds.lower = bounds.lower.take().max(Some(value.clone()));
        bounds.upper = Some(bounds.upper.take().map_or(value.clone(), |upper| upper.min(value)));
    }
    search_derived(&fixed, (None, &Hint::default()), 0.0, (watch, watch.time_left())).proven.conflict().is_some()
}
