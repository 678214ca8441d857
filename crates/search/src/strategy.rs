//! The order in which evidence is sought. Each fact is admitted as soon as it is found, so a limit loses none.

use std::rc::Rc;

use optverify_proof::{Fault, Kernel};

use crate::{
    completion::complete_linear,
    exact::{self, Solved},
    general,
    relaxation::{Relaxation, Sides},
    residuals::Residuals,
    simplex::{Outcome, Weights},
    start::{Ending, Hint},
    statistics::Phase,
    tree,
    watch::{Limit, Watch},
};

/// The digits that a first bound keeps of its multipliers.
const DIGITS: i32 = 16;
/// From this size on, a basis's nucleus can take so long to solve exactly that a first bound is worth its cost.
const LARGE_NUCLEUS: usize = 200;

/// What it finds is in the kernel. Unless the model is a linear program, the search may end once its value and its bound are within `gap`.
pub fn search(kernel: &mut Kernel<'_>, hint: &Hint, gap: f64, watch: &Watch<'_>) -> Ending {
    let mut ending = Ending::default();
    let outcome = match kernel.model().nonlinear.is_empty() && !hint.is_any_point_enough {
        true => run(kernel, hint, gap, &mut ending.rounding_fails, watch),
        false => general::run(kernel, hint, gap, &mut ending, watch),
    };
    Ending { limit: outcome.err(), ..ending }
}

fn run(
    kernel: &mut Kernel<'_>,
    hint: &Hint,
    gap: f64,
    rounding_fails: &mut bool,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    watch.poll()?;
    let has_integers = kernel.model().is_integer.contains(&true);
    let mut lp = Relaxation::of_model(kernel, kernel.model().cost.clone());
    if let Some(weights) = hint.weights() {
        watch.report("first bound", kernel, 0);
        admit_first_bound(kernel, &lp, &weights, watch)?;
    }
    if let Some(point) = hint.point.as_ref().filter(|_| has_integers) {
        watch.report("rounding", kernel, 0);
        *rounding_fails = !complete_linear(kernel, point, watch)?;
        if tree::is_settled_by(kernel, hint.known_bound.as_ref(), gap) {
            return Ok(());
        }
    }
    watch.report("relaxation", kernel, 0);
    hint.start(&mut lp.program, has_integers, watch)?;
    // With a point and a bound, a tree has no use for the relaxation's exact optimum.
    let is_enough = has_integers && kernel.proven().point().is_some();
    let outcome = lp.program.simplex.solve(watch)?;
    if outcome == Outcome::Optimal
        && (is_enough || (kernel.proven().bound().is_none() && lp.program.simplex.nucleus() >= LARGE_NUCLEUS))
    {
        admit_first_bound(kernel, &lp, &lp.program.simplex.multipliers(), watch)?;
        watch.report("relaxation", kernel, 0);
    }
    if (is_enough && kernel.proven().bound().is_some()) || !settle_relaxation(kernel, &mut lp, outcome, watch)? {
        tree::search(kernel, (lp, None), gap, hint.known_bound.as_ref(), watch)?;
    }
    Ok(())
}

/// What floating-point multipliers show as they are, with no pivot and no exact solve.
fn admit_first_bound(
    kernel: &mut Kernel<'_>,
    lp: &Relaxation,
    weights: &Weights,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    let _phase = watch.enter(Phase::Checking);
    let program = &lp.program;
    let target = if weights.is_ray { Rc::default() } else { program.cost.clone() };
    let lines = weights.rows.iter().map(|&(row, weight)| (program.width + row, weight));
    let sum = lp.rounded_sum(kernel, lines, None, DIGITS).and_then(|sum| lp.cover(kernel, sum, &target));
    let fact = match watch.attempt(sum)? {
        Some(sum) if sum.is_absurd() => return watch.need(kernel.admit_contradictory_sum(&sum)),
        Some(_) if weights.is_ray => None,
        Some(sum) => Some(watch.need(kernel.linear(&sum, None))?),
        None => watch.attempt(Residuals::new(program).bound(kernel, (program, lp), weights, DIGITS))?,
    };
    match fact {
        Some(fact) if fact.is_absurd() => watch.need(kernel.admit_contradiction(&fact)),
        Some(fact) if Rc::ptr_eq(&fact.terms, &program.cost) => watch.need(kernel.admit_bound(&fact)),
        _ => Ok(()),
    }
}

/// Solves the relaxation exactly. False if integrality leaves the model open.
fn settle_relaxation(
    kernel: &mut Kernel<'_>,
    lp: &mut Relaxation,
    outcome: Outcome,
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let solved = exact::finish(&mut lp.program, outcome, watch)?;
    let _phase = watch.enter(Phase::Checking);
    let point = match solved {
        Solved::Infeasible(weights) => {
            return watch
                .need(lp.sum(kernel, weights).and_then(|sum| kernel.admit_contradictory_sum(&sum)))
                .map(|()| true);
        }
        Solved::Optimal { point, weights } => {
            let admitted = lp.identity(kernel, weights, &lp.program.cost).and_then(|fact| kernel.admit_bound(&fact));
            watch.need(admitted.inspect_err(|_| drop(kernel.admit_point(point.clone()))))?;
            point
        }
        Solved::Unbounded { point, ray } => {
            watch.need(kernel.admit_ray(None, ray))?;
            // Any point at all now settles it.
            *lp = Relaxation::of_model(kernel, Rc::default());
            point
        }
    };
    match kernel.admit_point(point) {
        Err(Fault::Fractional(_)) => Ok(false),
        admitted => watch.need(admitted).map(|_| true),
    }
}
