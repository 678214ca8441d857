//! Deadlines, cancellation and callers that stall. Timeouts are set short and then awaited; nothing is timed.

use std::{num::NonZeroUsize, time::Duration};

use optverify_client::Error;
use optverify_proto::{
    mathopt::*,
    v1::{
        VerifyRequest, VerifyResponse, VerifyStreamRequest,
        verify_request::{Answer, ModelSource},
    },
};
use optverify_testing::*;
use prost::Message;
use tonic::Code;

/// 300,000 points would take far longer than any wait here, so the check can only end by being stopped.
#[tokio::test]
async fn a_deadline_or_a_caller_that_goes_away_stops_the_computation() {
    let server = LocalServer::with(|config| config.limits.max_items = 1_000_000);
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
    let server = LocalServer::with(|config| config.limits.stall_timeout = SECOND);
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

#[tokio::test]
async fn an_unread_response_is_given_up_at_the_stall_timeout_or_the_deadline() {
    for (stall, headers) in [(SECOND, &[][..]), (HOUR, &[("grpc-timeout", "1S")])] {
        let server = LocalServer::with(|config| config.limits.stall_timeout = stall);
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
    let server = LocalServer::with(|config| config.threads = NonZeroUsize::new(1));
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
