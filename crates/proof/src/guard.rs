//! How a host bounds a kernel's time and memory. It can end a proof, but has no part in what is proven.

use std::cell::Cell;

use dashu_base::BitTest;

use crate::fault::Fault;

/// The host is asked again after about this many operations on machine words.
const WORK_PER_POLL: u64 = 1 << 16;
/// What any step takes, however short its numbers are.
const WORK_PER_STEP: u64 = 64;

/// The machine words that a number takes.
pub(crate) fn words(number: &impl BitTest) -> u64 {
    1 + number.bit_len() as u64 / 64
}

pub(crate) struct Guard<'a> {
    /// Told the bytes in use. It stops the work with false.
    allow: &'a dyn Fn(u64) -> bool,
    /// Bytes that stay in use, and those of the step at hand.
    kept: Cell<u64>,
    passing: Cell<u64>,
    work: Cell<u64>,
}

impl<'a> Guard<'a> {
    pub fn new(allow: &'a dyn Fn(u64) -> bool) -> Self {
        Self { allow, kept: Cell::new(0), passing: Cell::new(0), work: Cell::new(0) }
    }

    pub fn poll(&self) -> Result<(), Fault> {
        self.work.set(0);
        if (self.allow)(self.kept.get().saturating_add(self.passing.get())) { Ok(()) } else { Err(Fault::Stopped) }
    }

    /// Counts an operation on numbers of these lengths in words. Multiplying, dividing and reducing cost their product.
    #[inline(always)]
    pub fn spend(&self, first: u64, second: u64) -> Result<(), Fault> {
        self.work.set(self.work.get() + WORK_PER_STEP + first * second);
        if self.work.get() < WORK_PER_POLL { Ok(()) } else { self.poll() }
    }

    /// Asks for `count` more numbers of this length in words, before they are made. They count until [`Self::keep`].
    #[inline(always)]
    pub fn reserve(&self, count: usize, length: u64) -> Result<(), Fault> {
        let total = (count as u64).saturating_mul(length);
        self.passing.set(self.passing.get().saturating_add(total.saturating_mul(8)));
        self.spend(total.min(WORK_PER_POLL), 1)
    }

    /// Ends a step, of which and of all before it these bytes stay in use.
    pub fn keep(&self, bytes: u64) {
        self.kept.set(bytes);
        self.passing.set(0);
    }
}
