//! `serve` after SIGTERM.

use optverify_proto::v1::{Verdict, VerifyResponse, VerifyStreamRequest, VerifyStreamResponse};
use prost::Message;
use tonic::Code;

use crate::support::*;

#[tokio::test]
async fn sigterm_ends_readiness_finishes_what_is_in_flight_and_exits_zero() {
    let mut server = Server::start(&["--shutdown-timeout", "1h", "--stall-timeout", "1h"]);
    assert!(server.get("/readyz").starts_with("HTTP/1.1 200"));
    let connection = Connection::open(&server.address).await;
    // Neither a health watch nor a quiet stream may hold the server up.
    let mut watch = connection.start("/grpc.health.v1.Health/Watch", &[]);
    watch.send(frame(false, b""));
    watch.close();
    assert_eq!(watch.next::<u32>().await.unwrap(), Some(1), "SERVING");
    let mut stream = connection.start("VerifyStream", &[]);
    stream.send(frame(false, &VerifyStreamRequest { tag: String::new(), request: Some(inline(1)) }.encode_to_vec()));
    stream.next::<VerifyStreamResponse>().await.unwrap();
    let (mut call, mut upload) = (connection.start("Verify", &[]), frame(false, &inline(100_000).encode_to_vec()));
    let rest = upload.split_off(100);
    call.send(upload);
    server.until("memory_reserved_bytes", |bytes| bytes > 1 << 20).await;

    server.terminate();
    assert_eq!(watch.next::<u32>().await.unwrap(), Some(2), "NOT_SERVING");
    assert!(server.get("/readyz").starts_with("HTTP/1.1 503") && server.get("/healthz").starts_with("HTTP/1.1 200"));
    assert_eq!(stream.next::<VerifyStreamResponse>().await.unwrap_err().code(), Code::Unavailable);
    call.send(rest);
    call.close();
    assert_eq!(call.next::<VerifyResponse>().await.unwrap().unwrap().report.unwrap().verdict(), Verdict::Accepted);
    assert_eq!(server.exit_code().await, Some(0));
}

#[tokio::test]
async fn the_shutdown_timeout_cuts_what_would_not_end() {
    let mut server = Server::start(&["--shutdown-timeout", "200ms", "--max-items", "1000000"]);
    let connection = Connection::open(&server.address).await;
    let endless = tokio::spawn(async move { connection.verify(&slow_request(300_000)).await });
    server.until("running_checks", |count| count == 1).await;
    server.terminate();
    assert_eq!(server.exit_code().await, Some(0));
    assert!(endless.await.unwrap().is_err());
}

#[tokio::test]
async fn during_the_shutdown_delay_it_is_not_ready_but_still_serves() {
    let server = Server::start(&["--shutdown-delay", "1h"]);
    server.terminate();
    eventually("not serving", || run(&["health", &server.address]).code == 1).await;
    assert!(server.client().verify(&inline(1)).await.is_ok());
}
