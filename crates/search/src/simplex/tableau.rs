//! PRICE: a row of the tableau, from a row of the basis's inverse.

use super::{factors::Factors, matrix::Matrix, status::Freedom, work::Work};

const TINY: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct TableauRow {
    /// For the columns that may enter, and for the logicals.
    pub entries: Vec<(usize, f64)>,
    /// What a product by columns visits, as of the last count.
    column_work: usize,
    /// Zero between calls: by column, and by row.
    sums: Vec<f64>,
    weights: Vec<f64>,
    touched: Vec<u32>,
}

impl TableauRow {
    pub fn new(matrix: &Matrix) -> Self {
        let sums = vec![0.0; matrix.width];
        let weights = vec![0.0; matrix.height];
        Self { sums, weights, touched: vec![0; matrix.width + 1], ..Self::default() }
    }

    pub fn count_columns(&mut self, matrix: &Matrix, freedom: &[Freedom]) {
        let free = (0..matrix.width).filter(|&j| freedom[j] != Freedom::None);
        self.column_work = free.map(|j| 4 + matrix.columns.line(j).len()).sum();
    }

    /// By rows with a list of what they touch, by rows with a scan, or by columns: whichever is the least work.
    pub fn compute(&mut self, matrix: &Matrix, factors: &Factors, inverse_row: &Work, freedom: &[Freedom]) {
        let used = || inverse_row.entries().map(|(slot, weight)| (factors.row_of_slot(slot), weight));
        let row_work: usize = used().map(|(i, _)| 2 + matrix.rows.line(i).len()).sum();
        let sums = &mut self.sums[..];
        let entries = &mut self.entries;
        entries.clear();
        let mut keep = |j: usize, value: f64| {
            if value.abs() > TINY && freedom[j] != Freedom::None {
                entries.push((j, value));
            }
        };
        if row_work <= matrix.width / 2 {
            let mut count = 0;
            for (i, weight) in used() {
                for (j, value) in matrix.rows.line(i).iter() {
                    self.touched[count] = j as u32;
                    count += usize::from(sums[j] == 0.0);
                    sums[j] += weight * value;
                }
            }
            self.touched[..count].iter().for_each(|&j| keep(j as usize, std::mem::take(&mut sums[j as usize])));
        } else if row_work < self.column_work {
            used().for_each(|(i, weight)| matrix.rows.line(i).add_to(sums, weight));
            sums.iter_mut().enumerate().for_each(|(j, sum)| keep(j, std::mem::take(sum)));
        } else {
            used().for_each(|(i, weight)| self.weights[i] = weight);
            for j in (0..matrix.width).filter(|&j| freedom[j] != Freedom::None) {
                keep(j, matrix.columns.line(j).times(&self.weights));
            }
            self.weights.fill(0.0);
        }
        entries.extend(used().map(|(i, weight)| (matrix.width + i, -weight)));
    }

    pub fn at(&self, line: usize) -> f64 {
        self.entries.iter().find(|entry| entry.0 == line).map_or(0.0, |entry| entry.1)
    }
}
