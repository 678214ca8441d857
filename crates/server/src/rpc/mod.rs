//! The services that `build.rs` generates, and what answers their calls.

mod auxiliary;
#[allow(clippy::all, missing_debug_implementations)]
mod generated;
mod prove;
mod reply;
mod stream;
mod verifier;
mod wrapped;

use std::sync::Arc;

pub(crate) use auxiliary::{add_auxiliary, set_health};
use generated::{proof_service_server::ProofServiceServer, verifier_service_server::VerifierServiceServer};
use tonic::codec::CompressionEncoding;
use verifier::Verifier;

use crate::state::State;

/// Admission has held each message to the limit already.
macro_rules! configured {
    ($server:expr) => {
        $server
            .max_decoding_message_size(usize::MAX)
            .send_compressed(CompressionEncoding::Zstd)
            .send_compressed(CompressionEncoding::Gzip)
    };
}

pub(crate) fn verifier_service(state: &Arc<State>) -> VerifierServiceServer<Verifier> {
    configured!(VerifierServiceServer::new(Verifier(state.clone())))
}

pub(crate) fn proof_service(state: &Arc<State>) -> ProofServiceServer<Verifier> {
    configured!(ProofServiceServer::new(Verifier(state.clone())))
}
