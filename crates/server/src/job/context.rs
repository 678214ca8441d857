//! What a job holds while it runs.

use std::sync::Arc;

use bytes::Bytes;
use optverify_core::Supervisor;
use optverify_proto::v1::Progress;
use prost::Message;
use tokio::{sync::watch, time::Instant};
use tokio_util::sync::CancellationToken;
use tracing::Span;

use crate::{failure::Failure, record::Record, resources::Reservation, state::State};

/// tonic copies a response into a buffer of its own, and compresses it into a second. From this length that counts.
const COPIED_BYTES: u64 = 4096;

/// An encoded response, with its share of the budget.
#[derive(Debug)]
pub(crate) struct Reply {
    pub bytes: Bytes,
    pub memory: Option<Reservation>,
}

impl Reply {
    /// For a message that is too short to count.
    pub fn small(message: &impl Message) -> Self {
        Self { bytes: message.encode_to_vec().into(), memory: None }
    }
}

/// Its steps compute without yielding, so it lives in a task of the scheduler.
pub(crate) struct Job {
    pub state: Arc<State>,
    pub(super) memory: Reservation,
    /// What the buffer of its request takes, once that is unpacked.
    pub(super) request_bytes: u64,
    pub(super) cancelled: CancellationToken,
    pub(super) started: Instant,
    /// Its call's.
    pub(super) deadline: Option<Instant>,
    pub(super) span: Span,
    /// In a stream, it is cancelled once the earlier items are done.
    pub turn: Option<CancellationToken>,
    /// Where a proof's progress goes.
    pub progress: Option<watch::Sender<Progress>>,
}

impl Job {
    pub(super) fn new(state: Arc<State>, memory: Reservation, record: &Record) -> Self {
        state.metrics.jobs.inc();
        Self {
            state,
            memory,
            request_bytes: 0,
            cancelled: CancellationToken::new(),
            started: Instant::now(),
            deadline: record.call.deadline,
            span: record.span(),
            turn: None,
            progress: None,
        }
    }

    pub(super) fn poll(&self) -> Result<(), Failure> {
        if self.is_cancelled() { Err(Failure::CallerGone) } else { Ok(()) }
    }

    /// Makes sure that the job holds `bytes` in all.
    pub(super) async fn need(&mut self, bytes: u64) -> Result<(), Failure> {
        self.state.memory.grow(&mut self.memory, bytes).await
    }

    pub fn reply(&mut self, response: &impl Message) -> Reply {
        let bytes = Bytes::from(response.encode_to_vec());
        let length = bytes.len() as u64;
        Reply {
            memory: Some(self.memory.split_for_response(if length < COPIED_BYTES { length } else { 2 * length })),
            bytes,
        }
    }
}

impl Supervisor for Job {
    fn is_cancelled(&self) -> bool {
        self.cancelled.is_cancelled()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.state.metrics.jobs.dec();
    }
}
