//! Repeats an attempt, with jittered back-off, until it ends for good or the deadline passes.

use std::{sync::Arc, time::Duration};

use backon::{BackoffBuilder, ExponentialBuilder};
use tokio::time::{Instant, sleep, timeout_at};

use crate::{Client, Error, error::Setback, pool::Replica};

const FIRST_PAUSE: Duration = Duration::from_millis(20);
/// Jitter adds up to as much again.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
/// Far beyond any real deadline, and within what `grpc-timeout` and the clock can express.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 3600);

impl Client {
    pub(crate) fn deadline(&self) -> Instant {
        Instant::now() + self.settings.timeout.min(LONGEST_TIMEOUT)
    }

    /// Every RPC is free of side effects or idempotent, so an attempt that may have arrived is safe to repeat.
    pub(crate) async fn retry<T, A>(&self, deadline: Instant, attempt: impl Fn(Arc<Replica>) -> A) -> Result<T, Error>
    where
        A: Future<Output = Result<T, Setback>>,
    {
        let backoff = ExponentialBuilder::new().with_min_delay(FIRST_PAUSE).with_max_delay(LONGEST_PAUSE);
        let mut pauses = backoff.with_jitter().without_max_times().build();
        let mut last_failure = None;
        let mut unreachable_since = None;
        let attempts = async {
            loop {
                let outcome = match self.pool.pick().await {
                    Ok(replica) => self.watch(&replica, attempt(replica.clone())).await,
                    Err(cause) => Err(Setback::Unreachable(cause)),
                };
                let (failure, pause) = match outcome {
                    Ok(value) => return Ok(value),
                    // tonic's own timer can end an attempt just before ours ends the call.
                    Err(_) if Instant::now() >= deadline => return Err(Error::DeadlineExceeded { last_failure: None }),
                    Err(Setback::Final(error)) => return Err(error),
                    Err(Setback::Busy(failure, advised)) => {
                        unreachable_since = None;
                        (failure, advised + pauses.next().unwrap_or(LONGEST_PAUSE))
                    }
                    Err(Setback::Unreachable(failure)) => {
                        let waited = unreachable_since.get_or_insert_with(Instant::now).elapsed();
                        match self.settings.connect_patience.checked_sub(waited) {
                            _ if self.pool.has_replica_up()
                                && waited < self.settings.connect_patience.max(LONGEST_PAUSE) =>
                            {
                                (failure, Duration::ZERO)
                            }
                            Some(left) if !left.is_zero() => {
                                (failure, left.min(pauses.next().unwrap_or(LONGEST_PAUSE)))
                            }
                            _ => return Err(Error::Unavailable(failure)),
                        }
                    }
                };
                last_failure = Some(failure);
                sleep(pause).await;
            }
        };
        let outcome = timeout_at(deadline, attempts).await;
        outcome.unwrap_or(Err(Error::DeadlineExceeded { last_failure }))
    }

    /// Gives up an attempt on a frozen replica, and notes what the attempt shows of the replica's health.
    async fn watch<T>(
        &self,
        replica: &Replica,
        attempt: impl Future<Output = Result<T, Setback>>,
    ) -> Result<T, Setback> {
        let outcome = tokio::select! {
            biased;
            outcome = attempt => outcome,
            () = self.pool.until_frozen(replica) => Err(Setback::Unreachable("it has stopped answering".into())),
        };
        match outcome {
            Err(Setback::Unreachable(cause)) => {
                replica.mark_down();
                Err(Setback::Unreachable(format!("{}: {cause}", replica.name)))
            }
            // Our own timer can end an attempt too.
            Err(Setback::Final(Error::DeadlineExceeded { .. })) => outcome,
            _ => {
                replica.mark_up();
                outcome
            }
        }
    }
}
