//! What the RPCs do with their bytes. Each step first reserves the memory that it will take.

use std::{io, sync::Arc};

use blake3::Hash as Digest;
use optverify_core::{EncodedRequest, InvalidModel, Model, ModelError, ModelSource, Submission};
use optverify_proto::v1::{RegisterModelResponse, VerifyResponse};
use tokio_util::sync::CancellationToken;

use super::Job;
use crate::{cache::CachedModel, compression::Encoding, failure::Failure};

/// The faults that `RegisterModel` names, for each code.
const REGISTER_DIAGNOSTICS: u32 = 10;
/// Eight codes of form, at about 700 bytes a diagnostic, three times over: as found, as reported and as encoded.
const INVALID_MODEL_BYTES_PER_DIAGNOSTIC: u64 = 16 << 10;

enum Loaded {
    Cached(Arc<CachedModel>),
    Private(Box<Model>),
    Invalid(Box<InvalidModel>),
}

/// An inline model to load.
struct Inline<'a> {
    bytes: &'a [u8],
    /// The memory that the job uses already, and what loading adds.
    in_use: u64,
    needed: u64,
    max_diagnostics: u32,
}

impl Job {
    /// The size is counted first, so that nothing is spent on a message that turns out too large.
    pub(super) fn unpack(&self, packed: Vec<u8>, encoding: Option<Encoding>) -> Result<Vec<u8>, Failure> {
        let Some(encoding) = encoding else { return Ok(packed) };
        let (limit, in_use) = (self.state.limits.max_request_bytes, packed.len() as u64 + encoding.decoder_bytes());
        self.need(in_use)?;
        let size = encoding.unpack(&packed, limit, &mut io::sink(), || self.poll())?;
        self.need(in_use + size)?;
        let mut bytes = Vec::with_capacity(size as usize);
        encoding.unpack(&packed, limit, &mut bytes, || self.poll())?;
        Ok(bytes)
    }

    /// In a stream, `turn` is cancelled once the earlier items are done, since one of them may bring the model.
    pub fn verify(&self, bytes: Vec<u8>, turn: Option<&CancellationToken>) -> Result<VerifyResponse, Failure> {
        let request = EncodedRequest::verify(&bytes)?;
        let (count, limit) = (request.items(), self.state.limits.max_items);
        if count > limit {
            return Err(Failure::TooManyItems { count, limit });
        }
        let submitted = request.submission_memory();
        let in_use = bytes.capacity() as u64 + submitted;
        self.need(in_use + request.model_memory())?;
        let (source, submission) = (request.model()?, request.submission()?);
        let loaded = match source {
            ModelSource::Id(id) => Loaded::Cached(self.find(id, turn)?),
            ModelSource::Inline(model) => {
                let (needed, max_diagnostics) = (request.model_memory(), submission.max_diagnostics());
                let inline = Inline { bytes: &model, in_use, needed, max_diagnostics };
                if request.cache_model() { self.load_cached(&inline)? } else { self.load(&inline)? }
            }
        };
        drop(bytes);
        let (report, model_id) = match &loaded {
            Loaded::Invalid(invalid) => (invalid.report(&submission), String::new()),
            Loaded::Cached(cached) => {
                (self.check(&cached.model, &submission, count, submitted)?, cached.id.to_string())
            }
            Loaded::Private(model) => {
                let held = if submission.needs_columns() { model.peak_memory() } else { model.memory() };
                (self.check(model, &submission, count, submitted + held)?, String::new())
            }
        };
        Ok(VerifyResponse { report: Some(report), model_id })
    }

    pub fn register(&self, bytes: Vec<u8>) -> Result<RegisterModelResponse, Failure> {
        let request = EncodedRequest::register(&bytes)?;
        let (in_use, needed) = (bytes.capacity() as u64, request.model_memory());
        self.need(in_use + needed)?;
        let Ok(ModelSource::Inline(model)) = request.model() else {
            return Err(Failure::bad_request("model", "no model was sent"));
        };
        match self.load_cached(&Inline { bytes: &model, in_use, needed, max_diagnostics: REGISTER_DIAGNOSTICS })? {
            Loaded::Cached(cached) => {
                Ok(RegisterModelResponse { model_id: cached.id.to_string(), summary: Some(cached.model.summary()) })
            }
            Loaded::Private(model) => {
                Err(Failure::BeyondCache { needed: model.peak_memory(), limit: self.state.cache.capacity })
            }
            Loaded::Invalid(invalid) => Err(Failure::InvalidModel(invalid.diagnostics())),
        }
    }

    fn find(&self, id: &str, turn: Option<&CancellationToken>) -> Result<Arc<CachedModel>, Failure> {
        let lookup = || self.state.cache.get(&Digest::from_hex(id).ok()?);
        let mut found = lookup();
        if let (None, Some(turn)) = (&found, turn) {
            self.wait(turn.cancelled())?;
            found = lookup();
        }
        self.state.metrics.record_lookup(found.is_some());
        found.ok_or(Failure::UnknownModel)
    }

    fn load(&self, inline: &Inline<'_>) -> Result<Loaded, Failure> {
        // The faults of all eight codes together are no more than the model has bytes.
        let faults = u64::from(inline.max_diagnostics).min(inline.bytes.len() as u64 / 8 + 1);
        self.need(inline.in_use + inline.needed + faults * INVALID_MODEL_BYTES_PER_DIAGNOSTIC)?;
        let _core = self.core(inline.bytes.len() as u64)?;
        self.state.metrics.compilations.inc();
        match Model::decode_supervised(inline.bytes, inline.max_diagnostics, &self.supervisor(0)) {
            Ok(model) => Ok(Loaded::Private(Box::new(model))),
            Err(ModelError::Invalid(invalid)) => Ok(Loaded::Invalid(invalid)),
            Err(ModelError::Malformed(error)) => Err(error.into()),
            Err(_) => Err(Failure::CallerGone),
        }
    }

    /// Gives a private model only where it does not fit the cache.
    fn load_cached(&self, inline: &Inline<'_>) -> Result<Loaded, Failure> {
        let (cache, id) = (&self.state.cache, blake3::hash(inline.bytes));
        let lock = cache.compile_lock(id);
        let _compiling = self.wait(lock.lock())?;
        if let Some(cached) = cache.get(&id) {
            return Ok(Loaded::Cached(cached));
        }
        let loaded = self.load(inline)?;
        let Loaded::Private(model) = loaded else { return Ok(loaded) };
        let weight = model.peak_memory();
        if weight > cache.capacity || self.state.budget.could_ever_grant(inline.in_use + weight).is_err() {
            return Ok(Loaded::Private(model));
        }
        self.need(inline.in_use + weight)?;
        let cached = Arc::new(CachedModel { model: *model, id, memory: self.memory().split_off(weight) });
        cache.insert(cached.clone());
        Ok(Loaded::Cached(cached))
    }

    fn check(
        &self,
        model: &Model,
        submission: &Submission,
        items: u64,
        in_use: u64,
    ) -> Result<optverify_proto::v1::Report, Failure> {
        let needed = in_use + model.working_memory(submission);
        self.need(needed)?;
        self.memory().shrink(needed);
        let _core = self.core(model.size().saturating_mul(items))?;
        #[cfg(test)]
        self.state.before_check.get().inspect(|hook| hook(submission));
        let supervisor = self.supervisor(needed);
        model.verify_supervised(submission, &supervisor).map_err(|_| supervisor.into_failure())
    }
}
