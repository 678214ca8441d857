//! The promises of a server while it proves: capacity, memory and shutdown.

use std::num::NonZeroUsize;

use optverify_proto::v1::{Code as Finding, Proof, Report, VerifyRequest, VerifyResponse};
use optverify_testing::*;
use prost::Message;
use tonic::Code;
use tonic_types::StatusExt;

fn proof(response: VerifyResponse) -> Proof {
    response.report.unwrap().proof.unwrap()
}

fn begin(connection: &Connection, request: &VerifyRequest, headers: &[(&str, &str)]) -> Call {
    let mut call = connection.start("Verify", headers);
    call.send(frame(false, &request.encode_to_vec()));
    call.close();
    call
}

#[tokio::test]
async fn proofs_queue_apart_from_checks_and_are_then_told_to_retry() {
    let server = LocalServer::with(|config| {
        config.threads = NonZeroUsize::new(1);
        config.limits.max_proofs = Some(1);
        config.limits.max_queued_proofs = Some(2);
    });
    let (connection, request) = (Connection::open(&server.address).await, endless(600));
    let running = begin(&connection, &request, &[]);
    server.until("running_proofs", |count| count == 1).await;
    let mut hasty = begin(&connection, &request, &[("grpc-timeout", "3S")]);
    assert_eq!(proof(hasty.next().await.unwrap().unwrap()).limit, "time");
    assert_eq!(server.metric(r#"proofs_total{conclusion="NONE",limit="time"}"#), 1);

    let queued = [(); 2].map(|()| begin(&connection, &request, &[]));
    server.until("queued_proofs", |count| count == 2).await;
    let refusal = assert_status(connection.verify(&request).await, Code::Unavailable, &["--max-queued-proofs"]);
    assert!(refusal.get_details_retry_info().is_some());
    assert!(connection.verify(&inline(300_000)).await.is_ok());
    drop((running, queued));
    for gauge in ["running_proofs", "queued_proofs", "memory_reserved_bytes"] {
        server.until(gauge, |count| count == 0).await;
    }
}

#[tokio::test]
async fn a_shutdown_ends_a_proof_with_what_it_has_and_sends_the_queue_elsewhere() {
    let server = LocalServer::with(|config| {
        config.limits.max_proofs = Some(1);
        config.limits.shutdown_timeout = 8 * SECOND;
    });
    let (connection, request) = (Connection::open(&server.address).await, endless(600));
    let mut running = begin(&connection, &request, &[]);
    server.until("running_proofs", |count| count == 1).await;
    let mut queued = begin(&connection, &request, &[]);
    server.until("queued_proofs", |count| count == 1).await;
    server.terminate();
    assert_status(queued.next::<VerifyResponse>().await, Code::Unavailable, &["shutting down"]);
    let proof = proof(running.next().await.unwrap().unwrap());
    assert!(proof.limit.contains("shutdown") && proof.bound.is_some(), "{proof:?}");
    server.ended().await;
}

/// It proves that the first variable of the unit box is at least 0, with these other bounds and these points.
fn certificate(variables: usize, sides: &[&str], points: &str) -> VerifyRequest {
    let names: String = (0..variables).map(|j| format!(" x{j}")).collect();
    let bounds: String = sides.iter().map(|side| format!("b G {side} 1 0 1\n")).collect();
    let count = sides.len();
    let text = format!(
        "VER 1.0\nVAR {variables}{names}\nINT 0\nOBJ min 0\nCON {count} {count}\n{bounds}RTP range 0 inf\n{points}\nDER 0\n"
    );
    VerifyRequest { certificate: text.into(), answer: None, ..inline(variables) }
}

fn says(report: &Report, code: Finding, words: &str) -> bool {
    report.diagnostics.iter().any(|found| found.code() == code && found.message.contains(words))
}

#[tokio::test]
async fn a_small_certificate_that_swells_meets_the_limit_on_memory_and_a_number_names_its_own() {
    let server = LocalServer::with(|config| config.limits.memory_budget = Some(32 * MIB));
    let connection = Connection::open(&server.address).await;
    let ones: String = (1..4_000).map(|j| format!(" {j} 1")).collect();
    let point = format!("SOL 1 p 4000 0 1/{}{ones}", "7".repeat(50_000));
    for request in [certificate(4_000, &[], &point), certificate(1, &["-1e5000"; 20_000], "SOL 0")] {
        let report = connection.verify(&request).await.unwrap().report.unwrap();
        assert!(says(&report, Finding::NotChecked, "limit of memory"), "{report:?}");
        assert_eq!(report.proof.unwrap().limit, "memory");
    }
    let report = connection.verify(&certificate(1, &["-1e5001"], "SOL 0")).await.unwrap().report.unwrap();
    assert!(says(&report, Finding::CertificateSyntax, "beyond the limit of 5000"), "{report:?}");
}
