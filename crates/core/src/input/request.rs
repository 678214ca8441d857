//! A serialized request, understood well enough to admit it before any memory is spent on it.

use std::{borrow::Cow, io::BufRead};

use optverify_proto::{
    fields::verify_request::{
        CACHE_MODEL, DUAL_RAY, EXTENDED_MODEL, MODEL, MODEL_ID, OPTIONS, PRIMAL_RAY, RESULT, SOLUTION,
    },
    v1::VerifyRequest,
    wire::{Fields, without_model},
};
use prost::Message;

use super::{
    submission::Submission,
    wire::{Joined, OPTVERIFY, Schema, Survey, malformed, survey_field, unknown_fields},
};
use crate::RequestError;

/// Where a request's model is.
#[derive(Debug)]
pub enum ModelSource<'a> {
    /// A serialized `ModelProto`.
    Inline(Cow<'a, [u8]>),
    /// The id of a cached model.
    Id(&'a str),
}

/// As [`ModelSource`], with every kind of model. Shared by optverify's own crates, and not a stable interface.
#[doc(hidden)]
#[derive(Debug)]
pub enum RequestedModel<'a> {
    Inline(InlineModel<'a>),
    Id(&'a str),
}

/// A serialized model, by its message.
#[doc(hidden)]
#[derive(Debug)]
pub enum InlineModel<'a> {
    Plain(Cow<'a, [u8]>),
    Extended(Cow<'a, [u8]>),
}

impl InlineModel<'_> {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Plain(bytes) | Self::Extended(bytes) => bytes,
        }
    }
}

/// A serialized request that is valid protobuf. Nothing in it has been decoded yet.
#[derive(Debug)]
pub struct EncodedRequest<'a> {
    bytes: &'a [u8],
    /// The fields after the last `model_id`: only `model` fields among these count.
    tail: &'a [u8],
    model_id: Option<&'a str>,
    model_pieces: u64,
    extended_pieces: u64,
    cache_model: bool,
    model: Survey,
    rest: Survey,
    bare_answer: bool,
}

impl<'a> EncodedRequest<'a> {
    /// Surveys a serialized `VerifyRequest`, without allocating.
    pub fn verify(bytes: &'a [u8]) -> Result<Self, RequestError> {
        Self::parse(Schema::named(OPTVERIFY, "VerifyRequest"), bytes)
    }

    /// Surveys a serialized `RegisterModelRequest`, without allocating.
    pub fn register(bytes: &'a [u8]) -> Result<Self, RequestError> {
        Self::parse(Schema::named(OPTVERIFY, "RegisterModelRequest"), bytes)
    }

    fn parse(schema: &Schema, bytes: &'a [u8]) -> Result<Self, RequestError> {
        let mut request = Self {
            bytes,
            tail: bytes,
            model_id: None,
            model_pieces: 0,
            extended_pieces: 0,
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
            let is_model = matches!(field.number, MODEL | EXTENDED_MODEL);
            let total = if is_model { &mut request.model } else { &mut request.rest };
            total.memory += cost.memory;
            total.messages += cost.messages;
            match field.number {
                MODEL => request.model_pieces += 1,
                EXTENDED_MODEL => request.extended_pieces += 1,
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

    /// Fails for an `extended_model`, whose `ModelProto` alone would be another model. [`Self::report`] takes that too.
    pub fn model(&self) -> Result<ModelSource<'a>, RequestError> {
        match self.requested_model()? {
            RequestedModel::Id(id) => Ok(ModelSource::Id(id)),
            RequestedModel::Inline(InlineModel::Plain(bytes)) => Ok(ModelSource::Inline(bytes)),
            RequestedModel::Inline(InlineModel::Extended(_)) => {
                Err(RequestError::new("extended_model", "holds more than a ModelProto"))
            }
        }
    }

    #[doc(hidden)]
    pub fn requested_model(&self) -> Result<RequestedModel<'a>, RequestError> {
        match (self.model_pieces, self.model_id, self.extended_pieces) {
            (0, None, 0) => Err(RequestError::new("model", "no model was sent: set `model` or `model_id`")),
            (0, Some(id), 0) => Ok(RequestedModel::Id(id)),
            (_, _, 0) => Ok(RequestedModel::Inline(InlineModel::Plain(Joined::of_field(self.tail, MODEL).0))),
            (0, None, _) => {
                Ok(RequestedModel::Inline(InlineModel::Extended(Joined::of_field(self.bytes, EXTENDED_MODEL).0)))
            }
            _ => Err(RequestError::new("extended_model", "stands in place of `model` and `model_id`, not beside them")),
        }
    }

    /// Whether the caller asks that the inline model be kept.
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
        self.model.memory + if self.model_pieces + self.extended_pieces > 1 { 4 * self.bytes.len() as u64 } else { 0 }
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
            let schema = Schema::named(OPTVERIFY, "Options");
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
