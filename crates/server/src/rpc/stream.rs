//! `VerifyStream`: items are checked side by side and answered in order.
//!
//! One half reads and starts items, the other forwards their responses. A short queue joins them, so a caller that
//! reads no responses soon finds that no more of its requests are read.

use std::{io::Read, sync::Arc};

use bytes::Bytes;
use futures_util::{FutureExt, Stream, StreamExt, future::BoxFuture, stream};
use optverify_proto::{
    fields::stream_request::{REQUEST, TAG},
    v1::{VerifyStreamResponse, verify_stream_response::Outcome},
    wire::{Field, Fields},
};
use prost::encoding::WireType;
use tokio::{sync::mpsc, time::timeout};
use tokio_util::{sync::CancellationToken, task::AbortOnDropHandle};
use tonic::Status;

use super::wrapped;
use crate::{
    compression::Encoding,
    failure::Failure,
    framing::{Item, Items},
    job::{self, Job, Reply},
    record::{Judgement, Record},
    state::State,
};

const PIPELINE_DEPTH: usize = 16;
/// How much of a compressed item that was refused is unpacked, to find its tag.
const MAX_TAG_BYTES: u64 = 4096;

struct Started {
    response: BoxFuture<'static, Reply>,
    /// Cancelled once every earlier item is answered.
    turn: CancellationToken,
}

pub(super) fn respond(
    state: Arc<State>,
    requests: Items,
    record: Arc<Record>,
) -> impl Stream<Item = Result<Reply, Status>> {
    let (responses, mut outbox) = mpsc::channel(1);
    // The response owns the task, so a caller that goes away takes the task and its jobs along.
    let task = AbortOnDropHandle::new(tokio::spawn(async move {
        let (items, queue) = mpsc::channel(PIPELINE_DEPTH);
        let both = tokio::try_join!(read(&state, requests, items).map(Ok), forward(&state, queue, responses));
        let ending = both.map_err(Status::from).and_then(|(read, ())| read);
        record.end(ending.as_ref().map(|()| None).map_err(Status::code));
        ending
    }));
    let failure = task.map(|ended| ended.unwrap_or_else(|_| Err(Failure::Panicked.into())).err());
    stream::poll_fn(move |cx| outbox.poll_recv(cx)).map(Ok).chain(failure.map(stream::iter).flatten_stream().map(Err))
}

/// Its failure ends the stream, after the items before it have been answered.
async fn read(state: &Arc<State>, mut requests: Items, items: mpsc::Sender<Started>) -> Result<(), Status> {
    loop {
        // A stream that is being read buffers nothing, so only one that has to wait needs a place.
        let slot = tokio::select! {
            biased;
            slot = items.reserve() => slot.map_err(|_| Failure::CallerGone)?,
            failure = state.memory.keep_place() => return Err(failure.into()),
        };
        let Some(item) = requests.next().await? else { return Ok(()) };
        slot.send(start(state, item));
    }
}

async fn forward(
    state: &State,
    mut queue: mpsc::Receiver<Started>,
    responses: mpsc::Sender<Reply>,
) -> Result<(), Failure> {
    let idle = state.limits.idle_timeout;
    while let Some(item) = queue.recv().await {
        item.turn.cancel();
        let sent = timeout(idle, responses.send(item.response.await)).await;
        sent.map_err(|_| Failure::Idle(idle))?.map_err(|_| Failure::CallerGone)?;
    }
    Ok(())
}

fn start(state: &Arc<State>, Item { record, upload, head, encoding }: Item) -> Started {
    let turn = CancellationToken::new();
    let checked = match upload {
        Ok(upload) => {
            let turn = turn.clone();
            job::start(state, upload, &record, |job, bytes| check(job, bytes, turn).map(Ok)).boxed()
        }
        Err(failure) => std::future::ready(Err(failure)).boxed(),
    };
    let response = checked.map(move |checked| {
        let (response, ending) = checked.unwrap_or_else(|failure| {
            let tag = leading_tag(&head, encoding);
            let outcome = Some(Outcome::Failure(failure.to_item()));
            (Reply::small(&VerifyStreamResponse { tag, outcome }), Err(failure))
        });
        record.end(ending.map_err(|failure| failure.code()));
        response
    });
    Started { response: response.boxed(), turn }
}

async fn check(mut job: Job, bytes: Bytes, turn: CancellationToken) -> (Reply, Result<Option<Judgement>, Failure>) {
    let mut tag = String::new();
    let state = job.state.clone();
    job.turn = Some(turn);
    let verified = job::isolated(&state, async {
        let lane = state.scheduler.enter(bytes.len() as u64 / 8).await;
        let request = wrapped::request(bytes, REQUEST, |field| read_tag(&field, &mut tag))?;
        drop(lane);
        job.verify(request.freeze()).await
    })
    .await;
    let ending = verified.as_ref().map(Judgement::of).map_err(Failure::clone);
    let outcome = verified.map_or_else(|failure| Outcome::Failure(failure.to_item()), Outcome::Response);
    (job.reply(&VerifyStreamResponse { tag, outcome: Some(outcome) }), ending)
}

fn read_tag(field: &Field<'_>, tag: &mut String) -> Result<(), Failure> {
    match (field.number, field.wire_type) {
        (TAG, WireType::LengthDelimited) => {
            *tag = str::from_utf8(field.payload).map_err(|_| Failure::bad_request("tag", "is not UTF-8"))?.into();
        }
        (TAG, _) => return Err(wrapped::wrong_type()),
        _ => {}
    }
    Ok(())
}

/// The tag of an item that was not read whole. Every usual encoder writes it first.
fn leading_tag(head: &[u8], encoding: Option<Encoding>) -> String {
    let mut unpacked = Vec::new();
    if let Some(Ok(decoder)) = encoding.map(|encoding| encoding.decoder(head)) {
        // The head is cut short, so an error is expected.
        let _ = decoder.take(MAX_TAG_BYTES).read_to_end(&mut unpacked);
    }
    let tag = Fields(if encoding.is_some() { &unpacked } else { head }).flatten().find(|field| field.number == TAG);
    tag.map(|tag| String::from_utf8_lossy(tag.payload).into_owned()).unwrap_or_default()
}
