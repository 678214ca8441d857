//! Looks for the evidence that settles a model, and hands it to the checker.
//!
//! Nothing here is trusted. It cannot construct a proven fact, so a fault in it can lose a proof but not make a false one.
//!
//! Shared by optverify's own crates, and not a stable interface.

#![allow(clippy::neg_cmp_op_on_partial_ord, reason = "comparisons are written so that NaN fails them")]

// From the bottom up.
mod number;
mod statistics;
mod watch;

mod simplex;

mod logic;
mod presolve;
mod program;

mod domain;
mod exact;
mod relaxation;
mod residuals;
mod trail;

mod curved;
mod cuts;
mod independence;

mod completion;
mod start;

mod tree;

mod general;
mod strategy;

#[cfg(test)]
mod testing;

pub use curved::Obstacle;
pub use independence::is_irreducible;
pub use number::ratio;
pub use simplex::Status;
pub use start::{Ending, Hint};
pub use statistics::{Count, Phase, Statistics};
pub use strategy::search;
pub use watch::{Host, Limit, Standing, Watch};
