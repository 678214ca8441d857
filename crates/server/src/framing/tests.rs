//! The behaviours of tonic that framing relies on, none of which it documents.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http_body::Frame;
use http_body_util::StreamBody;
use tonic::{Code, Status, Streaming};

use super::{Verbatim, admitting::plain_prefix};

const LENGTH: usize = 100_000;

/// What a handler gets of a body with these pieces, and how many of them tonic has taken so far.
fn through_tonic(pieces: Vec<Result<Bytes, Status>>) -> (Streaming<Bytes>, Arc<AtomicUsize>) {
    let taken = Arc::new(AtomicUsize::new(0));
    let counter = taken.clone();
    let frames = stream::iter(pieces).map(move |piece| {
        counter.fetch_add(1, Ordering::Relaxed);
        piece.map(Frame::data)
    });
    (Streaming::new_request(Verbatim, StreamBody::new(frames), None, Some(usize::MAX)), taken)
}

/// Its prefix, and then a hundred pieces.
fn long_message() -> Vec<Result<Bytes, Status>> {
    let pieces = std::iter::repeat_n(Bytes::from(vec![7; LENGTH / 100]), 100);
    [plain_prefix(LENGTH)].into_iter().chain(pieces).map(Ok).collect()
}

#[tokio::test]
async fn a_message_takes_one_allocation_of_its_declared_length() {
    let (mut messages, _) = through_tonic(long_message());
    let message = messages.message().await.unwrap().unwrap();
    drop(messages);
    let capacity = message.try_into_mut().unwrap().capacity();
    assert!((LENGTH..LENGTH + 16).contains(&capacity), "{capacity}");
}

#[tokio::test]
async fn tonic_shares_a_messages_allocation_until_an_empty_message_follows() {
    let (mut messages, _) = through_tonic([long_message(), vec![Ok(plain_prefix(0))]].concat());
    let message = messages.message().await.unwrap().unwrap();
    assert!(!message.is_unique());
    assert!(messages.message().await.unwrap().unwrap().is_empty());
    assert!(message.is_unique());
}

#[tokio::test]
async fn tonic_reads_no_further_than_the_message_that_is_asked_for() {
    let (mut messages, taken) = through_tonic([long_message(), long_message()].concat());
    assert_eq!(taken.load(Ordering::Relaxed), 0);
    messages.message().await.unwrap();
    assert_eq!(taken.load(Ordering::Relaxed), long_message().len());
}

#[tokio::test]
async fn a_status_from_the_body_reaches_the_handler_unchanged() {
    let refusal = Status::with_details(Code::Unavailable, "no room", Bytes::from_static(b"details"));
    let (mut messages, _) = through_tonic(vec![Ok(plain_prefix(9)), Err(refusal)]);
    let status = messages.message().await.unwrap_err();
    assert_eq!((status.code(), status.message(), status.details()), (Code::Unavailable, "no room", &b"details"[..]));
}

#[tokio::test]
async fn packed_bytes_pass_only_behind_a_plain_prefix() {
    let packed = Bytes::from(zstd::encode_all(&b"message"[..], 1).unwrap());
    let mut prefix = plain_prefix(packed.len()).to_vec();
    let (mut messages, _) = through_tonic(vec![Ok(prefix.clone().into()), Ok(packed.clone())]);
    assert_eq!(messages.message().await.unwrap().unwrap(), packed);
    prefix[0] = 1;
    let (mut messages, _) = through_tonic(vec![Ok(prefix.into()), Ok(packed)]);
    assert_eq!(messages.message().await.unwrap_err().code(), Code::Internal);
}
