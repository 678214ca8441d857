//! Is a quadratic form positive semidefinite: exactly, within roundoff, or not at all?

use dashu_base::BitTest;
use dashu_ratio::RBig;
use optverify_sparse::{Field, Sparse, Stopped, has_cholesky, is_semidefinite};

use super::budget::Budget;
use crate::arithmetic::exact::Exact;

/// Exact elimination is tried for about a second.
const EXACT_OPERATIONS: u64 = 200_000_000;

#[derive(Clone, Debug)]
pub(crate) enum Convexity {
    /// Shown to be exactly semidefinite.
    Convex,
    /// No eigenvalue is below minus [`Self::TOLERANCE`], but one may be negative. With each variable's diagonal entry.
    Doubtful { diagonal: Vec<(usize, Exact)> },
    /// With a variable that shows it, where one is known.
    Nonconvex { variable: Option<usize> },
    /// With the reason.
    Undecided(String),
}

impl Convexity {
    /// On the eigenvalues, once the diagonal is scaled to 1.
    pub const TOLERANCE: f64 = 1e-10;
}

/// The nonzero coefficient of `x[first] * x[second]`, with `first <= second`.
pub(crate) struct Cell {
    pub first: usize,
    pub second: usize,
    pub value: Exact,
}

impl Cell {
    /// The signed square root, which is a double even where the coefficient is not.
    fn root(&self) -> f64 {
        let value = self.value.to_f64();
        if value.is_normal() { value.abs().sqrt() } else { self.value.approximate_sqrt().to_f64() }.copysign(value)
    }
}

/// `cells` are distinct, and their variables are below `size`.
pub(crate) fn classify(cells: &[Cell], size: usize, budget: &mut Budget<'_>) -> Result<Convexity, Stopped> {
    let squares = || cells.iter().filter(|cell| cell.first == cell.second);
    let mut roots = vec![0.0; size];
    squares().for_each(|cell| roots[cell.first] = cell.root());
    // A negative diagonal entry, or a zero one in a nonzero row.
    if let Some(variable) = cells.iter().flat_map(|cell| [cell.first, cell.second]).find(|&at| roots[at] <= 0.0) {
        return Ok(Convexity::Nonconvex { variable: Some(variable) });
    }
    if squares().count() == cells.len() || is_dominant(cells, size) {
        return Ok(Convexity::Convex);
    }
    if !cells.iter().all(|cell| cell.root().is_normal()) {
        return Ok(Convexity::Undecided("its quadratic terms pass the range of doubles".into()));
    }
    let scaled = |cell: &Cell| 0.5 * (cell.root() / roots[cell.first]) * (cell.root().abs() / roots[cell.second]);
    if let Some(cell) = cells.iter().find(|cell| scaled(cell).abs() > 1.0 + Convexity::TOLERANCE) {
        return Ok(Convexity::Nonconvex { variable: Some(cell.second) });
    }
    let shifted =
        |shift| symmetric(cells, size, |cell| if cell.first == cell.second { 1.0 + shift } else { scaled(cell) });

    // Cholesky factors of an `n` by `n` matrix with a unit diagonal are exact for one that differs by at most about
    // `(n + 1) n EPSILON / 2` in the 2-norm, and each entry here is within `8 EPSILON` of its own value.
    let count = squares().count() as f64;
    if has_cholesky(&shifted(-2.0 * (count + 16.0) * count * f64::EPSILON), budget)? {
        return Ok(Convexity::Convex);
    }
    if !has_cholesky(&shifted(Convexity::TOLERANCE), budget)? {
        return Ok(Convexity::Nonconvex { variable: None });
    }
    budget.limit(EXACT_OPERATIONS);
    let hessian = |cell: &Cell| (&cell.value * if cell.first == cell.second { 2.0 } else { 1.0 }).to_rational();
    if is_semidefinite(&Rationals, &symmetric(cells, size, hessian), |pivot| *pivot > RBig::ZERO, budget) == Ok(true) {
        return Ok(Convexity::Convex);
    }
    Ok(Convexity::Doubtful { diagonal: squares().map(|cell| (cell.first, cell.value.clone())).collect() })
}

/// By Gershgorin's theorem, a diagonal that outweighs the rest of each row settles it.
fn is_dominant(cells: &[Cell], size: usize) -> bool {
    let mut margins = vec![Exact::default(); size];
    for cell in cells {
        let share = if cell.first == cell.second { cell.value.clone() } else { -cell.value.abs() };
        [cell.first, cell.second].into_iter().for_each(|at| margins[at] = &margins[at] + &share);
    }
    !margins.iter().any(Exact::is_negative)
}

/// Both triangles, over the variables that have a diagonal entry.
fn symmetric<V: Clone>(cells: &[Cell], size: usize, entry: impl Fn(&Cell) -> V) -> Sparse<V> {
    let mut places = vec![0; size];
    let mut columns = Vec::new();
    for cell in cells.iter().filter(|cell| cell.first == cell.second) {
        places[cell.first] = columns.len();
        columns.push(vec![(columns.len(), entry(cell))]);
    }
    for cell in cells.iter().filter(|cell| cell.first != cell.second) {
        let i = places[cell.first];
        let j = places[cell.second];
        let value = entry(cell);
        columns[i].push((j, value.clone()));
        columns[j].push((i, value));
    }
    let mut matrix = Sparse::default();
    columns.into_iter().for_each(|column| matrix.push_line(column));
    matrix
}

struct Rationals;

impl Field for Rationals {
    type Value = RBig;

    fn is_zero(&self, value: &RBig) -> bool {
        value.is_zero()
    }

    fn product(&self, a: &RBig, b: &RBig) -> RBig {
        a * b
    }

    fn less_product(&self, a: &RBig, b: &RBig, c: &RBig) -> RBig {
        a - b * c
    }

    fn inverse(&self, value: &RBig) -> RBig {
        RBig::ONE / value
    }

    fn words(&self, value: &RBig) -> u64 {
        1 + (value.numerator().bit_len() + value.denominator().bit_len()) as u64 / 64
    }
}
