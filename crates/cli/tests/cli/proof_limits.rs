//! The promises of the command while it proves: memory, Ctrl-C and statistics.

use std::process::Stdio;

use optverify_proto::v1::{Conclusion, Options, VerifyRequest};
use prost::Message;

use crate::support::*;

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
