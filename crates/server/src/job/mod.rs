//! One request's unpacking, decoding and checking, off the async workers.

mod resources;
mod steps;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use bytes::Bytes;
use prost::Message;
pub(crate) use resources::Job;
use tokio_util::sync::CancellationToken;

use crate::{
    failure::Failure,
    frames::{Upload, framed, holding},
    state::State,
};

/// Runs `work` on a blocking thread. Dropping the future cancels the work, and the memory stays reserved until the
/// work has really stopped.
pub(crate) fn spawn<T: Send + 'static>(
    state: &Arc<State>,
    upload: Upload,
    work: impl FnOnce(&Job, Vec<u8>) -> Result<T, Failure> + Send + 'static,
) -> impl Future<Output = Result<T, Failure>> + Send + 'static {
    let cancelled = CancellationToken::new();
    let job = Job::new(state.clone(), upload.memory, cancelled.clone());
    let running =
        tokio::task::spawn_blocking(move || job.isolated(|| work(&job, job.unpack(upload.bytes, upload.encoding)?)));
    let cancel_on_drop = cancelled.drop_guard();
    async move {
        let _cancel_on_drop = cancel_on_drop;
        running.await.unwrap_or(Err(Failure::ShuttingDown))
    }
}

impl Job {
    /// A panic fails this call alone. Models are immutable and locks hold plain counters, so nothing is left broken.
    pub fn isolated<T>(&self, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
            self.state.metrics.panics.inc();
            tracing::error!("a check panicked");
            Err(Failure::Panicked)
        })
    }

    /// The response on its way out. It keeps its share of the budget, and delays shutdown, until it is written.
    pub fn reply(&self, response: &impl Message) -> Bytes {
        let frame = framed(response);
        let memory = self.memory().split_off(frame.len() as u64);
        holding(frame, (memory, self.state.calls.token()))
    }
}
