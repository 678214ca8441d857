//! From a serialized `ModelProto` to a [`Model`], one kind of entity after another.

use optverify_proto::{fields::extended_model, mathopt::ModelProto};
use prost::Message;

use crate::{
    InlineModel, Model, ModelError, Supervisor, Unsupervised,
    input::{
        load::Loader,
        submission::MOST_DIAGNOSTICS,
        wire::{Joined, OPTVERIFY, Schema, survey},
    },
    kinds::all_constraints,
};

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
        let mut loader = Loader::new(bytes, max_diagnostics, supervisor)?;
        // The variables come first, since all the rest refers to them.
        for constraint in all_constraints() {
            constraint.load(&mut loader)?;
            loader.poll()?;
        }
        loader.objectives()?;
        loader.extension(extended)?;
        loader.finish()
    }
}

impl InlineModel<'_> {
    /// Decodes and validates it, as [`Model::decode_supervised`] does.
    pub fn load(&self, max_diagnostics: u32, supervisor: &dyn Supervisor) -> Result<Model, ModelError> {
        match self {
            Self::Plain(bytes) => Model::decode_supervised(bytes, max_diagnostics, supervisor),
            Self::Extended(bytes) => Model::decode_extended(bytes, max_diagnostics, supervisor),
        }
    }
}
