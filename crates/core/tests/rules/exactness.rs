//! Verdicts and figures equal those of a plain implementation in rational numbers.

use fastrand::Rng;
use num_rational::BigRational as Rational;
use num_traits::{Signed, ToPrimitive, Zero};
use optverify_proto::{
    mathopt::*,
    v1::{Code, Tolerances, verify_request::Answer},
};

use crate::build::*;

const ROUNDS: usize = 400;

fn exact(value: f64) -> Rational {
    Rational::from_float(value).unwrap()
}

/// Ordinary, huge or subnormal, by the round.
fn double(random: &mut Rng, round: usize) -> f64 {
    let exponents = [1020..1027, 960..1090, 0..60, 1990..2047, 400..560, 0..2047][round % 6].clone();
    match random.u8(..8) {
        0 => f64::from(random.i8(-3..=3)),
        _ => f64::from_bits(random.u64(..) & !(0x7ff << 52) | random.u64(exponents) << 52),
    }
}

/// Coefficients and values in which most terms have a twin that cancels them, exactly or nearly.
fn cancelling_terms(random: &mut Rng, round: usize) -> (Vec<f64>, Vec<f64>) {
    let mut terms = Vec::new();
    for _ in 0..random.usize(1..4) {
        let (a, x) = (double(random, round), double(random, round));
        terms.push((a, x));
        match random.u8(..4) {
            0 => {}
            1 if x.abs() < f64::MAX => terms.push((-a, x.next_up())),
            _ => terms.push((-x, a)),
        }
    }
    random.shuffle(&mut terms);
    terms.into_iter().unzip()
}

fn finite(value: &Rational) -> f64 {
    value.to_f64().unwrap().clamp(-1e308, 1e308)
}

/// Tolerances that are just below, at and just above what `miss` needs beside `relative * scale`, and the usual ones.
fn edges(miss: &Rational, scale: &Rational, relative: f64) -> impl Iterator<Item = (f64, bool)> + use<> {
    let needed = miss - scale * exact(relative);
    let edge = finite(&needed).max(0.0);
    [edge.next_down().max(0.0), edge, edge.next_up(), 0.0, 1e-6]
        .into_iter()
        .map(move |tolerance| (tolerance, needed > exact(tolerance)))
}

fn sum_and_scale(terms: impl Iterator<Item = Rational>) -> (Rational, Rational) {
    terms.fold((Rational::zero(), Rational::zero()), |(sum, scale), term| (sum + &term, scale + term.abs()))
}

/// Bounds near the activity, with the distance from them.
fn bounds_near(random: &mut Rng, activity: &Rational) -> (f64, f64, Rational) {
    let near = finite(activity);
    let bound = [near, near.next_up(), near.next_down(), near + 1e-6, near * 0.5, 0.0][random.usize(..6)];
    let (lower, upper) = [(bound, bound), (-INF, bound), (bound, INF), (bound.next_up(), bound)][random.usize(..4)];
    let below = lower.is_finite().then(|| exact(lower) - activity);
    let above = upper.is_finite().then(|| activity - exact(upper));
    (lower, upper, below.max(above).unwrap().max(Rational::zero()))
}

fn relative(random: &mut Rng) -> f64 {
    [0.0, 0.0, 1e-17, 1e-9][random.usize(..4)]
}

#[test]
fn linear_and_quadratic_rows() {
    let (mut random, mut violated) = (Rng::with_seed(11), 0);
    for round in 0..2 * ROUNDS {
        let ((a, mut x), is_quadratic) = (cancelling_terms(&mut random, round / 2), round % 2 == 1);
        let partner = if is_quadratic { double(&mut random, round / 2) } else { 1.0 };
        let (activity, scale) = sum_and_scale(a.iter().zip(&x).map(|(&a, &x)| exact(a) * exact(x) * exact(partner)));
        let ((lower_bound, upper_bound, miss), relative) = (bounds_near(&mut random, &activity), relative(&mut random));
        x.push(partner);
        let (mut model, mut code) =
            (Lp::free(x.len()).row(lower_bound, &a, upper_bound).model(), Code::LinearConstraint);
        if is_quadratic {
            let quadratic_terms = cells(a.iter().enumerate().map(|(j, &q)| (j, a.len(), q)));
            (model, code) = (Lp::free(x.len()).model(), Code::QuadraticConstraint);
            model.quadratic_constraints.insert(
                3,
                QuadraticConstraintProto { quadratic_terms, lower_bound, upper_bound, ..Default::default() },
            );
        }
        for (feasibility, is_violated) in edges(&miss, &scale, relative) {
            let tolerances =
                Tolerances { feasibility: Some(feasibility), relative: Some(relative), ..Default::default() };
            let report = check_with(model.clone(), point(&x), tolerances);
            assert_eq!(count(&report, code), u64::from(is_violated), "round {round}: {a:?} {x:?} {tolerances:?}");
            if let Some(diagnostic) = report.diagnostics.iter().find(|diagnostic| diagnostic.code() == code) {
                assert_eq!(diagnostic.violation(), miss.to_f64().unwrap().max(5e-324), "round {round}");
                violated += 1;
            }
        }
    }
    assert!((ROUNDS..8 * ROUNDS).contains(&violated), "{violated}");
}

#[test]
fn variable_bounds() {
    let mut random = Rng::with_seed(12);
    for round in 0..ROUNDS {
        let x = double(&mut random, round).clamp(-1e308, 1e308);
        let ((lower, upper, miss), relative) = (bounds_near(&mut random, &exact(x)), relative(&mut random));
        for (feasibility, is_violated) in edges(&miss, &exact(x.abs()), relative) {
            let tolerances =
                Tolerances { feasibility: Some(feasibility), relative: Some(relative), ..Default::default() };
            let report =
                check_with(Lp { bounds: vec![(lower, upper)], ..Lp::default() }.model(), point(&[x]), tolerances);
            assert_eq!(count(&report, Code::VariableBound), u64::from(is_violated), "{x} in [{lower}, {upper}]");
        }
    }
}

#[test]
fn dual_residuals() {
    let mut random = Rng::with_seed(13);
    for round in 0..ROUNDS {
        let (a, y) = cancelling_terms(&mut random, round);
        let (priced, scale) = sum_and_scale(a.iter().zip(&y).map(|(&a, &y)| exact(a) * exact(y)));
        let (cost, relative) = (double(&mut random, round), relative(&mut random));
        let r = finite(&(exact(cost) - &priced));
        let (miss, scale) = ((exact(cost) - priced - exact(r)).abs(), scale + exact(cost.abs()) + exact(r.abs()));
        let lp = a.iter().fold(Lp { bounds: vec![(0.0, 0.0)], costs: vec![cost], rows: Vec::new() }, |lp, &a| {
            lp.row(0.0, &[a], 0.0)
        });
        for (dual, is_violated) in edges(&miss, &scale, relative) {
            let tolerances = Tolerances { dual: Some(dual), relative: Some(relative), ..Default::default() };
            let report = check_with(lp.model(), Answer::Solution(pair(&[0.0], &y, &[r])), tolerances);
            assert_eq!(count(&report, Code::DualResidual), u64::from(is_violated), "round {round}");
        }
    }
}

#[test]
fn cones() {
    let mut random = Rng::with_seed(14);
    for round in 0..ROUNDS {
        let (a, x) = cancelling_terms(&mut random, round);
        let (first, _) = sum_and_scale(a.iter().zip(&x).map(|(&a, &x)| exact(a) * exact(x)));
        let second = [0.0, finite(&first) * 0.75][random.usize(..2)];
        let norm = finite(&first).hypot(second);
        let arguments = vec![
            LinearExpressionProto { ids: ids(a.len()), coefficients: a, offset: 0.0 },
            LinearExpressionProto { offset: second, ..Default::default() },
        ];
        for (bound, feasibility) in
            [(norm, 0.0), (norm.next_down(), 0.0), (norm.next_up(), 0.0), (0.0, norm), (-norm / 4.0, norm)]
        {
            let upper_bound = Some(LinearExpressionProto { offset: bound, ..Default::default() });
            let mut model = Lp::free(x.len()).model();
            let cone = SecondOrderConeConstraintProto {
                upper_bound,
                arguments_to_norm: arguments.clone(),
                name: String::new(),
            };
            model.second_order_cone_constraints.insert(0, cone);
            let reach = exact(bound) + exact(feasibility);
            let is_violated = reach.is_negative() || &first * &first + exact(second) * exact(second) > &reach * &reach;
            let report =
                check_with(model, point(&x), Tolerances { feasibility: Some(feasibility), ..Default::default() });
            assert_eq!(count(&report, Code::ConeConstraint), u64::from(is_violated), "round {round}");
        }
    }
}

#[test]
fn objective_values_are_correctly_rounded() {
    let mut random = Rng::with_seed(15);
    for round in 0..ROUNDS {
        let (costs, x) = cancelling_terms(&mut random, round);
        let (value, _) = sum_and_scale(costs.iter().zip(&x).map(|(&c, &x)| exact(c) * exact(x)));
        let report = check(Lp { costs, ..Lp::free(x.len()) }.model(), point(&x));
        let reported = report.solutions[0].primal.as_ref().unwrap().objective_value();
        assert!(reported == value.to_f64().unwrap() || reported.abs() == 5e-324, "round {round}");
    }
}
