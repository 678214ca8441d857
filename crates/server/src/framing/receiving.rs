//! Behind tonic: joins each message with its ticket again.

use std::sync::Arc;

use bytes::Bytes;
use tonic::{Request, Status, Streaming};

use super::ticket::{HEAD_BYTES, Ticket, Tickets};
use crate::{compression::Encoding, failure::Failure, record::Record, resources::Reservation};

/// A message as sent, with the memory that admitted it.
#[derive(Debug)]
pub(crate) struct Upload {
    pub bytes: Bytes,
    pub encoding: Option<Encoding>,
    pub memory: Reservation,
}

/// The message of a call that has one, with the call's record.
pub(crate) fn only_message(request: Request<Bytes>) -> Result<(Upload, Arc<Record>), Status> {
    let Ticket { record, encoding, memory } = Tickets::of(request.extensions()).take();
    Ok((Upload { bytes: request.into_inner(), encoding, memory: memory? }, record))
}

/// One message of a stream.
pub(crate) struct Item {
    pub record: Arc<Record>,
    /// A refusal ends this item alone.
    pub upload: Result<Upload, Failure>,
    /// Its first bytes as sent, which even an item that is refused has.
    pub head: Vec<u8>,
    pub encoding: Option<Encoding>,
}

/// The messages of a stream.
pub(crate) struct Items {
    messages: Streaming<Bytes>,
    tickets: Tickets,
}

impl Items {
    pub fn of(request: Request<Streaming<Bytes>>) -> Self {
        Self { tickets: Tickets::of(request.extensions()), messages: request.into_inner() }
    }

    /// None at the stream's end.
    pub async fn next(&mut self) -> Result<Option<Item>, Status> {
        let Some(bytes) = self.messages.message().await? else { return Ok(None) };
        let _empty = self.messages.message().await?.ok_or(Failure::CallerGone)?;
        let Ticket { record, encoding, memory } = self.tickets.take();
        let head = bytes[..bytes.len().min(HEAD_BYTES)].to_vec();
        Ok(Some(Item { record, upload: memory.map(|memory| Upload { bytes, encoding, memory }), head, encoding }))
    }
}
