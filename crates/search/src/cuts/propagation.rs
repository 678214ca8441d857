//! The bounds that a row puts on each of its variables, given those of the others.

use dashu_base::{Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use optverify_proof::{Fact, Fault, Kernel, Sense};

use crate::{
    relaxation::Relaxation,
    watch::{Limit, Watch},
};

const PASSES: usize = 8;
/// Each new bound takes a step as long as its row. Together they may have this many terms, beside the matrix's own.
const SPARE_TERMS: usize = 200_000;
const LARGEST_BOUND: f64 = 1e9;

/// Rounds and tightens the integers' bounds, and gives the other variables those that they lack. Floating-point
/// multipliers prove a bound only where the variables have finite ones.
pub(crate) fn propagate(kernel: &mut Kernel<'_>, lp: &mut Relaxation, watch: &Watch<'_>) -> Result<(), Limit> {
    let is_integer = &kernel.model().is_integer;
    for (j, is_upper) in (0..lp.width).filter(|&j| is_integer[j]).flat_map(|j| [(j, false), (j, true)]) {
        if let Some(bound) = lp.side(j, is_upper).filter(|bound| !bound.side.is_int()) {
            let rounded =
                kernel.sum(vec![(bound.clone(), IBig::ONE)], UBig::ONE).and_then(|sum| kernel.round(&sum, None));
            lp.set_side(j, is_upper, Some(rounded.map_err(|fault| watch.blame(&fault))?));
        }
    }
    let mut terms_left = SPARE_TERMS + lp.rows.nonzeros();
    for _ in 0..PASSES {
        let before = terms_left;
        for (row, is_upper) in (0..lp.rows.lines()).flat_map(|row| [(row, false), (row, true)]) {
            watch.poll()?;
            for (position, j, is_upper_bound) in tightenings(lp, is_integer, row, is_upper) {
                let Some(left) = terms_left.checked_sub(lp.rows.line(row).len()) else { return Ok(()) };
                if let Ok(bound) = derive(kernel, lp, (lp.width + row, is_upper), position, is_upper_bound) {
                    lp.set_side(j, is_upper_bound, Some(bound));
                    terms_left = left;
                }
            }
        }
        if terms_left == before {
            break;
        }
    }
    Ok(())
}

/// The terms whose variable one side of a row bounds better: their position, the variable, and whether from above.
fn tightenings(lp: &Relaxation, is_integer: &[bool], row: usize, is_upper: bool) -> Vec<(usize, usize, bool)> {
    let (sign, (lower, upper)) = (if is_upper { 1.0 } else { -1.0 }, lp.simplex.bounds(lp.width + row));
    // As `sum of a x <= side`, with each term at its least.
    let terms = || {
        lp.rows.line(row).iter().map(|(j, a)| {
            (j, sign * a, sign * a * if sign * a > 0.0 { lp.simplex.bounds(j).0 } else { lp.simplex.bounds(j).1 })
        })
    };
    let infinite = terms().filter(|(.., least)| !least.is_finite()).count();
    let slack = if is_upper { upper } else { -lower }
        - terms().map(|(.., least)| least).filter(|least| least.is_finite()).sum::<f64>();
    let better = |(position, (j, a, least)): (usize, (usize, f64, f64))| {
        let bound = (slack + if least.is_finite() { least } else { 0.0 }) / a;
        let gain = if a > 0.0 { lp.simplex.bounds(j).1 - bound } else { bound - lp.simplex.bounds(j).0 };
        let is_better = if is_integer[j] { gain > 1e-6 } else { gain == f64::INFINITY };
        (infinite == usize::from(!least.is_finite()) && bound.abs() < LARGEST_BOUND && is_better).then_some((
            position,
            j,
            a > 0.0,
        ))
    };
    terms().enumerate().filter_map(better).collect()
}

fn derive(
    kernel: &mut Kernel<'_>,
    lp: &Relaxation,
    (line, side): (usize, bool),
    position: usize,
    is_upper: bool,
) -> Result<Fact, Fault> {
    let row = lp.side(line, side).ok_or(Fault::OutOfRange)?;
    let ((j, numerator), scale) = (&row.terms.entries()[position], IBig::from(row.terms.denominator().clone()));
    let sum = kernel
        .sum(vec![(row.clone(), if numerator.is_negative() { -scale } else { scale })], numerator.unsigned_abs())?;
    let sense = if is_upper { Sense::AtMost } else { Sense::AtLeast };
    let sum = kernel.cover(sum, (&lp.terms[*j as usize], sense), |variable, is_upper| {
        lp.side(variable as usize, is_upper).cloned()
    })?;
    if kernel.model().is_integer[*j as usize] { kernel.round(&sum, None) } else { kernel.linear(&sum, None) }
}
