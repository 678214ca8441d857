//! Small models from a few words, for the tests of each part.

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use dashu_int::UBig;
use dashu_ratio::RBig;
use optverify_proof::{Kernel, Line, Model, Vector};

use crate::{number::whole, program::Program, relaxation::Relaxation, simplex::Outcome, watch::Watch};

const INFINITE: f64 = f64::INFINITY;

pub(crate) fn unlimited() -> Watch<'static> {
    Watch::new(Instant::now() + Duration::from_secs(600), &|_| Ok(()))
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().filter(|&word| word != "int").map(|word| word.parse().unwrap()).collect()
}

/// With up to two decimals.
pub(crate) fn vector(values: &[f64]) -> Rc<Vector> {
    Rc::new(
        Vector::new((0..).zip(values.iter().map(|value| whole(100.0 * value))).collect(), UBig::from(100u8)).unwrap(),
    )
}

pub(crate) fn line(terms: Rc<Vector>, sides: &[f64]) -> Line {
    let side = |value: f64| value.is_finite().then(|| RBig::from_parts(whole(100.0 * value), UBig::from(100u8)));
    Line { terms, lower: side(sides[0]), upper: side(sides[1]) }
}

/// From the costs, each variable's two bounds after any `int`, and each row's coefficients and two sides.
pub(crate) fn model(costs: &str, variables: &str, rows: &str) -> Model {
    let mut lines: Vec<_> =
        (0..).zip(variables.split(',')).map(|(j, text)| line(Rc::new(Vector::unit(j)), &numbers(text))).collect();
    let is_integer: Vec<_> = variables.split(',').map(|text| text.contains("int")).collect();
    lines.extend(
        rows.split(',').map(numbers).map(|row| line(vector(&row[..is_integer.len()]), &row[is_integer.len()..])),
    );
    Model { cost: vector(&numbers(costs)), is_integer, lines, ..Model::default() }
}

pub(crate) fn program(model: &Model) -> Program {
    Program::new(model.variables(), model.cost.clone(), model.lines.clone())
}

pub(crate) fn with_relaxation(
    (costs, variables, rows): (&str, &str, &str),
    test: impl FnOnce(&mut Kernel<'_>, &mut Relaxation),
) {
    Kernel::run(&model(costs, variables, rows), &|_| true, None, |kernel| {
        let mut lp = Relaxation::of_model(kernel, kernel.model().cost.clone());
        test(kernel, &mut lp);
    });
}

/// A store and three plants meet a demand in each period. It has rows and columns for each rule of the presolve.
pub(crate) fn dispatch(periods: u32, seed: u64) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut costs = vec![];
    let mut lines = vec![];
    let mut rows = vec![];
    let mut row = |terms: &[(u32, i32)], sides: [f64; 2]| {
        let entries = terms.iter().map(|&(j, value)| (j, value.into())).collect();
        rows.push(line(Rc::new(Vector::new(entries, UBig::ONE).unwrap()), &sides));
    };
    for period in 0..periods {
        let [cheap, middling, dear, flow, level, total] = [0, 1, 2, 3, 4, 5].map(|place| 6 * period + place);
        let sides = [[0.0, 30.0], [0.0, INFINITE], [0.0, INFINITE], [-9.0, 9.0], [0.0, 40.0], [-INFINITE, INFINITE]];
        lines.extend((cheap..).zip(sides).map(|(j, sides)| line(Rc::new(Vector::unit(j)), &sides)));
        costs.extend([10.0 + f64::from(random.u8(..9)), 20.0 + f64::from(random.u8(..20)), 90.0, 0.0, 0.0, 0.0]);
        row(&[(cheap, 1), (middling, 1), (dear, 1), (total, -1)], [0.0; 2]);
        row(&[(flow, 1), (total, 1)], [f64::from(random.u8(10..70)); 2]);
        row(&[(middling, 2)], [-INFINITE, 50.0]);
        row(&[(cheap, 1), (middling, 1)], [-INFINITE, 52.0]);
        row(&[(cheap, -3), (middling, -3)], [-150.0, INFINITE]);
        row(&[(flow, 10), (level, 10), ((level + 6 * periods - 6) % (6 * periods), -9)], [0.0; 2]);
    }
    lines.append(&mut rows);
    Model { cost: vector(&costs), is_integer: vec![false; costs.len()], lines, ..Model::default() }
}

/// Solves a program from its basis, and gives the iterations that this took and the objective to six decimals.
pub(crate) fn solved(program: &mut Program) -> (u64, f64) {
    let before = program.simplex.iterations;
    assert_eq!(program.simplex.solve(&unlimited()), Ok(Outcome::Optimal));
    (program.simplex.iterations - before, (1e6 * program.simplex.objective()).round() / 1e6)
}
