//! What a search starts from and ends with, and a first basis from whatever the answer has.

use dashu_ratio::RBig;

use crate::{
    curved::Obstacle,
    presolve,
    program::Program,
    simplex::{Status, Weights},
    watch::{Limit, Watch},
};

/// Up to this, a reduced cost counts as zero.
const NEGLIGIBLE: f64 = 1e-14;

/// What a solver found. None of it is trusted, and any of it may be missing.
#[derive(Clone, Debug, Default)]
pub struct Hint {
    /// For each variable, and then each row.
    pub basis: Option<Vec<Status>>,
    pub point: Option<Vec<f64>>,
    /// For each row, with the signs of a minimization.
    pub multipliers: Option<Vec<f64>>,
    /// Whether the multipliers are a dual ray.
    pub is_ray: bool,
    /// A bound on the cost that is proven elsewhere. The search ends once it has a point that is near enough to it.
    pub known_bound: Option<RBig>,
    /// Whether only feasibility is to be settled.
    pub is_any_point_enough: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Ending {
    pub limit: Option<Limit>,
    /// Whether no exact point has the hint's rounded integers.
    pub rounding_fails: bool,
    /// The constraints that gave no linear consequence, by their numbers.
    pub obstacles: Vec<(u32, Obstacle)>,
}

impl Hint {
    pub(crate) fn weights(&self) -> Option<Weights> {
        let rows = self.multipliers.as_ref()?.iter().copied().enumerate().filter(|(_, weight)| weight.is_normal());
        Some(Weights { rows: rows.collect(), is_ray: self.is_ray })
    }

    /// Gives the program's simplex a basis to start from. The point of an integer program says little of its relaxation.
    pub(crate) fn start(&self, program: &mut Program, has_integers: bool, watch: &Watch<'_>) -> Result<(), Limit> {
        let costs = if self.is_ray { vec![0.0; program.width] } else { program.costs.clone() };
        let reduced = self.multipliers.as_ref().map(|multipliers| program.reduced_costs(costs, multipliers));
        match (&self.basis, self.point.as_ref().filter(|_| !has_integers && !self.is_ray), reduced) {
            (Some(basis), ..) => program.simplex.set_statuses(basis),
            (None, Some(point), reduced) => {
                let values = program.activities(point);
                let reduced = reduced.unwrap_or_else(|| vec![0.0; program.lines()]);
                program.simplex.cross_over(&values, &reduced, watch)?;
            }
            (None, None, Some(reduced)) => {
                let status = |(line, &cost): (usize, &f64)| {
                    let is_basic = cost.abs() <= NEGLIGIBLE && (line < program.width || !program.is_fixed(line));
                    if is_basic { Status::Basic } else { Status::at(cost <= 0.0) }
                };
                let statuses: Vec<_> = reduced.iter().enumerate().map(status).collect();
                program.simplex.set_statuses(&statuses);
            }
            (None, None, None) => presolve::find_basis(program, watch)?,
        }
        Ok(())
    }
}
