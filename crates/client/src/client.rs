//! The unary calls.

use std::{fmt, marker::PhantomData, sync::Arc, time::Duration};

use bytes::Bytes;
use http::uri::PathAndQuery;
use optverify_proto::v1::{Progress, VerifyRequest, VerifyResponse, verifier_service_server::SERVICE_NAME};
use prost::Message;
use tokio::time::Instant;
use tonic::{Request, client::Grpc, codec::CompressionEncoding, metadata::AsciiMetadataValue, transport::Channel};
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse, health_check_response::ServingStatus};

use crate::{
    Error,
    codec::{Pieces, PiecesCodec},
    error::Setback,
    pool::{Pool, Replica},
};

pub(crate) const VERIFY: &str = "/optverify.v1.VerifierService/Verify";
const HEALTH: &str = "/grpc.health.v1.Health/Check";

/// What applies to each call.
#[derive(Clone, Debug)]
pub(crate) struct CallSettings {
    pub authorization: Option<AsciiMetadataValue>,
    pub timeout: Duration,
    pub connect_patience: Duration,
    pub gzip: bool,
    pub watcher: Option<Watcher>,
}

#[derive(Clone)]
pub(crate) struct Watcher(pub Arc<dyn Fn(&Progress) + Send + Sync>);

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watcher")
    }
}

/// A connection to one or more replicas. Clones share it. Calls need a tokio runtime.
///
/// It sets no limit of its own on the size of a request or a report.
#[derive(Clone, Debug)]
pub struct Client {
    pub(crate) pool: Arc<Pool>,
    pub(crate) settings: CallSettings,
}

impl Client {
    pub(crate) fn from_parts(pool: Pool, settings: CallSettings) -> Self {
        Self { pool: Arc::new(pool), settings }
    }

    /// A client on the same connections, whose calls have another deadline.
    #[must_use]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { pool: self.pool.clone(), settings: CallSettings { timeout, ..self.settings.clone() } }
    }

    /// Sends one request as it is.
    pub async fn verify(&self, request: &VerifyRequest) -> Result<VerifyResponse, Error> {
        self.verify_encoded(request.encode_to_vec()).await
    }

    /// Sends a serialized `VerifyRequest`, so that a solver's bytes reach the server untouched.
    pub async fn verify_encoded(&self, request: impl Into<Bytes>) -> Result<VerifyResponse, Error> {
        let deadline = self.deadline();
        let message = &Pieces::from(request.into());
        self.retry(deadline, |replica| async move { self.attempt_check(&replica, message.clone(), deadline).await })
            .await
    }

    /// Whether the first replica to answer is serving.
    pub async fn is_serving(&self) -> Result<bool, Error> {
        let request = Bytes::from(HealthCheckRequest { service: SERVICE_NAME.into() }.encode_to_vec());
        let plain = Self { settings: CallSettings { gzip: false, ..self.settings.clone() }, ..self.clone() };
        let response: HealthCheckResponse = plain.call(HEALTH, request.into()).await?;
        Ok(response.status() == ServingStatus::Serving)
    }

    pub(crate) async fn call<R: Message + Default + 'static>(
        &self,
        path: &'static str,
        message: Pieces,
    ) -> Result<R, Error> {
        let deadline = self.deadline();
        let message = &message;
        self.retry(deadline, |replica| async move { self.attempt(&replica, path, message.clone(), deadline).await })
            .await
    }

    pub(crate) async fn attempt<R: Message + Default + 'static>(
        &self,
        replica: &Replica,
        path: &'static str,
        message: Pieces,
        deadline: Instant,
    ) -> Result<R, Setback> {
        let mut request = self.request(message);
        // Unlike `Endpoint::timeout`, this tells the server.
        request.set_timeout(deadline.saturating_duration_since(Instant::now()));
        let mut grpc = self.grpc(replica.channel.clone()).await?;
        Ok(grpc.unary(request, PathAndQuery::from_static(path), PiecesCodec(PhantomData)).await?.into_inner())
    }

    pub(crate) fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        if let Some(authorization) = &self.settings.authorization {
            request.metadata_mut().insert("authorization", authorization.clone());
        }
        request
    }

    pub(crate) async fn grpc(&self, channel: Channel) -> Result<Grpc<Channel>, Setback> {
        let mut grpc = Grpc::new(channel).max_decoding_message_size(usize::MAX);
        if self.settings.gzip {
            grpc = grpc.send_compressed(CompressionEncoding::Gzip).accept_compressed(CompressionEncoding::Gzip);
        }
        grpc.ready().await.map_err(|error| tonic::Status::from_error(error.into()))?;
        Ok(grpc)
    }
}
