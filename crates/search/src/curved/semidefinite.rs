//! Looks for the factor with which the checker can show a form positive semidefinite. The cheapest kinds come first.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use optverify_proof::{Convex, Factor, Fault, Form, Kernel, Vector};
use optverify_sparse::Sparse;

use super::quadric::Quadric;
use crate::{
    exact::null_vectors,
    number::whole,
    watch::{Limit, Watch},
};

/// A form that lacks a root even with its diagonal this much longer is plainly not convex.
const PLAIN_STRETCH: f64 = 1e-7;
/// A rounded root leaves one of these shares of the diagonal to dominate its errors.
const SHIFTS: [f64; 2] = [1e-9, 1e-13];
/// The bits that a rounded root keeps.
const ROOT_BITS: i32 = 58;
/// Exact elimination is for forms with at most this many variables.
const MAX_ELIMINATED: usize = 60;

/// Why a constraint gives no linear consequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    NotConvex,
    /// Its form is too near to being singular for a factor to be found.
    NotShownConvex,
    /// Its indicator is no integer, so that no split can switch it.
    ContinuousIndicator,
}

pub(super) fn show_convex(
    kernel: &mut Kernel<'_>,
    quadric: &Quadric,
    watch: &Watch<'_>,
) -> Result<Result<Convex, Obstacle>, Limit> {
    let form = quadric.exact(kernel.model()).0;
    let diagonal = quadric.diagonal();
    if !diagonal.iter().all(|&value| value > 0.0) {
        return Ok(Err(Obstacle::NotConvex));
    }
    let mut attempt = |factor: &Factor| match kernel.convex(quadric.side, factor) {
        Err(Fault::NotSemidefinite) => Ok(None),
        shown => watch.attempt(shown),
    };
    let mut factor = Factor { scales: vec![UBig::ONE; diagonal.len()], ..Factor::default() };
    if let Some(convex) = attempt(&factor)? {
        return Ok(Ok(convex));
    }
    let mut places: Vec<usize> = (0..diagonal.len()).collect();
    if quadric.root(&places, 1.0 + PLAIN_STRETCH, watch)?.is_none() {
        return Ok(Err(Obstacle::NotConvex));
    }
    // Row `i` is measured in units of the root of its diagonal.
    let largest = diagonal.iter().fold(0.0, |largest: f64, value| largest.max(value.sqrt()));
    factor.scales = diagonal.iter().map(|value| whole(16.0 * largest / value.sqrt()).unsigned_abs()).collect();
    for drops_null_space in [false, true] {
        if drops_null_space {
            factor.null = null_space(form, watch)?;
            places.retain(|&place| factor.null.binary_search_by_key(&form.rows()[place].0, |null| null.0).is_err());
        }
        for shift in SHIFTS.into_iter().filter(|_| !drops_null_space || !factor.null.is_empty()) {
            let Some(root) = quadric.root(&places, 1.0 - shift, watch)? else { continue };
            factor.squares = watch.need(rounded(quadric, &root.0, &diagonal))?;
            if let Some(convex) = attempt(&factor)? {
                return Ok(Ok(convex));
            }
        }
    }
    if places.len() > MAX_ELIMINATED {
        return Ok(Err(Obstacle::NotShownConvex));
    }
    let Some(squares) = eliminate(form, &places, quadric.side.is_upper, watch)? else {
        return Ok(Err(Obstacle::NotConvex));
    };
    Ok(attempt(&Factor { squares, ..factor })?.ok_or(Obstacle::NotShownConvex))
}

fn rounded(quadric: &Quadric, root: &Sparse, diagonal: &[f64]) -> Result<Vec<(UBig, Vector)>, Fault> {
    let smallest = diagonal.iter().copied().fold(f64::INFINITY, f64::min);
    let bits = (ROOT_BITS - smallest.log2() as i32 / 2).clamp(0, 900);
    let square = |row: usize| {
        let entry = |(place, value): (usize, f64)| (quadric.variables[place] as u32, whole(value * 2f64.powi(bits)));
        Ok((UBig::ONE, Vector::new(root.line(row).iter().map(entry).collect(), UBig::ONE << bits as usize)?))
    };
    (0..root.lines()).map(square).collect()
}

/// All rows of a form have one denominator, so the numerators will do.
fn numerators(form: &Form) -> Sparse<IBig> {
    let mut matrix = Sparse::default();
    for (_, row) in form.rows() {
        matrix.push_line(row.entries().iter().filter_map(|(j, value)| Some((form.place(*j)?, value.clone()))));
    }
    matrix
}

/// By rising variable.
fn null_space(form: &Form, watch: &Watch<'_>) -> Result<Vec<(u32, Vector)>, Limit> {
    let by_variable = |(place, vector): (usize, Vector)| {
        let entries = vector.entries().iter().map(|(place, value)| (form.rows()[*place as usize].0, value.clone()));
        Ok((form.rows()[place].0, watch.need(Vector::new(entries.collect(), UBig::ONE))?))
    };
    null_vectors(numerators(form), watch)?.into_iter().map(by_variable).collect()
}

/// Bareiss's elimination of a regular matrix, whose squares leave no remainder. None if a pivot is not positive.
fn eliminate(
    form: &Form,
    places: &[usize],
    is_upper: bool,
    watch: &Watch<'_>,
) -> Result<Option<Vec<(UBig, Vector)>>, Limit> {
    let variables: Vec<u32> = places.iter().map(|&place| form.rows()[place].0).collect();
    let sign = IBig::from(if is_upper { 1 } else { -1 });
    let dense =
        |row: &Vector| variables.iter().map(|&j| row.numerator(j).map_or(IBig::ZERO, |own| own * &sign)).collect();
    let mut matrix: Vec<Vec<IBig>> = places.iter().map(|&place| dense(&form.rows()[place].1)).collect();
    let mut squares = Vec::new();
    let mut before = IBig::ONE;
    for step in 0..places.len() {
        watch.poll()?;
        let (done, rest) = matrix.split_at_mut(step + 1);
        let row = &done[step];
        let pivot = &done[step][step];
        if *pivot <= IBig::ZERO {
            return Ok(None);
        }
        // The square is `row row' / divisor`.
        let divisor = (pivot * &before).unsigned_abs() * form.rows()[0].1.denominator();
        let entries = variables.iter().copied().zip(row.iter().cloned()).skip(step).collect();
        squares.push((divisor.clone(), watch.need(Vector::new(entries, divisor))?));
        for (i, other) in (step + 1..).zip(rest) {
            (i..row.len()).for_each(|j| other[j] = (&other[j] * pivot - &row[i] * &row[j]) / &before);
        }
        before = pivot.clone();
    }
    Ok(Some(squares))
}

#[cfg(test)]
mod tests {
    use optverify_proof::{Line, Model, Nonlinear};

    use super::*;
    use crate::{
        program::side_of,
        testing::{model, unlimited},
    };

    /// The sum of the squares of `rank` random rows, with `nudge / 1e20` more of each variable's square.
    fn shown(size: u32, rank: usize, nudge: i32) -> Result<(), Obstacle> {
        let mut random = fastrand::Rng::with_seed(size.into());
        let rows: Vec<Vec<i32>> =
            (0..rank).map(|_| (0..size).map(|_| random.i32(1..20) * (random.i32(0..2) * 2 - 1)).collect()).collect();
        let scale = UBig::from(10u8).pow(20);
        let term = |(i, j): (u32, u32)| {
            let product = IBig::from(rows.iter().map(|row| row[i as usize] * row[j as usize]).sum::<i32>()) * &scale;
            (i, j, if i == j { product + nudge } else { product * 2 })
        };
        let form = Form::new((0..size).flat_map(|i| (i..size).map(move |j| (i, j))).map(term), &scale).unwrap();
        let line = Line { terms: Default::default(), lower: None, upper: Some(1.into()) };
        let free = model("0", &vec!["-inf inf"; size as usize].join(","), &vec!["0"; size as usize + 2].join(" "));
        let quadric = Quadric::new(side_of(free.lines.len(), true), &form, &line).unwrap();
        let model = Model { nonlinear: vec![Nonlinear::Quadratic { form, line }], ..free };
        Kernel::run(&model, &|_| true, None, |kernel| show_convex(kernel, &quadric, &unlimited()).unwrap())
            .outcome
            .map(drop)
    }

    #[test]
    fn regular_singular_and_nearly_singular_forms_are_told_exactly() {
        assert_eq!([shown(1, 1, 0), shown(70, 90, 0), shown(70, 5, 0), shown(8, 3, 1)], [Ok(()); 4]);
        assert_eq!([shown(8, 3, -1), shown(2, 0, -1)], [Err(Obstacle::NotConvex); 2]);
        assert_eq!(shown(70, 5, 1), Err(Obstacle::NotShownConvex));
    }
}
