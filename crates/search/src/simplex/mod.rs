//! A bounded simplex method in floating point. It only proposes bases: nothing that it says is taken on trust.

// The parts, each of which stands alone.
mod decomposition;
mod factors;
mod matrix;
mod pricing;
mod ratio;
mod status;
mod tableau;
mod work;

// The methods, on one state.
mod basis;
mod crash;
mod crossover;
mod dual;
mod methods;
mod primal;
mod state;

pub(crate) use methods::Snapshot;
pub(crate) use state::Simplex;
pub use status::Status;
pub(crate) use status::{Outcome, Weights};
