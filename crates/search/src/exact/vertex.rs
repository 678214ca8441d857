//! One step of the simplex method in exact arithmetic, and the evidence that a last basis gives.

use std::cmp::Ordering;

use dashu_base::{Abs, Signed, UnsignedAbs};
use dashu_int::IBig;
use optverify_proof::{Fraction, Premise, Values};

use super::{basis::Basis, system::over_one_denominator};
use crate::{
    number::approximate_fraction,
    program::{Program, side_of, sides_of},
    simplex::Status,
    watch::{Limit, Watch},
};

pub(super) struct Vertex<'a> {
    pub program: &'a Program,
    pub basis: Basis<'a>,
    pub statuses: Vec<Status>,
}

/// The first of those with the least fraction.
fn least<T>(candidates: impl Iterator<Item = (T, Fraction)>) -> Option<T> {
    let is_less = |a: &Fraction, b: &Fraction| {
        let own = approximate_fraction(a);
        let other = approximate_fraction(b);
        if (own - other).abs() > 1e-9 * own.abs().max(other.abs()).max(1e-290) {
            return own < other;
        }
        &a.numerator * b.denominator() < &b.numerator * a.denominator()
    };
    candidates.reduce(|best, next| if is_less(&next.1, &best.1) { next } else { best }).map(|(found, _)| found)
}

/// `|a / b|`, where `b` is not zero.
fn quotient(a: &Fraction, b: &Fraction) -> Fraction {
    a.with_numerator((&a.numerator).abs() * b.denominator()).over(&(&b.numerator).unsigned_abs())
}

impl<'a> Vertex<'a> {
    pub fn new(program: &'a Program, mut statuses: Vec<Status>, watch: &'a Watch<'a>) -> Result<Self, Limit> {
        Ok(Self { program, basis: Basis::new(program, &mut statuses, watch)?, statuses })
    }

    fn unit(&self, line: usize, is_positive: bool) -> Vec<Fraction> {
        let mut all = vec![Fraction::default(); self.program.lines()];
        all[line].numerator = if is_positive { IBig::ONE } else { IBig::NEG_ONE };
        all
    }

    pub fn values(&self) -> Result<Values, Limit> {
        let value = |(line, &status): (usize, &Status)| match self.program.side(side_of(line, status == Status::Upper))
        {
            Some(side) if status != Status::Basic && !side.is_zero() => {
                Fraction::from(&(side * self.program.terms(line).denominator()))
            }
            _ => Fraction::default(),
        };
        self.basis.values(self.statuses.iter().enumerate().map(value).collect())
    }

    pub fn reduced_costs(&self) -> Result<Vec<Fraction>, Limit> {
        self.basis.reduced(Values::of(&self.program.cost, self.program.lines()).0)
    }

    /// How far a line can move towards one of its sides, in its true units. None if that side is infinite.
    pub fn room(&self, values: &Values, side: Premise) -> Option<Fraction> {
        let limit = self.program.side(side)?;
        let value = &values.0[side.line as usize];
        let below = value.denominator() * self.program.terms(side.line as usize).denominator();
        let above = &value.numerator * limit.denominator() - limit.numerator() * &below;
        Some(Fraction::from(if side.is_upper { -above } else { above }).over(&(below * limit.denominator())))
    }

    /// The sides that basic lines are beyond, each with its negative room.
    pub fn violations(&self, values: &Values) -> Vec<(Premise, Fraction)> {
        let is_beyond = |&side: &Premise| {
            let line = side.line as usize;
            let beyond = if side.is_upper { Ordering::Greater } else { Ordering::Less };
            self.program
                .side(side)
                .is_some_and(|limit| values.0[line].compare(limit, self.program.terms(line).denominator()) == beyond)
        };
        let sides = (0..self.program.lines()).filter(|&line| self.statuses[line] == Status::Basic).flat_map(sides_of);
        sides.filter(is_beyond).filter_map(|side| Some((side, self.room(values, side)?))).collect()
    }

    /// Whether a line that is not basic can move against the sign of `slope`.
    pub fn can_descend(&self, line: usize, slope: &Fraction) -> bool {
        let is_open = match self.statuses[line] {
            Status::Basic => false,
            Status::Lower => slope.numerator < IBig::ZERO,
            Status::Upper => slope.numerator > IBig::ZERO,
            Status::Zero => !slope.is_zero(),
        };
        is_open && !self.program.is_fixed(line)
    }

    /// The function that falls as a violated line comes back, in terms of the lines that are not basic.
    pub fn excess_slopes(&self, violated: Premise) -> Result<Vec<Fraction>, Limit> {
        self.basis.reduced(self.unit(violated.line as usize, violated.is_upper))
    }

    /// The dual ratio test. None if the excess cannot fall.
    pub fn entering(&self, slopes: &[Fraction], costs: &[Fraction]) -> Option<usize> {
        let open = (0..self.program.lines()).filter(|&line| self.can_descend(line, &slopes[line]));
        least(open.map(|line| (line, quotient(&costs[line], &slopes[line]))))
    }

    /// How every line moves as this one leaves its side.
    pub fn direction(&self, line: usize, is_rising: bool) -> Result<Values, Limit> {
        self.basis.values(self.unit(line, is_rising))
    }

    /// The primal ratio test: the first side that a line meets. None if none does.
    pub fn blocking(&self, values: &Values, direction: &Values) -> Option<Premise> {
        least(direction.nonzeros().filter_map(|(line, rate)| {
            let side = Premise { line, is_upper: rate.numerator.is_positive() };
            let rate = rate.clone().over(self.program.terms(line as usize).denominator());
            Some((side, quotient(&self.room(values, side)?, &rate)))
        }))
    }

    pub fn variables(&self, mut values: Values) -> Values {
        values.0.truncate(self.program.width);
        values
    }

    /// From reduced costs to weights on the lines as they truly are.
    pub fn weights(&self, mut reduced: Vec<Fraction>) -> Vec<Fraction> {
        for (line, weight) in reduced.iter_mut().enumerate().skip(self.program.width) {
            weight.numerator *= self.program.terms(line).denominator();
        }
        reduced
    }

    /// The weights of a contradiction, if the slopes show that a line cannot come back. Its other lines are not basic,
    /// and so are independent: that makes it irreducible.
    pub fn contradiction(&self, violated: Premise, mut slopes: Vec<Fraction>) -> Option<Vec<(Premise, IBig)>> {
        slopes[violated.line as usize] = if violated.is_upper { IBig::NEG_ONE } else { IBig::ONE }.into();
        let mut sides = Vec::new();
        let mut limits = Vec::new();
        let mut weights = Vec::new();
        for (line, weight) in self.weights(slopes).into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            let side = side_of(line, weight.numerator.is_negative());
            limits.push(Fraction::from(self.program.side(side)?));
            sides.push(side);
            weights.push(weight);
        }
        let (weights, _) = over_one_denominator(&weights).ok()?;
        let gain = Fraction::combination(weights.iter().zip(&limits)).ok()?;
        (gain.numerator > IBig::ZERO).then(|| sides.into_iter().zip(weights).collect())
    }
}
