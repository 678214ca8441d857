//! Every way in which a call can fail, and the one mapping of those to gRPC statuses.

use std::time::Duration;

use bytesize::ByteSize;
use optverify_core::{Cancelled, RequestError};
use optverify_proto::v1::{self, Diagnostic};
use prost::Message;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, FieldViolation, StatusExt};

const RETRY_AFTER: Duration = Duration::from_millis(250);
const RETRY_PROOF_AFTER: Duration = Duration::from_secs(1);
/// Details travel in a header, and many clients refuse more than 8 KiB of those.
const MAX_DETAIL_BYTES: usize = 4096;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{field}: {reason}")]
    BadRequest { field: String, reason: String },
    #[error("the model is not well formed: {}", .0.first().map_or("", |first| &first.message))]
    InvalidModel(Vec<Diagnostic>),
    #[error("this replica does not hold that model_id: send the request again with `model` and `cache_model`")]
    UnknownModel,
    #[error("the request is {}{} bytes, above the limit of {limit} bytes ({}) set by --max-request-bytes", if *unpacked { "compressed, and unpacks to at least " } else { "" }, size, ByteSize(*limit))]
    TooLarge { size: u64, limit: u64, unpacked: bool },
    #[error("the request has {count} solutions, rays and witnesses, above the limit of {limit} set by --max-items")]
    TooManyItems { count: u64, limit: u64 },
    #[error("this server does not search for proofs: its --max-proof-time is 0")]
    NoProofs,
    #[error("the request needs {} of memory, but a --memory-budget of {} leaves {} for requests", ByteSize(*needed), ByteSize(*budget), ByteSize(*usable))]
    BeyondBudget { needed: u64, usable: u64, budget: u64 },
    #[error("the model needs {} in the cache, above the limit of {} set by --model-cache-bytes and --memory-budget", ByteSize(*needed), ByteSize(*limit))]
    BeyondCache { needed: u64, limit: u64 },
    #[error("the --memory-budget is taken for now: retry after a short wait, or on another replica")]
    Busy,
    #[error(
        "all {0} slots that the --memory-budget has for waiting calls are taken: retry after a short wait, or on another replica"
    )]
    NoPlace(usize),
    #[error(
        "the {running} slots of --max-proofs and the {queued} of --max-queued-proofs are taken: retry after a short wait, or on another replica"
    )]
    ProofsTaken { running: usize, queued: usize },
    #[error("the server is shutting down: retry on another replica")]
    ShuttingDown,
    #[error(
        "the connection has reached the --max-connection-age, or left a response unread: open another stream for what is unanswered"
    )]
    OldConnection,
    #[error("the message {0}")]
    Framing(String),
    #[error("this method takes exactly one message, but was sent {0}")]
    Cardinality(&'static str),
    #[error("the call's metadata is above the limit of {0} bytes")]
    TooMuchMetadata(usize),
    #[error("the stream made no progress for {0:?}, the --idle-timeout: open another")]
    Idle(Duration),
    #[error("the upload stalled, or fell behind {}/s, for {timeout:?}, the --stall-timeout", ByteSize(*rate))]
    Stalled { timeout: Duration, rate: u64 },
    #[error("the deadline passed, and the check was stopped")]
    DeadlineExceeded,
    #[error("the caller went away")]
    CallerGone,
    #[error("a valid bearer token is required: send `authorization: Bearer TOKEN`")]
    Unauthenticated,
    #[error("the bearer token of this stream has been withdrawn")]
    Withdrawn,
    #[error("that grpc-encoding is not supported: use gzip, zstd or none")]
    UnknownEncoding,
    #[error("the check failed through a bug in optverify, which the server has logged")]
    Panicked,
}

impl Failure {
    pub fn bad_request(field: &str, reason: impl ToString) -> Self {
        Self::BadRequest { field: field.into(), reason: reason.to_string() }
    }

    pub fn code(&self) -> Code {
        match self {
            Self::BadRequest { .. } | Self::InvalidModel(_) => Code::InvalidArgument,
            Self::UnknownModel => Code::NotFound,
            Self::TooLarge { .. }
            | Self::TooManyItems { .. }
            | Self::NoProofs
            | Self::BeyondBudget { .. }
            | Self::TooMuchMetadata(_)
            | Self::BeyondCache { .. } => Code::ResourceExhausted,
            Self::Busy
            | Self::NoPlace(_)
            | Self::ProofsTaken { .. }
            | Self::ShuttingDown
            | Self::OldConnection
            | Self::Idle(_) => Code::Unavailable,
            Self::Stalled { .. } | Self::DeadlineExceeded => Code::DeadlineExceeded,
            Self::CallerGone => Code::Cancelled,
            Self::Unauthenticated | Self::Withdrawn => Code::Unauthenticated,
            Self::UnknownEncoding | Self::Cardinality(_) => Code::Unimplemented,
            Self::Panicked | Self::Framing(_) => Code::Internal,
        }
    }

    fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Busy | Self::NoPlace(_) => Some(RETRY_AFTER),
            Self::ProofsTaken { .. } => Some(RETRY_PROOF_AFTER),
            _ => None,
        }
    }

    pub fn to_status(&self) -> Status {
        let details = match self {
            Self::BadRequest { field, reason } => ErrorDetails::with_bad_request_violation(field, reason),
            Self::InvalidModel(faults) => ErrorDetails::with_bad_request(violations(faults)),
            Self::Framing(_) => ErrorDetails::with_error_info("FRAMING", "optverify", []),
            _ if self.retry_after().is_some() => ErrorDetails::with_retry_info(self.retry_after()),
            Self::Panicked => ErrorDetails::with_error_info("PANIC", "optverify", []),
            _ => return Status::new(self.code(), self.to_string()),
        };
        let mut status = Status::with_error_details(self.code(), self.to_string(), details);
        if let Some(pause) = self.retry_after() {
            status.metadata_mut().insert("grpc-retry-pushback-ms", (pause.as_millis() as u64).into());
        }
        status
    }

    /// The status as a stream's item.
    pub fn to_item(&self) -> v1::Failure {
        let status = self.to_status();
        let details = v1::Failure::decode(status.details()).unwrap_or_default().details;
        v1::Failure { code: status.code().into(), message: status.message().into(), details }
    }
}

fn violations(faults: &[Diagnostic]) -> Vec<FieldViolation> {
    let mut bytes = 0;
    let fitting = faults.iter().take_while(|fault| {
        bytes += fault.field.len() + fault.message.len() + 8;
        bytes <= MAX_DETAIL_BYTES
    });
    fitting.map(|fault| FieldViolation::new(&fault.field, &fault.message)).collect()
}

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        failure.to_status()
    }
}

impl From<RequestError> for Failure {
    fn from(error: RequestError) -> Self {
        Self::bad_request(error.field(), error.reason())
    }
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::CallerGone
    }
}
