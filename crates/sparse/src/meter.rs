//! How a factorization is watched and stopped.

/// A [`Meter`] ended the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

pub trait Meter {
    /// Called every few milliseconds at least. `operations` are those since the last call, counted so that one takes
    /// as long as an operation of a dense product. `bytes` is what the work holds or is about to.
    fn spend(&mut self, operations: u64, bytes: u64) -> Result<(), Stopped>;
}

impl<F: FnMut(u64, u64) -> Result<(), Stopped>> Meter for F {
    fn spend(&mut self, operations: u64, bytes: u64) -> Result<(), Stopped> {
        self(operations, bytes)
    }
}

/// What a visit to one entry of a sparse line costs, in dense operations.
pub(crate) const SPARSE_STEP: u64 = 20;
