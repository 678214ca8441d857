//! Follows a node down the tree in floating point: it propagates, solves and chooses splits, and reports what it saw.

use std::sync::{
    Mutex,
    atomic::{AtomicU64, Ordering},
};

use optverify_proof::Premise;

use super::{
    branching::Brancher,
    messages::{Branching, Ending, Task, Visit},
    pinning::pin,
    pseudocosts::{Case, Pseudocosts},
};
use crate::{
    domain::{Domain, Tightening},
    program::Program,
    simplex::{Outcome, Simplex, Weights},
    statistics::{Count, Phase},
    watch::{Limit, Watch},
};

const INTEGRALITY: f64 = 1e-6;
/// In scaled units, and above the simplex's tolerance.
const COST_MARGIN: f64 = 1e-8;

/// What all divers share.
pub(super) struct Shared {
    pub integers: Vec<usize>,
    /// The root's, from which each makes its own.
    simplex: Simplex,
    domain: Domain,
    /// What the margins take off the objective.
    offset: f64,
    pseudocosts: Mutex<Pseudocosts>,
    cutoff: AtomicU64,
}

impl Shared {
    /// The first `model_lines` are propagated.
    pub fn new(program: &Program, model_lines: usize, is_integer: &[bool], watch: &Watch<'_>) -> Result<Self, Limit> {
        let (simplex, offset) = with_margins(program, watch)?.unwrap_or_else(|| (program.simplex.clone(), 0.0));
        Ok(Self {
            integers: (0..program.width).filter(|&j| is_integer[j]).collect(),
            simplex,
            domain: Domain::new(program, model_lines, is_integer),
            offset,
            pseudocosts: Pseudocosts::new(program.width).into(),
            cutoff: f64::INFINITY.to_bits().into(),
        })
    }

    pub fn set_cutoff(&self, cutoff: f64) {
        self.cutoff.store((cutoff - self.offset).to_bits(), Ordering::Relaxed);
    }

    /// For the simplex's objective.
    fn cutoff(&self) -> f64 {
        f64::from_bits(self.cutoff.load(Ordering::Relaxed))
    }

    pub fn bytes_per_diver(&self) -> u64 {
        2 * self.simplex.bytes()
    }
}

/// Each variable with just one bound is made a little cheaper to move away from it. Its true reduced cost then has the
/// sign that this bound can carry, whatever the roundoff. None if there is no such variable, or no optimum with that.
fn with_margins(program: &Program, watch: &Watch<'_>) -> Result<Option<(Simplex, f64)>, Limit> {
    let one_sided: Vec<usize> =
        (0..program.width).filter(|&j| program.has_sides(j).0 != program.has_sides(j).1).collect();
    if one_sided.is_empty() {
        return Ok(None);
    }
    let (mut simplex, mut offset) = (program.simplex.clone(), 0.0);
    for j in one_sided {
        let (lower, upper) = simplex.bounds(j);
        let (sign, bound) = if lower.is_finite() { (1.0, lower) } else { (-1.0, upper) };
        let margin = sign * COST_MARGIN * (1.0 + 0.1 * simplex.scaled_cost(j).abs());
        simplex.set_scaled_cost(j, simplex.scaled_cost(j) - margin);
        offset += margin * simplex.units(j).1 * bound;
    }
    Ok((simplex.solve(watch)? == Outcome::Optimal).then_some((simplex, offset)))
}

pub(super) struct Diver<'a> {
    shared: &'a Shared,
    simplex: Simplex,
    domain: Domain,
    brancher: Brancher<'a>,
    /// For each tightening that the simplex has, its place in the domain's trail and the bound that it replaced.
    applied: Vec<(usize, Premise, f64)>,
}

impl<'a> Diver<'a> {
    pub fn new(shared: &'a Shared) -> Self {
        let (mut simplex, brancher) = (shared.simplex.clone(), Brancher::new(&shared.pseudocosts));
        simplex.iterations = 0;
        Self { shared, simplex, domain: shared.domain.clone(), brancher, applied: Vec::new() }
    }

    /// Each visit but the first is to a case of the one before it. At a limit it gives those that it has.
    pub fn dive(&mut self, task: Task, watch: &Watch<'_>) -> Vec<Visit> {
        self.enter(&task, watch);
        let (mut visits, mut origin) = (Vec::new(), task.origin);
        while let Ok(visit) = watch.poll().and_then(|()| self.visit(origin, watch)) {
            visits.push(visit);
            let Some(Visit { ending: Ending::Split(split), .. }) = visits.last() else { break };
            if visits.len() >= task.length || (split.objective > task.ceiling && split.closed.is_none()) {
                break;
            }
            let Branching { variable, value, is_up_next: is_up, objective, .. } = **split;
            let case = Tightening::assumed(variable, !is_up, if is_up { value.ceil() } else { value.floor() });
            let length = self.domain.trail().len();
            split.pinned.iter().chain([&case]).for_each(|&tightening| self.domain.tighten(tightening, true));
            self.apply_from(length);
            origin = Some((Case { variable, value, is_up }, objective));
        }
        visits
    }

    /// It keeps what the last node's path has in common with this one's.
    fn enter(&mut self, task: &Task, watch: &Watch<'_>) {
        let _phase = watch.enter(Phase::Propagating);
        if task.origin.is_some() {
            self.domain.forget_news();
        }
        let common =
            self.domain.trail().iter().zip(&task.path[..task.settled]).take_while(|(own, new)| own == new).count();
        self.domain.undo_to(common);
        while let Some((_, side, old)) = self.applied.pop_if(|(place, ..)| *place >= common) {
            self.simplex.set_bound(side.line as usize, side.is_upper, old);
        }
        for (place, &tightening) in task.path.iter().enumerate().skip(common) {
            self.domain.tighten(tightening, place >= task.settled);
        }
        self.apply_from(common);
        if let Some(statuses) = &task.statuses {
            self.simplex.set_statuses(statuses);
        }
    }

    /// Gives the simplex the tightenings that bind, from a place in the trail on.
    fn apply_from(&mut self, start: usize) {
        for (place, step) in self.domain.trail().iter().enumerate().skip(start).filter(|(_, step)| step.binds) {
            let (line, is_upper) = (step.side.line as usize, step.side.is_upper);
            let (lower, upper) = self.simplex.bounds(line);
            self.applied.push((place, step.side, if is_upper { upper } else { lower }));
            self.simplex.set_bound(line, is_upper, step.value);
        }
    }

    fn visit(&mut self, origin: Option<(Case, f64)>, watch: &Watch<'_>) -> Result<Visit, Limit> {
        watch.count(Count::Nodes, 1);
        let (start, phase) = (self.domain.trail().len(), watch.enter(Phase::Propagating));
        let conflict = self.domain.propagate();
        let inferences = self.domain.trail()[start..].to_vec();
        self.apply_from(start);
        drop(phase);
        let outcome = conflict.is_none().then(|| self.solve(origin.is_none(), watch)).transpose()?;
        if let Some((case, parent)) = origin {
            let is_solved = matches!(outcome, Some(Outcome::Optimal | Outcome::CutOff));
            self.brancher.pseudocosts().record(
                case,
                is_solved.then(|| self.objective() - parent),
                Some(inferences.len()),
            );
        }
        let ending = match (conflict, outcome) {
            (Some(row), _) => Ending::Closed(Weights::of_conflict(row, self.simplex.width())),
            (_, Some(Outcome::Optimal)) if self.simplex.objective() <= self.shared.cutoff() => {
                self.branch(origin.is_none(), watch)?
            }
            (_, Some(Outcome::Unbounded | Outcome::Unfinished) | None) => Ending::Undecided,
            (_, Some(outcome)) => Ending::Closed(self.simplex.evidence(outcome)),
        };
        Ok(Visit { inferences, ending })
    }

    fn solve(&mut self, is_root: bool, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        if is_root { self.simplex.solve(watch) } else { self.simplex.resolve(self.shared.cutoff(), watch) }
    }

    fn objective(&self) -> f64 {
        self.simplex.objective() + self.shared.offset
    }

    fn branch(&mut self, is_root: bool, watch: &Watch<'_>) -> Result<Ending, Limit> {
        let (shared, cutoff) = (self.shared, self.shared.cutoff());
        let values = shared.integers.iter().map(|&j| (j, self.simplex.value(j)));
        let is_inside =
            |&(j, value): &(usize, f64)| value > self.domain.bounds(j)[0] && value < self.domain.bounds(j)[1];
        let is_fractional = |&(_, value): &(usize, f64)| (value - value.round()).abs() > INTEGRALITY;
        let fractional: Vec<_> = values.filter(is_inside).filter(is_fractional).collect();
        let multipliers = self.simplex.multipliers();
        if fractional.is_empty() {
            return Ok(Ending::Integral(self.simplex.point(), multipliers));
        }
        let room = (cutoff - self.simplex.objective()) * (1.0 + 1e-6) + 1e-8 * (1.0 + cutoff.abs());
        let (pinnings, pinned) = if room.is_finite() {
            pin(&self.simplex, &self.domain, &shared.integers, room, is_root)
        } else {
            Default::default()
        };
        watch.count(Count::Fixings, pinned.len() as u64);
        let (objective, statuses) = (self.objective(), self.simplex.statuses().into());
        let choice = self.brancher.choose(&mut self.simplex, &fractional, cutoff, watch)?;
        let is_up_next = match &choice.closed {
            Some((is_up, _)) => !is_up,
            None if cutoff.is_finite() => choice.gains[1] < choice.gains[0],
            None => choice.value - choice.value.floor() > 0.3,
        };
        let (variable, value, closed) = (choice.variable, choice.value, choice.closed);
        Ok(Ending::Split(Box::new(Branching {
            variable,
            value,
            objective,
            multipliers,
            statuses,
            pinnings,
            pinned,
            closed,
            is_up_next,
        })))
    }
}
