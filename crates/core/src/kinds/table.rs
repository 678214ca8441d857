//! From a [`Kind`] to the module that handles it.

use super::{
    Constraint, bounds::Bounds, cone::Cone, indicator::Indicator, linear::Linear, quadratic::Quadratic, sos::Sos,
};
use crate::model::Kind;

/// None for an objective, which no point can violate.
pub(crate) fn constraint_of(kind: Kind) -> Option<&'static dyn Constraint> {
    match kind {
        Kind::Variable => Some(&Bounds),
        Kind::LinearConstraint => Some(&Linear),
        Kind::Objective | Kind::AuxiliaryObjective => None,
        Kind::Sos1Constraint => Some(&Sos::One),
        Kind::Sos2Constraint => Some(&Sos::Two),
        Kind::IndicatorConstraint => Some(&Indicator),
        Kind::ConeConstraint => Some(&Cone),
        Kind::QuadraticConstraint => Some(&Quadratic),
    }
}

/// The variables' bounds, and every kind of constraint.
pub(crate) fn all_constraints() -> impl Iterator<Item = &'static dyn Constraint> {
    Kind::ALL.iter().filter_map(|&kind| constraint_of(kind))
}

#[cfg(test)]
mod tests {
    use optverify_proto::v1::EntityKind;

    use super::*;

    #[test]
    fn each_kind_of_the_api_is_handled_by_its_own_module() {
        for sent in (1..100).filter_map(|number| EntityKind::try_from(number).ok()) {
            let kind = Kind::of(sent).unwrap();
            assert_eq!(constraint_of(kind).map(Constraint::kind), (!kind.is_objective()).then_some(kind));
        }
    }
}
