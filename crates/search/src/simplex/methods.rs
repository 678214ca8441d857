//! Which method runs when: from any basis, after tighter bounds, and for a trial that is taken back.

use super::{
    dual::Effort,
    ratio::{DUAL_TOLERANCE, PRIMAL_TOLERANCE},
    state::{Iterate, Simplex},
    status::{Outcome, Weights},
};
use crate::{
    statistics::{Count, Phase},
    watch::{Limit, Watch},
};

const MAX_ROUNDS: usize = 6;
/// The bound on a free line while the costs are made feasible.
const FREE_RANGE: f64 = 1000.0;

/// An optimal basis to come back to after each trial.
#[derive(Debug, Default)]
pub(crate) struct Snapshot {
    iterate: Iterate,
    updates: usize,
}

#[derive(Debug)]
pub(crate) struct Trial {
    pub objective: f64,
    /// Set if the trial is infeasible, or has passed the cutoff.
    pub closing: Option<Weights>,
}

impl Simplex {
    /// The reduced costs of the true costs.
    fn reprice(&mut self, watch: &Watch<'_>) -> Result<(), Limit> {
        if !self.is_factored {
            self.factor(watch)?;
        }
        self.now.cost.copy_from_slice(&self.cost);
        self.now.shift = 0.0;
        self.compute_reduced_costs();
        Ok(())
    }

    fn run_dual(&mut self, effort: Effort, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        self.make_costs_feasible();
        let outcome = self.dual(effort, watch);
        self.store_basics();
        outcome
    }

    fn counted<T>(&mut self, watch: &Watch<'_>, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.iterations;
        let outcome = work(self);
        watch.count(Count::Iterations, self.iterations - before);
        outcome
    }

    /// From any basis to the end.
    pub fn solve(&mut self, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        let _phase = watch.enter(Phase::Simplex);
        self.counted(watch, |simplex| simplex.alternate(watch))
    }

    /// Crossed bounds end it at once. The dual method with perturbed costs, the primal one with perturbed bounds, and so on until neither is needed.
    fn alternate(&mut self, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        if self.lower.iter().zip(&self.upper).any(|(lower, upper)| lower > upper) {
            return Ok(Outcome::Unfinished);
        }
        let iterations = 1000 + 30 * self.lines();
        let effort = Effort { cutoff: f64::INFINITY, iterations, perturbs_at: 0, may_factor: true };
        for round in 0..MAX_ROUNDS {
            self.reprice(watch)?;
            self.place_nonbasics();
            self.compute_values();
            if self.now.basics.iter().any(|basic| basic.excess() > PRIMAL_TOLERANCE) {
                let is_stuck =
                    |line: usize| self.gain(line) > 1e-5 && self.upper[line] - self.lower[line] == f64::INFINITY;
                if round == 0 && (0..self.lines()).any(is_stuck) {
                    self.seek_feasible_costs(effort, watch)?;
                }
                match self.run_dual(Effort { perturbs_at: 50 * round, ..effort }, watch)? {
                    Outcome::Optimal => self.reprice(watch)?,
                    other => return Ok(other),
                }
            } else if (0..self.lines()).all(|line| !(self.gain(line) > DUAL_TOLERANCE)) {
                return Ok(Outcome::Optimal);
            }
            match self.primal(iterations, watch)? {
                Outcome::Optimal => {}
                other => return Ok(other),
            }
        }
        Ok(Outcome::Unfinished)
    }

    /// With every line boxed about zero, any basis has feasible costs, and the optimum has the least infeasible ones.
    fn seek_feasible_costs(&mut self, effort: Effort, watch: &Watch<'_>) -> Result<(), Limit> {
        let saved = (self.lower.clone(), self.upper.clone());
        for (lower, upper) in self.lower.iter_mut().zip(&mut self.upper) {
            let range = if lower.is_finite() || upper.is_finite() { 1.0 } else { FREE_RANGE };
            *lower = if lower.is_finite() { 0.0 } else { -range };
            *upper = if upper.is_finite() { 0.0 } else { range };
        }
        let outcome = self.run_dual(effort, watch);
        (self.lower, self.upper) = saved;
        outcome.and_then(|_| self.reprice(watch))
    }

    /// From a basis that was optimal before some bounds were tightened. The objective is then a bound, however it ends.
    pub fn resolve(&mut self, cutoff: f64, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        let _phase = watch.enter(Phase::Simplex);
        self.counted(watch, |simplex| {
            if !(simplex.is_factored && simplex.is_priced) {
                simplex.reprice(watch)?;
            }
            let iterations = 1000 + 5 * simplex.lines();
            let perturbs_at = 50 + simplex.matrix.height / 4;
            match simplex.run_dual(Effort { cutoff, iterations, perturbs_at, may_factor: true }, watch)? {
                Outcome::Optimal | Outcome::CutOff if simplex.now.shift > 10.0 * DUAL_TOLERANCE => {
                    simplex.alternate(watch)
                }
                outcome => Ok(outcome),
            }
        })
    }

    /// Prepares trials of this many iterations each.
    pub fn save(&mut self, snapshot: &mut Snapshot, iterations: usize, watch: &Watch<'_>) -> Result<(), Limit> {
        if self.factors.room() < iterations || self.factors.is_stale() {
            self.refresh_dual(watch)?;
        }
        snapshot.iterate.copy_from(&self.now);
        snapshot.updates = self.factors.updates();
        Ok(())
    }

    /// Strong branching: some iterations of the dual method with one more bound on a basic line.
    pub fn try_bound(
        &mut self,
        (line, is_upper, value): (usize, bool, f64),
        (cutoff, iterations): (f64, usize),
        snapshot: &Snapshot,
        watch: &Watch<'_>,
    ) -> Result<Trial, Limit> {
        let Some(slot) = self.slot_of(line) else { return Ok(Trial { objective: self.objective(), closing: None }) };
        let saved = (self.lower[line], self.upper[line]);
        self.set_bound(line, is_upper, value);
        self.now.basics[slot].lower = self.lower[line];
        self.now.basics[slot].upper = self.upper[line];
        let effort = Effort { cutoff, iterations, perturbs_at: usize::MAX, may_factor: false };
        let trial = self.counted(watch, |simplex| simplex.dual(effort, watch)).map(|outcome| {
            let is_closed = matches!(outcome, Outcome::Infeasible { .. } | Outcome::CutOff);
            Trial { objective: self.objective(), closing: is_closed.then(|| self.evidence(outcome)) }
        });
        (self.lower[line], self.upper[line]) = saved;
        self.now.copy_from(&snapshot.iterate);
        self.factors.truncate(snapshot.updates);
        trial
    }
}
