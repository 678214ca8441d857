//! What ends a search early.

use std::{
    cell::Cell,
    fmt,
    time::{Duration, Instant},
};

use optverify_proof::Fault;
use optverify_sparse::{Meter, Stopped};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Cancelled,
    Memory,
    NumberSize,
    CertificateSize,
    /// The checker refused what the search found, or the search found nothing more to try.
    Stuck,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "time",
            Self::Cancelled => "cancellation",
            Self::Memory => "memory",
            Self::NumberSize => "size of numbers",
            Self::CertificateSize => "size of the certificate",
            Self::Stuck => "numerical trouble",
        })
    }
}

/// The parts of a search that hold memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holder {
    Factors,
    Digits,
    Tree,
}

pub struct Watch<'a> {
    pub(crate) deadline: Instant,
    /// Told the bytes in use beyond the model, many times a second.
    host: &'a dyn Fn(u64) -> Result<(), Limit>,
    held: [Cell<u64>; 3],
    reached: Cell<Option<Limit>>,
}

impl fmt::Debug for Watch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

impl<'a> Watch<'a> {
    pub fn new(deadline: Instant, host: &'a dyn Fn(u64) -> Result<(), Limit>) -> Self {
        Self { deadline, host, held: Default::default(), reached: Cell::new(None) }
    }

    /// A watch for work that is worth no more than this much of the time that is left.
    pub fn for_at_most(&self, time: Duration) -> Self {
        Self::new(self.deadline.min(Instant::now() + time), self.host)
    }

    /// Once it fails, it always does.
    pub fn poll(&self) -> Result<(), Limit> {
        if self.reached.get().is_none() {
            let asked = (self.host)(self.held.iter().map(Cell::get).sum());
            self.reached.set(asked.err().or_else(|| (Instant::now() >= self.deadline).then_some(Limit::Time)));
        }
        self.reached.get().map_or(Ok(()), Err)
    }

    pub(crate) fn hold(&self, holder: Holder, bytes: u64) -> Result<(), Limit> {
        self.held[holder as usize].set(bytes);
        self.poll()
    }

    /// As [`Self::poll`], for the check of a certificate whose steps take this much.
    pub fn hold_steps(&self, bytes: u64) -> Result<(), Limit> {
        self.hold(Holder::Tree, bytes)
    }

    pub(crate) fn reason(&self) -> Limit {
        self.reached.get().unwrap_or(Limit::Stuck)
    }

    /// The limit behind a rule's refusal.
    pub(crate) fn blame(&self, fault: &Fault) -> Limit {
        match fault {
            Fault::TooLarge => Limit::NumberSize,
            Fault::Stopped => self.reached.get().unwrap_or(Limit::CertificateSize),
            _ => Limit::Stuck,
        }
    }
}

impl Meter for &Watch<'_> {
    fn spend(&mut self, _: u64, bytes: u64) -> Result<(), Stopped> {
        // The factors are copied once more for the solves.
        self.hold(Holder::Factors, 2 * bytes).map_err(|_| Stopped)
    }
}
