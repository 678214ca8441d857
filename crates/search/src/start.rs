//! A first basis from whatever the answer has.

use dashu_ratio::RBig;

use crate::{relaxation::Relaxation, simplex::Status};

/// Nearer than this to a bound, a value counts as on it, and a multiplier as zero.
const NEAR: f64 = 1e-7;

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
}

impl Hint {
    /// Basic are the lines that lie between their bounds, and failing those, the ones whose reduced cost is zero.
    pub(crate) fn statuses(&self, lp: &Relaxation) -> Option<Vec<Status>> {
        if self.basis.is_some() || (self.point.is_none() && self.multipliers.is_none()) {
            return self.basis.clone();
        }
        let activities = |x: &Vec<f64>| {
            x.iter()
                .copied()
                .chain((0..lp.rows.lines()).map(|row| lp.rows.line(row).iter().map(|(j, a)| a * x[j]).sum()))
                .collect()
        };
        let values: Option<Vec<f64>> = self.point.as_ref().map(activities);
        let reduced = self.multipliers.as_ref().map(|y| {
            let mut reduced: Vec<f64> =
                (0..lp.width)
                    .map(|j| {
                        if self.is_ray { 0.0 } else { lp.simplex.cost[j] * lp.simplex.cost_scale / lp.simplex.scale[j] }
                    })
                    .collect();
            y.iter().enumerate().for_each(|(row, y)| lp.rows.line(row).iter().for_each(|(j, a)| reduced[j] -= y * a));
            [reduced, y.clone()].concat()
        });
        let status = |line: usize| {
            let (lower, upper) = lp.simplex.bounds(line);
            let placed = values.as_ref().map(|values| match (values[line] - lower, upper - values[line]) {
                (below, above) if below.min(above) > NEAR * (1.0 + values[line].abs()) => {
                    (Status::Basic, below.min(above))
                }
                (below, above) => (if above < below { Status::Upper } else { Status::Lower }, 0.0),
            });
            match (placed, reduced.as_ref().map(|reduced| reduced[line])) {
                (Some((Status::Basic, room)), Some(cost)) if cost.abs() > room => {
                    if cost > 0.0 {
                        Status::Lower
                    } else {
                        Status::Upper
                    }
                }
                (Some((status, _)), None) | (Some((status @ Status::Basic, _)), _) => status,
                (_, Some(cost)) if cost.abs() <= NEAR * NEAR && (line < lp.width || lower < upper) => Status::Basic,
                (Some((status, _)), _) => status,
                (None, cost) => {
                    if cost > Some(0.0) {
                        Status::Lower
                    } else {
                        Status::Upper
                    }
                }
            }
        };
        Some((0..lp.lines()).map(status).collect())
    }
}
