//! Holds each message of our services to the memory budget, before tonic sees it.

use std::sync::Arc;

use futures_util::FutureExt;
use http::{HeaderName, HeaderValue, Request, Response};
use tonic::body::Body;

use super::policy::{Next, Policy, Responding, at_once, own, pass};
use crate::{call::Rpc, compression::ACCEPTED, framing::admitted, record::Record, state::State};

#[derive(Clone)]
pub(super) struct Admission(pub Arc<State>);

impl Policy for Admission {
    fn apply<N: Next>(&self, request: Request<Body>, next: &mut N) -> Responding<N> {
        let record = Record::of(request.extensions()).clone();
        // Health checks stand outside the budget.
        if record.call.rpc == Rpc::Other {
            return pass(request, next);
        }
        match admitted(self.0.clone(), record.clone(), request) {
            Ok(request) => own::<N>(next.respond(request).map(with_accepted_encodings)),
            Err(failure) => at_once::<N>(with_accepted_encodings(record.refuse(&failure))),
        }
    }
}

fn with_accepted_encodings(mut response: Response<Body>) -> Response<Body> {
    const NAME: HeaderName = HeaderName::from_static("grpc-accept-encoding");
    response.headers_mut().insert(NAME, const { HeaderValue::from_static(ACCEPTED) });
    response
}
