//! Ends a call at its deadline. tonic's own timer says `CANCELLED`, and stops watching once a stream has begun.

use futures_util::FutureExt;
use http::Request;
use tokio::time::sleep_until;
use tonic::body::Body;

use super::{
    ending::unless,
    policy::{Next, Policy, Responding, own, pass},
};
use crate::{failure::Failure, record::Record};

#[derive(Clone)]
pub(super) struct Deadline;

impl Policy for Deadline {
    fn apply<N: Next>(&self, request: Request<Body>, next: &mut N) -> Responding<N> {
        let record = Record::of(request.extensions());
        let Some(deadline) = record.call.deadline else { return pass(request, next) };
        let record = record.clone();
        let passed = sleep_until(deadline).map(|()| Failure::DeadlineExceeded);
        own::<N>(unless(passed, record, next.respond(request)))
    }
}
