//! What a report offers to do: `--allow`, and a smaller big-M.

use crate::support::*;

#[test]
fn allow_makes_warnings_of_errors_and_proves_nothing_more() {
    let folder = Folder::of_examples();
    let rejected = folder.run("check workshop.mps workshop-wrong-sign.json");
    assert!(rejected.stdout.lines().nth(1).unwrap().starts_with("The point holds, and only its duals fail"));
    assert!(rejected.code == 1 && rejected.stdout.contains("--allow DUAL_RESIDUAL,DUAL_SIGN"));
    assert_eq!(folder.run("check workshop.mps workshop-wrong-sign.json --allow dual_sign").code, 1);
    let allowed = &folder.json("check workshop.mps workshop-wrong-sign.json --allow DUAL_RESIDUAL,DUAL_SIGN")[0];
    assert!(allowed["verdict"] == "VERDICT_ACCEPTED" && allowed["conclusion"] == "CONCLUSION_FEASIBLE");
    assert_eq!(folder.run("check workshop.mps workshop-overused.sol --allow LINEAR_CONSTRAINT").code, 3);
    for flags in ["--allow DUAL_SIGN --deny DUAL_SIGN", "--allow UNKNOWN_FIELD"] {
        assert_eq!(folder.run(&format!("check workshop.mps workshop-optimal.json {flags}")).code, 2, "{flags}");
    }
}

#[test]
fn a_leak_gets_the_m_that_other_rows_prove() {
    let help = |rows: &str, point: &str| {
        let model = format!("min\n x + z\nst\n{rows}\nbinaries\n z\nend");
        let report = &Folder::with(&[("m.lp", &model), ("m.sol", point)]).json("check m.lp m.sol")[0];
        report["diagnostics"][0]["help"].as_str().unwrap().to_owned()
    };
    let (link, limit, off) = (" link: x - 1e7 z <= 0", " a: x - 2 y <= 0\n b: y <= 25", "x 8\ny 4\nz 8e-7");
    assert!(help(&format!("{link}\n{limit}"), off).contains("`z` -50 in place of -10000000"));
    assert!(help(&format!(" link: 1e7 z - x >= 0\n{limit}"), off).contains("`z` 50 in place of 10000000"));
    let on = help(&format!(" link: x + 1e7 z <= 10000003\n{limit}"), "x 8\ny 4\nz 0.9999992");
    assert!(on.contains("`z` 47 in place of 10000000, and the row's bound 50"), "{on}");
    assert!(!help(&format!("{link}\n a: x - 2 y <= 0"), off).contains("an M of"));
}
