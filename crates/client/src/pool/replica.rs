//! One replica, and what is known of its health.
//!
//! One that fails gets no more calls while others are up, until it has answered a health check. Those are sent in the
//! background, ever more seldom.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::time::{Instant, timeout};
use tonic::{
    Code, Status,
    transport::{Channel, Endpoint},
};
use tonic_health::pb::{
    HealthCheckRequest, HealthCheckResponse, health_check_response::ServingStatus, health_client::HealthClient,
};

/// A replica that has work and answers nothing for this long is asked whether it is alive.
pub(super) const QUIET: Duration = Duration::from_secs(1);
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
const FIRST_COOL_OFF: Duration = Duration::from_millis(500);
const LONGEST_COOL_OFF: Duration = Duration::from_secs(10);

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug)]
struct Outage {
    last_failure: Instant,
    next_probe: Instant,
    cool_off: Duration,
}

#[derive(Debug)]
pub(crate) struct Replica {
    pub name: String,
    pub channel: Channel,
    pub(super) target: usize,
    endpoint: Endpoint,
    outage: Mutex<Option<Outage>>,
    last_heard: Mutex<Option<Instant>>,
    /// When it last left a probe unanswered. The lock makes all who wait for it share one probe.
    last_silent: tokio::sync::Mutex<Option<Instant>>,
}

/// None if no answer comes in time.
async fn probe(channel: Channel) -> Option<Result<HealthCheckResponse, Status>> {
    let answer = timeout(PROBE_TIMEOUT, HealthClient::new(channel).check(HealthCheckRequest::default())).await;
    Some(answer.ok()?.map(tonic::Response::into_inner))
}

impl Replica {
    pub(super) fn new(name: String, target: usize, endpoint: &Endpoint) -> Self {
        let (outage, last_heard, last_silent) = Default::default();
        let channel = endpoint.connect_lazy();
        let endpoint = endpoint.clone();
        Self { name, channel, target, endpoint, outage, last_heard, last_silent }
    }

    pub fn mark_down(&self) {
        let now = Instant::now();
        let first = Outage { last_failure: now, next_probe: now + FIRST_COOL_OFF, cool_off: FIRST_COOL_OFF };
        lock(&self.outage).get_or_insert(first).last_failure = now;
    }

    /// It has just answered.
    pub fn mark_up(&self) {
        *lock(&self.outage) = None;
        *lock(&self.last_heard) = Some(Instant::now());
    }

    /// When it last failed, if it has not answered since.
    pub(super) fn down_since(&self) -> Option<Instant> {
        lock(&self.outage).map(|outage| outage.last_failure)
    }

    pub(super) fn probe_if_due(self: &Arc<Self>) {
        let mut outage = lock(&self.outage);
        let Some(outage) = outage.as_mut().filter(|outage| outage.next_probe <= Instant::now()) else { return };
        outage.cool_off = LONGEST_COOL_OFF.min(2 * outage.cool_off);
        outage.next_probe = Instant::now() + outage.cool_off;
        let replica = Arc::downgrade(self);
        let channel = self.channel.clone();
        tokio::spawn(async move {
            let is_back = probe(channel).await.is_some_and(|answer| match answer {
                Ok(health) => health.status() == ServingStatus::Serving,
                // A proxy may keep health checks to itself.
                Err(status) => {
                    matches!(status.code(), Code::Unimplemented | Code::Unauthenticated | Code::PermissionDenied)
                }
            });
            replica.upgrade().filter(|_| is_back).inspect(|replica| replica.mark_up());
        });
    }

    /// Whether it answers nothing at all. A connection of its own keeps the probe from queueing behind uploads.
    pub(super) async fn is_frozen(&self) -> bool {
        let mut last_silent = self.last_silent.lock().await;
        let is_recent = |moment: Option<Instant>| moment.is_some_and(|moment| moment.elapsed() < QUIET);
        if is_recent(*lock(&self.last_heard)) {
            return false;
        }
        if !is_recent(*last_silent) {
            if probe(self.endpoint.connect_lazy()).await.is_some() {
                *lock(&self.last_heard) = Some(Instant::now());
                return false;
            }
            *last_silent = Some(Instant::now());
        }
        !is_recent(*lock(&self.last_heard))
    }
}
