//! One log line, one count and one span for each request. None holds anything from the request's messages.

use std::{
    sync::{
        Arc, Mutex, OnceLock, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::Duration,
};

use http::{Extensions, HeaderMap, Request, Response};
use opentelemetry::propagation::{Extractor, TextMapPropagator};
use opentelemetry_sdk::propagation::TraceContextPropagator;
use optverify_proto::v1::{Conclusion, Verdict, VerifyResponse};
use tokio::time::Instant;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tonic::{Code, body::Body};
use tracing::{Span, field::Empty};
use tracing_opentelemetry::OpenTelemetrySpanExt;

use crate::{
    call::{Call, Rpc, SPAN_TARGET},
    failure::Failure,
    state::State,
};

/// A caller's own timer starts first, so it hangs up slightly before the deadline as this server sees it.
const DEADLINE_SKEW: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Judgement(Verdict, Conclusion);

impl Judgement {
    pub fn of(response: &VerifyResponse) -> Option<Self> {
        response.report.as_ref().map(|report| Self(report.verdict(), report.conclusion()))
    }
}

/// It travels in the request's extensions, and is written once: at its end, or else on drop, so that a call whose caller
/// went away is recorded too. Health and reflection are recorded only where they are refused.
#[derive(Debug)]
pub(crate) struct Record {
    state: Arc<State>,
    pub call: Call,
    start: Instant,
    traceparent: Option<String>,
    /// The digest of its bearer token, once that is accepted.
    pub token: OnceLock<Arc<str>>,
    pub request_bytes: AtomicU64,
    /// Set while the next message of the response is long enough for its compression to hold up a thread.
    pub has_long_message: AtomicBool,
    /// None once it is written.
    span: Mutex<Option<Span>>,
    _in_flight: Option<TaskTrackerToken>,
}

struct Headers<'a>(&'a HeaderMap);

impl Extractor for Headers<'_> {
    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.to_str().ok()
    }

    fn keys(&self) -> Vec<&str> {
        self.0.keys().map(|name| name.as_str()).collect()
    }
}

fn span(name: &str, kind: &str, parent: Option<&Span>) -> Span {
    tracing::info_span!(
        target: SPAN_TARGET,
        parent: parent.and_then(Span::id),
        "request",
        otel.name = name,
        otel.kind = kind,
        otel.status_code = Empty,
        rpc.system = "grpc",
        rpc.grpc.status_code = Empty,
        optverify.verdict = Empty,
        optverify.conclusion = Empty,
    )
}

impl Record {
    fn new(state: &Arc<State>, call: Call, traceparent: Option<String>, span: Span) -> Self {
        Self {
            state: state.clone(),
            _in_flight: (call.rpc != Rpc::Other).then(|| state.calls.token()),
            call,
            start: Instant::now(),
            traceparent,
            token: OnceLock::new(),
            request_bytes: 0.into(),
            has_long_message: false.into(),
            span: Some(span).into(),
        }
    }

    pub fn start<B>(state: &Arc<State>, request: &Request<B>) -> Self {
        let call = Call::of(request, &state.draining);
        let headers = Headers(request.headers());
        let is_well_formed =
            |text: &&str| text.len() == 55 && text.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
        let span = match call.rpc {
            Rpc::Other | Rpc::Unknown => Span::none(),
            _ => span(request.uri().path().trim_start_matches('/'), "server", None),
        };
        if !span.is_disabled() {
            // It fails where no subscriber exports spans, and then the parent is of no use.
            let _ = span.set_parent(TraceContextPropagator::new().extract(&headers));
        }
        Self::new(state, call, headers.get("traceparent").filter(is_well_formed).map(String::from), span)
    }

    pub fn of(extensions: &Extensions) -> &Arc<Self> {
        extensions.get().expect("recording is the outermost layer")
    }

    /// The record of one item of this stream.
    pub fn item(&self) -> Self {
        let call = Call::new(Rpc::StreamItem, self.call.origin.clone(), self.call.deadline);
        let span = span(Rpc::StreamItem.name(), "internal", Some(&self.span()));
        let mut item = Self::new(&self.state, call, self.traceparent.clone(), span);
        item.token = self.token.clone();
        item
    }

    pub fn span(&self) -> Span {
        self.span.lock().unwrap_or_else(PoisonError::into_inner).clone().unwrap_or_else(Span::none)
    }

    /// Ends the call with a status and no message.
    pub fn refuse(&self, failure: &Failure) -> Response<Body> {
        self.end(Err(failure.code()));
        failure.to_status().into_http()
    }

    pub fn end(&self, ending: Result<Option<Judgement>, Code>) {
        let Some(span) = self.span.lock().unwrap_or_else(PoisonError::into_inner).take() else { return };
        let code = ending.err().unwrap_or(Code::Ok);
        let judgement = ending.unwrap_or_default();
        let rpc = self.call.rpc.name();
        let status = status_name(code);
        let elapsed = self.start.elapsed();
        let verdict = judgement.map(|judgement| judgement.0.as_str_name().trim_start_matches("VERDICT_"));
        let conclusion = judgement.map(|judgement| judgement.1.as_str_name().trim_start_matches("CONCLUSION_"));
        self.state.metrics.record_request(rpc, status, verdict.unwrap_or("NONE"), elapsed);
        if !span.is_disabled() {
            span.record("rpc.grpc.status_code", code as i64);
            span.record("optverify.verdict", verdict).record("optverify.conclusion", conclusion);
            let is_ours = matches!(code, Code::Internal | Code::Unavailable | Code::DeadlineExceeded);
            span.record("otel.status_code", is_ours.then_some("error"));
        }
        tracing::info!(
            rpc,
            status,
            verdict,
            conclusion,
            request_bytes = self.request_bytes.load(Ordering::Relaxed),
            duration_us = elapsed.as_micros() as u64,
            peer = self.call.origin.peer,
            subject = self.call.origin.subject,
            token = self.token.get().map(|digest| &**digest),
            traceparent = self.traceparent,
            "request"
        );
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        if self.call.rpc != Rpc::Other {
            let is_late = self.call.deadline.is_some_and(|deadline| Instant::now() + DEADLINE_SKEW >= deadline);
            self.end(Err(if is_late { Code::DeadlineExceeded } else { Code::Cancelled }));
        }
    }
}

/// For the codes that [`Failure`] has.
fn status_name(code: Code) -> &'static str {
    match code {
        Code::Ok => "OK",
        Code::Cancelled => "CANCELLED",
        Code::InvalidArgument => "INVALID_ARGUMENT",
        Code::DeadlineExceeded => "DEADLINE_EXCEEDED",
        Code::NotFound => "NOT_FOUND",
        Code::ResourceExhausted => "RESOURCE_EXHAUSTED",
        Code::Unimplemented => "UNIMPLEMENTED",
        Code::Internal => "INTERNAL",
        Code::Unavailable => "UNAVAILABLE",
        Code::Unauthenticated => "UNAUTHENTICATED",
        _ => "UNKNOWN",
    }
}
