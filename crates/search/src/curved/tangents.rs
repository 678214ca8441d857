//! Tangents with short numbers, which serve the linear relaxation as cuts.

use dashu_int::IBig;
use optverify_proof::{Fact, Fault, Kernel, Vector};

use super::{
    estimate::{Estimate, Problem},
    ldl::norm,
    shapes::{Bowl, Cone, Shapes, margin},
};
use crate::{
    number::{Grid, whole},
    statistics::Phase,
    watch::{Limit, Watch},
};

/// An error in a tangent's point costs only its square. One in a cone's normal costs as much as it is.
const POINT_DIGITS: i32 = 8;
const NORMAL_DIGITS: i32 = 11;
/// A point must miss a curve by this much, for its size, to be cut off.
const LEAST_MISS: f64 = 1e-9;
/// A cone with no more arguments gets a box around it from the start.
const MAX_BOXED: usize = 100;

fn at_point(kernel: &mut Kernel<'_>, bowl: &Bowl, point: &[f64]) -> Result<Fact, Fault> {
    let grid = Grid::new(point.iter().copied().chain([1e-3]), POINT_DIGITS);
    let entries = bowl.quadric.variables.iter().zip(point).map(|(&j, &value)| (j as u32, whole(grid.scaled(value))));
    kernel.tangent(bowl.convex, &Vector::new(entries.collect(), grid.denominator())?)
}

/// The plane whose weights for all rows but the first are in this direction.
fn with_normal(kernel: &mut Kernel<'_>, cone: &Cone, direction: &[f64]) -> Result<Fact, Fault> {
    let length = norm(direction).max(f64::MIN_POSITIVE);
    let weights: Vec<f64> = [1.0].into_iter().chain(direction.iter().map(|value| value / length)).collect();
    let multipliers = cone.multipliers(&weights);
    let grid = Grid::new(multipliers.iter().copied(), NORMAL_DIGITS);
    // The arguments' are rounded towards zero and the factors' away from it, with more to spare if that is not enough.
    let rounded = |spare: f64| {
        let entry = |(place, &value): (u32, &f64)| {
            let value = grid.scaled(value);
            (place, if place < 2 { whole((value + spare).ceil()).max(IBig::ZERO) } else { whole(value.trunc()) })
        };
        Vector::new((0..).zip(&multipliers).map(entry).collect(), grid.denominator())
    };
    kernel.support(&cone.conic, &rounded(0.0)?).or_else(|_| kernel.support(&cone.conic, &rounded(1.0)?))
}

fn collect(facts: impl Iterator<Item = Result<Fact, Fault>>, watch: &Watch<'_>) -> Result<Vec<Fact>, Limit> {
    let _phase = watch.enter(Phase::Checking);
    facts.filter_map(|fact| watch.poll().and_then(|()| watch.attempt(fact)).transpose()).collect()
}

/// Those that the estimate's multipliers belong to.
pub(super) fn of_estimate(
    kernel: &mut Kernel<'_>,
    problem: &Problem<'_>,
    estimate: &Estimate,
    watch: &Watch<'_>,
) -> Result<Vec<Fact>, Limit> {
    let weights = estimate.cones.iter().map(|support| support.weights[0]);
    let least = 1e-7 * weights.chain(estimate.bowls.iter().map(|touch| touch.weight)).fold(0.0, f64::max);
    let priced = problem.priced.iter().map(|(bowl, _)| bowl).zip(&estimate.priced);
    let bowls = priced.chain(problem.bowls.iter().zip(&estimate.bowls).filter(|(_, touch)| touch.weight >= least));
    let mut facts = collect(bowls.map(|(bowl, touch)| at_point(kernel, bowl, &touch.point)), watch)?;
    let cones = problem.cones.iter().zip(&estimate.cones).filter(|(_, support)| support.weights[0] >= least);
    facts.extend(collect(cones.map(|(cone, support)| with_normal(kernel, cone, &support.weights[1..])), watch)?);
    Ok(facts)
}

/// Each bowl's at zero, and each cone's along its axes. They give the relaxation's variables bounds.
pub(crate) fn first_tangents(kernel: &mut Kernel<'_>, shapes: &Shapes, watch: &Watch<'_>) -> Result<Vec<Fact>, Limit> {
    let mut facts = collect(shapes.bowls.iter().map(|bowl| at_point(kernel, bowl, &[])), watch)?;
    for cone in &shapes.cones {
        let count = cone.offsets.len() - 1;
        let axes = (0..count).filter(|_| count <= MAX_BOXED).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
        let direction =
            |(axis, sign): (usize, f64)| (0..count).map(|row| if row == axis { sign } else { 0.0 }).collect();
        let directions = [(0, 0.0)].into_iter().chain(axes).map(direction);
        facts.extend(collect(directions.map(|direction: Vec<f64>| with_normal(kernel, cone, &direction)), watch)?);
    }
    Ok(facts)
}

/// Kelley's: one for each curve that the point misses.
pub(crate) fn violated_tangents(
    kernel: &mut Kernel<'_>,
    shapes: &Shapes,
    x: &[f64],
    watch: &Watch<'_>,
) -> Result<Vec<Fact>, Limit> {
    let parts = shapes.bowls.iter().map(|bowl| (bowl, bowl.quadric.part(x)));
    let missed =
        parts.filter(|(bowl, part)| -bowl.quadric.slack(x) > LEAST_MISS * (1.0 + bowl.quadric.curvature(part)));
    let mut facts = collect(missed.map(|(bowl, part)| at_point(kernel, bowl, &part)), watch)?;
    let values = shapes.cones.iter().map(|cone| (cone, cone.at(x)));
    let missed = values.filter(|(_, rows)| -margin(rows) > LEAST_MISS * (1.0 + rows[0].abs()));
    let inward = |rows: &[f64]| rows[1..].iter().map(|value| -value).collect::<Vec<_>>();
    facts.extend(collect(missed.map(|(cone, rows)| with_normal(kernel, cone, &inward(&rows))), watch)?);
    Ok(facts)
}
