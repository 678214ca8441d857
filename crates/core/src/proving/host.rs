//! Stands between a search and the caller's supervisor: memory, interruptions and progress.

use std::{
    cell::Cell,
    time::{Duration, Instant},
};

use optverify_proto::v1::Progress;
use optverify_search::{Host, Limit, Standing};

use crate::{Model, Supervisor};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Supervised<'a> {
    model: &'a Model,
    supervisor: &'a dyn Supervisor,
    pub started: Instant,
    /// The most that the supervisor has granted.
    granted: Cell<u64>,
    /// The least that it has refused.
    refused: Cell<u64>,
    /// What earlier phases still hold.
    pub carried: Cell<u64>,
    /// The last that the supervisor was told, and when.
    told: Cell<(Standing, Instant)>,
}

impl<'a> Supervised<'a> {
    pub fn new(model: &'a Model, supervisor: &'a dyn Supervisor) -> Self {
        let started = Instant::now();
        let told = Cell::new((Standing::default(), started));
        Self { model, supervisor, started, granted: 0.into(), refused: u64::MAX.into(), carried: 0.into(), told }
    }

    pub fn enter(&self, phase: &'static str) {
        self.observe(Standing { phase, ..Standing::default() });
    }
}

impl Host for Supervised<'_> {
    fn allow(&self, bytes: u64) -> Result<(), Limit> {
        let needed = (self.model.exact_memory() + self.carried.get()).saturating_add(bytes);
        if needed > self.granted.get() {
            // With some to spare, so that growth asks seldom. A refusal can take a while, so none is asked for twice.
            let ample = needed.saturating_add(needed / 4);
            let wish = [ample, needed].into_iter().filter(|&bytes| bytes == needed || bytes < self.refused.get()).find(
                |&bytes| {
                    let is_granted = self.supervisor.allow_proof(bytes);
                    self.refused.set(if is_granted { self.refused.get() } else { self.refused.get().min(bytes) });
                    is_granted
                },
            );
            self.granted.set(wish.ok_or(Limit::Memory)?);
        }
        if self.supervisor.is_cancelled() { Err(Limit::Cancelled) } else { Ok(()) }
    }

    fn interruption(&self) -> Option<Limit> {
        self.supervisor.interruption().map(Limit::Interrupted)
    }

    fn threads(&self) -> usize {
        self.supervisor.proof_threads()
    }

    /// A later phase never takes back what an earlier one has proven.
    fn observe(&self, standing: Standing) {
        let (last, when) = self.told.get();
        let now = Instant::now();
        let is_news = (last.phase, last.value, last.bound) != (standing.phase, standing.value, standing.bound);
        if !is_news && now < when + PROGRESS_INTERVAL {
            return;
        }
        let (better, tighter): (fn(_, _) -> _, fn(_, _) -> _) =
            if self.model.maximize { (f64::max, f64::min) } else { (f64::min, f64::max) };
        let value = last.value.into_iter().chain(standing.value).reduce(better);
        let bound = last.bound.into_iter().chain(standing.bound).reduce(tighter);
        let nodes = last.nodes.max(standing.nodes);
        self.told.set((Standing { phase: standing.phase, value, bound, nodes }, now));
        let elapsed = (now - self.started).try_into().ok();
        self.supervisor.progress(&Progress { elapsed, phase: standing.phase.into(), value, bound, nodes });
    }
}
