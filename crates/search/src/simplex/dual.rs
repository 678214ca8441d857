//! The dual simplex method, with Forrest and Goldfarb's steepest-edge pricing.

use super::{
    basis::Exchange,
    factors::capacity,
    ratio::{Breakpoint, DUAL_TOLERANCE, PRIMAL_TOLERANCE, SMALLEST_PIVOT},
    state::{Basic, Simplex},
    status::{Freedom, Outcome, Status},
};
use crate::watch::{Limit, Watch};

const PERTURBATION: f64 = 5e-7;
const LEAST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub cutoff: f64,
    pub iterations: usize,
    /// The iteration at which the costs are perturbed, against stalling.
    pub perturbs_at: usize,
    /// Without it, the run ends where it would need new factors.
    pub may_factor: bool,
}

enum Step {
    Taken,
    /// The factors have lost their accuracy.
    Doubtful,
    Ended(Outcome),
}

#[inline(always)]
fn merit(basic: &Basic) -> f32 {
    let excess = basic.excess();
    if excess > PRIMAL_TOLERANCE { ((excess * excess / basic.weight) as f32).max(f32::MIN_POSITIVE) } else { 0.0 }
}

impl Simplex {
    /// Moves a line's cost so that its reduced cost is this.
    fn shift_to(&mut self, line: usize, reduced: f64) {
        let change = reduced - self.now.reduced[line];
        self.now.cost[line] += change;
        self.now.reduced[line] = reduced;
        self.now.objective += change * self.now.values[line];
        self.now.shift = self.now.shift.max(change.abs());
    }

    /// Flips what can be flipped and shifts the other costs, so that none is infeasible.
    pub(super) fn make_costs_feasible(&mut self) {
        self.place_nonbasics();
        for line in 0..self.lines() {
            if self.gain(line) > DUAL_TOLERANCE {
                if (self.upper[line] - self.lower[line]).is_finite() {
                    self.flip(line);
                } else {
                    self.shift_to(line, 0.0);
                }
            }
        }
        self.compute_values();
    }

    /// Gives how far it has moved.
    pub(super) fn flip(&mut self, line: usize) -> f64 {
        let is_upper = self.now.status[line] == Status::Lower;
        let value = if is_upper { self.upper[line] } else { self.lower[line] };
        self.set_status(line, Status::at(is_upper));
        value - std::mem::replace(&mut self.now.values[line], value)
    }

    fn perturb(&mut self) {
        for line in 0..self.lines() {
            let size = if line < self.width() { 1.0 + self.cost[line].abs() } else { 1e-3 };
            if let freedom @ (Freedom::Up | Freedom::Down) = self.now.freedom[line] {
                let change = f64::from(freedom as i8) * PERTURBATION * (1.0 + self.random.f64()) * size;
                self.shift_to(line, self.now.reduced[line] + change);
            }
        }
    }

    fn price_all(&mut self) {
        self.pricing.reset(capacity(self.matrix.height));
        self.now.basics.iter().enumerate().for_each(|(slot, basic)| self.pricing.set(slot, merit(basic)));
    }

    pub(super) fn refresh_dual(&mut self, watch: &Watch<'_>) -> Result<(), Limit> {
        self.store_basics();
        self.factor(watch)?;
        self.compute_reduced_costs();
        self.make_costs_feasible();
        self.price_all();
        Ok(())
    }

    /// From feasible costs and their values. The values are left in the slots.
    pub(super) fn dual(&mut self, effort: Effort, watch: &Watch<'_>) -> Result<Outcome, Limit> {
        self.price_all();
        let mut is_doubtful = false;
        for iteration in 0..effort.iterations {
            if iteration % 8 == 7 {
                watch.poll()?;
            }
            if effort.may_factor && (is_doubtful || self.factors.is_stale()) {
                self.refresh_dual(watch)?;
            } else if is_doubtful || self.factors.room() == 0 {
                break;
            }
            if self.objective() > effort.cutoff {
                return Ok(Outcome::CutOff);
            }
            let Some(slot) = self.choose_leaving() else { return Ok(Outcome::Optimal) };
            if iteration == effort.perturbs_at {
                self.perturb();
            }
            is_doubtful = match self.dual_step(slot) {
                Step::Taken => false,
                Step::Doubtful => true,
                Step::Ended(outcome) => return Ok(outcome),
            };
        }
        Ok(Outcome::Unfinished)
    }

    /// It solves for the row too, which gives its true weight. One whose weight was far too low is put back.
    fn choose_leaving(&mut self) -> Option<usize> {
        loop {
            let slot = self.pricing.best()?;
            self.factors.solve_leaving(slot, &mut self.row);
            let weight = self.row.entries().map(|(_, entry)| entry * entry).sum::<f64>().max(LEAST_WEIGHT);
            let assumed = std::mem::replace(&mut self.now.basics[slot].weight, weight);
            if assumed >= 0.25 * weight || assumed < LEAST_WEIGHT || !weight.is_finite() {
                return Some(slot);
            }
            self.pricing.set(slot, merit(&self.now.basics[slot]));
        }
    }

    /// `sign` is 1 where the leaving line must fall.
    pub(super) fn choose_entering(&mut self, sign: f64, excess: f64) -> Option<Breakpoint> {
        self.ratio_test.start(excess);
        for &(line, entry) in &self.tableau.entries {
            let direction = match self.now.freedom[line] {
                Freedom::Both => (sign * entry).signum(),
                freedom => f64::from(freedom as i8),
            };
            if direction * sign * entry > SMALLEST_PIVOT {
                let range = || self.upper[line] - self.lower[line];
                self.ratio_test.offer(line, entry, direction * self.now.reduced[line], range);
            }
        }
        self.ratio_test.choose()
    }

    fn dual_step(&mut self, slot: usize) -> Step {
        let leaving = self.now.basics[slot];
        let is_above = leaving.value > leaving.upper;
        let sign = if is_above { 1.0 } else { -1.0 };
        self.price_row();
        let Some(Breakpoint { line: entering, entry, .. }) = self.choose_entering(sign, leaving.excess()) else {
            return match leaving.line {
                Some(line) if self.factors.updates() == 0 || leaving.excess() > 1e-4 => {
                    Step::Ended(Outcome::Infeasible { line: line as usize, is_above })
                }
                _ => Step::Doubtful,
            };
        };
        self.solve_column(entering);
        let pivot = self.column.values[slot];
        if !self.agrees(slot, entry) && self.factors.updates() > 0 {
            return Step::Doubtful;
        }
        if !(pivot * entry > 0.0) {
            return Step::Ended(Outcome::Unfinished);
        }
        if sign * entry * self.now.reduced[entering] < 0.0 {
            self.shift_to(entering, 0.0);
        }
        self.apply_flips();
        let bound = if is_above { leaving.upper } else { leaving.lower };
        let step = (self.now.basics[slot].value - bound) / pivot;
        let weight = (leaving.weight / (pivot * pivot)).max(LEAST_WEIGHT);
        self.move_basics(step, weight, pivot);
        self.exchange(Exchange { entering, entry, step, slot, leaves_at_upper: is_above }, weight);
        self.pricing.set(slot, 0.0);
        let last = self.now.basics.len() - 1;
        self.pricing.set(last, merit(&self.now.basics[last]));
        Step::Taken
    }

    fn apply_flips(&mut self) {
        if self.ratio_test.flips().len() == 0 {
            return;
        }
        let test = std::mem::take(&mut self.ratio_test);
        self.products.clear();
        for line in test.flips() {
            let change = self.flip(line);
            self.now.objective += change * self.now.reduced[line];
            self.matrix.for_column(line, |row, value| self.products.add(self.factors.slot_of_row(row), change * value));
        }
        self.ratio_test = test;
        self.factors.solve(&mut self.products);
        for (slot, change) in self.products.entries() {
            let basic = &mut self.now.basics[slot];
            basic.value -= change;
            self.pricing.set(slot, merit(basic));
        }
    }

    /// Moves along the entering column, and updates each weight from its row's product with the leaving one.
    fn move_basics(&mut self, step: f64, entering_weight: f64, pivot: f64) {
        self.products.clear();
        self.row.entries().for_each(|(slot, value)| self.products.values[slot] = value);
        self.products.indices.extend_from_slice(&self.row.indices);
        self.factors.solve(&mut self.products);
        let twice = 2.0 / pivot;
        for (slot, entry) in self.column.entries() {
            let basic = &mut self.now.basics[slot];
            let weight = basic.weight + entry * (entry * entering_weight - twice * self.products.values[slot]);
            basic.weight = if weight > LEAST_WEIGHT { weight } else { LEAST_WEIGHT };
            basic.value -= step * entry;
            self.pricing.set(slot, merit(basic));
        }
    }
}
