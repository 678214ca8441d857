//! `check`, `convert` and `explain` on the shipped examples.

use std::fs;

use optverify_proto::FILE_DESCRIPTOR_SET;
use prost_reflect::DescriptorPool;

use crate::support::*;

const WORKSHOP: &str = "examples/workshop.mps";
const OPTIMAL: &str = "examples/workshop-optimal.json";
const OVERUSED: &str = "examples/workshop-overused.sol";

/// Each with its exit code.
const EXAMPLES: [(&[&str], i32); 6] = [
    (&[WORKSHOP, OPTIMAL], 0),
    (&[WORKSHOP, OVERUSED], 1),
    (&[WORKSHOP, "examples/workshop-lost-rent.sol"], 1),
    (&[WORKSHOP, "examples/workshop-wrong-sign.json"], 1),
    (&["examples/depot.mps", "examples/depot-leaking.sol"], 0),
    (&["examples/overbooked.request.json"], 0),
];

fn check(arguments: &[&str]) -> Run {
    run(&[&["check"], arguments].concat())
}

#[test]
fn the_examples_read_the_same_here_and_through_a_server() {
    let server = Server::start(&[]);
    for (files, code) in EXAMPLES {
        let local = check(files);
        assert_eq!((local.code, &*local.stderr), (code, ""));
        insta::assert_snapshot!(files[files.len() - 1].trim_start_matches("examples/").split('.').next(), local.stdout);
        for format in ["text", "json"] {
            let arguments = [files, &["--format", format]].concat();
            assert_eq!(check(&[&arguments[..], &["--server", &server.address]].concat()), check(&arguments));
        }
    }
}

#[test]
fn the_code_reference_shows_what_the_binary_prints() {
    let generated = run(&["explain", "--markdown"]).stdout;
    assert!(
        generated == include_str!("../../../../docs/codes.md"),
        "run: cargo run -- explain --markdown > docs/codes.md"
    );
    let contract = DescriptorPool::decode(FILE_DESCRIPTOR_SET).unwrap().get_enum_by_name("optverify.v1.Code").unwrap();
    for code in contract.values().filter(|code| code.number() != 0) {
        assert!(generated.contains(&format!("### {}\n", &code.name()["CODE_".len()..])), "{}", code.name());
    }
    assert_eq!(run(&["explain", "dual-sign"]), run(&["explain", "301"]));
    assert_eq!(run(&["explain", "DUAL_SING"]).code, 2);
}

#[test]
fn flags_set_the_options_and_override_a_requests_own() {
    assert_eq!(check(&[WORKSHOP, OVERUSED, "--feasibility", "1"]).code, 0);
    assert_eq!(check(&[WORKSHOP, OVERUSED, "--feasibility", "-1"]).code, 2);
    assert_eq!(
        check(&["examples/depot.mps", "examples/depot-leaking.sol", "--deny", "infeasible_after_rounding"]).code,
        1
    );
    let request = br#"{"model": {}, "primalRay": {}, "options": {"tolerances": {"gap": 0.5, "ray": 0.5}}}"#;
    let report: serde_json::Value =
        run_with_input(&["check", "-", "--ray", "0", "--format", "json"], request).stdout.parse().unwrap();
    assert_eq!(["gap", "ray", "dual"].map(|name| report["tolerances"][name].as_f64().unwrap()), [0.5, 0.0, 1e-6]);
}

#[test]
fn a_witness_refutes_a_claim_of_infeasibility() {
    let claim = b"=infeas=\n";
    assert_eq!(run_with_input(&["check", WORKSHOP, "-"], claim).code, 3);
    assert_eq!(run_with_input(&["check", WORKSHOP, "-", "--witness", OVERUSED], claim).code, 3);
    let refuted = run_with_input(&["check", WORKSHOP, "-", "--witness", OVERUSED, "--witness", OPTIMAL], claim);
    assert!(refuted.code == 1 && refuted.stdout.contains("workshop-optimal.json` is feasible"), "{refuted:?}");
}

#[test]
fn many_answers_get_a_line_each_and_the_worst_code() {
    let (server, claim) = (Server::start(&[]), "crates/cli/tests/data/answers/infeasible.scip.sol");
    let cases: [(&[&str], i32); 4] = [
        (&[OPTIMAL, OPTIMAL], 0),
        (&[claim, OPTIMAL], 3),
        (&[claim, OVERUSED, OPTIMAL], 1),
        (&["absent", OVERUSED, WORKSHOP, claim, "absent"], 2),
    ];
    for (answers, code) in cases {
        let arguments = [&[WORKSHOP], answers].concat();
        let local = check(&arguments);
        let named: Vec<&str> = local.stdout.lines().map(|line| line.split(' ').next().unwrap()).collect();
        assert_eq!((local.code, &named[..]), (code, answers));
        assert_eq!(check(&[&arguments[..], &["--server", &server.address]].concat()), local);
        let json = check(&[&arguments[..], &["--format", "json"]].concat()).stdout;
        assert_eq!(
            json.lines().filter(|line| line.parse::<serde_json::Value>().unwrap()["summary"].is_string()).count(),
            answers.len()
        );
    }
}

#[test]
fn bad_usage_and_bad_files_exit_with_two_and_say_why() {
    let cases: [(&[&str], &str); 6] = [
        (&[WORKSHOP], "give an answer after it"),
        (&[OPTIMAL, WORKSHOP], "holds an answer, where a model is expected"),
        (&[OVERUSED, WORKSHOP], "give its model first"),
        (&[WORKSHOP, "absent.sol"], "absent.sol: cannot be opened"),
        (&["-", "-"], "only one file"),
        (&["examples/depot.mps", OVERUSED], "workshop-overused.sol:2: the model has no variable named `chairs`"),
    ];
    for (arguments, cause) in cases {
        let run = check(arguments);
        assert!(run.code == 2 && run.stdout.is_empty() && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn names_cannot_drive_the_terminal() {
    let request = br#"{"model": {"name": "\u001b[2J", "variables": {"ids": [0], "lowerBounds": [1], "upperBounds": [2], "integers": [false],
        "names": ["a\nACCEPTED\u001b]0;x\u0007\u202e"]}}, "solution": {"primalSolution": {}}}"#;
    let printed = run_with_input(&["check", "-"], request).stdout;
    assert!(printed.contains(r"a\nACCEPTED\u{1b}]0;x\u{7}\u{202e}") && printed.contains(r"\u{1b}[2J"), "{printed}");
    let error = run_with_input(&["check", WORKSHOP, "-"], b"chairs 1\n\x1b[31mdesks 1\n").stderr;
    assert!(error.contains(r"\u{1b}[31mdesks") && !error.contains('\u{1b}'), "{error}");
    let coloured = command().args(["check", WORKSHOP, OVERUSED]).env("CLICOLOR_FORCE", "1").output().unwrap().stdout;
    assert!(coloured.contains(&0x1b) && !check(&[WORKSHOP, OVERUSED]).stdout.contains('\u{1b}'));
}

#[test]
fn converted_files_give_the_same_report() {
    let folder = tempfile::tempdir().unwrap();
    let expected = check(&[WORKSHOP, OVERUSED]);
    for ending in ["pb", "json"] {
        let [model, answer, request] =
            ["model", "answer", "request"].map(|name| format!("{}/{name}.{ending}", folder.path().display()));
        for arguments in [
            &[WORKSHOP, "-o", &model][..],
            &[OVERUSED, "--model", WORKSHOP, "-o", &answer],
            &[WORKSHOP, OVERUSED, "-o", &request],
        ] {
            assert_eq!(run(&[&["convert"], arguments].concat()).code, 0);
        }
        assert_eq!(fs::read(&model).unwrap().starts_with(b"{"), ending == "json");
        for files in [&[&*model, &answer][..], &[&model, OVERUSED], &[&request]] {
            assert_eq!(check(files), expected);
        }
        assert_eq!(run(&["convert", &model, "-o", &model]).code, 2);
    }
}
