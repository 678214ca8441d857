//! `check --compare`.

use serde_json::{Value, json};

use crate::support::*;

const KNAPSACK: &str = "max\n 5 a + 4 b + 3 c\nst\n weight: 4 a + 3 b + 2 c <= 6\nbinaries\n a b c\nend";

fn folder() -> Folder {
    Folder::with(&[
        ("model.lp", KNAPSACK),
        ("poor.sol", "a 0\nb 1\nc 1"),
        ("best.sol", "a 1\nb 0\nc 1"),
        ("heavy.sol", "a 1\nb 1\nc 1"),
        ("broken.sol", "a 1\nd 1"),
    ])
}

fn table(lines: &[Value]) -> Value {
    lines.iter().map(|line| json!([line["answer"], line["rank"], line["verdict"], line["conclusion"]])).collect()
}

#[test]
fn a_false_optimum_is_refuted_by_the_file_with_a_better_point() {
    let (folder, arguments) = (folder(), "check model.lp poor.sol heavy.sol best.sol --claim optimal --compare");
    assert_eq!(folder.run("check model.lp poor.sol best.sol --claim optimal").code, 0);
    let lines = folder.json(arguments);
    let expected = json!([
        ["best.sol", 1, "VERDICT_ACCEPTED", "CONCLUSION_FEASIBLE"],
        ["poor.sol", 2, "VERDICT_REJECTED", "CONCLUSION_FEASIBLE"],
        ["heavy.sol", null, "VERDICT_REJECTED", "CONCLUSION_NONE"],
    ]);
    assert_eq!((table(&lines), &lines[1]["behindBest"]), (expected, &json!(0.125)));
    let done = folder.run(arguments);
    assert!(done.code == 1 && done.stdout.contains("the point of `best.sol` is feasible with objective 8"), "{done:?}");
}

#[test]
fn one_search_serves_all_here_and_through_a_server() {
    let (folder, server) = (folder(), Server::start(&[]));
    let arguments = "check model.lp poor.sol broken.sol best.sol --compare --prove";
    let lines = folder.json(arguments);
    let expected = json!([
        ["best.sol", 1, "VERDICT_ACCEPTED", "CONCLUSION_OPTIMAL"],
        ["poor.sol", 2, "VERDICT_ACCEPTED", "CONCLUSION_FEASIBLE"],
        ["broken.sol", null, null, null],
    ]);
    assert_eq!((table(&lines), &lines[1]["gapToBound"]), (expected, &json!(0.125)));
    assert_eq!(folder.run(arguments).code, 2);
    assert_eq!(folder.json(&format!("{arguments} --server {}", server.address)), lines);
    assert_eq!(server.metric("proofs_total{conclusion=\"OPTIMAL\""), 1);
}

#[test]
fn a_witness_is_named_by_its_file() {
    let done = folder().run("check model.lp poor.sol --claim optimal --witness heavy.sol --witness best.sol");
    assert!(done.code == 1 && done.stdout.contains("the point of `best.sol`"), "{done:?}");
}

#[test]
fn a_rival_is_not_accepted_without_the_proof_that_was_asked_for() {
    let point = |id: i64| json!({"primalSolution": {"variableValues": {"ids": [id], "values": [0]}}});
    let model = json!({"variables": {"ids": [0], "lowerBounds": [0], "upperBounds": [1], "integers": [false]}});
    let request = json!({"model": model, "solution": point(7), "rivals": [{"solution": point(0)}]});
    let folder = Folder::with(&[("request.json", &request.to_string())]);
    let verdict = |flags: &str| folder.json(&format!("check request.json{flags}"))[0]["rivals"][0]["verdict"].clone();
    assert_eq!([verdict(""), verdict(" --prove")], ["VERDICT_ACCEPTED", "VERDICT_INVALID_ANSWER"]);
}
