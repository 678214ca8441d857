//! From a nearly optimal point and multipliers to a basis, by Megiddo's pushes in the order of Bixby and Saltzman.
//!
//! Each line is either between its bounds with no reduced cost, or on a bound. The dual push removes the reduced costs of
//! the basic lines, and the primal push moves the others to bounds. Neither changes the objective.

use super::{
    basis::Exchange,
    state::Simplex,
    status::{Freedom, Status},
};
use crate::{
    statistics::Phase,
    watch::{Limit, Watch},
};

/// Nearer than this to a bound, a value with no reduced cost counts as on it.
const NEAR: f64 = 1e-9;
/// In the first basis, where there are columns to spare, and in a push.
const SMALLEST_FIRST_PIVOT: f64 = 1e-3;
const SMALLEST_PIVOT: f64 = 1e-5;

impl Simplex {
    /// `values` and `reduced` are by line, and unscaled.
    pub fn cross_over(&mut self, values: &[f64], reduced: &[f64], watch: &Watch<'_>) -> Result<(), Limit> {
        let _phase = watch.enter(Phase::Crossover);
        let mut places = Vec::with_capacity(self.lines());
        for line in 0..self.lines() {
            let (value_unit, cost_unit) = self.units(line);
            let status = self.settle(line, values[line] / value_unit, reduced[line] / cost_unit);
            self.now.status[line] = if status == Status::Zero { Status::Basic } else { status };
            places.push(status);
        }
        self.factor_with(SMALLEST_FIRST_PIVOT, watch)?;
        for (line, place) in places.into_iter().enumerate() {
            self.set_status(line, if self.now.status[line] == Status::Basic { Status::Basic } else { place });
        }
        self.tableau.count_columns(&self.matrix, &self.now.freedom);
        let mut slot = 0;
        while let Some(basic) = self.now.basics.get(slot) {
            if let Some(line) = basic.line.filter(|&line| self.now.reduced[line as usize] != 0.0) {
                self.push_dual(line as usize, slot);
                // New factors have their slots in a new order.
                if self.keep_factors(watch)? {
                    slot = 0;
                    continue;
                }
            }
            slot += 1;
        }
        for line in 0..self.lines() {
            if self.now.status[line] == Status::Zero {
                self.keep_factors(watch)?;
                self.push_primal(line);
            }
        }
        self.store_basics();
        self.is_factored = false;
        Ok(())
    }

    /// Makes a line complementary, by dropping the lesser of its distance from a bound and its reduced cost.
    fn settle(&mut self, line: usize, value: f64, reduced: f64) -> Status {
        let below = value - self.lower[line];
        let above = self.upper[line] - value;
        let is_upper = above < below;
        let pressure = if is_upper { -reduced } else { reduced };
        let is_fixed = self.lower[line] == self.upper[line];
        if !is_fixed && below.min(above) > pressure.max(NEAR) {
            self.now.values[line] = value;
            self.now.reduced[line] = 0.0;
            return Status::Zero;
        }
        self.now.values[line] = if is_upper { self.upper[line] } else { self.lower[line] };
        self.now.reduced[line] = if is_fixed || pressure > 0.0 { reduced } else { 0.0 };
        Status::at(is_upper)
    }

    /// The values and reduced costs are not those of the basis, so they are not computed again. True with new factors.
    fn keep_factors(&mut self, watch: &Watch<'_>) -> Result<bool, Limit> {
        let is_stale = self.factors.is_stale();
        if is_stale {
            self.store_basics();
            self.factor(watch)?;
        }
        watch.poll().map(|()| is_stale)
    }

    /// Moves the multipliers until a basic line's reduced cost is gone, or until another line takes its place.
    fn push_dual(&mut self, line: usize, slot: usize) {
        let cost = std::mem::take(&mut self.now.reduced[line]);
        self.factors.solve_leaving(slot, &mut self.row);
        self.price_row();
        let blocking = || {
            self.tableau.entries.iter().filter_map(|&(other, entry)| {
                let slack = match self.now.freedom[other] {
                    _ if entry.abs() <= SMALLEST_PIVOT => return None,
                    Freedom::Both => 0.0,
                    freedom if f64::from(freedom as i8) * entry * cost > 0.0 => self.now.reduced[other].abs(),
                    _ => return None,
                };
                Some((other, entry, slack / entry.abs()))
            })
        };
        let limit = blocking().map(|(_, entry, ratio)| ratio + NEAR / entry.abs()).fold(f64::INFINITY, f64::min);
        let near = blocking().filter(|&(.., ratio)| ratio <= limit && limit < cost.abs());
        let best = near.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let step = best.map_or(cost, |(.., ratio)| ratio.copysign(cost));
        for &(other, entry) in self.tableau.entries.iter().filter(|_| step != 0.0) {
            let moved = self.now.reduced[other] - step * entry;
            self.now.reduced[other] = match self.now.freedom[other] {
                Freedom::Up => moved.max(0.0),
                Freedom::Down => moved.min(0.0),
                Freedom::Both => 0.0,
                Freedom::None => continue,
            };
        }
        let Some((entering, entry, _)) = best else { return };
        self.solve_column(entering);
        if self.column.values[slot] * entry > 0.0 {
            let leaves_at_upper = self.now.basics[slot].value >= self.upper[line];
            self.now.reduced[entering] = 0.0;
            self.exchange(Exchange { entering, entry, step: 0.0, slot, leaves_at_upper }, 1.0);
            self.now.reduced[line] = cost - step;
        }
    }

    /// Moves a line to its nearer bound, or into the basis if a basic one meets a bound first.
    fn push_primal(&mut self, line: usize) {
        let value = self.now.values[line];
        let lower = self.lower[line];
        let upper = self.upper[line];
        let is_upper = upper - value < value - lower;
        let goal = [if is_upper { upper } else { lower }, 0.0].into_iter().find(|goal| goal.is_finite()).unwrap_or(0.0);
        let direction = (goal - value).signum();
        self.solve_column(line);
        match self.choose_blocking(direction, SMALLEST_PIVOT).filter(|found| found.length < (goal - value).abs()) {
            Some(found) => {
                let step = direction * found.length;
                let entry = self.column.values[found.slot];
                self.move_along_column(step);
                self.factors.solve_leaving(found.slot, &mut self.row);
                self.now.reduced[line] = 0.0;
                self.exchange(
                    Exchange { entering: line, entry, step, slot: found.slot, leaves_at_upper: found.is_upper },
                    1.0,
                );
            }
            None => {
                self.move_along_column(goal - value);
                self.now.values[line] = goal;
                self.set_status(line, Status::at(is_upper));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{model, program, solved, unlimited};

    #[test]
    fn the_middle_of_an_optimal_face_leads_to_an_optimal_vertex() {
        let mut program = program(&model("1 1 1 5", "0 3, 0 3, 0 3, 0 9", "1 1 1 1 4 inf, 1 -1 0 0 -1 1"));
        let values = program.activities(&[1.3, 1.4, 1.3 + 1e-9, 1e-9]);
        let reduced = program.reduced_costs(program.costs.clone(), &[1.0 - 1e-9, 1e-10]);
        program.simplex.cross_over(&values, &reduced, &unlimited()).unwrap();
        assert_eq!(solved(&mut program), (0, 4.0));
    }
}
