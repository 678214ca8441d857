//! Sparse matrices, and Gaussian elimination over any field.
//!
//! Library factorizations run to their end once started. These report their work to a [`Meter`] as they go, which can
//! stop them, so that a cancelled call frees its thread and a limit applies to the real cost and not to a prediction.
//!
//! Shared by optverify's own crates, and not a stable interface.

mod blocks;
mod dense;
mod elimination;
mod field;
mod lu;
mod matrix;
mod meter;
mod queue;
mod singletons;
mod symmetric;

pub use blocks::{Block, Deficient, diagonal_blocks};
pub use field::{Field, Real};
pub use lu::{Lu, Pivot};
pub use matrix::{Line, Sparse, accumulate};
pub use meter::{Meter, Stopped};
pub use singletons::Singletons;
pub use symmetric::{has_cholesky, is_semidefinite};
