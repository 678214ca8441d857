//! A convex problem over a program's lines, and a point with multipliers for it in floating point.

use optverify_proof::Premise;

use super::shapes::{Bowl, Cone, Shapes};
use crate::program::{Program, sides_of};

pub(crate) struct Problem<'a> {
    pub program: &'a Program,
    /// The convex definitions that have a cost, with their prices.
    pub(super) priced: Vec<(&'a Bowl, f64)>,
    pub(super) bowls: Vec<&'a Bowl>,
    pub(super) cones: Vec<&'a Cone>,
    pub(super) shapes: &'a Shapes,
}

/// A side of a line, as `slack >= 0`. An equality is its lower side alone, and its weight has either sign.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub side: Premise,
    pub is_equality: bool,
    pub slack: f64,
    pub weight: f64,
}

/// The multiplier of a bowl's tangent at `point`, which is a part for its form.
#[derive(Clone)]
pub(super) struct Touch {
    pub slack: f64,
    pub weight: f64,
    pub point: Vec<f64>,
}

/// Both go by the cone's rows.
#[derive(Clone)]
pub(super) struct Support {
    pub slacks: Vec<f64>,
    pub weights: Vec<f64>,
}

/// Each list goes by the problem's. With `is_ray`, the multipliers show that there is no point.
#[derive(Clone, Default)]
pub(super) struct Estimate {
    pub x: Vec<f64>,
    pub sides: Vec<Side>,
    pub priced: Vec<Touch>,
    pub bowls: Vec<Touch>,
    pub cones: Vec<Support>,
    pub is_ray: bool,
}

impl Side {
    pub fn sign(&self) -> f64 {
        if self.side.is_upper { -1.0 } else { 1.0 }
    }
}

impl<'a> Problem<'a> {
    pub fn new(program: &'a Program, shapes: &'a Shapes) -> Self {
        let price = |bowl: &'a Bowl| Some((bowl, bowl.defined?.price(&program.costs)));
        let priced = shapes.bowls.iter().filter_map(price).filter(|&(_, price)| price > 0.0).collect();
        let bowls = shapes.bowls.iter().filter(|bowl| bowl.defined.is_none()).collect();
        Self { program, priced, bowls, cones: shapes.cones.iter().collect(), shapes }
    }

    pub fn is_linear(&self) -> bool {
        self.priced.is_empty() && self.is_quadratic_program()
    }

    /// Whether all its constraints are linear.
    pub(super) fn is_quadratic_program(&self) -> bool {
        self.bowls.is_empty() && self.cones.is_empty()
    }

    /// The finite sides, equalities first.
    pub(super) fn sides(&self) -> Vec<Side> {
        let program = self.program;
        let mut sides = Vec::new();
        for line in 0..program.lines() {
            let is_equality = program.is_fixed(line);
            let own = sides_of(line).into_iter().take(if is_equality { 1 } else { 2 });
            let finite = own.filter(|&side| program.side(side).is_some());
            sides.extend(finite.map(|side| Side { side, is_equality, slack: 0.0, weight: 0.0 }));
        }
        sides.sort_by_key(|side| !side.is_equality);
        sides
    }

    /// The slack is the terms' value plus the constant.
    pub(super) fn slack_function(&self, side: &Side) -> (impl Iterator<Item = (usize, f64)> + use<'a>, f64) {
        let program = self.program;
        let line = side.side.line as usize;
        let sign = side.sign();
        let row = line.checked_sub(program.width).map(|row| program.rows.line(row).iter());
        let terms = (line < program.width).then_some((line, 1.0)).into_iter().chain(row.into_iter().flatten());
        let bounds: [f64; 2] = program.simplex.bounds(line).into();
        (terms.map(move |(j, value)| (j, sign * value)), -sign * bounds[usize::from(side.side.is_upper)])
    }

    /// The cost at a point whose defined variables are yet to get their values.
    pub(super) fn cost_at(&self, x: &[f64]) -> f64 {
        let linear: f64 = self.program.costs.iter().zip(x).map(|(cost, value)| cost * value).sum();
        linear - self.priced.iter().map(|(bowl, price)| price * bowl.quadric.slack(x)).sum::<f64>()
    }
}
