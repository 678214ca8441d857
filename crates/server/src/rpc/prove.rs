//! `Prove`: a search's progress about once a second, and then its response.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use futures_util::{FutureExt, Stream, stream};
use optverify_proto::{
    fields::{options::PROVE, prove_request::REQUEST, verify_request::OPTIONS},
    v1::{Progress, ProveResponse, prove_response::Update},
    wire::field_header,
};
use tokio::{
    sync::watch,
    time::{Instant, sleep},
};
use tonic::Status;

use super::wrapped;
use crate::{
    framing::Upload,
    job::{self, Job, Reply},
    record::{Judgement, Record},
    state::State,
};

/// The first update comes soon, so that a caller sees that the proof has been taken on.
const FIRST_UPDATE: Duration = Duration::from_millis(100);
const UPDATE_INTERVAL: Duration = Duration::from_secs(1);

pub(super) fn respond(
    state: &Arc<State>,
    upload: Upload,
    record: Arc<Record>,
) -> impl Stream<Item = Result<Reply, Status>> + use<> {
    let start = Instant::now();
    let (progress, latest) = watch::channel(Progress { phase: "waiting".into(), ..Progress::default() });
    let work = async |mut job: Job, bytes: Bytes| {
        job.progress = Some(progress);
        let state = job.state.clone();
        let lane = state.scheduler.enter(bytes.len() as u64 / 8).await;
        let mut request = wrapped::request(bytes, REQUEST, |_| Ok(()))?;
        // Empty options merge with the caller's own, and ask for a search where those do not.
        let prove = field_header(PROVE, 0);
        request.extend_from_slice(&[field_header(OPTIONS, prove.len()), prove].concat());
        drop(lane);
        let response = job.verify(request.freeze()).await?;
        let judgement = Judgement::of(&response);
        Ok((job.reply(&ProveResponse { update: Some(Update::Response(response)) }), judgement))
    };
    let job = job::start(state, upload, &record, work).map(move |ended| {
        record.end(ended.as_ref().map(|&(_, judgement)| judgement).map_err(|failure| failure.code()));
        Ok(ended?.0)
    });
    stream::unfold(Some((job.boxed(), latest, FIRST_UPDATE)), move |running| async move {
        let (mut job, latest, pause) = running?;
        tokio::select! {
            biased;
            ended = &mut job => return Some((ended, None)),
            () = sleep(pause) => {}
        }
        let progress = Progress { elapsed: start.elapsed().try_into().ok(), ..latest.borrow().clone() };
        let update = Reply::small(&ProveResponse { update: Some(Update::Progress(progress)) });
        Some((Ok(update), Some((job, latest, UPDATE_INTERVAL))))
    })
}
