//! From a job's replies to tonic's responses.

use std::sync::{Arc, atomic::Ordering};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream::BoxStream};
use tonic::{Response, Status};

use crate::{job::Reply, layers::Held, record::Record, resources::Reservation};

/// Compressing this much takes some milliseconds.
const LONG_BYTES: usize = 128 << 10;
/// A longer response is nearly always a proof's digits. gzip would take seconds past its time limit to halve those.
const MAX_COMPRESSED_BYTES: usize = 8 << 20;

pub(super) type Replies = BoxStream<'static, Result<Bytes, Status>>;

pub(super) fn single(reply: Reply, record: &Record) -> Response<Bytes> {
    let length = reply.bytes.len();
    let mut response = Response::new(reply.bytes);
    record.has_long_message.store(length > LONG_BYTES, Ordering::Relaxed);
    if length > MAX_COMPRESSED_BYTES {
        response.disable_compression();
    }
    if let Some(memory) = reply.memory {
        response.extensions_mut().insert(Held(memory.into()));
    }
    response
}

pub(super) fn several(
    replies: impl Stream<Item = Result<Reply, Status>> + Send + 'static,
    record: Arc<Record>,
) -> Response<Replies> {
    // tonic's buffer stays as large as the stream's longest message, so that message's memory stays reserved.
    let mut largest: Option<Reservation> = None;
    let messages = replies.then(move |reply| {
        let bytes = reply.map(|Reply { bytes, memory }| {
            largest = largest.take().into_iter().chain(memory).max_by_key(Reservation::bytes);
            bytes
        });
        let is_long = bytes.as_ref().is_ok_and(|bytes| bytes.len() > LONG_BYTES);
        record.has_long_message.store(is_long, Ordering::Relaxed);
        async move {
            if is_long {
                // Delivery reads the mark before its next poll.
                tokio::task::yield_now().await;
            }
            bytes
        }
    });
    Response::new(messages.boxed())
}
