//! Logs, metrics, probes and shutdown.

use optverify_proto::v1::{Verdict, VerifyResponse, VerifyStreamRequest, VerifyStreamResponse};
use prost::Message;
use serde_json::Value;
use tonic::Code;

use crate::support::*;

#[tokio::test]
async fn each_request_is_one_json_line_and_one_count() {
    let server = Server::start(&[]);
    let trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
    let connection = Connection::open(&server.address).await;
    for traceparent in [trace, "forged\"line"] {
        connection
            .call::<VerifyResponse>("Verify", &[("traceparent", traceparent)], frame(false, &inline(1).encode_to_vec()))
            .await
            .unwrap();
    }
    eventually("both are logged", || server.log().lines().count() == 3).await;
    let lines: Vec<Value> = server.log().lines().skip(1).map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        ["rpc", "status", "verdict", "traceparent"].map(|key| lines[0][key].as_str().unwrap()),
        ["Verify", "OK", "ACCEPTED", trace]
    );
    assert!(lines[1]["traceparent"].is_null());
    assert_eq!(server.metric(r#"requests_total{rpc="Verify",status="OK",verdict="ACCEPTED"}"#), 2);
    assert_eq!(server.metric(r#"request_duration_seconds_count{rpc="Verify"}"#), 2);
}

#[tokio::test]
async fn every_flag_and_metric_is_documented() {
    let page = include_str!("../../../../docs/operations.md");
    let help = run(&["serve", "--help"]).stdout;
    let flags = help.lines().filter_map(|line| line.split_whitespace().next().filter(|word| word.starts_with("--")));
    for flag in flags {
        assert!(page.contains(&format!("`{flag}`")), "{flag}");
        assert!(help.contains(&format!("OPTVERIFY_{}", flag[2..].to_uppercase().replace('-', "_"))), "{flag}");
    }
    let server = Server::start(&[]);
    server.client().model(&unit_box("box", 1)).register().await.unwrap();
    server.client().verify(&inline(1)).await.unwrap();
    let alerts = include_str!("../../../../deploy/alerts/rules.yaml")
        .split(|letter: char| !letter.is_alphabetic() && letter != '_');
    // The certificate's metric exists only with TLS, whose tests read it.
    for metric in alerts.filter(|word| word.starts_with("optverify_") && !word.starts_with("optverify_tls_")) {
        assert!(server.get("/metrics").contains(&format!("\n{metric}")), "{metric}");
    }
    for line in server.get("/metrics").lines().filter_map(|line| line.strip_prefix("# TYPE ")) {
        assert!(page.contains(line.split(' ').next().unwrap()), "{line}");
    }
}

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

#[tokio::test]
async fn an_old_connection_is_closed_without_losing_a_call() {
    let server = Server::start(&["--max-connection-age", "1s"]);
    let connection = Connection::open(&server.address).await;
    let mut call = connection.start("Verify", &[]);
    call.send(frame(false, &inline(1).encode_to_vec()));
    let start = std::time::Instant::now();
    while connection.verify(&inline(1)).await.is_ok() {
        assert!(start.elapsed() < PATIENCE, "the connection still takes calls");
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
    }
    call.close();
    assert!(call.next::<VerifyResponse>().await.unwrap().is_some());
    server.until("connections", |count| count == 0).await;
}
