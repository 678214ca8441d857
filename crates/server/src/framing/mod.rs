//! Both ends of a message's way through tonic: [`admitted`] before it, and [`only_message`] or [`Items`] behind it.
//!
//! tonic would take memory for a message before the budget has allowed it. So we read each message's five-byte prefix
//! first, and change what tonic sees in three ways:
//!
//! 1. The prefix is held back until the budget admits the declared length, since tonic allocates that length at once.
//! 2. A compressed message is passed on as if it were plain. tonic would unpack it on the async worker, outside the
//!    budget, so the job does that.
//! 3. In a stream, an empty message follows each item. tonic's buffer would otherwise keep the last item allocated
//!    for as long as the stream is quiet.
//!
//! What was learned of a message on the way in reaches its handler as a `Ticket`. `tests` holds tonic to each
//! behaviour that this relies on.

mod admitting;
mod codec;
mod incoming;
mod receiving;
#[cfg(test)]
mod tests;
mod ticket;

pub(crate) use admitting::admitted;
pub(crate) use codec::Verbatim;
pub(crate) use receiving::{Item, Items, Upload, only_message};
