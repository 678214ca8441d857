//! What follows from a basis, computed afresh, and the exchange of one of its lines.

use super::{
    decomposition::Wish,
    factors::Factors,
    state::{Basic, Simplex},
    status::{Freedom, Outcome, Status, Weights},
};
use crate::{
    statistics::Phase,
    watch::{Limit, Watch},
};

const SMALLEST_FACTOR_PIVOT: f64 = 1e-10;

/// One step of either method. The entering column and the leaving row have been solved for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exchange {
    pub entering: usize,
    /// Its entry in the tableau's row, and how far it moves.
    pub entry: f64,
    pub step: f64,
    pub slot: usize,
    pub leaves_at_upper: bool,
}

impl Simplex {
    pub(super) fn factor(&mut self, watch: &Watch<'_>) -> Result<(), Limit> {
        self.factor_with(SMALLEST_FACTOR_PIVOT, watch)
    }

    /// A column that gets no pivot goes to its nearer bound, and a logical takes its place.
    pub(super) fn factor_with(&mut self, smallest_pivot: f64, mut watch: &Watch<'_>) -> Result<(), Limit> {
        let _phase = watch.enter(Phase::Factoring);
        let width = self.width();
        let now = &mut self.now;
        let columns: Vec<usize> = (0..width).filter(|&j| now.status[j] == Status::Basic).collect();
        let tight: Vec<usize> = (0..self.matrix.height).filter(|&i| now.status[width + i] != Status::Basic).collect();
        let wish = Wish { columns: &columns, tight: &tight, smallest_pivot };
        self.factors = Factors::new(&self.matrix, wish, &mut watch).map_err(|_| watch.reason())?;
        for j in columns {
            now.status[j] = Status::at(self.upper[j] - now.values[j] < now.values[j] - self.lower[j]);
        }
        now.basics.clear();
        for &line in self.factors.first_lines() {
            let j = line as usize;
            now.status[j] = Status::Basic;
            let value = now.values[j];
            let weight = self.weights[j];
            now.basics.push(Basic { line: Some(line), value, lower: self.lower[j], upper: self.upper[j], weight });
        }
        self.is_factored = true;
        self.is_priced = false;
        Ok(())
    }

    /// Copies what the slots hold back to the lines.
    pub(super) fn store_basics(&mut self) {
        for basic in &self.now.basics {
            if let Some(line) = basic.line {
                self.now.values[line as usize] = basic.value;
                self.weights[line as usize] = basic.weight;
            }
        }
    }

    #[inline(always)]
    pub(super) fn set_status(&mut self, line: usize, status: Status) {
        self.now.status[line] = status;
        self.now.freedom[line] = match status {
            _ if self.lower[line] == self.upper[line] => Freedom::None,
            Status::Basic => Freedom::None,
            Status::Lower => Freedom::Up,
            Status::Upper => Freedom::Down,
            Status::Zero => Freedom::Both,
        };
    }

    /// Puts each line that is not basic on a bound that it has.
    pub(super) fn place_nonbasics(&mut self) {
        for line in 0..self.lines() {
            let lower = self.lower[line];
            let upper = self.upper[line];
            let status = match self.now.status[line] {
                Status::Basic => Status::Basic,
                status => status.within((lower.is_finite(), upper.is_finite())),
            };
            self.set_status(line, status);
            match status {
                Status::Basic => {}
                Status::Lower => self.now.values[line] = lower,
                Status::Upper => self.now.values[line] = upper,
                Status::Zero => self.now.values[line] = 0.0,
            }
        }
        self.tableau.count_columns(&self.matrix, &self.now.freedom);
    }

    /// The basic lines' values and the objective, from the others' values.
    pub(super) fn compute_values(&mut self) {
        let now = &mut self.now;
        let work = &mut self.spare;
        work.clear();
        for (line, &value) in now.values.iter().enumerate() {
            if value != 0.0 && now.status[line] != Status::Basic {
                self.matrix.for_column(line, |row, entry| work.values[self.factors.slot_of_row(row)] -= value * entry);
            }
        }
        work.indices.extend(0..self.matrix.height as u32);
        self.factors.solve(work);
        for (basic, &value) in now.basics.iter_mut().zip(&work.values) {
            if let Some(line) = basic.line.map(|line| line as usize) {
                *basic = Basic { value, lower: self.lower[line], upper: self.upper[line], ..*basic };
                now.values[line] = value;
            }
        }
        now.objective = now.cost.iter().zip(&now.values).map(|(cost, value)| cost * value).sum();
    }

    pub(super) fn compute_reduced_costs(&mut self) {
        let now = &mut self.now;
        let work = &mut self.spare;
        work.clear();
        for (slot, basic) in now.basics.iter().enumerate() {
            if let Some(cost) = basic.line.map(|line| now.cost[line as usize]).filter(|&cost| cost != 0.0) {
                work.add(slot, cost);
            }
        }
        self.factors.solve_transposed(work);
        now.reduced.copy_from_slice(&now.cost);
        for (slot, multiplier) in work.entries() {
            let row = self.factors.row_of_slot(slot);
            self.matrix.rows.line(row).add_to(&mut now.reduced, -multiplier);
            now.reduced[self.matrix.width + row] += multiplier;
        }
        now.basics.iter().filter_map(|basic| basic.line).for_each(|line| now.reduced[line as usize] = 0.0);
        self.is_priced = true;
    }

    /// How fast the cost falls as a line leaves its place, if that is positive.
    #[inline(always)]
    pub(super) fn gain(&self, line: usize) -> f64 {
        match self.now.freedom[line] {
            Freedom::Both => self.now.reduced[line].abs(),
            freedom => -f64::from(freedom as i8) * self.now.reduced[line],
        }
    }

    /// Sets `column` to a line's column of the tableau.
    pub(super) fn solve_column(&mut self, line: usize) {
        self.column.clear();
        self.matrix.for_column(line, |row, value| self.column.add(self.factors.slot_of_row(row), value));
        self.factors.solve_entering(&mut self.column);
    }

    /// Sets `tableau` to the row that `row` gives.
    pub(super) fn price_row(&mut self) {
        self.tableau.compute(&self.matrix, &self.factors, &self.row, &self.now.freedom);
    }

    /// Whether the entering column's pivot is the row's entry, as it is while the factors are accurate.
    pub(super) fn agrees(&self, slot: usize, entry: f64) -> bool {
        (self.column.values[slot] - entry).abs() <= 1e-7 * entry.abs()
    }

    /// Updates the reduced costs, the statuses and the factors. The basic values have been moved already.
    pub(super) fn exchange(
        &mut self,
        Exchange { entering, entry, step, slot, leaves_at_upper }: Exchange,
        weight: f64,
    ) {
        let now = &mut self.now;
        let leaving = now.basics[slot].line.take().expect("a retired slot has no entry") as usize;
        let price = now.reduced[entering] / entry;
        if price != 0.0 {
            self.tableau.entries.iter().for_each(|&(line, entry)| now.reduced[line] -= price * entry);
        }
        now.objective += price * entry * step;
        now.reduced[entering] = 0.0;
        now.reduced[leaving] = -price;
        now.values[leaving] = if leaves_at_upper { self.upper[leaving] } else { self.lower[leaving] };
        now.basics[slot].lower = f64::NEG_INFINITY;
        now.basics[slot].upper = f64::INFINITY;
        let lower = self.lower[entering];
        let upper = self.upper[entering];
        now.basics.push(Basic {
            line: Some(entering as u32),
            value: now.values[entering] + step,
            lower,
            upper,
            weight,
        });
        self.set_status(entering, Status::Basic);
        self.set_status(leaving, Status::at(leaves_at_upper));
        self.factors.update(slot, self.column.values[slot]);
        self.iterations += 1;
    }

    pub(super) fn slot_of(&self, line: usize) -> Option<usize> {
        self.now.basics.iter().position(|basic| basic.line == Some(line as u32))
    }

    /// Weights on the true rows whose sum has this basic line alone among the basic ones, with coefficient 1.
    pub fn row_weights(&mut self, line: usize) -> Vec<(usize, f64)> {
        let Some(slot) = self.slot_of(line) else { return Vec::new() };
        self.factors.solve_leaving(slot, &mut self.row);
        let scale = &self.matrix.scale;
        let weights = self.row.entries().filter(|(_, value)| value.abs() > 1e-12);
        let unscaled = |(slot, value)| {
            let row = self.factors.row_of_slot(slot);
            (row, value * scale[line] / scale[self.matrix.width + row])
        };
        weights.map(unscaled).collect()
    }

    pub fn multipliers(&self) -> Weights {
        let rows = (0..self.matrix.height).filter(|&row| self.now.reduced[self.width() + row] != 0.0);
        Weights { rows: rows.map(|row| (row, self.reduced_cost(self.width() + row))).collect(), is_ray: false }
    }

    /// What shows the outcome of the last run: the ray of a contradiction, and else the multipliers.
    pub fn evidence(&mut self, outcome: Outcome) -> Weights {
        let Outcome::Infeasible { line, is_above } = outcome else { return self.multipliers() };
        let mut rows = self.row_weights(line);
        if !is_above {
            rows.iter_mut().for_each(|(_, weight)| *weight = -*weight);
        }
        Weights { rows, is_ray: true }
    }
}
