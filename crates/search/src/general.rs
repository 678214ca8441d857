//! The order in which evidence is sought for a model that is not linear.

use std::rc::Rc;

use dashu_ratio::RBig;
use optverify_proof::{Fact, Fraction, Kernel, Nonlinear, Values};

use crate::{
    completion::{Completer, improve},
    curved::{Finding, Problem, Shapes, Solver, first_tangents, offer, violated_tangents},
    cuts,
    exact::{self, Solved},
    number::{Grid, whole},
    presolve,
    relaxation::{Relaxation, Sides},
    simplex::Outcome,
    start::{Ending, Hint},
    tree,
    watch::{Limit, Watch},
};

/// The rounds of Kelley's tangents at the root.
const ROOT_ROUNDS: usize = 20;

struct Search<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    lp: Relaxation,
    completer: Completer<'a>,
    watch: &'a Watch<'a>,
    has_choices: bool,
    is_any_point_enough: bool,
}

pub(crate) fn run(
    kernel: &mut Kernel<'_>,
    hint: &Hint,
    gap: f64,
    ending: &mut Ending,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    let model = kernel.model();
    let cost = if hint.is_any_point_enough { Rc::default() } else { model.cost.clone() };
    let mut lp = Relaxation::of_model(kernel, cost.clone());
    if model.nonlinear.iter().any(may_spell_cone) {
        cuts::propagate(kernel, &mut lp, watch)?;
    }
    watch.report("convexity", kernel, 0);
    let shapes = Shapes::of(kernel, &lp, watch)?;
    ending.obstacles.clone_from(&shapes.obstacles);
    if !shapes.saddles.is_empty() {
        lp = lp.with_cost(Rc::default());
    }
    let has_choices = model.is_integer.contains(&true) || !lp.program.logic.is_empty();
    let completer = Completer { shapes: &shapes, cost, gap, seeks_ray: !shapes.saddles.is_empty(), watch };
    let mut search =
        Search { kernel, lp, completer, watch, has_choices, is_any_point_enough: hint.is_any_point_enough };
    if let Some(point) = &hint.point {
        ending.rounding_fails = search.start_from(point)?;
    }
    search.run()?;
    let Search { kernel, lp, completer, .. } = search;
    let start = lp.program.simplex.point();
    if !is_settled(kernel, &completer) {
        let searched = tree::search(kernel, (lp, Some(&completer)), gap, None, watch);
        searched.or_else(|limit| if limit == Limit::Stuck && !shapes.is_convex() { Ok(()) } else { Err(limit) })?;
    }
    if !is_settled(kernel, &completer) && !shapes.is_convex() {
        improve(kernel, &completer, hint.point.as_ref().unwrap_or(&start))?;
    }
    if is_settled(kernel, &completer) || !shapes.obstacles.is_empty() { Ok(()) } else { Err(Limit::Stuck) }
}

/// If so, the signs of its factors may follow only from other rows.
fn may_spell_cone(constraint: &Nonlinear) -> bool {
    let Nonlinear::Quadratic { form, line } = constraint else { return false };
    line.terms.is_empty() && [false, true].into_iter().any(|is_negated| form.as_squares(is_negated).is_some())
}

fn is_settled(kernel: &Kernel<'_>, completer: &Completer<'_>) -> bool {
    let proven = kernel.proven();
    let is_enough = completer.cost.is_empty() || proven.ray().is_some();
    proven.conflict().is_some()
        || (is_enough && proven.point().is_some())
        || tree::is_settled_by(kernel, proven.bound(), completer.gap)
}

impl Search<'_, '_> {
    /// The answer's point as it stands, and then the best with its choices. True if its integers admit no exact point.
    fn start_from(&mut self, x: &[f64]) -> Result<bool, Limit> {
        let shapes = self.completer.shapes;
        let watch = self.watch;
        watch.report("rounding", self.kernel, 0);
        let decimal = |&value: &f64| {
            let grid = Grid::new([value].into_iter(), 15);
            Fraction::from(&RBig::from_parts(whole(grid.scaled(value)), grid.denominator()))
        };
        let holds = offer(self.kernel, shapes, Values(x.iter().map(decimal).collect()), watch)?;
        if !self.has_choices && shapes.is_convex() {
            return Ok(false);
        }
        let completion = self.completer.complete(self.kernel, x, true)?;
        if !shapes.is_convex() {
            improve(self.kernel, &self.completer, x)?;
        }
        self.add(completion.tangents);
        // Only a linear program's infeasibility is exact here, and only integers are not chosen for the point.
        let is_exact = !shapes.has_curves() && shapes.obstacles.is_empty() && self.lp.program.logic.sets.is_empty();
        Ok(is_exact && !holds && completion.finding == Finding::Infeasible)
    }

    fn add(&mut self, tangents: Vec<Fact>) {
        if !tangents.is_empty() {
            self.lp.change_rows(|_| true, tangents);
        }
    }

    /// Up to the tree.
    fn run(&mut self) -> Result<(), Limit> {
        let shapes = self.completer.shapes;
        let watch = self.watch;
        let gap = self.completer.gap;
        if self.kernel.model().cost.is_empty() && !self.is_any_point_enough {
            let nothing = self.kernel.sum(Vec::new(), 1u8.into()).and_then(|sum| self.kernel.linear(&sum, None));
            watch.need(nothing.and_then(|fact| self.kernel.admit_bound(&fact)))?;
        }
        if shapes.has_curves() && !is_settled(self.kernel, &self.completer) {
            watch.report("interior point", self.kernel, 0);
            let problem = Problem::new(&self.lp.program, shapes);
            let wants_point = !self.has_choices && shapes.is_convex();
            let lp = Some(&self.lp).filter(|lp| !lp.program.cost.is_empty());
            let mut solver = Solver { kernel: self.kernel, lp, wants_point, gap, watch, tangents: Vec::new() };
            let finding = solver.solve(&problem)?;
            let tangents = solver.tangents;
            match finding {
                Finding::Infeasible => self.refute(&tangents)?,
                Finding::Unbounded => self.completer.seeks_ray = true,
                _ => {}
            }
            if finding == Finding::Unbounded && wants_point {
                self.completer.complete(self.kernel, &vec![0.0; self.lp.program.width], true)?;
            }
            if !is_settled(self.kernel, &self.completer) {
                let first = first_tangents(self.kernel, shapes, watch)?;
                self.add([tangents, first].concat());
            }
        }
        if is_settled(self.kernel, &self.completer) { Ok(()) } else { self.relax() }
    }

    /// A contradiction with few premises is sought first: of the rows alone, and then with the tangents.
    fn refute(&mut self, tangents: &[Fact]) -> Result<(), Limit> {
        let mut lp = self.lp.with_cost(Rc::default());
        for added in [&[][..], tangents] {
            lp.change_rows(|_| true, added.to_vec());
            presolve::find_basis(&mut lp.program, self.watch)?;
            let outcome = lp.program.simplex.solve(self.watch)?;
            if outcome != Outcome::Optimal && admit_infeasible(self.kernel, &mut lp, outcome, self.watch)? {
                return Ok(());
            }
        }
        let problem = Problem::new(&self.lp.program, self.completer.shapes);
        let watch = self.watch;
        let mut solver =
            Solver { kernel: self.kernel, lp: None, wants_point: false, gap: 0.0, watch, tangents: Vec::new() };
        solver.refute(&problem, &self.lp)
    }

    /// Solves the linear relaxation, with some rounds of tangents.
    fn relax(&mut self) -> Result<(), Limit> {
        let watch = self.watch;
        watch.report("relaxation", self.kernel, 0);
        presolve::find_basis(&mut self.lp.program, watch)?;
        for _ in 0..ROOT_ROUNDS {
            let outcome = self.lp.program.simplex.solve(watch)?;
            self.completer.seeks_ray |= outcome == Outcome::Unbounded;
            if outcome != Outcome::Optimal {
                return admit_infeasible(self.kernel, &mut self.lp, outcome, watch).map(drop);
            }
            let tangents =
                violated_tangents(self.kernel, self.completer.shapes, &self.lp.program.simplex.point(), watch)?;
            if tangents.is_empty() {
                break;
            }
            self.add(tangents);
        }
        Ok(())
    }
}

/// False if the relaxation is feasible after all.
fn admit_infeasible(
    kernel: &mut Kernel<'_>,
    lp: &mut Relaxation,
    outcome: Outcome,
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let Solved::Infeasible(weights) = exact::finish(&mut lp.program, outcome, watch)? else { return Ok(false) };
    watch.need(lp.sum(kernel, weights).and_then(|sum| kernel.admit_contradictory_sum(&sum))).map(|()| true)
}
