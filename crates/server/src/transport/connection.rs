//! One connection, from its handshake to its end.
//!
//! tonic ends all of a server's connections by one signal, and has no limit on idleness. So each connection is handed to
//! `tonic::transport::Server` with a signal of its own.

use std::{io, sync::Arc, time::Duration};

use futures_util::{StreamExt, stream};
use tokio::{
    io::AsyncReadExt,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;
use tonic::transport::Server;

use super::{
    authority::with_valid_authority,
    listener::Socket,
    socket::{Guarded, MAX_CALLS_IN_PORTION, PREFACE},
    tls::{self, Acceptor},
};
use crate::{
    call::{MAX_METADATA_BYTES, Origin, Peer},
    layers::Next,
    reload::Reloaded,
    state::State,
};

/// A peer that vanished is found by a ping after this long, and has the stall timeout to answer.
const PING_INTERVAL: Duration = Duration::from_secs(60);
const MAX_FRAME_BYTES: u32 = 256 << 10;
const MAX_WINDOW: u32 = (1 << 31) - 1;
/// Over a connection's whole life. Each frame that was under way when its upload was refused can count as one.
const MAX_ERROR_RESETS: usize = 1 << 20;
/// Each connection's age is off by up to this share, so that those made together do not all end together.
const AGE_JITTER: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct Connections {
    pub state: Arc<State>,
    pub tls: Option<Arc<Reloaded<Acceptor>>>,
}

impl Connections {
    /// Dropping the future cuts the connection.
    pub async fn serve(self, socket: Box<dyn Socket>, peer: Peer, service: impl Next) {
        let handshake = timeout(self.state.limits.stall_timeout, self.handshake(socket, peer));
        let Some(shaken) = self.state.draining.run_until_cancelled(handshake).await else { return };
        match shaken.unwrap_or_else(|elapsed| Err(elapsed.into())) {
            Ok(Some((socket, origin))) => self.serve_http2(socket, origin, service).await,
            Ok(None) => {}
            Err(error) => {
                self.state.metrics.failed_handshakes.inc();
                tracing::debug!(%peer, %error, "handshake failed");
            }
        }
    }

    /// TLS, and the start of HTTP/2. None if the peer left without a word, as a probe of the port does.
    async fn handshake(
        &self,
        mut socket: Box<dyn Socket>,
        peer: Peer,
    ) -> io::Result<Option<(Box<dyn Socket>, Arc<Origin>)>> {
        let mut subject = None;
        if let Some(tls) = &self.tls {
            let secured = tls.current().inner.accept(socket).await?;
            subject = tls::subject(secured.get_ref().1);
            socket = Box::new(secured);
        }
        if peer.0.is_none() {
            socket = with_valid_authority(socket);
        }
        let mut preface = [0; PREFACE.len()];
        let mut length = 0;
        while length < PREFACE.len() {
            match socket.read(&mut preface[length..]).await? {
                0 if length == 0 => return Ok(None),
                count if count > 0 && PREFACE.starts_with(&preface[..length + count]) => length += count,
                _ => return Err(io::Error::other("the peer does not speak HTTP/2, or expects TLS")),
            }
        }
        Ok(Some((socket, Origin::new(peer, subject, self.state.draining.child_token()))))
    }

    fn server(&self) -> Server {
        let limits = &self.state.limits;
        let window = self.state.memory.budget.window;
        Server::builder()
            .max_concurrent_streams(limits.max_streams)
            .initial_stream_window_size(window)
            // Room for every stream's window, so that those waiting for admission cannot starve the admitted.
            .initial_connection_window_size(window.saturating_mul(limits.max_streams).min(MAX_WINDOW))
            .max_frame_size(MAX_FRAME_BYTES.min(window / 4))
            // Above our own limit, so that a call beyond that gets a status that says why.
            .http2_max_header_list_size(4 * MAX_METADATA_BYTES as u32)
            // h2's defaults take honest bursts of resets for attacks.
            .http2_max_pending_accept_reset_streams(Some(4 * MAX_CALLS_IN_PORTION))
            .http2_max_local_error_reset_streams(Some(MAX_ERROR_RESETS))
            .http2_keepalive_interval(Some(PING_INTERVAL))
            .http2_keepalive_timeout(Some(limits.stall_timeout))
    }

    async fn serve_http2(&self, socket: Box<dyn Socket>, origin: Arc<Origin>, service: impl Next) {
        let limits = &self.state.limits;
        let cut = CancellationToken::new();
        let socket = Guarded::new(socket, origin.clone(), limits.stall_timeout, cut.clone());
        let _cut_on_drop = cut.drop_guard();
        let incoming = stream::iter([io::Result::Ok(socket)]).chain(stream::pending());
        let age = limits.max_connection_age.map(|age| age.mul_f64(1.0 + AGE_JITTER * (2.0 * fastrand::f64() - 1.0)));
        let closing = async {
            tokio::select! {
                () = origin.closing.cancelled() => {}
                () = sleep(age.unwrap_or(Duration::MAX)) => {}
                () = idle(&origin, limits.idle_timeout) => {}
            }
            origin.closing.cancel();
        };
        // Calls in flight go on. A peer that has none and still does not close is dropped.
        let lingering = async {
            origin.closing.cancelled().await;
            idle(&origin, limits.stall_timeout).await;
        };
        tokio::select! {
            _ = self.server().serve_with_incoming_shutdown(service, incoming, closing) => {}
            () = lingering => {}
        }
    }
}

/// Ends once there has been no call for `period`, or for a quarter more.
async fn idle(origin: &Origin, period: Duration) {
    let mut quiet_quarters = 0;
    while quiet_quarters < 4 {
        sleep(period / 4).await;
        quiet_quarters = if origin.was_in_use() { 0 } else { quiet_quarters + 1 };
    }
}
