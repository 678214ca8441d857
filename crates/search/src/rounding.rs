//! The best exact point that has given values for the integers.

use dashu_ratio::RBig;
use optverify_proof::{Fault, Fraction, Kernel, Values};

use crate::{
    exact::{self, Solved},
    number::whole,
    presolve,
    program::Program,
    statistics::Phase,
    watch::{Limit, Watch},
};

/// Rounds the integers of `x`, solves for the rest, and has the checker admit the point. False if there is none.
pub(crate) fn complete(kernel: &mut Kernel<'_>, x: &[f64], watch: &Watch<'_>) -> Result<bool, Limit> {
    let model = kernel.model();
    let point = if model.is_integer.contains(&false) {
        let mut lines = model.lines.clone();
        for (j, line) in lines.iter_mut().enumerate().take(model.variables()).filter(|&(j, _)| model.is_integer[j]) {
            let value = RBig::from(whole(x[j]));
            line.lower = line.lower.take().max(Some(value.clone()));
            line.upper = line.upper.take().into_iter().chain([value]).min();
        }
        let mut fixed = Program::new(model.variables(), model.cost.clone(), lines);
        presolve::find_basis(&mut fixed, watch)?;
        match exact::solve(&mut fixed, watch)? {
            Solved::Optimal { point, .. } | Solved::Unbounded { point, .. } => point,
            Solved::Infeasible(_) => return Ok(false),
        }
    } else {
        Values(x.iter().map(|&value| Fraction::from(whole(value))).collect())
    };
    let _phase = watch.enter(Phase::Checking);
    match kernel.admit_point(point) {
        Err(Fault::Violated(_)) if !model.is_integer.contains(&false) => Ok(false),
        admitted => watch.need(admitted).map(|_| true),
    }
}
