//! What is known of a call before its messages are read, and of the connection that it came by.

use std::{
    fmt,
    net::SocketAddr,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    time::Duration,
};

use http::{HeaderMap, Request};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use tonic::transport::server::TcpConnectInfo;

/// The most metadata that a call may have, counted as HTTP/2 does.
pub(crate) const MAX_METADATA_BYTES: usize = 16 << 10;
/// Stands for metadata that was left out for its size before the call was decoded.
pub(crate) const OVERSIZE_HEADER: &str = "optverify-oversize-metadata";
pub(crate) const SPAN_TARGET: &str = "spans::optverify";

/// The other end of a connection. That of a Unix socket has no address.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peer(pub Option<SocketAddr>);

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(address) => address.fmt(f),
            None => f.write_str("unix"),
        }
    }
}

/// What the calls of one connection share.
#[derive(Debug)]
pub(crate) struct Origin {
    /// As each call logs it.
    pub peer: String,
    /// Whom the client's certificate names.
    pub subject: Option<String>,
    /// Cancelled once the connection is asked to end.
    pub closing: CancellationToken,
    /// Whether the server has read all that the socket had.
    pub is_drained: AtomicBool,
    calls: AtomicUsize,
    has_new_call: AtomicBool,
}

impl Origin {
    pub fn new(peer: Peer, subject: Option<String>, closing: CancellationToken) -> Arc<Self> {
        let is_drained = true.into();
        let calls = 0.into();
        let has_new_call = false.into();
        Arc::new(Self { peer: peer.to_string(), subject, closing, is_drained, calls, has_new_call })
    }

    /// Whether there has been a call at any time since this was last asked.
    pub fn was_in_use(&self) -> bool {
        self.has_new_call.swap(false, Ordering::Relaxed) | (self.calls.load(Ordering::Relaxed) > 0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rpc {
    Verify,
    VerifyStream,
    StreamItem,
    RegisterModel,
    Prove,
    /// Of one of our services.
    Unknown,
    /// Health, reflection, or whatever else.
    Other,
}

impl Rpc {
    fn of(path: &str) -> Self {
        match path.strip_prefix("/optverify.v1.") {
            Some("VerifierService/Verify") => Self::Verify,
            Some("VerifierService/VerifyStream") => Self::VerifyStream,
            Some("VerifierService/RegisterModel") => Self::RegisterModel,
            Some("ProofService/Prove") => Self::Prove,
            Some(_) => Self::Unknown,
            None => Self::Other,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Verify => "Verify",
            Self::VerifyStream => "VerifyStream",
            Self::StreamItem => "VerifyStreamItem",
            Self::RegisterModel => "RegisterModel",
            Self::Prove => "Prove",
            Self::Unknown | Self::Other => "other",
        }
    }

    /// Whether work may go on once the response has begun.
    pub fn may_stream(self) -> bool {
        !matches!(self, Self::Verify | Self::RegisterModel)
    }
}

/// Its connection counts as in use for as long as it exists.
#[derive(Debug)]
pub(crate) struct Call {
    pub rpc: Rpc,
    pub origin: Arc<Origin>,
    pub deadline: Option<Instant>,
}

impl Call {
    pub fn new(rpc: Rpc, origin: Arc<Origin>, deadline: Option<Instant>) -> Self {
        origin.calls.fetch_add(1, Ordering::Relaxed);
        Self { rpc, origin, deadline }
    }

    /// In someone else's server, a call has an origin of its own, which closes with `draining`.
    pub fn of<B>(request: &Request<B>, draining: &CancellationToken) -> Self {
        let origin = request.extensions().get().cloned().unwrap_or_else(|| {
            let address = request.extensions().get().and_then(TcpConnectInfo::remote_addr);
            Origin::new(Peer(address), None, draining.child_token())
        });
        Self::new(Rpc::of(request.uri().path()), origin, deadline(request.headers()))
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.origin.has_new_call.store(true, Ordering::Relaxed);
        self.origin.calls.fetch_sub(1, Ordering::Relaxed);
    }
}

fn deadline(headers: &HeaderMap) -> Option<Instant> {
    let text = headers.get("grpc-timeout")?.to_str().ok()?;
    let (amount, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    Instant::now().checked_add(unit * amount.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    #[test]
    fn each_method_of_the_proto_file_has_its_own_name_in_logs_and_metrics() {
        let descriptors = prost_types::FileDescriptorSet::decode(optverify_proto::FILE_DESCRIPTOR_SET).unwrap();
        for service in descriptors.file.iter().flat_map(|file| &file.service) {
            for method in &service.method {
                assert_eq!(
                    Rpc::of(&format!("/optverify.v1.{}/{}", service.name(), method.name())).name(),
                    method.name()
                );
            }
        }
    }
}
