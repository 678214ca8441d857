//! The primal simplex method with Devex pricing, for a basis that is feasible but not optimal.

use super::{
    basis::Exchange,
    ratio::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, SMALLEST_PIVOT},
    state::Simplex,
    status::Outcome,
};
use crate::watch::{Limit, Watch};

/// After this many steps of no length, the bounds of the basic lines are widened a little.
const PATIENCE: usize = 50;
const WIDENING: f64 = 1e-6;
/// Beyond this weight, Devex starts a new reference framework.
const LARGEST_WEIGHT: f64 = 1e8;

/// The basic line that a move meets first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blocking {
    pub slot: usize,
    pub length: f64,
    pub is_upper: bool,
}

impl Simplex {
    /// From a basis with its values. Bounds that it has widened are put back, which can leave it a little infeasible.
    pub(super) fn primal(&mut self, iterations: usize, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        let saved = (self.lower.clone(), self.upper.clone());
        let outcome = self.descend(iterations, watch);
        (self.lower, self.upper) = saved;
        self.store_basics();
        outcome
    }

    fn price_line(&mut self, line: usize, weights: &[f64]) {
        let gain = self.gain(line);
        let merit =
            if gain > DUAL_TOLERANCE { ((gain * gain / weights[line]) as f32).max(f32::MIN_POSITIVE) } else { 0.0 };
        self.pricing.set(line, merit);
    }

    fn descend(&mut self, iterations: usize, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        let mut weights = vec![1.0; self.lines()];
        let mut stalls = 0;
        let mut is_doubtful = false;
        for iteration in 0..iterations {
            watch.poll()?;
            let needs_factors = is_doubtful || self.factors.is_stale();
            if needs_factors {
                self.store_basics();
                self.factor(watch)?;
                self.place_nonbasics();
                self.compute_values();
                self.compute_reduced_costs();
            }
            if needs_factors || iteration == 0 {
                self.pricing.reset(self.lines());
                (0..self.lines()).for_each(|line| self.price_line(line, &weights));
            }
            let Some(entering) = self.pricing.best() else { return Ok(Outcome::Optimal) };
            let direction = -self.now.reduced[entering].signum();
            let range = self.upper[entering] - self.lower[entering];
            self.solve_column(entering);
            is_doubtful = false;
            match self.choose_blocking(direction, SMALLEST_PIVOT).filter(|blocking| blocking.length < range) {
                Some(blocking) => {
                    is_doubtful = !self.primal_step(entering, direction, blocking, &mut weights);
                    stalls = if blocking.length < PRIMAL_TOLERANCE { stalls + 1 } else { 0 };
                }
                None if range.is_finite() => {
                    let step = self.flip(entering);
                    self.move_along_column(step);
                    self.pricing.set(entering, 0.0);
                }
                None => return Ok(Outcome::Unbounded),
            }
            if stalls == PATIENCE {
                stalls = 0;
                self.widen_bounds();
            }
        }
        Ok(Outcome::Unfinished)
    }

    /// False if the factors have lost their accuracy.
    fn primal_step(&mut self, entering: usize, direction: f64, blocking: Blocking, weights: &mut [f64]) -> bool {
        let Blocking { slot, length, is_upper } = blocking;
        self.factors.solve_leaving(slot, &mut self.row);
        self.price_row();
        if !self.agrees(slot, self.tableau.at(entering)) && self.factors.updates() > 0 {
            return false;
        }
        let basic = self.now.basics[slot];
        let entry = self.column.values[slot];
        let Some(leaving) = basic.line.map(|line| line as usize) else { return false };
        // The bound moves to the value, which a step cut off at zero has left just beyond it.
        if length == 0.0 {
            let bounds = if is_upper { &mut self.upper } else { &mut self.lower };
            bounds[leaving] = basic.value;
        }
        self.move_along_column(direction * length);
        self.exchange(Exchange { entering, entry, step: direction * length, slot, leaves_at_upper: is_upper }, 1.0);
        let mut reference = weights[entering] / (entry * entry);
        if reference > LARGEST_WEIGHT {
            weights.fill(1.0);
            reference = 0.0;
        }
        for place in 0..self.tableau.entries.len() {
            let (line, entry) = self.tableau.entries[place];
            weights[line] = weights[line].max(entry * entry * reference);
            self.price_line(line, weights);
        }
        weights[leaving] = reference.max(1.0);
        self.price_line(leaving, weights);
        self.pricing.set(entering, 0.0);
        true
    }

    fn widen_bounds(&mut self) {
        for basic in &mut self.now.basics {
            if let Some(line) = basic.line.map(|line| line as usize) {
                basic.lower -= WIDENING * (1.0 + self.random.f64());
                basic.upper += WIDENING * (1.0 + self.random.f64());
                self.lower[line] = basic.lower;
                self.upper[line] = basic.upper;
            }
        }
    }

    pub(super) fn move_along_column(&mut self, step: f64) {
        self.column.entries().for_each(|(slot, entry)| self.now.basics[slot].value -= step * entry);
    }

    /// Harris's rule: of those that block the entering column within the tolerance, the one with the largest pivot.
    pub(super) fn choose_blocking(&self, direction: f64, smallest_pivot: f64) -> Option<Blocking> {
        let blocking = || {
            self.column.entries().filter(|(_, entry)| entry.abs() > smallest_pivot).filter_map(|(slot, entry)| {
                let basic = &self.now.basics[slot];
                let is_upper = direction * entry < 0.0;
                let room = if is_upper { basic.upper - basic.value } else { basic.value - basic.lower };
                let size = entry.abs();
                room.is_finite().then_some((Blocking { slot, length: room.max(0.0) / size, is_upper }, size))
            })
        };
        let limit =
            blocking().map(|(found, size)| found.length + PRIMAL_TOLERANCE / size).fold(f64::INFINITY, f64::min);
        let near = blocking().filter(|(found, _)| found.length <= limit);
        near.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(found, _)| found)
    }
}
