//! A square sparse matrix in block-triangular form, with each diagonal block factored.
//!
//! Simplex bases are mostly triangular, and those of networks wholly so. That part needs no arithmetic and is taken
//! out first; the rest is the nucleus.

use optverify_sparse::{Block, Deficient, Sparse, diagonal_blocks};

use super::{
    block::{BlockFactors, Unfactored},
    budget::Budget,
    scaling::{Scaling, condition, rescale},
};

/// The matrix, its transpose, its nucleus and their scaled copies, and an elimination's first state.
const BYTES_PER_ENTRY: u64 = 120;
const BYTES_PER_COLUMN: u64 = 320;

#[derive(Clone, Copy, Debug)]
struct Pivot {
    row: usize,
    column: usize,
    entry: f64,
}

pub(crate) struct Factored {
    /// By columns.
    matrix: Sparse,
    /// Pivots that were alone in their row, and alone in their column, in the order found.
    row_singletons: Vec<Pivot>,
    column_singletons: Vec<Pivot>,
    /// The nucleus. A block's columns reach only its own rows and those of earlier blocks.
    blocks: Vec<(Block, BlockFactors)>,
}

/// The rows or the columns, while singletons are taken out.
struct Side<'a> {
    lines: &'a Sparse,
    /// Each line's entries that remain, or none once the line has its pivot.
    remaining: Vec<Option<u32>>,
    singletons: Vec<usize>,
}

impl<'a> Side<'a> {
    fn new(lines: &'a Sparse) -> Self {
        let remaining: Vec<_> = (0..lines.lines()).map(|line| Some(lines.line(line).len() as u32)).collect();
        let singletons = (0..remaining.len()).filter(|&line| remaining[line] == Some(1)).collect();
        Self { lines, remaining, singletons }
    }

    /// Pivots on a line of this side with one entry left. Gives the line, the crossing line and the entry.
    fn take_singleton(&mut self, other: &mut Self) -> Option<(usize, usize, f64)> {
        let line = std::iter::from_fn(|| self.singletons.pop()).find(|&line| self.remaining[line] == Some(1))?;
        let (crossing, entry) = self.lines.line(line).iter().find(|&(index, _)| other.remaining[index].is_some())?;
        (self.remaining[line], other.remaining[crossing]) = (None, None);
        for (index, _) in other.lines.line(crossing).iter() {
            if let Some(count) = &mut self.remaining[index] {
                *count -= 1;
                if *count == 1 {
                    self.singletons.push(index);
                }
            }
        }
        Some((line, crossing, entry))
    }

    fn emptied(&self) -> Option<usize> {
        self.remaining.iter().position(|&count| count == Some(0))
    }

    fn left(&self) -> Vec<usize> {
        (0..self.remaining.len()).filter(|&line| self.remaining[line].is_some()).collect()
    }
}

/// `places` has a `None` for each row, before and after.
fn submatrix(matrix: &Sparse, block: &Block, places: &mut [Option<u32>]) -> Sparse {
    block.rows.iter().zip(0..).for_each(|(&row, place)| places[row] = Some(place));
    let mut part = Sparse::default();
    for &column in &block.columns {
        part.push_line(matrix.line(column).iter().filter_map(|(row, entry)| Some((places[row]? as usize, entry))));
    }
    block.rows.iter().for_each(|&row| places[row] = None);
    part
}

impl Factored {
    /// `build` gives the matrix by columns, with `size` of them, at most `entries` entries and no zero among those.
    pub fn new(
        budget: &mut Budget<'_>,
        (size, entries): (usize, usize),
        build: impl FnOnce() -> Sparse,
    ) -> Result<Self, Unfactored> {
        budget.hold(BYTES_PER_ENTRY * entries as u64 + BYTES_PER_COLUMN * size as u64)?;
        let matrix = build();
        let transpose = matrix.transposed(size);
        let mut rows = Side::new(&transpose);
        let mut columns = Side::new(&matrix);
        // A pivot alone in its column takes entries from other columns only, and likewise for rows: one round is enough.
        let column_singletons = std::iter::from_fn(|| columns.take_singleton(&mut rows))
            .map(|(column, row, entry)| Pivot { row, column, entry })
            .collect();
        let row_singletons = std::iter::from_fn(|| rows.take_singleton(&mut columns))
            .map(|(row, column, entry)| Pivot { row, column, entry })
            .collect();
        if columns.emptied().is_some() || rows.emptied().is_some() {
            return Err(Unfactored::Singular { column: columns.emptied() });
        }

        let nucleus = Block { rows: rows.left(), columns: columns.left() };
        let mut places = vec![None; size];
        let split = diagonal_blocks(&submatrix(&matrix, &nucleus, &mut places), budget)?;
        let split = split.map_err(|Deficient(at)| Unfactored::Singular { column: Some(nucleus.columns[at]) })?;
        let mut blocks = Vec::with_capacity(split.len());
        for mut block in split {
            block.rows.iter_mut().for_each(|row| *row = nucleus.rows[*row]);
            block.columns.iter_mut().for_each(|column| *column = nucleus.columns[*column]);
            let factors =
                BlockFactors::new(&submatrix(&matrix, &block, &mut places), budget).map_err(
                    |failure| match failure {
                        Unfactored::Singular { column } => {
                            Unfactored::Singular { column: column.map(|at| block.columns[at]) }
                        }
                        stopped => stopped,
                    },
                )?;
            budget.hold(factors.memory())?;
            blocks.push((block, factors));
        }
        Ok(Self { matrix, row_singletons, column_singletons, blocks })
    }

    /// `x` with `B x = right`.
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        let mut x = vec![0.0; right.len()];
        let mut settle = |column: usize, value: f64, right: &mut [f64]| {
            x[column] = value;
            self.matrix.line(column).iter().for_each(|(row, entry)| right[row] -= entry * value);
        };
        for pivot in &self.row_singletons {
            settle(pivot.column, right[pivot.row] / pivot.entry, &mut right);
        }
        for (block, factors) in self.blocks.iter().rev() {
            let mut part: Vec<f64> = block.rows.iter().map(|&row| right[row]).collect();
            factors.solve(&mut part, false);
            block.columns.iter().zip(part).for_each(|(&column, value)| settle(column, value, &mut right));
        }
        for pivot in self.column_singletons.iter().rev() {
            settle(pivot.column, right[pivot.row] / pivot.entry, &mut right);
        }
        x
    }

    /// `y` with `B' y = right`.
    pub fn solve_transposed(&self, right: Vec<f64>) -> Vec<f64> {
        let mut y = vec![0.0; right.len()];
        let rest = |column: usize, y: &[f64]| {
            right[column] - self.matrix.line(column).iter().map(|(row, entry)| entry * y[row]).sum::<f64>()
        };
        for pivot in &self.column_singletons {
            y[pivot.row] = rest(pivot.column, &y) / pivot.entry;
        }
        for (block, factors) in &self.blocks {
            let mut part: Vec<f64> = block.columns.iter().map(|&column| rest(column, &y)).collect();
            factors.solve(&mut part, true);
            block.rows.iter().zip(part).for_each(|(&row, value)| y[row] = value);
        }
        for pivot in self.row_singletons.iter().rev() {
            y[pivot.row] = rest(pivot.column, &y) / pivot.entry;
        }
        y
    }

    /// An estimate of the equilibrated matrix's condition number in the 1-norm.
    pub fn condition(&self) -> f64 {
        if self.matrix.lines() == 0 {
            return 1.0;
        }
        let scaling = Scaling::equilibrating(&self.matrix);
        condition(&scaling.apply(&self.matrix), |values, transposed| {
            let (input, output) = scaling.sides(transposed);
            rescale(values, input, -1);
            let solved = if transposed { self.solve_transposed(values.to_vec()) } else { self.solve(values.to_vec()) };
            values.copy_from_slice(&solved);
            rescale(values, output, -1);
        })
    }
}
