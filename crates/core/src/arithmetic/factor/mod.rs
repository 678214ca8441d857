//! The two decisions that take a sparse factorization: a basis's rank, and convexity.

mod block;
mod budget;
mod scaling;
mod semidefinite;
mod square;

pub(crate) use block::Unfactored;
pub(crate) use budget::Budget;
pub(crate) use semidefinite::{Cell, Convexity, classify};
pub(crate) use square::Factored;
