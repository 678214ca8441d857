//! From multipliers in floating point that lie inside their cones to an exact bound, or a contradiction.
//!
//! The unknowns are each row's multiplier; for each bowl its multiplier `m` and the products `m z` with its tangent's
//! point; and each cone's multipliers. The reduced costs are linear in them, with the model's own coefficients.

use std::rc::Rc;

use dashu_base::{Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Constraint, Fact, Fault, Kernel, Line, Model, Sense, Values, Vector};

use super::{
    estimate::{Estimate, Problem, Touch},
    ldl::norm,
    repair::repair,
    shapes::{Bowl, margin},
};
use crate::{
    number::{Grid, approximate, combination},
    program::side_of,
    relaxation::{Relaxation, Sides},
    statistics::Phase,
    watch::{Limit, Watch},
};

const DIGITS: i32 = 19;

/// Each with its column: what one unit of it takes off the costs.
#[derive(Default)]
struct Unknowns<'a> {
    guesses: Vec<(f64, f64)>,
    bounds: Vec<Line>,
    columns: Vec<(&'a Vector, bool)>,
}

impl<'a> Unknowns<'a> {
    /// `signs` are whether it may be negative, and positive.
    fn push(&mut self, guess: (f64, f64), signs: (bool, bool), column: &'a Vector, is_negated: bool) {
        let [lower, upper] = [signs.0, signs.1].map(|is_open| (!is_open).then_some(RBig::ZERO));
        self.bounds.push(Line { terms: Rc::new(Vector::unit(self.guesses.len() as u32)), lower, upper });
        self.guesses.push(guess);
        self.columns.push((column, is_negated));
    }

    fn of(model: &'a Model, problem: &Problem<'a>, estimate: &Estimate) -> Self {
        let program = problem.program;
        let mut unknowns = Self::default();
        let mut weights = vec![0.0; program.lines()];
        estimate.sides.iter().for_each(|side| weights[side.side.line as usize] += side.sign() * side.weight);
        for (line, &weight) in weights.iter().enumerate().skip(program.width) {
            let (has_lower, has_upper) = program.has_sides(line);
            unknowns.push((weight, f64::INFINITY), (has_upper, has_lower), program.terms(line), false);
        }
        for (bowl, touch) in touches(problem, estimate) {
            let (form, line) = bowl.quadric.exact(model);
            let is_upper = bowl.quadric.side.is_upper;
            let weight = touch.weight.max(0.0);
            unknowns.push((weight, weight / 2.0), (false, true), &line.terms, is_upper);
            for ((_, row), value) in form.rows().iter().zip(&touch.point) {
                unknowns.push((weight * value, 1e-3 * weight * (1.0 + value.abs())), (true, true), row, is_upper);
            }
        }
        for (cone, support) in problem.cones.iter().zip(&estimate.cones) {
            let mut weights = support.weights.clone();
            weights[0] = weights[0].max(norm(&weights[1..]) * (1.0 + 1e-12));
            let room = margin(&weights) / (4.0 * (1.0 + (weights.len() as f64).sqrt()));
            let rooms =
                [room; 2].into_iter().chain(cone.conic.weights().iter().map(|own| room * approximate(own).sqrt()));
            for (guess, part) in cone.multipliers(&weights).into_iter().zip(rooms).zip(cone.conic.expressions()) {
                unknowns.push(guess, (true, true), &part.terms, false);
            }
        }
        unknowns
    }

    /// Their bounds, and a row for each variable that lacks a bound: its reduced cost must do without that.
    fn into_lines(self, problem: &Problem<'_>, cost: &Vector) -> Result<Vec<Line>, Fault> {
        let program = problem.program;
        let mut lines = self.bounds;
        let mut rows = vec![Vec::new(); program.width];
        for (unknown, (column, is_negated)) in (0..).zip(self.columns) {
            for (j, numerator) in
                column.entries().iter().filter(|(j, _)| program.has_sides(*j as usize) != (true, true))
            {
                let signed = if is_negated { -numerator } else { numerator.clone() };
                rows[*j as usize].push((unknown, signed, column.denominator().clone()));
            }
        }
        for (j, row) in rows.into_iter().enumerate() {
            let own =
                RBig::from_parts(cost.numerator(j as u32).cloned().unwrap_or_default(), cost.denominator().clone());
            let (has_lower, has_upper) = program.has_sides(j);
            let [lower, upper] = [has_lower, has_upper].map(|is_open| (!is_open).then(|| own.clone()));
            if !(has_lower && has_upper) {
                lines.push(Line { terms: Vector::of_fractions(row)?.into(), lower, upper });
            }
        }
        Ok(lines)
    }
}

fn touches<'a, 'p>(problem: &'a Problem<'p>, estimate: &'a Estimate) -> impl Iterator<Item = (&'p Bowl, &'a Touch)> {
    let priced = problem.priced.iter().map(|&(bowl, _)| bowl).zip(&estimate.priced);
    priced.chain(problem.bowls.iter().copied().zip(&estimate.bowls))
}

/// `m` times the tangent at `z`, as a lower bound, from `m` and `m z`. Its side is rounded, since `m` divides it.
fn scaled_tangent(kernel: &mut Kernel<'_>, bowl: &Bowl, own: &Vector, grid: Grid) -> Result<Option<Fact>, Fault> {
    let Some(weight) = own.numerator(0) else { return Ok(None) };
    let (form, line) = bowl.quadric.exact(kernel.model());
    let sign = if bowl.quadric.side.is_upper { -1 } else { 1 };
    let products = own.entries()[1..].iter().map(|(place, value)| (&form.rows()[*place as usize - 1], value));
    let z = products.clone().map(|(row, value)| (row.0, value.clone())).collect();
    let tangent = kernel.tangent(bowl.convex, &Vector::new(z, weight.unsigned_abs())?)?;
    let sum = kernel.sum(vec![(tangent, weight * sign)], own.denominator().clone())?;
    let parts = products.map(|(row, value)| (value, &row.1)).chain([(weight, &*line.terms)]);
    let parts: Vec<_> = parts.map(|(value, terms)| (RBig::from(value * sign), terms)).collect();
    let terms = combination(parts.iter().map(|(value, terms)| (value, *terms)))?;
    let terms = Vector::new(terms.entries().to_vec(), terms.denominator() * own.denominator())?.into();
    let side = RBig::from_parts((&sum.side * grid.denominator()).floor(), grid.denominator());
    kernel.linear(&sum, Some(Constraint { terms, sense: Sense::AtLeast, side })).map(Some)
}

/// The planes that it rests on, and the fact that they add up to with the rows.
fn derive(
    kernel: &mut Kernel<'_>,
    (problem, estimate): (&Problem<'_>, &Estimate),
    (lp, target): (&Relaxation, &Rc<Vector>),
    values: Values,
) -> Result<(Vec<Fact>, Fact), Fault> {
    let mut rest = values.0.into_iter();
    let mut planes = Vec::new();
    let mut next = |count: usize| Values(rest.by_ref().take(count).collect()).part(0..count as u32);
    let rows = next(lp.program.lines() - lp.program.width)?;
    let grid = Grid::new(touches(problem, estimate).map(|(_, touch)| touch.weight), DIGITS);
    for (bowl, _) in touches(problem, estimate) {
        planes.extend(scaled_tangent(kernel, bowl, &next(1 + bowl.quadric.variables.len())?, grid)?);
    }
    for cone in &problem.cones {
        planes.push(kernel.support(&cone.conic, &next(cone.conic.expressions().len())?)?);
    }
    let side = |(row, weight): &(u32, IBig)| side_of(lp.program.width + *row as usize, weight.is_negative());
    let linear = rows.entries().iter().filter_map(|entry| Some((lp.fact(side(entry))?.clone(), entry.1.clone())));
    let linear = kernel.sum(linear.collect(), rows.denominator().clone()).and_then(|sum| kernel.linear(&sum, None))?;
    kernel.end_step();
    let sum = kernel.sum(planes.iter().chain([&linear]).map(|fact| (fact.clone(), IBig::ONE)).collect(), UBig::ONE)?;
    let sum = lp.cover(kernel, sum, target)?;
    Ok((planes, kernel.linear(&sum, None)?))
}

/// Has the checker admit what the multipliers show. Gives the planes that it rests on, if they show anything.
pub(super) fn admit(
    kernel: &mut Kernel<'_>,
    (problem, estimate): (&Problem<'_>, &Estimate),
    lp: &Relaxation,
    watch: &Watch<'_>,
) -> Result<Option<Vec<Fact>>, Limit> {
    let target = if estimate.is_ray { Rc::default() } else { lp.program.cost.clone() };
    let unknowns = Unknowns::of(kernel.model(), problem, estimate);
    let guesses = unknowns.guesses.clone();
    let Some(lines) = watch.attempt(unknowns.into_lines(problem, &target))? else { return Ok(None) };
    let Some(values) = repair(&lines, &guesses, DIGITS, watch)? else { return Ok(None) };
    let _phase = watch.enter(Phase::Checking);
    let derived = match derive(kernel, (problem, estimate), (lp, &target), values) {
        // Rounding can take the multipliers of a cone that has almost none outside it.
        Err(Fault::TooLong) => None,
        derived => watch.attempt(derived)?,
    };
    match derived {
        Some((planes, fact)) if fact.is_absurd() => {
            watch.need(kernel.admit_contradiction(&fact)).map(|()| Some(planes))
        }
        Some((planes, fact)) if !estimate.is_ray => watch.need(kernel.admit_bound(&fact)).map(|()| Some(planes)),
        _ => Ok(None),
    }
}
