//! From measurements to a `Report`: diagnostics, tallies, the verdict and their wording.

mod breaches;
mod describe;
mod findings;
mod groups;
mod severities;
mod summary;

pub(crate) use breaches::Breaches;
pub(crate) use describe::{Figures, Place, largest_terms, with_gap};
pub(crate) use findings::Findings;
pub(crate) use groups::{BYTES_PER_GROUPED_PREMISE, MOST_GROUPED, premise_groups};
pub(crate) use severities::Severities;
pub(crate) use summary::{Setting, finish, invalid_report};
