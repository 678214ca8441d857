//! Proofs about models that are not linear, from the command and through a server.

use serde_json::Value;

use crate::{
    flags::{assert_says, check},
    support::*,
};

/// The conclusion, the value and the bound.
fn proven(model: &str, flags: &[&str]) -> [String; 3] {
    let run = check(model, &[&["--prove", "--format=json"], flags].concat());
    let proof = &serde_json::from_str::<Value>(&run.stdout).unwrap()["proof"];
    let conclusion = proof["conclusion"].as_str().unwrap().trim_start_matches("CONCLUSION_");
    let [value, bound] = ["value", "bound"].map(|part| proof[part]["fraction"].as_str().unwrap_or(""));
    [conclusion, value, bound].map(String::from)
}

#[test]
fn a_convex_quadratic_program_ends_with_equal_value_and_bound_here_and_through_a_server() {
    let (server, model) = (Server::start(&[]), "min\n [ 2 x ^ 2 + 4 y ^ 2 ] / 2\nst\n c: x + y >= 1\nend\n");
    assert_eq!(proven(model, &[]), ["OPTIMAL", "2/3", "2/3"]);
    assert_eq!(proven(model, &["--server", &server.address]), ["OPTIMAL", "2/3", "2/3"]);
    let integer = "max\n 5 x + 3 y + [ - 2 x ^ 2 - 2 x * y - 2 y ^ 2 ] / 2\nst\n c: x + y <= 9\ngen\n x\nend\n";
    assert_eq!(proven(integer, &["--gap=0"]), ["OPTIMAL", "25/4", "25/4"]);
}

#[test]
fn each_kind_of_constraint_is_settled() {
    let cases = [
        ("max\n 3 x + 4 y\nst\n q: [ x ^ 2 + y ^ 2 ] <= 25\nend\n", "25"),
        ("min\n t + v\nst\n a: x = 3\n q: [ x ^ 2 - t * v ] <= 0\nend\n", "6"),
        ("min\n x + y\nst\n q: [ x ^ 2 + y ^ 2 ] <= 0\nbounds\n x free\n y free\nend\n", "0"),
        ("min\n x + y\nst\n q: [ x * y ] >= 4\nend\n", "4"),
        ("max\n 21000 x\nst\n q: - 42000 x + [ 7000 x ^ 2 ] <= 0\nbounds\n x free\nend\n", "126000"),
        // With `v` at 0, the cone has no inside.
        ("max\n - t\nst\n a: v = 0\n b: t >= 2\n q: [ x ^ 2 - t * v ] <= 0\nend\n", "-2"),
        ("max\n x\nst\n a: z = 1 -> x <= 3\n b: z = 0 -> x <= 7\nbin\n z\nend\n", "7"),
        ("max\n a + c\nst\n r: a + b + c >= 1\nbounds\n a <= 2\n c <= 3\nsos\n s: S2:: a:1 b:2 c:3\nend\n", "3"),
        ("min\n x\nst\n r: x >= 1\nbounds\n 4 <= x <= 9\nsemi-continuous\n x\nend\n", "4"),
        ("max\n y\nst\n r: x <= 2\nbounds\n x >= -5\ngeneral constraints\n g: y = ABS ( x )\nend\n", "5"),
    ];
    for (model, value) in cases {
        assert_eq!(proven(model, &[])[..2], ["OPTIMAL", value], "{model}");
    }
}

#[test]
fn a_ray_must_suit_the_whole_model() {
    let open = [
        "min\n - y + [ 2 x ^ 2 ] / 2\nst\n r: y - x >= 1\nend\n",
        "max\n x\nst\n a: z = 1 -> x <= 3\nbin\n z\nend\n",
        "max\n x\nst\n a: z = 1 -> y <= 3\nbin\n z\ngen\n x\nend\n",
        "max\n a\nst\n r: b <= 1\nsos\n s: S1:: a:1 b:2\nend\n",
    ];
    open.into_iter().for_each(|model| assert_eq!(proven(model, &[])[0], "UNBOUNDED", "{model}"));
    assert_eq!(proven("max\n a\nst\n r: b >= 1\nsos\n s: S1:: a:1 b:2\nend\n", &[]), ["OPTIMAL", "0", "0"]);
    let cone = r#"{"variables": {"ids": [0, 1], "lowerBounds": [0, 0], "upperBounds": ["Infinity", "Infinity"],
        "integers": [false, false]}, "objective": {"linearCoefficients": {"ids": [0, 1], "values": [1, -2]}},
        "secondOrderConeConstraints": {"0": {"upperBound": {"ids": [0], "coefficients": [1], "offset": -1},
        "argumentsToNorm": [{"ids": [1], "coefficients": [1]}]}}}"#;
    assert_eq!(proven(cone, &[])[0], "UNBOUNDED");
}

#[test]
fn a_contradiction_names_constraints_of_any_kind() {
    let far = "min\n x\nst\n far: x + y >= 9\n idle: x - y <= 50\n disc: [ x ^ 2 + y ^ 2 ] <= 25\nend\n";
    let run = check(far, &["--prove"]);
    assert!(!run.stdout.contains("idle"), "{}", run.stdout);
    assert_says(run, 0, "  quadratic constraint `disc`");
    assert_says(
        check("min\n a\nst\n r: a >= 1\n t: b >= 1\nsos\n s: S1:: a:1 b:2\nend\n", &["--prove"]),
        0,
        "  SOS1 constraint `s`",
    );
    let both = "min\n x\nst\n a: z = 1 -> x <= -1\n b: z = 0 -> x <= -2\nbin\n z\nend\n";
    assert_says(check(both, &["--prove"]), 0, "  indicator constraint `b`");
}

#[test]
fn a_nonconvex_model_gets_a_better_point_and_a_warning_but_no_false_bound() {
    let hill = "max\n [ 2 x ^ 2 ] / 2\nst\n r: x <= 2\nbounds\n x >= -3\nend\n";
    assert_eq!(proven(hill, &[]), ["FEASIBLE", "9", ""]);
    assert_says(check(hill, &["x 0\n", "--claim=optimal", "--prove"]), 1, "the objective is not concave");
    let ring = "min\n x + y\nst\n ring: [ x ^ 2 + y ^ 2 ] >= 4\nend\n";
    assert_says(check(ring, &["--prove"]), 0, "`ring` is not convex");
    assert_eq!(proven(ring, &[])[0], "FEASIBLE");
    assert_eq!(proven("min\n x\nst\n r: x <= -1\n ring: [ x ^ 2 + y ^ 2 ] >= 4\nend\n", &[])[0], "INFEASIBLE");
}

#[test]
fn a_certificate_is_declined_in_the_authors_terms() {
    let semi = "min\n x\nst\n r: x >= 1\nbounds\n 4 <= x <= 9\nsemi-continuous\n x\nend\n";
    assert_says(check(semi, &["VER 1.0\nVAR 1 x\n"]), 3, "this one has semi-continuous variables");
    let folder = tempfile::tempdir().unwrap();
    let written = folder.path().join("proof.vipr");
    let run = check(semi, &["--write-certificate", written.to_str().unwrap()]);
    assert!(run.stderr.contains("VIPR covers only") && !written.exists(), "{}", run.stderr);
}
