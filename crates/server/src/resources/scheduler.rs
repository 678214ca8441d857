//! Where each step of a job runs, by its cost. All work that takes a core is scheduled here.
//!
//! A job is a future that computes between its waits. It starts on the thread that received it, and moves to a fixed
//! pool once it waits or its work is worth the hand-over. While it waits for memory or for a core it holds no thread.

use std::{
    cell::Cell,
    future::poll_fn,
    io,
    sync::{Arc, Mutex, PoisonError, mpsc},
    task::Poll,
    thread,
};

use async_task::{FallibleTask, Runnable};
use prometheus_client::metrics::gauge::Gauge;
use tokio::{
    runtime::Handle,
    sync::{Semaphore, SemaphorePermit},
};

// A cost counts bytes to decode or terms to check. Either takes a few nanoseconds.
/// Less work than a hand-over to another thread and back.
const MAX_INLINE_COST: u64 = 32 << 10;
/// Some milliseconds.
const MAX_QUICK_COST: u64 = 4 << 20;

thread_local! {
    static IS_POOL_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// The right to do a step, until it is dropped.
#[derive(Debug)]
pub(crate) enum Lane<'a> {
    Inline,
    /// On the pool, where quick steps have threads of their own.
    Quick,
    /// On the pool, as one of `--threads`.
    Heavy {
        _core: SemaphorePermit<'a>,
    },
}

impl Lane<'_> {
    /// A step whose cost shows only as it runs must start again in a wider lane once this is false.
    pub fn covers(&self, cost: u64) -> bool {
        match self {
            Self::Inline => cost <= MAX_INLINE_COST,
            Self::Quick => cost <= MAX_QUICK_COST,
            Self::Heavy { .. } => true,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Scheduler {
    queue: mpsc::Sender<Runnable>,
    cores: Semaphore,
    /// Steps that wait for a core.
    pub queued: Gauge,
}

impl Scheduler {
    /// The threads end with the scheduler and its last job. Jobs may use the current tokio runtime's timers.
    pub fn new(cores: usize) -> io::Result<Self> {
        let (queue, runnables) = mpsc::channel::<Runnable>();
        let runnables = Arc::new(Mutex::new(runnables));
        for _ in 0..cores + cores.max(2) {
            let runnables = runnables.clone();
            let runtime = Handle::current();
            thread::Builder::new().name("optverify-job".into()).spawn(move || {
                let _timers = runtime.enter();
                IS_POOL_THREAD.set(true);
                let next = || runnables.lock().unwrap_or_else(PoisonError::into_inner).recv();
                while let Ok(runnable) = next() {
                    runnable.run();
                }
            })?;
        }
        Ok(Self { queue, cores: Semaphore::new(cores), queued: Gauge::default() })
    }

    /// Runs the job up to its first wait. Dropping the task drops the job at its next wait.
    pub fn start<T: Send + 'static>(&self, job: impl Future<Output = T> + Send + 'static) -> FallibleTask<T> {
        let queue = self.queue.clone();
        let (runnable, task) = async_task::spawn(job, move |runnable| drop(queue.send(runnable)));
        runnable.run();
        task.fallible()
    }

    async fn core(&self) -> SemaphorePermit<'_> {
        struct Queued<'a>(&'a Gauge);
        impl Drop for Queued<'_> {
            fn drop(&mut self) {
                self.0.dec();
            }
        }
        self.queued.inc();
        let _queued = Queued(&self.queued);
        self.cores.acquire().await.expect("the semaphore is never closed")
    }

    /// Called by a job before each step. Take memory first: those who hold the memory may be waiting for the core.
    pub async fn enter(&self, cost: u64) -> Lane<'_> {
        if Lane::Inline.covers(cost) && !IS_POOL_THREAD.get() {
            return Lane::Inline;
        }
        let lane = match Lane::Quick.covers(cost) {
            true => Lane::Quick,
            false => Lane::Heavy { _core: self.core().await },
        };
        poll_fn(|cx| {
            if IS_POOL_THREAD.get() {
                return Poll::Ready(());
            }
            cx.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
        lane
    }
}
