//! How a host stops a check, and keeps its memory in bounds.

use optverify_proto::v1::Progress;

/// Watches over one piece of work.
pub trait Supervisor: Sync {
    /// Polled throughout the work. Once true, it must stay true.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Asked before a factorization and whenever it grows, since its size is known only then. `bytes` replaces the
    /// amount of any earlier call. If refused, the part that needs it is reported as not checked.
    fn allow_factorization(&self, bytes: u64) -> bool {
        let _ = bytes;
        true
    }

    /// Asked as a proof grows. `bytes` replaces the amount of any earlier call. If refused, the proof ends with what it has.
    fn allow_proof(&self, bytes: u64) -> bool {
        self.allow_factorization(bytes)
    }

    /// Polled throughout a proof. Once it gives a reason, the proof ends with what it has, and names that as its limit.
    fn interruption(&self) -> Option<&'static str> {
        None
    }

    /// Told how far a proof has come, at each change of phase and some times a second. It must not block.
    fn progress(&self, progress: &Progress) {
        let _ = progress;
    }

    /// How many threads a proof may use from now on. The default is the size of the current rayon pool.
    fn proof_threads(&self) -> usize {
        rayon::current_num_threads()
    }

    /// Told of work that a request's size does not bound, as it is done. About 1e10 operations take a second.
    /// A host may block here until it is the work's turn.
    fn spend(&self, operations: u64) {
        let _ = operations;
    }
}

/// Never cancels, and allows every factorization within the built-in limits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unsupervised;

impl Supervisor for Unsupervised {}

pub(crate) fn until_cancelled<T>(
    supervisor: &dyn Supervisor,
    items: impl Iterator<Item = T>,
) -> impl Iterator<Item = T> {
    items.take_while(|_| !supervisor.is_cancelled())
}
