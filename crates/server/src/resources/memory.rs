//! Admission: who gets memory now, who waits for it, and which cached models give way.

use std::{sync::Arc, time::Duration};

use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use tokio::{
    sync::{Semaphore, SemaphorePermit},
    time::{Instant, timeout},
};

use super::{
    budget::{Blocked, Budget, Reservation, SMALL},
    cache::Cache,
    resident::Resident,
};
use crate::failure::Failure;

/// Most requests need no more than this many times their length, for the bytes, their decoding and the check.
const EXPANSION: u64 = 3;
const BASE_BYTES: u64 = 64 << 10;

#[derive(Debug)]
pub(crate) struct Memory {
    pub budget: Arc<Budget>,
    pub cache: Cache,
    /// In seconds, of those who had to wait.
    pub waits: Histogram,
    longest_wait: Duration,
    places: Semaphore,
    /// Makes large newcomers wait in their order of arrival.
    turnstile: tokio::sync::Mutex<()>,
}

impl Memory {
    pub fn new((total, cache): (u64, u64), longest_wait: Duration, resident: Option<Resident>) -> Self {
        let budget = Budget::new(total, resident);
        Self {
            cache: Cache::new(cache.min(budget.general)),
            places: Semaphore::new(budget.places),
            budget,
            waits: Histogram::new(exponential_buckets(0.001, 2.0, 14)),
            longest_wait,
            turnstile: tokio::sync::Mutex::new(()),
        }
    }

    pub fn places_taken(&self) -> usize {
        self.budget.places - self.places.available_permits()
    }

    fn no_place(&self) -> Failure {
        Failure::NoPlace(self.budget.places)
    }

    /// Holds a place for as long as it is polled, for a stream that is not being read. Ends only if it gets none.
    pub async fn keep_place(&self) -> Failure {
        match timeout(self.longest_wait, self.places.acquire()).await {
            Ok(_place) => std::future::pending().await,
            Err(_) => self.no_place(),
        }
    }

    fn place(&self) -> Result<SemaphorePermit<'_>, Failure> {
        self.places.try_acquire().map_err(|_| self.no_place())
    }

    /// Evicts the models that would keep `needed` bytes from being granted even with nothing else running. Gives the
    /// most that can then be granted.
    fn make_room(&self, needed: u64) -> u64 {
        let room = self.budget.room();
        // What does not fit beside the unread responses gains nothing by eviction.
        room.saturating_sub(self.cache.shrink_to(room.checked_sub(needed).unwrap_or(u64::MAX)))
    }

    /// Whether it now holds `wanted` bytes, or else all that running work leaves if that is at least `needed`.
    fn try_take(&self, memory: &mut Reservation, needed: u64, wanted: u64) -> bool {
        memory.try_grow(wanted) || memory.try_grow(self.make_room(needed).clamp(needed, wanted))
    }

    async fn take(&self, memory: &mut Reservation, needed: u64, wanted: u64) {
        loop {
            let changed = self.budget.changed.notified();
            if self.try_take(memory, needed, wanted) {
                return;
            }
            changed.await;
        }
    }

    async fn wait_for(&self, granted: impl Future<Output = ()>) -> Result<(), Failure> {
        let start = Instant::now();
        let outcome = timeout(self.longest_wait, granted).await;
        self.waits.observe(start.elapsed().as_secs_f64());
        outcome.map_err(|_| Failure::Busy)
    }

    /// Admits a message of this declared length, before any of it is read, after a bounded wait.
    ///
    /// It reserves what the whole request is likely to need, so that admitted requests seldom wait again.
    pub async fn admit(&self, length: u64) -> Result<Reservation, Failure> {
        self.budget.could_ever_grant(length)?;
        let mut memory = self.budget.nothing();
        let wanted = EXPANSION * length + BASE_BYTES;
        let needed = (length + BASE_BYTES).min(self.budget.general);
        let is_next = wanted <= SMALL || self.turnstile.try_lock().is_ok();
        if !(is_next && self.try_take(&mut memory, needed, wanted)) {
            let _place = self.place()?;
            Box::pin(self.wait_for(async {
                let _turn = if wanted > SMALL { Some(self.turnstile.lock().await) } else { None };
                self.take(&mut memory, needed, wanted).await;
            }))
            .await?;
        }
        Ok(memory)
    }

    /// Whether it now holds at least `bytes`, with no wait.
    pub fn try_grow(&self, memory: &mut Reservation, bytes: u64) -> bool {
        self.try_take(memory, bytes, bytes)
    }

    /// Grows to at least `bytes`, after a bounded wait.
    pub async fn grow(&self, memory: &mut Reservation, bytes: u64) -> Result<(), Failure> {
        if self.try_grow(memory, bytes) {
            return Ok(());
        }
        self.budget.could_ever_grant(bytes)?;
        let _blocked = Blocked::new(&self.budget, memory.bytes(), bytes + self.cache.figures().bytes)?;
        Box::pin(self.wait_for(self.take(memory, bytes, bytes))).await
    }
}

#[cfg(test)]
mod tests {
    use tokio::time::sleep;

    use super::*;

    const WAIT: Duration = Duration::from_secs(5);

    fn memory() -> Memory {
        Memory::new((256 << 20, 0), WAIT, None)
    }

    async fn holding(memory: &Memory, bytes: u64) -> Reservation {
        let mut held = memory.budget.nothing();
        memory.grow(&mut held, bytes).await.unwrap();
        held
    }

    #[tokio::test(start_paused = true)]
    async fn a_full_budget_waits_and_then_refuses_all_but_small_requests() {
        let memory = memory();
        let (all, start) = (holding(&memory, memory.budget.general).await, Instant::now());
        assert!(memory.admit(SMALL / 4).await.is_ok());
        assert_eq!(start.elapsed(), Duration::ZERO);
        assert!(matches!(memory.admit(SMALL).await, Err(Failure::Busy)));
        assert_eq!(start.elapsed(), WAIT);
        assert!(matches!(memory.admit(memory.budget.general + 1).await, Err(Failure::BeyondBudget { .. })));
        drop(all);
        assert_eq!(memory.budget.held(), 0);
    }

    #[tokio::test(start_paused = true)]
    async fn a_request_that_wants_everything_waits_for_work_but_not_for_a_response() {
        let memory = memory();
        let mut work = holding(&memory, SMALL).await;
        let (admitted, response) = tokio::join!(memory.admit(100 << 20), async move {
            sleep(WAIT / 2).await;
            work.split_for_response(215)
        });
        assert_eq!(admitted.unwrap().bytes() + response.bytes(), memory.budget.general);
    }

    #[tokio::test(start_paused = true)]
    async fn of_two_that_wait_for_each_other_one_gives_way_at_once() {
        let memory = &memory();
        let (half, start) = (memory.budget.general / 2, Instant::now());
        let (mut first, mut second) = (holding(memory, half).await, holding(memory, half).await);
        let (first, second) = tokio::join!(biased; memory.grow(&mut first, half + SMALL), async move {
            memory.grow(&mut second, half + SMALL).await
        });
        assert!(first.is_ok() && matches!(second, Err(Failure::Busy)));
        assert_eq!(start.elapsed(), Duration::ZERO);
    }
}
