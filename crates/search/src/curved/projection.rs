//! Removes an estimate's residuals down to roundoff, and keeps it inside its cones.
//!
//! It is a Newton step of the barrier method that aims at no smaller gap: a least-squares correction in which each slack
//! and each multiplier may change in proportion to its own size. Point and multipliers share one symmetric system
//! `[H A'; A -W]`, where `W` is each row's slack over its multiplier.

use optverify_sparse::Sparse;

use super::{
    estimate::{Estimate, Problem, Support, Touch},
    ldl::{Cells, Saddle, norm},
    quadric::Quadric,
    shapes::margin,
};
use crate::{
    statistics::Phase,
    watch::{Limit, Watch},
};

const ROUNDS: usize = 3;

/// The rows are the sides, then each bowl's gradient, and then for each cone its normal and its own rows. Each cone has
/// one more column, along its slacks, since moving that way costs it almost nothing.
struct System {
    width: usize,
    size: usize,
    saddle: Saddle,
}

/// The weights of a cone's rows that give its margin, to first order.
fn normal(support: &Support) -> impl Iterator<Item = f64> {
    let length = norm(&support.slacks[1..]).max(f64::MIN_POSITIVE);
    [1.0].into_iter().chain(support.slacks[1..].iter().map(move |slack| -slack / length))
}

fn touches<'a>(problem: &'a Problem<'_>, estimate: &'a Estimate) -> impl Iterator<Item = (&'a Quadric, &'a Touch)> {
    let bowls = problem.priced.iter().map(|(bowl, _)| bowl).chain(&problem.bowls);
    bowls.map(|bowl| &bowl.quadric).zip(estimate.priced.iter().chain(&estimate.bowls))
}

/// Each row, with its `W` and the size of its multiplier.
fn rows(problem: &Problem<'_>, estimate: &Estimate) -> (Sparse, Vec<(f64, f64)>) {
    let mut rows = Sparse::default();
    let mut weights = Vec::new();
    let mut weigh = |slack: f64, weight: f64| weights.push(((slack / weight.abs().max(1e-100)).max(0.0), weight));
    for side in &estimate.sides {
        rows.push_line(problem.slack_function(side).0);
        weigh(if side.is_equality { 0.0 } else { side.slack }, side.weight);
    }
    for (bowl, touch) in problem.bowls.iter().zip(&estimate.bowls) {
        rows.push_line(bowl.quadric.gradient(&touch.point).map(|(j, value)| (j, -value)));
        weigh(touch.slack, touch.weight);
    }
    for (count, (cone, support)) in problem.cones.iter().zip(&estimate.cones).enumerate() {
        let parts = normal(support).enumerate();
        rows.push_line(parts.flat_map(|(row, by)| cone.rows.line(row).iter().map(move |(j, value)| (j, by * value))));
        weigh(margin(&support.slacks), support.weights[0]);
        for (row, slack) in support.slacks.iter().enumerate() {
            let along = (problem.program.width + count, -slack / support.slacks[0].max(f64::MIN_POSITIVE));
            rows.push_line(cone.rows.line(row).iter().chain([along]));
            weigh(support.slacks[0], support.weights[0]);
        }
    }
    (rows, weights)
}

/// Ruiz's equilibration of the columns and then the rows, balanced so that the point and the multipliers are alike in size.
fn scales(rows: &Sparse, width: usize, x: &[f64], weights: &[(f64, f64)]) -> Vec<f64> {
    let mut scales = vec![1.0; width + rows.lines()];
    for _ in 0..6 {
        let mut largest = vec![0.0f64; scales.len()];
        for row in 0..rows.lines() {
            for (j, value) in rows.line(row).iter() {
                let size = (value * scales[j] * scales[width + row]).abs();
                [j, width + row].into_iter().for_each(|line| largest[line] = largest[line].max(size));
            }
        }
        scales.iter_mut().zip(largest).filter(|(_, size)| *size > 0.0).for_each(|(scale, size)| *scale /= size.sqrt());
    }
    let primal: Vec<f64> = x.iter().zip(&scales).map(|(value, scale)| value / scale).collect();
    let dual: Vec<f64> = weights.iter().zip(&scales[width..]).map(|((_, weight), scale)| weight / scale).collect();
    let balance = (norm(&primal).max(1e-4) / norm(&dual).max(1e-4)).sqrt();
    scales
        .iter()
        .enumerate()
        .map(|(line, scale)| if line < width { scale * balance } else { scale / balance })
        .collect()
}

impl System {
    fn new(problem: &Problem<'_>, estimate: &Estimate, watch: &Watch<'_>) -> Result<Option<Self>, Limit> {
        let (rows, weights) = rows(problem, estimate);
        let width = problem.program.width + problem.cones.len();
        let scales = scales(&rows, width, &estimate.x, &weights);
        let mut cells = Cells::default();
        for (quadric, touch) in touches(problem, estimate) {
            for (place, &i) in quadric.variables.iter().enumerate() {
                let upper = quadric.hessian.line(place).iter().filter(|&(other, _)| place <= other);
                cells.0.extend(upper.map(|(other, value)| (i, quadric.variables[other], touch.weight * value)));
            }
        }
        for (column, support) in (problem.program.width..).zip(&estimate.cones) {
            cells.0.push((column, column, margin(&support.weights).max(0.0) / support.slacks[0].max(1e-100)));
        }
        for (row, (looseness, _)) in weights.iter().enumerate() {
            cells.0.extend(rows.line(row).iter().map(|(j, value)| (j, width + row, value)));
            cells.0.push((width + row, width + row, -looseness));
        }
        let size = scales.len();
        Ok(Saddle::new(cells, width, scales, watch)?.map(|saddle| Self { width, size, saddle }))
    }

    /// The first round aims at the estimate's slacks, and later ones only mend the equalities.
    fn move_point(&mut self, problem: &Problem<'_>, estimate: &mut Estimate, is_first: bool) {
        let mut right = vec![0.0; self.width];
        let x = &estimate.x;
        for side in &estimate.sides {
            let (terms, constant) = problem.slack_function(side);
            let slack = constant + terms.map(|(j, value)| value * x[j]).sum::<f64>();
            right.push(if side.is_equality { -slack } else { f64::from(is_first) * (side.slack - slack) });
        }
        if is_first {
            let bowls = problem.bowls.iter().zip(&estimate.bowls);
            right.extend(bowls.map(|(bowl, touch)| touch.slack - bowl.quadric.slack(x)));
            for (cone, support) in problem.cones.iter().zip(&estimate.cones) {
                let lacks: Vec<f64> = support.slacks.iter().zip(cone.at(x)).map(|(slack, own)| slack - own).collect();
                right.push(normal(support).zip(&lacks).map(|(by, lack)| by * lack).sum());
                right.extend(lacks);
            }
        }
        right.resize(self.size, 0.0);
        estimate.x.iter_mut().zip(self.saddle.solve(right)).for_each(|(value, step)| *value += step);
    }

    fn move_multipliers(&mut self, problem: &Problem<'_>, estimate: &mut Estimate) {
        let mut right: Vec<f64> = reduced_costs(problem, estimate).iter().map(|cost| -cost).collect();
        right.resize(self.size, 0.0);
        let solution = self.saddle.solve(right);
        let mut steps = solution[self.width..].iter();
        let mut take = |weight: &mut f64| *weight -= steps.next().unwrap_or(&0.0);
        estimate.sides.iter_mut().for_each(|side| take(&mut side.weight));
        estimate.bowls.iter_mut().for_each(|touch| take(&mut touch.weight));
        for support in &mut estimate.cones {
            let mut along = 0.0;
            let normal = normal(support).collect::<Vec<_>>();
            take(&mut along);
            for (weight, by) in support.weights.iter_mut().zip(normal) {
                take(weight);
                *weight += along * by;
            }
        }
        let bowls = problem.priced.iter().map(|(bowl, _)| bowl).chain(&problem.bowls);
        for (bowl, touch) in bowls.zip(estimate.priced.iter_mut().chain(&mut estimate.bowls)) {
            touch.point.iter_mut().zip(&bowl.quadric.variables).for_each(|(value, &j)| *value += solution[j]);
        }
    }
}

/// What the multipliers leave of the costs.
fn reduced_costs(problem: &Problem<'_>, estimate: &Estimate) -> Vec<f64> {
    let mut costs = problem.program.costs.clone();
    for side in &estimate.sides {
        problem.slack_function(side).0.for_each(|(j, value)| costs[j] -= side.weight * value);
    }
    for (quadric, touch) in touches(problem, estimate) {
        quadric.gradient(&touch.point).for_each(|(j, value)| costs[j] += touch.weight * value);
    }
    for (cone, support) in problem.cones.iter().zip(&estimate.cones) {
        support.weights.iter().enumerate().for_each(|(row, weight)| cone.rows.line(row).add_to(&mut costs, -weight));
    }
    problem.shapes.definitions.iter().for_each(|&(_, variable)| costs[variable] = 0.0);
    costs
}

pub(super) fn project(problem: &Problem<'_>, estimate: &mut Estimate, watch: &Watch<'_>) -> Result<(), Limit> {
    let _phase = watch.enter(Phase::Projecting);
    let Some(mut system) = System::new(problem, estimate, watch)? else { return Ok(()) };
    for round in 0..ROUNDS {
        watch.poll()?;
        system.move_point(problem, estimate, round == 0);
        system.move_multipliers(problem, estimate);
    }
    Ok(())
}
