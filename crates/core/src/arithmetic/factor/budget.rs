//! The limits of one factorization, and its reports to the supervisor.

use optverify_sparse::{Meter, Stopped};

use crate::Supervisor;

const MAX_OPERATIONS: u64 = 200_000_000_000;
const MAX_BYTES: u64 = 1 << 31;

pub(crate) struct Budget<'a> {
    supervisor: &'a dyn Supervisor,
    operations_left: u64,
    /// Bytes that stay in use beside those of the current step.
    held: u64,
    allowed: u64,
    reason: String,
}

impl<'a> Budget<'a> {
    pub fn new(supervisor: &'a dyn Supervisor) -> Self {
        Self { supervisor, operations_left: MAX_OPERATIONS, held: 0, allowed: 0, reason: String::new() }
    }

    /// Counts bytes that stay in use to the end.
    pub fn hold(&mut self, bytes: u64) -> Result<(), Stopped> {
        self.held += bytes;
        self.spend(0, 0)
    }

    /// Allows no more than this from now on.
    pub fn limit(&mut self, operations: u64) {
        self.operations_left = self.operations_left.min(operations);
    }

    /// Why the work was stopped.
    pub fn reason(self) -> String {
        self.reason
    }

    fn stop(&mut self, reason: String) -> Result<(), Stopped> {
        self.reason = format!("its factorization {reason}");
        Err(Stopped)
    }
}

impl Meter for Budget<'_> {
    fn spend(&mut self, operations: u64, bytes: u64) -> Result<(), Stopped> {
        self.supervisor.spend(operations);
        let needed = self.held + bytes;
        if self.supervisor.is_cancelled() {
            return self.stop("was cancelled".into());
        }
        let Some(left) = self.operations_left.checked_sub(operations) else {
            return self.stop(format!("passed the limit of {MAX_OPERATIONS:e} operations"));
        };
        self.operations_left = left;
        if needed > MAX_BYTES {
            return self.stop(format!("would pass the limit of {} MiB", MAX_BYTES >> 20));
        }
        if needed > self.allowed {
            // With room to grow, so that the supervisor is asked seldom.
            self.allowed = needed + needed / 4;
            if !self.supervisor.allow_factorization(self.allowed) {
                let mebibytes = self.allowed.div_ceil(1 << 20);
                return self.stop(format!("could take {mebibytes} MiB, which the memory budget does not allow"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Unsupervised;

    #[test]
    fn each_limit_stops_the_work_and_is_named() {
        for (operations, bytes, reason) in [(MAX_OPERATIONS / 2, 0, "2e11 operations"), (0, MAX_BYTES / 2, "2048 MiB")]
        {
            let mut budget = Budget::new(&Unsupervised);
            assert_eq!([budget.hold(bytes + 1), budget.spend(operations + 1, 0)], [Ok(()); 2]);
            assert_eq!(budget.spend(operations, bytes), Err(Stopped));
            assert!(budget.reason().contains(reason));
        }
    }
}
