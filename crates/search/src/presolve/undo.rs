//! Takes the reductions back, last first, so that an optimal basis of the reduced program becomes one of the whole.

use crate::simplex::Status;

/// Below this, a reduced cost does not tell which bound holds its line.
const NEGLIGIBLE: f64 = 1e-11;

/// All that it names are lines. A row that is simply dropped needs none, since it is basic.
#[derive(Debug)]
pub(super) enum Reduction {
    /// A column that has been fixed.
    Column { column: usize, status: Status, cost: f64, entries: Vec<(usize, f64)> },
    /// A line took its lower bound, its upper one or both from `source`, whose value is `ratio` times its own plus a constant.
    Bounds { line: usize, source: usize, ratio: f64, is_taken: [bool; 2], equation: Option<(usize, f64)> },
    /// A row that left each of its columns just one value.
    Forcing { row: usize, is_upper: bool, entries: Vec<(usize, f64)> },
    /// A column that an equation gave in terms of others. `entries` are those in its other rows.
    Substituted { column: usize, row: usize, pivot: f64, cost: f64, entries: Vec<(usize, f64)> },
    /// A column that was only in this equation, and so made a range of it.
    Slack { column: usize, row: usize, pivot: f64, cost: f64 },
}

/// By line. A row's reduced cost is its multiplier.
pub(super) struct Solution {
    pub statuses: Vec<Status>,
    pub reduced: Vec<f64>,
}

impl Solution {
    /// Whether it is the upper bound that holds a line. None if it is basic or free.
    fn held_from_above(&self, line: usize) -> Option<bool> {
        match self.statuses[line] {
            Status::Basic | Status::Zero => None,
            _ if self.reduced[line].abs() > NEGLIGIBLE => Some(self.reduced[line] < 0.0),
            status => Some(status == Status::Upper),
        }
    }

    fn remainder(&self, cost: f64, entries: &[(usize, f64)]) -> f64 {
        cost - entries.iter().map(|&(row, value)| value * self.reduced[row]).sum::<f64>()
    }

    pub fn undo(&mut self, reduction: &Reduction) {
        match *reduction {
            Reduction::Column { column, status, cost, ref entries } => {
                self.statuses[column] = status;
                self.reduced[column] = self.remainder(cost, entries);
            }
            Reduction::Bounds { line, source, ratio, is_taken, equation } => {
                let Some(is_upper) = self.held_from_above(line) else { return };
                self.statuses[line] = Status::at(is_upper);
                if is_taken[usize::from(is_upper)] {
                    let reduced = std::mem::take(&mut self.reduced[line]);
                    self.statuses[line] = Status::Basic;
                    self.statuses[source] = Status::at(is_upper == (ratio > 0.0));
                    self.reduced[source] = reduced / ratio;
                    if let Some((row, entry)) = equation {
                        self.reduced[row] += reduced / entry;
                    }
                }
            }
            Reduction::Forcing { row, is_upper, ref entries } => self.undo_forcing(row, is_upper, entries),
            Reduction::Substituted { column, row, pivot, cost, ref entries } => {
                self.statuses[column] = Status::Basic;
                self.statuses[row] = Status::Lower;
                self.reduced[row] = self.remainder(cost, entries) / pivot;
            }
            Reduction::Slack { column, row, pivot, cost } => {
                let side = self.held_from_above(row).map(|is_upper| Status::at(is_upper != (pivot > 0.0)));
                self.statuses[column] = side.unwrap_or(self.statuses[row]);
                self.statuses[row] = Status::Lower;
                self.reduced[column] = -pivot * self.reduced[row];
                self.reduced[row] += cost / pivot;
            }
        }
    }

    /// The row gets the least multiplier that gives each of its columns a reduced cost of the right sign.
    fn undo_forcing(&mut self, row: usize, is_upper: bool, entries: &[(usize, f64)]) {
        let sign = if is_upper { -1.0 } else { 1.0 };
        let needs = entries.iter().map(|&(column, value)| (column, sign * self.reduced[column] / value));
        let greatest = needs.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, need)| need > NEGLIGIBLE);
        let multiplier = greatest.map_or(0.0, |(_, need)| sign * need);
        for &(column, value) in entries {
            self.reduced[column] -= multiplier * value;
            self.statuses[column] = Status::at((value > 0.0) != is_upper);
        }
        if let Some((column, _)) = greatest {
            self.statuses[column] = Status::Basic;
            self.statuses[row] = Status::at(is_upper);
            self.reduced[row] = multiplier;
        }
    }
}
