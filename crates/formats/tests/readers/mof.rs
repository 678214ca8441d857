//! MathOptFormat, against the same model in LP format.

use super::*;

fn mof(objective: &str, constraints: &[(&str, &str)]) -> String {
    let constraints: Vec<_> = constraints
        .iter()
        .map(|(function, set)| format!(r#"{{"name": "c", "function": {function}, "set": {set}}}"#))
        .collect();
    let variables = r#"[{"name": "x"}, {"name": "y", "primal_start": 1}]"#;
    format!(
        r#"{{"version": {{"major": 1, "minor": 7}}, "variables": {variables}, "objective": {objective}, "constraints": [
{}]}}"#,
        constraints.join(",\n")
    )
}

const X: &str = r#"{"type": "Variable", "name": "x"}"#;
const BOTH: &str = r#"{"type": "VectorOfVariables", "variables": ["x", "y"]}"#;
const NONE: &str = r#"{"sense": "feasibility"}"#;
const SUM: &str = r#"{"type": "ScalarAffineFunction", "constant": -0.1, "terms": [{"coefficient": 0.7, "variable": "y"}, {"coefficient": 0.1, "variable": "y"}]}"#;

fn of(constraints: &[(&str, &str)]) -> ModelProto {
    read_model(mof(NONE, constraints)).unwrap().0
}

#[test]
fn a_diagonal_is_halved_constants_move_exactly_and_variables_are_free() {
    let square = r#"{"sense": "max", "function": {"type": "ScalarQuadraticFunction", "constant": 5, "affine_terms": [{"coefficient": 1, "variable": "x"}],
        "quadratic_terms": [{"coefficient": 6, "variable_1": "x", "variable_2": "x"}, {"coefficient": 4, "variable_1": "y", "variable_2": "x"}]}}"#;
    let read =
        read_model(mof(square, &[(SUM, r#"{"type": "LessThan", "upper": 0.7}"#), (X, r#"{"type": "ZeroOne"}"#)]));
    let same = "max\n x + 5 + [ 6 x ^ 2 + 8 x * y ] / 2\nst\n c: 0.8 y <= 0.8\nbounds\n y free\nbinary\n x\nend";
    assert_eq!(read.unwrap().0, read_model(same).unwrap().0);
}

#[test]
fn sets_of_vectors() {
    let rows =
        of(&[(BOTH, r#"{"type": "HyperRectangle", "lower": [1, 2], "upper": [3, 4]}"#)]).linear_constraints.unwrap();
    assert_eq!(
        (rows.names, rows.lower_bounds, rows.upper_bounds),
        (vec!["c[1]".into(), "c[2]".into()], vec![1.0, 2.0], vec![3.0, 4.0])
    );
    assert_eq!(of(&[(BOTH, r#"{"type": "SOS2", "weights": [2, 1]}"#)]).sos2_constraints[&0].weights, [2.0, 1.0]);
    let three = r#"{"type": "VectorOfVariables", "variables": ["x", "y", "x"]}"#;
    let cone =
        &of(&[(three, r#"{"type": "RotatedSecondOrderCone", "dimension": 3}"#)]).second_order_cone_constraints[&0];
    let sides = cone.upper_bound.iter().chain(&cone.arguments_to_norm).map(|side| side.coefficients.clone());
    assert_eq!(sides.collect::<Vec<_>>(), [vec![1.0, 1.0], vec![1.0, -1.0], vec![1.0], vec![1.0]]);
    let switch = r#"{"type": "Indicator", "activate_on": "zero", "set": {"type": "GreaterThan", "lower": 2}}"#;
    let indicator = &of(&[(X, r#"{"type": "ZeroOne"}"#), (BOTH, switch)]).indicator_constraints[&0];
    assert_eq!((indicator.indicator_id, indicator.activate_on_zero, indicator.lower_bound), (Some(0), true, 2.0));
    assert_problem(read_model(mof(NONE, &[(BOTH, switch)])), 0, "`x`, which is not binary");
}

#[test]
fn an_expression_tree_is_multiplied_out_or_refused_by_its_operator() {
    let tree = |root: &str| {
        let nodes = r#"[{"type": "-", "args": ["x", 3]}, {"type": "^", "args": [{"type": "node", "index": 1}, 2]}]"#;
        let function = format!(r#"{{"type": "ScalarNonlinearFunction", "root": {root}, "node_list": {nodes}}}"#);
        read_model(mof(NONE, &[(&function, r#"{"type": "LessThan", "upper": 0}"#)]))
    };
    let row = &tree(r#"{"type": "/", "args": [{"type": "node", "index": 2}, 4]}"#).unwrap().0.quadratic_constraints[&0];
    let parts =
        (row.quadratic_terms.clone().unwrap().coefficients, row.linear_terms.clone().unwrap().values, row.upper_bound);
    assert_eq!(parts, (vec![0.25], vec![-1.5], -2.25));
    assert_problem(tree(r#"{"type": "sin", "args": ["x"]}"#), 2, "`sin`");
    assert_problem(tree(r#"{"type": "*", "args": ["y", {"type": "node", "index": 2}]}"#), 2, "three or more");
    assert_problem(tree(r#"{"type": "/", "args": [1, "y"]}"#), 2, "division by a variable");
}

#[test]
fn what_cannot_be_expressed_is_refused_with_its_place() {
    for (function, set, cause) in [
        (BOTH, r#"{"type": "ExponentialCone"}"#, "constraint `c`: the set `ExponentialCone`"),
        (BOTH, r#"{"type": "Zeros", "dimension": 3}"#, "2 outputs, but its set has 3"),
        (SUM, r#"{"type": "Integer"}"#, "except of one variable"),
        (r#"{"type": "Variable", "name": "xx"}"#, r#"{"type": "Integer"}"#, "the nearest is `x`"),
        (X, r#"{"type": "LessThan"}"#, "no `upper`"),
    ] {
        assert_problem(read_model(mof(NONE, &[(function, set)])), 2, cause);
    }
    assert_problem(
        read_model(mof(&format!(r#"{{"sense": "min", "function": {BOTH}}}"#), &[])),
        1,
        "several objectives",
    );
}

#[test]
fn an_older_version_reads_and_a_node_may_refer_to_a_later_one_but_not_to_itself() {
    let file = |second: usize| {
        format!(
            r#"{{"version": 0, "variables": [{{"name": "x"}}], "objectives": [{{"sense": "max", "function": {{
              "head": "ScalarNonlinearFunction", "root": {{"head": "node", "index": 1}}, "node_list": [
                {{"head": "*", "args": [{{"head": "real", "value": 2}}, {{"head": "node", "index": {second}}}]}},
                {{"head": "+", "args": [{{"head": "variable", "name": "x"}}, {{"head": "real", "value": 3}}]}}]}}}}],
              "constraints": [{{"function": {{"head": "SingleVariable", "variable": "x"}}, "set": {{"head": "LessThan", "upper": 1}}}}]}}"#
        )
    };
    let model = read_model(file(2)).unwrap().0;
    let objective = model.objective.unwrap();
    assert_eq!((objective.offset, objective.linear_coefficients.unwrap().values), (6.0, vec![2.0]));
    assert_eq!(model.variables.unwrap().upper_bounds, [1.0]);
    assert_problem(read_model(file(1)), 3, "depends on itself");
}
