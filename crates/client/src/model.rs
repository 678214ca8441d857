//! A model that is uploaded once, and again only to a replica that turns out not to have it.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use bytes::Bytes;
use optverify_proto::{
    fields::{register_request, verify_request},
    mathopt::ModelProto,
    v1::{
        ExtendedModel, ModelSummary, Progress, RegisterModelResponse, Report, VerifyRequest, VerifyResponse,
        verify_request::ModelSource,
    },
};
use prost::Message;
use tokio::time::Instant;

use crate::{
    Check, Client, Error,
    codec::Pieces,
    error::Setback,
    pool::{Replica, lock},
};

const REGISTER: &str = "/optverify.v1.VerifierService/RegisterModel";
/// How often a check lets another's upload go first, before it sends the model itself.
const MAX_DEFERRALS: usize = 4;

#[derive(Clone, Debug, Default)]
struct Uploads {
    id: Option<String>,
    finished: u64,
    /// The last upload was not cached: the model is invalid or too large.
    was_refused: bool,
}

#[derive(Debug)]
struct Shared {
    field: Pieces,
    uploads: Mutex<Uploads>,
    uploading: tokio::sync::Mutex<()>,
}

/// Made by [`Client::model`]. Clones share the model's bytes and its id.
#[derive(Clone, Debug)]
pub struct ModelHandle {
    pub(crate) client: Client,
    shared: Arc<Shared>,
}

impl Client {
    /// A handle for checking many answers against one model. Nothing is sent yet.
    pub fn model(&self, model: &ModelProto) -> ModelHandle {
        self.model_encoded(model.encode_to_vec())
    }

    /// As [`Self::model`], from a serialized `ModelProto`.
    pub fn model_encoded(&self, model: impl Into<Bytes>) -> ModelHandle {
        const { assert!(verify_request::MODEL == register_request::MODEL, "one field serves both requests") };
        ModelHandle::new(self.clone(), Pieces::from(model.into()).into_field(verify_request::MODEL))
    }

    /// As [`Self::model`], for a model with what `ModelProto` cannot hold. A server that does not know of such models
    /// gives [`Error::ServerTooOld`].
    pub fn extended_model(&self, model: &ExtendedModel) -> ModelHandle {
        self.extended_model_encoded(model.encode_to_vec())
    }

    /// As [`Self::extended_model`], from a serialized `ExtendedModel`.
    pub fn extended_model_encoded(&self, model: impl Into<Bytes>) -> ModelHandle {
        const { assert!(verify_request::EXTENDED_MODEL == register_request::EXTENDED_MODEL, "as for a plain model") };
        ModelHandle::new(self.clone(), Pieces::from(model.into()).into_field(verify_request::EXTENDED_MODEL))
    }
}

impl ModelHandle {
    /// `field` is a request that has nothing but the model.
    fn new(client: Client, field: Pieces) -> Self {
        Self { client, shared: Arc::new(Shared { field, uploads: Mutex::default(), uploading: Default::default() }) }
    }

    /// The same model, for calls with another deadline.
    #[must_use]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { client: self.client.with_timeout(timeout), shared: self.shared.clone() }
    }

    /// The same model, for searches whose progress is watched: see [`Client::with_progress`].
    #[must_use]
    pub fn with_progress(&self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { client: self.client.with_progress(watcher), shared: self.shared.clone() }
    }

    /// The model's id, once a server has cached it.
    pub fn id(&self) -> Option<String> {
        lock(&self.shared.uploads).id.clone()
    }

    /// Validates the model and caches it on one replica. Checks do not need this first.
    pub async fn register(&self) -> Result<ModelSummary, Error> {
        let outcome = self.client.call(REGISTER, self.shared.field.clone()).await;
        let response: RegisterModelResponse = outcome.map_err(|error| error.of_sending(&self.shared.field))?;
        self.note_upload(&response.model_id);
        Ok(response.summary.unwrap_or_default())
    }

    /// Checks one answer. The model is uploaded first if the replica does not hold it.
    pub async fn verify(&self, check: Check) -> Result<Report, Error> {
        let deadline = self.client.deadline();
        let check = &check;
        let response =
            self.client.retry(deadline, |replica| async move { self.attempt(&replica, check, deadline).await });
        Ok(response.await?.report.unwrap_or_default())
    }

    /// The request by id, if the id is known.
    pub(crate) fn by_id(&self, check: &Check) -> Option<Pieces> {
        let source = VerifyRequest { model_source: Some(ModelSource::ModelId(self.id()?)), ..VerifyRequest::default() };
        Some(check.clone().merge(&source).0)
    }

    /// The model travels with the check itself, so this works behind a proxy that picks another replica each time.
    pub(crate) async fn attempt(
        &self,
        replica: &Replica,
        check: &Check,
        deadline: Instant,
    ) -> Result<VerifyResponse, Setback> {
        let uploads = || lock(&self.shared.uploads).clone();
        let mut _uploading = None;
        for _ in 0..MAX_DEFERRALS {
            let before = uploads();
            if let Some(request) = self.by_id(check) {
                match self.client.attempt_check(replica, request, deadline).await {
                    Err(Setback::Final(Error::ModelNotFound(_))) => {}
                    outcome => return outcome,
                }
            }
            if before.was_refused {
                break;
            }
            let turn = self.shared.uploading.lock().await;
            if uploads().finished == before.finished {
                _uploading = Some(turn);
                break;
            }
        }
        let rest = check.clone().merge(&VerifyRequest { cache_model: true, ..VerifyRequest::default() });
        let request = Pieces([&self.shared.field.0[..], &rest.0.0].concat());
        let response: VerifyResponse = self.client.attempt_check(replica, request, deadline).await?;
        self.note_upload(&response.model_id);
        Ok(response)
    }

    fn note_upload(&self, id: &str) {
        let mut uploads = lock(&self.shared.uploads);
        uploads.finished += 1;
        uploads.was_refused = id.is_empty();
        if !id.is_empty() {
            uploads.id = Some(id.into());
        }
    }
}
