//! The dense end of a floating-point elimination, in panels, with ndarray's matrix product for the bulk of the work.

use std::ops::Range;

use ndarray::{ArrayBase, ArrayViewMut2, Axis, Ix2, RawData, ShapeBuilder, linalg::general_mat_mul};

use crate::{
    elimination::Elimination,
    field::{Field, Real},
    meter::{Meter, Stopped},
};

const PANEL: usize = 48;
/// Columns that are updated between two reports to the meter.
const SLAB: usize = 256;
/// A value here, and a value and an index in the factors, whose vectors grow by doubling.
const BYTES_PER_CELL: u64 = 32;

/// What remains of an elimination, by columns.
pub(crate) struct Dense {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    values: Vec<f64>,
    bytes: u64,
}

fn block<S: RawData>(matrix: ArrayBase<S, Ix2>, rows: Range<usize>, columns: Range<usize>) -> ArrayBase<S, Ix2> {
    matrix.slice_axis_move(Axis(0), rows.into()).slice_axis_move(Axis(1), columns.into())
}

impl Dense {
    /// At least as many rows remain as columns. `kept` entries are held outside the active part.
    pub fn new(active: &Elimination<'_, Real>, kept: usize, meter: &mut dyn Meter) -> Result<Self, Stopped> {
        let rows = active.row_queue.members();
        let columns = active.column_queue.members();
        let bytes = active.bytes(kept) + BYTES_PER_CELL * rows.len() as u64 * columns.len() as u64;
        meter.spend(0, bytes)?;
        let mut values = vec![0.0; rows.len() * columns.len()];
        for (&column, cells) in columns.iter().zip(values.chunks_mut(rows.len().max(1))) {
            for &(row, value) in active.column(column) {
                cells[rows.partition_point(|&other| other < row as usize)] = value;
            }
        }
        Ok(Self { rows, columns, values, bytes })
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[column * self.rows.len() + row]
    }

    /// Subtracts `factor` times column `source` from the later column `target`, from row `first` down.
    fn subtract(&mut self, target: usize, source: usize, first: usize, factor: f64) {
        let height = self.rows.len();
        let (before, after) = self.values.split_at_mut(target * height);
        if factor != 0.0 {
            let source = &before[source * height + first..(source + 1) * height];
            after[first..height].iter_mut().zip(source).for_each(|(entry, multiplier)| *entry -= multiplier * factor);
        }
    }

    fn below(&mut self, row: usize, column: usize) -> &mut [f64] {
        let height = self.rows.len();
        &mut self.values[column * height + row..(column + 1) * height]
    }

    fn matrix(&mut self) -> ArrayViewMut2<'_, f64> {
        let by_columns = (self.rows.len(), self.columns.len()).f();
        ArrayViewMut2::from_shape(by_columns, &mut self.values).expect("a value for each cell")
    }

    /// LU with partial pivoting, in place, with `rows` reordered. A column with no pivot is left as zeros.
    pub fn factor(&mut self, field: &Real, meter: &mut dyn Meter) -> Result<(), Stopped> {
        let height = self.rows.len();
        let width = self.columns.len();
        for start in (0..width).step_by(PANEL) {
            let end = width.min(start + PANEL);
            let mut swaps = Vec::with_capacity(end - start);
            for k in start..end {
                let column = self.below(k, k);
                let best = (0..column.len()).max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs())).unwrap_or(0);
                if field.weight(&column[best]) == 0.0 {
                    column.fill(0.0);
                    continue;
                }
                swaps.push((k, k + best));
                self.rows.swap(k, k + best);
                (start..end).for_each(|j| self.below(k, j).swap(0, best));
                let pivot = self.at(k, k);
                self.below(k + 1, k).iter_mut().for_each(|entry| *entry /= pivot);
                (k + 1..end).for_each(|j| self.subtract(j, k, k + 1, self.at(k, j)));
            }
            for j in (0..start).chain(end..width) {
                swaps.iter().for_each(|&(a, b)| self.below(0, j).swap(a, b));
            }
            for j in end..width {
                let (before, after) = self.values.split_at_mut(j * height);
                for k in start..end {
                    let factor = after[k];
                    let source = &before[k * height + k + 1..k * height + end];
                    after[k + 1..end].iter_mut().zip(source).for_each(|(entry, lower)| *entry -= lower * factor);
                }
            }
            for first in (end..width).step_by(SLAB) {
                let count = SLAB.min(width - first);
                // The Schur complement: A22 -= L21 * U12.
                let (left, right) = self.matrix().split_at(Axis(1), first);
                let (above, mut target) = block(right, 0..height, 0..count).split_at(Axis(0), end);
                let lower = block(left, end..height, start..end);
                general_mat_mul(-1.0, &lower, &block(above, start..end, 0..count), 1.0, &mut target);
                meter.spend(2 * (PANEL * count * (height - end)) as u64, self.bytes)?;
            }
        }
        Ok(())
    }

    /// Whether Cholesky's algorithm runs to its end on this symmetric matrix.
    pub fn has_cholesky(&mut self, meter: &mut dyn Meter) -> Result<bool, Stopped> {
        let size = self.columns.len();
        for start in (0..size).step_by(PANEL) {
            let end = size.min(start + PANEL);
            for k in start..end {
                let root = self.at(k, k).sqrt();
                if !root.is_normal() {
                    return Ok(false);
                }
                self.below(k, k).iter_mut().for_each(|entry| *entry /= root);
                (k + 1..end).for_each(|j| self.subtract(j, k, j, self.at(j, k)));
            }
            for first in (end..size).step_by(SLAB) {
                let count = SLAB.min(size - first);
                // The Schur complement: A22 -= L21 * L21'.
                let (left, right) = self.matrix().split_at(Axis(1), first);
                let lower = block(left, first..size, start..end);
                let mut target = block(right, first..size, 0..count);
                general_mat_mul(-1.0, &lower, &block(lower.t(), 0..end - start, 0..count), 1.0, &mut target);
                meter.spend(2 * (PANEL * count * (size - first)) as u64, self.bytes)?;
            }
        }
        Ok(true)
    }
}
