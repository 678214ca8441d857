//! Sparse `L D L'` factors in floating point, which are begun only if they fit the time and the memory that are left.

use clarabel::{
    algebra::CscMatrix,
    qdldl::{QDLDLFactorisation, QDLDLSettings},
};

use crate::watch::{Holder, Limit, Watch};

/// A factoring cannot be interrupted, so it may take only this share of the time that is left, at this many steps a second.
const LARGEST_SHARE: f64 = 0.2;
const STEPS_PER_SECOND: f64 = 1e9;
/// For each entry of the factor, and for each entry and line of the matrix in all the copies that a solver makes.
const FACTOR_BYTES: f64 = 16.0;
const ENTRY_BYTES: usize = 200;
const LINE_BYTES: usize = 400;
/// Added to a saddle's scaled diagonal, and taken out again by refinement.
const REGULARIZATION: f64 = 1e-9;
const REFINEMENTS: usize = 12;

pub(super) fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// A matrix's entries in any order. Those of one cell add up.
#[derive(Clone, Default)]
pub(super) struct Cells(pub Vec<(usize, usize, f64)>);

impl Cells {
    pub fn to_matrix(&self, rows: usize, columns: usize) -> CscMatrix {
        let mut cells = self.0.clone();
        let mut starts = vec![0; columns + 1];
        cells.sort_unstable_by_key(|&(row, column, _)| (column, row));
        cells.dedup_by(|cell, kept| {
            let is_same = (cell.0, cell.1) == (kept.0, kept.1);
            kept.2 += if is_same { cell.2 } else { 0.0 };
            is_same
        });
        cells.iter().for_each(|&(_, column, _)| starts[column + 1] += 1);
        (0..columns).for_each(|column| starts[column + 1] += starts[column]);
        let (indices, values) = cells.into_iter().map(|(row, _, value)| (row, value)).unzip();
        CscMatrix::new(rows, columns, starts, indices, values)
    }
}

/// Reserves what the factors of a symmetric matrix with a whole diagonal will take, and gives the order of the pivots.
pub(super) fn plan(upper: &CscMatrix, watch: &Watch<'_>) -> Result<Vec<usize>, Limit> {
    let own = (ENTRY_BYTES * upper.nnz() + LINE_BYTES * upper.n) as u64;
    watch.hold(Holder::Barrier, own)?;
    let ordered = amd::order(upper.n, &upper.colptr, &upper.rowval, &amd::Control::default());
    let (order, _, info) = ordered.map_err(|_| Limit::Stuck)?;
    watch.hold(Holder::Barrier, own + (FACTOR_BYTES * info.lnz as f64) as u64)?;
    let seconds = info.n_mult_subs_ldl as f64 / STEPS_PER_SECOND;
    if seconds > LARGEST_SHARE * watch.time_left().as_secs_f64() { Err(Limit::Time) } else { Ok(order) }
}

/// Of the upper triangle, which has every diagonal cell. With `signs`, a pivot that lacks its own is replaced.
pub(super) fn factor(
    upper: &CscMatrix,
    signs: Option<Vec<i8>>,
    watch: &Watch<'_>,
) -> Result<Option<QDLDLFactorisation>, Limit> {
    let perm = Some(plan(upper, watch)?);
    let regularize_enable = signs.is_some();
    let settings = QDLDLSettings { perm, regularize_enable, Dsigns: signs, ..QDLDLSettings::default() };
    let factors = QDLDLFactorisation::new(upper, Some(settings)).ok();
    watch.poll().map(|()| factors)
}

/// A symmetric system `[H A'; A -W]`, where `H` and `W` are positive semidefinite.
pub(super) struct Saddle {
    upper: CscMatrix,
    scales: Vec<f64>,
    factors: QDLDLFactorisation,
}

impl Saddle {
    /// From its upper triangle, the size of `H`, and a scale for each line.
    pub fn new(mut cells: Cells, width: usize, scales: Vec<f64>, watch: &Watch<'_>) -> Result<Option<Self>, Limit> {
        cells.0.iter_mut().for_each(|(i, j, value)| *value *= scales[*i] * scales[*j]);
        let size = scales.len();
        let sign = |line: usize| if line < width { 1 } else { -1 };
        let upper = cells.to_matrix(size, size);
        cells.0.extend((0..size).map(|line| (line, line, f64::from(sign(line)) * REGULARIZATION)));
        let factors = factor(&cells.to_matrix(size, size), Some((0..size).map(sign).collect()), watch)?;
        Ok(factors.map(|factors| Self { upper, scales, factors }))
    }

    fn residual(&self, right: &[f64], solution: &[f64]) -> Vec<f64> {
        let mut residual = right.to_vec();
        for j in 0..solution.len() {
            for at in self.upper.colptr[j]..self.upper.colptr[j + 1] {
                let i = self.upper.rowval[at];
                let value = self.upper.nzval[at];
                residual[i] -= value * solution[j];
                residual[j] -= if i == j { 0.0 } else { value * solution[i] };
            }
        }
        residual
    }

    /// It is refined for as long as that helps.
    pub fn solve(&mut self, mut right: Vec<f64>) -> Vec<f64> {
        right.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value *= scale);
        let mut solution = vec![0.0; right.len()];
        let mut residual = right.clone();
        for round in 0..REFINEMENTS {
            let mut next = residual.clone();
            self.factors.solve(&mut next);
            next.iter_mut().zip(&solution).for_each(|(step, value)| *step += value);
            let left = self.residual(&right, &next);
            if !(norm(&left) < norm(&residual) * if round == 0 { 1e3 } else { 0.9 }) {
                break;
            }
            (solution, residual) = (next, left);
        }
        solution.iter().zip(&self.scales).map(|(value, scale)| value * scale).collect()
    }
}
