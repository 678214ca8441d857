//! Records which variables and constraints a reader, an adapter or another program's writer added to a model.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use optverify_proto::{
    mathopt::ModelProto,
    v1::{Entities, EntityKind, ExtendedModel, Origin, OriginKind},
};
use prost::Message;

use super::directory::{Directory, Helper};

#[derive(Clone, Debug, Default)]
struct Parts {
    added: BTreeMap<EntityKind, BTreeSet<i64>>,
    pinned: BTreeSet<i64>,
}

/// All by id.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins(BTreeMap<OriginKind, Parts>);

impl Origins {
    pub fn add(&mut self, origin: OriginKind, kind: EntityKind, id: i64) {
        self.0.entry(origin).or_default().added.entry(kind).or_default().insert(id);
    }

    /// Notes a variable of the author's, on whose bounds the added parts rely.
    pub fn pin(&mut self, origin: OriginKind, variable: i64) {
        self.0.entry(origin).or_default().pinned.insert(variable);
    }

    /// The fields of an `ExtendedModel` that say so. Empty if nothing was added.
    pub fn into_extension(self) -> Vec<u8> {
        let entities =
            |(kind, ids): (EntityKind, BTreeSet<i64>)| Entities { kind: kind.into(), ids: Vec::from_iter(ids) };
        let origin = |(kind, parts): (OriginKind, Parts)| Origin {
            kind: kind.into(),
            added: parts.added.into_iter().map(entities).collect(),
            pinned_variable_ids: Vec::from_iter(parts.pinned),
        };
        ExtendedModel { origins: self.0.into_iter().map(origin).collect(), ..Default::default() }.encode_to_vec()
    }

    /// The columns that another program's writer added.
    pub fn of_other_writers(variables: &Directory) -> Self {
        let mut origins = Self::default();
        for (&index, helper) in variables.helpers.iter().filter(|(_, helper)| !helper.is_own()) {
            origins.add(helper.origin(), EntityKind::Variable, variables.ids[index]);
        }
        origins
    }

    /// What `rewriting` added to a model that `convert` has written as a `ModelProto`: the helper variables, and each
    /// constraint that has one.
    pub fn of_converted(variables: &Directory, model: &ModelProto) -> Self {
        let mut origins = Self::default();
        let mut helpers = HashMap::new();
        for (&index, helper) in variables.helpers.iter().filter(|(_, helper)| helper.is_own()) {
            helpers.insert(variables.ids[index], helper.origin());
            origins.add(helper.origin(), EntityKind::Variable, variables.ids[index]);
            if let Helper::Switch { variable, .. } = *helper {
                origins.pin(OriginKind::SemiContinuous, variables.ids[variable]);
            }
        }
        let cells =
            model.linear_constraint_matrix.iter().flat_map(|matrix| matrix.row_ids.iter().zip(&matrix.column_ids));
        for (&row, column) in cells {
            if let Some(&origin) = helpers.get(column) {
                origins.add(origin, EntityKind::LinearConstraint, row);
            }
        }
        for (&id, constraint) in &model.indicator_constraints {
            if let Some(&origin) = constraint.indicator_id.and_then(|trigger| helpers.get(&trigger)) {
                origins.add(origin, EntityKind::IndicatorConstraint, id);
            }
        }
        origins
    }
}
