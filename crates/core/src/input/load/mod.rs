//! Reads the parts of a serialized `ModelProto`, checking their form on the way.
//!
//! The variables, the rows and the matrix go straight from the sender's bytes into their arrays.
//! prost decodes the objectives and the other constraints, one at a time.

mod arrays;
mod invalid;
mod keyed;
mod objectives;
mod origins;
mod terms;

use std::{collections::BTreeSet, fmt::Display};

pub use invalid::{InvalidModel, ModelError};
use optverify_proto::{fields::model::NAME, v1::Code, wire::Fields};
use prost::Message;

use crate::{
    Cancelled, RequestError, Supervisor,
    input::{
        form::Form,
        wire::{Joined, MATHOPT, Schema, survey, unknown_fields},
    },
    model::{Item, Kind, Model, Suspicion},
    report::Findings,
};

/// Beyond protobuf's own limit on a message; below it, every index and offset fits 32 bits.
const MAX_MODEL_BYTES: usize = u32::MAX as usize;
/// Distinct unknown fields that are reported for one part of a model.
const MAX_UNKNOWN_FIELDS: usize = 100;

/// While `form` has a fault, the arrays of `model` need not fit together.
pub(crate) struct Loader<'a> {
    pub model: Model,
    pub form: Form,
    schema: &'static Schema,
    /// The serialized `ModelProto`.
    bytes: &'a [u8],
    supervisor: &'a dyn Supervisor,
}

impl<'a> Loader<'a> {
    /// Starts with the model's name, and with the fields that this version does not know.
    pub fn new(bytes: &'a [u8], max_diagnostics: u32, supervisor: &'a dyn Supervisor) -> Result<Self, ModelError> {
        if bytes.len() > MAX_MODEL_BYTES {
            return Err(RequestError::new("model", "is larger than 4 GiB").into());
        }
        let schema = Schema::named(MATHOPT, "ModelProto");
        survey(schema, bytes).map_err(|error| error.inside("model"))?;
        let mut model = Model::default();
        let mut unknown = UnknownFields::default();
        for field in Fields(bytes).flatten() {
            if field.number == NAME {
                model.name = String::from_utf8_lossy(field.payload).into_owned();
            } else if schema.field(field.number).is_none() {
                unknown.insert(&[], field.number);
            }
        }
        let mut form = Form::new(Findings::new(max_diagnostics, Default::default()));
        unknown.report(&mut form, "model");
        Ok(Self { model, form, schema, bytes, supervisor })
    }

    pub fn finish(self) -> Result<Model, ModelError> {
        let Self { mut model, form, .. } = self;
        if !form.is_valid {
            return Err(ModelError::Invalid(Box::new(InvalidModel::new(model, form.findings))));
        }
        let mut inverted = Vec::new();
        for &kind in Kind::ALL {
            let Some(sides) = model.sides(kind) else { continue };
            let indices = (0..sides.len()).filter(|&index| sides.lower[index] > sides.upper[index]);
            inverted.extend(indices.map(|index| Suspicion::InvertedBounds(Item::new(kind, index))));
        }
        model.suspicions.splice(0..0, inverted);
        Ok(model)
    }

    pub fn poll(&self) -> Result<(), Cancelled> {
        if self.supervisor.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    /// One of the model's messages, with its pieces joined if it was sent in several.
    fn message(&self, number: u32) -> Joined<'a> {
        Joined::of_field(self.bytes, number)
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
