use fastrand::Rng;
use optverify_proto::mathopt::{TerminationReasonProto as Reason, *};

use crate::*;

fn model(names: &[&str]) -> ModelProto {
    let columns: String = names.iter().map(|name| format!(" {name} cap 1\n")).collect();
    read_model(format!("NAME t\nROWS\n N cost\n L cap\n N spare\nCOLUMNS\n{columns}ENDATA\n")).unwrap().0
}

fn point(result: &SolveResultProto) -> &PrimalSolutionProto {
    result.solutions[0].primal_solution.as_ref().unwrap()
}

fn values(text: &str) -> Result<Vec<f64>, Problem> {
    read_answer(&model(&["x", "y[1,2]"]), text).map(|result| point(&result).variable_values.clone().unwrap().values)
}

type Line = fn(usize, &str, f64) -> String;

/// Each format's head, its line for a variable, its tail, and whether it leaves zeros out.
const FORMATS: [(&str, Line, &str, bool); 9] = [
    ("=obj= 7.5\n", |_, name, value| format!("{name} {value}"), "", true),
    (
        "solution status: optimal solution found\nobjective value:   7.5\n",
        |_, name, value| format!("{name:30} {value:e} \t(obj:1)"),
        "",
        true,
    ),
    ("# Solution for model t\n# Objective value = 7.5e+00\n", |_, name, value| format!("{name} {value:e}"), "", false),
    ("Optimal - objective value 7.50000000\n", |index, name, value| format!("{index:7} {name} {value} 0"), "", true),
    (
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 7.5\n# Columns 4\n",
        |_, name, value| format!("{name} {value}"),
        "# Rows 1\ncap 0\n",
        false,
    ),
    ("", |_, name, value| format!("{name} = {value}"), "", false),
    ("Variable,Value\n", |_, name, value| format!("\"{name}\",{value:e},,"), ",,,\n", false),
    (
        "My plan\n\nname;value\n",
        |_, name, value| format!("{name};{}", format!("{value:e}").replace('.', ",")),
        "",
        false,
    ),
    ("\tname\tcost\tvalue\n", |index, name, value| format!("{index}\t{name}\t9\t{value}"), "", false),
];

#[test]
fn every_format_reads_back_what_was_written() {
    let (mut random, names) = (Rng::with_seed(91), ["x", "flow[a,b]", "1e3", "x(1):=\u{e9}"]);
    let model = model(&names);
    for round in 0..900 {
        let (head, line, tail, omits_zeros) = FORMATS[round % FORMATS.len()];
        let x: Vec<f64> = names.iter().map(|_| any_number(&mut random) * f64::from(random.u8(..2)) + 0.0).collect();
        let lines: String =
            (0..4).filter(|&j| x[j] != 0.0 || !omits_zeros).map(|j| line(j, names[j], x[j]) + "\n").collect();
        let text = format!("{head}{lines}{tail}");
        let result = read_answer(&model, &text).unwrap_or_else(|problem| panic!("{problem}\n{text}"));
        assert_eq!(
            point(&result).variable_values,
            Some(SparseDoubleVectorProto { ids: vec![0, 1, 2, 3], values: x }),
            "{text}"
        );
        assert_eq!(point(&result).objective_value, if head.contains("7.5") { 7.5 } else { 0.0 }, "{text}");
    }
}

#[test]
fn a_plain_list_leaves_absent_variables_for_the_checker_to_warn_of() {
    assert_eq!(values("y[1,2]: 2 # a remark\n"), Ok(vec![2.0]));
    assert_eq!(values(" x ,3\n"), Ok(vec![3.0]));
    assert_eq!(values("=obj= 0\ny[1,2] 2\n"), Ok(vec![0.0, 2.0]));
}

#[test]
fn a_name_that_looks_like_a_comment_or_a_keyword_is_still_a_name() {
    let model = model(&["minimize_cost", "#1", "%a[1,2]", "indslack_own"]);
    let text = "minimize_cost;1\n#1;2\n#remark\n%a[1,2] 3\nindslack_own 4\nindslack_of_scip 5\nobjective value: 0\n";
    assert_eq!(
        point(&read_answer(&model, text).unwrap()).variable_values.as_ref().unwrap().values,
        [1.0, 2.0, 3.0, 4.0]
    );
}

#[test]
fn one_decimal_mark_serves_the_whole_file() {
    assert_eq!(values("x;1.234\ny[1,2];0,5\n"), Ok(vec![1234.0, 0.5]));
    assert_eq!(values("x;1,234\ny[1,2];0.5\n"), Ok(vec![1234.0, 0.5]));
    assert_problem(values("x;1\ny[1,2];1,234\n"), 2, "ambiguous");
    assert_problem(values("x;1,5\ny[1,2];2.5\n"), 1, "decimal comma");
    assert_problem(values("x,1,500\n"), 1, "one value");
}

#[test]
fn faults_name_their_line_and_cause() {
    let highs = "Model status\nOptimal\n# Primal solution values\nFeasible\nObjective 0\n# Columns 2\nx 1\n";
    let cases = [
        ("x 1\n\ny[1,3] 2\n", 3, "no variable named `y[1,3]`; the nearest is `y[1,2]`"),
        ("X 1\ny[1,2] 2\n", 1, "the nearest is `x`"),
        ("x 1\ny[1,2] 2\nx 1\n", 3, "on line 1 already"),
        ("x one\ny[1,2] 2\n", 1, "`one` is not a finite number"),
        ("x\ny[1,2] 2\n", 1, "has no value"),
        ("x inf\n", 1, "not a finite number"),
        ("=obj= 1\nx 1\n=obj= 2\n", 3, "one solution"),
        ("# nothing\n", 1, "no values"),
        (highs, 7, "truncated"),
        ("NAME t\n XU x cap\n", 2, "truncated"),
    ];
    for (text, line, cause) in cases {
        assert_problem(values(text), line, cause);
    }
}

#[test]
fn a_status_becomes_a_termination_reason() {
    let cases = [
        ("=infeas=\n", Reason::Infeasible),
        ("solution status: infeasible or unbounded\nno solution available\n", Reason::InfeasibleOrUnbounded),
        ("solution status: time limit reached\nobjective value: 1\nx 1\n", Reason::Feasible),
        ("solution status: unbounded\nobjective value: -infinity\nx 1\n", Reason::Unbounded),
        ("no solution available\n", Reason::NoSolutionFound),
        ("Integer infeasible - objective value 0\n", Reason::Infeasible),
        ("Stopped on iterations - objective value 1\n0 x 1 0\n", Reason::NoSolutionFound),
        ("Model status\nTime limit reached\n# Primal solution values\nNone\n", Reason::NoSolutionFound),
    ];
    for (text, reason) in cases {
        assert_eq!(read_answer(&model(&["x"]), text).unwrap().termination.unwrap().reason(), reason, "{text}");
    }
}

#[test]
fn each_kind_of_basis_file_gives_the_same_basis() {
    let files = [
        "HiGHS v1\nValid\n# Columns 2\n1 0\n# Rows 1\n2\n",
        "HiGHS_basis_file v2\nValid\n# Columns 2\nx 1\ny 0\n# Rows 1\ncap 2\n",
        "NAME t VALUES\n XU x cap 4.\nENDATA\n",
    ];
    for text in files {
        let basis = read_answer(&model(&["x", "y"]), text).unwrap().solutions[0].basis.clone().unwrap();
        // The free row, which solvers drop, is basic.
        assert_eq!(
            (basis.variable_status.unwrap().values, basis.constraint_status.unwrap().values),
            (vec![5, 2], vec![3, 5]),
            "{text}"
        );
    }
}

#[test]
fn a_name_with_a_space_is_found_as_solvers_respell_it() {
    let mut spaced = model(&["a", "b"]);
    spaced.variables.as_mut().unwrap().names = vec!["x 1".into(), "y 1".into()];
    for text in ["x 1 5\ny 1 6\n", "x_1 5\ny1 6\n"] {
        assert_eq!(point(&read_answer(&spaced, text).unwrap()).variable_values.as_ref().unwrap().values, [5.0, 6.0]);
    }
}
