//! Finds a call's service. tonic's router allocates for each call, so the verifier's calls go straight to it.

use std::{
    convert::Infallible,
    task::{Context, Poll},
};

use futures_util::future::Either;
use http::{Request, Response};
use tonic::{body::Body, server::NamedService, service::Routes};
use tower::Service;

use crate::layers::Next;

/// Its parts are generated services and routes, which are always ready.
#[derive(Clone)]
pub(crate) struct Router<S> {
    pub busiest: S,
    pub others: Routes,
}

impl<S: Next + NamedService> Service<Request<Body>> for Router<S> {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Either<S::Future, <Routes as Service<Request<Body>>>::Future>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let method = request.uri().path().strip_prefix('/').and_then(|path| path.strip_prefix(S::NAME));
        if method.is_some_and(|method| method.starts_with('/')) {
            Either::Left(self.busiest.call(request))
        } else {
            Either::Right(self.others.call(request))
        }
    }
}
