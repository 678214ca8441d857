//! The memory, the core and the time that a job may use.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use optverify_core::Supervisor;
use tokio::{runtime::Handle, sync::SemaphorePermit};
use tokio_util::sync::CancellationToken;

use crate::{budget::Reservation, failure::Failure, state::State};

/// A step over more bytes or terms than this takes milliseconds, and waits for a core.
const LARGE_STEP: u64 = 4 << 20;

/// Its methods block, so it lives on a blocking thread.
pub(crate) struct Job {
    pub(super) state: Arc<State>,
    memory: Mutex<Reservation>,
    cancelled: CancellationToken,
    runtime: Handle,
}

impl Job {
    pub(super) fn new(state: Arc<State>, memory: Reservation, cancelled: CancellationToken) -> Self {
        state.metrics.jobs.inc();
        Self { state, memory: Mutex::new(memory), cancelled, runtime: Handle::current() }
    }

    pub(super) fn memory(&self) -> MutexGuard<'_, Reservation> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn poll(&self) -> Result<(), Failure> {
        if self.cancelled.is_cancelled() { Err(Failure::CallerGone) } else { Ok(()) }
    }

    pub(super) fn wait<T>(&self, future: impl Future<Output = T>) -> Result<T, Failure> {
        self.runtime.block_on(self.cancelled.run_until_cancelled(future)).ok_or(Failure::CallerGone)
    }

    /// Makes sure that the job holds `bytes` in all.
    pub(super) fn need(&self, bytes: u64) -> Result<(), Failure> {
        let mut memory = self.memory();
        if memory.try_grow(bytes) {
            return Ok(());
        }
        let cached = self.state.make_room(bytes)?;
        self.wait(memory.grow(bytes, cached))?
    }

    /// Take memory before a core: those who hold the memory may be waiting for the core.
    pub(super) fn core(&self, size: u64) -> Result<Option<SemaphorePermit<'_>>, Failure> {
        if size < LARGE_STEP { Ok(None) } else { Ok(self.wait(self.state.cores.acquire())?.ok()) }
    }

    /// Supervises a step that starts with `bytes` in use.
    pub(super) fn supervisor(&self, bytes: u64) -> JobSupervisor<'_> {
        JobSupervisor { job: self, bytes, failure: OnceLock::new() }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.state.metrics.jobs.dec();
    }
}

pub(super) struct JobSupervisor<'a> {
    job: &'a Job,
    bytes: u64,
    failure: OnceLock<Failure>,
}

impl JobSupervisor<'_> {
    /// Why the step was cancelled.
    pub fn into_failure(self) -> Failure {
        self.failure.into_inner().unwrap_or(Failure::CallerGone)
    }
}

impl Supervisor for JobSupervisor<'_> {
    fn is_cancelled(&self) -> bool {
        self.failure.get().is_some() || self.job.cancelled.is_cancelled()
    }

    /// What could never fit is reported as not checked. What does not fit just now fails the call instead, so that
    /// a report never depends on the load.
    fn allow_factorization(&self, bytes: u64) -> bool {
        match self.job.need(self.bytes + bytes) {
            Ok(()) => true,
            Err(Failure::BeyondBudget { .. }) => false,
            Err(failure) => {
                self.failure.get_or_init(|| failure);
                false
            }
        }
    }
}
