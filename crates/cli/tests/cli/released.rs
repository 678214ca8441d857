//! Files that a release wrote still open whole. `data/released` has a folder for each, written by that release's binary.

use std::{fs, path::Path};

use optverify_proto::{FILE_DESCRIPTOR_SET, v1::Report};
use prost_reflect::{DescriptorPool, DynamicMessage};
use serde_json::Value;

use crate::support::*;

/// Each release's files with this ending, less the ending.
fn stems(ending: &str) -> Vec<String> {
    let releases = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/released")).unwrap();
    let files = releases.flat_map(|release| fs::read_dir(release.unwrap().path()).unwrap());
    let stems: Vec<_> =
        files.filter_map(|file| Some(file.unwrap().path().to_str()?.strip_suffix(ending)?.to_owned())).collect();
    assert!(!stems.is_empty());
    stems
}

fn json(text: &str) -> Value {
    text.parse().unwrap()
}

#[test]
fn what_convert_wrote_reads_to_the_same_message() {
    for stem in stems(".pb") {
        let stored = json(&fs::read_to_string(format!("{stem}.json")).unwrap());
        for ending in ["pb", "json"] {
            assert_eq!(json(&run(&["convert", &format!("{stem}.{ending}")]).stdout), stored, "{stem}.{ending}");
        }
    }
}

#[test]
fn a_stored_report_parses_with_no_unknown_field_and_has_todays_verdict() {
    let descriptor =
        DescriptorPool::decode(FILE_DESCRIPTOR_SET).unwrap().get_message_by_name("optverify.v1.Report").unwrap();
    let parsed = |text: &str| -> Report {
        DynamicMessage::deserialize(descriptor.clone(), json(text)).unwrap().transcode_to().unwrap()
    };
    for stem in stems(".report.json") {
        let stored = parsed(&fs::read_to_string(format!("{stem}.report.json")).unwrap());
        let today = parsed(&run(&["check", &format!("{stem}.request.pb"), "--format", "json"]).stdout);
        assert_eq!((stored.verdict, stored.conclusion), (today.verdict, today.conclusion), "{stem}");
        let codes = |report: &Report| report.diagnostics.iter().map(|found| found.code).collect::<Vec<_>>();
        assert_eq!(codes(&stored), codes(&today), "{stem}");
        let nonzeros = |report: Report| report.model.map(|model| model.nonzeros);
        assert_eq!(nonzeros(stored), nonzeros(today), "{stem}");
    }
}

#[test]
fn a_stored_certificate_and_solution_still_prove_what_they_did() {
    for stem in stems(".vipr") {
        let (model, solution) = (format!("{stem}.lp"), format!("{stem}.sol"));
        let mut arguments = vec!["check", &model];
        arguments.extend(Path::new(&solution).exists().then_some(solution.as_str()));
        let expected = if arguments.len() == 2 { "INFEASIBLE" } else { "OPTIMAL" };
        let checked = run(&[&arguments[..], &["--certificate", &format!("{stem}.vipr")]].concat());
        assert!(checked.stdout.starts_with(&format!("ACCEPTED  conclusion: {expected}")), "{checked:?}");
    }
}

#[test]
fn a_written_lp_file_reads_to_the_model_that_it_did() {
    for stem in stems(".written.lp") {
        let stored = json(&fs::read_to_string(format!("{stem}.written.model.json")).unwrap());
        assert_eq!(json(&run(&["convert", &format!("{stem}.written.lp")]).stdout), stored, "{stem}");
    }
}

#[test]
fn a_stored_manifest_gives_the_verdicts_of_its_stored_lines() {
    let verdicts = |lines: &str| -> Vec<Value> { lines.lines().map(|line| json(line)["verdict"].clone()).collect() };
    for stem in stems(".lines.jsonl") {
        let stored = fs::read_to_string(format!("{stem}.lines.jsonl")).unwrap();
        let today = run(&["batch", &format!("{stem}.csv"), "--format", "json"]).stdout;
        assert_eq!(verdicts(&today), verdicts(&stored), "{stem}");
    }
}
