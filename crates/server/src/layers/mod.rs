//! The server's policy, as one stack of tower layers.

mod admission;
mod authentication;
mod deadline;
mod delivery;
mod ending;
mod policy;
mod protocol;
mod recording;

use std::sync::Arc;

use admission::Admission;
use authentication::Authentication;
use deadline::Deadline;
pub(crate) use delivery::{Delivery, Held, TICK};
pub(crate) use policy::Next;
use policy::PolicyLayer;
use protocol::Protocol;
use recording::Recording;
use tower::ServiceBuilder;

use crate::{reload::Reloaded, state::State, tokens::Tokens};

/// What the layers are made from.
#[derive(Clone)]
pub(crate) struct Stack {
    pub state: Arc<State>,
    pub delivery: Delivery,
    /// With none, every call is let through.
    pub tokens: Option<Arc<Reloaded<Tokens>>>,
}

impl Stack {
    /// A request passes them from the top down.
    pub fn around<S: Next>(&self, services: S) -> impl Next + use<S> {
        ServiceBuilder::new()
            // First, so that every call is logged, counted and traced, whichever layer ends it.
            .layer(PolicyLayer(Recording(self.state.clone())))
            // Above all that makes a response, so that none can hold memory for a caller who does not read it.
            .layer(PolicyLayer(self.delivery.clone()))
            // What is not gRPC gets an HTTP error before any layer answers it with a gRPC status.
            .layer(PolicyLayer(Protocol))
            // Above every wait, so that the deadline covers admission, the upload and the work alike.
            .layer(PolicyLayer(Deadline))
            // Above admission, so that a stranger reserves no memory.
            .layer(PolicyLayer(Authentication(self.tokens.clone())))
            // Last, since tonic allocates a message's whole length as soon as it sees its prefix.
            .layer(PolicyLayer(Admission(self.state.clone())))
            .service(services)
    }
}
