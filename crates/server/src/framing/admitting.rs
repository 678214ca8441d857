//! Before tonic: passes each message on only once the budget has admitted its declared length.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use bytes::{Buf, Bytes};
use futures_util::{TryStreamExt, stream};
use http::Request;
use http_body::Frame;
use http_body_util::StreamBody;
use tokio::time::{Instant, sleep, sleep_until};
use tonic::body::Body;

use super::{
    incoming::Incoming,
    ticket::{HEAD_BYTES, Ticket, Tickets},
};
use crate::{call::Rpc, compression::Encoding, failure::Failure, record::Record, state::State};

const PREFIX_BYTES: usize = 5;
/// Once its connection is asked to end, a stream takes new items for this long.
const CLOSING_GRACE: Duration = Duration::from_secs(1);

/// The request as tonic is to see it.
pub(crate) fn admitted(
    state: Arc<State>,
    record: Arc<Record>,
    mut request: Request<Body>,
) -> Result<Request<Body>, Failure> {
    let encoding = Encoding::take_from(request.headers_mut())?;
    let tickets = Tickets::default();
    request.extensions_mut().insert(tickets.clone());
    Ok(request.map(|body| {
        let incoming = Incoming::new(body, record.call.origin.clone(), state.limits.stall_timeout);
        Messages { state, record, tickets, incoming, encoding, at: At::Start, closes: None }.into_body()
    }))
}

enum At {
    Start,
    /// Of the bytes that are left of the message, the first `passed` go to tonic.
    Inside {
        left: usize,
        passed: usize,
    },
}

struct Messages {
    state: Arc<State>,
    record: Arc<Record>,
    tickets: Tickets,
    incoming: Incoming,
    encoding: Option<Encoding>,
    at: At,
    /// When a stream stops taking items, once that is known.
    closes: Option<Instant>,
}

pub(super) fn plain_prefix(length: usize) -> Bytes {
    [&[0][..], &(length as u32).to_be_bytes()].concat().into()
}

impl Messages {
    fn into_body(self) -> Body {
        let pieces = stream::try_unfold(Box::new(self), async |mut messages| {
            Ok(messages.next().await?.map(|piece| (Frame::data(piece), messages)))
        });
        Body::new(StreamBody::new(pieces.map_err(|failure: Failure| failure.to_status())))
    }

    async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let is_stream = self.record.call.rpc == Rpc::VerifyStream;
        loop {
            match &mut self.at {
                At::Start if is_stream => {
                    // Boxed, as is the wait for memory, since each call's state is copied with room for its waits.
                    return if Box::pin(self.has_item()).await? { self.admit().await.map(Some) } else { Ok(None) };
                }
                At::Start if self.incoming.has_more_soon().await? => return self.admit().await.map(Some),
                At::Start => return Err(Failure::Cardinality("none")),
                // The empty message that makes tonic let go of this one. `Items::next` takes it out again.
                At::Inside { left: 0, .. } if is_stream => {
                    self.at = At::Start;
                    return Ok(Some(plain_prefix(0)));
                }
                At::Inside { left: 0, .. } => {
                    return if self.incoming.has_more_soon().await? {
                        Err(Failure::Cardinality("more"))
                    } else {
                        Ok(None)
                    };
                }
                At::Inside { left, passed } => {
                    let mut piece = self.incoming.piece(*left).await?;
                    *left -= piece.len();
                    piece.truncate(*passed);
                    *passed -= piece.len();
                    if !piece.is_empty() {
                        return Ok(Some(piece));
                    }
                }
            }
        }
    }

    /// Waits for a stream's next item. False at its end.
    async fn has_item(&mut self) -> Result<bool, Failure> {
        let closed = async {
            self.record.call.origin.closing.cancelled().await;
            sleep_until(*self.closes.get_or_insert_with(|| Instant::now() + CLOSING_GRACE)).await;
        };
        let idle = self.state.limits.idle_timeout;
        tokio::select! {
            biased;
            () = closed => Err(if self.state.draining.is_cancelled() { Failure::ShuttingDown } else { Failure::OldConnection }),
            has_more = self.incoming.has_more() => has_more,
            () = sleep(idle) => Err(Failure::Idle(idle)),
        }
    }

    /// Reads a message's prefix, waits for its memory, and gives the prefix that tonic is to see.
    async fn admit(&mut self) -> Result<Bytes, Failure> {
        self.incoming.restart_clock();
        let mut prefix = [0; PREFIX_BYTES];
        let mut filled = 0;
        while filled < PREFIX_BYTES {
            let piece = self.incoming.piece(PREFIX_BYTES - filled).await?;
            prefix[filled..filled + piece.len()].copy_from_slice(&piece);
            filled += piece.len();
        }
        let encoding = Encoding::of_flag(prefix[0], self.encoding)?;
        let length = (&prefix[1..]).get_u32() as usize;
        let is_item = self.record.call.rpc == Rpc::VerifyStream;
        let record = if is_item { Arc::new(self.record.item()) } else { self.record.clone() };
        record.request_bytes.store(length as u64, Ordering::Relaxed);
        let memory = self.state.admit(length as u64).await;
        let passed = match &memory {
            Ok(_) => length,
            Err(_) if is_item => length.min(HEAD_BYTES),
            Err(failure) => return Err(failure.clone()),
        };
        self.tickets.issue(Ticket { record, encoding, memory });
        self.incoming.restart_clock();
        self.at = At::Inside { left: length, passed };
        Ok(plain_prefix(passed))
    }
}
