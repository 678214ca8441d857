//! Random points, written as each program writes them, read back the same; and what those files claim.

use fastrand::Rng;
use optverify_proto::mathopt::{SolutionStatusProto, TerminationReasonProto as Reason};

use crate::*;

fn model(integers: &str) -> ModelProto {
    read_model(format!("min\n x + y&z\nst\n c: x + y&z >= 1\ngen\n {integers}\nend")).unwrap().0
}

#[test]
fn each_format_reads_back_what_was_written() {
    let (model, mut random) = (model(""), Rng::with_seed(83));
    for _ in 0..100 {
        let (x, y) = (any_number(&mut random), any_number(&mut random));
        let files = [
            format!(
                r#"<CPLEXSolution><variables><variable name="y&amp;z" value="{y}"/><variable value='{x:e}' name='&#120;'></variable></variables></CPLEXSolution>"#
            ),
            format!(
                r#"{{"SolutionInfo": {{"Status": 2}}, "Vars": [{{"VarName": "x", "X": "{x}"}}, {{"VTag": ["y&z"], "X": {y:e}}}]}}"#
            ),
            format!("NAME n\n C x {x}\n C y&z {y}\nENDATA"),
            format!("s mip 1 2 f 0\ni 1 {}\nj 1 {x}\nj 2 {y}\ne o f", x + y),
            format!("Problem:\nRows: 1\nStatus: INTEGER OPTIMAL\nNo. Column name Activity\n1 x * {x} 0\n2 y&z\n {y} 0"),
            format!("\nValue of objective function: 1\n\nActual values of the variables:\nx {x}\ny&z {y}"),
            format!("Feasible solution - objective 0.0\n0 x {x} 1\n1 y&z {y} 1"),
            format!(r#"{{"y&z": {y}, "x": {x}}}"#),
            format!(r#"{{"status": "optimal", "values": {{"x": {x}, "y&z": {y}}}}}"#),
            format!("{{'x': {x}, 'y&z': {y}}}"),
            format!("x = {x}, y&z = {y},"),
            format!("[{x}, {y}]"),
            format!("array([{x}\n {y}])"),
            format!("{x}\n{y}"),
        ];
        for file in files {
            let point = read_answer(&model, &file).unwrap().solutions.remove(0).primal_solution.unwrap();
            assert_eq!(point.variable_values.unwrap().values, [x, y], "{file}");
        }
    }
}

#[test]
fn a_claim_is_read_wherever_it_stands() {
    let cases = [
        ("Status: Infeasible\nx 1\ny&z 0", Reason::Infeasible, 1.0),
        ("# Status: Optimal\n# Objective value: 7\nx 1\ny&z 0", Reason::Optimal, 7.0),
        ("Optimal solution found.\nx = 1\ny&z = 0\nobjective = 7", Reason::Optimal, 7.0),
        ("status,time limit\nobj,7\nx,1\ny&z,0", Reason::Feasible, 7.0),
        ("Stopped on iterations - objective value 7\n** 0 x 7 0", Reason::NoSolutionFound, 7.0),
        (
            r#"<CPLEXSolution><header objectiveValue="7" solutionStatusValue="102" writeLevel="3"/></CPLEXSolution>"#,
            Reason::Feasible,
            7.0,
        ),
    ];
    for (file, reason, objective) in cases {
        let result = read_answer(&model("x y&z"), file).unwrap();
        let found = result.solutions[0].primal_solution.as_ref().unwrap().objective_value;
        assert_eq!((result.termination.unwrap().reason(), found), (reason, objective), "{file}");
    }
}

#[test]
fn what_a_file_leaves_out_is_not_read_as_zero() {
    let rows = read_answer(&model(""), "Optimal - objective value 1\n0 c 1 1\n1 y&z 1 0").unwrap();
    let dual = rows.solutions[0].dual_solution.as_ref().unwrap();
    assert_eq!((&dual.dual_values.as_ref().unwrap().values, &dual.reduced_costs), (&vec![1.0], &None));
    assert_problem(read_answer(&model("x"), "Optimal - objective value 1.5\n0 x 1 0"), 1, "-printingOptions integer");
    let start = read_answer(&model("x"), "# MIP start\nx 0").unwrap();
    assert_eq!(
        start.solutions[0].primal_solution.as_ref().unwrap().feasibility_status(),
        SolutionStatusProto::Undetermined
    );
}

#[test]
fn xml_is_never_expanded_and_never_read_in_part() {
    let refused = [
        ("<!DOCTYPE a [<!ENTITY b \"1\">]>\n<CPLEXSolution/>".into(), 1, "DOCTYPE"),
        ("<CPLEXSolution>\n<variable name=\"x\" value=\"&b;\"/>".into(), 2, "malformed"),
        ("<CPLEXSolution>\n<variable name=\"x\" value=\"1\"/>".into(), 2, "truncated"),
        (format!("<CPLEXSolution>{}", "<a>".repeat(100)), 1, "too deeply"),
        (format!("{{\"SolutionInfo\": {}", "[".repeat(100_000)), 1, "too deeply"),
        ("<?xml version=\"1.0\"?><other/>".into(), 0, "XML, but no CPLEX solution"),
    ];
    refused
        .into_iter()
        .for_each(|(file, line, cause): (String, _, _)| assert_problem(read_answer(&model(""), file), line, cause));
}

#[test]
fn an_answer_with_no_optimum_claims_no_more_than_its_solver_does() {
    let cases = [
        (r#"{"SolutionInfo": {"Status": 5, "ObjVal": -5.5}}"#, Reason::InfeasibleOrUnbounded, 0),
        (r#"{"SolutionInfo": {"Status": 7, "ObjVal": 3}}"#, Reason::NoSolutionFound, 0),
        (r#"{"SolutionInfo": {"Status": 7, "ObjVal": 0}, "Vars": []}"#, Reason::Feasible, 1),
        ("c Problem:\nc Status: UNDEFINED\nc Objective: inf (MINimum)\ns mip 2 2 u inf", Reason::NoSolutionFound, 0),
        ("Problem:\nRows: 2\nStatus: UNDEFINED\nObjective: inf (MINimum)", Reason::NoSolutionFound, 0),
        (
            r#"{"SolutionInfo": {"Status": 5, "ObjBound": 1e100}, "Vars": [{"VarName": "x", "X": 1}]}"#,
            Reason::Unbounded,
            1,
        ),
        ("objective value: -infinity\nx 6.7e19 (obj:1)\ny&z -6.7e19 (obj:1)", Reason::Unbounded, 0),
    ];
    for (file, reason, points) in cases {
        let result = read_answer(&model(""), file).unwrap();
        let termination = result.termination.unwrap();
        let found = (termination.reason(), result.solutions.len(), termination.objective_bounds);
        assert_eq!(found, (reason, points, None), "{file}");
    }
}

#[test]
fn glpks_styles_are_read_without_a_basis() {
    let report = |[row, x, y]: [&str; 3]| {
        format!(
            "Problem:
Rows:       2
Status:     OPTIMAL
Objective:  1 (MINimum)
   No.   Row name        Activity     Lower bound   Upper bound    Marginal
     1 c                           1             1               {row:>13}
     2              B              1
   No. Column name       Activity     Lower bound   Upper bound    Marginal
     1 x                         0.5             0               {x:>13}
     2 y&z                       0.5             0               {y:>13}"
        )
    };
    let cases = [
        (
            "c Objective: 1 (MINimum)\ns bas 2 2 f f 1\ni 1  1 2\ni 2 b 1 0\nj 1  0.5 0\nj 2  0.5 0\ne o f".into(),
            Some(vec![2.0]),
        ),
        (report(["2", "< eps", "0"]), Some(vec![2.0])),
        (
            report(["2", "< eps", "0"]).split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "),
            Some(vec![2.0]),
        ),
        (report(["", "", ""]), None),
    ];
    for (file, multipliers) in cases {
        let solution = read_answer(&model(""), &file).unwrap().solutions.remove(0);
        assert_eq!(solution.primal_solution.unwrap().variable_values.unwrap().values, [0.5, 0.5], "{file}");
        let found = solution.dual_solution.map(|dual| dual.dual_values.unwrap().values);
        assert_eq!((found, solution.basis), (multipliers, None), "{file}");
    }
}

#[test]
fn statuses_of_rows_alone_are_kept() {
    let result = read_answer(&model(""), "s bas 1 2 f f 1\ni 1 u 1 1\nj 1 1 0\nj 2 0 0\ne o f").unwrap();
    assert_eq!(result.solutions[0].basis.as_ref().unwrap().constraint_status.as_ref().unwrap().ids, [0]);
}

#[test]
fn values_by_position_are_doubted_if_they_do_not_give_the_stated_activities() {
    for (activity, warnings) in [(3, 0), (4, 1)] {
        let (mut reader, file) = (Reader::new(), format!("s mip 1 2 f 3\ni 1 {activity}\nj 1 1\nj 2 2\ne o f"));
        let opened = reader.open("answer", file.as_bytes()).unwrap();
        reader.answer(opened, &Model::from_encoded(model("").encode_to_vec()), None).unwrap();
        assert_eq!(reader.take_warnings().len(), warnings);
    }
}
