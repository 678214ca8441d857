//! What is said around a proof is as true as the proof: of repairs, margins and ranks.

use serde_json::{Value, json};

use crate::support::*;

fn report(model: &str, flags: &str) -> Value {
    Folder::with(&[("m.lp", model)]).json(&format!("check m.lp {flags}")).remove(0)
}

#[test]
fn an_indicators_binary_does_not_move() {
    let model = "min\n x\nst\n need: 100 z + x >= 200\n on: z = 1 -> x <= 5\nbounds\n x <= 10\nbinaries\n z\nend";
    assert_eq!(report(model, "--relax *")["repair"]["total"], 95.0);
    assert!(Folder::with(&[("m.lp", model)]).run("check m.lp --relax z").stderr.contains("needs to be binary"));
}

#[test]
fn least_is_relative_and_holds_of_the_changes_as_printed() {
    let tiny = report(
        "min\n a\nst\n load: 42e-8 a + 39e-8 b = 76e-8\nbounds\n a <= 3\n b <= 3\ngenerals\n a b\nend",
        "--repair",
    );
    assert_eq!((&tiny["repair"]["total"], &tiny["repair"]["least"]), (&json!(2e-8), &json!(true)));
    // The next double below 1e16 lies 2 away.
    let coarse = "min\n x\nst\n need: x + y >= 1e16\nbounds\n x <= 9999999999999998\n y <= 1.999\nend";
    let repair = &report(coarse, "--repair")["repair"];
    assert_eq!((&repair["total"], &repair["lowerBound"], &repair["least"]), (&json!(2.0), &json!(0.001), &Value::Null));
    assert!(Folder::with(&[("m.lp", coarse)]).run("check m.lp --repair").stdout.contains("may be smaller by 1.999"));
}

#[test]
fn a_narrow_contradiction_gives_a_margin_only_if_the_model_has_no_other() {
    for (other, is_narrow) in [("2000", true), ("2500", false)] {
        let model = format!("min\n x\nst\n a: 3 x >= 1\n b: x <= 0.33333333\n c: 1000 n = {other}\ngenerals\n n\nend");
        assert_eq!(report(&model, "--prove").to_string().contains("NEEDS_TOLERANCE"), is_narrow);
    }
}

fn ranks(model: &str, answers: &[&str], flags: &str) -> Vec<(String, Value)> {
    let folder = Folder::with(&[("model", model)]);
    let names: Vec<_> = (0..answers.len()).map(|position| position.to_string()).collect();
    for (name, answer) in names.iter().zip(answers) {
        folder.write(name, answer);
    }
    let lines = folder.json(&format!("check model {} --compare{flags}", names.join(" ")));
    lines.iter().map(|line| (line["answer"].as_str().unwrap().into(), line["rank"].clone())).collect()
}

#[test]
fn a_point_beyond_the_proven_bound_has_no_rank() {
    let model = "max\n 1000 x + y\nst\n c: 0.000001 x <= 0\n d: y <= 10\nbounds\n x <= 5\nend";
    assert_eq!(
        ranks(model, &["x 0.9\ny 10", "x 0\ny 10"], " --prove"),
        [("1".into(), json!(1)), ("0".into(), Value::Null)]
    );
}

#[test]
fn answers_within_the_gap_tie_and_priorities_decide() {
    let tied = ranks("min\n x\nst\nend", &["x 100.00001", "x 100", "x 101"], "");
    assert_eq!(tied.iter().map(|(_, rank)| rank.clone()).collect::<Vec<_>>(), [1, 1, 3]);
    let cost = |id: i64| json!({"ids": [id], "values": [1]});
    let model = json!({
        "variables": {"ids": [0, 1], "lowerBounds": [0, 0], "upperBounds": [9, 9], "integers": [false, false], "names": ["a", "b"]},
        "objective": {"priority": 1, "linearCoefficients": cost(0)},
        "auxiliaryObjectives": {"4": {"maximize": true, "linearCoefficients": cost(1)}},
    });
    let order = ranks(&model.to_string(), &["a 0\nb 1", "a 5\nb 8", "a 4\nb 8"], "");
    assert_eq!(order, [("2".into(), json!(1)), ("1".into(), json!(2)), ("0".into(), json!(3))]);
}
