//! Plain HTTP for metrics and probes: the kubelet speaks neither TLS nor Unix sockets.

use std::{
    convert::Infallible,
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use http::{Request, Response, StatusCode, header::CONTENT_TYPE};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;
use tokio::{task::JoinSet, time::timeout};

use crate::{metrics, state::State, transport::Listener};

const MAX_CONNECTIONS: usize = 64;
/// Each connection serves one request, within this time.
const CONNECTION_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) async fn serve(listener: Listener, state: Arc<State>) {
    let mut connections = JoinSet::new();
    loop {
        let (socket, _) = listener.accept().await;
        while connections.try_join_next().is_some() {}
        if connections.len() < MAX_CONNECTIONS {
            let state = state.clone();
            let service = service_fn(move |request| std::future::ready(Ok::<_, Infallible>(respond(&state, &request))));
            let connection = http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(socket), service);
            connections.spawn(timeout(CONNECTION_TIMEOUT, connection));
        }
    }
}

fn respond(state: &State, request: &Request<Incoming>) -> Response<String> {
    const TEXT: &str = "text/plain; charset=utf-8";
    let (status, kind, body) = match request.uri().path() {
        "/metrics" => (
            StatusCode::OK,
            "application/openmetrics-text; version=1.0.0; charset=utf-8",
            metrics::render(&state.metrics, &state.memory, &state.scheduler, &state.proofs),
        ),
        "/healthz" | "/livez" => (StatusCode::OK, TEXT, "ok\n".into()),
        // Busy is not unready: a sidecar's readiness is its whole pod's.
        "/readyz" if state.is_ready.load(Ordering::Relaxed) => (StatusCode::OK, TEXT, "ready\n".into()),
        "/readyz" => (StatusCode::SERVICE_UNAVAILABLE, TEXT, "shutting down\n".into()),
        _ => (StatusCode::NOT_FOUND, TEXT, "try /metrics, /healthz or /readyz\n".into()),
    };
    Response::builder().status(status).header(CONTENT_TYPE, kind).body(body).expect("constant headers are valid")
}
