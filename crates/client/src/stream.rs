//! Many checks over one `VerifyStream` call to each replica. Whatever a stream does not deliver is sent as a unary call.

use std::{
    collections::HashMap,
    marker::PhantomData,
    sync::{Arc, Mutex},
};

use futures_util::{Stream, StreamExt, stream};
use http::uri::PathAndQuery;
use optverify_proto::{
    fields::stream_request,
    v1::{Report, VerifyResponse, VerifyStreamResponse, verify_stream_response::Outcome},
};
use tokio::{
    sync::{mpsc, oneshot},
    time::Instant,
};
use tokio_util::task::AbortOnDropHandle;
use tonic::transport::Channel;

use crate::{
    Check, Client, Error, ModelHandle,
    codec::{Pieces, PiecesCodec},
    error::Setback,
    pool::{Replica, lock},
};

const VERIFY_STREAM: &str = "/optverify.v1.VerifierService/VerifyStream";
const CHECKS_IN_FLIGHT: usize = 32;

type Item = (Pieces, oneshot::Sender<Outcome>);

impl ModelHandle {
    /// One outcome for each check, in order. They are spread over all replicas, and taken only as fast as outcomes are read, and each has its own
    /// deadline. A failed check does not end the stream, and neither does a replica that goes away.
    pub fn verify_stream<S>(&self, checks: S) -> impl Stream<Item = Result<Report, Error>> + use<S>
    where
        S: Stream<Item = Check>,
    {
        let session = Arc::new(Session { model: self.clone(), calls: Mutex::default() });
        let spawned = checks.map(move |check| AbortOnDropHandle::new(tokio::spawn(session.clone().verify(check))));
        spawned
            .buffered(CHECKS_IN_FLIGHT)
            .map(|ended| ended.unwrap_or_else(|error| Err(Error::Unavailable(error.to_string()))))
    }
}

/// An open call's queue, and the task that runs it.
type OpenCall = (mpsc::UnboundedSender<Item>, AbortOnDropHandle<Result<(), Setback>>);

struct Session {
    model: ModelHandle,
    /// By the replica's name.
    calls: Mutex<HashMap<String, OpenCall>>,
}

/// Closes a call unless its item is answered: that is the only way to stop the server's work on an item.
struct Awaited<'a>(Option<(&'a Session, &'a str)>);

impl Drop for Awaited<'_> {
    fn drop(&mut self) {
        self.0.and_then(|(session, replica)| lock(&session.calls).remove(replica));
    }
}

impl Session {
    async fn verify(self: Arc<Self>, check: Check) -> Result<Report, Error> {
        let session = &self;
        let check = &check;
        let deadline = self.model.client.deadline();
        let attempt = |replica: Arc<Replica>| async move { session.attempt(&replica, check, deadline).await };
        Ok(self.model.client.retry(deadline, attempt).await?.report.unwrap_or_default())
    }

    async fn attempt(&self, replica: &Replica, check: &Check, deadline: Instant) -> Result<VerifyResponse, Setback> {
        // An item of a stream has no deadline of its own, and a proof needs one to return what it has in time.
        if let Some(request) = self.model.by_id(check).filter(|_| !check.0.has_proof()) {
            let mut awaited = Awaited(Some((self, &replica.name)));
            let outcome = self.send(replica, request.into_field(stream_request::REQUEST)).await;
            awaited.0 = None;
            if let Ok(Outcome::Response(response)) = outcome {
                return Ok(response);
            }
        }
        self.model.attempt(replica, check, deadline).await
    }

    /// Opens a call to the replica if none is open. The receiver fails if that call ends first.
    fn send(&self, replica: &Replica, item: Pieces) -> oneshot::Receiver<Outcome> {
        let mut calls = lock(&self.calls);
        calls.retain(|_, (queue, _)| !queue.is_closed());
        let (queue, _) = calls.entry(replica.name.clone()).or_insert_with(|| {
            let (queue, items) = mpsc::unbounded_channel();
            let call = exchange(self.model.client.clone(), replica.channel.clone(), items);
            (queue, AbortOnDropHandle::new(tokio::spawn(call)))
        });
        let (answer, outcome) = oneshot::channel();
        let _ = queue.send((item, answer));
        outcome
    }
}

/// Responses come in the order of the requests. Returning drops every waiting item's sender.
async fn exchange(client: Client, channel: Channel, mut items: mpsc::UnboundedReceiver<Item>) -> Result<(), Setback> {
    let (requests, mut outbox) = mpsc::unbounded_channel();
    let request = client.request(stream::poll_fn(move |cx| outbox.poll_recv(cx)));
    let (waiting, mut in_order) = mpsc::unbounded_channel::<oneshot::Sender<Outcome>>();
    let sending = async {
        while let Some((item, answer)) = items.recv().await {
            let _ = (waiting.send(answer), requests.send(item));
        }
        Ok(())
    };
    let receiving = async {
        let path = PathAndQuery::from_static(VERIFY_STREAM);
        let codec = PiecesCodec::<VerifyStreamResponse>(PhantomData);
        let mut responses = client.grpc(channel).await?.streaming(request, path, codec).await?.into_inner();
        while let Some(response) = responses.message().await? {
            if let Some((answer, outcome)) = in_order.recv().await.zip(response.outcome) {
                let _ = answer.send(outcome);
            }
        }
        Ok(())
    };
    tokio::select! {
        ended = sending => ended,
        ended = receiving => ended,
    }
}
