//! What all the calls of one server share.

use std::{
    num::NonZeroUsize,
    sync::{OnceLock, atomic::AtomicBool},
};

use tokio::time::Instant;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::{
    Config, Limits, StartError,
    failure::Failure,
    metrics::Metrics,
    resources::{Memory, Proofs, Reservation, Resident, Scheduler},
};

const QUEUED_PER_PROOF: usize = 4;

#[derive(Debug)]
pub(crate) struct State {
    pub limits: Limits,
    pub threads: usize,
    pub memory: Memory,
    pub scheduler: Scheduler,
    pub proofs: Proofs,
    pub metrics: Metrics,
    pub is_ready: AtomicBool,
    /// Cancelled when the server stops taking connections.
    pub draining: CancellationToken,
    /// When proofs must return what they have, once a shutdown has begun.
    pub proofs_end: OnceLock<Instant>,
    /// Calls of the verifier service, until their responses are written or given up.
    pub calls: TaskTracker,
    #[cfg(test)]
    pub before_check: OnceLock<fn(&optverify_core::Submission)>,
}

impl State {
    pub fn new(config: &Config) -> Result<Self, StartError> {
        let resident = config.release_memory.and_then(Resident::new);
        let cores = config.threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let memory = Memory::new(config.limits.resolve()?, config.limits.admission_wait, resident);
        let max_proofs = config.limits.max_proofs.map_or(cores, |count| count as usize);
        let max_queued = config.limits.max_queued_proofs.map_or(QUEUED_PER_PROOF * max_proofs, |count| count as usize);
        Ok(Self {
            limits: config.limits.clone(),
            proofs: Proofs::new(max_proofs, max_queued, memory.budget.general),
            threads: cores,
            memory,
            proofs_end: OnceLock::new(),
            scheduler: Scheduler::new(cores).map_err(|cause| StartError::setting("--threads", cause))?,
            metrics: Metrics::new(config.dropped_log_lines.clone()),
            is_ready: AtomicBool::new(true),
            draining: CancellationToken::new(),
            calls: TaskTracker::new(),
            #[cfg(test)]
            before_check: OnceLock::new(),
        })
    }

    /// Proofs get half of the shutdown timeout, which leaves the rest to close their trees and deliver their responses.
    pub fn drain(&self) {
        if let Some(end) = Instant::now().checked_add(self.limits.shutdown_timeout / 2) {
            self.proofs_end.get_or_init(|| end);
        }
        self.draining.cancel();
        self.calls.close();
    }

    /// Admits a message of this declared length, before any of it is read.
    pub async fn admit(&self, length: u64) -> Result<Reservation, Failure> {
        if length > self.limits.max_request_bytes {
            return Err(Failure::TooLarge { size: length, limit: self.limits.max_request_bytes, unpacked: false });
        }
        self.memory.admit(length).await
    }
}
