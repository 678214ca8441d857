//! One module for each kind of constraint, with its loading, measuring, wording and exact form.

mod abilities;
mod activity;
mod bounds;
mod cone;
mod constraint;
mod indicator;
mod linear;
mod quadratic;
mod sos;
mod table;

pub(crate) use activity::{Activity, Values};
pub(crate) use constraint::{Ability, Constraint, ExactConstraint, Trial};
pub(crate) use sos::tiny_members;
pub(crate) use table::{all_constraints, constraint_of};
