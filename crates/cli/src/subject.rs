//! The first file of a check: a model, or a whole request.

use std::sync::Arc;

use anyhow::{Context, bail};
use bytes::Bytes;
use optverify_check::Request;
use optverify_formats::{Content, Model};

#[derive(Debug)]
pub struct Subject {
    /// That of its file.
    pub name: String,
    /// Empty for a request that names its model by id, which leaves witnesses no names to refer to.
    pub model: Arc<Model>,
    /// Whether only a server has the model.
    is_by_id: bool,
    /// A serialized `VerifyRequest`.
    pub request: Option<Bytes>,
}

impl Subject {
    pub fn new(content: Content, name: String) -> anyhow::Result<Self> {
        let (model, request) = match content {
            Content::Model(model) => (Some(*model), None),
            Content::Request(whole) => (Request::model_of(&whole).with_context(|| name.clone())?, Some(whole)),
            _ => bail!("{name} holds only an answer: give its model before it"),
        };
        Ok(Self { name, is_by_id: model.is_none(), model: model.unwrap_or_default().into(), request })
    }

    /// The model, unless only a server has it.
    pub fn inline_model(&self) -> Option<Arc<Model>> {
        (!self.is_by_id).then(|| self.model.clone())
    }
}
