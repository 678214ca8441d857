//! OR-Tools' messages other than MathOpt's own.

use optverify_proto::mathopt::TerminationReasonProto;

use crate::*;

const VARIABLES: &str = r#"maximize: true objective_offset: 5
    variable { name: "x" lower_bound: 0 objective_coefficient: 3 branching_priority: 1 }
    variable { name: "b" lower_bound: 0 upper_bound: 1 is_integer: true }"#;

#[test]
fn an_mp_model_reads_as_the_same_lp_file_does() {
    let constraints = r#"constraint { name: "c" var_index: [1, 0] coefficient: [2, 1] upper_bound: 4 }
        general_constraint { name: "i" indicator_constraint { var_index: 1 constraint { var_index: 0 coefficient: 1 upper_bound: 1 } } }
        general_constraint { name: "s" sos_constraint { type: SOS2 var_index: [0, 1] weight: [1, 2] } }
        general_constraint { name: "q" quadratic_constraint { qvar1_index: 1 qvar2_index: 0 qcoefficient: 2 lower_bound: 1 } }"#;
    let lp = "max\n 3 x + 5\nst\n c: x + 2 b <= 4\n i: b = 0 -> x <= 1\n q: [ 2 x * b ] >= 1\nbin\n b\nsos\n s: S2:: x:1 b:2\nend";
    assert_eq!(read_model(format!("{VARIABLES} {constraints}")), read_model(lp));
    assert_eq!(
        read_model(format!("model {{ {VARIABLES} {constraints} }} solver_type: GLOP_LINEAR_PROGRAMMING")),
        read_model(lp)
    );
}

#[test]
fn what_an_mp_model_cannot_mean_is_refused() {
    let refused = [
        ("constraint { var_index: 2 coefficient: 1 }", 0, "constraint[0] has variable 2"),
        ("constraint { var_index: 0 }", 0, "1 variables but 0 numbers"),
        ("general_constraint { abs_constraint { var_index: 0 } }", 0, "no resultant_var_index"),
        ("constraint { upper: 1 }", 3, "UNKNOWN_FIELD"),
    ];
    refused
        .into_iter()
        .for_each(|(rest, line, cause)| assert_problem(read_model(format!("{VARIABLES} {rest}")), line, cause));
    assert_problem(read_model("variables { domain: [0, 1] } constraints { linear {} }"), 0, "CP-SAT");
}

#[test]
fn responses_give_results() {
    let model = read_model(VARIABLES).unwrap().0;
    let response =
        r#"{"status": "MPSOLVER_OPTIMAL", "objectiveValue": 8, "variableValue": [1, 0], "bestObjectiveBound": 9}"#;
    let result = read_answer(&model, response).unwrap();
    assert_eq!(result.termination.as_ref().unwrap().objective_bounds.unwrap().dual_bound, 9.0);
    assert_eq!(
        result.solutions[0].primal_solution.as_ref().unwrap().variable_values.as_ref().unwrap().values,
        [1.0, 0.0]
    );
    assert_problem(read_answer(&model, response.replace("1, 0", "1")), 0, "the model has 2");
    for bare in [
        &b"\x08\x02"[..],
        br#"{"status": "MPSOLVER_INFEASIBLE"}"#,
        br#"result { termination { reason: TERMINATION_REASON_INFEASIBLE } } messages: "log""#,
    ] {
        assert_eq!(
            read_answer(&model, bare).unwrap().termination.unwrap().reason(),
            TerminationReasonProto::Infeasible
        );
    }
}
