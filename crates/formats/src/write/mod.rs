//! Writes a model, or the part of it that a contradiction uses, in LP format.

mod conflict;
mod lp;
mod names;

pub use conflict::conflict_of;
pub use lp::{Written, to_lp};
