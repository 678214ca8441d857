//! `VerifyStream`: its order, and its endings.

use optverify_proto::v1::{VerifyRequest, VerifyStreamRequest, VerifyStreamResponse, verify_stream_response::Outcome};
use optverify_testing::*;
use prost::Message;
use tonic::Code;

#[tokio::test]
async fn a_stream_answers_in_order_and_outlives_its_failed_items() {
    let server = LocalServer::with(|config| config.limits.max_request_bytes = 5_000_000);
    let mut call = Connection::open(&server.address).await.start("VerifyStream", &[]);
    let requests = [
        slow_request(20),
        inline(400_000),
        VerifyRequest::default(),
        request(optverify_proto::v1::verify_request::ModelSource::ModelId("none".into())),
        inline(1),
    ];
    for (tag, request) in requests.into_iter().enumerate() {
        call.send(frame(false, &VerifyStreamRequest { tag: tag.to_string(), request: Some(request) }.encode_to_vec()));
    }
    call.send(frame(false, b"\x0a\x015\xff"));
    call.close();
    let mut answered = Vec::new();
    while let Some(item) = call.next::<VerifyStreamResponse>().await.unwrap() {
        assert_eq!(item.tag, answered.len().to_string());
        answered.push(if let Some(Outcome::Failure(failure)) = item.outcome { failure.code.into() } else { Code::Ok });
    }
    assert_eq!(
        answered,
        [Code::Ok, Code::ResourceExhausted, Code::InvalidArgument, Code::NotFound, Code::Ok, Code::InvalidArgument]
    );
}

#[tokio::test]
async fn a_stream_that_is_not_read_stops_being_served_and_is_cut_off() {
    let server = LocalServer::with(|config| config.limits.idle_timeout = SECOND);
    let call = Connection::open(&server.address).await.start("VerifyStream", &[]);
    let item = VerifyStreamRequest { tag: "t".repeat(50_000), request: Some(inline(1)) };
    call.send(frame(false, &item.encode_to_vec()).repeat(500));
    server.until(r#"requests_total{rpc="VerifyStream",status="UNAVAILABLE""#, |count| count == 1).await;
    assert!(server.metric(r#"requests_total{rpc="VerifyStreamItem""#) < 100);
    drop(call);
    server.until("memory_reserved_bytes", |bytes| bytes == 0).await;
}

#[tokio::test]
async fn a_busy_stream_is_asked_to_end_at_the_connections_age_and_at_shutdown() {
    for (age, words) in [(SECOND, "--max-connection-age"), (HOUR, "shutting down")] {
        let server = LocalServer::with(|config| {
            config.limits.max_connection_age = Some(age);
            config.limits.shutdown_timeout = HOUR;
        });
        let mut stream = Connection::open(&server.address).await.start("VerifyStream", &[]);
        let (start, mut is_signalled) = (std::time::Instant::now(), age == SECOND);
        let ending = loop {
            assert!(start.elapsed() < PATIENCE, "the stream is still served");
            stream.send(item(inline(1)));
            match stream.next::<VerifyStreamResponse>().await {
                Ok(Some(_)) if !std::mem::replace(&mut is_signalled, true) => server.terminate(),
                Ok(Some(_)) => {}
                ending => break ending,
            }
        };
        assert_status(ending, Code::Unavailable, &[words]);
    }
}
