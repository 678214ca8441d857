//! The order in which evidence is sought. Each fact is admitted as soon as it is found, so a limit loses none.

use std::rc::Rc;

use optverify_proof::{Fault, Kernel};

use crate::{
    exact::{self, Solved},
    relaxation::Relaxation,
    rounding,
    start::Hint,
    tree,
    watch::{Limit, Watch},
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    pub limit: Option<Limit>,
    /// Whether no exact point has the hint's rounded integers.
    pub rounding_fails: bool,
}

/// What it finds is in the kernel. An integer program's search ends once its value and its bound are within `gap`.
pub fn search(kernel: &mut Kernel<'_>, hint: &Hint, gap: f64, watch: &Watch<'_>) -> Ending {
    let mut rounding_fails = false;
    let limit = run(kernel, hint, gap, &mut rounding_fails, watch).err();
    Ending { limit, rounding_fails }
}

fn run(
    kernel: &mut Kernel<'_>,
    hint: &Hint,
    gap: f64,
    rounding_fails: &mut bool,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    watch.poll()?;
    let (model, blame) = (kernel.model(), |fault: Fault| watch.blame(&fault));
    let (mut lp, has_integers) = (Relaxation::of_model(kernel, model.cost.clone()), model.is_integer.contains(&true));
    hint.statuses(&lp).into_iter().for_each(|statuses| lp.simplex.set_statuses(&statuses));
    if let Some(point) = hint.point.as_ref().filter(|_| has_integers) {
        watch.report("rounding", kernel, 0);
        *rounding_fails = !rounding::complete(kernel, &mut lp, point, watch)?;
        if tree::is_settled_by(kernel, hint.known_bound.as_ref(), gap) {
            return Ok(());
        }
    }
    watch.report("relaxation", kernel, 0);
    let point = match exact::solve(kernel, &mut lp, watch)? {
        Solved::Infeasible(sum) => return kernel.admit_contradictory_sum(&sum).map_err(blame),
        Solved::Optimal { point, bound } => {
            let admitted = kernel.linear(&bound, None).and_then(|fact| kernel.admit_bound(&fact));
            admitted.inspect_err(|_| drop(kernel.admit_point(point.clone()))).map_err(blame)?;
            point
        }
        Solved::Unbounded { point, ray } => {
            kernel.admit_ray(ray).map_err(blame)?;
            // Any point at all now settles it.
            lp = Relaxation::of_model(kernel, Rc::default());
            point
        }
    };
    match kernel.admit_point(point) {
        Ok(_) => Ok(()),
        Err(Fault::Fractional(_)) => tree::search(kernel, lp, gap, hint.known_bound.as_ref(), watch),
        Err(fault) => Err(blame(fault)),
    }
}
