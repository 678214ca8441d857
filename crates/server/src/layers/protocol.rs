//! Refuses what is not a gRPC call of a sensible size.

use http::{HeaderMap, Method, Request, Response, StatusCode, header::CONTENT_TYPE};
use tonic::{Status, body::Body};

use super::policy::{Next, Policy, Responding, at_once, pass};
use crate::{
    call::{MAX_METADATA_BYTES, OVERSIZE_HEADER},
    failure::Failure,
    record::Record,
};

#[derive(Clone)]
pub(super) struct Protocol;

impl Policy for Protocol {
    fn apply<N: Next>(&self, request: Request<Body>, next: &mut N) -> Responding<N> {
        at_once::<N>(if is_oversize(request.headers()) {
            Record::of(request.extensions()).refuse(&Failure::TooMuchMetadata(MAX_METADATA_BYTES))
        } else if !is_grpc(request.headers()) {
            not_grpc(StatusCode::UNSUPPORTED_MEDIA_TYPE, "this is a gRPC server: content-type must be application/grpc")
        } else if request.method() != Method::POST {
            not_grpc(StatusCode::METHOD_NOT_ALLOWED, "a gRPC call is a POST")
        } else {
            return pass(request, next);
        })
    }
}

fn is_oversize(headers: &HeaderMap) -> bool {
    let bytes: usize = headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 32).sum();
    bytes > MAX_METADATA_BYTES || headers.contains_key(OVERSIZE_HEADER)
}

fn is_grpc(headers: &HeaderMap) -> bool {
    let kind = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next()).unwrap_or_default();
    ["application/grpc", "application/grpc+proto"].iter().any(|known| kind.trim().eq_ignore_ascii_case(known))
}

/// An HTTP error, since a client that does not speak gRPC would take status 200 for success.
fn not_grpc(status: StatusCode, reason: &str) -> Response<Body> {
    let mut response = Status::invalid_argument(reason).into_http();
    *response.status_mut() = status;
    response
}
