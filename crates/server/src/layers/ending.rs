//! Ends a call from outside, before or during its response.

use std::{
    pin::Pin,
    sync::Arc,
    task::{Context, Poll},
};

use bytes::Bytes;
use futures_util::{FutureExt, future::BoxFuture};
use http::{HeaderMap, Response};
use http_body::{Body as _, Frame};
use tonic::{Status, body::Body};

use crate::{failure::Failure, record::Record};

/// Once `end` gives its failure, that is the call's status. The response is dropped, which cancels the work behind it.
pub(super) async fn unless(
    end: impl Future<Output = Failure> + Send + 'static,
    record: Arc<Record>,
    response: impl Future<Output = Response<Body>>,
) -> Response<Body> {
    let mut end = end.boxed();
    let response = tokio::select! {
        biased;
        response = response => response,
        failure = &mut end => return record.refuse(&failure),
    };
    if !record.call.rpc.may_stream() || response.body().is_end_stream() {
        return response;
    }
    response.map(|body| Body::new(Endable { open: Some((body, end)), record }))
}

/// tonic's frames hold whole messages, so a status may follow any of them.
struct Endable {
    open: Option<(Body, BoxFuture<'static, Failure>)>,
    record: Arc<Record>,
}

impl http_body::Body for Endable {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let Some((body, end)) = &mut self.open else { return Poll::Ready(None) };
        let Poll::Ready(failure) = end.poll_unpin(cx) else { return Pin::new(body).poll_frame(cx) };
        self.record.end(Err(failure.code()));
        self.open = None;
        let mut trailers = HeaderMap::new();
        Poll::Ready(Some(failure.to_status().add_header(&mut trailers).map(|()| Frame::trailers(trailers))))
    }
}
