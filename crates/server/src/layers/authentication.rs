//! Requires a bearer token, for as long as a stream lasts.

use std::sync::Arc;

use futures_util::FutureExt;
use http::Request;
use tonic::body::Body;

use super::{
    ending::unless,
    policy::{Next, Policy, Responding, at_once, own, pass},
};
use crate::{failure::Failure, record::Record, reload::Reloaded, tokens::Tokens};

/// Probes carry no token, and health gives nothing away.
const OPEN_PREFIX: &str = "/grpc.health.v1.Health/";

#[derive(Clone)]
pub(super) struct Authentication(pub Option<Arc<Reloaded<Tokens>>>);

impl Policy for Authentication {
    fn apply<N: Next>(&self, request: Request<Body>, next: &mut N) -> Responding<N> {
        let Some(tokens) = self.0.as_ref().filter(|_| !request.uri().path().starts_with(OPEN_PREFIX)) else {
            return pass(request, next);
        };
        let record = Record::of(request.extensions()).clone();
        let Some(token) = tokens.current().admit(request.headers()).cloned() else {
            return at_once::<N>(record.refuse(&Failure::Unauthenticated));
        };
        record.token.get_or_init(|| token.log_name.clone());
        if !record.call.rpc.may_stream() {
            return pass(request, next);
        }
        let withdrawn = tokens.until(move |tokens| !tokens.contains(&token)).map(|()| Failure::Withdrawn);
        own::<N>(unless(withdrawn, record, next.respond(request)))
    }
}
