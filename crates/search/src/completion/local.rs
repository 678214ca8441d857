//! Local steps for a nonconvex model, which can find a point or a better one, but prove no bound.

use optverify_proof::{Kernel, Model};

use super::{fixing::Fixing, rounding::Completer};
use crate::{
    curved::{Problem, Shapes, admit_near},
    number::{approximate, approximate_fraction, approximate_terms},
    program::Program,
    watch::Limit,
};

const MAX_STEPS: usize = 60;
/// It ends after this many steps in a row that gain nothing. Each starts further from the best point.
const PATIENCE: usize = 10;
const STEP_DIGITS: i32 = 9;

/// The cost at a point whose defined variables need not have their values.
fn cost_at(model: &Model, shapes: &Shapes, x: &[f64]) -> f64 {
    let mut costs = vec![0.0; x.len()];
    approximate_terms(&model.cost).for_each(|(j, cost)| costs[j] = cost);
    let bowls = shapes.bowls.iter().filter_map(|bowl| Some((&bowl.quadric, bowl.defined?)));
    let defined = bowls.chain(shapes.saddles.iter().map(|(saddle, defined)| (saddle, *defined)));
    let linear: f64 = costs.iter().zip(x).map(|(cost, value)| cost * value).sum();
    linear - defined.map(|(quadric, defined)| defined.price(&costs) * quadric.slack(x)).sum::<f64>()
}

/// Each continuous variable is moved at random by up to `share` of its range, and one integer by a unit.
fn shaken(model: &Model, x: &[f64], share: f64, random: &mut fastrand::Rng) -> Vec<f64> {
    let integers: Vec<usize> = (0..x.len()).filter(|&j| model.is_integer[j]).collect();
    let flipped = random.choice(integers).filter(|_| share > 0.0);
    let moved = |(j, &value): (usize, &f64)| {
        let line = &model.lines[j];
        let lower = line.lower.as_ref().map_or(f64::NEG_INFINITY, approximate);
        let upper = line.upper.as_ref().map_or(f64::INFINITY, approximate);
        let step = match model.is_integer[j] {
            true if flipped != Some(j) => 0.0,
            true if value + 1.0 > upper || (value - 1.0 >= lower && random.bool()) => -1.0,
            true => 1.0,
            false => share * (upper - lower).min(10.0 * (1.0 + value.abs())) * (2.0 * random.f64() - 1.0),
        };
        (value + step).max(lower).min(upper)
    };
    x.iter().enumerate().map(moved).collect()
}

/// Frank and Wolfe's steps: the nonconvex parts are flattened near the best point, and the convex rest is solved. A shaken
/// start gets it away from a stationary point that is no minimum.
pub(crate) fn improve(kernel: &mut Kernel<'_>, completer: &Completer<'_>, start: &[f64]) -> Result<(), Limit> {
    let model = kernel.model();
    let mut random = fastrand::Rng::with_seed(1);
    let mut idle = 0;
    for step in 0..MAX_STEPS {
        let before = kernel.proven().point().map(|point| approximate(&point.cost));
        let best = kernel.proven().point().map(|point| point.values.0.iter().map(approximate_fraction).collect());
        let best: Vec<f64> = best.unwrap_or_else(|| start.to_vec());
        let share = (idle as f64 / PATIENCE as f64).powi(3);
        let completion = completer.complete(kernel, &shaken(model, &best, share, &mut random), step % 2 == 0)?;
        if let Some(vertex) = completion.vertex.filter(|_| before.is_some()) {
            search_line(kernel, completer, [&best, &vertex])?;
        }
        completer.watch.report("local steps", kernel, 0);
        let after = kernel.proven().point().map(|point| approximate(&point.cost));
        let has_gained = after.is_some_and(|after| before.is_none_or(|cost| after < cost - 1e-9 * (1.0 + cost.abs())));
        idle = if has_gained { 0 } else { idle + 1 };
        let is_settled = kernel.proven().ray().is_some() || (after.is_some() && completer.cost.is_empty());
        if is_settled || (idle > PATIENCE && after.is_some()) {
            break;
        }
    }
    Ok(())
}

/// Tries the cheapest point between two others, where the cost is a parabola.
fn search_line(kernel: &mut Kernel<'_>, completer: &Completer<'_>, [from, to]: [&[f64]; 2]) -> Result<(), Limit> {
    let model = kernel.model();
    let shapes = completer.shapes;
    let at = |share: f64| from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect::<Vec<_>>();
    let [start, middle, end] = [0.0, 0.5, 1.0].map(|share| cost_at(model, shapes, &at(share)));
    let bend = 2.0 * (start + end - 2.0 * middle);
    let share = (start - end + bend) / (2.0 * bend);
    if bend > 0.0 && share > 1e-9 && share < 1.0 {
        let x = at(share);
        let program = Program::new(x.len(), model.cost.clone(), Fixing::discrete(model, &x).lines);
        admit_near(kernel, &Problem::new(&program, shapes), (&x, STEP_DIGITS), completer.watch)?;
    }
    Ok(())
}
