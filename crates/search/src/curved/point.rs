//! From a point in floating point that lies inside its cones to an exact one.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Affine, Fault, Fraction, Kernel, Line, Nonlinear, Values};

use super::{
    estimate::Problem,
    ldl::norm,
    repair::repair,
    shapes::{Cone, Shapes, margin},
};
use crate::{
    number::{approximate, approximate_terms, combination, whole},
    statistics::Phase,
    watch::{Limit, Watch},
};

pub(super) const ALL_DIGITS: i32 = 17;
/// A cone with a smaller margin than this, for its size, may lie on a face.
const THIN: f64 = 1e-6;
/// The slopes of a face are whole multiples of one over this.
const FACE_GRID: u16 = 200;

/// How far each variable can move, with all others moving too, and leave half of each margin.
pub(super) fn rooms(problem: &Problem<'_>, x: &[f64]) -> Vec<(f64, f64)> {
    let mut guesses: Vec<_> = x.iter().map(|&value| (value, f64::INFINITY)).collect();
    let mut confine = |j: usize, room: f64| guesses[j].1 = guesses[j].1.min(room.max(0.0));
    for quadric in problem.bowls.iter().map(|bowl| &bowl.quadric) {
        let slack = quadric.slack(x).max(0.0);
        let part = quadric.part(x);
        let slope: f64 = quadric.gradient(&part).map(|(_, value)| value.abs()).sum();
        let bend: f64 = quadric.hessian.coefficients.iter().map(|value| value.abs()).sum();
        let room = slack / (2.0 * (slope + (slack * bend).sqrt())).max(f64::MIN_POSITIVE);
        quadric.gradient(&part).for_each(|(j, _)| confine(j, room));
    }
    for cone in &problem.cones {
        let size = |row: usize| cone.rows.line(row).iter().map(|(_, value)| value.abs()).sum::<f64>();
        let sizes: Vec<f64> = (0..cone.rows.lines()).map(size).collect();
        let room = margin(&cone.at(x)) / (2.0 * (sizes[0] + norm(&sizes[1..])));
        cone.rows.indices.iter().for_each(|&j| confine(j as usize, room));
    }
    guesses
}

/// Gives each defined variable the value that meets its constraint.
pub(super) fn define(
    kernel: &Kernel<'_>,
    shapes: &Shapes,
    values: &mut Values,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    for &(side, variable) in &shapes.definitions {
        watch.poll()?;
        let Some(Nonlinear::Quadratic { form, line }) = kernel.model().nonlinear(side.line) else { continue };
        let (Some(rest), Some(own)) = (line.constraint(side.is_upper), line.terms.numerator(variable as u32)) else {
            continue;
        };
        values.0[variable] = Fraction::default();
        let z = watch.need(values.part(form.rows().iter().map(|row| row.0)))?;
        let slopes = form.rows().iter().map(|(j, row)| {
            let slope: IBig = row.entries().iter().filter_map(|(k, value)| Some(value * z.numerator(*k)?)).sum();
            z.numerator(*j).map_or(IBig::ZERO, |value| value * slope)
        });
        let divisor = form.rows().first().map_or(UBig::ONE, |row| row.1.denominator() * z.denominator().sqr() * 2u8);
        let curved = Fraction::from(slopes.sum::<IBig>()).over(&divisor);
        // The variable's term makes up what the others lack.
        let more = own.signum() * line.terms.denominator();
        let less = -own.signum();
        let bound = Fraction::from(&rest.side);
        let linear = watch.need(Fraction::combination(values.terms(&line.terms)))?;
        let lack = Fraction::combination([(&more, &bound), (&-&more, &curved), (&less, &linear)]);
        values.0[variable] = watch.need(lack)?.over(&own.unsigned_abs());
    }
    Ok(())
}

/// False if the checker finds that the point misses a constraint, as one from floating point may.
pub(crate) fn offer(
    kernel: &mut Kernel<'_>,
    shapes: &Shapes,
    mut values: Values,
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let _phase = watch.enter(Phase::Checking);
    define(kernel, shapes, &mut values, watch)?;
    kernel.end_step();
    match kernel.admit_point(values) {
        Err(Fault::Violated(_) | Fault::Fractional(_)) => Ok(false),
        admitted => Ok(watch.attempt(admitted)?.is_some()),
    }
}

/// Has the checker admit a point near `x`, with so many digits but for what the lines need. False if there is none.
pub(crate) fn admit_near(
    kernel: &mut Kernel<'_>,
    problem: &Problem<'_>,
    (x, digits): (&[f64], i32),
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let mut x = x.to_vec();
    problem.shapes.definitions.iter().for_each(|&(_, variable)| x[variable] = 0.0);
    match repair(problem.program.exact_lines(), &rooms(problem, &x), digits, watch)? {
        Some(values) => offer(kernel, problem.shapes, values, watch),
        None => Ok(false),
    }
}

/// Where a point lies at a cone's tip, or on one of its rays that has short slopes: the rows that keep it there. Such a
/// cone may have no inside within the other constraints, and then no margin can be had.
pub(super) fn face(cone: &Cone, x: &[f64]) -> Option<Vec<Line>> {
    let rows = cone.at(x);
    let expressions = cone.conic.expressions();
    let offset = |part: &Affine| if cone.has_constants { part.offset.clone() } else { RBig::ZERO };
    let value =
        |part: &Affine| approximate(&offset(part)) + approximate_terms(&part.terms).map(|(j, a)| a * x[j]).sum::<f64>();
    let is_tip = rows[0] <= THIN;
    let (large, small) = match value(&expressions[0]) >= value(&expressions[1]) {
        true => (&expressions[0], &expressions[1]),
        false => (&expressions[1], &expressions[0]),
    };
    let slope = |part| whole(if is_tip { 0.0 } else { f64::from(FACE_GRID) * value(part) / value(large) });
    let slopes: Vec<RBig> =
        expressions[2..].iter().map(|part| RBig::from_parts(slope(part), FACE_GRID.into())).collect();
    let length =
        slopes.iter().zip(cone.conic.weights()).fold(RBig::ZERO, |sum, (slope, weight)| sum + slope * slope * weight);
    let is_ray = if cone.is_rotated { length.is_zero() } else { length.is_one() };
    let is_on_ray = is_ray && margin(&rows) <= THIN * (1.0 + rows[0]);
    if !is_tip && !is_on_ray {
        return None;
    }
    // `part - multiple * large`, as at least 0 or as 0.
    let row = |part: &Affine, multiple: &RBig, is_equality: bool| {
        let terms = combination([(&RBig::ONE, &*part.terms), (&-multiple, &large.terms)]).ok()?.into();
        let side = multiple * offset(large) - offset(part);
        Some(Line { terms, upper: is_equality.then(|| side.clone()), lower: Some(side) })
    };
    let signs = [large, small].map(|factor| row(factor, &RBig::ZERO, false));
    expressions[2..].iter().zip(&slopes).map(|(part, slope)| row(part, slope, true)).chain(signs).collect()
}
