//! The server's process stays inside its memory budget.

use futures_util::future::join_all;
use optverify_proto::{
    v1::{VerifyResponse, VerifyStreamRequest, VerifyStreamResponse, verify_stream_response::Outcome},
    wire::field_header,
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
