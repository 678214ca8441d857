//! What the caller of a check can say to it while it runs, and see of it.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, Ordering},
};

use anyhow::ensure;
use bytesize::ByteSize;
use optverify_core::{Supervisor, Unsupervised, text::Figure};
use optverify_proto::v1::Progress;

/// Clones share their state.
#[derive(Clone, Debug)]
pub struct Control {
    /// For a check in this process.
    pub memory_limit: u64,
    /// For a proof in this process. None is one for each of the pool's.
    pub proof_threads: Option<usize>,
    /// Set to drop the check.
    pub is_cancelled: Arc<AtomicBool>,
    /// Set to end a proof with what it has.
    pub is_interrupted: Arc<AtomicBool>,
    /// None if nobody looks at the progress.
    latest: Option<Arc<Mutex<Option<Progress>>>>,
}

impl Control {
    pub fn new(memory_limit: u64) -> Self {
        Self {
            memory_limit,
            proof_threads: None,
            is_cancelled: Arc::default(),
            is_interrupted: Arc::default(),
            latest: None,
        }
    }

    #[must_use]
    pub fn with_progress(self) -> Self {
        Self { latest: Some(Arc::default()), ..self }
    }

    /// None before a proof has begun.
    pub fn progress(&self) -> Option<Progress> {
        self.latest.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn wants_progress(&self) -> bool {
        self.latest.is_some()
    }

    pub(crate) fn note(&self, progress: &Progress) {
        if let Some(latest) = &self.latest {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress.clone());
        }
    }

    /// The same control, for the rest of a check that holds this much before any proof or factorization.
    pub(crate) fn beside(&self, in_use: u64) -> anyhow::Result<Self> {
        let needed = ByteSize(in_use);
        let limit = ByteSize(self.memory_limit);
        ensure!(needed <= limit, "the check needs about {needed} of memory, above the --memory-limit of {limit}");
        Ok(Self { memory_limit: self.memory_limit - in_use, ..self.clone() })
    }
}

impl Supervisor for Control {
    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn allow_factorization(&self, bytes: u64) -> bool {
        bytes <= self.memory_limit
    }

    fn interruption(&self) -> Option<&'static str> {
        self.is_interrupted.load(Ordering::Relaxed).then_some("time before the interrupt")
    }

    fn proof_threads(&self) -> usize {
        self.proof_threads.unwrap_or_else(|| Unsupervised.proof_threads())
    }

    fn progress(&self, progress: &Progress) {
        self.note(progress);
    }
}

/// The difference over the larger magnitude.
pub(crate) fn relative_gap(a: f64, b: f64) -> f64 {
    (a - b).abs() / a.abs().max(b.abs()).max(f64::MIN_POSITIVE)
}

/// Such as `branching: value 12, bound 10, gap 16.67%, 340 nodes`.
pub fn describe_progress(progress: &Progress) -> String {
    let parts = [
        progress.value.map(|value| format!("value {}", Figure(value))),
        progress.bound.map(|bound| format!("bound {}", Figure(bound))),
        progress.value.zip(progress.bound).map(|(a, b)| format!("gap {:.2}%", 100.0 * relative_gap(a, b))),
        (progress.nodes > 1).then(|| format!("{} nodes", progress.nodes)),
    ];
    let figures: Vec<String> = parts.into_iter().flatten().collect();
    if figures.is_empty() { progress.phase.clone() } else { format!("{}: {}", progress.phase, figures.join(", ")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_shows_what_is_known() {
        let mut progress = Progress { phase: "branching".into(), ..Progress::default() };
        assert_eq!(describe_progress(&progress), "branching");
        (progress.value, progress.bound, progress.nodes) = (Some(12.0), Some(10.0), 340);
        assert_eq!(describe_progress(&progress), "branching: value 12, bound 10, gap 16.67%, 340 nodes");
    }
}
