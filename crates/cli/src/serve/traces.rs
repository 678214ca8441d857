//! Exports spans by OTLP, where OpenTelemetry's standard variables ask for it.

use std::{env, sync::Arc, time::Duration};

use anyhow::{Context, bail, ensure};
use bytes::Bytes;
use opentelemetry::{Key, trace::TracerProvider};
use opentelemetry_http::{HttpClient, HttpError, Request, Response, hyper::HyperClient};
use opentelemetry_otlp::tonic_types::transport::ClientTlsConfig;
use opentelemetry_otlp::{Protocol, SpanExporter, WithExportConfig, WithHttpConfig, WithTonicConfig};
use opentelemetry_sdk::{
    Resource,
    trace::{SdkTracer, SdkTracerProvider},
};
use tokio::runtime::Handle;

const EXPORT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long the process waits at its end for a collector that does not answer.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// Dropping it sends the last spans.
pub struct Traces(SdkTracerProvider);

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// That for traces, or else the general one.
fn otlp_variable(name: &str) -> Option<String> {
    variable(&format!("OTEL_EXPORTER_OTLP_TRACES_{name}")).or_else(|| variable(&format!("OTEL_EXPORTER_OTLP_{name}")))
}

fn is_wanted() -> anyhow::Result<bool> {
    if variable("OTEL_SDK_DISABLED").is_some_and(|value| value.eq_ignore_ascii_case("true")) {
        return Ok(false);
    }
    match variable("OTEL_TRACES_EXPORTER").as_deref() {
        None => Ok(otlp_variable("ENDPOINT").is_some()),
        Some("otlp") => Ok(true),
        Some("none") => Ok(false),
        Some(other) => bail!("OTEL_TRACES_EXPORTER is `{other}`, but only `otlp` and `none` are supported"),
    }
}

fn exporter() -> anyhow::Result<SpanExporter> {
    let endpoint = otlp_variable("ENDPOINT").unwrap_or_default();
    let usual = if endpoint.trim_end_matches('/').ends_with(":4317") { "grpc" } else { "http/protobuf" };
    let builder = SpanExporter::builder();
    let is_secure = endpoint.starts_with("https:");
    Ok(match otlp_variable("PROTOCOL").as_deref().unwrap_or(usual) {
        "grpc" if is_secure => {
            builder.with_tonic().with_tls_config(ClientTlsConfig::new().with_native_roots()).build()?
        }
        "grpc" => builder.with_tonic().build()?,
        "http/protobuf" => {
            ensure!(!is_secure, "an https endpoint needs OTEL_EXPORTER_OTLP_PROTOCOL=grpc");
            let client =
                OnRuntime(Arc::new(HyperClient::with_default_connector(EXPORT_TIMEOUT, None)), Handle::current());
            builder.with_http().with_protocol(Protocol::HttpBinary).with_http_client(client).build()?
        }
        other => bail!("the protocol is `{other}`, but only `grpc` and `http/protobuf` are supported"),
    })
}

/// Spans are exported from a thread that has no runtime, and hyper needs one.
#[derive(Debug)]
struct OnRuntime(Arc<HyperClient>, Handle);

#[async_trait::async_trait]
impl HttpClient for OnRuntime {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let client = self.0.clone();
        self.1.spawn(async move { client.send_bytes(request).await }).await?
    }
}

impl Traces {
    /// It must be called in the runtime, which must outlive it.
    pub fn from_environment() -> anyhow::Result<Option<Self>> {
        if !is_wanted()? {
            return Ok(None);
        }
        let name = Resource::builder().build().get(&Key::new("service.name"));
        let resource = match name.filter(|name| !name.as_str().starts_with("unknown_service")) {
            Some(_) => Resource::builder(),
            None => Resource::builder().with_service_name("optverify"),
        };
        let provider = SdkTracerProvider::builder().with_resource(resource.build());
        Ok(Some(Self(provider.with_batch_exporter(exporter().context("cannot export spans by OTLP")?).build())))
    }

    pub fn tracer(&self) -> SdkTracer {
        self.0.tracer("optverify")
    }
}

impl Drop for Traces {
    fn drop(&mut self) {
        if let Err(error) = self.0.shutdown_with_timeout(LAST_WAIT) {
            tracing::warn!(%error, "the last spans were not exported");
        }
    }
}
