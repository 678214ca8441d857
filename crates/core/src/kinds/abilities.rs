//! Which checks a model allows, given its kinds of variable, constraint and objective.

use super::{Ability, all_constraints};
use crate::model::{Item, Kind, Model, OriginKind};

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
        self.integers_lacking(ability)
            .or_else(|| self.constraints_lacking(ability))
            .or_else(|| self.objectives_lacking(ability))
    }

    fn integers_lacking(&self, ability: Ability) -> Option<&'static str> {
        let &first = self.integers.first()?;
        if matches!(ability, Ability::Certificate | Ability::PrimalRay | Ability::DualRay) {
            return None;
        }
        let rewritten = match self.authors_integers() {
            0 => self.written_as(Item::new(Kind::Variable, first as usize)),
            _ => None,
        };
        rewritten.or(Some("integer variables"))
    }

    fn constraints_lacking(&self, ability: Ability) -> Option<&'static str> {
        let found = all_constraints().find(|one| self.count(one.kind()) > 0 && !one.has(ability))?;
        self.written_as(Item::new(found.kind(), 0)).or(Some(found.plural()))
    }

    fn objectives_lacking(&self, ability: Ability) -> Option<&'static str> {
        match ability {
            Ability::PrimalRay | Ability::DualRay | Ability::Continuous => None,
            Ability::Duality | Ability::Basis | Ability::Certificate if self.has_auxiliaries() => {
                Some("auxiliary objectives")
            }
            Ability::Duality => None,
            Ability::Basis | Ability::Certificate => self.objective().is_quadratic().then_some("a quadratic objective"),
        }
    }

    fn written_as(&self, item: Item) -> Option<&'static str> {
        written(self.origins.of(item)?)
    }
}
