//! A panic cannot be provoked from outside, so this test plants one. The binary's tests cover the other failures.

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::client::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo};
use optverify_proto::{
    mathopt::{ModelProto, PrimalRayProto},
    v1::{
        Options, VerifyRequest, VerifyStreamRequest, VerifyStreamResponse,
        verify_request::{Answer, ModelSource},
        verify_stream_response::Outcome,
    },
};
use prost::Message;
use tonic::{Code, Status};

use crate::{Config, Listen, Server};

const PANICKING: u32 = 13;

fn framed(message: &impl Message) -> Vec<u8> {
    [&[0][..], &(message.encoded_len() as u32).to_be_bytes(), &message.encode_to_vec()].concat()
}

fn request(max_diagnostics: u32) -> VerifyRequest {
    VerifyRequest {
        model_source: Some(ModelSource::Model(ModelProto::default())),
        answer: Some(Answer::PrimalRay(PrimalRayProto::default())),
        options: Some(Options { max_diagnostics: Some(max_diagnostics), ..Options::default() }),
        ..VerifyRequest::default()
    }
}

async fn call(sender: &mut http2::SendRequest<Full<Bytes>>, method: &str, body: Vec<u8>) -> (Code, Bytes) {
    let request = http::Request::post(format!("http://localhost/optverify.v1.VerifierService/{method}"));
    let request = request.header("content-type", "application/grpc");
    let (head, body) = sender.send_request(request.body(Full::new(body.into())).unwrap()).await.unwrap().into_parts();
    let body = body.collect().await.unwrap();
    (Status::from_header_map(body.trailers().unwrap_or(&head.headers)).unwrap().code(), body.to_bytes())
}

#[tokio::test]
async fn a_panic_fails_its_own_call_alone_and_is_counted() {
    let server = Server::bind(Config { listen: Listen::Tcp("127.0.0.1:0".into()), ..Config::default() }).await.unwrap();
    let (service, address) = (server.service.clone(), server.address().to_string());
    service
        .stack
        .state
        .before_check
        .set(|submission| assert_ne!(submission.max_diagnostics(), PANICKING, "planted"))
        .unwrap();
    tokio::spawn(server.run(std::future::pending()));
    let socket = TokioIo::new(tokio::net::TcpStream::connect(address).await.unwrap());
    let (mut sender, connection) = http2::handshake(TokioExecutor::new(), socket).await.unwrap();
    tokio::spawn(connection);

    assert_eq!(call(&mut sender, "Verify", framed(&request(PANICKING))).await.0, Code::Internal);
    assert_eq!(call(&mut sender, "Verify", framed(&request(1))).await.0, Code::Ok);

    let item =
        |max_diagnostics| framed(&VerifyStreamRequest { tag: "t".into(), request: Some(request(max_diagnostics)) });
    let (code, body) = call(&mut sender, "VerifyStream", [item(PANICKING), item(1)].concat()).await;
    let (first, second) = body.split_at(5 + u32::from_be_bytes(body[1..5].try_into().unwrap()) as usize);
    let outcome = |frame: &[u8]| VerifyStreamResponse::decode(&frame[5..]).unwrap().outcome.unwrap();
    assert_eq!(code, Code::Ok);
    assert!(matches!(outcome(first), Outcome::Failure(failure) if failure.code == Code::Internal as i32));
    assert!(matches!(outcome(second), Outcome::Response(_)));
    assert!(service.metrics().contains("optverify_panics_total 2"));
}
