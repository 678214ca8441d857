//! A serialized request, understood well enough to admit it before any memory is spent on it.

use std::{borrow::Cow, io::BufRead};

use optverify_proto::{
    fields::verify_request::{CACHE_MODEL, DUAL_RAY, MODEL, MODEL_ID, OPTIONS, PRIMAL_RAY, RESULT, SOLUTION},
    v1::VerifyRequest,
    wire::{Fields, without_model},
};
use prost::Message;

use super::{
    submission::Submission,
    wire::{Joined, Schema, Survey, malformed, survey_field, unknown_fields},
};
use crate::RequestError;

const PACKAGE: &str = ".optverify.v1.";

/// Where a request's model is.
#[derive(Debug)]
pub enum ModelSource<'a> {
    /// A serialized `ModelProto`.
    Inline(Cow<'a, [u8]>),
    /// The id of a cached model.
    Id(&'a str),
}

/// A serialized request that is valid protobuf. Nothing in it has been decoded yet.
#[derive(Debug)]
pub struct EncodedRequest<'a> {
    bytes: &'a [u8],
    /// The fields after the last `model_id`: only `model` fields among these count.
    tail: &'a [u8],
    model_id: Option<&'a str>,
    model_pieces: u64,
    cache_model: bool,
    model: Survey,
    rest: Survey,
    bare_answer: bool,
}

impl<'a> EncodedRequest<'a> {
    /// Surveys a serialized `VerifyRequest`, without allocating.
    pub fn verify(bytes: &'a [u8]) -> Result<Self, RequestError> {
        Self::parse(Schema::named(PACKAGE, "VerifyRequest"), bytes)
    }

    /// Surveys a serialized `RegisterModelRequest`, without allocating.
    pub fn register(bytes: &'a [u8]) -> Result<Self, RequestError> {
        Self::parse(Schema::named(PACKAGE, "RegisterModelRequest"), bytes)
    }

    fn parse(schema: &Schema, bytes: &'a [u8]) -> Result<Self, RequestError> {
        let mut request = Self {
            bytes,
            tail: bytes,
            model_id: None,
            model_pieces: 0,
            cache_model: false,
            model: Survey::default(),
            rest: Survey::default(),
            bare_answer: false,
        };
        let mut fields = Fields(bytes);
        while let Some(field) = fields.next() {
            let field = field.map_err(|cause| malformed(cause).inside("request"))?;
            let Some(known) = schema.field(field.number) else { continue };
            let cost = survey_field(known, field).map_err(|error| error.inside(&known.name))?;
            let total = if field.number == MODEL { &mut request.model } else { &mut request.rest };
            total.memory += cost.memory;
            total.messages += cost.messages;
            match field.number {
                MODEL => request.model_pieces += 1,
                MODEL_ID => {
                    request.model_id = str::from_utf8(field.payload).ok();
                    (request.tail, request.model_pieces) = (fields.0, 0);
                }
                CACHE_MODEL => request.cache_model = field.payload.iter().any(|byte| byte & 0x7f != 0),
                SOLUTION | RESULT | PRIMAL_RAY | DUAL_RAY => request.bare_answer = field.number != RESULT,
                _ => {}
            }
        }
        Ok(request)
    }

    pub fn model(&self) -> Result<ModelSource<'a>, RequestError> {
        if self.model_pieces == 0 {
            let missing = || RequestError::new("model", "no model was sent: set `model` or `model_id`");
            return self.model_id.map(ModelSource::Id).ok_or_else(missing);
        }
        let mut model = Joined::default();
        Fields(self.tail).flatten().filter(|field| field.number == MODEL).for_each(|field| model.push(field.payload));
        Ok(ModelSource::Inline(model.0))
    }

    pub fn cache_model(&self) -> bool {
        self.cache_model
    }

    /// How many solutions, rays and witnesses the request holds.
    pub fn items(&self) -> u64 {
        self.rest.messages + u64::from(self.bare_answer)
    }

    /// An estimate from above of the bytes needed to load the inline model.
    pub fn model_memory(&self) -> u64 {
        // Pieces are joined, and then so are the sub-messages and arrays that they split.
        self.model.memory + if self.model_pieces > 1 { 4 * self.bytes.len() as u64 } else { 0 }
    }

    /// An estimate from above of the bytes needed by [`Self::submission`].
    pub fn submission_memory(&self) -> u64 {
        self.rest.memory
    }

    /// Decodes the answer, the certificate, the witnesses and the options.
    pub fn submission(&self) -> Result<Submission, RequestError> {
        let submission = self.decode()?;
        if !submission.has_answer() && !submission.has_proof() {
            let reason = "no answer was sent: set `solution`, `result`, `primal_ray`, `dual_ray`, `certificate` or `options.prove`";
            return Err(RequestError::new("answer", reason));
        }
        Ok(submission)
    }

    /// As [`Self::submission`], with a certificate that is read as it is checked, and so may be larger than memory. The
    /// submission can be verified once.
    pub fn submission_with(&self, certificate: impl BufRead + Send + 'static) -> Result<Submission, RequestError> {
        Ok(self.decode()?.with_certificate_stream(certificate))
    }

    fn decode(&self) -> Result<Submission, RequestError> {
        let mut unknown = None;
        for options in Fields(self.bytes).flatten().filter(|field| field.number == OPTIONS) {
            let schema = Schema::named(PACKAGE, "Options");
            unknown_fields(schema, options.payload, &mut vec!["options"], &mut |path, number| {
                let reason = format!("field {number} is not known to this version, and could ask for a stricter check");
                unknown.get_or_insert_with(|| RequestError::new(path.join("."), reason));
            });
        }
        if let Some(error) = unknown {
            return Err(error);
        }
        let mut submitted = VerifyRequest::default();
        for field in without_model(self.bytes) {
            submitted.merge(field).map_err(|cause| malformed(cause).inside("request"))?;
        }
        let submission = Submission::of(submitted.answer, &submitted.options.unwrap_or_default())?
            .with_witnesses(submitted.witnesses)
            .with_rivals(submitted.rivals)?;
        Ok(if submitted.certificate.is_empty() {
            submission
        } else {
            submission.with_certificate(submitted.certificate)
        })
    }
}
