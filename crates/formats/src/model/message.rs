//! A model as the readers give it: serialized, so that a binary file's bytes reach the checker untouched.

use std::{
    collections::HashSet,
    sync::{Mutex, OnceLock, PoisonError},
};

use bytes::Bytes;
use optverify_proto::{
    fields::{extended_model, model, objective},
    mathopt::{LinearConstraintsProto, ModelProto, ObjectiveProto, VariablesProto},
    v1::{EntityKind, ExtendedModel},
    wire::{Fields, field_header, without},
};
use prost::{Message, encoding};

use super::{
    builder::RowForm,
    directory::{Directory, Helper},
    helpers::{SUFFIXES, find_columns, mark_split_rows, row_terms},
    origins::Origins,
};
use crate::text::Problem;

/// Whether the objective is minimized or maximized.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// Less is better.
    Minimize,
    /// More is better.
    Maximize,
}

/// A serialized `ModelProto`. Its parts are decoded only when an answer needs them.
#[derive(Debug, Default)]
pub struct Model {
    encoded: Bytes,
    /// The other fields of its `ExtendedModel`. Unset until they are sought, for a model that came as a `ModelProto`.
    extension: OnceLock<Bytes>,
    /// The variables as its builder still had them, which need no decoding.
    spare: Mutex<Option<VariablesProto>>,
    forms: Vec<RowForm>,
    /// For each constraint of an NL file, in its order, whether it is quadratic.
    pub(crate) quadratic_order: Vec<bool>,
    pub(crate) lost_digits: Option<Problem>,
    variables: OnceLock<Directory>,
    rows: OnceLock<Directory>,
    quadratics: OnceLock<Directory>,
    decoded: OnceLock<ModelProto>,
}

impl Model {
    /// The bytes are not examined here.
    pub fn from_encoded(encoded: impl Into<Bytes>) -> Self {
        Self { encoded: encoded.into(), ..Self::default() }
    }

    /// From a serialized `ExtendedModel`.
    #[doc(hidden)]
    pub fn from_extended(whole: &[u8]) -> Self {
        let pieces = Fields(whole).flatten().filter(|field| field.number == extended_model::MODEL);
        let encoded = pieces.map(|piece| piece.payload).collect::<Vec<_>>().concat();
        let extension = without(whole, &[extended_model::MODEL]).collect::<Vec<_>>().concat();
        Self { extension: Bytes::from(extension).into(), ..Self::from_encoded(encoded) }
    }

    pub(super) fn with_parts(
        encoded: Vec<u8>,
        spare: Option<VariablesProto>,
        forms: Vec<RowForm>,
        origins: Origins,
    ) -> Self {
        let extension = Bytes::from(origins.into_extension()).into();
        Self { spare: spare.into(), forms, extension, ..Self::from_encoded(encoded) }
    }

    /// The serialized `ModelProto`.
    pub fn encoded(&self) -> &Bytes {
        &self.encoded
    }

    /// What a `ModelProto` cannot hold, as the other fields of a serialized `ExtendedModel`. It is empty for most models.
    pub fn extension(&self) -> &Bytes {
        self.extension.get_or_init(|| match self.may_have_own_helpers() {
            true => Origins::of_converted(self.variables(), self.decoded()).into_extension().into(),
            false => Bytes::new(),
        })
    }

    /// More such fields, with the columns that another program's writer added. Only a repair needs them.
    #[doc(hidden)]
    pub fn origins_of_other_writers(&self) -> Vec<u8> {
        Origins::of_other_writers(self.variables()).into_extension()
    }

    /// The ids of the variables that [`Self::extension`] calls added.
    #[doc(hidden)]
    pub fn added_variables(&self) -> HashSet<i64> {
        let origins = ExtendedModel::decode(self.extension().clone()).unwrap_or_default().origins;
        let added = origins.into_iter().flat_map(|origin| origin.added);
        added.filter(|entities| entities.kind() == EntityKind::Variable).flat_map(|entities| entities.ids).collect()
    }

    /// The warning that belongs with a proof or a certificate, if the file has numbers that its doubles do not stand for.
    /// It is complete only with [`Reader::count_lost_digits`](crate::Reader::count_lost_digits).
    pub fn lost_digits(&self) -> Option<&Problem> {
        self.lost_digits.as_ref()
    }

    /// That of the primary objective.
    pub fn sense(&self) -> Sense {
        if self.part::<ObjectiveProto>(model::OBJECTIVE).maximize { Sense::Maximize } else { Sense::Minimize }
    }

    /// The objectives in the order in which they count: the id of each auxiliary one, and whether each is maximized.
    #[doc(hidden)]
    pub fn objectives_by_priority(&self) -> Vec<(Option<i64>, bool)> {
        let primary: ObjectiveProto = self.part(model::OBJECTIVE);
        let mut all = vec![(primary.priority, None, primary.maximize)];
        if Fields(&self.encoded).flatten().any(|field| field.number == model::AUXILIARY_OBJECTIVES) {
            all.extend(
                self.decoded().auxiliary_objectives.iter().map(|(&id, one)| (one.priority, Some(id), one.maximize)),
            );
        }
        all.sort_unstable();
        all.into_iter().map(|(_, id, maximize)| (id, maximize)).collect()
    }

    /// The same objective, minimized or maximized as given.
    #[must_use]
    pub fn with_sense(self, sense: Sense) -> Self {
        if self.sense() == sense {
            return self;
        }
        // A later piece of a message overrides an earlier one, and unknown fields stay for the checker to see.
        let mut piece = Vec::new();
        encoding::bool::encode(objective::MAXIMIZE, &(sense == Sense::Maximize), &mut piece);
        let encoded = [&self.encoded[..], &field_header(model::OBJECTIVE, piece.len()), &piece].concat();
        Self {
            extension: self.extension,
            forms: self.forms,
            quadratic_order: self.quadratic_order,
            lost_digits: self.lost_digits,
            ..Self::from_encoded(encoded)
        }
    }

    /// As much of one field as can be decoded.
    fn part<M: Message + Default>(&self, number: u32) -> M {
        let mut part = M::default();
        let mut pieces = Fields(&self.encoded).flatten().filter(|field| field.number == number);
        let _ = pieces.try_for_each(|piece| part.merge(piece.payload));
        part
    }

    pub(crate) fn decoded(&self) -> &ModelProto {
        self.decoded.get_or_init(|| ModelProto::decode(self.encoded.clone()).unwrap_or_default())
    }

    pub(crate) fn variables(&self) -> &Directory {
        self.variables.get_or_init(|| {
            let spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner).take();
            let mut variables = Directory::of_variables(spare.unwrap_or_else(|| self.part(model::VARIABLES)));
            variables.helpers = find_columns(&variables, || self.rows(), || self.decoded());
            // Where the origins are known, a name that only looks like a helper's is the author's.
            if self.extension.get().is_some() && variables.helpers.values().any(Helper::is_own) {
                let added = self.added_variables();
                variables.helpers.retain(|&index, helper| !helper.is_own() || added.contains(&variables.ids[index]));
            }
            variables
        })
    }

    pub(crate) fn rows(&self) -> &Directory {
        self.rows.get_or_init(|| {
            let mut rows = Directory::new("constraint", self.part(model::LINEAR_CONSTRAINTS));
            mark_split_rows(&mut rows, || self.decoded());
            rows
        })
    }

    pub(crate) fn quadratics(&self) -> &Directory {
        self.quadratics.get_or_init(|| {
            let all = &self.decoded().quadratic_constraints;
            let (ids, names) = all.iter().map(|(&id, constraint)| (id, constraint.name.clone())).unzip();
            Directory::new("quadratic constraint", LinearConstraintsProto { ids, names, ..Default::default() })
        })
    }

    pub(crate) fn has_quadratic_constraints(&self) -> bool {
        Fields(&self.encoded).flatten().any(|field| field.number == model::QUADRATIC_CONSTRAINTS)
    }

    /// The rows and then the quadratic constraints, with their positions for ids.
    pub(crate) fn constraints(&self) -> Directory {
        self.rows().followed_by(self.has_quadratic_constraints().then(|| self.quadratics()))
    }

    /// Whether a quadratic or an indicator constraint has this name.
    pub(crate) fn has_other_constraint(&self, name: &str) -> bool {
        self.quadratics().find(name, 0).is_some()
            || self.decoded().indicator_constraints.values().any(|other| other.name == name)
    }

    /// None if the model was not read from text.
    pub(crate) fn row_form(&self, row: usize) -> Option<RowForm> {
        self.forms.get(row).copied()
    }

    /// A quick test that spares most models the decoding of their names.
    pub(crate) fn may_have_own_helpers(&self) -> bool {
        let mut variables = Fields(&self.encoded).flatten().filter(|field| field.number == model::VARIABLES);
        variables
            .any(|field| SUFFIXES.iter().any(|suffix| memchr::memmem::find(field.payload, suffix.as_bytes()).is_some()))
    }

    /// A row's variables, by id, and their coefficients.
    pub(crate) fn row_terms(&self, row: usize) -> impl Iterator<Item = (i64, f64)> {
        row_terms(self.decoded(), self.rows().ids[row])
    }

    /// In plain floating point. `value` gives each variable's, by id.
    pub(crate) fn objective_at(&self, value: impl Fn(i64) -> f64) -> f64 {
        let objective: ObjectiveProto = self.part(model::OBJECTIVE);
        let linear = objective.linear_coefficients.unwrap_or_default();
        let square = objective.quadratic_coefficients.unwrap_or_default();
        let products = square.row_ids.iter().zip(&square.column_ids).zip(&square.coefficients);
        let linear = linear.ids.iter().zip(&linear.values).map(|(&id, cost)| cost * value(id));
        linear.chain(products.map(|((&a, &b), cost)| cost * value(a) * value(b))).sum::<f64>() + objective.offset
    }
}
