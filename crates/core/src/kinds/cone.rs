//! Second-order cones: `||arguments|| <= bound`. The bound is the first of a cone's members.

use optverify_proof::Nonlinear;
use optverify_proto::{
    fields::model::SECOND_ORDER_CONE_CONSTRAINTS, mathopt::SecondOrderConeConstraintProto, v1::Code,
};

use super::{Ability, Activity, Constraint, ExactConstraint, Trial};
use crate::{
    Model, ModelError,
    arithmetic::exact::{Allowance, Exact, Measurement, Miss, Products, Range, Rough},
    input::load::Loader,
    model::{Function, Groups, Kind},
    rational::{Numbering, affine},
    report::{Breaches, Figures},
    spelling::Named,
};

/// Above the square root of all that squaring can lose to underflow.
const NORM_UNDERFLOW: f64 = 1e-150;

pub(super) struct Cone;

impl Constraint for Cone {
    fn kind(&self) -> Kind {
        Kind::ConeConstraint
    }

    fn code(&self) -> Code {
        Code::ConeConstraint
    }

    fn plural(&self) -> &'static str {
        "cone constraints"
    }

    fn has(&self, ability: Ability) -> bool {
        ability == Ability::Continuous
    }

    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError> {
        let mut cones = Groups::default();
        cones.labels =
            loader.map(SECOND_ORDER_CONE_CONSTRAINTS, |loader, path, cone: SecondOrderConeConstraintProto| {
                let members = &mut cones.expressions;
                loader.expression(format_args!("{path}.upper_bound"), &cone.upper_bound.unwrap_or_default(), members);
                for (index, argument) in cone.arguments_to_norm.iter().enumerate() {
                    loader.expression(format_args!("{path}.arguments_to_norm[{index}]"), argument, members);
                }
                cones.ends.push(members.len() as u32);
                cone.name
            })?;
        loader.model.cones = cones;
        Ok(())
    }

    fn scan(&self, trial: &Trial<'_>) -> Breaches {
        let cones = &trial.cx.model.cones;
        trial.cx.scan(cones.len(), |k| judge(cones.members(k), trial.at.x, &trial.allowance))
    }

    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a> {
        Activity::of(trial.cx.model.cones.members(index), trial.at)
    }

    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement {
        // The norm and the violation involve a square root, so they are figures only: `judge` decides.
        let cone = ExactCone::new(trial.cx.model.cones.members(index), trial.at.x);
        Measurement {
            value: cone.squares.approximate_sqrt(),
            limit: cone.bound.to_f64(),
            violation: cone.violation(),
            tolerance: trial.allowance.at(&cone.scale),
            scale: cone.scale,
        }
    }

    fn describe(&self, _: &Trial<'_>, _: usize, name: Named<'_>, figures: Figures) -> String {
        format!("{name} has norm {}, above its bound {} by {}", figures.value, figures.limit, figures.violation)
    }

    fn exact(&self, model: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint {
        let mut members = model.cones.members(index).map(|member| affine(member, place));
        let bound = members.next().unwrap_or_default();
        ExactConstraint::Other(Nonlinear::Cone { bound, arguments: members.collect() })
    }
}

/// In doubles where their error bound settles it, and else exactly.
fn judge<'a>(members: impl Iterator<Item = Function<'a>> + Clone, x: &[f64], allowance: &Allowance) -> Miss {
    let mut roughs = members.clone().map(|member| member.at(x).rough());
    let bound = roughs.next().unwrap_or_default();
    // `all` gathers the scale and the errors: a norm moves by no more than the sum of its arguments' errors.
    let mut all = bound;
    let mut squares = 0.0;
    let mut count = 2.0;
    for argument in roughs {
        squares += argument.value * argument.value;
        all = all.merge(argument);
        count += 1.0;
    }
    let norm = f64::sqrt(squares);
    let error = all.error + count * f64::EPSILON * (norm + bound.scale) + NORM_UNDERFLOW;
    let excess = Rough { value: norm - bound.value, scale: all.scale, error };
    Range::signs(true, false).screen(excess, allowance).unwrap_or_else(|| {
        let cone = ExactCone::new(members, x);
        Miss { violated: cone.is_violated(allowance), amount: cone.violation().to_f64() }
    })
}

#[derive(Default)]
struct ExactCone {
    bound: Exact,
    squares: Exact,
    scale: Exact,
}

impl ExactCone {
    fn new<'a>(members: impl Iterator<Item = Function<'a>>, x: &[f64]) -> Self {
        let mut cone = Self::default();
        for (position, member) in members.enumerate() {
            let value = member.at(x).exact();
            cone.scale = member.at(x).scale() + cone.scale;
            if position == 0 {
                cone.bound = value;
            } else {
                cone.squares = &value * &value + cone.squares;
            }
        }
        cone
    }

    /// `norm <= t` holds just when `t >= 0` and `norm^2 <= t^2`.
    fn is_violated(&self, allowance: &Allowance) -> bool {
        let reach = allowance.at(&self.scale) + &self.bound;
        reach.is_negative() || self.squares > &reach * &reach
    }

    fn violation(&self) -> Exact {
        let norm = self.squares.approximate_sqrt();
        if !self.bound.is_positive() {
            return norm - &self.bound;
        }
        // (norm^2 - bound^2) / (norm + bound) does not cancel.
        let excess = &self.squares - &self.bound * &self.bound;
        if excess.is_positive() { excess.approximate_quotient(&(norm + &self.bound)) } else { Exact::default() }
    }
}
