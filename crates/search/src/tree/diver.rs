//! Follows a node down the tree in floating point: it propagates, solves and chooses splits, and reports what it saw.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicU64, Ordering},
};

use optverify_proof::Premise;
use optverify_sparse::Sparse;

use super::{
    branching::Brancher,
    messages::{Branching, Cases, Ending, Task, Visit},
    pinning::pin,
    pseudocosts::{Case, Pseudocosts},
};
use crate::{
    domain::Domain,
    logic::Logic,
    program::Program,
    simplex::{Outcome, Simplex, Weights},
    statistics::{Count, Phase},
    watch::{Limit, Watch},
};

const INTEGRALITY: f64 = 1e-6;
/// By how much a point may miss an indicator's row, and a set's member may differ from zero.
const MISS: f64 = 1e-6;
/// In scaled units, and above the simplex's tolerance.
const COST_MARGIN: f64 = 1e-8;

/// What all divers share.
pub(super) struct Shared {
    pub integers: Vec<usize>,
    /// The root's, from which each makes its own.
    simplex: Simplex,
    domain: Domain,
    logic: Arc<Logic>,
    /// All rows, once tangents have been added to the root's, and the bounds of each line.
    rows: Mutex<(Sparse, Vec<(f64, f64)>)>,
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
            logic: program.logic.clone(),
            rows: Mutex::default(),
            offset,
            pseudocosts: Pseudocosts::new(program.width + program.logic.sets.len()).into(),
            cutoff: f64::INFINITY.to_bits().into(),
        })
    }

    /// The program has all the rows that it had before, in their places.
    pub fn add_rows(&self, program: &Program) {
        let (rows, bounds) = &mut *self.rows.lock().unwrap_or_else(PoisonError::into_inner);
        (rows.lines()..program.rows.lines()).for_each(|row| rows.push_line(program.rows.line(row).iter()));
        bounds.extend((bounds.len()..program.lines()).map(|line| program.simplex.bounds(line)));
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
    let mut simplex = program.simplex.clone();
    let mut offset = 0.0;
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
        let mut simplex = shared.simplex.clone();
        let brancher = Brancher::new(&shared.pseudocosts);
        simplex.iterations = 0;
        Self { shared, simplex, domain: shared.domain.clone(), brancher, applied: Vec::new() }
    }

    /// Each visit but the first is to a case of the one before it. At a limit it gives those that it has.
    pub fn dive(&mut self, task: Task, watch: &Watch<'_>) -> Vec<Visit> {
        self.take_new_rows();
        self.enter(&task, watch);
        let mut visits = Vec::new();
        let mut origin = task.origin;
        let mut news = task.settled;
        while let Ok(visit) = watch.poll().and_then(|()| self.visit(origin, news, watch)) {
            visits.push(visit);
            let Some(Visit { ending: Ending::Split(split), .. }) = visits.last() else { break };
            if visits.len() >= task.length || (split.objective > task.ceiling && split.closed.is_none()) {
                break;
            }
            let Branching { cases: Cases { variable, value, .. }, is_up_next: is_up, objective, .. } = **split;
            news = self.domain.trail().len();
            let case = split.cases.tightenings(is_up);
            split.pinned.iter().chain(&case).for_each(|&tightening| self.domain.tighten(tightening, true));
            self.apply_from(news);
            origin = Some((Case { variable, value, is_up }, objective));
        }
        visits
    }

    pub fn iterations(&self) -> u64 {
        self.simplex.iterations
    }

    fn take_new_rows(&mut self) {
        let (rows, bounds) = &*self.shared.rows.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = self.simplex.lines();
        if bounds.len() > lines {
            self.simplex = self.simplex.with_rows(rows, &(0..lines).collect::<Vec<_>>());
            for (line, &(lower, upper)) in bounds.iter().enumerate().skip(lines) {
                self.simplex.set_bound(line, false, lower);
                self.simplex.set_bound(line, true, upper);
            }
        }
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
            let line = step.side.line as usize;
            let is_upper = step.side.is_upper;
            let (lower, upper) = self.simplex.bounds(line);
            self.applied.push((place, step.side, if is_upper { upper } else { lower }));
            self.simplex.set_bound(line, is_upper, step.value);
        }
    }

    /// The node's own tightenings start at `news` in the trail.
    fn visit(&mut self, origin: Option<(Case, f64)>, news: usize, watch: &Watch<'_>) -> Result<Visit, Limit> {
        watch.count(Count::Nodes, 1);
        let start = self.domain.trail().len();
        let phase = watch.enter(Phase::Propagating);
        let conflict = self.domain.propagate();
        let inferences = self.domain.trail()[start..].to_vec();
        self.apply_from(start);
        drop(phase);
        let crossing = if self.shared.logic.is_empty() { None } else { self.domain.crossing(news) };
        let is_fresh = origin.is_none_or(|(_, parent)| parent == f64::NEG_INFINITY);
        let outcome = (conflict.is_none() && crossing.is_none()).then(|| self.solve(is_fresh, watch)).transpose()?;
        if let Some((case, parent)) = origin {
            let is_solved = matches!(outcome, Some(Outcome::Optimal | Outcome::CutOff));
            self.brancher.pseudocosts().record(
                case,
                is_solved.then(|| self.objective() - parent),
                Some(inferences.len()),
            );
        }
        let ending = match (conflict, outcome) {
            _ if crossing.is_some() => crossing.map_or(Ending::Undecided, Ending::Crossed),
            (Some(row), _) => Ending::Closed(Weights::of_conflict(row, self.simplex.width())),
            (_, Some(Outcome::Optimal)) if self.simplex.objective() <= self.shared.cutoff() => {
                self.branch(origin.is_none(), watch)?
            }
            (_, Some(Outcome::Unbounded | Outcome::Unfinished) | None) => Ending::Undecided,
            (_, Some(outcome)) => Ending::Closed(self.simplex.evidence(outcome)),
        };
        Ok(Visit { inferences, ending })
    }

    /// A node is fresh if it has no parent with an optimal basis.
    fn solve(&mut self, is_fresh: bool, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        if is_fresh { self.simplex.solve(watch) } else { self.simplex.resolve(self.shared.cutoff(), watch) }
    }

    fn objective(&self) -> f64 {
        self.simplex.objective() + self.shared.offset
    }

    /// The variables of the switches that the point misses though they are whole, and the numbers of the sets that it does.
    fn missed(&self) -> Vec<usize> {
        let logic = &self.shared.logic;
        let value = |line| self.simplex.value(line);
        let is_open = |&j: &usize| self.domain.bounds(j)[0] < 0.5 && self.domain.bounds(j)[1] > 0.5;
        let is_whole = |&j: &usize| (value(j) - value(j).round()).abs() <= INTEGRALITY;
        let switches = logic.missed_switches(&value, MISS).filter(is_open).filter(is_whole);
        switches.chain(logic.missed_sets(&value, MISS).map(|place| self.simplex.width() + place)).collect()
    }

    fn branch(&mut self, is_root: bool, watch: &Watch<'_>) -> Result<Ending, Limit> {
        let shared = self.shared;
        let cutoff = self.shared.cutoff();
        let values = shared.integers.iter().map(|&j| (j, self.simplex.value(j)));
        let is_inside =
            |&(j, value): &(usize, f64)| value > self.domain.bounds(j)[0] && value < self.domain.bounds(j)[1];
        let is_fractional = |&(_, value): &(usize, f64)| (value - value.round()).abs() > INTEGRALITY;
        let fractional: Vec<_> = values.filter(is_inside).filter(is_fractional).collect();
        let multipliers = self.simplex.multipliers();
        let missed = self.missed();
        if fractional.is_empty() && missed.is_empty() {
            return Ok(Ending::Integral(self.simplex.point(), multipliers));
        }
        let room = (cutoff - self.simplex.objective()) * (1.0 + 1e-6) + 1e-8 * (1.0 + cutoff.abs());
        let (pinnings, pinned) = if room.is_finite() {
            pin(&self.simplex, &self.domain, &shared.integers, room, is_root)
        } else {
            Default::default()
        };
        watch.count(Count::Fixings, pinned.len() as u64);
        let objective = self.objective();
        let statuses = self.simplex.statuses().into();
        let choice = self.brancher.choose(&mut self.simplex, (&fractional, &missed), cutoff, watch)?;
        let is_up_next = match &choice.closed {
            Some((is_up, _)) => !is_up,
            None if cutoff.is_finite() => choice.gains[1] < choice.gains[0],
            None => choice.value - choice.value.floor() > 0.3,
        };
        let variable = choice.variable;
        let value = choice.value;
        let closed = choice.closed;
        let set = variable.checked_sub(self.simplex.width()).map(|place| &shared.logic.sets[place]);
        let zeros = set.map(|set| set.split(&|line| self.simplex.value(line), &|line| self.domain.bounds(line), MISS));
        Ok(Ending::Split(Box::new(Branching {
            cases: Cases { variable, value, zeros },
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
