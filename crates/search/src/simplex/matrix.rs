//! The scaled matrix of `A x - r = 0`. Its lines are the columns `x`, and then the logicals `r`.

use optverify_sparse::Sparse;

const SCALING_PASSES: usize = 4;

#[derive(Debug)]
pub(super) struct Matrix {
    pub width: usize,
    pub height: usize,
    pub columns: Sparse,
    pub rows: Sparse,
    /// A line's true value is its scaled one times this power of two.
    pub scale: Vec<f64>,
}

/// The power of two near the geometric mean of the least and the greatest of these magnitudes.
pub(super) fn middle(magnitudes: impl Iterator<Item = f64>) -> f64 {
    let mut least = f64::INFINITY;
    let mut most = 0.0_f64;
    for size in magnitudes.filter(|&size| size > 0.0) {
        least = least.min(size);
        most = most.max(size);
    }
    if !most.is_normal() {
        return 1.0;
    }
    let mean = (least.max(most * 1e-6) / most).sqrt() * most;
    let exponent_bits = f64::INFINITY.to_bits();
    f64::from_bits((mean * std::f64::consts::SQRT_2).clamp(1e-90, 1e90).to_bits() & exponent_bits)
}

impl Matrix {
    /// By geometric scaling of rows and columns in turn.
    pub fn new(rows: &Sparse, width: usize) -> Self {
        let mut scale = vec![1.0; width];
        if rows.coefficients.iter().any(|value| !(0.2..=5.0).contains(&value.abs())) {
            let columns = rows.transposed(width);
            for _ in 0..SCALING_PASSES {
                let size = |i| middle(rows.line(i).iter().map(|(j, value)| value.abs() * scale[j]));
                let inverses: Vec<f64> = (0..rows.lines()).map(|i| 1.0 / size(i)).collect();
                for (j, scale) in scale.iter_mut().enumerate() {
                    *scale = 1.0 / middle(columns.line(j).iter().map(|(i, value)| value.abs() * inverses[i]));
                }
            }
        }
        Self::with_column_scale(rows.clone(), scale)
    }

    /// Each row is scaled so that its largest entry is near 1.
    pub fn with_column_scale(mut rows: Sparse, mut scale: Vec<f64>) -> Self {
        let width = scale.len();
        let height = rows.lines();
        for i in 0..height {
            let largest = rows.line(i).iter().map(|(j, value)| value.abs() * scale[j]).fold(0.0, f64::max);
            let size = middle([largest].into_iter());
            for k in rows.starts[i] as usize..rows.starts[i + 1] as usize {
                rows.coefficients[k] *= scale[rows.indices[k] as usize] / size;
            }
            scale.push(size);
        }
        Self { width, height, columns: rows.transposed(width), rows, scale }
    }

    pub fn lines(&self) -> usize {
        self.width + self.height
    }

    /// Visits the rows and the entries of a line's column.
    #[inline(always)]
    pub fn for_column(&self, line: usize, mut visit: impl FnMut(usize, f64)) {
        match line.checked_sub(self.width) {
            Some(row) => visit(row, -1.0),
            None => self.columns.line(line).iter().for_each(|(row, value)| visit(row, value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_is_exact_and_evens_the_entries() {
        let mut rows = Sparse::default();
        rows.push_line([(0, 3e4), (1, 0.7)]);
        rows.push_line([(0, 50.0), (1, 1e-3)]);
        let matrix = Matrix::new(&rows, 2);
        for (i, j, value) in [(0, 0, 3e4), (0, 1, 0.7), (1, 0, 50.0), (1, 1, 1e-3)] {
            let scaled = matrix.rows.line(i).coefficients[j];
            assert!((0.25..2.0).contains(&scaled), "{scaled}");
            assert_eq!(scaled / matrix.scale[j] * matrix.scale[2 + i], value);
        }
    }
}
