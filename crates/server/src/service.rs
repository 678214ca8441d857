//! The services behind their layers, and the housekeeping that they need.

use std::{
    convert::Infallible,
    fmt,
    marker::PhantomData,
    sync::{Arc, Weak},
    task::{Context, Poll},
};

use http::{Request, Response};
use tokio::time::sleep;
use tonic::{body::Body, server::NamedService, service::Routes};

use crate::{
    Config, StartError,
    layers::{Delivery, Next, Stack, TICK},
    metrics, reload,
    reload::Reloaded,
    rpc::{proof_service, verifier_service},
    state::State,
    tokens::Tokens,
};

/// `VerifierService` and `ProofService`, to mount in a tonic server of your own. `examples/mounted.rs` does so.
///
/// They bring their layers: the memory budget, deadlines, tokens, logs and metrics. The port, TLS and the limits on
/// connections and streams are your server's, so those parts of the [`Config`] are not used.
#[derive(Clone)]
pub struct Service {
    pub(crate) stack: Stack,
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").finish_non_exhaustive()
    }
}

impl Service {
    /// It must be called in a tokio runtime.
    pub fn new(config: &Config) -> Result<Self, StartError> {
        match config {
            Config { tls: Some(_), .. } => {
                Err(StartError::setting("--tls-cert", "a mounted service has its host's TLS"))
            }
            Config { admin_listen: Some(_), .. } => {
                Err(StartError::setting("--admin-listen", "a mounted service binds no port: serve `Service::metrics`"))
            }
            _ => Self::start(config),
        }
    }

    pub(crate) fn start(config: &Config) -> Result<Self, StartError> {
        let state = Arc::new(State::new(config)?);
        let tokens = config
            .token_file
            .clone()
            .map(|file| Reloaded::new("tokens", vec![file.clone()], Box::new(move |old| Tokens::read(&file, old))));
        let tokens = tokens.transpose()?;
        let delivery = Delivery::new(state.limits.stall_timeout);
        if let Some(tokens) = &tokens {
            tokio::spawn(reload::follow(Arc::downgrade(tokens), state.metrics.stale_secrets.clone(), |_| ()));
        }
        tokio::spawn(keep_house(Arc::downgrade(&state), delivery.clone()));
        Ok(Self { stack: Stack { state, delivery, tokens } })
    }

    /// Adds both services. Layers of your own go on your server, and see each call before ours do.
    pub fn add_to(&self, routes: Routes) -> Routes {
        let state = &self.stack.state;
        routes.add_service(self.named(verifier_service(state))).add_service(self.named(proof_service(state)))
    }

    fn named<S: Next>(&self, service: S) -> Named<S, impl Next + use<S>> {
        Named(self.stack.around(service), PhantomData)
    }

    /// The current metrics, in the OpenMetrics text format.
    pub fn metrics(&self) -> String {
        let state = &self.stack.state;
        metrics::render(&state.metrics, &state.memory, &state.scheduler, &state.proofs)
    }

    /// Call it as your server starts to shut down. Streams then stop taking items, and proofs return what they have
    /// after half of the shutdown timeout.
    pub fn drain(&self) {
        self.stack.state.drain();
    }
}

/// Ends with the last of the service's calls and routes.
async fn keep_house(state: Weak<State>, delivery: Delivery) {
    loop {
        sleep(TICK).await;
        let Some(state) = state.upgrade() else { return };
        state.metrics.write_timeouts.inc_by(delivery.sweep());
        state.memory.budget.audit();
    }
}

/// Layers, under the name of the service that they stand around.
#[derive(Clone)]
struct Named<S, L>(L, PhantomData<S>);

impl<S: NamedService, L> NamedService for Named<S, L> {
    const NAME: &'static str = S::NAME;
}

impl<S, L: Next> tower::Service<Request<Body>> for Named<S, L> {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = L::Future;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.0.poll_ready(cx)
    }

    fn call(&mut self, request: Request<Body>) -> L::Future {
        self.0.call(request)
    }
}
