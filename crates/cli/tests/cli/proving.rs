//! The promises of a server and of the command while they prove: capacity, memory, shutdown and progress.

use std::{
    process::Stdio,
    sync::{Arc, Mutex},
    time::Duration,
};

use futures_util::{StreamExt, stream};
use optverify_client::Check;
use optverify_proto::v1::{
    Code as Finding, Conclusion, Options, Proof, ProofOptions, Report, VerifyRequest, VerifyResponse,
    verify_request::ModelSource,
};
use prost::Message;
use tonic::Code;
use tonic_types::StatusExt;

use crate::support::*;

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
    let server = Server::start(&["--threads", "1", "--max-proofs", "1", "--max-queued-proofs", "2"]);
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
    let mut server = Server::start(&["--max-proofs", "1", "--shutdown-timeout", "8s"]);
    let (connection, request) = (Connection::open(&server.address).await, endless(600));
    let mut running = begin(&connection, &request, &[]);
    server.until("running_proofs", |count| count == 1).await;
    let mut queued = begin(&connection, &request, &[]);
    server.until("queued_proofs", |count| count == 1).await;
    server.terminate();
    assert_status(queued.next::<VerifyResponse>().await, Code::Unavailable, &["shutting down"]);
    let proof = proof(running.next().await.unwrap().unwrap());
    assert!(proof.limit.contains("shutdown") && proof.bound.is_some(), "{proof:?}");
    assert_eq!(server.exit_code().await, Some(0));
}

#[tokio::test]
async fn the_client_watches_progress_and_gives_a_batchs_proofs_their_deadlines() {
    let (server, seen) = (Server::start(&[]), Arc::new(Mutex::new(Vec::new())));
    let noted = seen.clone();
    let client = server.client().with_progress(move |progress| noted.lock().unwrap().push(progress.clone()));
    assert_eq!(proof(client.verify(&endless(1)).await.unwrap()).limit, "time");
    let (request, has_nodes) = (endless(600), || seen.lock().unwrap().last().is_some_and(|last| last.nodes > 0));
    seen.lock().unwrap().clear();
    tokio::select! {
        ended = client.verify(&request) => panic!("the proof ended: {ended:?}"),
        () = eventually("nodes are reported", has_nodes) => {}
    }
    let last = seen.lock().unwrap().pop().unwrap();
    assert!(last.phase == "branching" && last.bound == Some(0.0) && last.nodes > 0, "{last:?}");
    assert!(client.verify(&inline(1)).await.unwrap().report.unwrap().proof.is_none());
    assert_eq!(server.metric(r#"requests_total{rpc="Prove",status="OK""#), 1);

    let Some(ModelSource::Model(model)) = endless(1).model_source else { panic!("the model is inline") };
    let model = server.client().with_timeout(Duration::from_secs(4)).model(&model);
    model.register().await.unwrap();
    let options = ProofOptions {
        time_limit: Duration::from_secs(600).try_into().ok(),
        include_evidence: false,
        include_point: false,
    };
    let reports: Vec<_> = model.verify_stream(stream::iter([Check::of_proof(options)])).collect().await;
    assert_eq!(reports[0].as_ref().unwrap().proof.as_ref().unwrap().limit, "time");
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
    let server = Server::start(&["--memory-budget", "32MiB"]);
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

#[test]
fn the_command_keeps_its_memory_limit_in_each_phase() {
    let folder = tempfile::tempdir().unwrap();
    let written = folder.path().join("exact.sol");
    let check = |limit: &str| {
        let flags = ["--memory-limit", limit, "--time-limit", "10m", "--write-solution", written.to_str().unwrap()];
        let run = run_with_input(&[&["check", "-"][..], &flags].concat(), decaying_store(600).as_bytes());
        (run.code, run.stdout + &run.stderr)
    };
    for (limit, code, words) in [
        ("30KB", 2, "set by --memory-limit"),
        ("100KB", 2, "above the --memory-limit"),
        ("4MB", 3, "limit of memory"),
        ("17MB", 0, "the exact point is proven, but left out"),
    ] {
        let ended = check(limit);
        assert!(
            ended.0 == code && ended.1.contains(words) && !written.exists(),
            "{limit}: {}",
            &ended.1[..ended.1.len().min(900)]
        );
    }
    assert!(check("1GB").0 == 0 && written.exists());
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn ctrl_c_prints_what_is_proven_so_far() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), VerifyRequest { options: Some(Options::default()), ..endless(1) }.encode_to_vec())
        .unwrap();
    let mut check = command();
    check.arg("check").arg(file.path()).args(["--time-limit", "100s", "--format", "json"]);
    let child = check.stdout(Stdio::piped()).spawn().unwrap();
    // By a second of its own processor time, the search is among its nodes.
    let ticks = || {
        let figures = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        figures.rsplit(')').next().unwrap().split_whitespace().nth(11).unwrap().parse::<u64>().unwrap()
    };
    eventually("the search runs", || ticks() > 100).await;
    signal(&child, "INT");
    let report: serde_json::Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(report["proof"]["limit"], "time before the interrupt");
    assert_eq!(report["proof"]["conclusion"], Conclusion::Bounded.as_str_name());
}

#[test]
fn stats_count_and_time_each_phase_here_and_through_a_server() {
    let server = Server::start(&[]);
    for place in [&[][..], &["--server", &server.address]] {
        let check = |flags: &[&str]| {
            run_with_input(&[&["check", "-", "--prove"], place, flags].concat(), decaying_store(9).as_bytes()).stdout
        };
        let (shown, plain) = (check(&["--stats"]), check(&[]));
        let timed = |phase| shown.lines().any(|line| line.trim().starts_with(phase) && line.ends_with(" s"));
        assert!(timed("exact solves") && timed("exact checking") && !shown.contains("refused"), "{shown}");
        assert!(!plain.contains("statistics"), "{plain}");
    }
}
