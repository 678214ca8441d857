//! A check that has a proof. It waits for a thread of its own, runs once, and returns what it has at any limit.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use optverify_core::{Cancelled, ProofLimits, Submission, Supervisor};
use optverify_proto::v1::{Progress, Report};
use tokio::{
    runtime::Handle,
    sync::watch,
    time::{Instant, sleep_until, timeout},
};
use tokio_util::sync::CancellationToken;
use tracing::field::Empty;

use super::context::Job;
use crate::{
    call::SPAN_TARGET,
    failure::Failure,
    resources::{Place, Reservation},
    state::State,
};

/// A proof ends this long before its call does, and by a share of the time more, so that the answer arrives.
const REPLY_TIME: (Duration, f64) = (Duration::from_millis(50), 0.15);
/// How long a proof that grows waits for the memory of checks in flight.
const GROWTH_WAIT: Duration = Duration::from_millis(400);
const SHUTDOWN: &str = "time before the shutdown";

struct Memory {
    held: Reservation,
    /// The part of it that counts against the proofs' share.
    share: u64,
}

struct Run {
    state: Arc<State>,
    runtime: Handle,
    memory: Mutex<Memory>,
    /// What the job holds apart from the proof and any factorization.
    in_use: u64,
    cancelled: CancellationToken,
    progress: Option<watch::Sender<Progress>>,
}

impl Job {
    /// When a proof must end for its response to arrive in time.
    fn proof_deadline(&self) -> Option<Instant> {
        self.deadline.map(|end| end - REPLY_TIME.0 - end.saturating_duration_since(self.started).mul_f64(REPLY_TIME.1))
    }

    pub(super) fn limit_proof(&self, submission: Submission) -> Result<Submission, Failure> {
        let mut limits = ProofLimits::default();
        let max_time = self.state.limits.max_proof_time;
        if submission.asks_for_search() && max_time.is_zero() {
            return Err(Failure::NoProofs);
        }
        limits.max_time = (!max_time.is_zero()).then_some(max_time);
        limits.deadline = self.proof_deadline().map(Instant::into_std);
        Ok(submission.with_proof_limits(limits))
    }

    /// None if the deadline came first. The check then goes on as a plain one, whose proof ends at once.
    pub(super) async fn wait_for_proof(&self) -> Result<Option<Place>, Failure> {
        let proofs = &self.state.proofs;
        let start = Instant::now();
        let mut place = match (proofs.join(), &self.turn) {
            // A stream's own earlier items may be what fills the queue.
            (Err(_), Some(turn)) => {
                turn.cancelled().await;
                proofs.join()?
            }
            (joined, _) => joined?,
        };
        let late = async {
            match self.proof_deadline() {
                Some(deadline) => sleep_until(deadline).await,
                None => std::future::pending().await,
            }
        };
        let is_in_time = tokio::select! {
            biased;
            () = proofs.wait(&mut place) => true,
            () = self.state.draining.cancelled() => return Err(Failure::ShuttingDown),
            () = late => false,
        };
        self.state.metrics.proof_waits.observe(start.elapsed().as_secs_f64());
        Ok(is_in_time.then_some(place))
    }

    /// Runs `check`, with `in_use` bytes reserved.
    pub(super) async fn prove(
        &mut self,
        (place, in_use): (Place, u64),
        check: impl FnOnce(&dyn Supervisor) -> Result<Report, Cancelled> + Send + 'static,
    ) -> Result<Report, Failure> {
        let span = tracing::info_span!(target: SPAN_TARGET, parent: &self.span, "proof", optverify.conclusion = Empty, optverify.limit = Empty);
        let run = Run {
            state: self.state.clone(),
            runtime: Handle::current(),
            memory: Mutex::new(Memory { held: self.memory.split_off(u64::MAX), share: 0 }),
            in_use,
            cancelled: self.cancelled.clone(),
            progress: self.progress.take(),
        };
        let started = place.run(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| check(&run)));
            let Memory { held, share } = run.memory.into_inner().unwrap_or_else(PoisonError::into_inner);
            run.state.proofs.resize(share, 0);
            (outcome, held)
        });
        let ended = started.map_err(|_| self.state.proofs.taken())?;
        let (outcome, memory) = ended.await.map_err(|_| Failure::Panicked)?;
        self.memory = memory;
        let report = outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
        if let Some(proof) = &report.proof {
            span.record("optverify.conclusion", proof.conclusion().as_str_name().trim_start_matches("CONCLUSION_"));
            span.record("optverify.limit", proof.limit.as_str());
        }
        Ok(report)
    }
}

impl Run {
    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The thread is the proof's own, so it may block.
    fn grow(&self, held: &mut Reservation, bytes: u64, patience: Duration) -> bool {
        let grown = async { timeout(patience, self.state.memory.grow(held, self.in_use.saturating_add(bytes))).await };
        matches!(self.runtime.block_on(self.cancelled.run_until_cancelled(grown)), Some(Ok(Ok(()))))
    }
}

impl Supervisor for Run {
    fn is_cancelled(&self) -> bool {
        self.cancelled.is_cancelled()
    }

    fn allow_factorization(&self, bytes: u64) -> bool {
        self.grow(&mut self.memory().held, bytes, self.state.limits.admission_wait)
    }

    fn allow_proof(&self, bytes: u64) -> bool {
        let mut memory = self.memory();
        let proofs = &self.state.proofs;
        if !proofs.resize(memory.share, bytes) {
            return false;
        }
        let is_granted = self.grow(&mut memory.held, bytes, GROWTH_WAIT);
        if is_granted {
            memory.share = bytes;
        } else {
            proofs.resize(bytes, memory.share);
        }
        is_granted
    }

    fn interruption(&self) -> Option<&'static str> {
        self.state.proofs_end.get().is_some_and(|&end| Instant::now() >= end).then_some(SHUTDOWN)
    }

    /// Its share of `--threads`. Those that it starts inherit its low priority.
    fn proof_threads(&self) -> usize {
        self.state.threads / self.state.proofs.running().max(1)
    }

    fn progress(&self, progress: &Progress) {
        if let Some(latest) = &self.progress {
            latest.send_replace(progress.clone());
        }
    }
}
