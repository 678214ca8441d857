//! Gomory's mixed-integer cut from any combination of rows, and its derivation as a split.
//!
//! With `t >= 0` the distances of the lines from their nearer bounds, a combination says `a't = b`. Round the `a` of the
//! integral lines to `p`, so that `p't <= floor(b)` or `p't >= ceil(b)`. With `f` the fraction of `b`, the first gives
//! `(a - p)'t / f >= 1` and the second `(p - a)'t / (1 - f) >= 1`. The cut takes the larger coefficient of the two.

use std::{collections::BTreeMap, rc::Rc};

use dashu_int::{IBig, UBig};
use optverify_proof::{Constraint, Fact, Fault, Kernel, Sense, Vector};

use crate::{
    number::{Grid, approximate_terms, whole},
    relaxation::Relaxation,
};

const LEAST_FRACTION: f64 = 0.02;
const LEAST_DEPTH: f64 = 1e-4;
const CUT_DIGITS: i32 = 7;
const WEIGHT_DIGITS: i32 = 13;

/// A line of a combination.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    line: usize,
    /// 1 from a lower bound, and -1 from an upper one.
    direction: f64,
    bound: f64,
    pub coefficient: f64,
    pub distance: f64,
    pub is_integral: bool,
    is_fixed: bool,
}

impl Term {
    /// From a line's coefficient in a sum that is zero. None if it has no bound.
    pub fn new(lp: &Relaxation, line: usize, coefficient: f64, is_integral: bool) -> Option<Self> {
        let ((lower, upper), value) = (lp.simplex.bounds(line), lp.simplex.value(line));
        let (direction, bound) = if upper - value < value - lower { (-1.0, upper) } else { (1.0, lower) };
        let (distance, is_fixed) = ((direction * (value - bound)).max(0.0), lower == upper);
        let is_integral = is_integral && bound.fract() == 0.0 && !is_fixed;
        bound.is_finite().then_some(Self {
            line,
            direction,
            bound,
            coefficient: direction * coefficient,
            distance,
            is_integral,
            is_fixed,
        })
    }

    /// Its `p`, its coefficients in the two cases, and that in the cut.
    fn rounded(&self, scale: f64, fraction: f64) -> (f64, [f64; 2], f64) {
        let a = scale * self.coefficient;
        let p = if !self.is_integral {
            0.0
        } else if a - a.floor() <= fraction {
            a.floor()
        } else {
            a.ceil()
        };
        let cases = [(a - p) / fraction, (p - a) / (1.0 - fraction)];
        (p, cases, if self.is_fixed { 0.0 } else { cases[0].max(cases[1]) })
    }
}

fn right_side(terms: &[Term], scale: f64) -> f64 {
    -scale * terms.iter().map(|term| term.coefficient * term.direction * term.bound).sum::<f64>()
}

/// How deeply the combination's cut, at this scale, passes the point, in the space of the distances.
pub(super) fn rough_depth(terms: &[Term], scale: f64) -> f64 {
    let side = right_side(terms, scale);
    let fraction = side - side.floor();
    if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) || side.abs() > 1e8 {
        return 0.0;
    }
    let (reached, norm) = terms.iter().fold((0.0, 1e-12), |(reached, norm), term| {
        let (_, _, coefficient) = term.rounded(scale, fraction);
        (reached + coefficient * term.distance, norm + coefficient * coefficient)
    });
    (1.0 - reached) / f64::sqrt(norm)
}

pub(super) struct Cut {
    combination: Vec<Term>,
    scale: f64,
    /// In the variables, with norm 1.
    pub terms: Vec<(usize, f64)>,
    pub depth: f64,
}

/// A weighted sum of lines, in the variables.
fn expand(lp: &Relaxation, weights: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
    let mut all = Vec::new();
    for (line, weight) in weights.filter(|&(_, weight)| weight != 0.0) {
        match line.checked_sub(lp.width) {
            Some(row) => all.extend(lp.rows.line(row).iter().map(|(j, a)| (j, weight * a))),
            None => all.push((line, weight)),
        }
    }
    all.sort_by_key(|&(j, _)| j);
    all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|&(_, value)| value).sum())).collect()
}

impl Cut {
    /// None if it is too shallow to be worth having.
    pub fn new(lp: &Relaxation, combination: Vec<Term>, scale: f64) -> Option<Self> {
        if !(rough_depth(&combination, scale) > 1e-9) {
            return None;
        }
        let fraction = right_side(&combination, scale).rem_euclid(1.0);
        let coefficient = |term: &Term| term.rounded(scale, fraction).2;
        let mut terms = expand(lp, combination.iter().map(|term| (term.line, term.direction * coefficient(term))));
        let norm = terms.iter().map(|(_, value)| value * value).sum::<f64>().sqrt().max(1e-12);
        terms.retain_mut(|(_, value)| {
            *value /= norm;
            value.abs() > 1e-8
        });
        let depth = (1.0 - combination.iter().map(|term| coefficient(term) * term.distance).sum::<f64>()) / norm;
        (depth > LEAST_DEPTH).then_some(Self { combination, scale, terms, depth })
    }

    pub fn derive(&self, kernel: &mut Kernel<'_>, lp: &Relaxation) -> Result<Fact, Fault> {
        let side = right_side(&self.combination, self.scale);
        let fraction = side - side.floor();
        let rounded: Vec<_> = self.combination.iter().map(|term| (term, term.rounded(self.scale, fraction))).collect();
        let split = expand(lp, rounded.iter().map(|&(term, (p, ..))| (term.line, p * term.direction)));
        let split =
            Rc::new(Vector::new(split.into_iter().map(|(j, value)| (j as u32, whole(value))).collect(), UBig::ONE)?);
        let down =
            whole(side.floor() + rounded.iter().map(|&(term, (p, ..))| p * term.direction * term.bound).sum::<f64>());
        let mut assume =
            |sense, side: IBig| kernel.assume(Constraint { terms: split.clone(), sense, side: side.into() });
        let assumptions = [assume(Sense::AtMost, down.clone())?, assume(Sense::AtLeast, down + IBig::ONE)?];

        // Each case is its assumption, and what each row's coefficient there lacks of that in the cut.
        let mut case = |k: usize, own: f64| {
            let rows = rounded.iter().filter(|(term, _)| term.line >= lp.width);
            let weights: Vec<_> =
                rows.map(|&(term, (_, cases, cut))| (term.line, term.direction * (cut - cases[k]))).collect();
            let grid = Grid::new(weights.iter().map(|&(_, weight)| weight).chain([own]), WEIGHT_DIGITS);
            let mut parts = lp.parts(weights.into_iter().map(|(line, weight)| (line, whole(grid.scaled(weight)))));
            parts.push((assumptions[k].clone(), whole(grid.scaled(own))));
            kernel.sum(parts, grid.denominator())
        };
        let sums = [case(0, -1.0 / fraction)?, case(1, 1.0 / (1.0 - fraction))?];
        let terms = Rc::new(common_terms(lp, [&sums[0].terms, &sums[1].terms])?);
        let [down, up] = sums.map(|sum| lp.cover(kernel, sum, &terms));
        let (down, up) = (down?, up?);
        // On the grid of the terms, so that later sums keep small denominators.
        let side = ((&down.side).min(&up.side) * terms.denominator() * UBig::from(1000u16)).floor();
        let claim = Constraint {
            side: dashu_ratio::RBig::from_parts(side, terms.denominator() * UBig::from(1000u16)),
            terms,
            sense: Sense::AtLeast,
        };
        let (down, up) = (kernel.linear(&down, None)?, kernel.linear(&up, None)?);
        kernel.unsplit([(&down, &assumptions[0]), (&up, &assumptions[1])], claim)
    }
}

/// Short coefficients that both cases can reach with the variables' bounds, by way of the nearer ones.
fn common_terms(lp: &Relaxation, cases: [&Vector; 2]) -> Result<Vector, Fault> {
    let mut both = BTreeMap::<usize, [f64; 2]>::new();
    for (k, case) in cases.into_iter().enumerate() {
        approximate_terms(case).for_each(|(j, value)| both.entry(j).or_default()[k] = value);
    }
    let chosen = both.into_iter().map(|(j, [a, b])| {
        let ((lower, upper), value) = (lp.simplex.bounds(j), lp.simplex.value(j));
        let direction = if upper - value < value - lower { -1.0 } else { 1.0 };
        (
            j,
            direction,
            if lower == upper { 0.0 } else { direction * (direction * a).max(direction * b) },
            (upper - lower).is_finite(),
        )
    });
    let chosen: Vec<_> = chosen.collect();
    let grid = Grid::new(chosen.iter().map(|&(_, _, value, _)| value), CUT_DIGITS);
    let on_grid = |(j, direction, value, is_boxed): (usize, f64, f64, bool)| {
        let scaled = grid.scaled(value);
        (
            j as u32,
            whole(if is_boxed {
                scaled
            } else {
                direction * (direction * scaled + 1e-7 * scaled.abs().min(1.0)).ceil()
            }),
        )
    };
    Vector::new(chosen.into_iter().map(on_grid).collect(), grid.denominator())
}
