//! The flags for what a file cannot say.

use std::fs;

use crate::support::*;

const MODEL: &str = "Minimize\n obj: x + 2 y\nSubject To\n need: x + y >= 2\n cap: x <= 1.5\nEnd\n";

/// Checks `model` with these arguments, of which those with a line end are the contents of files.
pub fn check(model: &str, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let argument = |(number, text): (usize, &&str)| {
        let path = folder.path().join(number.to_string());
        if text.contains('\n') {
            fs::write(&path, text).map(|()| path.display().to_string()).unwrap()
        } else {
            (*text).into()
        }
    };
    let arguments: Vec<String> = ["check", model].iter().chain(arguments).enumerate().map(argument).collect();
    run(&arguments.iter().map(String::as_str).collect::<Vec<_>>())
}

#[track_caller]
pub fn assert_says(run: Run, code: i32, words: &str) {
    assert!(run.code == code && format!("{}{}", run.stdout, run.stderr).contains(words), "{run:?}");
}

#[test]
fn a_claim_is_checked_with_or_without_a_file() {
    let (poor, best) = ("x 0\ny 2\n", "x 1.5\ny 0.5\n");
    assert_says(check(MODEL, &[poor, "--witness", best]), 0, "FEASIBLE");
    assert_says(check(MODEL, &[poor, "--claim=optimal", "--witness", best]), 1, "CLAIM_REFUTED");
    assert_says(check(MODEL, &["--claim=infeasible"]), 3, "INCONCLUSIVE");
    assert_says(check(MODEL, &["--claim=infeasible", "--witness", best]), 1, "CLAIM_REFUTED");
    assert_says(check(MODEL, &["--claim=optimal"]), 2, "need an answer file");
    assert_says(
        check(MODEL, &["Status: Infeasible\n", "--claim=optimal"]),
        2,
        "says INFEASIBLE, but --claim says OPTIMAL",
    );
}

#[test]
fn multipliers_and_rays_go_by_name() {
    assert_says(check(MODEL, &["x 1.5\ny 0.5\n", "--duals", "need 2\ncap -1\n"]), 0, "conclusion: OPTIMAL");
    assert_says(check(MODEL, &["x 1.5\ny 0.5\n", "--duals", "need -2\ncap 1\n"]), 1, "DUAL_SIGN");
    assert_says(check(MODEL, &["x 1.5\ny 0.5\n", "--kind=primal-ray"]), 1, "RAY_");
    assert_says(check(MODEL, &["x 0\ny 1\n", "--kind=primal-ray", "--sense=max"]), 0, "INFEASIBLE_OR_UNBOUNDED");
    let tight = MODEL.replace("End", "Bounds\n y <= 0\nEnd");
    assert_says(check(&tight, &["need 1\ncap -1\n", "--kind=dual-ray"]), 0, "conclusion: INFEASIBLE");
    assert_says(check(MODEL, &["Optimal - objective value 1\n0 x 1 0\n", "--kind=primal-ray"]), 2, "holds no ray");
}

#[test]
fn a_flag_with_no_effect_is_reported() {
    assert_says(check(MODEL, &["x 1\ny 1\n", "--basis-rows=rhs"]), 0, "--basis-rows has no effect");
    assert_says(check(MODEL, &["x 1\ny 1\n", "--tls"]), 0, "no effect without --server");
    assert_says(run(&["check", "examples/overbooked.request.json", "--sense=max"]), 2, "--sense cannot change");
}

#[test]
fn a_semi_continuous_variable_is_zero_or_within_its_bounds() {
    let model = "Minimize\n obj: boiler\nSubject To\nBounds\n 2 <= boiler <= 8\nSemi-Continuous\n boiler\nEnd\n";
    for (value, code) in [(0.0, 0), (2.0, 0), (8.0, 0), (0.5, 1), (1.9, 1), (8.5, 1), (-1.0, 1)] {
        assert_says(check(model, &[&format!("boiler {value}\n")]), code, if code == 0 { "FEASIBLE" } else { "boiler" });
    }
}

#[test]
fn a_leak_is_not_called_roundoff_and_printed_digits_name_their_tolerance() {
    let leaking = check("min\n a\nst\n c: 1e12 a + 3 b = 1000000500000\ngen\n a b\nend\n", &["a 1.0000005\nb 0\n"]);
    assert!(!leaking.stdout.contains("ROUNDOFF"), "{leaking:?}");
    assert_says(leaking, 1, "INFEASIBLE_AFTER_ROUNDING");
    let third = "min\n x\nst\n c: 3 x >= 1000\nend\n";
    assert_says(check(third, &["x 333.33333\n"]), 1, "the `relative` tolerance at 1e-7");
    assert_says(check(third, &["x 333.33333\n", "--relative=1e-7"]), 0, "FEASIBLE");
}

#[test]
fn a_quadratic_term_shows_both_variables() {
    assert_says(check("min\n x\nst\n c: [ 2 x * y ] <= 1\nend\n", &["x 3\ny 5\n"]), 1, "x * y  2 * 3 * 5 = 30");
}

#[test]
fn convert_refuses_a_name_that_promises_another_format() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("model.mps");
    assert_eq!(run(&["convert", "examples/staffing.lp", "-o", output.to_str().unwrap()]).code, 2);
    assert!(!output.exists());
}

#[test]
fn completions_know_the_flags_and_the_help_has_examples() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["completions", shell]).stdout.contains("write-certificate"), "{shell}");
    }
    for command in ["check", "convert", "serve"] {
        assert!(run(&[command, "--help"]).stdout.contains(&format!("Examples:\n  optverify {command} ")), "{command}");
    }
}

#[test]
fn no_output_overwrites_a_file_that_a_flag_names() {
    let folder = Folder::with(&[("run/a.lp", "min\n x\nst\n c: x >= 1\nend"), ("run/a.sol", "x 1"), ("kept", "c 1")]);
    let checks = ["check run/a.lp run/a.sol --write-solution kept", "batch run --junit kept"];
    let flags = ["--duals", "--witness", "--token-file", "--tls-ca", "--tls-cert run/a.sol --tls-key"];
    let checks = checks.iter().flat_map(|check| flags.map(|flag| format!("{check} {flag} kept")));
    for arguments in checks.chain(["convert run/a.lp run/a.sol --duals kept --output kept".into()]) {
        let refused = folder.run(&arguments);
        assert!(refused.code == 2 && refused.stderr.contains("would be overwritten"), "{arguments}: {refused:?}");
        assert_eq!(folder.read("kept"), "c 1");
    }
}
