//! Each thing that can make a model more than a linear program: what it is called, and what can be done with it.

use Ability::{Certificate, Continuous, DualRay, Duality, PrimalRay};

use super::{Item, Kind, Model, OriginKind};

/// What a rule needs of every feature that a model has.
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

struct Feature {
    name: &'static str,
    /// Set for a kind of constraint.
    kind: Option<Kind>,
    count: fn(&Model) -> usize,
    abilities: &'static [Ability],
}

/// A rule that cannot go on names the first that stops it. A proof numbers the constraints in this order too.
const FEATURES: [Feature; 8] = [
    Feature {
        name: "integer variables",
        kind: None,
        count: |model| model.integers.len(),
        abilities: &[Certificate, PrimalRay, DualRay],
    },
    Feature {
        name: "special ordered sets",
        kind: Some(Kind::Sos1Constraint),
        count: |model| model.sos1.len(),
        abilities: &[DualRay],
    },
    Feature {
        name: "special ordered sets",
        kind: Some(Kind::Sos2Constraint),
        count: |model| model.sos2.len(),
        abilities: &[DualRay],
    },
    Feature {
        name: "indicator constraints",
        kind: Some(Kind::IndicatorConstraint),
        count: |model| model.indicators.len(),
        abilities: &[DualRay],
    },
    Feature {
        name: "cone constraints",
        kind: Some(Kind::ConeConstraint),
        count: |model| model.cones.len(),
        abilities: &[Continuous],
    },
    Feature {
        name: "auxiliary objectives",
        kind: None,
        count: |model| model.auxiliaries.len(),
        abilities: &[PrimalRay, DualRay, Continuous],
    },
    Feature {
        name: "a quadratic objective",
        kind: None,
        count: |model| usize::from(model.objective().is_quadratic()),
        abilities: &[Duality, PrimalRay, DualRay, Continuous],
    },
    Feature {
        name: "quadratic constraints",
        kind: Some(Kind::QuadraticConstraint),
        count: |model| model.quadratics.len(),
        abilities: &[Duality, Continuous],
    },
];

/// What the author wrote, of which this origin's parts are the rewriting.
fn written(origin: OriginKind) -> Option<&'static str> {
    match origin {
        OriginKind::SemiContinuous => Some("semi-continuous variables"),
        OriginKind::GeneralConstraint => Some("general constraints"),
        OriginKind::Converse => Some("indicator constraints"),
        OriginKind::Expression => Some("nonlinear expressions"),
        OriginKind::ConstantColumn | OriginKind::RangeColumn | OriginKind::Unspecified => None,
    }
}

impl Model {
    /// The first thing in the model that lacks this ability, in its author's terms.
    pub(crate) fn lacking(&self, ability: Ability) -> Option<&'static str> {
        let found =
            FEATURES.iter().find(|feature| (feature.count)(self) > 0 && !feature.abilities.contains(&ability))?;
        let first = match (found.kind, self.integers.first()) {
            (Some(kind), _) => Some(Item::new(kind, 0)),
            (None, Some(&helper)) if found.name == FEATURES[0].name && self.authors_integers() == 0 => {
                Some(Item::new(Kind::Variable, helper as usize))
            }
            (None, _) => None,
        };
        Some(first.and_then(|first| written(self.origins.of(first)?)).unwrap_or(found.name))
    }

    /// Each kind of constraint but the linear one, with how many the model has.
    pub(crate) fn other_kinds(&self) -> impl Iterator<Item = (Kind, usize)> {
        FEATURES.iter().filter_map(|feature| Some((feature.kind?, (feature.count)(self))))
    }

    pub(crate) fn other_constraints(&self) -> usize {
        self.other_kinds().map(|(_, count)| count).sum()
    }

    /// The constraint that has this place among those of the other kinds.
    pub(crate) fn other_constraint(&self, mut place: usize) -> Option<Item> {
        self.other_kinds().find_map(|(kind, count)| {
            let found = (place < count).then_some(Item::new(kind, place));
            place = place.saturating_sub(count);
            found
        })
    }
}
