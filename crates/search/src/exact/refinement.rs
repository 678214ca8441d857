//! Iterative refinement: a vertex's exact errors are magnified until floating point can see and mend them.

use dashu_base::BitTest;
use optverify_proof::{Fraction, Premise, Values};

use super::vertex::Vertex;
use crate::{number::ratio, program::sides_of, simplex::Simplex};

/// Beyond this, a magnified bound counts as infinite, and a magnified cost as no larger.
const FAR: f64 = 1e10;

/// About the binary logarithm of `|number| / unit`.
fn exponent(number: &Fraction, unit: f64) -> isize {
    number.numerator.bit_len() as isize - number.denominator().bit_len() as isize - unit.log2() as isize
}

/// The fraction times `2^-exponent`.
fn magnified(number: &Fraction, exponent: isize) -> f64 {
    if exponent < 0 {
        ratio(&(&number.numerator << exponent.unsigned_abs()), number.denominator())
    } else {
        ratio(&number.numerator, &(number.denominator() << exponent.unsigned_abs()))
    }
}

/// The program with the vertex as its origin and the reduced costs as its costs, and the largest error in each about 1.
pub(super) fn magnify(
    vertex: &Vertex<'_>,
    values: &Values,
    violations: &[(Premise, Fraction)],
    costs: &[Fraction],
) -> Simplex {
    let program = vertex.program;
    let mut simplex = vertex.program.simplex.clone();
    let cost = |line: usize| costs[line].with_numerator(&costs[line].numerator * program.terms(line).denominator());
    let primal = violations.iter().map(|(side, room)| exponent(room, simplex.units(side.line as usize).0)).max();
    let improving = (0..program.lines()).filter(|&line| vertex.can_descend(line, &costs[line]));
    let dual = improving.map(|line| exponent(&cost(line), simplex.units(line).1)).max();
    // A side that has no error is magnified a little all the same, so that the mending adds none to it.
    let primal = primal.unwrap_or(-12);
    let dual = dual.unwrap_or(-12);
    for line in 0..program.lines() {
        let (value_unit, cost_unit) = simplex.units(line);
        for side in sides_of(line) {
            let room = vertex.room(values, side).map(|room| magnified(&room, primal) / value_unit);
            let room = room.filter(|&room| room < FAR).unwrap_or(f64::INFINITY);
            simplex.set_scaled_bound(line, side.is_upper, if side.is_upper { room } else { -room });
        }
        simplex.set_scaled_cost(line, (magnified(&cost(line), dual) / cost_unit).clamp(-FAR, FAR));
    }
    simplex.set_statuses(&vertex.statuses);
    simplex
}
