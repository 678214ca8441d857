//! The capacity that proofs have of their own: some threads at a low priority, a queue, and a share of the memory.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread,
};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::failure::Failure;

/// Beside a check on one core, a proof gets about a tenth of it.
#[cfg(target_os = "linux")]
const NICENESS: i32 = 10;

#[derive(Debug)]
pub(crate) struct Proofs {
    pub max_running: usize,
    pub max_queued: usize,
    threads: Arc<Semaphore>,
    /// One for each proof that runs or waits.
    places: Arc<Semaphore>,
    /// What proofs may still take as they grow. The rest of the budget stays free for checks.
    room: AtomicU64,
}

/// A place in the queue, and then the right to run.
#[derive(Debug)]
pub(crate) struct Place {
    _place: OwnedSemaphorePermit,
    thread: Option<OwnedSemaphorePermit>,
}

impl Proofs {
    /// `memory` is the most that any request can have.
    pub fn new(max_running: usize, max_queued: usize, memory: u64) -> Self {
        let threads = Semaphore::new(max_running).into();
        let places = Semaphore::new(max_running + max_queued).into();
        Self { max_running, max_queued, threads, places, room: (memory / 3 * 2).into() }
    }

    pub fn running(&self) -> usize {
        self.max_running - self.threads.available_permits()
    }

    pub fn queued(&self) -> usize {
        (self.max_running + self.max_queued - self.places.available_permits()).saturating_sub(self.running())
    }

    pub fn taken(&self) -> Failure {
        Failure::ProofsTaken { running: self.max_running, queued: self.max_queued }
    }

    pub fn join(&self) -> Result<Place, Failure> {
        Ok(Place { _place: self.places.clone().try_acquire_owned().map_err(|_| self.taken())?, thread: None })
    }

    /// Places get their turns in the order in which they ask.
    pub async fn wait(&self, place: &mut Place) {
        place.thread = self.threads.clone().acquire_owned().await.ok();
    }

    /// Whether a proof's share, which was `from` bytes, is now `to`.
    pub fn resize(&self, from: u64, to: u64) -> bool {
        self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |room| (room + from).checked_sub(to)).is_ok()
    }
}

impl Place {
    /// The place is held until the work has really ended, and is free by the time that its outcome is received.
    pub fn run<T: Send + 'static>(self, work: impl FnOnce() -> T + Send + 'static) -> io::Result<oneshot::Receiver<T>> {
        let (sender, receiver) = oneshot::channel();
        let running = thread::Builder::new().name("optverify-proof".into()).spawn(move || {
            // On Linux this is the thread's own. It may be refused, and the proof is none the worse for that.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(NICENESS);
            let outcome = work();
            drop(self);
            let _ = sender.send(outcome);
        });
        running.map(|_| receiver)
    }
}
