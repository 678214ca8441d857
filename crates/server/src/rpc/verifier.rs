//! `optverify.v1.VerifierService` and `ProofService`, from an admitted message to its job.

use std::sync::Arc;

use bytes::Bytes;
use tonic::{Request, Response, Status, Streaming};

use super::{
    generated::{proof_service_server::ProofService, verifier_service_server::VerifierService},
    prove,
    reply::{self, Replies},
    stream,
};
use crate::{
    framing::{Items, only_message},
    job::{self, Job},
    record::{Judgement, Record},
    state::State,
};

pub(crate) struct Verifier(pub(super) Arc<State>);

#[tonic::async_trait]
impl VerifierService for Verifier {
    async fn verify(&self, request: Request<Bytes>) -> Result<Response<Bytes>, Status> {
        let (upload, record) = only_message(request)?;
        let work = async |mut job: Job, bytes| {
            let response = job.verify(bytes).await?;
            Ok((job.reply(&response), Judgement::of(&response)))
        };
        let (reply, judgement) = job::start(&self.0, upload, &record, work).await?;
        record.end(Ok(judgement));
        Ok(reply::single(reply, &record))
    }

    async fn register_model(&self, request: Request<Bytes>) -> Result<Response<Bytes>, Status> {
        let (upload, record) = only_message(request)?;
        let work = async |mut job: Job, bytes| job.register(bytes).await.map(|response| job.reply(&response));
        let reply = job::start(&self.0, upload, &record, work).await?;
        record.end(Ok(None));
        Ok(reply::single(reply, &record))
    }

    type VerifyStreamStream = Replies;

    async fn verify_stream(&self, request: Request<Streaming<Bytes>>) -> Result<Response<Replies>, Status> {
        let record = Record::of(request.extensions()).clone();
        Ok(reply::several(stream::respond(self.0.clone(), Items::of(request), record.clone()), record))
    }
}

#[tonic::async_trait]
impl ProofService for Verifier {
    type ProveStream = Replies;

    async fn prove(&self, request: Request<Bytes>) -> Result<Response<Replies>, Status> {
        let (upload, record) = only_message(request)?;
        Ok(reply::several(prove::respond(&self.0, upload, record.clone()), record))
    }
}
