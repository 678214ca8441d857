//! A server whose process is stopped for a while.

use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use optverify_client::{Builder, Check, Client};
use optverify_proto::v1::VerifyResponse;
use prost::Message;

use crate::support::*;

#[tokio::test]
async fn a_burst_of_cancellations_leaves_the_connection_and_its_other_calls_alone() {
    let server = Server::start(&[]);
    let (mut client, connection) =
        h2::client::handshake(tokio::net::TcpStream::connect(&server.address).await.unwrap()).await.unwrap();
    tokio::spawn(connection);
    let head = || {
        let request = http::Request::post("http://localhost/optverify.v1.VerifierService/Verify");
        request.header("content-type", "application/grpc").body(()).unwrap()
    };
    let (response, mut bystander) = client.send_request(head(), false).unwrap();
    server.until("connections", |count| count == 1).await;
    // While the server is stopped the burst gathers in its socket, and so arrives all at once.
    server.signal("STOP");
    for _ in 0..2_000 {
        client = client.ready().await.unwrap();
        let (_response, mut call) = client.send_request(head(), false).unwrap();
        tokio::task::yield_now().await;
        call.send_reset(h2::Reason::CANCEL);
    }
    server.signal("CONT");
    bystander.send_data(Bytes::from(frame(false, &inline(1).encode_to_vec())), true).unwrap();
    assert!(response.await.unwrap().into_body().data().await.unwrap().is_ok());
}

#[tokio::test]
async fn time_in_which_the_server_could_not_read_is_not_held_against_an_upload() {
    let server = Server::start(&["--stall-timeout", "2s"]);
    let (mut call, body) =
        (Connection::open(&server.address).await.start("Verify", &[]), frame(false, &inline(1).encode_to_vec()));
    call.send(body[..9].to_vec());
    server.until("memory_reserved_bytes", |bytes| bytes > 0).await;
    server.signal("STOP");
    tokio::time::sleep(Duration::from_secs(3)).await;
    server.signal("CONT");
    assert!(server.get("/healthz").starts_with("HTTP/1.1 200"));
    call.send(body[9..].to_vec());
    call.close();
    assert!(call.next::<VerifyResponse>().await.unwrap().is_some());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_batch_is_spread_over_the_replicas_and_leaves_a_frozen_one_alone_until_it_answers() {
    let replicas = [(); 3].map(|()| Server::start(&[]));
    let client = replicas.iter().map(|replica| &replica.address).fold(Client::builder(), Builder::address);
    let model = client.timeout(PATIENCE).build().unwrap().model(&unit_box("box", 1));
    let checks = || stream::repeat(Check::solution(point(0.5)));
    let batch = async || assert!(model.verify_stream(checks().take(600)).all(async |report| report.is_ok()).await);
    let served = |replica: &Server| replica.metric(r#"requests_total{rpc="VerifyStreamItem",status="OK""#);
    batch().await;
    assert!(replicas.iter().all(|replica| served(replica) > 20));

    replicas[0].signal("STOP");
    batch().await;
    // A check that went to the frozen replica would outlast this deadline.
    let hasty = model.with_timeout(Duration::from_millis(2_500));
    for _ in 0..30 {
        hasty.verify(Check::solution(point(0.5))).await.unwrap();
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    replicas[0].signal("CONT");
    let (before, start) = (served(&replicas[0]), std::time::Instant::now());
    while served(&replicas[0]) < before + 100 {
        assert!(start.elapsed() < PATIENCE);
        batch().await;
    }
}
