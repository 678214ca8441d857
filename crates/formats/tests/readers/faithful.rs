//! The model that is read is the one that the file states, and an answer's values reach the variables that they name.

use optverify_proto::mathopt::TerminationReasonProto as Reason;

use crate::*;

fn lp(body: &str) -> (ModelProto, Vec<Problem>) {
    read_model(format!("{body}\nEnd\n")).unwrap()
}

fn row_bounds(model: &ModelProto) -> Vec<(f64, f64)> {
    let rows = model.linear_constraints.as_ref().unwrap();
    rows.lower_bounds.iter().copied().zip(rows.upper_bounds.iter().copied()).collect()
}

fn point(model: &ModelProto, answer: &str) -> Vec<f64> {
    read_answer(model, answer).unwrap().solutions.remove(0).primal_solution.unwrap().variable_values.unwrap().values
}

#[track_caller]
fn assert_warns((_, warnings): &(ModelProto, Vec<Problem>), words: &str) {
    assert!(warnings.iter().any(|warning| warning.cause().contains(words)), "{warnings:?}");
}

#[test]
fn every_sum_is_of_the_decimals() {
    let mps = "NAME\nROWS\n N c\n G g\n L l\n E up\n E down\nCOLUMNS\n x c 0.1 c 0.2\n x g 1\nRHS\n r g 0.7 l 0.3\n r up 0.1 down 0.3\n\
               RANGES\n r g -0.1 l 0.1\n r up 0.2 down -0.1\nQMATRIX\n x x 0.2\n x x 0.4\nENDATA\n";
    let (model, _) = read_model(mps).unwrap();
    assert_eq!(row_bounds(&model), [(0.7, 0.8), (0.2, 0.3), (0.1, 0.3), (0.2, 0.3)]);
    let objective = model.objective.unwrap();
    assert_eq!(objective.linear_coefficients.unwrap().values, [0.3]);
    assert_eq!(objective.quadratic_coefficients.unwrap().coefficients, [0.3]);

    let (model, _) = lp(
        "min\n 0.1 + 1e16 x + x - 1e16 x + 0.2 + [ 0.2 x * y + 0.4 y * x ] / 2\nst\n c: 0.8 >= x + 0.1 + 0.2 >= 0.5",
    );
    assert_eq!(row_bounds(&model), [(0.2, 0.5)]);
    let objective = model.objective.unwrap();
    assert_eq!((objective.offset, objective.linear_coefficients.unwrap().values), (0.3, vec![1.0]));
    assert_eq!(objective.quadratic_coefficients.unwrap().coefficients, [0.3]);
}

#[test]
fn lost_digits_are_counted_wherever_they_stand() {
    let lost = |text: &str| {
        let mut reader = Reader::new().count_lost_digits(true);
        reader.model(reader.open("model", text.as_bytes()).unwrap()).unwrap().lost_digits().cloned()
    };
    let long = "0.10000000000000001";
    let files = [
        (format!("min\n x\nst\n c: {long} x >= {long}\n d: x + 1 <= 1e16\nbounds\n x <= {long}\nend"), 4, "first of 4"),
        (
            format!(
                "NAME\nROWS\n N c\n G g\nCOLUMNS\n x g {long}\n y g 1e-400\nRHS\n r g 1e16\nRANGES\n r g 1\nENDATA"
            ),
            6,
            "first of 3",
        ),
        ("min\n 1e16 x + x\nend".into(), 2, "the sum `10000000000000001`"),
    ];
    files.into_iter().for_each(|(text, line, words)| assert_problem(Err::<(), _>(lost(&text).unwrap()), line, words));
    assert_eq!(
        lost("min\n 0.30000000000000004 x + 1.0000000000000000000 y\nst\n c: x <= 1152921504606846976\nend"),
        None
    );
}

#[test]
fn what_solvers_read_differently_is_read_as_most_do_with_a_warning() {
    let bounds = |(model, _): &(ModelProto, _)| {
        let variables = model.variables.as_ref().unwrap();
        (variables.ids.len(), variables.lower_bounds[0], variables.upper_bounds[0])
    };
    let cases = [
        ("min\n x\nbounds\n x <= -1", (1, 0.0, -1.0), "leaves the lower one at 0"),
        ("min\n x\nintegers\n x", (1, 0.0, INF), "CPLEX and Xpress give it 1"),
        ("min\n x\nsemi\n x >= 2\nbounds\n 1 <= x <= 5", (1, 2.0, 5.0), "cannot be zero"),
        ("min\n x\nst\n c: 2 (x + y) <= 1", (3, 0.0, INF), "do not group terms"),
        ("min\n x + y\ngen\n x\nBinaires\n y", (3, 0.0, INF), "no keyword"),
    ];
    for (text, expected, words) in cases {
        assert_eq!(bounds(&lp(text)), expected, "{text}");
        assert_warns(&lp(text), words);
    }
    assert!(lp("min\n x[1] + binarys\ngen\n x[1]\n binarys").1.is_empty());
}

#[test]
fn rows_that_share_a_name_are_numbered_and_answered_in_order() {
    let read = lp("min\n x\nst\n c: x >= 1\n c: x >= 2");
    assert_warns(&read, "an earlier constraint has this name");
    assert_eq!(read.0.linear_constraints.as_ref().unwrap().names, ["c", "c (2)"]);
    let answer =
        r#"{"SolutionInfo": {"Status": 2}, "Constrs": [{"ConstrName": "c", "Pi": 0}, {"ConstrName": "c", "Pi": 1}]}"#;
    let dual = read_answer(&read.0, answer).unwrap().solutions.remove(0).dual_solution.unwrap();
    assert_eq!(dual.dual_values.unwrap().values, [0.0, 1.0]);
}

#[test]
fn a_name_is_found_as_each_solver_rewrites_it() {
    for names in [["x(1,2)#0", "apb_c#1"], ["x@5B1,2@5D", "a@2Bb@20c"], ["x[1,2]", "apb_c"]] {
        let (model, _) = lp(&format!("min\n {} + {}", names[0], names[1]));
        for answer in ["a+b c 2\nx[1,2] 1", "x[1,2] = 1\na+b c = 2", r#"{"a+b c": 2, "x[1,2]": 1}"#] {
            assert_eq!(point(&model, answer), [1.0, 2.0], "{names:?} {answer}");
        }
    }
    // Only the index tells these apart.
    let (model, _) = lp("min\n x(1)#1 + x(1)#0");
    let xml = r#"<CPLEXSolution><variable name="x[1]" index="0" value="3"/><variable name="x(1)" index="1" value="4"/></CPLEXSolution>"#;
    assert_eq!(point(&model, xml), [4.0, 3.0]);
    assert_problem(read_answer(&model, "x[1] 3"), 1, "no variable named");
    assert_eq!(point(&lp("min\n x_e + x").0, "x = 1\nx_e = 2"), [2.0, 1.0]);
}

#[test]
fn fixed_mps_may_have_blank_names_and_comments() {
    let mps = "NAME\nROWS\n N  THE COST  $ to minimize\n L  CAP $limit\nCOLUMNS\n    X         THE COST             1 $per unit\n\
               \x20             CAP                  2\nRHS\n              CAP                  9   $ tons\nBOUNDS\n UP           Z                    4\nENDATA\n";
    let read = read_model(mps).unwrap();
    assert_warns(&read, "COLUMNS has no such column");
    assert_eq!(row_bounds(&read.0), [(-INF, 9.0)]);
    assert_eq!(read.0.variables.unwrap().names, ["X", "Z"]);
    assert_eq!(read.0.linear_constraint_matrix.unwrap().coefficients, [2.0]);
}

#[test]
fn answers_have_fractions_omit_zeros_and_claim_no_more_than_they_say() {
    let (model, _) = lp("min\n x + objective\nst\n c: x >= 0\ngen\n x");
    let same = [
        "objective value: 1/3\nobjective 1/3",
        "solution for: m\nobjective=1/3",
        r#"<!-- generated by DOcplex --><CPLEXSolution><header/><variable name="objective" value="1/3"/></CPLEXSolution>"#,
        r#"{"CPLEXSolution": {"variables": [{"index": "1", "name": "objective", "value": "1/3"}]}}"#,
    ];
    same.into_iter().for_each(|answer| assert_eq!(point(&model, answer), [0.0, 1.0 / 3.0], "{answer}"));
    let claims = [
        ("Status: LOCALLY_INFEASIBLE", Reason::NoSolutionFound),
        ("status = infeasible_inaccurate", Reason::NoSolutionFound),
        ("Stopped on iterations - objective value 7\n0 x 7 0", Reason::Feasible),
        ("Stopped on iterations - objective value 7.5\n0 x 7.5 0", Reason::NoSolutionFound),
        ("Stopped on iterations - objective value 0", Reason::NoSolutionFound),
        (
            r#"<CPLEXSolution><header solutionStatusValue="2" primalFeasible="0"/></CPLEXSolution>"#,
            Reason::InfeasibleOrUnbounded,
        ),
    ];
    for (answer, reason) in claims {
        assert_eq!(read_answer(&model, answer).unwrap().termination.unwrap().reason(), reason, "{answer}");
    }
}

#[test]
fn a_format_that_is_not_read_is_refused_by_its_own_name() {
    let files: [(&[u8], _); 12] = [
        (b"<?xml version=\"1.0\"?>\n<osil></osil>", "OSiL"),
        (b"VER\n3\n\nOBJSENSE\nMIN\n", "CBF"),
        (b"\"an example\n1\n1\n2\n1.0\n0 1 1 1 1.0\n1 1 2 2 1.0\n", "SDPA"),
        (b"QPLIB_1\nQCL\nminimize\n3 # variables\n", "QPLIB"),
        (b"c a formula\np cnf 2 1\n1 -2 0\n", "DIMACS"),
        (b"* #variable= 2 #constraint= 1\nmin: +1 x1;\n+1 x1 +1 x2 >= 1;\n", "OPB"),
        (b"var x >= 0;\nminimize cost: x;\n", "GMPL"),
        (b"var x integer;\nminimize cost: x;\nsubto c: x >= 1;\n", "ZIMPL"),
        (b"var 1..3: x;\nconstraint x > 1;\nsolve satisfy;\n", "MiniZinc"),
        (b"Variables x;\nEquations c;\nc.. x =e= 1;\nModel m /all/;\nSolve m using lp minimizing x;\n", "GAMS"),
        (b"TIME m\nPERIODS\n x r one\nENDATA\n", "SMPS"),
        (b"\x93NUMPY\x01\x00v\x00{'descr': '<f8'}", "NumPy"),
    ];
    files.into_iter().for_each(|(file, name)| assert_problem(read_model(file), 0, name));
}
