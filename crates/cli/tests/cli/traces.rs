//! Spans, at a collector on loopback that takes OTLP over gRPC or HTTP.

use std::{
    convert::Infallible,
    sync::{Arc, Mutex},
};

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::{body::Incoming, service::service_fn};
use hyper_util::{
    rt::{TokioExecutor, TokioIo},
    server::conn::auto,
};
use opentelemetry_proto::tonic::{collector::trace::v1::ExportTraceServiceRequest, trace::v1::Span};
use optverify_proto::v1::VerifyResponse;
use prost::Message;
use tokio::net::TcpListener;

use crate::support::*;

type Spans = Arc<Mutex<Vec<Span>>>;

async fn collect(listener: TcpListener, spans: Spans) {
    while let Ok((socket, _)) = listener.accept().await {
        let spans = spans.clone();
        let export = service_fn(move |request: http::Request<Incoming>| {
            let (spans, is_grpc) = (spans.clone(), request.uri().path() != "/v1/traces");
            async move {
                let body = request.into_body().collect().await.unwrap().to_bytes();
                let exported = ExportTraceServiceRequest::decode(&body[if is_grpc { 5 } else { 0 }..]).unwrap();
                let scopes = exported.resource_spans.into_iter().flat_map(|resource| resource.scope_spans);
                spans.lock().unwrap().extend(scopes.flat_map(|scope| scope.spans));
                let (empty, mut trailers) =
                    (if is_grpc { frame(false, b"") } else { Vec::new() }, http::HeaderMap::new());
                trailers.insert("grpc-status", 0.into());
                let body = Full::new(Bytes::from(empty)).with_trailers(async move { is_grpc.then_some(Ok(trailers)) });
                Ok::<_, Infallible>(http::Response::new(body))
            }
        });
        tokio::spawn(async move {
            auto::Builder::new(TokioExecutor::new()).serve_connection(TokioIo::new(socket), export).await
        });
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_call_and_its_proof_continue_the_callers_trace() {
    for protocol in ["grpc", "http/protobuf"] {
        let (listener, spans) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Spans::default());
        let mut serve = command();
        serve.args(["serve", "--listen", "127.0.0.1:0"]).env("OTEL_EXPORTER_OTLP_PROTOCOL", protocol);
        serve.env("OTEL_EXPORTER_OTLP_ENDPOINT", format!("http://{}", listener.local_addr().unwrap()));
        tokio::spawn(collect(listener, spans.clone()));
        let mut server = Server::spawn(&mut serve);
        let parent = format!("00-{}-{}-01", "ab".repeat(16), "cd".repeat(8));
        let (connection, body) = (Connection::open(&server.address).await, frame(false, &endless(0).encode_to_vec()));
        connection.call::<VerifyResponse>("Verify", &[("traceparent", &parent)], body).await.unwrap();
        server.terminate();
        assert_eq!(server.exit_code().await, Some(0));

        let spans = spans.lock().unwrap();
        let named =
            |name: &str| spans.iter().find(|span| span.name == name).unwrap_or_else(|| panic!("{}", server.log()));
        let (call, proof) = (named("optverify.v1.VerifierService/Verify"), named("proof"));
        assert_eq!((&call.trace_id[..], &call.parent_span_id[..]), (&[0xab; 16][..], &[0xcd; 8][..]));
        assert_eq!((&proof.trace_id, &proof.parent_span_id), (&call.trace_id, &call.span_id));
        assert!(call.attributes.iter().any(|attribute| attribute.key == "optverify.verdict"));
    }
}

#[test]
fn an_exporter_that_is_not_supported_is_refused_by_name() {
    let output =
        command().args(["serve", "--listen", "127.0.0.1:0"]).env("OTEL_TRACES_EXPORTER", "zipkin").output().unwrap();
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("`zipkin`"));
}
