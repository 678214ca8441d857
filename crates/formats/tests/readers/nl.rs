//! AMPL's NL and `.sol` files.

use std::fs;

use optverify_proto::mathopt::{SolutionStatusProto, TerminationReasonProto as Reason};

use super::*;

/// Three variables, of which the first is nonlinear in constraints and whole, and the last is binary.
fn nl(body: &str, logicals: usize, more: &str) -> String {
    let header = format!(
        "g3 1 1 0 # p\n 3 2 1 0 0 {logicals}\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 1 0 0 1 0\n 2 1\n 0 0\n 0 1 0 0 0\n"
    );
    let rest = "C1\nn0.1\nO0 1\nn7\nr\n1 9\n0 0.8 2\nb\n0 -4 4\n3\n2 0\nk2\n0\n1\nJ1 2\n1 1\n2 -1\nG0 1\n1 2\n";
    format!("{header}V3 1 0\n0 2\nn1\nC0\n{}\n{rest}{more}", body.replace(' ', "\n"))
}

const SQUARE: &str = "o5 v3 n2";

#[test]
fn expressions_are_multiplied_out_and_names_come_from_beside_the_file() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("m.nl", &*nl(SQUARE, 0, "")), ("m.col", "n\nx\nb\n"), ("m.row", "q\nc\ngain\n")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut reader = Reader::new();
    let mut read = || reader.model(reader.open_path(&folder.path().join("m.nl")).unwrap());
    let same = "max\n 0 n + 2 x + 7\nst\n q: 4 n + [ 4 n ^ 2 ] <= 8\n c: 0.7 <= x - b <= 1.9\nbounds\n -4 <= n <= 4\n x free\ngeneral\n n\nbinary\n b\nend";
    assert_eq!(ModelProto::decode(read().unwrap().encoded().clone()).unwrap(), read_model(same).unwrap().0);
    fs::write(folder.path().join("m.col"), "n\nx\n").unwrap();
    assert_problem(read(), 0, "do not belong together");
}

#[test]
fn comments_name_the_variables_only_if_each_has_its_own() {
    let names = |last: &str| {
        let bounds = format!("b # 3 bounds\n0 -4 4\t#v[n]\n3\t#v[x]\n2 0{last}\n");
        let text = nl(SQUARE, 0, "").replace("b\n0 -4 4\n3\n2 0\n", &bounds);
        read_model(text).unwrap().0.variables.unwrap().names
    };
    assert_eq!(names("\t#b"), ["v[n]", "v[x]", "b"]);
    for last in ["", "\t#v[x]"] {
        assert_eq!(names(last), ["_svar[1]", "_svar[2]", "_svar[3]"]);
    }
}

#[test]
fn sets_indicators_and_any_depth() {
    let more = "S0 2 sosno\n0 -1\n1 -1\nS4 1 ref\n0 5\nL0\no72\no24\nv2\nn1\no23\nv1\nn3\nn1\n";
    let model = read_model(nl(&format!("{}v0", "o16 ".repeat(100_000)), 1, more)).unwrap().0;
    assert_eq!(model.sos2_constraints[&0].weights, [5.0, 0.0]);
    let indicator = &model.indicator_constraints[&0];
    assert_eq!((indicator.indicator_id, indicator.activate_on_zero, indicator.upper_bound), (Some(2), false, 3.0));
    assert_eq!(model.linear_constraint_matrix.unwrap().coefficients, [1.0, 1.0, -1.0]);
}

#[test]
fn a_suffix_that_is_no_mere_hint_is_warned_of() {
    for (name, count) in [("priority", 0), ("other", 1)] {
        let (_, warnings) = read_model(nl(SQUARE, 0, &format!("S0 1 {name}\n0 1\n"))).unwrap();
        assert_eq!(warnings.iter().filter(|warning| warning.cause().contains(name)).count(), count, "{name}");
    }
    for name in ["sos", "sosref"] {
        assert_problem(read_model(nl(SQUARE, 0, &format!("S0 1 {name}\n0 1\n"))), 37, "piecewise-linear");
    }
}

#[test]
fn the_rest_is_refused_with_its_line_and_so_is_each_truncation() {
    for (body, cause) in
        [("o44 v0", "`exp`"), ("o5 v0 n3", "a power"), ("v9", "no variable 9"), ("f0", "imported function")]
    {
        assert_problem(read_model(nl(body, 0, "")), 15, cause);
    }
    let whole = nl(SQUARE, 0, "");
    assert_problem(read_model(whole.replace("1 9\n", "5 1 2\n")), 23, "complementarity");
    assert!(whole.trim_end().match_indices('\n').all(|(end, _)| read_model(&whole[..end]).is_err()));
}

#[test]
fn a_solution_claims_what_its_code_does() {
    let linear = read_model(nl("v0", 0, "").replace(" 1 0 0 1 0\n", " 0 0 0 0 0\n")).unwrap().0;
    let sol = |message: &str, code: u32| {
        read_answer(
            &linear,
            format!(
                "{message}\n\nOptions\n3\n1\n1\n0\n2\n2\n3\n3\n0\n2\n1\n2\n3\nobjno 0 {code}\nsuffix 0 1 8 0 0\nsstatus\n0 1\n"
            ),
        )
    };
    let result = sol("HiGHS 1.7: optimal solution; objective 11", 0).unwrap();
    let (point, dual) =
        (result.solutions[0].primal_solution.clone().unwrap(), result.solutions[0].dual_solution.clone().unwrap());
    assert_eq!((point.variable_values.unwrap().values, point.objective_value), (vec![1.0, 2.0, 3.0], 11.0));
    assert_eq!(
        (result.termination.unwrap().reason(), dual.dual_values.unwrap().values),
        (Reason::Optimal, vec![0.0, 2.0])
    );
    for (message, code, reason) in [
        ("Ipopt 3.14: Optimal Solution Found", 0, Reason::Feasible),
        ("infeasible", 200, Reason::Infeasible),
        ("unbounded", 300, Reason::InfeasibleOrUnbounded),
        ("time limit", 400, Reason::NoSolutionFound),
    ] {
        let result = sol(message, code).unwrap();
        let status = result.solutions[0].primal_solution.as_ref().unwrap().feasibility_status();
        assert_eq!(
            (result.termination.unwrap().reason(), status == SolutionStatusProto::Undetermined),
            (reason, code > 0)
        );
    }
    assert_problem(read_answer(&linear, "ok\n\nOptions\n3\n1\n1\n0\n2\n0\n3\n3\n1\n"), 12, "truncated");
}
