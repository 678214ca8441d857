//! A search whose progress is watched, through `ProofService`.

use std::{marker::PhantomData, sync::Arc};

use http::uri::PathAndQuery;
use optverify_proto::{
    fields::prove_request,
    v1::{Progress, ProveResponse, VerifyResponse, prove_response::Update},
};
use tokio::time::Instant;
use tonic::{Code, Status};

use crate::{
    Client,
    client::{VERIFY, Watcher},
    codec::{Pieces, PiecesCodec},
    error::Setback,
    pool::Replica,
};

const PROVE: &str = "/optverify.v1.ProofService/Prove";

impl Client {
    /// A client on the same connections, which tells `watcher` the progress of each search for a proof about once a second.
    /// A server that has no `ProofService` gives the same report with no progress.
    #[must_use]
    pub fn with_progress(&self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        let mut client = self.clone();
        client.settings.watcher = Some(Watcher(Arc::new(watcher)));
        client
    }

    /// One attempt at a `VerifyRequest`.
    pub(crate) async fn attempt_check(
        &self,
        replica: &Replica,
        message: Pieces,
        deadline: Instant,
    ) -> Result<VerifyResponse, Setback> {
        match self.attempt_watched(replica, message.clone(), deadline).await {
            Err(Setback::Final(error)) => Err(Setback::Final(error.of_sending(&message))),
            outcome => outcome,
        }
    }

    async fn attempt_watched(
        &self,
        replica: &Replica,
        message: Pieces,
        deadline: Instant,
    ) -> Result<VerifyResponse, Setback> {
        let Some(Watcher(watcher)) = self.settings.watcher.as_ref().filter(|_| message.asks_for_search()) else {
            return self.attempt(replica, VERIFY, message, deadline).await;
        };
        let mut request = self.request(message.clone().into_field(prove_request::REQUEST));
        request.set_timeout(deadline.saturating_duration_since(Instant::now()));
        let mut grpc = self.grpc(replica.channel.clone()).await?;
        let codec = PiecesCodec::<ProveResponse>(PhantomData);
        let mut updates = match grpc.server_streaming(request, PathAndQuery::from_static(PROVE), codec).await {
            Err(status) if status.code() == Code::Unimplemented => {
                return self.attempt(replica, VERIFY, message, deadline).await;
            }
            opened => opened?.into_inner(),
        };
        while let Some(ProveResponse { update }) = updates.message().await? {
            match update {
                Some(Update::Progress(progress)) => watcher(&progress),
                Some(Update::Response(response)) => return Ok(response),
                None => {}
            }
        }
        Err(Status::internal("the proof's stream ended with no response").into())
    }
}
