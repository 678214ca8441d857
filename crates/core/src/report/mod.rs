//! From measurements to a `Report`: diagnostics, tallies, the verdict and their wording.

mod breaches;
mod describe;
mod findings;
mod summary;
pub(crate) mod text;

pub(crate) use breaches::Breaches;
pub(crate) use describe::{Place, largest_terms};
pub(crate) use findings::Findings;
pub(crate) use summary::{finish, invalid_report};
