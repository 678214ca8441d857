//! Gives up a response that its caller does not read.
//!
//! hyper does not poll a body while the caller's window is shut, so no timer can live in the body. Each response is
//! handed out in small pieces from a slot, which a sweep empties once the caller has taken too long.

use std::{
    pin::Pin,
    sync::{Arc, Mutex, PoisonError, Weak, atomic::Ordering},
    task::{Context, Poll, ready},
    time::Duration,
};

use bytes::{Buf, Bytes};
use futures_util::FutureExt;
use http::Request;
use http_body::{Body as _, Frame};
use tokio::{
    runtime::{Handle, RuntimeFlavor},
    time::{Instant, Sleep, sleep},
};
use tonic::{Status, body::Body};

use super::policy::{Next, Policy, Responding, own};
use crate::{patience::Patience, record::Record, resources::Reservation};

/// The time between two sweeps.
pub(crate) const TICK: Duration = Duration::from_millis(100);
/// hyper keeps about two of these for a response that is given up, until its connection ends.
const PIECE_BYTES: usize = 32 << 10;

/// Between a long message and the trailers. gRPC's C client has been seen to fail on a compressed message of 1.6 MB,
/// and by its source it can hand one on still packed if the trailers overtake it.
const TRAILER_DELAY: Duration = Duration::from_millis(3);

/// In a response's extensions: memory that stays reserved until the response is written or given up.
#[derive(Clone, Debug)]
pub(crate) struct Held(#[allow(dead_code, reason = "it is kept for its drop")] pub Arc<Reservation>);

struct Response {
    body: Body,
    /// What is left of the current frame.
    rest: Bytes,
    /// The length of the piece that hyper has, and has not come back from.
    out: usize,
    patience: Patience,
    had_long_message: bool,
    /// They are held back until the timer ends.
    trailers: Option<(Frame<Bytes>, Pin<Box<Sleep>>)>,
    record: Arc<Record>,
    _held: Option<Held>,
}

type Slot = Mutex<Option<Response>>;
type Polled = Poll<Option<Result<Frame<Bytes>, Status>>>;

#[derive(Clone)]
pub(crate) struct Delivery {
    slots: Arc<Mutex<Vec<Weak<Slot>>>>,
    stall_timeout: Duration,
}

impl Delivery {
    pub fn new(stall_timeout: Duration) -> Self {
        Self { slots: Arc::default(), stall_timeout }
    }

    /// To be called after each tick. Gives the number of responses that it gave up.
    pub fn sweep(&self) -> u64 {
        let mut slots = std::mem::take(&mut *self.slots.lock().unwrap_or_else(PoisonError::into_inner));
        let now = Instant::now();
        let mut count = 0;
        slots.retain(|slot| {
            let Some(slot) = slot.upgrade() else { return false };
            // One that is locked is being written.
            let Ok(mut response) = slot.try_lock() else { return true };
            if let Some(unread) = response.take_if(|response| response.is_overdue(now)) {
                // hyper frees the stream only when its window opens, so the connection is asked to end.
                unread.record.call.origin.closing.cancel();
                count += 1;
            }
            response.is_some()
        });
        self.slots.lock().unwrap_or_else(PoisonError::into_inner).append(&mut slots);
        count
    }
}

impl Policy for Delivery {
    fn apply<N: Next>(&self, request: Request<Body>, next: &mut N) -> Responding<N> {
        let delivery = self.clone();
        let record = Record::of(request.extensions()).clone();
        let delivered = next.respond(request).map(move |mut response| {
            if response.body().is_end_stream() {
                return response;
            }
            let _held = response.extensions_mut().remove();
            let patience = Patience::new(delivery.stall_timeout);
            response.map(|body| {
                let rest = Bytes::new();
                let had_long_message = false;
                let trailers = None;
                let response = Response { body, rest, out: 0, patience, had_long_message, trailers, record, _held };
                let slot = Arc::new(Mutex::new(Some(response)));
                delivery.slots.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(&slot));
                Body::new(Pieces(slot))
            })
        });
        own::<N>(delivered)
    }
}

impl Response {
    fn is_overdue(&mut self, now: Instant) -> bool {
        let is_late = self.record.call.deadline.is_some_and(|deadline| now > deadline + TICK);
        self.out > 0 && (is_late || !self.patience.wait(TICK))
    }

    /// tonic compresses a message as it is polled for. For a long one, the worker first hands its other tasks on.
    fn poll_body(&mut self, cx: &mut Context<'_>) -> Polled {
        let is_long = self.record.has_long_message.swap(false, Ordering::Relaxed);
        self.had_long_message |= is_long;
        let mut poll = || Pin::new(&mut self.body).poll_frame(cx);
        if is_long && Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread {
            tokio::task::block_in_place(poll)
        } else {
            poll()
        }
    }

    fn poll_piece(&mut self, cx: &mut Context<'_>) -> Polled {
        self.patience.advance(std::mem::take(&mut self.out));
        while self.rest.is_empty() {
            self.rest = Bytes::new();
            if let Some((_, timer)) = &mut self.trailers {
                ready!(timer.poll_unpin(cx));
                return Poll::Ready(self.trailers.take().map(|(trailers, _)| Ok(trailers)));
            }
            match ready!(self.poll_body(cx)).map(|frame| frame.map(Frame::into_data)) {
                Some(Ok(Ok(data))) => (self.rest, self.patience) = (data, Patience::new(self.patience.whole)),
                Some(Ok(Err(trailers))) if self.had_long_message => {
                    self.trailers = Some((trailers, Box::pin(sleep(TRAILER_DELAY))));
                }
                Some(Ok(Err(trailers))) => return Poll::Ready(Some(Ok(trailers))),
                Some(Err(status)) => return Poll::Ready(Some(Err(status))),
                None => return Poll::Ready(None),
            }
        }
        // A copy, since a part of the frame would keep all of it allocated.
        let piece = Bytes::copy_from_slice(&self.rest[..self.rest.len().min(PIECE_BYTES)]);
        self.rest.advance(piece.len());
        self.out = piece.len();
        Poll::Ready(Some(Ok(Frame::data(piece))))
    }
}

struct Pieces(Arc<Slot>);

impl http_body::Body for Pieces {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Polled {
        match &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(response) => response.poll_piece(cx),
            None => Poll::Ready(Some(Err(h2::Error::from(h2::Reason::CANCEL).into()))),
        }
    }
}
