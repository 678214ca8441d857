//! Gives each call its record, and ends that with any status that comes in place of a response.

use std::sync::Arc;

use futures_util::FutureExt;
use http::Request;
use tonic::{Code, Status, body::Body};

use super::policy::{Next, Policy, Responding, own};
use crate::{call::Rpc, record::Record, state::State};

#[derive(Clone)]
pub(super) struct Recording(pub Arc<State>);

impl Policy for Recording {
    fn apply<N: Next>(&self, mut request: Request<Body>, next: &mut N) -> Responding<N> {
        let record = Arc::new(Record::start(&self.0, &request));
        request.extensions_mut().insert(record.clone());
        let recorded = next.respond(request).inspect(move |response| {
            if let Some(code) = response.headers().get(Status::GRPC_STATUS).filter(|_| record.call.rpc != Rpc::Other) {
                record.end(Err(Code::from_bytes(code.as_bytes())));
            }
        });
        own::<N>(recorded)
    }
}
