//! The part of a square matrix that no permutation makes triangular, factored by faer's sparse LU.

use faer::{
    Conj, MatMut, Par,
    dyn_stack::{MemBuffer, MemStack, StackReq},
    perm::PermRef,
    sparse::{
        SparseColMatRef,
        linalg::{
            LuError, colamd,
            lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu},
            qr,
        },
    },
};

use super::{
    Unfactored, admit, library_failure, pattern,
    scaling::{Scaling, condition, irregular, largest_entry, rescale},
};
use crate::{
    Supervisor,
    exact::Products,
    model::{Kind, Sparse},
};

/// Roundoff cannot make a singular matrix look this well conditioned.
const SURELY_REGULAR: f64 = 1e10;
const SURELY_SINGULAR: f64 = 1.0 / f64::EPSILON;
/// A value and an index in each of the two factors, in vectors that grow by doubling.
const BYTES_PER_FILL: f64 = 48.0;

pub(super) struct Nucleus {
    scaling: Scaling,
    /// Whether the factors are those of the scaled matrix's transpose.
    of_transpose: bool,
    symbolic: SymbolicLu<u32>,
    numeric: NumericLu<u32, f64>,
}

/// Bounds on the operations and on either factor's entries, for any row pivots: those of the Cholesky factor of `A'A`.
fn predicted_cost(matrix: &Sparse, transpose: &Sparse) -> Result<(f64, f64), String> {
    let size = matrix.lines();
    let scratch = StackReq::any_of(&[
        colamd::order_scratch::<u32>(size, size, matrix.nonzeros()),
        qr::col_etree_scratch::<u32>(size, size),
        qr::postorder_scratch::<u32>(size),
        qr::column_counts_aat_scratch::<u32>(size, size),
    ]);
    let mut memory = MemBuffer::try_new(scratch).map_err(library_failure)?;
    let stack = MemStack::new(&mut memory);
    let [mut forward, mut inverse, mut tree, mut postorder, mut counts, mut first] =
        [(); 6].map(|()| vec![0_u32; size]);
    colamd::order(&mut forward, &mut inverse, pattern(matrix), Default::default(), stack).map_err(library_failure)?;
    let order = Some(PermRef::new_checked(&forward, &inverse, size));
    let tree = qr::col_etree(pattern(matrix), order, &mut tree, stack);
    qr::postorder(&mut postorder, tree, stack);
    qr::column_counts_ata(&mut counts, &mut first, pattern(transpose), order, tree, &postorder, stack);
    let counts = || counts.iter().map(|&count| f64::from(count));
    Ok((counts().map(|count| 2.0 * count * count).sum(), counts().sum()))
}

impl Nucleus {
    /// `matrix` is by columns. `bytes_held` is what the caller has already been allowed.
    pub fn new(matrix: &Sparse, supervisor: &dyn Supervisor, bytes_held: f64) -> Result<Self, Unfactored> {
        // A dense row fills `A'A`, where a dense column does no harm. So the cheaper of A and A' is factored.
        let transpose = matrix.transposed(matrix.lines());
        let (direct, flipped) = (predicted_cost(matrix, &transpose)?, predicted_cost(&transpose, matrix)?);
        let of_transpose = flipped.0 < direct.0;
        let (operations, fill) = if of_transpose { flipped } else { direct };
        admit(supervisor, operations, bytes_held + BYTES_PER_FILL * fill)?;
        drop(transpose);

        // Rank does not depend on scaling, so one that shows the matrix regular is enough.
        match Self::factor(matrix, Scaling::equilibrating(matrix), of_transpose) {
            Err(Unfactored::Singular { .. }) if !supervisor.is_cancelled() => {
                Self::factor(matrix, Scaling::geometric(matrix), of_transpose)
            }
            outcome => outcome,
        }
    }

    fn factor(matrix: &Sparse, scaling: Scaling, of_transpose: bool) -> Result<Self, Unfactored> {
        let columns = scaling.apply(matrix);
        let rows = columns.transposed(columns.lines());
        let factored = if of_transpose { &rows } else { &columns };
        let symbolic = factorize_symbolic_lu(pattern(factored), Default::default()).map_err(library_failure)?;
        let scratch = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        let mut memory = MemBuffer::try_new(scratch).map_err(library_failure)?;
        let (mut numeric, values) = (NumericLu::new(), SparseColMatRef::new(pattern(factored), &factored.coefficients));
        match symbolic.factorize_numeric_lu(
            &mut numeric,
            values,
            Par::Seq,
            MemStack::new(&mut memory),
            Default::default(),
        ) {
            Ok(_) => {}
            Err(LuError::SymbolicSingular { .. }) => return Err(Unfactored::Singular { column: None }),
            Err(error) => return Err(library_failure(error).into()),
        }
        let nucleus = Self { scaling, of_transpose, symbolic, numeric };
        let condition = condition(&columns, |values, transposed| nucleus.solve_scaled(values, transposed));
        if condition < SURELY_REGULAR {
            return Ok(nucleus);
        }
        match nucleus.null_direction(&rows) {
            None if condition < SURELY_SINGULAR => Ok(nucleus),
            direction => {
                let direction = direction.filter(|direction| direction.iter().all(|entry| entry.is_finite()));
                Err(Unfactored::Singular { column: direction.map(|direction| largest_entry(&direction)) })
            }
        }
    }

    /// Iterative refinement of `A z = 0` with exact residuals drives `z` to zero just when `A` is regular to working
    /// precision. Otherwise this is what remains.
    fn null_direction(&self, rows: &Sparse) -> Option<Vec<f64>> {
        let mut z = irregular(rows.lines());
        for _ in 0..30 {
            let product = |row| rows.line(row).dot(Kind::Variable, &z).sum().estimate();
            let mut correction: Vec<f64> = (0..rows.lines()).map(product).collect();
            self.solve_scaled(&mut correction, false);
            z.iter_mut().zip(correction).for_each(|(entry, correction)| *entry -= correction);
            if z.iter().all(|entry| entry.abs() < 1e-12) {
                return None;
            }
            if !z.iter().all(|entry| entry.is_finite()) {
                break;
            }
        }
        Some(z)
    }

    fn solve_scaled(&self, values: &mut [f64], transposed: bool) {
        let (lu, size) = (LuRef::new_unchecked(&self.symbolic, &self.numeric), values.len());
        let mut memory = MemBuffer::new(StackReq::or(
            self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq),
            self.symbolic.solve_transpose_in_place_scratch::<f64>(1, Par::Seq),
        ));
        let (values, stack) = (MatMut::from_column_major_slice_mut(values, size, 1), MemStack::new(&mut memory));
        if transposed == self.of_transpose {
            lu.solve_in_place_with_conj(Conj::No, values, Par::Seq, stack);
        } else {
            lu.solve_transpose_in_place_with_conj(Conj::No, values, Par::Seq, stack);
        }
    }

    pub fn solve(&self, values: &mut [f64], transposed: bool) {
        let (input, output) = self.scaling.sides(transposed);
        rescale(values, input, 1);
        self.solve_scaled(values, transposed);
        rescale(values, output, 1);
    }
}
