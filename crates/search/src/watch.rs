//! What ends a search early, and what its host is told on the way.

use std::{
    cell::Cell,
    fmt,
    time::{Duration, Instant},
};

use optverify_proof::{Fault, Kernel};
use optverify_sparse::{Meter, Stopped};

/// Once it is asked to stop, a search that has open nodes gets this long to turn them into a bound.
const WINDING_UP: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    /// The host wants what is proven so far, for this reason.
    Interrupted(&'static str),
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
            Self::Interrupted(reason) => reason,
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
    /// The checker of the proof, and one that works on the side.
    Checker,
    SideChecker,
}

/// How far a search has come. The value and the bound are of the objective, and are proven.
#[derive(Clone, Copy, Debug, Default)]
pub struct Standing {
    pub phase: &'static str,
    pub value: Option<f64>,
    pub bound: Option<f64>,
    pub nodes: u64,
}

/// Whoever runs a search.
pub trait Host {
    /// Told the bytes in use beyond the model, many times a second. An error ends the search at once.
    fn allow(&self, bytes: u64) -> Result<(), Limit>;

    /// Why the search should end now with all that it can still conclude, if it should.
    fn interruption(&self) -> Option<Limit> {
        None
    }

    fn observe(&self, _standing: Standing) {}
}

impl<F: Fn(u64) -> Result<(), Limit>> Host for F {
    fn allow(&self, bytes: u64) -> Result<(), Limit> {
        self(bytes)
    }
}

pub struct Watch<'a> {
    host: &'a dyn Host,
    deadline: Cell<Instant>,
    interruption: Cell<Option<Limit>>,
    /// Whether an interruption leaves time to wind up.
    has_open_nodes: Cell<bool>,
    /// False for work on the side, whose facts are not those of the host's model.
    is_reported: bool,
    held: [Cell<u64>; 5],
    reached: Cell<Option<Limit>>,
}

impl fmt::Debug for Watch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

impl<'a> Watch<'a> {
    pub fn new(deadline: Instant, host: &'a dyn Host) -> Self {
        Self {
            host,
            deadline: deadline.into(),
            interruption: None.into(),
            has_open_nodes: false.into(),
            is_reported: true,
            held: Default::default(),
            reached: None.into(),
        }
    }

    /// A watch for work on the side that is worth no more than this much of the time that is left.
    pub fn for_at_most(&self, time: Duration) -> Self {
        Self { is_reported: false, ..Self::new(self.deadline().min(Instant::now() + time), self.host) }
    }

    pub fn deadline(&self) -> Instant {
        self.deadline.get()
    }

    /// The bytes in use beyond the model.
    fn held(&self) -> u64 {
        self.held.iter().map(Cell::get).fold(0, u64::saturating_add)
    }

    /// Once it fails, it always does.
    pub fn poll(&self) -> Result<(), Limit> {
        if self.reached.get().is_none() {
            let now = Instant::now();
            if self.interruption.get().is_none() && self.host.interruption().is_some() {
                self.interruption.set(self.host.interruption());
                self.deadline.set(self.deadline().min(if self.has_open_nodes.get() { now + WINDING_UP } else { now }));
            }
            let lateness = (now >= self.deadline()).then(|| self.interruption().unwrap_or(Limit::Time));
            self.reached.set(self.host.allow(self.held()).err().or(lateness));
        }
        self.reached.get().map_or(Ok(()), Err)
    }

    pub(crate) fn interruption(&self) -> Option<Limit> {
        self.interruption.get()
    }

    pub(crate) fn expect_open_nodes(&self) {
        self.has_open_nodes.set(true);
    }

    /// Tells the host the phase, and what the kernel has proven by now.
    pub fn report(&self, phase: &'static str, kernel: &Kernel<'_>, nodes: u64) {
        if self.is_reported {
            let objective = |cost| kernel.model().objective(cost).to_f64().value();
            let value = kernel.proven().point().map(|point| objective(&point.cost));
            self.host.observe(Standing { phase, value, bound: kernel.proven().bound().map(objective), nodes });
        }
    }

    pub(crate) fn hold(&self, holder: Holder, bytes: u64) -> Result<(), Limit> {
        self.held[holder as usize].set(bytes);
        self.poll()
    }

    /// What a proof's kernel asks: whether it may go on with these bytes in use.
    pub fn allows_checker(&self, bytes: u64) -> bool {
        self.hold(Holder::Checker, bytes).is_ok()
    }

    pub(crate) fn reason(&self) -> Limit {
        self.reached.get().unwrap_or(Limit::Stuck)
    }

    /// The limit behind a rule's refusal.
    pub(crate) fn blame(&self, fault: &Fault) -> Limit {
        match fault {
            Fault::TooLarge | Fault::TooCostly => Limit::NumberSize,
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
