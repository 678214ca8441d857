//! Chooses a basis and factors it as `L U`: the logicals, the singletons, and then the nucleus by Markowitz's rule.
//!
//! Rows and basic lines are both renumbered by the order of their pivots, so that the factors are triangular as they stand.

use optverify_sparse::{Lu, Meter, Real, Singletons, Sparse, Stopped};

use super::{matrix::Matrix, work::TINY};

/// What a basis is to be made of.
#[derive(Clone, Copy)]
pub(super) struct Wish<'a> {
    /// As many of these columns as are independent take the places of the logicals of the `tight` rows.
    pub columns: &'a [usize],
    pub tight: &'a [usize],
    pub smallest_pivot: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Decomposition {
    /// By slot: the pivot's row, its basic line, and one over the pivot.
    pub rows: Vec<u32>,
    pub lines: Vec<u32>,
    pub inverses: Vec<f64>,
    /// By row.
    pub slots: Vec<u32>,
    /// By columns, without their diagonals.
    pub lower: Sparse,
    pub upper: Sparse,
    /// The size of the nucleus.
    pub nucleus: usize,
}

const NONE: u32 = u32::MAX;

impl Decomposition {
    pub fn new(matrix: &Matrix, wish: Wish<'_>, meter: &mut dyn Meter) -> Result<Self, Stopped> {
        let wished = matrix.columns.part(wish.columns, wish.tight, matrix.height);
        let is_pivot = |value: &f64| value.abs() > wish.smallest_pivot;
        let singletons = Singletons::of(&wished, &wished.transposed(wish.tight.len()), is_pivot);
        let nucleus = singletons.nucleus(&wished, wish.tight.len());
        let field = Real { negligible: TINY, smallest_pivot: wish.smallest_pivot };
        let lu = match singletons.nucleus_rows.len() {
            height if height == nucleus.lines() => Lu::real(&field, &nucleus, meter)?,
            height => Lu::new(&field, &nucleus, height, meter)?,
        };
        let nucleus_row = |i: usize| wish.tight[singletons.nucleus_rows[i]];

        let mut this = Self { slots: vec![NONE; matrix.height], nucleus: lu.pivots.len(), ..Self::default() };
        let mut is_tight = vec![false; matrix.height];
        wish.tight.iter().for_each(|&row| is_tight[row] = true);
        (0..matrix.height).filter(|&row| !is_tight[row]).for_each(|row| this.place(row, matrix.width + row));
        for &(i, j) in singletons.in_columns.iter().chain(&singletons.in_rows) {
            this.place(wish.tight[i], wish.columns[j]);
        }
        let start = this.rows.len();
        for pivot in &lu.pivots {
            this.place(
                nucleus_row(pivot.row as usize),
                wish.columns[singletons.nucleus_columns[pivot.column as usize]],
            );
        }
        for &row in wish.tight {
            if this.slots[row] == NONE {
                this.place(row, matrix.width + row);
            }
        }

        (0..start).for_each(|slot| this.add_singleton(matrix, slot));
        let above = lu.upper.transposed(nucleus.lines());
        for (k, pivot) in lu.pivots.iter().enumerate() {
            let outside = matrix.columns.line(this.lines[start + k] as usize).iter();
            let outside =
                outside.map(|(row, value)| (this.slots[row] as usize, value)).filter(|&(slot, _)| slot < start);
            let inside = above.line(pivot.column as usize).iter().map(|(earlier, value)| (start + earlier, value));
            this.upper.push_line(outside.chain(inside));
            this.lower
                .push_line(lu.lower.line(k).iter().map(|(i, value)| (this.slots[nucleus_row(i)] as usize, value)));
            this.inverses.push(pivot.inverse);
        }
        (start + lu.pivots.len()..matrix.height).for_each(|slot| this.add_singleton(matrix, slot));
        Ok(this)
    }

    fn place(&mut self, row: usize, line: usize) {
        self.slots[row] = self.rows.len() as u32;
        self.rows.push(row as u32);
        self.lines.push(line as u32);
    }

    /// Its column is that of the matrix: `U` gets what is above the pivot, and `L` what is below.
    fn add_singleton(&mut self, matrix: &Matrix, slot: usize) {
        let first = self.lower.nonzeros();
        let mut inverse = 0.0;
        matrix.for_column(self.lines[slot] as usize, |row, value| match self.slots[row] as usize {
            other if other < slot => self.upper.push(other, value),
            other if other > slot => self.lower.push(other, value),
            _ => inverse = 1.0 / value,
        });
        self.lower.coefficients[first..].iter_mut().for_each(|value| *value *= inverse);
        self.lower.end_line();
        self.upper.end_line();
        self.inverses.push(inverse);
    }
}
