//! Quadratic constraints and cones. An interior-point method proposes, and small exact corrections make facts of that.

// What the model has.
mod ldl;
mod quadric;
mod semidefinite;
mod shapes;

// In floating point.
mod barrier;
mod estimate;
mod projection;

// From there to exact numbers.
mod dual;
mod elimination;
mod point;
mod ray;
mod repair;
mod stationary;
mod tangents;

mod solver;

pub(crate) use estimate::Problem;
pub(crate) use point::{admit_near, offer};
pub(crate) use ray::admit_ray_from;
pub use semidefinite::Obstacle;
pub(crate) use shapes::Shapes;
pub(crate) use solver::{Finding, Solver};
pub(crate) use tangents::{first_tangents, violated_tangents};
