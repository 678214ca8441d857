//! The server stays inside its memory, and no caller holds up another.

use std::sync::atomic::Ordering;

use bytes::Bytes;
use futures_util::future::join_all;
use optverify_proto::{
    mathopt::*,
    v1::{
        VerifyRequest, VerifyResponse, VerifyStreamResponse,
        verify_request::{Answer, ModelSource},
    },
};
use prost::Message;
use tonic::Code;

use crate::support::*;

#[cfg(target_os = "linux")]
#[tokio::test(flavor = "multi_thread")]
async fn a_flood_stays_within_the_budget_on_a_fixed_number_of_threads() {
    let server = Server::start(&["--memory-budget", "64MiB", "--threads", "1"]);
    server.client().verify(&inline(1)).await.unwrap();
    let threads = server.status("Threads");
    let bodies = [25_000, 60_000].map(|size| frame(false, &inline(size).encode_to_vec()));
    let connections = join_all((0..8).map(|_| Connection::open(&server.address))).await;
    let calls = (0..320).map(|k| connections[k % 8].call::<VerifyResponse>("Verify", &[], bodies[k % 3 / 2].clone()));
    let outcomes = join_all(calls).await;
    assert!(
        outcomes.iter().all(|outcome| outcome.as_ref().err().is_none_or(|status| status.code() == Code::Unavailable))
    );
    assert!(outcomes.iter().flatten().count() > 20 && server.metric("admission_wait_seconds_count") > 0);
    assert_eq!(server.status("Threads"), threads);
    assert!(server.status("VmHWM") < (64 + 64) << 10, "{} KiB", server.status("VmHWM"));
    assert!(server.metric("memory_resident_bytes") > 0);
}

#[tokio::test]
async fn an_unread_response_does_not_lock_out_a_request_that_wants_the_whole_budget() {
    for (method, counted) in [("Verify", "Verify"), ("VerifyStream", "VerifyStreamItem")] {
        let server = Server::start(&["--memory-budget", "32MiB", "--stall-timeout", "1h"]);
        let mut unread = Connection::with_window(&server.address, 0).await.start(method, &[]);
        unread.send(if method == "Verify" { frame(false, &inline(1).encode_to_vec()) } else { item(inline(1)) });
        unread.close();
        server.until(&format!(r#"requests_total{{rpc="{counted}",status="OK""#), |count| count == 1).await;
        server.until("memory_reserved_bytes", |bytes| bytes < 1000).await;
        server.client().model(&unit_box("cached", 200_000)).register().await.unwrap();
        // An unknown field makes the request long, but not costly.
        let padding = [optverify_proto::wire::field_header(99, 22 << 20), vec![0; 22 << 20]].concat();
        let large = frame(false, &[inline(1).encode_to_vec(), padding].concat());
        Connection::open(&server.address).await.call::<VerifyResponse>("Verify", &[], large).await.unwrap();
        assert_eq!(server.metric("model_cache_evictions_total"), 1);
    }
}

#[tokio::test]
async fn an_unread_response_is_given_up_at_the_stall_timeout_or_the_deadline() {
    for (stall, headers) in [("1s", &[][..]), ("1h", &[("grpc-timeout", "1S")])] {
        let server = Server::start(&["--stall-timeout", stall]);
        let connection = Connection::with_window(&server.address, 0).await;
        let (mut unary, stream) = (connection.start("Verify", headers), connection.start("VerifyStream", headers));
        unary.send(frame(false, &inline(1).encode_to_vec()));
        unary.close();
        stream.send(item(inline(1)).repeat(5));
        server.until("write_timeouts_total", |count| count == 2).await;
        server.until("memory_reserved_bytes", |bytes| bytes == 0).await;
    }
}

/// A request of less than 1 MB, whose basis takes far longer to factor than any wait here.
fn costly_basis() -> VerifyRequest {
    let (size, mut random, mut matrix) = (9_000, fastrand::Rng::with_seed(1), SparseDoubleMatrixProto::default());
    for row in 0..size {
        for column in (0..4).map(|_| random.i64(0..size)).chain([row]).collect::<std::collections::BTreeSet<_>>() {
            matrix.row_ids.push(row);
            matrix.column_ids.push(column);
            matrix.coefficients.push(if row == column { 9.0 } else { 1.0 });
        }
    }
    let (ids, zeros): (Vec<i64>, _) = ((0..size).collect(), vec![0.0; size as usize]);
    let rows =
        LinearConstraintsProto { ids: ids.clone(), lower_bounds: zeros.clone(), upper_bounds: zeros, names: vec![] };
    let all = |status: BasisStatusProto| {
        Some(SparseBasisStatusVector { ids: ids.clone(), values: vec![status.into(); ids.len()] })
    };
    let (variable_status, constraint_status) = (all(BasisStatusProto::Basic), all(BasisStatusProto::FixedValue));
    let basis = Some(BasisProto { variable_status, constraint_status, ..Default::default() });
    let model = ModelProto {
        linear_constraints: Some(rows),
        linear_constraint_matrix: Some(matrix),
        ..unit_box("", ids.len())
    };
    VerifyRequest {
        answer: Some(Answer::Solution(SolutionProto { basis, ..Default::default() })),
        ..request(ModelSource::Model(model))
    }
}

#[tokio::test]
async fn factorizations_take_turns_and_end_with_their_callers() {
    let server = Server::start(&["--threads", "1"]);
    let connection = Connection::open(&server.address).await;
    let mut calls = [(); 8].map(|()| connection.start("Verify", &[]));
    for call in &mut calls {
        call.send(frame(false, &costly_basis().encode_to_vec()));
        call.close();
    }
    server.until("queued_checks", |count| count == 7).await;
    assert!(connection.verify(&inline(10_000)).await.is_ok());
    drop(calls);
    server.until("running_checks", |count| count == 0).await;
    assert_eq!(server.metric(r#"requests_total{rpc="Verify",status="CANCELLED""#), 8);
}

#[tokio::test]
async fn a_log_that_nobody_reads_stops_nothing() {
    let mut server = Server::start(&[]);
    server.is_log_stuck.store(true, Ordering::Relaxed);
    let (connection, request) = (Connection::open(&server.address).await, inline(1));
    while server.metric("dropped_log_lines_total") == 0 {
        assert!(join_all((0..100).map(|_| connection.verify(&request))).await.iter().all(Result::is_ok));
        assert!(server.metric("requests_total") < 100_000);
    }
    assert!(server.get("/healthz").starts_with("HTTP/1.1 200"));
    server.terminate();
    assert_eq!(server.exit_code().await, Some(0));
}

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
async fn quiet_streams_take_no_place_and_a_call_with_none_is_told_so() {
    let server = Server::start(&["--memory-budget", "2MiB", "--admission-wait", "1h", "--stall-timeout", "1h"]);
    let (connection, places) = (Connection::open(&server.address).await, server.metric("stream_places "));
    let mut streams: Vec<_> = (0..5 * places).map(|_| connection.start("VerifyStream", &[])).collect();
    for stream in &mut streams {
        stream.send(item(inline(1)));
        assert!(stream.next::<VerifyStreamResponse>().await.unwrap().is_some());
    }
    assert_eq!(server.metric("stream_places_taken"), 0);

    // Two of these never fit in the budget. A shorter call might, since an upload's share depends on what is resident.
    let upload = || {
        let call = connection.start("Verify", &[]);
        call.send(announced(1 << 20));
        call
    };
    let _admitted = upload();
    server.until("memory_reserved_bytes", |bytes| bytes > 1 << 20).await;
    server.until("stream_places_taken", |taken| taken == 0).await;
    let _waiting: Vec<_> = (0..places).map(|_| upload()).collect();
    server.until("stream_places_taken", |taken| taken == places).await;
    assert_status(upload().next::<VerifyResponse>().await, Code::Unavailable, &["slots"]);
}
