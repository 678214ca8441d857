//! From the basis that floating point ends with to an exact optimum, contradiction or ray.

mod basis;
mod lifting;
pub(crate) mod modular;
mod null_space;
mod reconstruction;
mod refinement;
mod seeds;
mod system;
mod vertex;

use dashu_base::Signed;
use dashu_int::IBig;
use dashu_ratio::RBig;
pub(crate) use null_space::{Equations, null_vectors};
use optverify_proof::{Fraction, Premise, Values};
use vertex::Vertex;

use crate::{
    number::approximate_fraction,
    presolve,
    program::{Program, side_of, sides_of},
    simplex::{Outcome, Status},
    statistics::{Count, Phase},
    watch::{Limit, Watch},
};

const MAX_REFINEMENTS: usize = 12;
/// After this many exact pivots, Bland's rule takes over, which cannot cycle.
const GREEDY_PIVOTS: usize = 200;

pub(crate) enum Solved {
    /// The weights are by line, and add up to the cost.
    Optimal {
        point: Values,
        weights: Vec<Fraction>,
    },
    Infeasible(Vec<(Premise, IBig)>),
    Unbounded {
        point: Values,
        ray: Values,
    },
}

/// Solves the program from its simplex's basis, and leaves the last basis there.
pub(crate) fn solve(program: &mut Program, watch: &Watch<'_>) -> Result<Solved, Limit> {
    let outcome = program.simplex.solve(watch)?;
    finish(program, outcome, watch)
}

/// The same from no basis: the presolve finds one.
pub(crate) fn solve_afresh(program: &mut Program, watch: &Watch<'_>) -> Result<Solved, Limit> {
    presolve::find_basis(program, watch)?;
    solve(program, watch)
}

/// The same, where its simplex has just ended so.
pub(crate) fn finish(program: &mut Program, outcome: Outcome, watch: &Watch<'_>) -> Result<Solved, Limit> {
    if let Some(weights) = (0..program.lines()).find_map(|line| crossed_sides(program, line)) {
        return Ok(Solved::Infeasible(weights));
    }
    let _phase = watch.enter(Phase::ExactSolving);
    let (solved, statuses) = Finish::default().run(program, outcome, watch)?;
    program.simplex.set_statuses(&statuses);
    Ok(solved)
}

fn crossed_sides(program: &Program, line: usize) -> Option<Vec<(Premise, IBig)>> {
    let [lower, upper] = sides_of(line);
    let least = program.side(lower).filter(|&least| program.side(upper).is_some_and(|most| least > most))?;
    // An empty row needs only the side that zero is beyond.
    let is_needed = |is_beyond: bool| IBig::from(!program.terms(line).is_empty() || is_beyond);
    Some(vec![(lower, is_needed(*least > RBig::ZERO)), (upper, -is_needed(*least <= RBig::ZERO))])
}

/// What a vertex's exact solves have shown.
struct Standing {
    values: Values,
    violations: Vec<(Premise, Fraction)>,
    costs: Vec<Fraction>,
    improving: Vec<usize>,
}

enum Step {
    Exchange { entering: usize, leaving: Premise },
    End(Solved),
}

/// Refinement for as long as that helps, and then exact pivots: dual ones until it is feasible, and then primal ones.
#[derive(Default)]
struct Finish {
    refinements: usize,
    pivots: usize,
    /// Costs for which the basis is dual feasible, for as long as it is not primal feasible.
    shifted: Option<Vec<Fraction>>,
}

impl Finish {
    fn run(
        &mut self,
        program: &Program,
        mut outcome: Outcome,
        watch: &Watch<'_>,
    ) -> Result<(Solved, Vec<Status>), Limit> {
        let mut statuses = program.simplex.statuses().to_vec();
        loop {
            let mut vertex = Vertex::new(program, statuses, watch)?;
            if let Outcome::Infeasible { line, is_above } = std::mem::replace(&mut outcome, Outcome::Unfinished)
                && vertex.statuses[line] == Status::Basic
                && let side = side_of(line, is_above)
                && let Some(weights) = vertex.contradiction(side, vertex.excess_slopes(side)?)
            {
                return Ok((Solved::Infeasible(weights), vertex.statuses));
            }
            let standing = self.examine(&vertex)?;
            let errors = standing.violations.len() + standing.improving.len();
            if errors == 0 {
                let solved = Solved::Optimal {
                    point: vertex.variables(standing.values),
                    weights: vertex.weights(standing.costs),
                };
                return Ok((solved, vertex.statuses));
            }
            if errors > 1
                && let Some(refined) = self.refine(&vertex, &standing, watch)?
            {
                (statuses, outcome) = refined;
                continue;
            }
            self.pivots += 1;
            watch.count(Count::ExactPivots, 1);
            let step = if standing.violations.is_empty() {
                self.primal_step(&vertex, standing)?
            } else {
                self.dual_step(&vertex, standing)?
            };
            match step {
                Step::End(solved) => return Ok((solved, vertex.statuses)),
                Step::Exchange { entering, leaving } => {
                    vertex.statuses[entering] = Status::Basic;
                    vertex.statuses[leaving.line as usize] = Status::at(leaving.is_upper);
                }
            }
            statuses = vertex.statuses;
        }
    }

    fn examine(&mut self, vertex: &Vertex<'_>) -> Result<Standing, Limit> {
        let values = vertex.values()?;
        let violations = vertex.violations(&values);
        self.shifted.take_if(|_| violations.is_empty());
        let costs = match &self.shifted {
            Some(costs) => vertex.basis.reduced(costs.clone())?,
            None => vertex.reduced_costs()?,
        };
        let improving = (0..costs.len()).filter(|&line| vertex.can_descend(line, &costs[line])).collect();
        Ok(Standing { values, violations, costs, improving })
    }

    /// None once that is of no more use.
    fn refine(
        &mut self,
        vertex: &Vertex<'_>,
        standing: &Standing,
        watch: &Watch<'_>,
    ) -> Result<Option<(Vec<Status>, Outcome)>, Limit> {
        if self.refinements >= MAX_REFINEMENTS || self.shifted.is_some() {
            return Ok(None);
        }
        watch.count(Count::Refinements, 1);
        let mut simplex = refinement::magnify(vertex, &standing.values, &standing.violations, &standing.costs);
        let outcome = simplex.solve(watch)?;
        let has_helped = simplex.statuses() != vertex.statuses && outcome != Outcome::Unfinished;
        self.refinements =
            if has_helped && outcome != Outcome::Unbounded { self.refinements + 1 } else { MAX_REFINEMENTS };
        Ok(has_helped.then(|| (simplex.statuses().to_vec(), outcome)))
    }

    /// The one with the largest error, or by Bland's rule the first.
    fn choose<'f, T>(&self, mut errors: impl Iterator<Item = (T, &'f Fraction)>) -> Result<T, Limit> {
        let size = |error: &Fraction| approximate_fraction(error).abs();
        let chosen = if self.pivots < GREEDY_PIVOTS {
            errors.max_by(|a, b| size(a.1).total_cmp(&size(b.1)))
        } else {
            errors.next()
        };
        chosen.map(|(chosen, _)| chosen).ok_or(Limit::Stuck)
    }

    fn dual_step(&mut self, vertex: &Vertex<'_>, standing: Standing) -> Result<Step, Limit> {
        let Standing { violations, mut costs, improving, .. } = standing;
        let leaving = self.choose(violations.iter().map(|(side, room)| (*side, room)))?;
        for &line in &improving {
            costs[line].numerator *= if vertex.statuses[line] == Status::Zero { 0 } else { -1 };
        }
        let slopes = vertex.excess_slopes(leaving)?;
        let Some(entering) = vertex.entering(&slopes, &costs) else {
            return vertex
                .contradiction(leaving, slopes)
                .map(|weights| Step::End(Solved::Infeasible(weights)))
                .ok_or(Limit::NumberSize);
        };
        if !improving.is_empty() {
            self.shifted = Some(costs);
        }
        Ok(Step::Exchange { entering, leaving })
    }

    fn primal_step(&self, vertex: &Vertex<'_>, standing: Standing) -> Result<Step, Limit> {
        let entering = self.choose(standing.improving.iter().map(|&line| (line, &standing.costs[line])))?;
        let direction = vertex.direction(entering, standing.costs[entering].numerator.is_negative())?;
        Ok(match vertex.blocking(&standing.values, &direction) {
            Some(leaving) => Step::Exchange { entering, leaving },
            None => Step::End(Solved::Unbounded {
                point: vertex.variables(standing.values),
                ray: vertex.variables(direction),
            }),
        })
    }
}
