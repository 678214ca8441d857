//! The reductions of Andersen and Andersen, each for one row or one column.

use foldhash::HashMap;

use super::{
    reducer::{Reducer, TOLERANCE},
    undo::Reduction,
};

/// A pivot of a substitution is at least this share of the largest entry in its row.
const THRESHOLD: f64 = 0.01;
/// A substitution may add this many entries.
const MAX_FILL: usize = 6;
/// The extremes of a longer row are not computed again for each of its columns.
const LONG_ROW: usize = 100;

impl Reducer {
    pub fn reduce_row(&mut self, row: usize) {
        let [least, most] = self.extremes(row);
        let [lower, upper] = self.bounds[row];
        let least = least.without(0.0).unwrap_or(f64::NEG_INFINITY);
        let most = most.without(0.0).unwrap_or(f64::INFINITY);
        if least >= lower - TOLERANCE && most <= upper + TOLERANCE {
            self.remove(row);
        } else if (least - upper).abs() <= TOLERANCE {
            self.force(row, true);
        } else if (most - lower).abs() <= TOLERANCE {
            self.force(row, false);
        } else if self.cells.count(row) <= 2 {
            let mut entries = self.cells.entries(row);
            let pair = (entries.next(), entries.next());
            drop(entries);
            match pair {
                (Some((column, value)), None) if self.take_bounds(column, (row, value, 0.0), None) => {
                    drop(self.remove(row))
                }
                (Some(first), Some(second)) if self.is_fixed(row) => self.reduce_doubleton(row, first, second),
                _ => {}
            }
        }
    }

    /// The row can just be met, with each column on one bound.
    fn force(&mut self, row: usize, is_upper: bool) {
        let entries = self.remove(row);
        self.reductions.push(Reduction::Forcing { row, is_upper, entries: entries.clone() });
        entries.into_iter().for_each(|(column, value)| self.fix(column, (value > 0.0) != is_upper));
    }

    /// The shorter column goes, unless its entry is far smaller, and the other takes its bounds.
    fn reduce_doubleton(&mut self, row: usize, first: (usize, f64), second: (usize, f64)) {
        let rank = |(column, value): (usize, f64), other: f64| {
            (value.abs() < THRESHOLD * other.abs(), self.cells.count(column))
        };
        let ((gone, pivot), (kept, entry)) =
            if rank(first, second.1) < rank(second, first.1) { (first, second) } else { (second, first) };
        if self.take_bounds(kept, (gone, -entry / pivot, self.bounds[row][0] / pivot), Some((row, entry))) {
            self.substitute(gone, row, pivot);
        }
    }

    pub fn reduce_column(&mut self, column: usize) {
        if self.is_fixed(column) {
            return self.fix(column, false);
        }
        // Whether some row stops it from falling, and from rising.
        let mut is_locked = [false; 2];
        for (row, value) in self.cells.entries(column) {
            is_locked[usize::from(value < 0.0)] |= self.bounds[row][0].is_finite();
            is_locked[usize::from(value > 0.0)] |= self.bounds[row][1].is_finite();
            if is_locked == [true; 2] {
                break;
            }
        }
        let is_best = |is_upper: bool| {
            let is_cheaper = if is_upper { self.cost[column] <= 0.0 } else { self.cost[column] >= 0.0 };
            is_cheaper && !is_locked[usize::from(is_upper)] && self.bounds[column][usize::from(is_upper)].is_finite()
        };
        if let Some(is_upper) = [false, true].into_iter().find(|&is_upper| is_best(is_upper)) {
            self.fix(column, is_upper);
        } else if let Some((row, pivot)) = self.best_equation(column) {
            if self.cells.count(column) == 1 {
                self.absorb_slack(column, row, pivot);
            } else if self.is_implied_free(column) {
                self.substitute(column, row, pivot);
            }
        }
    }

    /// The shortest equation with a stable pivot in this column, if substituting it adds few entries.
    fn best_equation(&self, column: usize) -> Option<(usize, f64)> {
        let height = self.cells.count(column);
        let is_cheap = |width: usize| (height - 1) * (width - 1) < height + width + MAX_FILL;
        let is_stable =
            |row: usize, pivot: f64| self.cells.entries(row).all(|(_, value)| THRESHOLD * value.abs() <= pivot.abs());
        let equations = self.cells.entries(column).filter(|&(row, pivot)| {
            self.is_fixed(row)
                && is_cheap(self.cells.count(row))
                && (height == 1 || (self.cells.count(row) <= LONG_ROW && is_stable(row, pivot)))
        });
        equations.min_by_key(|&(row, _)| self.cells.count(row))
    }

    fn absorb_slack(&mut self, column: usize, row: usize, pivot: f64) {
        let [least, most] = self.term_range(column, pivot);
        let side = self.bounds[row][0];
        let cost = self.cost[column];
        self.remove(column);
        self.bounds[row] = [side - most, side - least];
        for (other, value) in self.cells.entries(row) {
            self.cost[other] -= cost / pivot * value;
            self.is_changed[other] = true;
        }
        self.reductions.push(Reduction::Slack { column, row, pivot, cost });
    }

    /// Whether its rows keep a column within its bounds by themselves.
    fn is_implied_free(&mut self, column: usize) -> bool {
        let [lower, upper] = self.bounds[column];
        let mut is_implied = [!lower.is_finite(), !upper.is_finite()];
        for (row, value) in self.cells.entries(column).collect::<Vec<_>>() {
            if is_implied == [true; 2] || (self.cells.count(row) > LONG_ROW && !self.knows_extremes(row)) {
                continue;
            }
            let extremes = self.extremes(row);
            let terms = self.term_range(column, value);
            // The rest at its least meets the row's upper side, and at its greatest the lower.
            for end in 0..2 {
                let Some(rest) = extremes[end].without(terms[end]) else { continue };
                let bound = (self.bounds[row][1 - end] - rest) / value;
                if (end == 0) == (value > 0.0) {
                    is_implied[1] |= bound <= upper + TOLERANCE;
                } else {
                    is_implied[0] |= bound >= lower - TOLERANCE;
                }
            }
        }
        is_implied == [true; 2]
    }

    /// Of rows that are multiples of each other, the first takes the bounds of the rest.
    pub fn merge_parallel_rows(&mut self) {
        let mut firsts = HashMap::<u64, usize>::default();
        let mut own = Vec::new();
        let mut other = Vec::new();
        for row in self.width..self.bounds.len() {
            if !self.is_left[row] || self.cells.count(row) < 2 {
                continue;
            }
            self.sorted(row, &mut own);
            let mix = |hash: u64, &(column, value): &(usize, f64)| {
                let bits = u64::from(((value / own[0].1) as f32).to_bits());
                (hash.rotate_left(23) ^ column as u64 ^ (bits << 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            let first = *firsts.entry(own.iter().fold(0, mix)).or_insert(row);
            if first == row {
                continue;
            }
            self.sorted(first, &mut other);
            let ratio = own[0].1 / other[0].1;
            let is_alike =
                |(a, b): (&(usize, f64), &(usize, f64))| a.0 == b.0 && (a.1 - ratio * b.1).abs() <= 1e-12 * a.1.abs();
            if own.len() == other.len()
                && own.iter().zip(&other).all(is_alike)
                && self.take_bounds(first, (row, ratio, 0.0), None)
            {
                self.remove(row);
            }
        }
    }

    fn sorted(&self, row: usize, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        entries.extend(self.cells.entries(row));
        entries.sort_unstable_by_key(|&(column, _)| column);
    }
}
