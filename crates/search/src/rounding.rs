//! The best exact point that has given values for the integers.

use dashu_int::{IBig, UBig};
use optverify_proof::{Constraint, Fault, Kernel, Sense, Vector};

use crate::{
    exact::{self, Solved},
    number::whole,
    relaxation::Relaxation,
    watch::{Holder, Limit, Watch},
};

/// Rounds the integers of `x`, solves for the rest, and has the checker admit the point. False if there is none.
pub(crate) fn complete(
    kernel: &mut Kernel<'_>,
    lp: &mut Relaxation,
    x: &[f64],
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let model = kernel.model();
    let rounded: Vec<(u32, IBig)> =
        (0..).zip(x).filter(|&(j, _)| model.is_integer[j as usize]).map(|(j, &value)| (j, whole(value))).collect();
    if rounded.len() == model.variables() {
        return match Vector::new(rounded, UBig::ONE).and_then(|point| kernel.admit_point(point)) {
            Ok(_) => Ok(true),
            Err(Fault::Violated(_)) => Ok(false),
            Err(fault) => Err(watch.blame(&fault)),
        };
    }
    // Only the point is wanted, so the assumptions go to a checker of their own, and into no certificate.
    let allow = |bytes| watch.hold(Holder::SideChecker, bytes).is_ok();
    let point = Kernel::run(model, &allow, None, |scratch| best_with(scratch, lp, rounded, watch)).outcome?;
    point.map_or(Ok(false), |point| kernel.admit_point(point).map(|_| true).map_err(|fault| watch.blame(&fault)))
}

/// The best point that gives these variables these values, found from the basis of `lp`.
fn best_with(
    scratch: &mut Kernel<'_>,
    lp: &Relaxation,
    values: Vec<(u32, IBig)>,
    watch: &Watch<'_>,
) -> Result<Option<Vector>, Limit> {
    let mut fixed = Relaxation::of_model(scratch, lp.cost.clone());
    fixed.simplex.set_statuses(&lp.simplex.statuses()[..scratch.model().lines.len()]);
    for (j, value) in values {
        for (is_upper, sense) in [(false, Sense::AtLeast), (true, Sense::AtMost)] {
            let fixing = Constraint { terms: fixed.terms[j as usize].clone(), sense, side: value.clone().into() };
            if fixed.side(j as usize, is_upper).is_none_or(|bound| (bound.side > fixing.side) == is_upper) {
                let assumed = scratch.assume(fixing).map_err(|fault| watch.blame(&fault))?;
                fixed.set_side(j as usize, is_upper, Some(assumed));
            }
        }
    }
    Ok(match exact::solve(scratch, &mut fixed, watch)? {
        Solved::Optimal { point, .. } | Solved::Unbounded { point, .. } => Some(point),
        Solved::Infeasible(_) => None,
    })
}
