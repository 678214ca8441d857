//! Exact points from points in floating point: the discrete choices are kept, and the rest is solved for.

mod fixing;
mod local;
mod rounding;

pub(crate) use fixing::signature;
pub(crate) use local::improve;
pub(crate) use rounding::{Completer, complete_linear};
