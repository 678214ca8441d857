//! Why a call gave no report.

use std::{error::Error as _, time::Duration};

use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::codec::Pieces;

/// A faulty field of a request.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldViolation {
    /// Its path, such as `model.variables.ids[3]`.
    pub field: String,
    /// What is wrong with it.
    pub description: String,
}

/// Why a call gave no report.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting of the client is invalid.
    #[error("{0}")]
    Config(String),
    /// The request is not one that can be checked, or a model to register is not well formed.
    #[error("{message}")]
    #[non_exhaustive]
    InvalidRequest {
        /// The server's own words.
        message: String,
        /// The fields at fault.
        violations: Vec<FieldViolation>,
    },
    /// The server does not know this field of the request, which holds the model. It has to be upgraded.
    #[error("the server is too old for this model, which needs the request's field `{0}`: upgrade the server")]
    ServerTooOld(&'static str),
    /// The replica does not hold the `model_id`. A [`ModelHandle`](crate::ModelHandle) deals with this by itself.
    #[error("{0}")]
    ModelNotFound(String),
    /// The request passes one of the server's limits, so sending it again will not help.
    #[error("{0}")]
    TooLarge(String),
    /// The token is missing or wrong.
    #[error("{0}")]
    Unauthenticated(String),
    /// The server's certificate is not trusted, or ours was refused.
    #[error("TLS failed: {0}")]
    Tls(String),
    /// No replica could be reached within [`Builder::connect_patience`](crate::Builder::connect_patience).
    #[error("the server is unavailable: {0}")]
    Unavailable(String),
    /// The call's deadline passed.
    #[error("the deadline passed{}", last_failure.as_ref().map_or(String::new(), |failure| format!(" while retrying: {failure}")))]
    #[non_exhaustive]
    DeadlineExceeded {
        /// Why the last attempt failed, if the call was being retried.
        last_failure: Option<String>,
    },
    /// Any other gRPC status.
    #[error("the server failed with status {code}: {message}")]
    #[non_exhaustive]
    Server {
        /// The gRPC status code.
        code: i32,
        /// The server's own words.
        message: String,
    },
}

impl Error {
    /// A server that does not know the field in which a model was sent says that `model` is missing.
    pub(crate) fn of_sending(self, request: &Pieces) -> Self {
        let Self::InvalidRequest { violations, .. } = &self else { return self };
        let saw_no_model = |fault: &FieldViolation| fault.field == "model" && fault.description.starts_with("no model");
        if violations.iter().any(saw_no_model) && request.has_extended_model() {
            return Self::ServerTooOld("extended_model");
        }
        self
    }
}

/// How one attempt failed.
#[derive(Clone, Debug)]
pub(crate) enum Setback {
    /// The replica is well, and asks for this pause.
    Busy(String, Duration),
    /// The replica or the way to it is broken.
    Unreachable(String),
    Final(Error),
}

impl From<Status> for Setback {
    fn from(status: Status) -> Self {
        let message = status.message().to_owned();
        // A status with a source was made on this side, from an error of the transport.
        let causes = || std::iter::successors(status.source(), |&cause| cause.source());
        if let Some(root) = causes().last() {
            let io_errors = causes().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
            let is_tls = io_errors.map(std::io::Error::kind).any(|kind| kind == std::io::ErrorKind::InvalidData);
            return if is_tls {
                Self::Final(Error::Tls(root.to_string()))
            } else {
                Self::Unreachable(root.to_string())
            };
        }
        Self::Final(match status.code() {
            Code::Unavailable => {
                return match status.get_details_retry_info().and_then(|advice| advice.retry_delay) {
                    Some(pause) => Self::Busy(message, pause),
                    None => Self::Unreachable(message),
                };
            }
            // These come from a proxy that cut the response short. The server's own INTERNAL has details.
            Code::Unknown | Code::Cancelled | Code::Internal if status.details().is_empty() => {
                return Self::Unreachable(message);
            }
            Code::InvalidArgument => {
                let faults =
                    status.get_details_bad_request().map(|details| details.field_violations).unwrap_or_default();
                let violations = faults
                    .into_iter()
                    .map(|fault| FieldViolation { field: fault.field, description: fault.description });
                Error::InvalidRequest { message, violations: violations.collect() }
            }
            Code::NotFound => Error::ModelNotFound(message),
            Code::ResourceExhausted | Code::OutOfRange => Error::TooLarge(message),
            Code::Unauthenticated | Code::PermissionDenied => Error::Unauthenticated(message),
            Code::DeadlineExceeded => Error::DeadlineExceeded { last_failure: None },
            code => Error::Server { code: code.into(), message },
        })
    }
}
