//! `optverify batch`.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use prost::Message;
use quick_xml::{Reader, events::Event};
use serde_json::{Value, json};

use crate::support::*;

const MODEL: &str = "min\n x\nst\n floor: x >= 1\nend";
const ODD: &str = "=1+<a>&\"'";

fn folder() -> Folder {
    Folder::with(&[
        ("runs/a.lp", MODEL),
        ("runs/a.one.sol", "x 1"),
        ("runs/a.two.sol", "x 0"),
        ("runs/a.log", "Solved."),
        ("runs/broken.lp", "min\n x y\nend"),
        ("runs/broken.sol", "x 1"),
        ("runs/deep/b.lp", MODEL),
        ("runs/deep/b.sol", "x 2"),
        ("runs/lonely.lp", MODEL),
        ("runs/stray.sol", "x 1"),
    ])
}

/// Each line's answer, or else its model, and its verdict.
fn outcomes(lines: &[Value]) -> Vec<(&str, &str)> {
    fn outcome(line: &Value) -> (&str, &str) {
        let verdict = line["verdict"].as_str().map_or("ERROR", |verdict| &verdict["VERDICT_".len()..]);
        (line["answer"].as_str().or(line["model"].as_str()).unwrap_or(""), verdict)
    }
    lines.iter().map(outcome).collect()
}

/// Each element below the suite, with its `name`.
fn elements(xml: &str) -> Vec<(String, String)> {
    let (mut reader, mut found) = (Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let name = tag.try_get_attribute("name").unwrap().map(|name| name.value).unwrap_or_default();
                found.push((tag.name().0.into(), quick_xml::escape::unescape(&name).unwrap().into_owned()));
            }
            Event::Eof => return found.split_off(2),
            _ => {}
        }
    }
}

#[test]
fn a_folder_is_paired_by_stem_and_no_bad_file_stops_it() {
    let folder = folder();
    let lines = folder.json("batch runs");
    let expected = [
        ("runs/a.one.sol", "ACCEPTED"),
        ("runs/a.two.sol", "REJECTED"),
        ("runs/broken.sol", "ERROR"),
        ("runs/deep/b.sol", "ACCEPTED"),
        ("runs/lonely.lp", "ERROR"),
        ("runs/stray.sol", "ERROR"),
    ];
    assert_eq!(outcomes(&lines), expected);
    assert_eq!(lines[1]["report"], folder.json("check runs/a.lp runs/a.two.sol")[0]);
    assert!(lines[2]["error"].as_str().unwrap().contains("runs/broken.lp:2"), "{}", lines[2]);
    let done = folder.run("batch runs");
    assert!(done.stdout.contains("2 accepted, 1 rejected, 0 inconclusive, 3 errors; passed over 1 other file"));
    assert_eq!((done.code, folder.run("batch runs/deep").code), (2, 0));
    assert_eq!(outcomes(&folder.json("batch runs --prove"))[4], ("runs/lonely.lp", "ACCEPTED"));
    assert_eq!(outcomes(&folder.json("batch runs --feasibility 1"))[1], ("runs/a.two.sol", "ACCEPTED"));
}

#[test]
fn threads_and_replicas_change_no_line() {
    let (folder, servers) = (folder(), [Server::start(&[]), Server::start(&[])]);
    for copy in 0..40 {
        folder.write(&format!("runs/a.{copy}.sol"), &format!("x {}", copy % 3));
    }
    let lines = folder.json("batch runs --threads 1");
    assert_eq!(folder.json("batch runs --threads 4"), lines);
    let [first, second] = servers.each_ref().map(|server| &server.address);
    assert_eq!(folder.json(&format!("batch runs --server {first} --server {second}")), lines);
}

#[test]
fn a_model_is_read_once() {
    let folder = Folder::with(&[("a.lp", "min\n x + x\nend"), ("a.1.sol", "x 1"), ("a.2.sol", "x 2")]);
    assert_eq!(folder.run("batch .").stderr.matches("added up").count(), 1);
}

#[test]
fn both_manifests_say_the_same_and_a_bad_row_is_one_error() {
    let folder = folder();
    folder.write(
        "runs/list.csv",
        "sep=;\r\nModel;Answer;claim\r\na.lp;deep/b.sol;optimal\r\na.lp;a.one.sol\r\na.lp;;infeasible\r\na.lp;lost.sol\r\na.lp;x;best",
    );
    let rows = [
        json!({"model": "a.lp", "answer": "deep/b.sol", "claim": "optimal"}),
        json!({"model": "a.lp", "answer": "a.one.sol"}),
        json!({"model": "a.lp", "claim": "infeasible"}),
        json!({"model": "a.lp", "answer": "lost.sol"}),
        json!({"model": "a.lp", "answer": "x", "claim": "best"}),
    ];
    folder.write("runs/list.jsonl", &rows.map(|row| row.to_string()).join("\n"));
    for manifest in ["runs/list.csv", "runs/list.jsonl"] {
        let verdicts = |flags: &str| {
            let lines = folder.json(&format!("batch {manifest}{flags}"));
            outcomes(&lines).into_iter().map(|(_, verdict)| verdict).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(verdicts(""), "ACCEPTED ACCEPTED INCONCLUSIVE ERROR ERROR");
        assert_eq!(verdicts(" --compare"), "REJECTED ACCEPTED REJECTED ERROR ERROR");
    }
    assert!(folder.run("batch runs/list.csv").stdout.contains("runs/list.csv:7"));
}

#[test]
fn junit_has_a_case_for_each_answer_and_odd_names_stay_text() {
    let (model, answer) = (format!("NAME\nROWS\n N c\n G {ODD}\nCOLUMNS\n x {ODD} 1\nRHS\n r {ODD} 1\nENDATA"), "x 0");
    let folder = Folder::with(&[("a.mps", &model), (ODD, answer), ("good.sol", "x 1")]);
    let rows = [json!(ODD), json!("good.sol"), json!("lost.sol")].map(|one| json!({"model": "a.mps", "answer": one}));
    folder.write(
        "list",
        &format!("{}\n{}\n{}\n{}", rows[0], rows[1], rows[2], json!({"model": "a.mps", "claim": "infeasible"})),
    );
    let done = folder.run("batch list --junit report.xml");
    assert!(done.stdout.starts_with("REJECTED") && done.stdout.contains(ODD), "{done:?}");
    let xml = folder.read("report.xml");
    let expected = [
        ("testcase", ODD),
        ("failure", ""),
        ("testcase", "good.sol"),
        ("testcase", "lost.sol"),
        ("error", ""),
        ("testcase", "a.mps"),
        ("skipped", ""),
    ];
    assert_eq!(elements(&xml), expected.map(|(tag, name)| (tag.into(), name.into())));
    assert!(xml.contains(r#"tests="4" failures="1" errors="1" skipped="1""#), "{xml}");
    let line = &folder.json("batch list")[0];
    assert!(line["answer"] == ODD && line["report"]["diagnostics"][0]["entity"]["name"] == ODD);
    assert!(folder.run("batch list --junit good.sol").code == 2 && folder.read("good.sol") == "x 1");
}

#[test]
fn a_proof_that_outgrows_its_share_of_memory_gets_the_whole() {
    let folder = Folder::with(&[("a.lp", &decaying_store(600))]);
    (0..7).for_each(|copy| folder.write(&format!("b{copy}.lp"), MODEL));
    let flags = "--time-limit 10m --threads 8 --memory-limit";
    assert_eq!(folder.json(&format!("check a.lp {flags} 3MB"))[0]["proof"]["limit"], "memory");
    let lines = folder.json(&format!("batch . {flags} 24MB"));
    assert_eq!(lines[0]["report"]["conclusion"], "CONCLUSION_OPTIMAL");
}

#[test]
fn ctrl_c_keeps_what_is_done_and_begins_nothing_more() {
    let folder = Folder::with(&[("a.lp", MODEL), ("c.lp", MODEL)]);
    std::fs::write(folder.path().join("b.pb"), endless(100).encode_to_vec()).unwrap();
    let mut batch = command();
    batch.current_dir(folder.path()).args("batch . --time-limit 100s --threads 1 --junit report.xml".split(' '));
    let mut child = batch.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("ACCEPTED"));
    signal(&child, "INT");
    assert!(lines.all(|line| !line.contains("c.lp")));
    let ended = Run::from(child.wait_with_output().unwrap());
    assert!(ended.code == 2 && ended.stderr.contains("of 3 not checked"), "{ended:?}");
    let xml = folder.read("report.xml");
    assert!(elements(&xml)[0].1.ends_with("a.lp") && xml.contains(r#"tests="3" failures="0" errors="2""#), "{xml}");
}
