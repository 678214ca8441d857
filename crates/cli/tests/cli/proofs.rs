//! Proofs from the command and over the network.

use std::fs;

use optverify_proto::v1::Conclusion;
use prost::Message;
use tonic::Code;

use crate::{
    flags::{assert_says, check},
    support::*,
};

const KNAPSACK: &str =
    "max\n 5 a + 4 b + 3 c + 0.1 d\nst\n w: 2 a + 3 b + c + 3 d <= 5\nbounds\n d <= 1\nbin\n a b c\nend\n";

#[test]
fn a_bare_claim_is_settled_either_way() {
    assert_says(run(&["check", "examples/staffing.lp", "--claim=infeasible", "--prove"]), 0, "0 >= 1");
    assert_says(run(&["check", "examples/staffing.lp", "--claim=infeasible"]), 3, "--prove");
    assert_says(
        run(&["check", "examples/staffing.lp", "--claim=unbounded", "--prove"]),
        1,
        "the proof proves the model infeasible",
    );
    assert_says(check(KNAPSACK, &["--claim=infeasible", "--prove"]), 1, "the proof's point is feasible");
    assert_says(check(KNAPSACK, &["a 1\nb 1\nc 0\nd 0\n", "--claim=optimal", "--prove"]), 0, "conclusion: OPTIMAL");
    assert_says(check(KNAPSACK, &["a 1\nb 0\nc 1\nd 0\n", "--claim=optimal", "--prove"]), 1, "better than 8 by 1");
    assert_says(check("min\n x\nst\n odd: 2 x = 1\ngen\n x\nend\n", &["--claim=infeasible", "--prove"]), 0, "`odd`");
}

#[test]
fn a_proof_outranks_rays_but_spares_a_point_within_its_tolerances() {
    let narrow = "min\n x\nst\n low: x >= 1.0000001\n high: x <= 1\nend\n";
    assert_says(check(narrow, &["x 1\n", "--claim=optimal", "--prove"]), 0, "NEEDS_TOLERANCE");
    assert_says(check(narrow, &["x 1\n", "--claim=infeasible", "--prove"]), 0, "conclusion: INFEASIBLE");
    let leaking = "min\n y\nst\n need: x >= 1\n gate: x - 1000000 y <= 0\nbin\n y\nend\n";
    assert_says(
        check(leaking, &["x 1\ny 0.000001\n", "--claim=optimal", "--prove"]),
        0,
        "no exactly feasible point is better than 1",
    );
    assert_says(check(KNAPSACK, &["w -1\n", "--kind=dual-ray", "--prove"]), 1, "CLAIM_REFUTED");
    assert_says(check(KNAPSACK, &["a 0\nb 0\nc 0\nd 1\n", "--kind=primal-ray", "--prove"]), 1, "CLAIM_REFUTED");
}

#[test]
fn what_a_proof_writes_checks_again_here_and_through_a_server() {
    let (folder, server) = (tempfile::tempdir().unwrap(), Server::start(&[]));
    let [certificate, solution] =
        ["proof.vipr", "exact.sol"].map(|name| folder.path().join(name).display().to_string());
    assert_says(
        check(KNAPSACK, &["--write-certificate", &certificate, "--write-solution", &solution]),
        0,
        "OPTIMAL, objective 9",
    );
    for place in [&[][..], &["--server", &server.address]] {
        assert_says(check(KNAPSACK, &[&[&*certificate], place].concat()), 0, "conclusion: OPTIMAL");
        assert_says(
            check(KNAPSACK, &[&[&*solution, "--certificate", &certificate, "--feasibility=0"], place].concat()),
            0,
            "conclusion: OPTIMAL",
        );
        assert_says(
            check(&KNAPSACK.replace("<= 5", "<= 6"), &[&[&*certificate], place].concat()),
            1,
            "CERTIFICATE_MISMATCH",
        );
    }
    assert_says(check(KNAPSACK, &[&solution, "--write-solution", &solution]), 2, "would be overwritten");
    let text = fs::read_to_string(&certificate).unwrap();
    assert_says(check(KNAPSACK, &[&text[..text.len() - 20]]), 2, "CERTIFICATE_SYNTAX");
}

#[tokio::test]
async fn a_server_caps_a_search_or_refuses_it() {
    let server = Server::start(&["--max-proof-time", "300ms"]);
    let proof =
        Connection::open(&server.address).await.verify(&endless(3600)).await.unwrap().report.unwrap().proof.unwrap();
    assert!(proof.limit == "time" && proof.conclusion() != Conclusion::Infeasible, "{proof:?}");
    let server = Server::start(&["--max-proof-time", "0"]);
    assert_status(
        Connection::open(&server.address).await.verify(&endless(1)).await,
        Code::ResourceExhausted,
        &["--max-proof-time"],
    );
}

#[tokio::test]
async fn a_search_answers_before_its_deadline_and_stops_with_its_caller() {
    let server = Server::start(&["--threads", "1", "--max-proof-time", "1h"]);
    let (connection, message) = (Connection::open(&server.address).await, frame(false, &endless(3600).encode_to_vec()));
    let mut call = connection.start("Verify", &[("grpc-timeout", "4S")]);
    call.send(message.clone());
    call.close();
    let response = call.next::<optverify_proto::v1::VerifyResponse>().await.unwrap().unwrap();
    assert_eq!(response.report.unwrap().proof.unwrap().limit, "time");

    let mut call = connection.start("Verify", &[]);
    call.send(message);
    call.close();
    server.until("running_checks", |jobs| jobs == 1).await;
    assert!(connection.verify(&inline(1)).await.is_ok());
    drop(call);
    server.until("running_checks", |jobs| jobs == 0).await;
}

const ONE: &str = "min\n x + 1000000000\nst\n c: x >= 1\ngen\n x\nend\n";

/// About [`ONE`], with one point and one step.
fn certificate(range: &str, value: u32, step: &str) -> String {
    format!(
        "VER 1.1\nVAR 1 x\nINT 1 0\nOBJ min 1 0 1\nCON 1 0\nc G 1 1 0 1\nRTP range {range}\nSOL 1\ns 1 0 {value}\nDER 1\nd {step} -1\n"
    )
}

#[test]
fn an_unchecked_certificate_is_a_claim() {
    let (wrong, right) =
        [50, 1].map(|n| certificate(&format!("{n} {n}"), n, &format!("G {n} OBJ {{ lin incomplete 0 }}"))).into();
    assert_says(check(ONE, &[&wrong]), 3, "NOT_CHECKED");
    assert_says(check(ONE, &[&right]), 3, "NOT_CHECKED");
    assert_says(check(ONE, &[&wrong, "--prove"]), 1, "the certificate claims the bound 1000000050");
    assert_says(check(ONE, &[&right, "--prove"]), 0, "the search has proven its claim");
    assert_says(check(&ONE.replace("x + 1000000000", "[ x ^ 2 ] / 2"), &[&right]), 3, "a quadratic objective");
}

#[test]
fn with_no_answer_the_summary_gives_the_gap_or_the_limit() {
    assert_says(check(ONE, &[&certificate("1 900", 900, "G 1 OBJ { lin 1 0 1 }")]), 0, "within a gap of 899");
    assert_says(check(ONE, &["--prove"]), 0, "conclusion: OPTIMAL");
    assert_says(check(ONE, &["--time-limit=0"]), 3, "its limit of time left the model unsettled");
}

#[test]
fn a_proof_is_about_the_decimals_and_says_where_a_double_lost_some() {
    let tenth = "min\n 0.1 x\nst\n c: x >= 1\ngen\n x\nend\n";
    assert_says(
        check(tenth, &["status optimal\nbest bound 0.1\nx 1\n", "--gap=0", "--prove"]),
        0,
        "conclusion: OPTIMAL",
    );
    let long = ONE.replace("x >= 1", "x >= 9007199254740993");
    assert!(check(&long, &["--prove"]).stderr.contains(":4: `9007199254740993` has more digits"));
    assert_eq!(check(&long, &["x 1e17\n"]).stderr, "");
    let exact = certificate("-inf inf", 1, "G 0 0 { lin 0 }").replace("c G 1 ", "c G 9007199254740993 ");
    assert_says(check(&long, &[&exact]), 1, "digits that the model lost");
}

#[test]
fn an_infeasibility_too_small_for_solvers_gives_its_margin() {
    let thirds =
        "min\n a\nst\n whole: a + b + c = 1\nbounds\n a <= 0.33333333\n b <= 0.33333333\n c <= 0.33333333\nend\n";
    assert_says(check(thirds, &["--claim=infeasible", "--prove"]), 0, "by a margin of only 2.5e-9");
    let whole = "min\n x\nst\n c: 1.00000001 <= x <= 1.9\ngen\n x\nend\n";
    assert_says(check(whole, &["--prove"]), 0, "by a margin of only 1e-8");
    assert!(!check(thirds, &["--prove", "--feasibility=2e-9"]).stdout.contains("NEEDS_TOLERANCE"));
    assert!(!check(&whole.replace("1.00000001", "1.1"), &["--prove"]).stdout.contains("NEEDS_TOLERANCE"));
}

#[test]
fn a_written_certificate_has_no_decimals_and_names_a_zero_objective() {
    let folder = tempfile::tempdir().unwrap();
    let written = |model: &str| {
        let path = folder.path().join("proof.vipr");
        check(model, &[&format!("--write-certificate={}", path.display())]);
        fs::read_to_string(path).unwrap()
    };
    let text = written(KNAPSACK);
    assert!(text.contains(" 1/10") && !text["VER 1.0".len()..].contains('.'), "{text}");
    assert!(written("min\n 0 x\nst\n c: x >= 1\nend\n").ends_with("G 0 OBJ { lin 0 } -1\n"));
}
