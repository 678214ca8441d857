//! A model in the form in which a request carries it.

use std::sync::OnceLock;

use bytes::Bytes;
use optverify_client::{Client, ModelHandle};
use optverify_core::{InlineModel, Model, ModelError, Unsupervised};
use optverify_proto::{
    fields::verify_request::{EXTENDED_MODEL, MODEL},
    wire::{extended, field_header},
};

/// An invalid model keeps this many faults of each code, which is the most that a report lists.
const MAX_DIAGNOSTICS: u32 = 10_000;

/// An older server refuses an `ExtendedModel`, so a model is one only if it has something to add.
#[derive(Debug)]
pub(crate) struct Sent {
    bytes: Bytes,
    is_extended: bool,
    loaded: OnceLock<Result<Model, ModelError>>,
    handle: OnceLock<ModelHandle>,
}

impl Sent {
    /// From a serialized `ModelProto`, and the other fields of its `ExtendedModel`.
    pub fn new(model: &Bytes, extension: &[u8]) -> Self {
        let is_extended = !extension.is_empty();
        let bytes = if is_extended { extended(model, extension).into() } else { model.clone() };
        Self { bytes, is_extended, loaded: OnceLock::new(), handle: OnceLock::new() }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// A serialized `VerifyRequest` with this model, from one that has none.
    pub fn in_request(&self, rest: &[u8]) -> Vec<u8> {
        let field = if self.is_extended { EXTENDED_MODEL } else { MODEL };
        [&field_header(field, self.bytes.len()), &self.bytes[..], rest].concat()
    }

    /// Loads it in this process, unless it has been.
    pub fn loaded(&self) -> &Result<Model, ModelError> {
        self.loaded.get_or_init(|| {
            let bytes = self.bytes[..].into();
            let inline = if self.is_extended { InlineModel::Extended(bytes) } else { InlineModel::Plain(bytes) };
            inline.load(MAX_DIAGNOSTICS, &Unsupervised)
        })
    }

    /// The handle through which servers keep it.
    pub fn handle(&self, client: &Client) -> &ModelHandle {
        self.handle.get_or_init(|| match self.is_extended {
            true => client.extended_model_encoded(self.bytes.clone()),
            false => client.model_encoded(self.bytes.clone()),
        })
    }
}
