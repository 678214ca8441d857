//! The two floating-point decisions, both by sparse factorization: a basis's rank, and convexity.

mod convexity;
mod nucleus;
mod scaling;
mod square;

pub(crate) use convexity::{Convexity, convexity};
pub(crate) use square::{Factored, Unfactored};

use crate::Supervisor;

/// A factorization cannot be interrupted, so this bounds how long a cancelled check can run on: a few seconds.
const MAX_OPERATIONS: f64 = 1e11;
const MAX_BYTES: f64 = (1_u64 << 31) as f64;

/// Why a step of this predicted cost must not start, if so.
fn admit(supervisor: &dyn Supervisor, operations: f64, bytes: f64) -> Result<(), String> {
    let mebibytes = (bytes / f64::from(1 << 20)).ceil();
    if operations > MAX_OPERATIONS {
        Err(format!("its factorization could take {operations:.1e} operations, and the limit is {MAX_OPERATIONS:e}"))
    } else if bytes > MAX_BYTES {
        Err(format!("its factorization could take {mebibytes} MiB, and the limit is {} MiB", MAX_BYTES as u64 >> 20))
    } else if supervisor.is_cancelled() || !supervisor.allow_factorization(bytes as u64) {
        Err(format!("its factorization could take {mebibytes} MiB, which the memory budget does not allow"))
    } else {
        Ok(())
    }
}

fn library_failure(error: impl std::fmt::Debug) -> String {
    format!("its factorization failed ({error:?})")
}

/// The pattern of a square matrix, as faer takes it.
fn pattern(matrix: &crate::model::Sparse) -> faer::sparse::SymbolicSparseColMatRef<'_, u32> {
    let size = matrix.lines();
    faer::sparse::SymbolicSparseColMatRef::new_checked(size, size, &matrix.starts, None, &matrix.indices)
}
