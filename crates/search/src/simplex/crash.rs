//! A first basis with columns in place of the logicals of equalities, which would all have to leave one by one.

use super::{state::Simplex, status::Status};

/// A pivot is at least this share of its column's largest entry.
const THRESHOLD: f64 = 0.5;
/// Longer chains of columns would make the rows of the inverse dense.
const MAX_DEPTH: u8 = 4;

impl Simplex {
    /// Bixby's triangular crash, from the basis of logicals: the freest and shortest columns come first, and each takes a
    /// row that no earlier one touches. Only columns with no cost serve, which keeps all multipliers at zero.
    pub fn crash(&mut self) {
        let width = self.width();
        let matrix = &self.matrix;
        let mut columns: Vec<usize> =
            (0..width).filter(|&j| self.cost[j] == 0.0 && self.lower[j] < self.upper[j]).collect();
        let count_bounds = |j: usize| u8::from(self.lower[j].is_finite()) + u8::from(self.upper[j].is_finite());
        columns.sort_by_key(|&j| (count_bounds(j), matrix.columns.line(j).len()));
        // For each pivot's row, the longest chain of chosen columns that ends there.
        let mut depths = vec![0; matrix.height];
        let mut is_open: Vec<bool> = (width..matrix.lines()).map(|line| self.lower[line] == self.upper[line]).collect();
        for j in columns {
            let column = matrix.columns.line(j);
            let largest = column.iter().map(|(_, value)| value.abs()).fold(0.0, f64::max);
            let depth = 1 + column.iter().map(|(row, _)| depths[row]).max().unwrap_or(0);
            let pivot = column.iter().find(|&(row, value)| is_open[row] && value.abs() >= THRESHOLD * largest);
            if let Some((row, _)) = pivot.filter(|_| depth <= MAX_DEPTH) {
                self.now.status[j] = Status::Basic;
                self.now.status[width + row] = Status::Lower;
                depths[row] = depth;
                column.iter().for_each(|(row, _)| is_open[row] = false);
            }
        }
        self.is_factored = false;
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{dispatch, program, solved};

    #[test]
    fn it_saves_iterations() {
        let model = dispatch(50, 1);
        let mut crashed = program(&model);
        crashed.simplex.crash();
        let (with, without) = (solved(&mut crashed), solved(&mut program(&model)));
        assert!(with.0 < without.0 && with.1 == without.1, "{with:?} {without:?}");
    }
}
