//! One HTTP/2 connection, from its handshake to its graceful end.

use std::{
    convert::Infallible,
    io,
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use http_body_util::BodyExt;
use hyper::{body::Incoming, server::conn::http2, service::service_fn};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;
use tonic::service::Routes;
use tower::ServiceExt;

use crate::{
    auth::Authenticate,
    authority::with_valid_authority,
    listener::{Peer, Socket},
    state::State,
};

/// A peer that vanished is found by a ping after this long, and has the stall timeout to answer.
const PING_INTERVAL: Duration = Duration::from_secs(60);
const MAX_FRAME_BYTES: u32 = 256 << 10;
const MAX_WINDOW: u32 = (1 << 31) - 1;

#[derive(Clone)]
pub(crate) struct Connections {
    pub state: Arc<State>,
    pub tls: Option<TlsAcceptor>,
    pub service: Authenticate<Routes>,
}

/// Each call holds a clone until its response ends, and sets the flag when it starts.
type Activity = Arc<AtomicBool>;

impl Connections {
    pub async fn serve(self, socket: Box<dyn Socket>, peer: Peer) {
        let handshake = timeout(self.state.limits.stall_timeout, self.handshake(socket, peer));
        match self.state.draining.run_until_cancelled(handshake).await {
            Some(Ok(Ok(socket))) => self.serve_http2(socket, peer).await,
            Some(Ok(Err(error))) => tracing::debug!(%peer, %error, "handshake failed"),
            _ => tracing::debug!(%peer, "no handshake"),
        }
    }

    /// Ends once the peer has sent its first byte of HTTP/2.
    async fn handshake(&self, socket: Box<dyn Socket>, peer: Peer) -> io::Result<impl Socket + use<>> {
        let socket = match &self.tls {
            Some(tls) => Box::new(tls.accept(socket).await?),
            None => socket,
        };
        let socket = if peer.is_unix() { with_valid_authority(socket) } else { socket };
        let mut socket = BufReader::with_capacity(1, socket);
        socket.fill_buf().await?;
        Ok(socket)
    }

    async fn serve_http2(self, socket: impl Socket + 'static, peer: Peer) {
        let (limits, window) = (&self.state.limits, self.state.budget.window);
        let (service, activity) = (self.service, Activity::default());
        let calls = Arc::downgrade(&activity);
        let service = service_fn(move |mut request: http::Request<Incoming>| {
            request.extensions_mut().insert(peer);
            let call = calls.upgrade().inspect(|activity| activity.store(true, Ordering::Relaxed));
            let response = service.clone().oneshot(request);
            async move {
                let hold_call = move |frame| (frame, &call).0;
                Ok::<_, Infallible>(response.await?.map(|body| body.map_frame(hold_call)))
            }
        });
        let connection = http2::Builder::new(TokioExecutor::new())
            .timer(TokioTimer::new())
            .max_concurrent_streams(limits.max_streams)
            .initial_stream_window_size(window)
            // Room for every stream's window, so that those waiting for admission cannot starve the admitted.
            .initial_connection_window_size(window.saturating_mul(limits.max_streams).min(MAX_WINDOW))
            .max_frame_size(MAX_FRAME_BYTES.min(window / 4))
            .keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(limits.stall_timeout)
            .serve_connection(TokioIo::new(socket), service);
        let mut connection = pin!(connection);
        tokio::select! {
            _ = &mut connection => return,
            () = self.state.draining.cancelled() => {}
            () = sleep(limits.max_connection_age.unwrap_or(Duration::MAX)) => {}
            () = idle(&activity, limits.idle_timeout) => {}
        }
        // Calls in flight go on. A peer that has none and still does not close is dropped.
        connection.as_mut().graceful_shutdown();
        tokio::select! {
            _ = connection => {}
            () = idle(&activity, limits.stall_timeout) => {}
        }
    }
}

/// Ends once there has been no call for `period`, or for a quarter more.
async fn idle(activity: &Activity, period: Duration) {
    let mut quiet_quarters = 0;
    while quiet_quarters < 4 {
        let was_busy = Arc::strong_count(activity) > 1;
        sleep(period / 4).await;
        quiet_quarters = if activity.swap(false, Ordering::Relaxed) || was_busy { 0 } else { quiet_quarters + 1 };
    }
}
