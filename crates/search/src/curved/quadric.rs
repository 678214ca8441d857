//! A side of a quadratic constraint in floating point, and a square root of its form.

use optverify_proof::{Form, Line, Model, Nonlinear, Premise};
use optverify_sparse::Sparse;

use super::ldl::{Cells, factor};
use crate::{
    number::{approximate, approximate_terms},
    watch::{Limit, Watch},
};

/// `x'Hx / 2 + a'x <= bound`. A lower side is negated to be so.
pub(crate) struct Quadric {
    pub side: Premise,
    /// Those of the form. The rows and the columns of `H` go by their places here.
    pub variables: Vec<usize>,
    pub hessian: Sparse,
    pub linear: Vec<(usize, f64)>,
    pub bound: f64,
}

/// Rows `f` whose squares `f f'` add up to a matrix. Each has its pivot first, which no later row has.
#[derive(Default)]
pub(super) struct Root(pub Sparse);

impl Quadric {
    /// None if that side is infinite.
    pub fn new(side: Premise, form: &Form, line: &Line) -> Option<Self> {
        let sign = if side.is_upper { 1.0 } else { -1.0 };
        let mut hessian = Sparse::default();
        let bound = sign * approximate(&line.constraint(side.is_upper)?.side);
        for (_, row) in form.rows() {
            hessian
                .push_line(approximate_terms(row).filter_map(|(j, value)| Some((form.place(j as u32)?, sign * value))));
        }
        let variables = form.rows().iter().map(|&(variable, _)| variable as usize).collect();
        let linear = approximate_terms(&line.terms).map(|(j, value)| (j, sign * value)).collect();
        Some(Self { side, variables, hessian, linear, bound })
    }

    /// As the model has it, with no change of sign.
    pub fn exact<'m>(&self, model: &'m Model) -> (&'m Form, &'m Line) {
        match model.nonlinear(self.side.line) {
            Some(Nonlinear::Quadratic { form, line }) => (form, line),
            _ => unreachable!("a quadric is made from a quadratic constraint of its model"),
        }
    }

    /// The form's own part of a point.
    pub fn part(&self, x: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&j| x[j]).collect()
    }

    /// `Hz`, for such a part.
    pub fn slopes<'a>(&'a self, z: &'a [f64]) -> impl Iterator<Item = f64> {
        (0..self.variables.len()).map(|place| self.hessian.line(place).times(z))
    }

    /// `Hz + a`, by variable. A variable may come twice.
    pub fn gradient<'a>(&'a self, z: &'a [f64]) -> impl Iterator<Item = (usize, f64)> {
        self.variables.iter().copied().zip(self.slopes(z)).chain(self.linear.iter().copied())
    }

    pub fn curvature(&self, z: &[f64]) -> f64 {
        self.slopes(z).zip(z).map(|(slope, value)| slope * value).sum::<f64>() / 2.0
    }

    /// What a point leaves of the bound.
    pub fn slack(&self, x: &[f64]) -> f64 {
        self.bound - self.curvature(&self.part(x)) - self.linear.iter().map(|&(j, value)| value * x[j]).sum::<f64>()
    }

    pub fn diagonal(&self) -> Vec<f64> {
        let own = |place| self.hessian.line(place).iter().find(|&(other, _)| other == place).map_or(0.0, |cell| cell.1);
        (0..self.variables.len()).map(own).collect()
    }

    /// Of these rows and columns of `H`, with the diagonal multiplied by `stretch`. None if a pivot is not positive.
    pub(super) fn root(&self, places: &[usize], stretch: f64, watch: &Watch<'_>) -> Result<Option<Root>, Limit> {
        let part = self.hessian.part(places, places, self.variables.len());
        let mut rows = Sparse::default();
        let cells = (0..places.len()).flat_map(|i| part.line(i).iter().map(move |(j, value)| (i, j, value)));
        let upper =
            cells.filter(|(i, j, _)| i <= j).map(|(i, j, value)| (i, j, value * if i == j { stretch } else { 1.0 }));
        let cells = Cells(upper.collect());
        if cells.0.iter().all(|(i, j, _)| i == j) {
            cells.0.iter().for_each(|&(i, _, value)| rows.push_line([(places[i], value.sqrt())]));
        } else if let Some(factors) = factor(&cells.to_matrix(places.len(), places.len()), None, watch)? {
            for (step, pivot) in factors.D.iter().enumerate() {
                let below = (factors.L.colptr[step]..factors.L.colptr[step + 1])
                    .map(|at| (factors.L.rowval[at], factors.L.nzval[at]));
                let column = [(step, 1.0)].into_iter().chain(below);
                rows.push_line(column.map(|(row, value)| (places[factors.perm[row]], value * pivot.sqrt())));
            }
        }
        let is_definite = (0..rows.lines()).all(|row| rows.line(row).coefficients[0] > 0.0);
        let is_whole = rows.lines() == places.len() && rows.coefficients.iter().all(|value| value.is_finite());
        Ok((is_definite && is_whole).then_some(Root(rows)))
    }
}

impl Root {
    /// A `z` at which the rows have these values.
    pub fn solve(&self, values: impl DoubleEndedIterator<Item = f64>, size: usize) -> Vec<f64> {
        let mut z = vec![0.0; size];
        for (row, value) in (0..self.0.lines()).rev().map(|row| self.0.line(row)).zip(values.rev()) {
            z[row.indices[0] as usize] = (value - row.times(&z)) / row.coefficients[0];
        }
        z
    }
}
