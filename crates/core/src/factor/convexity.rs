//! Is `s * (q_0 - sum mu_k q_k)` positive semidefinite?

use faer::{
    Par, Side,
    dyn_stack::{MemBuffer, MemStack},
    sparse::{
        SparseColMatRef,
        linalg::{
            amd,
            cholesky::{SymmetricOrdering, factorize_symbolic_cholesky},
        },
    },
};

use super::{admit, library_failure, pattern};
use crate::{
    context::Context,
    exact::Sum,
    model::{QuadraticTerm, Sparse},
};

/// The least eigenvalue allowed is minus this, once the diagonal is scaled to 1.
const EIGENVALUE_TOLERANCE: f64 = 1e-10;
/// The sorted terms, their cells, the matrix and the ordering's scratch space.
const BYTES_PER_TERM: f64 = 112.0;
const BYTES_PER_VARIABLE: f64 = 96.0;
/// A value and an index, with room for the padding of supernodes.
const BYTES_PER_FILL: f64 = 24.0;

#[derive(Clone, Debug)]
pub(crate) enum Convexity {
    Convex,
    /// With a variable that shows it, where one is known.
    Nonconvex {
        variable: Option<usize>,
    },
    /// With the reason.
    Undecided(String),
}

/// `mu` is empty, or has a multiplier for each quadratic constraint.
pub(crate) fn convexity(cx: &Context<'_>, mu: &[f64]) -> Convexity {
    let decide = || decide(cx, mu).unwrap_or_else(Convexity::Undecided);
    if mu.iter().all(|&multiplier| multiplier == 0.0) {
        cx.objective_convexity.get_or_init(decide).clone()
    } else {
        decide()
    }
}

/// A nonzero coefficient of the form, by its signed square root: that is a double even where the coefficient is not.
struct Cell {
    first: usize,
    second: usize,
    root: f64,
}

/// By column. Terms on one cell are summed exactly, so signs and zeros are certain.
fn cells(cx: &Context<'_>, mu: &[f64]) -> Vec<Cell> {
    let (model, sense) = (cx.model, cx.model.sense());
    let mut terms: Vec<(&QuadraticTerm, f64)> = model.objective().quadratic.iter().map(|term| (term, sense)).collect();
    for (k, &multiplier) in mu.iter().enumerate().filter(|&(_, &multiplier)| multiplier != 0.0) {
        terms.extend(model.quadratic_functions.get(k).quadratic.iter().map(|term| (term, -sense * multiplier)));
    }
    let place = |(term, _): &(&QuadraticTerm, f64)| (term.second as usize, term.first as usize);
    terms.sort_unstable_by_key(place);
    let cell = |terms: &[(&QuadraticTerm, f64)]| {
        let mut sum = Sum::new();
        terms.iter().for_each(|&(term, weight)| sum.add_product(term.coefficient, weight));
        let ((second, first), value) = (place(&terms[0]), sum.estimate());
        let root = if value.is_normal() { value.abs().sqrt() } else { sum.exact().approximate_sqrt().to_f64() };
        (value != 0.0).then_some(Cell { first, second, root: root.copysign(value) })
    };
    terms.chunk_by(|a, b| place(a) == place(b)).filter_map(cell).collect()
}

fn decide(cx: &Context<'_>, mu: &[f64]) -> Result<Convexity, String> {
    let model = cx.model;
    let terms =
        model.objective().quadratic.len() + if mu.is_empty() { 0 } else { model.quadratic_functions.quadratic.len() };
    if terms == 0 {
        return Ok(Convexity::Convex);
    }
    let size = model.variables.len();
    let bytes = BYTES_PER_TERM * terms as f64 + BYTES_PER_VARIABLE * size as f64;
    admit(cx.supervisor, 0.0, bytes)?;
    let cells = cells(cx, mu);

    let mut diagonal_roots = vec![0.0; size];
    cells.iter().filter(|cell| cell.first == cell.second).for_each(|cell| diagonal_roots[cell.first] = cell.root);
    // A negative diagonal entry, or a zero one in a nonzero row.
    let mut touched = cells.iter().flat_map(|cell| [cell.first, cell.second]);
    if let Some(variable) = touched.find(|&variable| diagonal_roots[variable] <= 0.0) {
        return Ok(Convexity::Nonconvex { variable: Some(variable) });
    }
    if !cells.iter().all(|cell| cell.root.is_normal()) {
        return Err("its quadratic terms pass the range of doubles".into());
    }

    // The upper triangle, with the diagonal scaled to 1 and then shifted by the tolerance.
    let (mut upper, mut off_diagonal_sums) = (Sparse::default(), vec![0.0; size]);
    let mut off_diagonal = cells.iter().filter(|cell| cell.first != cell.second).peekable();
    for column in 0..size {
        while let Some(cell) = off_diagonal.next_if(|cell| cell.second == column) {
            let entry = 0.5 * (cell.root / diagonal_roots[cell.first]) * (cell.root.abs() / diagonal_roots[column]);
            if entry.abs() > 1.0 + EIGENVALUE_TOLERANCE {
                return Ok(Convexity::Nonconvex { variable: Some(column) });
            }
            off_diagonal_sums[cell.first] += entry.abs();
            off_diagonal_sums[column] += entry.abs();
            upper.push(cell.first, entry);
        }
        upper.push(column, 1.0 + EIGENVALUE_TOLERANCE);
        upper.end_line();
    }
    // By Gershgorin's theorem a dominant diagonal settles it.
    if off_diagonal_sums.iter().all(|&sum| sum <= 1.0 + EIGENVALUE_TOLERANCE / 2.0) || has_cholesky(cx, &upper, bytes)?
    {
        return Ok(Convexity::Convex);
    }
    Ok(Convexity::Nonconvex { variable: None })
}

fn has_cholesky(cx: &Context<'_>, upper: &Sparse, bytes_held: f64) -> Result<bool, String> {
    let size = upper.lines();
    let (mut forward, mut inverse) = (vec![0_u32; size], vec![0_u32; size]);
    let mut memory = MemBuffer::try_new(amd::order_scratch::<u32>(size, upper.nonzeros())).map_err(library_failure)?;
    let cost = amd::order(&mut forward, &mut inverse, pattern(upper), Default::default(), MemStack::new(&mut memory))
        .map_err(library_failure)?;
    admit(cx.supervisor, 2.0 * cost.n_mult_subs_ldl, bytes_held + BYTES_PER_FILL * cost.n_div)?;

    let order = SymmetricOrdering::Custom(faer::perm::PermRef::new_checked(&forward, &inverse, size));
    let symbolic =
        factorize_symbolic_cholesky(pattern(upper), Side::Upper, order, Default::default()).map_err(library_failure)?;
    let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
    let mut memory = MemBuffer::try_new(scratch).map_err(library_failure)?;
    let (mut factor, matrix) =
        (vec![0.0; symbolic.len_val()], SparseColMatRef::new(pattern(upper), &upper.coefficients));
    let stack = MemStack::new(&mut memory);
    let outcome = symbolic.factorize_numeric_llt(
        &mut factor,
        matrix,
        Side::Upper,
        Default::default(),
        Par::Seq,
        stack,
        Default::default(),
    );
    Ok(outcome.is_ok())
}
