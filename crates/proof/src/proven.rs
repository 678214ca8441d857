//! What has been shown of a model. It can be read by anyone, and changed only by a kernel.

use dashu_ratio::RBig;

use crate::{fraction::Values, model::Premise, vector::Vector};

/// A feasible point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    pub values: Values,
    pub cost: RBig,
}

/// Bounds and constraints of the model that no point meets together, or no point whose integers are whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    pub premises: Vec<Premise>,
    /// Where a plain sum shows it: a multiplier for each position in `premises`, and the `gain` of `0 >= gain`.
    pub sum: Option<(Vector, RBig)>,
}

#[derive(Clone, Debug, Default)]
pub struct Proven {
    pub(crate) point: Option<Point>,
    pub(crate) ray: Option<Values>,
    pub(crate) bound: Option<RBig>,
    pub(crate) conflict: Option<Conflict>,
}

impl Proven {
    /// The best so far.
    pub fn point(&self) -> Option<&Point> {
        self.point.as_ref()
    }

    /// A direction that no constraint resists, and along which the cost falls. With a point, the model is unbounded:
    /// some multiple of the ray has whole integers.
    pub fn ray(&self) -> Option<&Values> {
        self.ray.as_ref()
    }

    /// No feasible point costs less.
    pub fn bound(&self) -> Option<&RBig> {
        self.bound.as_ref()
    }

    /// Set if the model is infeasible.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.conflict.as_ref()
    }
}
