//! One request's unpacking, decoding and checking.

mod context;
mod proof;
mod steps;
mod supervision;

use std::{panic::AssertUnwindSafe, pin::pin, sync::Arc};

use bytes::Bytes;
pub(crate) use context::{Job, Reply};
use futures_util::FutureExt;

use crate::{failure::Failure, framing::Upload, record::Record, state::State};

/// Runs `work` on the unpacked message. Dropping the future cancels the work, and the memory stays reserved until the
/// work has really stopped.
pub(crate) fn start<T, F, W>(
    state: &Arc<State>,
    upload: Upload,
    record: &Record,
    work: W,
) -> impl Future<Output = Result<T, Failure>> + Send + use<T, F, W>
where
    T: Send + 'static,
    F: Future<Output = Result<T, Failure>> + Send + 'static,
    W: FnOnce(Job, Bytes) -> F + Send + 'static,
{
    let mut job = Job::new(state.clone(), upload.memory, record);
    let owner = state.clone();
    let cancelled = job.cancelled.clone();
    let running = state.scheduler.start(async move {
        // Pinned here, since a future that is passed by value is stored and copied once more for each layer.
        let whole = pin!(async {
            let bytes = job.unpack(upload.bytes, upload.encoding).await?;
            job.request_bytes = bytes.len() as u64;
            work(job, bytes).await
        });
        isolated(&owner, whole).await
    });
    let cancel_on_drop = cancelled.drop_guard();
    async move {
        let _cancel_on_drop = cancel_on_drop;
        running.await.unwrap_or(Err(Failure::ShuttingDown))
    }
}

/// A panic fails this call alone. Models are immutable and locks hold plain counters, so nothing is left broken.
pub(crate) async fn isolated<T>(state: &State, work: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    AssertUnwindSafe(work).catch_unwind().await.unwrap_or_else(|_| {
        state.metrics.panics.inc();
        tracing::error!("a check panicked");
        Err(Failure::Panicked)
    })
}
