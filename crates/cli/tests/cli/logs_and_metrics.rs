//! What `serve` logs and counts.

use std::sync::atomic::Ordering;

use futures_util::future::join_all;
use optverify_proto::v1::VerifyResponse;
use prost::Message;
use serde_json::Value;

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
