//! The order in which a convex problem with no discrete choice is worked on.

use optverify_proof::{Fact, Kernel};

use super::{
    barrier::{self, Accuracy, Guess},
    dual,
    estimate::{Estimate, Problem},
    point::{ALL_DIGITS, admit_near, face},
    projection::project,
    stationary, tangents,
};
use crate::{
    number::approximate,
    program::Program,
    relaxation::Relaxation,
    watch::{Limit, Watch},
};

/// A problem with no more lines goes to its exact optimum first, and is tried at a point with few digits.
const SMALL_LINES: usize = 600;
const FEW_DIGITS: i32 = 4;
const NEAR_ZERO: f64 = 1e-4;
/// The share of the time that is left for an exact optimum.
const EXACT_SHARE: f64 = 0.5;
/// Of the gap that is allowed: the first try, a finer one, and one whose margins are wide.
const GAP_SHARES: [f64; 3] = [0.3, 0.003, 300.0];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Finding {
    /// A point was admitted, or floating point sees an optimum that is no better than the one there is.
    Feasible,
    /// These two are as floating point sees it.
    Infeasible,
    Unbounded,
    #[default]
    Unknown,
}

pub(crate) struct Solver<'a, 'k> {
    pub kernel: &'a mut Kernel<'k>,
    /// The relaxation whose lines the problem has, if a bound is wanted.
    pub lp: Option<&'a Relaxation>,
    pub wants_point: bool,
    pub gap: f64,
    pub watch: &'a Watch<'a>,
    /// Those at the optimum, or those that contradict the lines.
    pub tangents: Vec<Fact>,
}

impl Solver<'_, '_> {
    /// Has the checker admit what it finds.
    pub fn solve(&mut self, problem: &Problem<'_>) -> Result<Finding, Limit> {
        let mut finding = Finding::Unknown;
        let model = self.kernel.model();
        let offset = approximate(&model.offset) * if model.maximize { -1.0 } else { 1.0 };
        let finest = problem.is_quadratic_program().then_some(0.0);
        for (attempt, share) in finest.into_iter().chain(GAP_SHARES).enumerate() {
            let accuracy = Accuracy { gap: share * self.gap.clamp(1e-9, 1e-5), offset, is_retry: attempt == 1 };
            let estimate = match barrier::solve(problem, accuracy, self.watch)? {
                Guess::Estimate(estimate) => estimate,
                Guess::Unbounded if attempt == 0 => return Ok(Finding::Unbounded),
                _ => continue,
            };
            if attempt == 0 {
                self.tangents = tangents::of_estimate(self.kernel, problem, &estimate, self.watch)?;
            }
            if estimate.is_ray {
                return Ok(if attempt == 0 { Finding::Infeasible } else { finding });
            }
            let (has_point, is_enough) = self.use_estimate(problem, estimate, attempt == 0)?;
            finding = if has_point { Finding::Feasible } else { finding };
            if is_enough {
                break;
            }
        }
        Ok(finding)
    }

    /// Has the checker admit the contradiction that floating point sees, if it is one.
    pub fn refute(&mut self, problem: &Problem<'_>, lp: &Relaxation) -> Result<(), Limit> {
        match barrier::solve(problem, Accuracy::default(), self.watch)? {
            Guess::Estimate(ray) if ray.is_ray => dual::admit(self.kernel, (problem, &ray), lp, self.watch).map(drop),
            _ => Ok(()),
        }
    }

    /// Whether it leads to a point, and to all that is wanted.
    fn use_estimate(&mut self, problem: &Problem<'_>, raw: Estimate, is_first: bool) -> Result<(bool, bool), Limit> {
        let cost = problem.cost_at(&raw.x);
        let best = self.kernel.proven().point().map(|point| approximate(&point.cost));
        let is_own_cost = std::rc::Rc::ptr_eq(&problem.program.cost, &self.kernel.model().cost);
        if self.lp.is_none() && is_own_cost && best.is_some_and(|best| cost > best + 1e-5 * (1.0 + best.abs())) {
            return Ok((true, true));
        }
        let is_small = problem.program.lines() <= SMALL_LINES;
        let is_exact = problem.is_quadratic_program();
        let seeks_optimum = is_first && is_exact && self.wants_point;
        if seeks_optimum && is_small && self.solve_exactly(problem, &raw)? {
            return Ok((true, true));
        }
        let mut estimate = raw.clone();
        project(problem, &mut estimate, self.watch)?;
        let mut has_bound = true;
        if let Some(lp) = self.lp {
            let planes = dual::admit(self.kernel, (problem, &estimate), lp, self.watch)?;
            has_bound = planes.is_some();
            // Only these are sure to bound the relaxation, though their numbers are long.
            self.tangents.extend(planes.filter(|_| is_small).unwrap_or_default());
            self.watch.report("interior point", self.kernel, 0);
        }
        let has_point = self.wants_point && self.find_point(problem, &estimate.x, is_small)?;
        self.watch.report("interior point", self.kernel, 0);
        if seeks_optimum && !is_small && self.solve_exactly(problem, &raw)? {
            return Ok((true, true));
        }
        let is_enough = match (self.lp, self.wants_point) {
            (Some(_), true) => self.is_closed(),
            _ => has_bound && has_point == self.wants_point,
        };
        Ok((has_point, is_enough))
    }

    fn solve_exactly(&mut self, problem: &Problem<'_>, estimate: &Estimate) -> Result<bool, Limit> {
        let patience = self.watch.for_at_most(self.watch.time_left().mul_f64(EXACT_SHARE));
        let tangents = self.watch.beside(&patience, || {
            stationary::admit(self.kernel, (problem, estimate), self.lp, [self.watch, &patience])
        })?;
        Ok(tangents.map(|tangents| self.tangents = tangents).is_some())
    }

    fn find_point(&mut self, problem: &Problem<'_>, x: &[f64], is_small: bool) -> Result<bool, Limit> {
        let snapped: Vec<f64> = x.iter().map(|&value| if value.abs() < NEAR_ZERO { 0.0 } else { value }).collect();
        let is_short = is_small && admit_near(self.kernel, problem, (&snapped, FEW_DIGITS), self.watch)?;
        if admit_near(self.kernel, problem, (x, ALL_DIGITS), self.watch)? {
            return Ok(true);
        }
        // The cones that seem to have no inside give way to their faces.
        let mut lines = problem.program.exact_lines().to_vec();
        let mut cones = problem.cones.clone();
        cones.retain(|cone| face(cone, x).map(|rows| lines.extend(rows)).is_none());
        if cones.len() == problem.cones.len() {
            return Ok(is_short);
        }
        let program = Program::new(problem.program.width, problem.program.cost.clone(), lines);
        let on_faces = Problem { cones, ..Problem::new(&program, problem.shapes) };
        let mut inner = Solver { kernel: self.kernel, lp: None, tangents: Vec::new(), ..*self };
        Ok(inner.solve(&on_faces)? == Finding::Feasible || is_short)
    }

    fn is_closed(&self) -> bool {
        let proven = self.kernel.proven();
        let gap = self.gap.max(1e-9);
        proven.point().zip(proven.bound()).is_some_and(|(point, bound)| {
            let size = approximate(&self.kernel.model().objective(&point.cost)).abs();
            approximate(&(&point.cost - bound)) <= 0.9 * gap * (1.0 + size)
        })
    }
}
