//! Tells whether the values of a positional file, whose activities do not follow from them, are in another order than the
//! model's columns. GLPK numbers columns as its input has them, and an LP file that it writes may have them otherwise.

use std::collections::HashMap;

use crate::Model;

/// How closely a stated activity must fit its terms.
const FIT: f64 = 1e-6;
/// Up to this many columns, each pair is tried for an objective that alone does not fit.
const MAX_SWAPPED: usize = 300;

/// A row or the objective, with the value that the file states for it.
pub(super) struct Equation {
    /// By the index of each column.
    terms: Vec<(usize, f64)>,
    stated: f64,
}

impl Equation {
    pub fn of_row(model: &Model, row: usize, stated: f64) -> Self {
        Self::new(model, model.row_terms(row), stated)
    }

    /// None if the objective is not linear.
    pub fn of_objective(model: &Model, stated: f64) -> Option<Self> {
        let objective = model.decoded().objective.as_ref()?;
        let costs = objective.linear_coefficients.as_ref()?;
        let is_linear = objective.quadratic_coefficients.as_ref().is_none_or(|squares| squares.coefficients.is_empty());
        let terms = costs.ids.iter().copied().zip(costs.values.iter().copied());
        is_linear.then(|| Self::new(model, terms, stated - objective.offset))
    }

    fn new(model: &Model, terms: impl Iterator<Item = (i64, f64)>, stated: f64) -> Self {
        let terms = terms.filter_map(|(id, coefficient)| Some((model.variables().index(id)?, coefficient)));
        Self { terms: terms.collect(), stated }
    }

    /// The stated value less the terms' sum. None if that is no more than printing explains.
    pub fn miss(&self, point: &[f64]) -> Option<f64> {
        let terms = self.terms.iter().map(|&(column, coefficient)| coefficient * point[column]);
        let (sum, size) = terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()));
        Some(self.stated - sum).filter(|miss| miss.abs() > FIT * size)
    }
}

fn all_fit(equations: &[Equation], point: &[f64]) -> bool {
    equations.iter().all(|equation| equation.miss(point).is_none())
}

/// Whether another value of one column would make every row fit. Another order would move at least two values.
fn is_one_wrong_value(rows: &[Equation], point: &[f64]) -> bool {
    let missed: Vec<_> = rows.iter().filter_map(|row| Some((row, row.miss(point)?))).collect();
    // Such a column is in each row that misses.
    let mut counts = HashMap::<usize, usize>::new();
    for (column, _) in missed.iter().flat_map(|(row, _)| &row.terms) {
        *counts.entry(*column).or_default() += 1;
    }
    let Some(&(first, miss)) = missed.first() else { return false };
    let candidates = first.terms.iter().filter(|(column, _)| counts[column] == missed.len());
    let mut changed = point.to_vec();
    candidates.take(MAX_SWAPPED).any(|&(column, coefficient)| {
        changed[column] += miss / coefficient;
        let fits = all_fit(rows, &changed);
        changed[column] = point[column];
        fits
    })
}

/// Whether swapping two values would make the rows and the objective fit.
fn is_one_swap(rows: &[Equation], objective: Option<&Equation>, point: &[f64]) -> bool {
    let mut swapped = point.to_vec();
    let mut pairs = (0..point.len()).flat_map(|first| (0..first).map(move |second| (first, second)));
    point.len() <= MAX_SWAPPED
        && pairs.any(|(first, second)| {
            swapped.swap(first, second);
            let fits = objective.is_none_or(|objective| objective.miss(&swapped).is_none()) && all_fit(rows, &swapped);
            swapped.swap(first, second);
            fits
        })
}

/// `objective` is that of the file's `s` line.
pub(super) fn is_other_order(rows: &[Equation], objective: Option<&Equation>, point: &[f64]) -> bool {
    let rows_fit = all_fit(rows, point);
    if rows_fit && objective.is_none_or(|objective| objective.miss(point).is_none()) {
        return false;
    }
    is_one_swap(rows, objective, point) || !(rows_fit || is_one_wrong_value(rows, point))
}
