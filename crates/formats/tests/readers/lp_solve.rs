//! lp_solve's own LP format. Each reading is that of lp_solve 5.5.

use super::*;

#[test]
fn one_term_with_no_name_is_a_bound_and_anything_else_a_row() {
    let (model, warnings) = read_model(
        "/* plan */ max: 3 x + 2y - 4 + z; // gain\n c1: 3 x + 2 y >= 2 z + 4 - 1;\n c1: <= 8;\n -2 y >= -9;\n \
         z = 4;\n low: w >= 1;\n v + v >= 2;\n -5 <= x <= 5;\n 2 <= x + y + 1 <= 9;\n w >= -1e30;\n int x, y;",
    )
    .unwrap();
    let (variables, rows) = (model.variables.unwrap(), model.linear_constraints.unwrap());
    assert_eq!(variables.names, ["x", "y", "z", "w", "v"]);
    assert_eq!(
        (variables.lower_bounds, variables.upper_bounds),
        (vec![-5.0, 0.0, 4.0, -INF, 0.0], vec![5.0, 4.5, 4.0, INF, INF])
    );
    assert_eq!(variables.integers, [true, true, false, false, false]);
    assert_eq!(rows.names, ["c1", "low", "R3", "R4"]);
    assert_eq!((rows.lower_bounds, rows.upper_bounds), (vec![3.0, 1.0, 2.0, 1.0], vec![8.0, INF, INF, 8.0]));
    assert_eq!(model.linear_constraint_matrix.unwrap().coefficients, [3.0, 2.0, -2.0, 1.0, 2.0, 1.0, 1.0]);
    let objective = model.objective.unwrap();
    assert_eq!((objective.maximize, objective.offset, warnings), (true, -4.0, Vec::new()));
}

#[test]
fn declarations_give_kinds_and_sets() {
    let text = "min: ;\n c: a + b + s + f >= 1;\n 2 <= s <= 8;\n bin b;\n sec s;\n free f;\n sos2\n one: a:3, b:1, f:2;\n \
                sos\n two: a, f <= 1:5;";
    let model = read_model(text).unwrap().0;
    assert_eq!(model.variables.unwrap().lower_bounds[..4], [0.0, 0.0, 0.0, -INF]);
    assert_eq!((model.indicator_constraints[&0].lower_bound, model.indicator_constraints[&0].upper_bound), (2.0, 8.0));
    assert_eq!(
        (&model.sos2_constraints[&0].weights[..], &model.sos1_constraints[&0].weights[..]),
        (&[3.0, 1.0, 2.0][..], &[1.0, 2.0][..])
    );
}

#[test]
fn what_could_be_misread_is_an_error_or_a_warning() {
    let errors = [
        ("/* no sense */\n2 x;\nc: x <= 1;", 2, "--sense"),
        ("min: x;\nc: x >= 1;\nc: >= 2;", 3, "same side twice"),
        ("min: x;\nd: <= 2;", 2, "earlier constraint"),
        ("min: x;\nc: 2 >= 3;", 2, "no variable"),
        ("min: x;\nc: 3 (x + y) >= 2;", 2, "`(`"),
        ("min: x;\nc: x >= 1", 2, "truncated"),
        ("min: x;\n/* c: x >= 1;", 2, "never closed"),
        ("min: x;\nsos\ns: x, y, z <= 3;", 3, "type 3"),
    ];
    for (text, line, cause) in errors {
        assert_problem(read_model(text), line, cause);
    }
    for (statement, cause) in
        [("3 x >= 2;", "rounded"), ("x = -2;", "replaces"), ("int y;", "ignored"), ("x <= 5; bin x;", "replaces")]
    {
        let warnings = read_model(format!("min: x;\n{statement}")).unwrap().1;
        assert!(warnings.len() == 1 && warnings[0].cause().contains(cause), "{statement}: {warnings:?}");
    }
}
