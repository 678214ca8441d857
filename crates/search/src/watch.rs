//! What ends a search early, and what its host is told on the way.

use std::{
    cell::{Cell, RefCell},
    fmt,
    time::{Duration, Instant},
};

use optverify_proof::{Fault, Kernel};
use optverify_sparse::{Meter, Stopped};

use crate::statistics::{Count, Phase, Statistics};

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
    /// The search found nothing more to try.
    Stuck,
    /// The checker refused a step, which is a bug in the search.
    Refused,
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
            Self::Refused => "a bug in the search",
        })
    }
}

/// The parts of a search that hold memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holder {
    Factors,
    Digits,
    Solution,
    Tree,
    /// Cuts and implications.
    Strengthening,
    Threads,
    /// The interior-point method's matrices and factors.
    Barrier,
    Checker,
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

    /// How many a search may use.
    fn threads(&self) -> usize {
        1
    }
}

impl<F: Fn(u64) -> Result<(), Limit>> Host for F {
    fn allow(&self, bytes: u64) -> Result<(), Limit> {
        self(bytes)
    }
}

/// What a search with open nodes keeps back, to turn them into a bound.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reserve {
    pub time: Duration,
    pub bytes: u64,
}

pub struct Watch<'a> {
    host: &'a dyn Host,
    deadline: Cell<Instant>,
    interruption: Cell<Option<Limit>>,
    reserve: Cell<Option<Reserve>>,
    /// Whether an interruption leaves time to wind up.
    has_open_nodes: Cell<bool>,
    /// False for work on the side, whose facts are not those of the host's model.
    is_reported: bool,
    held: [Cell<u64>; Holder::Checker as usize + 1],
    /// What the watch that it was made from holds.
    held_elsewhere: u64,
    reached: Cell<Option<Limit>>,
    statistics: RefCell<Statistics>,
}

/// A phase lasts until this is dropped.
pub(crate) struct Entered<'a>(&'a RefCell<Statistics>, Phase);

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        self.0.borrow_mut().switch(self.1, false);
    }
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
            reserve: None.into(),
            statistics: RefCell::default(),
            has_open_nodes: false.into(),
            is_reported: true,
            held: Default::default(),
            held_elsewhere: 0,
            reached: None.into(),
        }
    }

    /// A watch for later work with a deadline of its own. The statistics run on.
    #[must_use]
    pub fn restarted(self, deadline: Instant) -> Self {
        Self { statistics: self.statistics, ..Self::new(deadline, self.host) }
    }

    /// A watch for work on the side that is worth no more than this much of the time that is left.
    pub fn for_at_most(&self, time: Duration) -> Self {
        let deadline = self.deadline().min(Instant::now() + time);
        Self { is_reported: false, held_elsewhere: self.held(), ..Self::new(deadline, self.host) }
    }

    /// Runs work that also uses a watch from [`Self::for_at_most`], and takes over that one's statistics.
    pub fn beside<T>(&self, other: &Self, work: impl FnOnce() -> T) -> T {
        let outcome = work();
        self.statistics.borrow_mut().absorb(&other.statistics.borrow());
        outcome
    }

    pub fn deadline(&self) -> Instant {
        self.deadline.get()
    }

    /// The bytes in use beyond the model.
    fn held(&self) -> u64 {
        self.held.iter().map(Cell::get).fold(self.held_elsewhere, u64::saturating_add)
    }

    /// Once it fails, it always does.
    fn poll_limits(&self) -> Result<(), Limit> {
        if self.reached.get().is_none() {
            let now = Instant::now();
            if self.interruption.get().is_none() && self.host.interruption().is_some() {
                self.interruption.set(self.host.interruption());
                self.deadline.set(self.deadline().min(if self.has_open_nodes.get() { now + WINDING_UP } else { now }));
            }
            let lateness = (now >= self.deadline()).then(|| self.interruption.get().unwrap_or(Limit::Time));
            self.reached.set(self.host.allow(self.held()).err().or(lateness));
        }
        self.reached.get().map_or(Ok(()), Err)
    }

    /// Fails at a limit, or once only the reserve is left. The checker alone may use that.
    pub fn poll(&self) -> Result<(), Limit> {
        self.poll_limits()?;
        let Some(reserve) = self.reserve.get() else { return Ok(()) };
        self.host.allow(self.held().saturating_add(reserve.bytes))?;
        let lateness = (Instant::now() + reserve.time >= self.deadline()).then_some(Limit::Time);
        self.interruption.get().or(lateness).map_or(Ok(()), Err)
    }

    pub(crate) fn keep_back(&self, reserve: Option<Reserve>) {
        self.has_open_nodes.set(true);
        self.reserve.set(reserve);
    }

    pub fn time_left(&self) -> Duration {
        self.deadline().saturating_duration_since(Instant::now())
    }

    /// When this share of the time that is left will have passed.
    pub(crate) fn after_share(&self, share: f64) -> Instant {
        Instant::now() + self.time_left().mul_f64(share)
    }

    pub(crate) fn threads(&self) -> usize {
        self.host.threads()
    }

    pub(crate) fn enter(&self, phase: Phase) -> Entered<'_> {
        Entered(&self.statistics, self.statistics.borrow_mut().switch(phase, true))
    }

    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let _phase = self.enter(phase);
        work()
    }

    pub(crate) fn count(&self, count: Count, more: u64) {
        self.statistics.borrow_mut().add(count, more);
    }

    pub(crate) fn merge(&self, other: &Statistics) {
        self.statistics.borrow_mut().merge(other);
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.statistics.borrow().clone();
        statistics.switch(Phase::Preparing, false);
        statistics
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

    /// Holds as many of `count` things of this size as the host allows, and gives their number.
    pub(crate) fn afford(&self, holder: Holder, count: usize, each: u64) -> usize {
        let mut counts = std::iter::successors(Some(count), |count| Some(count / 2)).take_while(|&count| count > 0);
        let count = counts.find(|&count| self.host.allow(self.held() + count as u64 * each).is_ok()).unwrap_or(0);
        self.held[holder as usize].set(count as u64 * each);
        count
    }

    /// What a proof's kernel asks: whether it may go on with these bytes in use.
    pub fn allows_checker(&self, bytes: u64) -> bool {
        self.held[Holder::Checker as usize].set(bytes);
        self.poll_limits().is_ok()
    }

    pub(crate) fn reason(&self) -> Limit {
        self.poll().err().unwrap_or(Limit::Memory)
    }

    /// The limit behind a rule's refusal.
    pub(crate) fn blame(&self, fault: &Fault) -> Limit {
        match fault {
            Fault::TooLarge | Fault::TooCostly => Limit::NumberSize,
            Fault::Stopped => self.reached.get().unwrap_or(Limit::CertificateSize),
            _ => {
                self.count(Count::Refusals, 1);
                debug_assert!(false, "the checker refused a step: {fault}");
                Limit::Refused
            }
        }
    }

    /// The result of a step that the search relies on.
    pub(crate) fn need<T>(&self, step: Result<T, Fault>) -> Result<T, Limit> {
        step.map_err(|fault| self.blame(&fault))
    }

    /// The result of a step that it can do without: one for which a variable may lack a bound, or numbers grow too long.
    pub(crate) fn attempt<T>(&self, step: Result<T, Fault>) -> Result<Option<T>, Limit> {
        match step {
            Err(Fault::NoBound(_) | Fault::TooLarge) => Ok(None),
            step => self.need(step).map(Some),
        }
    }
}

impl Meter for &Watch<'_> {
    fn spend(&mut self, _: u64, bytes: u64) -> Result<(), Stopped> {
        // The factors are copied once more for the solves.
        self.hold(Holder::Factors, 2 * bytes).map_err(|_| Stopped)
    }
}
