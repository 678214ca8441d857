//! What each kind of constraint must provide.

use optverify_proof::{Line, Nonlinear};
use optverify_proto::v1::Code;

use super::{Activity, Values};
use crate::{
    Model, ModelError,
    arithmetic::exact::{Allowance, Measurement},
    context::Context,
    input::load::Loader,
    model::Kind,
    rational::Numbering,
    report::{Breaches, Figures},
    spelling::Named,
};

/// A check that only some models allow. It runs if everything in the model has the ability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ability {
    /// Multipliers account for it, so that a dual solution gives a bound.
    Duality,
    /// A simplex basis describes it.
    Basis,
    /// VIPR can express it.
    Certificate,
    /// A primal ray's check covers it.
    PrimalRay,
    /// A dual ray that fails without it fails with it too.
    DualRay,
    /// It needs no search tree.
    Continuous,
}

/// A point, with the tolerances that it is held to.
pub(crate) struct Trial<'a> {
    pub cx: &'a Context<'a>,
    pub at: Values<'a>,
    /// By how much a constraint may be missed.
    pub allowance: Allowance,
    /// Up to what magnitude a value counts as zero.
    pub nonzero: Allowance,
}

/// A constraint in rational numbers.
pub(crate) enum ExactConstraint {
    /// A variable's bounds, which come with its place.
    Bounds,
    Row(Line),
    Other(Nonlinear),
}

/// One kind of constraint. `index` counts within the kind.
pub(crate) trait Constraint: Sync {
    fn kind(&self) -> Kind;

    /// The code of a violation.
    fn code(&self) -> Code;

    /// What the kind is called, as in "the model has cone constraints".
    fn plural(&self) -> &'static str;

    fn has(&self, ability: Ability) -> bool;

    /// Reads all constraints of this kind into the loader's model, and reports their faults of form.
    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError>;

    /// Judges all constraints of this kind. This alone decides whether they hold.
    fn scan(&self, trial: &Trial<'_>) -> Breaches;

    /// The terms of one constraint at the point.
    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a>;

    /// The figures that a diagnostic gives for one constraint.
    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement;

    /// Says what is wrong with a violated constraint.
    fn describe(&self, trial: &Trial<'_>, index: usize, name: Named<'_>, figures: Figures) -> String;

    /// `place` gives each variable its place in the exact model.
    fn exact(&self, model: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint;

    /// Whether a miss can be a matter of precision, which a relative tolerance or more digits would cure.
    fn is_numerical(&self) -> bool {
        true
    }

    /// A bound on the sum of a constraint's terms, in magnitude, at any point with no value above `largest_value`.
    fn largest_scale(&self, model: &Model, largest_value: f64) -> f64 {
        let _ = (model, largest_value);
        f64::INFINITY
    }

    /// False where the constraint asks nothing of this point.
    fn applies(&self, model: &Model, index: usize, x: &[f64]) -> bool {
        let _ = (model, index, x);
        true
    }
}
