//! `optverify.v1.VerifierService`, as a tower service over HTTP/2 requests.

use std::{
    convert::Infallible,
    sync::Arc,
    task::{Context, Poll},
    time::Duration,
};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, future::BoxFuture, stream};
use http::{HeaderMap, HeaderValue, Request, Response};
use http_body::Frame;
use http_body_util::StreamBody;
use optverify_proto::v1::verifier_service_server::SERVICE_NAME;
use tokio::time::Instant;
use tonic::{Status, body::Body, server::NamedService};

use crate::{
    compression,
    failure::Failure,
    frames::{MessageReader, Upload},
    job,
    record::{Judgement, Record, Rpc},
    state::State,
};

#[derive(Clone, Debug)]
pub(crate) struct Verifier(pub Arc<State>);

impl NamedService for Verifier {
    const NAME: &str = SERVICE_NAME;
}

impl tower::Service<Request<Body>> for Verifier {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response<Body>, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        let state = self.0.clone();
        Box::pin(async move {
            let mut response = respond(state, request).await;
            response.headers_mut().insert("grpc-accept-encoding", HeaderValue::from_static(compression::ACCEPTED));
            Ok(response)
        })
    }
}

async fn respond(state: Arc<State>, request: Request<Body>) -> Response<Body> {
    let (rpc, deadline) = (Rpc::of(request.uri().path()), deadline(request.headers()));
    let mut record = Record::start(&state, &request, deadline);
    let reader = match MessageReader::new(request, state.limits.stall_timeout) {
        Ok(reader) => reader,
        Err(failure) => return record.refuse(&failure),
    };
    let outcome = match rpc {
        Rpc::VerifyStream => return crate::stream::respond(state, reader, record, deadline),
        Rpc::Verify | Rpc::RegisterModel => within(deadline, unary(&state, rpc, reader, &mut record)).await,
        Rpc::StreamItem | Rpc::Other => Err(Failure::UnknownMethod),
    };
    match outcome {
        Ok((reply, judgement)) => {
            record.end(Ok(judgement));
            grpc_response(stream::iter([reply]), async { Ok(()) })
        }
        Err(failure) => record.refuse(&failure),
    }
}

async fn unary(
    state: &Arc<State>,
    rpc: Rpc,
    reader: MessageReader,
    record: &mut Record,
) -> Result<(Bytes, Option<Judgement>), Failure> {
    let upload = only_message(state, reader, record).await?;
    job::spawn(state, upload, move |job, bytes| match rpc {
        Rpc::RegisterModel => job.register(bytes).map(|response| (job.reply(&response), None)),
        _ => job.verify(bytes, None).map(|response| (job.reply(&response), Judgement::of(&response))),
    })
    .await
}

async fn only_message(state: &State, mut reader: MessageReader, record: &mut Record) -> Result<Upload, Failure> {
    if !reader.has_more_soon().await? {
        return Err(Failure::bad_request("request", "holds no message"));
    }
    let prefix = reader.prefix().await?;
    record.request_bytes = prefix.length;
    let upload = reader.upload(prefix, state.admit(prefix.length, false).await?).await?;
    if reader.has_more_soon().await? {
        return Err(Failure::bad_request("request", "holds more than one message"));
    }
    Ok(upload)
}

/// Drops `work` at the deadline, which cancels the jobs that it waits for.
pub(crate) async fn within<T>(
    deadline: Option<Instant>,
    work: impl Future<Output = Result<T, Failure>>,
) -> Result<T, Failure> {
    match deadline {
        Some(deadline) => tokio::time::timeout_at(deadline, work).await.unwrap_or(Err(Failure::DeadlineExceeded)),
        None => work.await,
    }
}

fn deadline(headers: &HeaderMap) -> Option<Instant> {
    let text = headers.get("grpc-timeout")?.to_str().ok()?;
    let (amount, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_secs(3600),
        "M" => Duration::from_secs(60),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    Instant::now().checked_add(unit * amount.parse().ok()?)
}

/// A response of framed messages, followed by the call's status.
pub(crate) fn grpc_response(
    messages: impl Stream<Item = Bytes> + Send + 'static,
    ending: impl Future<Output = Result<(), Failure>> + Send + 'static,
) -> Response<Body> {
    let trailers = stream::once(async {
        let mut trailers = HeaderMap::new();
        let status = ending.await.map_or_else(|failure| failure.to_status(), |()| Status::ok(""));
        status.add_header(&mut trailers).map(|()| Frame::trailers(trailers))
    });
    let mut response = Response::new(Body::new(StreamBody::new(messages.map(Frame::data).map(Ok).chain(trailers))));
    response.headers_mut().insert(http::header::CONTENT_TYPE, HeaderValue::from_static("application/grpc"));
    response
}
