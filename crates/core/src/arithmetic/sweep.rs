//! The sparse matrix-vector product behind every check, with an error bound for each line.
//!
//! Its time goes to cache misses on the vector, so each entry of that is fetched well before its turn.

use std::ops::Range as Span;

use optverify_sparse::Sparse;

use super::exact::Rough;

/// In terms: far enough to cover a miss to main memory.
const PREFETCH_DISTANCE: usize = 128;

/// Visits each of these lines, in order, with its product with `values`.
#[inline(always)]
pub(crate) fn sweep(matrix: &Sparse, lines: Span<usize>, values: &[f64], mut visit: impl FnMut(usize, Rough)) {
    for (line, ends) in lines.clone().zip(matrix.starts[lines.start..=lines.end].windows(2)) {
        let start = ends[0] as usize;
        let end = ends[1] as usize;
        let indices = &matrix.indices[start..end];
        let upcoming = matrix.indices.get(start + PREFETCH_DISTANCE..end + PREFETCH_DISTANCE).unwrap_or(indices);
        let mut value = 0.0;
        let mut scale = 0.0;
        for ((&index, coefficient), &upcoming) in indices.iter().zip(&matrix.coefficients[start..end]).zip(upcoming) {
            prefetch(&values[upcoming as usize]);
            let term = coefficient * values[index as usize];
            value += term;
            scale += term.abs();
        }
        visit(line, Rough::of_terms(value, scale, ends[1] - ends[0]));
    }
}

#[inline(always)]
fn prefetch(_value: &f64) {
    #[cfg(target_arch = "x86_64")]
    safe_arch::prefetch_t0(_value);
}
