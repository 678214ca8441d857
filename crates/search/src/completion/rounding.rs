//! The best exact point that makes the same discrete choices as a given one.

use std::rc::Rc;

use optverify_proof::{Fact, Fault, Fraction, Kernel, Values, Vector};

use super::fixing::Fixing;
use crate::{
    curved::{Finding, Problem, Shapes, Solver, admit_ray_from, offer},
    exact::{self, Solved},
    number::{approximate_fraction, whole},
    program::Program,
    statistics::Phase,
    watch::{Limit, Watch},
};

/// For a linear model: rounds the integers of `x`, solves for the rest, and has the checker admit the point. False if
/// there is none.
pub(crate) fn complete_linear(kernel: &mut Kernel<'_>, x: &[f64], watch: &Watch<'_>) -> Result<bool, Limit> {
    let model = kernel.model();
    let point = if model.is_integer.contains(&false) {
        let mut fixed = Program::new(model.variables(), model.cost.clone(), Fixing::discrete(model, x).lines);
        match exact::solve_afresh(&mut fixed, watch)? {
            Solved::Optimal { point, .. } | Solved::Unbounded { point, .. } => point,
            Solved::Infeasible(_) => return Ok(false),
        }
    } else {
        Values(x.iter().map(|&value| Fraction::from(whole(value))).collect())
    };
    let _phase = watch.enter(Phase::Checking);
    match kernel.admit_point(point) {
        Err(Fault::Violated(_)) if !model.is_integer.contains(&false) => Ok(false),
        admitted => watch.need(admitted).map(|_| true),
    }
}

/// The same for any other model.
pub(crate) struct Completer<'a> {
    pub shapes: &'a Shapes,
    /// The model's, or none where any point will do.
    pub cost: Rc<Vector>,
    pub gap: f64,
    /// Whether each point is to be tried for a ray.
    pub seeks_ray: bool,
    pub watch: &'a Watch<'a>,
}

#[derive(Default)]
pub(crate) struct Completion {
    pub finding: Finding,
    /// They hold for the whole model. With them, the relaxation sees these choices as they are.
    pub tangents: Vec<Fact>,
    /// The point that a linear program gave, if one did.
    pub vertex: Option<Vec<f64>>,
}

impl Completer<'_> {
    /// `holds_first` picks the factor that is held in each nonconvex product.
    pub fn complete(&self, kernel: &mut Kernel<'_>, x: &[f64], holds_first: bool) -> Result<Completion, Limit> {
        let mut fixing = Fixing::discrete(kernel.model(), x);
        let watch = self.watch;
        watch.need(fixing.flatten(self.shapes, holds_first))?;
        let cost = match self.shapes.saddles.is_empty() {
            true => self.cost.clone(),
            false => {
                let reach = 100.0 * x.iter().fold(1.0, |largest: f64, value| largest.max(value.abs()));
                watch.need(fixing.flattened_cost(self.shapes, reach.min(1e12)))?
            }
        };
        let mut program = Program::new(x.len(), cost, fixing.lines);
        let mut completion = self.optimize(kernel, &mut program)?;
        if completion.finding == Finding::Unbounded {
            let mut aimless = Program::new(x.len(), Rc::default(), program.exact_lines().to_vec());
            completion.finding = self.optimize(kernel, &mut aimless)?.finding;
        }
        let best = kernel.proven().point().filter(|_| self.seeks_ray && kernel.proven().ray().is_none());
        if let Some(point) = best.filter(|_| completion.finding == Finding::Feasible).map(|point| point.values.clone())
        {
            admit_ray_from(kernel, self.shapes, point, watch)?;
        }
        Ok(completion)
    }

    fn optimize(&self, kernel: &mut Kernel<'_>, program: &mut Program) -> Result<Completion, Limit> {
        let watch = self.watch;
        let problem = Problem::new(program, self.shapes);
        if !problem.is_linear() {
            let mut solver = Solver { kernel, lp: None, wants_point: true, gap: self.gap, watch, tangents: Vec::new() };
            return Ok(Completion { finding: solver.solve(&problem)?, tangents: solver.tangents, vertex: None });
        }
        let (point, ray) = match exact::solve_afresh(program, watch)? {
            Solved::Optimal { point, .. } => (point, None),
            Solved::Unbounded { point, ray } => (point, Some(ray)),
            Solved::Infeasible(_) => return Ok(Completion { finding: Finding::Infeasible, ..Completion::default() }),
        };
        // Some way along a ray, the members of sets that it moves are no longer zero.
        let steps = ray.iter().flat_map(|ray| [1, 2].map(|steps| along(&point, ray, steps)));
        for origin in steps.chain(self.seeks_ray.then(|| Ok(point.clone()))) {
            if kernel.proven().ray().is_none() && !self.cost.is_empty() {
                admit_ray_from(kernel, self.shapes, watch.need(origin)?, watch)?;
            }
        }
        let vertex = Some(point.0.iter().map(approximate_fraction).collect());
        let finding = if offer(kernel, self.shapes, point, watch)? { Finding::Feasible } else { Finding::Unknown };
        Ok(Completion { finding, tangents: Vec::new(), vertex })
    }
}

fn along(point: &Values, ray: &Values, steps: i32) -> Result<Values, Fault> {
    let one = 1.into();
    let steps = steps.into();
    let moved = point.0.iter().zip(&ray.0).map(|(start, step)| Fraction::combination([(&one, start), (&steps, step)]));
    moved.collect::<Result<_, _>>().map(Values)
}
