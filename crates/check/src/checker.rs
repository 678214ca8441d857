//! Checks requests against one model, in this process or through a server. Both are given the same bytes.

use std::{
    pin::pin,
    sync::{Arc, OnceLock, atomic::Ordering, mpsc},
    time::Duration,
};

use anyhow::{Context, anyhow, bail};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use optverify_client::{Check, Client, ModelHandle};
use optverify_core::{Model, ModelError};
use optverify_proto::v1::{Progress, Report};
use tokio::runtime::Runtime;

use crate::{
    control::{Control, describe_progress},
    request::Request,
};

/// How often a call to a server looks whether it is cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Loading a model takes about this many times its bytes, those included.
const LOADING: u64 = 3;

/// A client that is called from ordinary threads. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Remote {
    client: Client,
    runtime: Arc<Runtime>,
}

impl Remote {
    pub fn new(client: Client) -> std::io::Result<Self> {
        Ok(Self { client, runtime: Runtime::new()?.into() })
    }

    fn call<T>(&self, call: impl Future<Output = T>, control: &Control) -> anyhow::Result<T> {
        self.runtime.block_on(async {
            let mut call = pin!(call);
            while !control.is_cancelled.load(Ordering::Relaxed) {
                if let Ok(outcome) = tokio::time::timeout(POLL_INTERVAL, &mut call).await {
                    return Ok(outcome);
                }
                if control.is_interrupted.load(Ordering::Relaxed) {
                    let known = control
                        .progress()
                        .map(|progress| format!("; proven so far, in {}", describe_progress(&progress)));
                    bail!("interrupted before the server's report{}", known.unwrap_or_default());
                }
            }
            bail!("the check was cancelled")
        })
    }
}

fn watcher(control: &Control) -> Option<impl Fn(&Progress) + Send + Sync + 'static> {
    let control = control.wants_progress().then(|| control.clone())?;
    Some(move |progress: &Progress| control.note(progress))
}

#[derive(Debug)]
pub struct Checker {
    /// None for a request that names its model by id.
    encoded: Option<Bytes>,
    loaded: OnceLock<Result<Model, ModelError>>,
    remote: Option<Remote>,
    cached: Option<ModelHandle>,
}

impl Checker {
    pub fn new(model: Option<Bytes>, remote: Option<Remote>) -> Self {
        Self { encoded: model, loaded: OnceLock::new(), remote, cached: None }
    }

    /// Has the servers keep the model, so that later checks do not send it again.
    pub fn caching(model: Bytes, remote: Remote) -> Self {
        Self { cached: Some(remote.client.model_encoded(model.clone())), ..Self::new(Some(model), Some(remote)) }
    }

    /// Loads the model in this process, unless it has been.
    pub fn load(&self, control: &Control) -> anyhow::Result<&Result<Model, ModelError>> {
        let encoded =
            self.encoded.as_ref().context("the request has a `model_id`, which only a server knows: use --server")?;
        control.beside(LOADING * encoded.len() as u64)?;
        Ok(self.loaded.get_or_init(|| Model::decode(encoded)))
    }

    pub fn check(&self, request: Request, control: &Control) -> anyhow::Result<Report> {
        match (&self.remote, &self.cached) {
            (Some(remote), Some(model)) => {
                let model = watcher(control).map_or_else(|| model.clone(), |watcher| model.with_progress(watcher));
                Ok(remote.call(model.verify(Check::encoded(request.into_bytes(None)?)), control)??)
            }
            (Some(remote), None) => {
                let client = watcher(control)
                    .map_or_else(|| remote.client.clone(), |watcher| remote.client.with_progress(watcher));
                let response =
                    remote.call(client.verify_encoded(request.into_bytes(self.encoded.as_ref())?), control)??;
                response.report.context("the server sent no report")
            }
            (None, _) => self.check_here(request, control),
        }
    }

    fn check_here(&self, request: Request, control: &Control) -> anyhow::Result<Report> {
        let held = request.bytes() + self.encoded.as_ref().map_or(0, Bytes::len) as u64;
        let submission = request.into_submission()?;
        match self.load(control)? {
            Ok(model) => {
                model.check_options(&submission)?;
                let own = if submission.needs_columns() { model.peak_memory() } else { model.memory() };
                let supervisor = control.beside(held + own + model.working_memory(&submission))?;
                Ok(model.verify_supervised(&submission, &supervisor)?)
            }
            Err(ModelError::Invalid(invalid)) => Ok(invalid.report(&submission)),
            Err(error) => Err(anyhow!("{error}")),
        }
    }

    /// Hands over each outcome with its position, in order. Requests are read only as they are needed.
    pub fn check_all(
        &self,
        requests: impl Iterator<Item = anyhow::Result<Request>>,
        control: &Control,
        mut each: impl FnMut(usize, anyhow::Result<Report>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let (Some(Remote { client, runtime }), Some(model)) = (&self.remote, &self.encoded) else {
            return requests.enumerate().try_for_each(|(position, request)| {
                each(position, request.and_then(|request| self.check(request, control)))
            });
        };
        // Unreadable answers never reach the stream. This queue keeps their places among those that do.
        let (read, in_order) = mpsc::channel();
        let checks = requests.enumerate().filter_map(move |(position, request)| {
            let request = request.and_then(|request| request.into_bytes(None));
            let check = request.as_ref().ok().cloned().map(Check::encoded);
            let _ = read.send((position, request.err()));
            check
        });
        runtime.block_on(async {
            let mut reports = pin!(client.model_encoded(model.clone()).verify_stream(stream::iter(checks)));
            loop {
                let mut report = reports.next().await;
                let is_done = report.is_none();
                for (position, unreadable) in in_order.try_iter() {
                    match unreadable {
                        Some(error) => each(position, Err(error))?,
                        None => {
                            each(position, report.take().context("the stream ended early")?.map_err(Into::into))?;
                            break;
                        }
                    }
                }
                if is_done {
                    return Ok(());
                }
            }
        })
    }
}
