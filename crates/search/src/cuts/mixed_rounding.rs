//! The mixed-integer rounding cut of a sum that is zero, and its derivation as a split.
//!
//! In the distances `t >= 0` of its lines from their bounds, the sum says `a't = b`. Let `f` be the fraction of `b`, and
//! round each integral line's `a` to `p`: down if its fraction is at most `f`, and else up. The others have `p = 0`.
//! Whether `p't <= floor(b)` or `p't >= ceil(b)`, it follows that `(p + min(0, a - p) / (1 - f))'t <= floor(b)`.

use std::{collections::BTreeMap, rc::Rc};

use dashu_int::UBig;
use dashu_ratio::RBig;
use optverify_proof::{Constraint, Fact, Fault, Kernel, Sense, Sum, Vector};
use optverify_sparse::Sparse;

use super::{
    cut::{Cut, Term},
    site::{Site, Sums},
};
use crate::{
    number::{Grid, approximate_terms, whole},
    program::Program,
    relaxation::{Relaxation, Sides},
    trail::split,
};

/// The fraction stays this far from 0, and this far from 1, which a big M comes close to.
const LEAST_FRACTION: f64 = 0.005;
const LEAST_COMPLEMENT: f64 = 1e-4;
const LARGEST_SIDE: f64 = 1e7;
const CUT_DIGITS: i32 = 9;
const WEIGHT_DIGITS: i32 = 14;

/// The two parts of `b`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounding {
    pub floor: f64,
    fraction: f64,
    /// `1 / (1 - f)`.
    pub steepness: f64,
}

/// As `f64::floor`, which without SSE4 is a call.
#[inline(always)]
fn floor(value: f64) -> f64 {
    let truncated = (value as i64) as f64;
    if truncated > value { truncated - 1.0 } else { truncated }
}

impl Rounding {
    /// None where it would not be accurate.
    pub fn new(side: f64) -> Option<Self> {
        let fraction = side - floor(side);
        let is_sound = (LEAST_FRACTION..1.0 - LEAST_COMPLEMENT).contains(&fraction) && side.abs() < LARGEST_SIDE;
        is_sound.then(|| Self { floor: floor(side), fraction, steepness: 1.0 / (1.0 - fraction) })
    }

    #[inline(always)]
    fn whole_part(&self, a: f64) -> f64 {
        let down = floor(a);
        if a - down <= self.fraction { down } else { down + 1.0 }
    }

    /// The cut's coefficient for an integral line.
    #[inline(always)]
    pub fn of_integer(&self, a: f64) -> f64 {
        let down = floor(a);
        let excess = a - down - self.fraction;
        if excess > 0.0 { down + excess * self.steepness } else { down }
    }

    /// A term's `p`, and `(a - p) / (1 - f)`.
    fn parts(&self, term: &Term) -> (f64, f64) {
        let p = if term.is_integral { self.whole_part(term.coefficient) } else { 0.0 };
        (p, (term.coefficient - p) * self.steepness)
    }
}

/// The `b` of these terms.
pub(super) fn right_side(terms: &[Term]) -> f64 {
    -terms.iter().map(|term| term.coefficient * term.direction * term.bound).sum::<f64>()
}

/// A weighted sum of distances, in the variables, and its constant.
fn expand(
    (rows, width): (&Sparse, usize),
    weights: impl Iterator<Item = (Term, f64)>,
    sums: &mut Sums,
) -> (Vec<(usize, f64)>, f64) {
    let mut constant = 0.0;
    for (term, weight) in weights.filter(|&(_, weight)| weight != 0.0) {
        let weight = term.direction * weight;
        constant -= weight * term.bound;
        match term.line.checked_sub(width) {
            Some(row) => rows.line(row).iter().for_each(|(j, value)| sums.add(j, weight * value)),
            None => sums.add(term.line, weight),
        }
    }
    (sums.take(1e-11), constant)
}

/// None if it is too shallow.
pub(super) fn cut((rows, site): (&Sparse, &Site), terms: Vec<Term>, sums: &mut Sums) -> Option<Cut<Vec<Term>>> {
    let rounding = Rounding::new(right_side(&terms))?;
    let negated = terms.iter().filter(|term| !term.is_fixed).map(|term| {
        let (p, rest) = rounding.parts(term);
        (*term, -p - rest.min(0.0))
    });
    let (mut coefficients, constant) = expand((rows, site.width), negated, sums);
    let mut side = -rounding.floor - constant;
    // A term that can hardly vary is replaced by its greatest value.
    let largest = coefficients.iter().map(|(_, value)| value.abs()).fold(0.0, f64::max);
    coefficients.retain(|&(j, value)| {
        let (lower, upper) = site.bounds[j];
        let is_kept = lower < upper && (value.abs() > 1e-7 * largest || value.abs() * (upper - lower) > 1e-5);
        side -= if is_kept { 0.0 } else { (value * lower).max(value * upper) };
        is_kept
    });
    Cut::new(coefficients, side, &site.values, || terms)
}

/// `coefficients` are those that the cut is to have, up to roundoff.
pub(super) fn derive(
    kernel: &mut Kernel<'_>,
    lp: &Relaxation,
    (terms, coefficients): (&[Term], &[(usize, f64)]),
    sums: &mut Sums,
) -> Result<Option<Fact>, Fault> {
    let Some(rounding) = Rounding::new(right_side(terms)) else { return Ok(None) };
    let (whole_terms, constant) =
        expand((&lp.program.rows, lp.program.width), terms.iter().map(|term| (*term, rounding.parts(term).0)), sums);
    let whole_terms =
        Vector::new(whole_terms.into_iter().map(|(j, value)| (j as u32, whole(value))).collect(), UBig::ONE)?;
    let [down, up] = split(kernel, &Rc::new(whole_terms), whole(rounding.floor - constant))?;

    // Each case is its assumption, and what each row's coefficient there lacks of that in the cut.
    let rows = terms.iter().filter(|term| term.line >= lp.program.width).map(|term| (term, rounding.parts(term).1));
    let below = rows
        .clone()
        .filter(|(term, _)| !term.is_fixed)
        .map(|(term, rest)| (term.line, -term.direction * rest.min(0.0)));
    let above = rows.map(|(term, rest)| (term.line, term.direction * if term.is_fixed { rest } else { rest.max(0.0) }));
    let cases = [
        lp.rounded_sum(kernel, below, Some((&down, -1.0)), WEIGHT_DIGITS)?,
        lp.rounded_sum(kernel, above, Some((&up, rounding.fraction * rounding.steepness)), WEIGHT_DIGITS)?,
    ];
    let common = Rc::new(common_terms(&lp.program, coefficients, &cases)?);
    let [below, above] = cases.map(|sum| lp.cover(kernel, sum, &common));
    let below = below?;
    let above = above?;
    // On the grid of the terms, so that later sums keep small denominators.
    let grid = common.denominator() * UBig::from(1000u16);
    let side = RBig::from_parts(((&below.side).min(&above.side) * &grid).floor(), grid);
    let below = kernel.linear(&below, None)?;
    let above = kernel.linear(&above, None)?;
    let claim = Constraint { terms: common, sense: Sense::AtLeast, side };
    let fact = kernel.unsplit([(&below, &down), (&above, &up)], claim)?;
    if fact.side.is_int() || !fact.terms.is_integral(&kernel.model().is_integer) {
        return Ok(Some(fact));
    }
    let sum = kernel.sum(vec![(fact, 1.into())], UBig::ONE)?;
    kernel.round(&sum, None).map(Some)
}

/// Short coefficients near these. A variable with one bound gets one that both cases can reach by way of that bound.
fn common_terms(program: &Program, coefficients: &[(usize, f64)], cases: &[Sum; 2]) -> Result<Vector, Fault> {
    let grid = Grid::new(coefficients.iter().map(|&(_, value)| value), CUT_DIGITS);
    let is_boxed = |j: usize| program.has_sides(j) == (true, true);
    let (mut entries, mut unboxed) = (Vec::with_capacity(coefficients.len()), BTreeMap::<usize, [f64; 3]>::new());
    for &(j, value) in coefficients {
        if is_boxed(j) {
            entries.push((j as u32, whole(grid.scaled(value))));
        } else {
            unboxed.entry(j).or_default()[2] = grid.scaled(value).round();
        }
    }
    for (place, case) in cases.iter().enumerate() {
        for (j, value) in approximate_terms(&case.terms).filter(|&(j, _)| !is_boxed(j)) {
            unboxed.entry(j).or_default()[place] = grid.scaled(value);
        }
    }
    for (j, [below, above, wanted]) in unboxed {
        let safe = |value: f64| (value + 1e-14 * value.abs()).ceil();
        let value = match program.has_sides(j) {
            (true, _) => wanted.max(safe(below.max(above))),
            (_, true) => wanted.min(-safe(-below.min(above))),
            _ => wanted,
        };
        entries.push((j as u32, whole(value)));
    }
    Vector::new(entries, grid.denominator())
}
