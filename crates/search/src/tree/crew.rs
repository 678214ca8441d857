//! Divers on threads of their own. The checker stays on the search's thread, and takes in what they report.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, Sender},
    },
    thread::{self, Scope, ScopedJoinHandle},
    time::Duration,
};

use super::{
    diver::{Diver, Shared},
    messages::{Task, Visit},
    nodes::Branch,
};
use crate::{
    statistics::{Phase, Statistics},
    watch::{Limit, Watch},
};

/// So many tasks are handed out for each thread, so that it has work while the search's own thread dives.
const TASKS_PER_THREAD: usize = 6;
const PATIENCE: Duration = Duration::from_millis(5);

pub(super) type Report = (Branch, Vec<Visit>);

pub(super) struct Crew<'scope> {
    tasks: Option<Sender<(Branch, Task)>>,
    reports: Receiver<Report>,
    threads: Vec<ScopedJoinHandle<'scope, Statistics>>,
    is_stopped: Arc<AtomicBool>,
    pub outstanding: usize,
    watch: &'scope Watch<'scope>,
}

impl<'scope> Crew<'scope> {
    /// With as many of `count` threads as the system gives.
    pub fn start(
        scope: &'scope Scope<'scope, '_>,
        shared: &'scope Shared,
        count: usize,
        watch: &'scope Watch<'scope>,
    ) -> Self {
        let (tasks, queue) = mpsc::channel::<(Branch, Task)>();
        let (outbox, reports) = mpsc::channel();
        let queue = Arc::new(Mutex::new(queue));
        let is_stopped = Arc::new(AtomicBool::new(false));
        let deadline = watch.deadline();
        let spawn = |_| {
            let queue = queue.clone();
            let outbox = outbox.clone();
            let is_stopped = is_stopped.clone();
            let work = move || {
                let host = |_| if is_stopped.load(Ordering::Relaxed) { Err(Limit::Cancelled) } else { Ok(()) };
                let watch = Watch::new(deadline, &host);
                let mut diver = Diver::new(shared);
                let _phase = watch.enter(Phase::Tree);
                let next = || {
                    let _phase = watch.enter(Phase::Waiting);
                    queue.lock().unwrap_or_else(PoisonError::into_inner).recv()
                };
                while let Ok((branch, task)) = next()
                    && outbox.send((branch, diver.dive(task, &watch))).is_ok()
                {}
                watch.statistics()
            };
            thread::Builder::new().name("optverify-diver".into()).spawn_scoped(scope, work).ok()
        };
        let threads = (0..count).map_while(spawn).collect();
        Self { tasks: Some(tasks), reports, threads, is_stopped, outstanding: 0, watch }
    }

    pub fn wants_task(&self) -> bool {
        self.outstanding < TASKS_PER_THREAD * self.threads.len()
    }

    pub fn give(&mut self, branch: Branch, task: Task) -> Result<(), Limit> {
        self.outstanding += 1;
        self.tasks.as_ref().and_then(|tasks| tasks.send((branch, task)).ok()).ok_or(Limit::Stuck)
    }

    /// With `waits`, it waits a moment for one.
    pub fn report(&mut self, waits: bool) -> Result<Option<Report>, Limit> {
        // A thread ends early only by a panic, which dropping the crew passes on.
        if waits && self.threads.iter().any(ScopedJoinHandle::is_finished) {
            return Err(Limit::Stuck);
        }
        let _phase = waits.then(|| self.watch.enter(Phase::Waiting));
        let report = if waits { self.reports.recv_timeout(PATIENCE).ok() } else { self.reports.try_recv().ok() };
        self.outstanding -= usize::from(report.is_some());
        Ok(report)
    }
}

impl Drop for Crew<'_> {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        self.tasks = None;
        for thread in self.threads.drain(..) {
            match thread.join() {
                Ok(statistics) => self.watch.merge(&statistics),
                Err(panic) if !thread::panicking() => std::panic::resume_unwind(panic),
                Err(_) => {}
            }
        }
    }
}
