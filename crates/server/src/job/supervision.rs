//! A check whose cost and memory show only as it runs.
//!
//! It never waits on a thread. Once it outgrows its lane or finds no memory free, it is stopped, waits for what it
//! lacked, and starts again. So a report never depends on the load.

use std::sync::{
    Mutex, OnceLock, PoisonError,
    atomic::{AtomicU64, Ordering},
};

use optverify_core::{Cancelled, Supervisor};
use tokio_util::sync::CancellationToken;

use super::context::Job;
use crate::{
    failure::Failure,
    resources::{Lane, Memory, Reservation},
};

/// The core's operations in one unit of the scheduler's cost.
const OPERATIONS_PER_COST: u64 = 20;

#[derive(Clone, Copy, Debug)]
enum Lack {
    Lane { cost: u64 },
    Memory { bytes: u64 },
}

struct Attempt<'a> {
    pool: &'a Memory,
    memory: Mutex<&'a mut Reservation>,
    /// What the job holds apart from any factorization.
    in_use: u64,
    cancelled: &'a CancellationToken,
    lane: Lane<'a>,
    operations: AtomicU64,
    lack: OnceLock<Lack>,
}

impl Job {
    /// Runs `check`, which is expected to cost `cost`, with `in_use` bytes reserved.
    pub(super) async fn supervise<T>(
        &mut self,
        (mut cost, in_use): (u64, u64),
        check: impl Fn(&dyn Supervisor) -> Result<T, Cancelled>,
    ) -> Result<T, Failure> {
        loop {
            let lane = self.state.scheduler.enter(cost).await;
            let pool = &self.state.memory;
            let memory = Mutex::new(&mut self.memory);
            let cancelled = &self.cancelled;
            let attempt =
                Attempt { pool, memory, in_use, cancelled, lane, operations: 0.into(), lack: OnceLock::new() };
            let outcome = check(&attempt);
            let lack = attempt.lack.get().copied();
            drop(attempt);
            match lack {
                Some(Lack::Lane { cost: found }) => cost = found,
                Some(Lack::Memory { bytes }) => self.need(bytes).await?,
                None => return Ok(outcome?),
            }
        }
    }
}

impl Supervisor for Attempt<'_> {
    fn is_cancelled(&self) -> bool {
        self.lack.get().is_some() || self.cancelled.is_cancelled()
    }

    /// Only what could never fit is reported as not checked.
    fn allow_factorization(&self, bytes: u64) -> bool {
        let bytes = self.in_use + bytes;
        if self.pool.budget.could_ever_grant(bytes).is_err() {
            return false;
        }
        let is_granted = self.pool.try_grow(&mut self.memory.lock().unwrap_or_else(PoisonError::into_inner), bytes);
        if !is_granted {
            self.lack.get_or_init(|| Lack::Memory { bytes });
        }
        is_granted
    }

    /// Only a proof whose time ran out in the queue comes here, and it needs nothing.
    fn allow_proof(&self, _: u64) -> bool {
        true
    }

    fn spend(&self, operations: u64) {
        let cost = (self.operations.fetch_add(operations, Ordering::Relaxed) + operations) / OPERATIONS_PER_COST;
        if !self.lane.covers(cost) {
            self.lack.get_or_init(|| Lack::Lane { cost });
        }
    }
}
