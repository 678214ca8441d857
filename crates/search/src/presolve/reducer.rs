//! A program as it is being reduced, and the changes that every rule is made of.

use optverify_sparse::Sparse;

use super::{cells::Cells, undo::Reduction};
use crate::simplex::{Simplex, Status};

pub(super) const TOLERANCE: f64 = 1e-9;

/// The least or the greatest value of a row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extreme {
    pub finite: f64,
    pub infinite_terms: u32,
}

impl Extreme {
    /// Without one of its terms, which may be zero. None if the rest is infinite.
    pub fn without(self, term: f64) -> Option<f64> {
        (self.infinite_terms == u32::from(!term.is_finite()))
            .then(|| self.finite - if term.is_finite() { term } else { 0.0 })
    }
}

/// Its lines are the columns, and then the rows.
pub(super) struct Reducer {
    pub width: usize,
    pub cells: Cells,
    pub cost: Vec<f64>,
    pub bounds: Vec<[f64; 2]>,
    pub is_left: Vec<bool>,
    /// Whether a line has changed since the rules last saw it.
    pub is_changed: Vec<bool>,
    /// By row, where it is known.
    extremes: Vec<Option<[Extreme; 2]>>,
    pub reductions: Vec<Reduction>,
}

impl Reducer {
    pub fn new(rows: &Sparse, cost: &[f64], simplex: &Simplex) -> Self {
        Self {
            width: cost.len(),
            cells: Cells::new(rows, cost.len()),
            cost: cost.to_vec(),
            bounds: (0..simplex.lines()).map(|line| simplex.bounds(line).into()).collect(),
            is_left: vec![true; simplex.lines()],
            is_changed: vec![true; simplex.lines()],
            extremes: vec![None; rows.lines()],
            reductions: Vec::new(),
        }
    }

    pub fn is_fixed(&self, line: usize) -> bool {
        self.bounds[line][0] == self.bounds[line][1]
    }

    pub fn touch(&mut self, line: usize) {
        self.is_changed[line] = true;
        if let Some(row) = line.checked_sub(self.width) {
            self.extremes[row] = None;
        }
    }

    /// The least and the greatest that a column adds to a row.
    pub fn term_range(&self, column: usize, value: f64) -> [f64; 2] {
        let [lower, upper] = self.bounds[column];
        if value > 0.0 { [value * lower, value * upper] } else { [value * upper, value * lower] }
    }

    pub fn knows_extremes(&self, row: usize) -> bool {
        self.extremes[row - self.width].is_some()
    }

    pub fn extremes(&mut self, row: usize) -> [Extreme; 2] {
        if let Some(known) = self.extremes[row - self.width] {
            return known;
        }
        let mut both = [Extreme::default(); 2];
        for (column, value) in self.cells.entries(row) {
            for (extreme, term) in both.iter_mut().zip(self.term_range(column, value)) {
                if term.is_finite() { extreme.finite += term } else { extreme.infinite_terms += 1 }
            }
        }
        *self.extremes[row - self.width].insert(both)
    }

    /// Removes a line, and gives its entries.
    pub fn remove(&mut self, line: usize) -> Vec<(usize, f64)> {
        self.is_left[line] = false;
        let entries = self.cells.take(line);
        entries.iter().for_each(|&(other, _)| self.touch(other));
        entries
    }

    pub fn shift(&mut self, row: usize, amount: f64) {
        self.bounds[row] = self.bounds[row].map(|side| side + amount);
    }

    pub fn fix(&mut self, column: usize, is_upper: bool) {
        let value = self.bounds[column][usize::from(is_upper)];
        let entries = self.remove(column);
        entries.iter().for_each(|&(row, entry)| self.shift(row, -entry * value));
        self.reductions.push(Reduction::Column {
            column,
            status: Status::at(is_upper),
            cost: self.cost[column],
            entries,
        });
    }

    /// Gives `line` the bounds of `source`, which is `ratio * line + constant`. False, with no change, if they contradict
    /// its own: that is left for the simplex method to show.
    pub fn take_bounds(
        &mut self,
        line: usize,
        (source, ratio, constant): (usize, f64, f64),
        equation: Option<(usize, f64)>,
    ) -> bool {
        let mut given = self.bounds[source].map(|side| (side - constant) / ratio);
        if ratio < 0.0 {
            given.reverse();
        }
        let own = self.bounds[line];
        let is_taken = [given[0] > own[0], given[1] < own[1]];
        let lower = own[0].max(given[0]);
        let upper = own[1].min(given[1]);
        if !(lower <= upper + TOLERANCE) {
            return false;
        }
        if is_taken != [false; 2] {
            self.bounds[line] = [lower.min(upper), upper];
            let crossing: Vec<_> = self.cells.entries(line).collect();
            crossing.into_iter().map(|(other, _)| other).chain([line]).for_each(|other| self.touch(other));
            self.reductions.push(Reduction::Bounds { line, source, ratio, is_taken, equation });
        }
        true
    }

    /// Puts the rest of an equation in the place of one of its columns, whose bounds must not matter.
    pub fn substitute(&mut self, column: usize, row: usize, pivot: f64) {
        let side = self.bounds[row][0];
        let cost = self.cost[column];
        let mut rest = self.remove(row);
        rest.retain(|&(other, _)| other != column);
        let entries = self.remove(column);
        for &(other_row, entry) in &entries {
            self.shift(other_row, -entry / pivot * side);
            rest.iter().for_each(|&(other, value)| self.cells.add(other, other_row, -entry / pivot * value));
        }
        rest.iter().for_each(|&(other, value)| self.cost[other] -= cost / pivot * value);
        self.reductions.push(Reduction::Substituted { column, row, pivot, cost, entries });
    }
}
