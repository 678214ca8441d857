//! The trusted checker. It has no floating point and no search, and nothing else can construct a proven fact.
//!
//! A [`Kernel`] starts from the bounds and constraints of one [`Model`]. Each of its rules makes a [`Fact`] from others, or
//! says why it cannot. What has been shown of the model collects in its [`Proven`]. To trust a proof, read the modules
//! above `vipr`: that one only turns text into calls of the rules, and back.
//!
//! Shared by optverify's own crates, and not a stable interface.

#![deny(clippy::float_arithmetic)]

mod combination;
mod constraint;
mod fact;
mod fault;
mod form;
mod fraction;
mod guard;
mod model;
mod sum;
mod vector;

mod admission;
mod cones;
mod convexity;
mod evaluation;
mod identity;
mod kernel;
mod logic;
mod proven;
mod rules;

mod numerals;
mod transcript;
pub mod vipr;

pub use cones::Conic;
pub use constraint::{Constraint, Sense};
pub use convexity::{Convex, Factor};
pub use fact::Fact;
pub use fault::{Fault, MAX_BITS};
pub use form::{Form, Squares};
pub use fraction::{Fraction, Values};
pub use kernel::{Finished, Kernel};
pub use logic::SetCase;
pub use model::{Affine, Line, Model, Nonlinear, Premise};
pub use proven::{Conflict, Point, Proven};
pub use sum::Sum;
pub use transcript::Transcript;
pub use vector::{Vector, lcm};
