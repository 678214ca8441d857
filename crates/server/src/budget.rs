//! The memory budget. Every buffer, decoded message, check and cached model holds a [`Reservation`] of it.
//!
//! The budget has three parts:
//!
//! - places, each as large as an HTTP/2 window, for the data that a waiting call or an open stream can buffer;
//! - a reserve that only small requests may use, so that they stay quick beside large ones;
//! - the general pool.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};

use crate::failure::Failure;

/// The most that a small request needs.
const SMALL: u64 = 2 << 20;

#[derive(Debug, Default)]
struct Usage {
    held: u64,
    /// Held by reservations that are waiting to grow, and so will not be released before they do.
    blocked: u64,
}

#[derive(Debug)]
pub(crate) struct Budget {
    pub total: u64,
    pub general: u64,
    /// The HTTP/2 window of one stream.
    pub window: u32,
    reserve: u64,
    wait: Duration,
    places: Arc<Semaphore>,
    usage: Mutex<Usage>,
    released: Notify,
    /// Makes large newcomers wait in their order of arrival.
    turnstile: tokio::sync::Mutex<()>,
}

impl Budget {
    pub fn new(total: u64, wait: Duration) -> Arc<Self> {
        let window = (total / 1024).clamp(64 << 10, 2 << 20);
        let places = (total / 8 / window).min(1024);
        let reserve = (total / 32).min(64 << 20);
        Arc::new(Self {
            total,
            general: total - places * window - reserve,
            window: window as u32,
            reserve,
            wait,
            places: Arc::new(Semaphore::new(places as usize)),
            usage: Mutex::default(),
            released: Notify::new(),
            turnstile: tokio::sync::Mutex::new(()),
        })
    }

    fn usage(&self) -> MutexGuard<'_, Usage> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn held(&self) -> u64 {
        self.usage().held
    }

    /// Room for one window of unread data.
    pub fn place(&self) -> Result<OwnedSemaphorePermit, Failure> {
        self.places.clone().try_acquire_owned().map_err(|_| Failure::Busy)
    }

    pub fn could_ever_grant(&self, needed: u64) -> Result<(), Failure> {
        if needed > self.general {
            return Err(Failure::BeyondBudget { needed, usable: self.general, budget: self.total });
        }
        Ok(())
    }

    /// Raises a reservation from `from` to `to` bytes if there is room.
    fn try_take(&self, from: u64, to: u64) -> bool {
        let mut usage = self.usage();
        let limit = if to <= SMALL { self.general + self.reserve } else { self.general };
        // Work that has begun goes before newcomers, since it will release memory when it ends.
        let must_yield = from == 0 && to > SMALL && usage.blocked > 0;
        let fits = !must_yield && usage.held - from + to <= limit;
        if fits {
            usage.held += to - from;
        }
        fits
    }

    async fn take(&self, from: u64, to: u64) {
        loop {
            let released = self.released.notified();
            if self.try_take(from, to) {
                return;
            }
            released.await;
        }
    }

    /// Admits a newcomer, after a bounded wait. `has_place` says that its unread data is accounted for already.
    pub async fn reserve(self: &Arc<Self>, bytes: u64, has_place: bool) -> Result<Reservation, Failure> {
        self.could_ever_grant(bytes)?;
        let is_next = bytes <= SMALL || self.turnstile.try_lock().is_ok();
        if !(is_next && self.try_take(0, bytes)) {
            let _place = (!has_place).then(|| self.place()).transpose()?;
            let admitted = async {
                let _turn = if bytes > SMALL { Some(self.turnstile.lock().await) } else { None };
                self.take(0, bytes).await;
            };
            tokio::time::timeout(self.wait, admitted).await.map_err(|_| Failure::Busy)?;
        }
        Ok(Reservation { budget: self.clone(), bytes })
    }
}

/// Bytes of the budget, returned on drop.
#[derive(Debug)]
pub(crate) struct Reservation {
    budget: Arc<Budget>,
    bytes: u64,
}

impl Reservation {
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether it now holds at least `bytes`, with no wait.
    pub fn try_grow(&mut self, bytes: u64) -> bool {
        let holds = bytes <= self.bytes || self.budget.try_take(self.bytes, bytes);
        if holds {
            self.bytes = self.bytes.max(bytes);
        }
        holds
    }

    /// Grows to at least `bytes`, after a bounded wait. `pinned` bytes of the budget will not be released meanwhile.
    pub async fn grow(&mut self, bytes: u64, pinned: u64) -> Result<(), Failure> {
        if self.try_grow(bytes) {
            return Ok(());
        }
        let budget = self.budget.clone();
        let _blocked = Blocked::new(&budget, self.bytes, bytes + pinned)?;
        tokio::time::timeout(budget.wait, budget.take(self.bytes, bytes)).await.map_err(|_| Failure::Busy)?;
        self.bytes = bytes;
        Ok(())
    }

    pub fn shrink(&mut self, bytes: u64) {
        drop(self.split_off(self.bytes.saturating_sub(bytes)));
    }

    /// Moves up to `bytes` into a reservation of their own.
    pub fn split_off(&mut self, bytes: u64) -> Self {
        let bytes = bytes.min(self.bytes);
        self.bytes -= bytes;
        Self { budget: self.budget.clone(), bytes }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.budget.usage().held -= self.bytes;
            self.budget.released.notify_waiters();
        }
    }
}

/// Marks a reservation as waiting to grow.
struct Blocked<'a>(&'a Budget, u64);

impl<'a> Blocked<'a> {
    /// Refuses where only the others that wait could make room, since all would then wait for each other.
    fn new(budget: &'a Budget, held: u64, wanted: u64) -> Result<Self, Failure> {
        let mut usage = budget.usage();
        if usage.blocked + wanted > budget.general {
            return Err(Failure::Busy);
        }
        usage.blocked += held;
        Ok(Self(budget, held))
    }
}

impl Drop for Blocked<'_> {
    fn drop(&mut self) {
        self.0.usage().blocked -= self.1;
        self.0.released.notify_waiters();
    }
}

#[cfg(test)]
mod tests {
    use tokio::time::{Instant, sleep};

    use super::*;

    const WAIT: Duration = Duration::from_secs(5);

    #[tokio::test(start_paused = true)]
    async fn a_full_budget_waits_and_then_refuses_all_but_small_requests() {
        let budget = Budget::new(256 << 20, WAIT);
        let all = budget.reserve(budget.general, false).await.unwrap();
        let start = Instant::now();
        assert!(budget.reserve(SMALL, false).await.is_ok());
        assert_eq!(start.elapsed(), Duration::ZERO);
        assert!(matches!(budget.reserve(SMALL + 1, false).await, Err(Failure::Busy)));
        assert_eq!(start.elapsed(), WAIT);
        assert!(matches!(budget.reserve(budget.general + 1, false).await, Err(Failure::BeyondBudget { .. })));
        drop(all);
        assert_eq!(budget.held(), 0);
    }

    #[tokio::test(start_paused = true)]
    async fn a_release_admits_a_waiting_request() {
        let budget = Budget::new(256 << 20, WAIT);
        let all = budget.reserve(budget.general, false).await.unwrap();
        let (admitted, ()) = tokio::join!(budget.reserve(100 << 20, false), async {
            sleep(WAIT / 2).await;
            drop(all);
        });
        assert_eq!((admitted.as_ref().unwrap().bytes(), budget.held()), (100 << 20, 100 << 20));
    }

    #[tokio::test(start_paused = true)]
    async fn of_two_that_wait_for_each_other_one_gives_way_at_once() {
        let budget = Budget::new(256 << 20, WAIT);
        let (half, start) = (budget.general / 2, Instant::now());
        let (mut first, mut second) =
            (budget.reserve(half, false).await.unwrap(), budget.reserve(half, false).await.unwrap());
        let (first, second) =
            tokio::join!(biased; first.grow(half + SMALL, 0), async move { second.grow(half + SMALL, 0).await });
        assert!(first.is_ok() && matches!(second, Err(Failure::Busy)));
        assert_eq!(start.elapsed(), Duration::ZERO);
    }
}
