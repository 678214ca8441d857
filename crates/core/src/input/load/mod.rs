//! From a serialized `ModelProto` to a [`Model`], checking its form on the way.
//!
//! The variables, the rows and the matrix go straight from the sender's bytes into their arrays.
//! prost decodes the objectives and the other constraints, one at a time.

mod arrays;
mod invalid;
mod keyed;
mod origins;
mod terms;

use std::{collections::BTreeSet, fmt::Display};

pub use invalid::{InvalidModel, ModelError};
use optverify_proto::{
    fields::extended_model,
    fields::model::{LINEAR_CONSTRAINT_MATRIX, LINEAR_CONSTRAINTS, NAME, OBJECTIVE, VARIABLES},
    mathopt::ModelProto,
    v1::Code,
    wire::Fields,
};
use prost::Message;

use crate::{
    Cancelled, RequestError, Supervisor, Unsupervised,
    input::{
        form::Form,
        submission::MOST_DIAGNOSTICS,
        wire::{Joined, MATHOPT, OPTVERIFY, Schema, survey, unknown_fields},
    },
    model::{Item, Kind, Model, Suspicion},
    report::Findings,
};

/// Beyond protobuf's own limit on a message; below it, every index and offset fits 32 bits.
const MAX_MODEL_BYTES: usize = u32::MAX as usize;
/// Distinct unknown fields that are reported for one part of a model.
const MAX_UNKNOWN_FIELDS: usize = 100;

impl Model {
    /// Validates a model.
    pub fn new(model: &ModelProto) -> Result<Self, ModelError> {
        Self::decode(&model.encode_to_vec())
    }

    /// Decodes and validates a serialized `ModelProto`. Unlike [`Self::new`], this sees unknown fields.
    pub fn decode(bytes: &[u8]) -> Result<Self, ModelError> {
        Self::decode_supervised(bytes, MOST_DIAGNOSTICS, &Unsupervised)
    }

    /// As [`Self::decode`]. An invalid model lists up to `max_diagnostics` faults for each code.
    pub fn decode_supervised(
        bytes: &[u8],
        max_diagnostics: u32,
        supervisor: &dyn Supervisor,
    ) -> Result<Self, ModelError> {
        Self::load(bytes, &[], max_diagnostics, supervisor)
    }

    /// As [`Self::decode_supervised`], for a serialized `ExtendedModel`.
    pub fn decode_extended(
        bytes: &[u8],
        max_diagnostics: u32,
        supervisor: &dyn Supervisor,
    ) -> Result<Self, ModelError> {
        survey(Schema::named(OPTVERIFY, "ExtendedModel"), bytes).map_err(|error| error.inside("extended_model"))?;
        Self::load(&Joined::of_field(bytes, extended_model::MODEL).0, bytes, max_diagnostics, supervisor)
    }

    /// `extended` is the surveyed `ExtendedModel` that holds the `ModelProto` in `bytes`, or is empty.
    fn load(
        bytes: &[u8],
        extended: &[u8],
        max_diagnostics: u32,
        supervisor: &dyn Supervisor,
    ) -> Result<Self, ModelError> {
        if bytes.len() > MAX_MODEL_BYTES {
            return Err(RequestError::new("model", "is larger than 4 GiB").into());
        }
        let schema = Schema::named(MATHOPT, "ModelProto");
        survey(schema, bytes).map_err(|error| error.inside("model"))?;
        let form = Form::new(Findings::new(max_diagnostics, Default::default()));
        let mut loader = Loader { model: Self::default(), form, schema, bytes, supervisor };
        loader.load()?;
        loader.extension(extended)?;
        let Loader { mut model, form, .. } = loader;
        if !form.is_valid {
            return Err(ModelError::Invalid(Box::new(InvalidModel::new(model, form.findings))));
        }
        model.note_inverted_bounds();
        Ok(model)
    }

    fn note_inverted_bounds(&mut self) {
        let mut inverted = Vec::new();
        for kind in [Kind::Variable, Kind::LinearConstraint, Kind::QuadraticConstraint, Kind::IndicatorConstraint] {
            let bounded = self.bounded(kind);
            let indices = (0..bounded.len()).filter(|&index| bounded.lower[index] > bounded.upper[index]);
            inverted.extend(indices.map(|index| Suspicion::InvertedBounds(Item::new(kind, index))));
        }
        self.suspicions.splice(0..0, inverted);
    }
}

/// While `form` has a fault, the arrays of `model` need not fit together.
struct Loader<'a> {
    model: Model,
    form: Form,
    schema: &'static Schema,
    bytes: &'a [u8],
    supervisor: &'a dyn Supervisor,
}

impl Loader<'_> {
    fn load(&mut self) -> Result<(), ModelError> {
        let [mut variables, mut objective, mut rows, mut matrix]: [Joined<'_>; 4] = Default::default();
        let mut unknown = UnknownFields::default();
        for field in Fields(self.bytes).flatten() {
            match field.number {
                NAME => self.model.name = String::from_utf8_lossy(field.payload).into_owned(),
                VARIABLES => variables.push(field.payload),
                OBJECTIVE => objective.push(field.payload),
                LINEAR_CONSTRAINTS => rows.push(field.payload),
                LINEAR_CONSTRAINT_MATRIX => matrix.push(field.payload),
                number if self.schema.field(number).is_none() => unknown.insert(&[], number),
                _ => {}
            }
        }
        unknown.report(&mut self.form, "model");
        self.variables(&variables.0);
        self.poll()?;
        self.rows(&rows.0);
        self.poll()?;
        self.matrix(&matrix.0)?;
        self.objectives(&objective.0)?;
        self.quadratic_constraints()?;
        self.cones()?;
        self.special_ordered_sets()?;
        self.indicators()
    }

    fn poll(&self) -> Result<(), Cancelled> {
        if self.supervisor.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    /// Decodes a small message with prost, which would drop its unknown fields in silence.
    fn decode<M: Message + Default>(
        &mut self,
        path: impl Display,
        schema: &Schema,
        bytes: &[u8],
    ) -> Result<M, ModelError> {
        let mut unknown = UnknownFields::default();
        unknown_fields(schema, bytes, &mut Vec::new(), &mut |names, number| unknown.insert(names, number));
        unknown.report(&mut self.form, &path);
        Ok(M::decode(bytes).map_err(|cause| RequestError::new(path.to_string(), cause.to_string()))?)
    }
}

/// Sorted and distinct, so that the report does not depend on the order of the sender's fields.
#[derive(Default)]
struct UnknownFields<'s>(BTreeSet<(Vec<&'s str>, u32)>);

impl<'s> UnknownFields<'s> {
    fn insert(&mut self, names: &[&'s str], number: u32) {
        self.0.insert((names.to_vec(), number));
        if self.0.len() > MAX_UNKNOWN_FIELDS {
            self.0.pop_last();
        }
    }

    fn report(self, form: &mut Form, parent: impl Display) {
        for (names, number) in self.0 {
            let inner: String = names.iter().flat_map(|name| [".", name]).collect();
            let message = format_args!("has field {number}, which this version does not know");
            form.error(Code::UnknownField, format_args!("{parent}{inner}"), message);
        }
    }
}
