//! What the RPCs do with their bytes. Each step first reserves its memory, and then takes the lane for its cost.

use std::{io, sync::Arc};

use blake3::Hash as Digest;
use bytes::Bytes;
use optverify_core::{
    EncodedRequest, InlineModel, InvalidModel, Model, ModelError, RequestError, RequestedModel, Submission, Supervisor,
};
use optverify_proto::v1::{RegisterModelResponse, Report, VerifyResponse};

use super::context::Job;
use crate::{compression::Encoding, failure::Failure, resources::CachedModel};

/// The faults that `RegisterModel` names, for each code.
const REGISTER_DIAGNOSTICS: u32 = 10;
/// Eight codes of form, at about 700 bytes a diagnostic, three times over: as found, as reported and as encoded.
const INVALID_MODEL_BYTES_PER_DIAGNOSTIC: u64 = 16 << 10;

/// The unpacked size is not known beforehand, so this much is tried as a quick step.
const MAX_QUICK_UNPACKING: u64 = 1 << 20;
/// The passes that a dual, a ray or a basis can take, for one of a point; and the cost of describing one finding.
const PASSES_BEYOND_PRIMAL: u64 = 8;
const DIAGNOSTIC_COST: u64 = 1000;

enum Loaded {
    Cached(Arc<CachedModel>),
    Private(Box<Model>),
    Invalid(Box<InvalidModel>),
}

/// An inline model to load.
struct Inline<'a> {
    model: InlineModel<'a>,
    /// The memory that the job uses already, and what loading adds.
    in_use: u64,
    needed: u64,
    max_diagnostics: u32,
}

/// Equal bytes of two kinds of message get different ids.
fn digest(model: &InlineModel<'_>) -> Digest {
    match model {
        InlineModel::Plain(bytes) => blake3::hash(bytes),
        InlineModel::Extended(bytes) => {
            blake3::Hasher::new_derive_key("optverify.v1.ExtendedModel").update(bytes).finalize()
        }
    }
}

impl Job {
    /// The size is counted first, so that nothing is spent on a message that turns out too large.
    pub(super) async fn unpack(&mut self, packed: Bytes, encoding: Option<Encoding>) -> Result<Bytes, Failure> {
        let Some(encoding) = encoding else { return Ok(packed) };
        let limit = self.state.limits.max_request_bytes;
        let in_use = packed.len() as u64 + encoding.decoder_bytes();
        self.need(in_use).await?;
        let mut cost = MAX_QUICK_UNPACKING;
        let size = loop {
            let _lane = self.state.scheduler.enter(cost).await;
            match encoding.unpack(&packed, cost.min(limit), &mut io::sink(), || self.poll()) {
                Err(Failure::TooLarge { .. }) if cost < limit => cost = u64::MAX,
                counted => break counted?,
            }
        };
        self.need(in_use + size).await?;
        let _lane = self.state.scheduler.enter(size).await;
        let mut bytes = Vec::with_capacity(size as usize);
        encoding.unpack(&packed, limit, &mut bytes, || self.poll())?;
        Ok(bytes.into())
    }

    pub async fn verify(&mut self, bytes: Bytes) -> Result<VerifyResponse, Failure> {
        let request = self.survey(&bytes, EncodedRequest::verify).await?;
        let count = request.items();
        let limit = self.state.limits.max_items;
        if count > limit {
            return Err(Failure::TooManyItems { count, limit });
        }
        let submitted = request.submission_memory();
        let in_use = self.request_bytes + submitted;
        self.need(in_use + request.model_memory()).await?;
        let (source, submission) = {
            let _lane = self.state.scheduler.enter(submitted / 4).await;
            (request.requested_model()?, request.submission()?)
        };
        let submission = self.limit_proof(submission)?;
        let loaded = match source {
            RequestedModel::Id(id) => Loaded::Cached(self.find(id).await?),
            RequestedModel::Inline(model) => {
                let needed = request.model_memory();
                let max_diagnostics = submission.max_diagnostics();
                let inline = Inline { model, in_use, needed, max_diagnostics };
                // Boxed, since a job's whole state is copied as it starts, and one by id needs none of this.
                match request.cache_model() {
                    true => Box::pin(self.load_cached(&inline)).await?,
                    false => Box::pin(self.load(&inline)).await?,
                }
            }
        };
        drop(bytes);
        let (report, model_id) = match loaded {
            Loaded::Invalid(invalid) => {
                let _lane = self.state.scheduler.enter(submitted / 4).await;
                (invalid.report(&submission), String::new())
            }
            Loaded::Cached(cached) => {
                let id = cached.id.to_string();
                (self.check(cached, |cached| &cached.model, submission, (count, submitted)).await?, id)
            }
            Loaded::Private(model) => {
                let held = if submission.needs_columns() { model.peak_memory() } else { model.memory() };
                (self.check(model, |model| model, submission, (count, submitted + held)).await?, String::new())
            }
        };
        Ok(VerifyResponse { report: Some(report), model_id })
    }

    pub async fn register(&mut self, bytes: Bytes) -> Result<RegisterModelResponse, Failure> {
        let request = self.survey(&bytes, EncodedRequest::register).await?;
        let in_use = self.request_bytes;
        let needed = request.model_memory();
        self.need(in_use + needed).await?;
        let model = match request.requested_model() {
            Ok(RequestedModel::Inline(model)) => model,
            Err(error) if error.field() != "model" => return Err(error.into()),
            _ => return Err(Failure::bad_request("model", "no model was sent")),
        };
        match self.load_cached(&Inline { model, in_use, needed, max_diagnostics: REGISTER_DIAGNOSTICS }).await? {
            Loaded::Cached(cached) => {
                Ok(RegisterModelResponse { model_id: cached.id.to_string(), summary: Some(cached.model.summary()) })
            }
            Loaded::Private(model) => {
                Err(Failure::BeyondCache { needed: model.peak_memory(), limit: self.state.memory.cache.capacity })
            }
            Loaded::Invalid(invalid) => Err(Failure::InvalidModel(invalid.diagnostics())),
        }
    }

    async fn survey<'a>(
        &self,
        bytes: &'a [u8],
        survey: fn(&'a [u8]) -> Result<EncodedRequest<'a>, RequestError>,
    ) -> Result<EncodedRequest<'a>, Failure> {
        let _lane = self.state.scheduler.enter(bytes.len() as u64 / 4).await;
        Ok(survey(bytes)?)
    }

    /// In a stream, an earlier item may bring the model.
    async fn find(&self, id: &str) -> Result<Arc<CachedModel>, Failure> {
        let lookup = || self.state.memory.cache.get(&Digest::from_hex(id).ok()?);
        let mut found = lookup();
        if let (None, Some(turn)) = (&found, &self.turn) {
            turn.cancelled().await;
            found = lookup();
        }
        self.state.metrics.record_lookup(found.is_some());
        found.ok_or(Failure::UnknownModel)
    }

    async fn load(&mut self, inline: &Inline<'_>) -> Result<Loaded, Failure> {
        // The faults of all eight codes together are no more than the model has bytes.
        let faults = u64::from(inline.max_diagnostics).min(inline.model.bytes().len() as u64 / 8 + 1);
        self.need(inline.in_use + inline.needed + faults * INVALID_MODEL_BYTES_PER_DIAGNOSTIC).await?;
        let _lane = self.state.scheduler.enter(inline.model.bytes().len() as u64 + faults * DIAGNOSTIC_COST).await;
        self.state.metrics.compilations.inc();
        match inline.model.load(inline.max_diagnostics, self) {
            Ok(model) => Ok(Loaded::Private(Box::new(model))),
            Err(ModelError::Invalid(invalid)) => Ok(Loaded::Invalid(invalid)),
            Err(ModelError::Malformed(error)) => Err(error.into()),
            Err(_) => Err(Failure::CallerGone),
        }
    }

    /// Gives a private model only where it does not fit the cache.
    async fn load_cached(&mut self, inline: &Inline<'_>) -> Result<Loaded, Failure> {
        let state = self.state.clone();
        let (cache, id) = {
            let _lane = state.scheduler.enter(inline.model.bytes().len() as u64 / 4).await;
            (&state.memory.cache, digest(&inline.model))
        };
        let lock = cache.compile_lock(id);
        let _compiling = lock.lock().await;
        if let Some(cached) = cache.get(&id) {
            return Ok(Loaded::Cached(cached));
        }
        let loaded = self.load(inline).await?;
        let Loaded::Private(model) = loaded else { return Ok(loaded) };
        let weight = model.peak_memory();
        if weight > cache.capacity || self.state.memory.budget.could_ever_grant(inline.in_use + weight).is_err() {
            return Ok(Loaded::Private(model));
        }
        self.need(inline.in_use + weight).await?;
        let cached = Arc::new(CachedModel { model: *model, id, memory: self.memory.split_off(weight) });
        cache.insert(cached.clone());
        Ok(Loaded::Cached(cached))
    }

    /// `owner` holds the model. `items` counts the answer's parts, and `in_use` is what the job holds already.
    async fn check<M: Send + Sync + 'static>(
        &mut self,
        owner: M,
        model_of: fn(&M) -> &Model,
        submission: Submission,
        (items, in_use): (u64, u64),
    ) -> Result<Report, Failure> {
        let model = model_of(&owner);
        if submission.names_entities() {
            let _lane = self.state.scheduler.enter(model.size() * PASSES_BEYOND_PRIMAL).await;
            model.check_options(&submission)?;
        }
        let mut place = None;
        if submission.has_proof() {
            self.memory.shrink(in_use);
            place = Box::pin(self.wait_for_proof()).await?;
        }
        let needed = in_use + model.working_memory(&submission);
        self.need(needed).await?;
        self.memory.shrink(needed);
        #[cfg(test)]
        self.state.before_check.get().inspect(|hook| hook(&submission));
        let report = if let Some(place) = place {
            let check = move |supervisor: &dyn Supervisor| model_of(&owner).verify_supervised(&submission, supervisor);
            Box::pin(self.prove((place, needed), check)).await?
        } else {
            let passes = items * if submission.needs_columns() { PASSES_BEYOND_PRIMAL } else { 1 };
            let diagnostics = model.size().saturating_mul(items).min(submission.max_diagnostics().into());
            let cost = model.size().saturating_mul(passes).saturating_add(diagnostics * DIAGNOSTIC_COST);
            self.supervise((cost, needed), |supervisor| model.verify_supervised(&submission, supervisor)).await?
        };
        if let Some(proof) = &report.proof {
            self.state.metrics.record_proof(proof);
        }
        Ok(report)
    }
}
