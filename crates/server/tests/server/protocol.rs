//! What gRPC's own documents ask of a server.

use http_body_util::Empty;
use hyper_util::rt::{TokioExecutor, TokioIo};
use optverify_proto::v1::VerifyResponse;
use optverify_testing::*;
use prost::Message;
use tonic::Code;

#[tokio::test]
async fn health_checks_may_be_compressed() {
    let server = LocalServer::start();
    let connection = Connection::open(&server.address).await;
    for encoding in ["gzip", "zstd"] {
        let headers = [("grpc-encoding", encoding)];
        assert_eq!(
            connection.call::<u32>("/grpc.health.v1.Health/Check", &headers, packed(encoding, b"")).await.unwrap(),
            1
        );
    }
}

#[tokio::test]
async fn what_is_not_grpc_gets_an_http_error() {
    let server = LocalServer::start();
    let socket = TokioIo::new(tokio::net::TcpStream::connect(&server.address).await.unwrap());
    let (mut sender, connection) = hyper::client::conn::http2::handshake(TokioExecutor::new(), socket).await.unwrap();
    tokio::spawn(connection);
    let cases = [
        ("POST", "application/json", 415),
        ("POST", "application/grpc-web", 415),
        ("GET", "", 415),
        ("GET", "application/grpc", 405),
        ("POST", "application/grpc+proto", 200),
    ];
    for (method, kind, status) in cases {
        let request =
            http::Request::builder().method(method).uri("http://localhost/optverify.v1.VerifierService/Verify");
        let request = request.header("content-type", kind).body(Empty::<bytes::Bytes>::new()).unwrap();
        assert_eq!(sender.send_request(request).await.unwrap().status(), status, "{method} {kind}");
    }
}

#[tokio::test]
async fn faults_of_framing_get_the_statuses_that_grpc_prescribes() {
    let server = LocalServer::start();
    let (connection, message) = (Connection::open(&server.address).await, inline(1).encode_to_vec());
    let cases = [
        ("identity", frame(true, &message), Code::Internal, "Compressed-Flag"),
        ("gzip", frame(true, &message), Code::Internal, "unpacked"),
        ("brotli", frame(true, &message), Code::Unimplemented, "gzip"),
        ("identity", frame(false, &message).repeat(2), Code::Unimplemented, "exactly one"),
        ("identity", Vec::new(), Code::Unimplemented, "exactly one"),
    ];
    for (encoding, body, code, words) in cases {
        assert_status(
            connection.call::<VerifyResponse>("Verify", &[("grpc-encoding", encoding)], body).await,
            code,
            &[words],
        );
    }
}

#[tokio::test]
async fn too_much_metadata_fails_its_call_alone() {
    let folder = tempfile::tempdir().unwrap();
    for address in ["127.0.0.1:0".into(), format!("unix:{}/server.sock", folder.path().display())] {
        let server = LocalServer::at(&address);
        let (connection, body) = (Connection::open(&server.address).await, frame(false, &inline(1).encode_to_vec()));
        let call = async |size| {
            connection.call::<VerifyResponse>("Verify", &[("note", &"~".repeat(size))], body.clone()).await
        };
        assert_status(call(20_000).await, Code::ResourceExhausted, &["metadata", "16384"]);
        assert!(call(15_000).await.is_ok());
    }
}
