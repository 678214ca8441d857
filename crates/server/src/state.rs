//! What all the calls of one server share.

use std::{
    num::NonZeroUsize,
    sync::{Arc, atomic::AtomicBool},
};

use tokio::sync::Semaphore;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::{
    Config, Limits, StartError,
    budget::{Budget, Reservation},
    cache::Cache,
    failure::Failure,
    metrics::Metrics,
};

/// Most requests need no more than this many times their length, for the bytes, their decoding and the check.
const EXPANSION: u64 = 3;
const BASE_BYTES: u64 = 64 << 10;

#[derive(Debug)]
pub(crate) struct State {
    pub limits: Limits,
    pub budget: Arc<Budget>,
    pub cache: Cache,
    pub metrics: Metrics,
    /// Large steps take turns on the cores. Small ones run at once.
    pub cores: Semaphore,
    pub is_ready: AtomicBool,
    /// Cancelled when the server stops taking connections.
    pub draining: CancellationToken,
    /// Calls of the verifier service, until their responses are written.
    pub calls: TaskTracker,
    #[cfg(test)]
    pub before_check: std::sync::OnceLock<fn(&optverify_core::Submission)>,
}

impl State {
    pub fn new(config: &Config) -> Result<Self, StartError> {
        let (budget, cache) = config.limits.resolve()?;
        let budget = Budget::new(budget, config.limits.admission_wait);
        let cores = config.threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Ok(Self {
            limits: config.limits.clone(),
            cache: Cache::new(cache.min(budget.general)),
            budget,
            metrics: Metrics::new(),
            cores: Semaphore::new(cores),
            is_ready: AtomicBool::new(true),
            draining: CancellationToken::new(),
            calls: TaskTracker::new(),
            #[cfg(test)]
            before_check: std::sync::OnceLock::new(),
        })
    }

    /// Evicts models if the cache alone would keep `needed` bytes from ever being granted. Gives the cache's bytes.
    pub fn make_room(&self, needed: u64) -> Result<u64, Failure> {
        self.budget.could_ever_grant(needed)?;
        Ok(self.cache.shrink_to(self.budget.general - needed))
    }

    /// Admits a message of this declared length, before any of it is read.
    ///
    /// It reserves what the whole request is likely to need, so that admitted requests seldom wait again.
    pub async fn admit(&self, length: u64, has_place: bool) -> Result<Reservation, Failure> {
        if length > self.limits.max_request_bytes {
            return Err(Failure::TooLarge { size: length, limit: self.limits.max_request_bytes, unpacked: false });
        }
        let cached = self.make_room(length)?;
        self.budget.reserve((EXPANSION * length + BASE_BYTES).min(self.budget.general - cached), has_place).await
    }
}
