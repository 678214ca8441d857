//! Bearer tokens, as a tower layer.

use std::{
    convert::Infallible,
    fs,
    future::{Ready, ready},
    path::Path,
    sync::Arc,
    task::{Context, Poll},
};

use futures_util::future::Either;
use http::{HeaderMap, Request, Response, header::AUTHORIZATION};
use tonic::body::Body;
use tower::{Layer, Service};

use crate::{StartError, failure::Failure, record::Record, state::State};

/// Probes carry no token, and health gives nothing away.
const OPEN_PREFIX: &str = "/grpc.health.v1.Health/";

/// The tokens' digests. These have one length and compare in constant time, whatever the tokens.
#[derive(Clone)]
pub(crate) struct Tokens(Arc<[blake3::Hash]>);

impl Tokens {
    /// One token on each line. Blank lines and those that start with `#` are skipped.
    pub fn read(path: &Path) -> Result<Self, StartError> {
        let fault = |reason: String| StartError::setting("--token-file", format!("{}: {reason}", path.display()));
        let text = fs::read_to_string(path).map_err(|cause| fault(cause.to_string()))?;
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
        let tokens = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
        let digests: Arc<[_]> = tokens.map(|token| blake3::hash(token.as_bytes())).collect();
        if digests.is_empty() { Err(fault("holds no token".into())) } else { Ok(Self(digests)) }
    }

    fn admit(&self, headers: &HeaderMap) -> bool {
        let credentials =
            headers.get(AUTHORIZATION).and_then(|value| value.as_bytes().split_at_checked("bearer ".len()));
        credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"bearer ")).is_some_and(|(_, token)| {
            let presented = blake3::hash(token.trim_ascii());
            self.0.iter().fold(false, |found, digest| found | (*digest == presented))
        })
    }
}

/// With no tokens, it lets every call through.
#[derive(Clone)]
pub(crate) struct AuthenticateLayer {
    pub tokens: Option<Tokens>,
    pub state: Arc<State>,
}

impl<S> Layer<S> for AuthenticateLayer {
    type Service = Authenticate<S>;

    fn layer(&self, inner: S) -> Authenticate<S> {
        Authenticate { layer: self.clone(), inner }
    }
}

#[derive(Clone)]
pub(crate) struct Authenticate<S> {
    layer: AuthenticateLayer,
    inner: S,
}

impl<S, B> Service<Request<B>> for Authenticate<S>
where
    S: Service<Request<B>, Response = Response<Body>, Error = Infallible>,
{
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Either<S::Future, Ready<Result<Response<Body>, Infallible>>>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let is_open = request.uri().path().starts_with(OPEN_PREFIX);
        if is_open || self.layer.tokens.as_ref().is_none_or(|tokens| tokens.admit(request.headers())) {
            return Either::Left(self.inner.call(request));
        }
        Either::Right(ready(Ok(Record::start(&self.layer.state, &request, None).refuse(&Failure::Unauthenticated))))
    }
}
