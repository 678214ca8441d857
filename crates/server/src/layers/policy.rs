//! Makes a tower layer of a rule that stands around a call.

use std::{
    convert::Infallible,
    task::{Context, Poll},
};

use futures_util::{
    FutureExt,
    future::{BoxFuture, Either},
};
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

/// The rest of the stack's own future where a rule has nothing to add, which costs no allocation.
pub(super) type Responding<N> =
    Either<<N as Service<Request<Body>>>::Future, BoxFuture<'static, Result<Response<Body>, Infallible>>>;

pub(super) trait Policy: Clone + Send + Sync + 'static {
    /// `next` is ready.
    fn apply<N: Next>(&self, request: Request<Body>, next: &mut N) -> Responding<N>;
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

impl<P: Policy, S: Next> Service<Request<Body>> for Policed<P, S> {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Responding<S>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.next.poll_ready(cx)
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        self.policy.apply(request, &mut self.next)
    }
}

/// Hands the call on as it is.
pub(super) fn pass<N: Next>(request: Request<Body>, next: &mut N) -> Responding<N> {
    Either::Left(next.call(request))
}

/// A response that the rule has a part in.
pub(super) fn own<N: Next>(response: impl Future<Output = Response<Body>> + Send + 'static) -> Responding<N> {
    Either::Right(response.map(Ok).boxed())
}

/// A response that is known at once.
pub(super) fn at_once<N: Next>(response: Response<Body>) -> Responding<N> {
    own::<N>(std::future::ready(response))
}
