//! What admission knows of each message that it has let through to tonic.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex, PoisonError},
};

use crate::{compression::Encoding, failure::Failure, record::Record, resources::Reservation};

/// This much of an item that is refused is let through, to be searched for its tag.
pub(super) const HEAD_BYTES: usize = 4096;

#[derive(Debug)]
pub(super) struct Ticket {
    /// The call's, or in a stream the item's.
    pub record: Arc<Record>,
    pub encoding: Option<Encoding>,
    /// Of a stream's item that is refused, only the start is let through.
    pub memory: Result<Reservation, Failure>,
}

/// One for each message, in order. It travels in the request's extensions.
#[derive(Clone, Debug, Default)]
pub(super) struct Tickets(Arc<Mutex<VecDeque<Ticket>>>);

impl Tickets {
    pub fn of(extensions: &http::Extensions) -> Self {
        extensions.get::<Self>().expect("admission stands before each of our services").clone()
    }

    pub fn issue(&self, ticket: Ticket) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push_back(ticket);
    }

    /// That of the message that has just been received.
    pub fn take(&self) -> Ticket {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop_front().expect("each message has its ticket")
    }
}
