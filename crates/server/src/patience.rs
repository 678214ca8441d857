//! How long a transfer may keep the server waiting.

use std::time::Duration;

/// A transfer that only trickles would hold its memory for ever. This many bytes earn it a second.
pub(crate) const MIN_RATE: u64 = 64 << 10;

/// It runs down only as it is told to, so that time in which the server was not ready is not held against a caller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patience {
    /// The stall timeout.
    pub whole: Duration,
    left: Duration,
    /// What the bytes so far have earned beyond the time that they took.
    earned: Duration,
}

impl Patience {
    pub fn new(whole: Duration) -> Self {
        Self { whole, left: whole, earned: whole }
    }

    pub fn advance(&mut self, bytes: usize) {
        self.left = self.whole;
        self.earned = self.earned.saturating_add(Duration::from_micros(bytes as u64 * 1_000_000 / MIN_RATE));
    }

    /// False once the transfer has stood still for the whole timeout, or has fallen that far behind the least rate.
    pub fn wait(&mut self, time: Duration) -> bool {
        self.left = self.left.saturating_sub(time);
        self.earned = self.earned.saturating_sub(time);
        !self.left.is_zero() && !self.earned.is_zero()
    }
}
