//! A request's bytes as they arrive, under the stall timeout.

use std::{
    pin::pin,
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::time::{Instant, timeout_at};
use tonic::body::Body;

use crate::{
    call::Origin,
    failure::Failure,
    patience::{MIN_RATE, Patience},
};

/// A wait is measured in this many slices of the stall timeout.
const SLICES: u32 = 20;
/// A timer that fires later than this shows a server that had no time to read.
const MAX_LATENESS: Duration = Duration::from_millis(20);

pub(super) struct Incoming {
    body: Body,
    unread: Bytes,
    origin: Arc<Origin>,
    patience: Patience,
    /// The end of the slice that is being measured. It runs on across pieces, so that a trickle is measured too.
    slice_end: Option<Instant>,
}

async fn next_data(body: &mut Body) -> Result<Option<Bytes>, Failure> {
    while let Some(frame) = body.frame().await {
        let data = frame.map_err(|_| Failure::CallerGone)?.into_data().unwrap_or_default();
        if !data.is_empty() {
            return Ok(Some(data));
        }
    }
    Ok(None)
}

impl Incoming {
    pub fn new(body: Body, origin: Arc<Origin>, stall_timeout: Duration) -> Self {
        Self { body, unread: Bytes::new(), origin, patience: Patience::new(stall_timeout), slice_end: None }
    }

    /// The caller has the whole stall timeout again.
    pub fn restart_clock(&mut self) {
        (self.patience, self.slice_end) = (Patience::new(self.patience.whole), None);
    }

    /// Waits without limit. False at the end of the request.
    pub async fn has_more(&mut self) -> Result<bool, Failure> {
        if self.unread.is_empty() {
            self.unread = next_data(&mut self.body).await?.unwrap_or_default();
        }
        Ok(!self.unread.is_empty())
    }

    /// As `has_more`. Only time in which the server was ready to read counts against the caller.
    pub async fn has_more_soon(&mut self) -> Result<bool, Failure> {
        if !self.unread.is_empty() {
            return Ok(true);
        }
        let slice = self.patience.whole / SLICES;
        let mut next = pin!(next_data(&mut self.body));
        loop {
            let end = *self.slice_end.get_or_insert_with(|| Instant::now() + slice);
            if let Ok(data) = timeout_at(end, &mut next).await {
                self.unread = data?.unwrap_or_default();
                self.patience.advance(self.unread.len());
                return Ok(!self.unread.is_empty());
            }
            self.slice_end = None;
            let was_ready = end.elapsed() < MAX_LATENESS && self.origin.is_drained.load(Ordering::Relaxed);
            if was_ready && !self.patience.wait(slice) {
                return Err(Failure::Stalled { timeout: self.patience.whole, rate: MIN_RATE });
            }
        }
    }

    /// Up to `most` bytes of a message, and at least one.
    pub async fn piece(&mut self, most: usize) -> Result<Bytes, Failure> {
        if !self.has_more_soon().await? {
            return Err(Failure::bad_request("request", "ends inside a message"));
        }
        Ok(self.unread.split_to(most.min(self.unread.len())))
    }
}
