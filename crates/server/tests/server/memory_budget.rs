//! Calls that wait for the memory budget, or that are refused by it.

use std::time::Duration;

use optverify_proto::v1::{Verdict, VerifyResponse, VerifyStreamResponse};
use optverify_testing::*;
use prost::Message;
use tonic::Code;
use tonic_types::StatusExt;

#[tokio::test]
async fn a_taken_budget_means_a_wait_and_then_retry_advice_but_not_for_small_requests() {
    let server = LocalServer::with(|config| {
        config.limits.memory_budget = Some(128 * MIB);
        config.limits.admission_wait = Duration::from_millis(100);
        config.limits.stall_timeout = HOUR;
    });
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
    let server = LocalServer::with(|config| config.limits.memory_budget = Some(48 * MIB));
    let (client, request) = (server.client(), bytes::Bytes::from(inline(100_000).encode_to_vec()));
    let responses = futures_util::future::join_all((0..48).map(|_| client.verify_encoded(request.clone()))).await;
    assert!(responses.into_iter().all(|response| response.unwrap().report.unwrap().verdict() == Verdict::Accepted));
}

#[tokio::test]
async fn an_unread_response_does_not_lock_out_a_request_that_wants_the_whole_budget() {
    for (method, counted) in [("Verify", "Verify"), ("VerifyStream", "VerifyStreamItem")] {
        let server = LocalServer::with(|config| {
            config.limits.memory_budget = Some(32 * MIB);
            config.limits.stall_timeout = HOUR;
        });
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
async fn quiet_streams_take_no_place_and_a_call_with_none_is_told_so() {
    let server = LocalServer::with(|config| {
        config.limits.memory_budget = Some(2 * MIB);
        config.limits.admission_wait = HOUR;
        config.limits.stall_timeout = HOUR;
    });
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
