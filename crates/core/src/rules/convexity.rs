//! Is `s * (q_0 - sum mu_k q_k)` positive semidefinite?

use crate::context::Context;
use crate::{
    arithmetic::{
        exact::{Exact, Sum},
        factor::{Budget, Cell, Convexity, classify},
    },
    model::QuadraticTerm,
};

/// The sorted terms, their cells, the matrix in both triangles, and an elimination's first state.
const BYTES_PER_TERM: u64 = 280;
const BYTES_PER_VARIABLE: u64 = 200;

/// `mu` is empty, or has a multiplier for each quadratic constraint.
pub(super) fn convexity(cx: &Context<'_>, mu: &[f64]) -> Convexity {
    if mu.iter().all(|&multiplier| multiplier == 0.0) {
        cx.objective_convexity.get_or_init(|| decide(cx, &[])).clone()
    } else {
        decide(cx, mu)
    }
}

fn decide(cx: &Context<'_>, mu: &[f64]) -> Convexity {
    let model = cx.model;
    let terms =
        model.objective().quadratic.len() + if mu.is_empty() { 0 } else { model.quadratic_functions.quadratic.len() };
    if terms == 0 {
        return Convexity::Convex;
    }
    let size = model.variables.len();
    let mut budget = Budget::new(cx.supervisor);
    let held = budget.hold(BYTES_PER_TERM * terms as u64 + BYTES_PER_VARIABLE * size as u64);
    let decided = held.and_then(|()| classify(&cells(cx, mu), size, &mut budget));
    decided.unwrap_or_else(|_| Convexity::Undecided(budget.reason()))
}

/// Terms on one cell are summed exactly, so signs and zeros are certain.
fn cells(cx: &Context<'_>, mu: &[f64]) -> Vec<Cell> {
    let model = cx.model;
    let sense = cx.model.sense();
    let mut terms: Vec<(&QuadraticTerm, f64)> = model.objective().quadratic.iter().map(|term| (term, sense)).collect();
    for (k, &multiplier) in mu.iter().enumerate().filter(|&(_, &multiplier)| multiplier != 0.0) {
        terms.extend(model.quadratic_functions.get(k).quadratic.iter().map(|term| (term, -sense * multiplier)));
    }
    let place = |(term, _): &(&QuadraticTerm, f64)| (term.first as usize, term.second as usize);
    terms.sort_unstable_by_key(place);
    let cell = |terms: &[(&QuadraticTerm, f64)]| {
        let mut sum = Sum::new();
        terms.iter().for_each(|&(term, weight)| sum.add_product(term.coefficient, weight));
        let (first, second) = place(&terms[0]);
        let value = sum.exact();
        (!value.is_zero()).then_some(Cell { first, second, value })
    };
    terms.chunk_by(|a, b| place(a) == place(b)).filter_map(cell).collect()
}

/// The most by which a form with this diagonal, and doubtful convexity, can fall below its tangent at `x`:
/// `1e-10 * sum |q_jj| w_j^2`, with `w_j` the distance to the farther bound. None if that is infinite.
pub(super) fn price_of_doubt(cx: &Context<'_>, diagonal: &[(usize, Exact)], x: &[f64]) -> Option<Exact> {
    let term = |&(j, ref entry): &(usize, Exact)| {
        let bounds =
            Some(cx.model.variables.range(j)).filter(|range| range.lower.is_finite() && range.upper.is_finite())?;
        let reach = (Exact::from(x[j]) - bounds.lower).abs().max((Exact::from(x[j]) - bounds.upper).abs());
        Some(entry * &reach * &reach)
    };
    Some(diagonal.iter().map(term).sum::<Option<Exact>>()? * Convexity::TOLERANCE)
}
