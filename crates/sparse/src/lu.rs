//! Sparse LU factors, and the two solves.

use crate::{
    dense::Dense,
    elimination::Elimination,
    field::{Field, Real},
    matrix::Sparse,
    meter::{Meter, Stopped},
};

/// Below this size, what is left stays sparse, since its factors may be.
const SMALLEST_DENSE: usize = 64;

#[derive(Clone, Debug)]
pub struct Pivot<V> {
    pub row: u32,
    pub column: u32,
    pub inverse: V,
}

/// Line `k` of each factor belongs to pivot `k`. A singular matrix has fewer pivots than columns, and cannot be solved.
#[derive(Clone, Debug, Default)]
pub struct Lu<V = f64> {
    pub pivots: Vec<Pivot<V>>,
    /// The multiples of the pivot's row that are taken from later rows.
    pub lower: Sparse<V>,
    /// The pivot's row in later columns.
    pub upper: Sparse<V>,
}

impl<V: Clone + Default> Lu<V> {
    /// `matrix` is by columns, with `height` rows and any number of columns.
    pub fn new<F: Field<Value = V>>(
        field: &F,
        matrix: &Sparse<V>,
        height: usize,
        meter: &mut dyn Meter,
    ) -> Result<Self, Stopped> {
        Self::while_sparse(field, &mut Elimination::new(field, matrix, height), meter, |_| true)
    }

    fn while_sparse<F: Field<Value = V>>(
        field: &F,
        active: &mut Elimination<'_, F>,
        meter: &mut dyn Meter,
        is_sparse: impl Fn(&Elimination<'_, F>) -> bool,
    ) -> Result<Self, Stopped> {
        let mut lu = Self { pivots: Vec::new(), lower: Sparse::default(), upper: Sparse::default() };
        while is_sparse(active)
            && let Some((row, column)) = active.choose()
        {
            let inverse = field.inverse(active.entry(row, column).expect("a pivot is an entry"));
            active.eliminate((row, column), &inverse, false);
            lu.pivots.push(Pivot { row: row as u32, column: column as u32, inverse });
            lu.lower.push_line(active.lower.drain(..).map(|(i, value)| (i as usize, value)));
            lu.upper.push_line(active.upper.drain(..).map(|(j, value)| (j as usize, value)));
            active.report(meter, lu.nonzeros())?;
        }
        Ok(lu)
    }

    pub fn nonzeros(&self) -> usize {
        self.lower.nonzeros() + self.upper.nonzeros()
    }

    /// The rows, of `height`, and the columns, of `width`, that have no pivot.
    pub fn unpivoted(&self, height: usize, width: usize) -> (Vec<usize>, Vec<usize>) {
        let without = |count: usize, line: fn(&Pivot<V>) -> u32| {
            let mut is_free = vec![true; count];
            self.pivots.iter().for_each(|pivot| is_free[line(pivot) as usize] = false);
            (0..count).filter(|&index| is_free[index]).collect()
        };
        (without(height, |pivot| pivot.row), without(width, |pivot| pivot.column))
    }

    /// Sets `x` so that `A x = right`, and spoils `right`.
    pub fn solve<F: Field<Value = V>>(&self, field: &F, right: &mut [V], x: &mut [V]) {
        for (k, pivot) in self.pivots.iter().enumerate() {
            let value = right[pivot.row as usize].clone();
            if !field.is_zero(&value) {
                for (i, multiplier) in self.lower.line(k).entries() {
                    right[i] = field.less_product(&right[i], multiplier, &value);
                }
            }
        }
        for (k, pivot) in self.pivots.iter().enumerate().rev() {
            let less = |rest, (j, entry): (usize, &V)| field.less_product(&rest, entry, &x[j]);
            let rest = self.upper.line(k).entries().fold(right[pivot.row as usize].clone(), less);
            x[pivot.column as usize] = field.product(&rest, &pivot.inverse);
        }
    }

    /// Sets `y` so that `A' y = right`, and spoils `right`.
    pub fn solve_transposed<F: Field<Value = V>>(&self, field: &F, right: &mut [V], y: &mut [V]) {
        for (k, pivot) in self.pivots.iter().enumerate() {
            let value = field.product(&right[pivot.column as usize], &pivot.inverse);
            if !field.is_zero(&value) {
                for (j, entry) in self.upper.line(k).entries() {
                    right[j] = field.less_product(&right[j], entry, &value);
                }
            }
            y[pivot.row as usize] = value;
        }
        for (k, pivot) in self.pivots.iter().enumerate().rev() {
            let less = |rest, (i, multiplier): (usize, &V)| field.less_product(&rest, multiplier, &y[i]);
            y[pivot.row as usize] = self.lower.line(k).entries().fold(y[pivot.row as usize].clone(), less);
        }
    }
}

impl Lu<f64> {
    /// As [`Self::new`] for a square matrix, with dense kernels once it has filled in.
    pub fn real(field: &Real, matrix: &Sparse, meter: &mut dyn Meter) -> Result<Self, Stopped> {
        let mut active = Elimination::new(field, matrix, matrix.lines());
        let is_sparse = |active: &Elimination<'_, Real>| active.remaining < SMALLEST_DENSE || !active.is_dense();
        let mut lu = Self::while_sparse(field, &mut active, meter, is_sparse)?;
        if active.remaining == 0 {
            return Ok(lu);
        }
        let mut dense = Dense::new(&active, lu.nonzeros(), meter)?;
        drop(active);
        dense.factor(field, meter)?;
        let rows = &dense.rows;
        let columns = &dense.columns;
        let is_kept = |(_, value): &(usize, f64)| !field.is_zero(value);
        for k in (0..columns.len()).filter(|&k| dense.at(k, k) != 0.0) {
            lu.pivots.push(Pivot { row: rows[k] as u32, column: columns[k] as u32, inverse: 1.0 / dense.at(k, k) });
            lu.lower.push_line((k + 1..rows.len()).map(|i| (rows[i], dense.at(i, k))).filter(is_kept));
            lu.upper.push_line((k + 1..columns.len()).map(|j| (columns[j], dense.at(k, j))).filter(is_kept));
        }
        Ok(lu)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Column `j` has a large entry in row `7 j mod size`, so the matrix is regular.
    fn regular(size: usize, mut is_filled: impl FnMut(usize, usize) -> bool) -> Sparse {
        let (mut matrix, mut random) = (Sparse::default(), fastrand::Rng::with_seed(size as u64));
        for j in 0..size {
            let rows: Vec<usize> = (0..size).filter(|&i| i != 7 * j % size && is_filled(i, j)).collect();
            matrix.push(7 * j % size, 2.0 * rows.len() as f64 + 1.0);
            matrix.push_line(rows.into_iter().map(|i| (i, f64::from(random.i8(-2..=2)))));
        }
        matrix
    }

    fn assert_solves(matrix: &Sparse) {
        let (size, field) = (matrix.lines(), Real::default());
        let lu = Lu::real(&field, matrix, &mut |_, _| Ok(())).unwrap();
        assert_eq!(lu.pivots.len(), size);
        let expected: Vec<f64> = (0..size).map(|k| (k % 5) as f64).collect();
        let times = |lines: &Sparse| -> Vec<f64> {
            (0..size).map(|line| lines.line(line).iter().map(|(k, a)| a * expected[k]).sum()).collect()
        };
        let (mut x, mut y) = (vec![0.0; size], vec![0.0; size]);
        lu.solve(&field, &mut times(&matrix.transposed(size)), &mut x);
        lu.solve_transposed(&field, &mut times(matrix), &mut y);
        assert!(x.iter().chain(&y).zip(expected.iter().cycle()).all(|(found, wanted)| (found - wanted).abs() < 1e-7));
    }

    #[test]
    fn solves_at_any_density() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, density) in [(1, 0.0), (5, 0.5), (40, 0.1), (200, 0.02), (150, 0.9), (400, 0.05)] {
            assert_solves(&regular(size, |_, _| random.f64() < density));
        }
    }

    #[test]
    fn a_dense_row_and_column_cause_no_fill() {
        let arrow = regular(2000, |i, j| i == 0 || j == 0);
        assert_solves(&arrow);
        assert!(Lu::real(&Real::default(), &arrow, &mut |_, _| Ok(())).unwrap().nonzeros() <= arrow.nonzeros());
    }

    #[test]
    fn a_repeated_column_has_no_pivot() {
        for (size, is_dense) in [(10, false), (100, true)] {
            let (original, mut matrix) = (regular(size, |i, j| is_dense || i == j), Sparse::default());
            (0..size).for_each(|j| matrix.push_line(original.line(if j == 3 { 4 } else { j }).iter()));
            let lu = Lu::real(&Real { negligible: 0.0, smallest_pivot: 1e-9 }, &matrix, &mut |_, _| Ok(())).unwrap();
            let (rows, columns) = lu.unpivoted(size, size);
            assert!(rows.len() == 1 && (columns == [3] || columns == [4]), "{rows:?} {columns:?}");
        }
    }

    #[test]
    fn a_meter_stops_the_work() {
        struct Limited(u64);
        impl Meter for Limited {
            fn spend(&mut self, operations: u64, _: u64) -> Result<(), Stopped> {
                self.0 = self.0.checked_sub(operations).ok_or(Stopped)?;
                Ok(())
            }
        }
        assert!(Lu::real(&Real::default(), &regular(200, |_, _| true), &mut Limited(100_000)).is_err());
    }
}
