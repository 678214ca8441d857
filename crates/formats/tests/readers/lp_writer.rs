//! The LP files that we write read back as the model that they came from.

use optverify_formats::{Reader, writing::to_lp};
use optverify_proto::mathopt::ModelProto;
use prost::Message;

#[track_caller]
fn read(text: &str) -> ModelProto {
    let mut reader = Reader::new();
    let model = reader.model(reader.open("model", text.as_bytes()).unwrap()).unwrap();
    ModelProto::decode(model.encoded().clone()).unwrap()
}

#[test]
fn every_part_of_a_model_comes_back() {
    let model = read(
        "Maximize\n profit: 0.1 x - y + 1e-9 z + 0 b + 3 k + [ x ^ 2 - 3 x * y ] / 2\nSubject To\n \
         low: x + 1e17 y >= -0.3\n same: x - z = 0\n ball: x + [ x ^ 2 + 2 y * z ] <= 4\n when: b = 0 -> x + k <= 2\n\
         Bounds\n x free\n -inf <= y <= -1\n z = 2.5\n -3 <= k <= 8\nBinaries\n b\nGenerals\n k\n\
         SOS\n one: S1:: x:1 y:2\n two: S2:: x:1 y:2.5 z:3\nEnd",
    );
    let written = to_lp(&model).unwrap();
    assert_eq!((read(&written.text), written.warnings), (model, Vec::new()), "{}", written.text);
}

#[test]
fn a_name_that_the_format_cannot_hold_is_changed_and_listed() {
    let mut model = read("min\n a + 2 b + 3 c + 4 d + 5 e + 6 f\nst\n row: a + b + c + d + e + f >= 1\nend");
    let names = ["x[1]", "x(1)", "=a<b", "end", "2nd", "two\nlines"];
    model.variables.as_mut().unwrap().names = names.map(String::from).into();
    let written = to_lp(&model).unwrap();
    let back = read(&written.text);
    assert_eq!(
        (&back.linear_constraint_matrix, &back.variables.unwrap().names[1][..]),
        (&model.linear_constraint_matrix, "x(1)")
    );
    assert!(written.warnings[0].contains("5 in all") && written.text.contains("\\ _a_b stands for =a<b\n"));
}

#[test]
fn a_ranged_row_becomes_two() {
    let rows = read(&to_lp(&read("min\n x\nst\n r: 1 <= x + y <= 2\nend")).unwrap().text).linear_constraints.unwrap();
    assert_eq!((rows.lower_bounds, rows.upper_bounds), (vec![1.0, f64::NEG_INFINITY], vec![f64::INFINITY, 2.0]));
}

#[test]
fn the_objectives_constant_gets_a_fixed_variable() {
    let back = read(&to_lp(&read("min\n x - 7\nst\nend")).unwrap().text);
    let (variables, objective) = (back.variables.unwrap(), back.objective.unwrap());
    assert_eq!((objective.offset, objective.linear_coefficients.unwrap().values), (0.0, vec![1.0, -7.0]));
    assert_eq!((variables.lower_bounds[1], variables.upper_bounds[1]), (1.0, 1.0));
}
