//! Three replicas, of which one is killed and one restarted while 10,000 checks go through the client.

use std::{
    net::TcpListener,
    pin::pin,
    process::{Child, Command, Stdio},
    time::Duration,
};

use futures_util::{Stream, StreamExt, stream};
use optverify_client::{Builder, Check, Client, Error, ModelHandle};
use optverify_proto::v1::{Report, Verdict};
use optverify_testing::*;

const CHECKS: usize = 10_000;

/// Each check has its own right report: the even ones are feasible, and the odd ones miss by their number.
fn checks() -> impl Stream<Item = Check> {
    stream::iter(0..CHECKS)
        .map(|number| Check::solution(point(if number % 2 == 0 { 1.0 } else { 1.0 + number as f64 })))
}

/// Gives the replicas that are left, with the restarted one first.
async fn survive(
    reports: impl Stream<Item = Result<Report, Error>>,
    mut replicas: Vec<LocalServer>,
) -> Vec<LocalServer> {
    let (mut reports, mut count) = (pin!(reports), 0);
    while let Some(report) = reports.next().await {
        let report = report.unwrap();
        let expected = if count % 2 == 0 { (Verdict::Accepted, 0.0) } else { (Verdict::Rejected, count as f64) };
        assert_eq!((report.verdict(), report.solutions[0].primal.as_ref().unwrap().max_violation()), expected);
        count += 1;
        if count == CHECKS / 4 || count == CHECKS / 3 {
            let busiest = (0..replicas.len()).max_by_key(|&index| replicas[index].metric("requests_total")).unwrap();
            let address = replicas.remove(busiest).address.clone();
            if count == CHECKS / 3 {
                replicas.insert(0, LocalServer::at(&address));
            }
        }
    }
    assert_eq!(count, CHECKS);
    replicas
}

/// Each has a loopback address of its own where the system allows, so that no other test's server takes a freed port.
fn replicas(group: u8) -> Vec<LocalServer> {
    let host = if cfg!(target_os = "linux") { format!("127.0.{group}.1") } else { "127.0.0.1".into() };
    (0..3).map(|_| LocalServer::at(&format!("{host}:0"))).collect()
}

fn model_at<'a>(addresses: impl Iterator<Item = &'a String>) -> ModelHandle {
    addresses.fold(Client::builder(), Builder::address).timeout(PATIENCE).build().unwrap().model(&unit_box("box", 1))
}

#[tokio::test(flavor = "multi_thread")]
async fn with_the_clients_balancing() {
    let replicas = replicas(1);
    let model = model_at(replicas.iter().map(|replica| &replica.address));
    let replicas = survive(checks().map(|check| model.verify(check)).buffered(16), replicas).await;
    // The restarted replica is taken back, and is sent the model again.
    let start = std::time::Instant::now();
    while replicas[0].metric("model_cache_models") == 0 {
        assert!(start.elapsed() < PATIENCE);
        model.verify(Check::solution(point(0.5))).await.unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn through_a_stream() {
    let replicas = replicas(2);
    let model = model_at(replicas.iter().map(|replica| &replica.address));
    let replicas = survive(model.verify_stream(checks()), replicas).await;
    let streamed: u64 =
        replicas.iter().map(|replica| replica.metric(r#"requests_total{rpc="VerifyStreamItem",status="OK""#)).sum();
    assert!(streamed > CHECKS as u64 / 2, "{streamed}");
}

struct Proxy(Child);

impl Drop for Proxy {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs haproxy, which .ci/run installs"]
async fn behind_haproxy() {
    let replicas = replicas(3);
    let front = TcpListener::bind("127.0.3.2:0").unwrap().local_addr().unwrap().to_string();
    let servers: String = replicas
        .iter()
        .enumerate()
        .map(|(index, replica)| format!("  server r{index} {} proto h2 check inter 200ms\n", replica.address))
        .collect();
    let config = tempfile::NamedTempFile::new().unwrap();
    let defaults = "global\n  maxconn 200\ndefaults\n  mode http\n  option redispatch 1\n  timeout connect 1s\n  timeout client 60s\n  timeout server 60s";
    std::fs::write(
        &config,
        format!("{defaults}\nlisten optverify\n  bind {front} proto h2\n  balance roundrobin\n{servers}"),
    )
    .unwrap();
    let _proxy =
        Proxy(Command::new("haproxy").args(["-db", "-f"]).arg(config.path()).stderr(Stdio::null()).spawn().unwrap());
    let model = model_at([&front].into_iter());
    survive(checks().map(|check| model.verify(check)).buffered(16), replicas).await;
}

#[tokio::test]
async fn a_server_that_never_answers_is_given_up_on() {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("unix:{}/absent.sock", folder.path().display());
    let client = Client::builder().address(address).connect_patience(Duration::from_millis(100)).build().unwrap();
    assert!(matches!(client.verify(&inline(1)).await, Err(Error::Unavailable(cause)) if cause.contains("absent.sock")));
    assert!(matches!(Client::new("no-port"), Err(Error::Config(_))));
}
