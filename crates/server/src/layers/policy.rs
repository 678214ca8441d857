//! Makes a tower layer of a rule that stands around a call.

use std::{
    convert::Infallible,
    task::{Context, Poll},
};

use futures_util::{FutureExt, future::BoxFuture};
use http::{Request, Response};
use tonic::body::Body;
use tower::{Layer, Service};

/// The rest of the stack. A failed call is a response with a status, never an error.
pub(crate) trait Next:
    Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send + 'static>
    + Clone
    + Send
    + Sync
    + 'static
{
    fn respond(&mut self, request: Request<Body>) -> impl Future<Output = Response<Body>> + Send + 'static + use<Self> {
        self.call(request).map(|Ok(response)| response)
    }
}

impl<S> Next for S where
    S: Service<Request<Body>, Response = Response<Body>, Error = Infallible, Future: Send + 'static>
        + Clone
        + Send
        + Sync
        + 'static
{
}

pub(super) type Responding = BoxFuture<'static, Response<Body>>;

pub(super) trait Policy: Clone + Send + Sync + 'static {
    /// `next` is ready.
    fn apply(&self, request: Request<Body>, next: &mut impl Next) -> Responding;
}

#[derive(Clone)]
pub(super) struct PolicyLayer<P>(pub P);

#[derive(Clone)]
pub(super) struct Policed<P, S> {
    policy: P,
    next: S,
}

impl<P: Policy, S> Layer<S> for PolicyLayer<P> {
    type Service = Policed<P, S>;

    fn layer(&self, next: S) -> Self::Service {
        Policed { policy: self.0.clone(), next }
    }
}

type Infallibly = fn(Response<Body>) -> Result<Response<Body>, Infallible>;

impl<P: Policy, S: Next> Service<Request<Body>> for Policed<P, S> {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = futures_util::future::Map<Responding, Infallibly>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.next.poll_ready(cx)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        self.policy.apply(request, &mut self.next).map(Ok)
    }
}

/// A response that is known at once.
pub(super) fn at_once(response: Response<Body>) -> Responding {
    std::future::ready(response).boxed()
}
