//! Ends a call at its deadline. tonic's own timer says `CANCELLED`, and stops watching once a stream has begun.

use futures_util::FutureExt;
use http::Request;
use tokio::time::sleep_until;
use tonic::body::Body;

use super::{
    ending::unless,
    policy::{Next, Policy, Responding},
};
use crate::{failure::Failure, record::Record};

#[derive(Clone)]
pub(super) struct Deadline;

impl Policy for Deadline {
    fn apply(&self, request: Request<Body>, next: &mut impl Next) -> Responding {
        let record = Record::of(request.extensions()).clone();
        match record.call.deadline {
            Some(deadline) => {
                unless(sleep_until(deadline).map(|()| Failure::DeadlineExceeded), record, next.respond(request))
            }
            None => next.respond(request).boxed(),
        }
    }
}
