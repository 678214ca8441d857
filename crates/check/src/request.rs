//! A request less its model. What came from a file keeps its bytes, so that the checker sees all that the file held.

use std::{
    fmt,
    io::{BufRead, Read},
};

use anyhow::Context;
use bytes::Bytes;
use optverify_core::{EncodedRequest, InlineModel, ProofLimits, RequestedModel, Submission};
use optverify_formats::{Answer, Model};
use optverify_proto::{
    fields::{
        options::REPAIR,
        verify_request::{OPTIONS, RIVALS},
    },
    mathopt::SparseDoubleVectorProto,
    v1::{VerifyRequest, verify_request},
    wire::{Fields, field_header, without_model},
};
use prost::Message;

use crate::sent::Sent;

/// With no response to fit in, a certificate is limited only by what a process can be expected to hold.
const MAX_CERTIFICATE_BYTES: usize = 2 << 30;

#[derive(Default)]
pub struct Request {
    encoded: Vec<u8>,
    /// Its fields are added to the request's own, and override them.
    pub extras: VerifyRequest,
    pub certificate: Option<Box<dyn BufRead + Send>>,
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request").field("extras", &self.extras).finish_non_exhaustive()
    }
}

impl Request {
    pub fn of(answer: &Answer) -> Self {
        Self { encoded: answer.to_request(), ..Self::default() }
    }

    pub(crate) fn with_rivals(mut self, rivals: &[&Answer]) -> Self {
        for rival in rivals.iter().map(|rival| rival.to_request()) {
            self.encoded.extend(field_header(RIVALS, rival.len()).into_iter().chain(rival));
        }
        self
    }

    /// A serialized `VerifyRequest`'s inline model, if it has one.
    pub fn model_of(whole: &[u8]) -> anyhow::Result<Option<Model>> {
        Ok(match EncodedRequest::verify(whole)?.requested_model()? {
            RequestedModel::Inline(InlineModel::Plain(model)) => Some(Model::from_encoded(model.into_owned())),
            RequestedModel::Inline(InlineModel::Extended(model)) => Some(Model::from_extended(&model)),
            RequestedModel::Id(_) => None,
        })
    }

    /// The rest of one that [`Self::model_of`] has read.
    pub fn less_model(whole: &[u8]) -> Self {
        let is_by_id = matches!(
            EncodedRequest::verify(whole).and_then(|request| request.requested_model()),
            Ok(RequestedModel::Id(_))
        );
        let encoded = if is_by_id { whole.into() } else { without_model(whole).collect::<Vec<_>>().concat() };
        Self { encoded, ..Self::default() }
    }

    /// About what its answer takes once decoded.
    pub(crate) fn bytes(&self) -> u64 {
        2 * self.encoded.len() as u64
    }

    /// The values of the answer's first point.
    pub fn first_point(&self) -> Option<SparseDoubleVectorProto> {
        let decoded = VerifyRequest::decode(&self.encoded[..]).ok()?;
        let first = match self.extras.answer.as_ref().or(decoded.answer.as_ref())? {
            verify_request::Answer::Solution(solution) => solution,
            verify_request::Answer::Result(result) => result.solutions.first()?,
            verify_request::Answer::PrimalRay(_) | verify_request::Answer::DualRay(_) => return None,
        };
        first.primal_solution.as_ref()?.variable_values.clone()
    }

    pub(crate) fn asks_for_repair(&self) -> bool {
        let mut options = Fields(&self.encoded).flatten().filter(|field| field.number == OPTIONS);
        self.extras.options.as_ref().is_some_and(|options| options.repair.is_some())
            || options.any(|options| Fields(options.payload).flatten().any(|field| field.number == REPAIR))
    }

    /// A serialized `VerifyRequest` with this model.
    pub fn with_model(self, model: &Model) -> anyhow::Result<Bytes> {
        Ok(Sent::new(model.encoded(), model.extension()).in_request(&self.into_bytes()?).into())
    }

    /// A serialized `VerifyRequest` with no model added.
    pub(crate) fn into_bytes(mut self) -> anyhow::Result<Bytes> {
        if let Some(mut certificate) = self.certificate {
            certificate.read_to_end(&mut self.extras.certificate).context("cannot read the certificate")?;
        }
        // Serialized messages merge when they are joined.
        self.encoded.extend(self.extras.encode_to_vec());
        Ok(self.encoded.into())
    }

    pub(crate) fn into_submission(mut self) -> anyhow::Result<Submission> {
        let is_plain = self.encoded.is_empty() && self.extras.certificate.is_empty();
        let mut limits = ProofLimits::default();
        limits.max_certificate_bytes = MAX_CERTIFICATE_BYTES;
        // A certificate that may itself be the evidence has to be kept whole.
        let wants_evidence =
            self.extras.options.as_ref().and_then(|options| options.prove).is_some_and(|prove| prove.include_evidence);
        let is_plain = is_plain && self.certificate.is_none();
        let certificate = self.certificate.take_if(|_| !wants_evidence);
        let submission = match (self.extras.answer.take_if(|_| is_plain), certificate) {
            (Some(answer), _) => {
                Submission::new(answer, &self.extras.options.unwrap_or_default())?.with_witnesses(self.extras.witnesses)
            }
            (None, Some(stream)) => EncodedRequest::verify(&self.into_bytes()?)?.submission_with(stream)?,
            (None, None) => EncodedRequest::verify(&self.into_bytes()?)?.submission()?,
        };
        Ok(submission.with_proof_limits(limits))
    }
}
