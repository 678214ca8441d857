//! Each limit, over a real socket. Timeouts are set short and then awaited; nothing is timed.

use std::time::Duration;

use optverify_client::Error;
use optverify_proto::{
    mathopt::PrimalSolutionProto,
    v1::{
        Verdict, VerifyRequest, VerifyResponse, VerifyStreamRequest, VerifyStreamResponse,
        verify_stream_response::Outcome,
    },
    wire::field_header,
};
use prost::Message;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    time::timeout,
};
use tonic::Code;
use tonic_types::StatusExt;

use crate::support::*;

#[tokio::test]
async fn what_is_no_request_is_an_invalid_argument_that_names_its_field() {
    let server = Server::start(&[]);
    let connection = Connection::open(&server.address).await;
    let mut negative = inline(1);
    negative.options.get_or_insert_default().tolerances.get_or_insert_default().dual = Some(-1.0);
    let cases = [
        (b"\xff\xff".to_vec(), "request"),
        (b"\x0a\x04\x12\x02\x12\x07".to_vec(), "model.variables"),
        (VerifyRequest { model_source: None, ..inline(1) }.encode_to_vec(), "model"),
        (VerifyRequest { answer: None, ..inline(1) }.encode_to_vec(), "answer"),
        (negative.encode_to_vec(), "options.tolerances.dual"),
    ];
    for (bytes, field) in cases {
        let status = assert_status(
            connection.call::<VerifyResponse>("Verify", &[], frame(false, &bytes)).await,
            Code::InvalidArgument,
            &[field],
        );
        assert_eq!(status.get_details_bad_request().unwrap().field_violations[0].field, field);
    }
    assert_status(
        connection.call::<VerifyResponse>("Verify", &[], announced(9)).await,
        Code::InvalidArgument,
        &["ends inside"],
    );
    assert_status(connection.call::<VerifyResponse>("Prove", &[], Vec::new()).await, Code::Unimplemented, &[]);
}

#[tokio::test]
async fn too_many_bytes_before_or_after_unpacking() {
    let server = Server::spawn(
        command().args(["serve", "--listen", "127.0.0.1:0"]).env("OPTVERIFY_MAX_REQUEST_BYTES", "100KiB"),
    );
    let connection = Connection::open(&server.address).await;
    let (small, large) = (inline(100), inline(20_000));
    assert_status(connection.verify(&large).await, Code::ResourceExhausted, &["102400", "--max-request-bytes"]);
    assert!(matches!(server.client().verify(&large).await, Err(Error::TooLarge(_))));
    for encoding in ["gzip", "zstd"] {
        let call = async |body| connection.call::<VerifyResponse>("Verify", &[("grpc-encoding", encoding)], body).await;
        assert_eq!(
            call(packed(encoding, &small.encode_to_vec())).await.unwrap(),
            connection.verify(&small).await.unwrap()
        );
        assert_status(
            call(packed(encoding, &[0; 4 << 20])).await,
            Code::ResourceExhausted,
            &["unpacks", "102400", "--max-request-bytes"],
        );
        assert_status(call(frame(true, b"not packed")).await, Code::Internal, &["unpacked"]);
    }
}

#[tokio::test]
async fn too_many_items_or_too_much_once_decoded() {
    let server = Server::start(&["--memory-budget", "64MiB"]);
    let connection = Connection::open(&server.address).await;
    let with_witnesses = |count| VerifyRequest { witnesses: vec![PrimalSolutionProto::default(); count], ..inline(1) };
    assert!(connection.verify(&with_witnesses(9_999)).await.is_ok());
    assert_status(connection.verify(&with_witnesses(10_000)).await, Code::ResourceExhausted, &["10001", "--max-items"]);

    // A set of a million empty expressions takes two bytes each to send.
    let nested = |inner: Vec<u8>, &number: &u32| [field_header(number, inner.len()), inner].concat();
    let swelling = [inline(1).encode_to_vec(), [2, 7, 1].iter().fold(b"\x0a\x00".repeat(1_000_000), nested)].concat();
    assert_status(
        connection.call::<VerifyResponse>("Verify", &[], frame(false, &swelling)).await,
        Code::ResourceExhausted,
        &["--memory-budget"],
    );
    assert_eq!(server.metric("model_compilations_total"), 1);
}

#[tokio::test]
async fn a_taken_budget_means_a_wait_and_then_retry_advice_but_not_for_small_requests() {
    let server = Server::start(&["--memory-budget", "128MiB", "--admission-wait", "100ms", "--stall-timeout", "1h"]);
    let connection = Connection::open(&server.address).await;
    let hog = connection.start("Verify", &[]);
    hog.send(announced(100 << 20));
    server.until("memory_reserved_bytes", |bytes| bytes >= 100 << 20).await;

    let status = assert_status(connection.verify(&inline(100_000)).await, Code::Unavailable, &["--memory-budget"]);
    assert!(status.get_details_retry_info().unwrap().retry_delay.is_some());
    assert!(connection.verify(&inline(100)).await.is_ok());
    assert!(server.client().is_serving().await.unwrap());

    // Our client keeps trying, and gets through once the hog has gone.
    let (client, request, refused) =
        (server.client(), inline(100_000), r#"requests_total{rpc="Verify",status="UNAVAILABLE""#);
    let (response, ()) = tokio::join!(client.verify(&request), async {
        server.until(refused, |count| count >= 3).await;
        drop(hog);
    });
    assert_eq!(response.unwrap().report.unwrap().verdict(), Verdict::Accepted);
    server.until("memory_reserved_bytes", |bytes| bytes == 0).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn many_large_requests_on_one_connection_all_get_through_our_client() {
    let server = Server::start(&["--memory-budget", "48MiB"]);
    let (client, request) = (server.client(), bytes::Bytes::from(inline(100_000).encode_to_vec()));
    let responses = futures_util::future::join_all((0..48).map(|_| client.verify_encoded(request.clone()))).await;
    assert!(responses.into_iter().all(|response| response.unwrap().report.unwrap().verdict() == Verdict::Accepted));
}

/// 300,000 points would take far longer than any wait here, so the check can only end by being stopped.
#[tokio::test]
async fn a_deadline_or_a_caller_that_goes_away_stops_the_computation() {
    let server = Server::start(&["--max-items", "1000000"]);
    let connection = Connection::open(&server.address).await;
    let endless = frame(false, &slow_request(300_000).encode_to_vec());
    let stopped = async || {
        server.until("running_checks", |count| count == 0).await;
        server.until("memory_reserved_bytes", |bytes| bytes == 0).await;
    };
    assert_status(
        connection.call::<VerifyResponse>("Verify", &[("grpc-timeout", "2S")], endless.clone()).await,
        Code::DeadlineExceeded,
        &[],
    );
    stopped().await;

    let item = VerifyStreamRequest { tag: String::new(), request: Some(slow_request(300_000)) };
    for (method, body) in [("Verify", endless), ("VerifyStream", frame(false, &item.encode_to_vec()))] {
        let mut call = connection.start(method, &[]);
        call.send(body);
        call.close();
        server.until("running_checks", |count| count == 1).await;
        assert!(connection.verify(&inline(1)).await.is_ok());
        drop(call);
        stopped().await;
    }
    let hasty = server.client().with_timeout(Duration::from_millis(500));
    assert!(matches!(hasty.verify(&slow_request(300_000)).await, Err(Error::DeadlineExceeded { .. })));
    stopped().await;
}

#[tokio::test]
async fn a_stalled_or_trickling_upload_is_cut_off_and_its_memory_returned() {
    let server = Server::start(&["--stall-timeout", "1s"]);
    let connection = Connection::open(&server.address).await;
    for (method, sent) in [("Verify", Vec::new()), ("Verify", announced(1 << 20)), ("VerifyStream", announced(1 << 20))]
    {
        let mut call = connection.start(method, &[]);
        call.send(sent);
        assert_status(call.next::<VerifyResponse>().await, Code::DeadlineExceeded, &["--stall-timeout"]);
    }
    let trickle = connection.start("Verify", &[]);
    trickle.send(announced(1 << 20));
    eventually("the trickle is cut off", || {
        trickle.send(vec![0]);
        server.metric(r#"requests_total{rpc="Verify",status="DEADLINE_EXCEEDED""#) == 3
    })
    .await;
    server.until("memory_reserved_bytes", |bytes| bytes == 0).await;
}

async fn is_closed(mut socket: TcpStream) -> bool {
    timeout(PATIENCE, socket.read_to_end(&mut Vec::new())).await.is_ok()
}

#[tokio::test]
async fn connections_beyond_the_limit_are_closed() {
    let server = Server::start(&["--max-connections", "2", "--stall-timeout", "1h"]);
    let held = [Connection::open(&server.address).await, Connection::open(&server.address).await];
    assert!(is_closed(TcpStream::connect(&server.address).await.unwrap()).await);
    assert_eq!(server.metric("refused_connections_total"), 1);
    assert!(held[0].verify(&inline(1)).await.is_ok());
    drop(held);
    assert!(server.client().verify(&inline(1)).await.is_ok());
}

#[tokio::test]
async fn silent_and_idle_peers_are_cut_off() {
    let server = Server::start(&["--stall-timeout", "1s", "--idle-timeout", "1s"]);
    for sent in [&b""[..], b"PRI * HT", b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0"] {
        let mut socket = TcpStream::connect(&server.address).await.unwrap();
        socket.write_all(sent).await.unwrap();
        assert!(is_closed(socket).await);
    }
    let mut quiet = Connection::open(&server.address).await.start("VerifyStream", &[]);
    assert_status(quiet.next::<VerifyStreamResponse>().await, Code::Unavailable, &["--idle-timeout"]);
}

#[tokio::test]
async fn calls_beyond_the_stream_limit_wait_their_turn() {
    let server = Server::start(&["--max-streams", "2", "--stall-timeout", "1h"]);
    let connection = Connection::open(&server.address).await;
    connection.verify(&inline(1)).await.unwrap();
    let calls = [(); 3].map(|()| connection.start("Verify", &[]));
    calls.iter().for_each(|call| call.send(announced(10 << 20)));
    server.until("memory_reserved_bytes", |bytes| bytes >= 60 << 20).await;
    // Another connection's call comes and goes, and the third has still not been let in.
    server.client().verify(&inline(1)).await.unwrap();
    assert!(server.metric("memory_reserved_bytes") < 90 << 20);
    drop(calls);
    assert!(connection.verify(&inline(1)).await.is_ok());
}

#[tokio::test]
async fn a_stream_answers_in_order_and_outlives_its_failed_items() {
    let server = Server::start(&["--max-request-bytes", "5MB"]);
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
    let server = Server::start(&["--idle-timeout", "1s"]);
    let call = Connection::open(&server.address).await.start("VerifyStream", &[]);
    let item = VerifyStreamRequest { tag: "t".repeat(50_000), request: Some(inline(1)) };
    call.send(frame(false, &item.encode_to_vec()).repeat(500));
    server.until(r#"requests_total{rpc="VerifyStream",status="UNAVAILABLE""#, |count| count == 1).await;
    assert!(server.metric(r#"requests_total{rpc="VerifyStreamItem""#) < 100);
    drop(call);
    server.until("memory_reserved_bytes", |bytes| bytes == 0).await;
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

/// tonic's reader would keep the allocation of a stream's largest message, outside the budget.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn quiet_streams_keep_nothing_of_their_large_items() {
    let server = Server::start(&["--memory-budget", "64MiB"]);
    let connection = Connection::open(&server.address).await;
    let small = VerifyStreamRequest { tag: String::new(), request: Some(inline(1)) }.encode_to_vec();
    let padded = frame(false, &[small, field_header(99, 16 << 20), vec![1; 16 << 20]].concat());
    let mut streams: Vec<_> = (0..12).map(|_| connection.start("VerifyStream", &[])).collect();
    for stream in &mut streams {
        stream.send(padded.clone());
        let outcome = stream.next::<VerifyStreamResponse>().await.unwrap().unwrap().outcome;
        assert!(matches!(outcome, Some(Outcome::Response(_))), "{outcome:?}");
    }
    assert!(server.status("VmHWM") < (64 + 64) << 10, "{} KiB", server.status("VmHWM"));
}
