//! Answers whose values go by position, and highs-js's, which have names and positions.

use optverify_proto::mathopt::{SolutionStatusProto, TerminationReasonProto as Reason};

use super::*;

fn model() -> ModelProto {
    read_model("min\n cost: 2 b + 0 a\nst\n need: a + b >= 5\n cap: a <= 1\nend").unwrap().0
}

fn glpk(first: f64, second: f64) -> String {
    format!("s mip 2 2 o 8\ni 1 5\ni 2 1\nj 1 {first}\nj 2 {second}\ne o f\n")
}

#[test]
fn glpks_columns_in_another_order_are_refused_but_a_wrong_value_is_checked() {
    assert!(read_answer(&model(), glpk(4.0, 1.0)).is_ok());
    assert_problem(read_answer(&model(), glpk(1.0, 4.0)), 3, "another order");
    assert!(read_answer(&model(), glpk(3.0, 1.0)).is_ok());
}

fn sol(message: &str) -> SolveResultProto {
    read_answer(&model(), format!("{message}\n\nOptions\n3\n1\n1\n0\n2\n2\n2\n2\n2\n-2\n4.35\n1\nobjno 0 0\n")).unwrap()
}

#[test]
fn a_roughly_rounded_objective_is_set_aside_and_a_wrong_one_is_kept() {
    for (word, value) in [("9", 0.0), ("9e+00", 0.0), ("8.7", 8.7), ("8", 8.0), ("9.00000", 9.0)] {
        let result = sol(&format!("Cbc: optimal, objective {word}"));
        assert_eq!(result.solutions[0].primal_solution.as_ref().unwrap().objective_value, value, "{word}");
    }
}

#[test]
fn a_local_solver_claims_its_point_and_its_duals_and_a_path_takes_no_claim_away() {
    let local = sol("Ipopt 3.14: Optimal Solution Found");
    assert_eq!(local.termination.unwrap().reason(), Reason::Feasible);
    assert_eq!(local.solutions[0].dual_solution.as_ref().unwrap().feasibility_status(), SolutionStatusProto::Feasible);
    assert_eq!(sol("Couenne (/usr/local/ipopt/gap.nl): Optimal").termination.unwrap().reason(), Reason::Optimal);
}

#[test]
fn a_result_of_highs_js_has_its_status_point_duals_and_basis() {
    let text = r#"{"Status":"Optimal","ObjectiveValue":8,"Columns":{
        "a":{"Index":0,"Upper":null,"Primal":1,"Status":"BS","Dual":0,"Name":"a"},
        "b":{"Index":1,"Upper":null,"Primal":4,"Status":"BS","Dual":0,"Name":"b"}},
        "Rows":[{"Index":0,"Name":"need","Primal":5,"Status":"LB","Dual":2},
                {"Index":1,"Name":"cap","Primal":1,"Status":"UB","Dual":-2}]}"#;
    let result = read_answer(&model(), text).unwrap();
    let SolutionProto { primal_solution, dual_solution, basis } = result.solutions[0].clone();
    assert_eq!(primal_solution.unwrap().variable_values.unwrap().values, [4.0, 1.0]);
    assert_eq!(dual_solution.unwrap().dual_values.unwrap().values, [2.0, -2.0]);
    assert!(basis.is_some() && result.termination.unwrap().reason() == Reason::Optimal);
    let bare = r#"{"Status":"Infeasible","ObjectiveValue":0,"Columns":{"a":{"Index":0}},"Rows":[]}"#;
    assert_eq!(read_answer(&model(), bare).unwrap().termination.unwrap().reason(), Reason::Infeasible);
}
