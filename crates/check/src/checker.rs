//! Checks requests against one model, in this process or through a server. Both are given the same bytes.

use std::{
    pin::pin,
    sync::{Arc, OnceLock, atomic::Ordering, mpsc},
    time::Duration,
};

use anyhow::{Context, anyhow, bail};
use futures_util::{StreamExt, stream};
use optverify_client::{Check, Client};
use optverify_core::ModelError;
use optverify_formats::Model;
use optverify_proto::v1::{Progress, Report};
use tokio::runtime::Runtime;

use crate::{
    control::{Control, describe_progress},
    request::Request,
    sent::Sent,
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

pub(crate) fn check_here(sent: &Sent, request: Request, control: &Control) -> anyhow::Result<Report> {
    let held = request.bytes() + sent.bytes();
    let submission = request.into_submission()?;
    control.beside(LOADING * sent.bytes())?;
    match sent.loaded() {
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

#[derive(Debug)]
pub struct Checker {
    /// None for a request that names its model by id.
    model: Option<Arc<Model>>,
    remote: Option<Remote>,
    /// Whether servers keep the model, so that later checks do not send it again.
    is_cached: bool,
    usual: OnceLock<Sent>,
    /// With the origins that only a repair needs. None if there are none.
    for_repair: OnceLock<Option<Sent>>,
}

impl Checker {
    pub fn new(model: Option<Arc<Model>>, remote: Option<Remote>) -> Self {
        Self { model, remote, is_cached: false, usual: OnceLock::new(), for_repair: OnceLock::new() }
    }

    /// Has the servers keep the model, so that later checks do not send it again.
    pub fn caching(model: Arc<Model>, remote: Remote) -> Self {
        Self { is_cached: true, ..Self::new(Some(model), Some(remote)) }
    }

    pub(crate) fn model(&self) -> Option<&Model> {
        self.model.as_deref()
    }

    fn sent(&self, is_for_repair: bool) -> Option<&Sent> {
        let model = self.model()?;
        let with_all_origins = || {
            let more = model.origins_of_other_writers();
            (!more.is_empty()).then(|| Sent::new(model.encoded(), &[model.extension(), &more[..]].concat()))
        };
        if is_for_repair && let Some(sent) = self.for_repair.get_or_init(with_all_origins) {
            return Some(sent);
        }
        Some(self.usual.get_or_init(|| Sent::new(model.encoded(), model.extension())))
    }

    /// Loads the model in this process ahead of its first check. A fault of the model is that check's to report.
    pub fn preload(&self, control: &Control) -> anyhow::Result<()> {
        if let Some(sent) = self.sent(false) {
            control.beside(LOADING * sent.bytes())?;
            sent.loaded();
        }
        Ok(())
    }

    /// Whether the model is well formed. This loads it.
    pub fn is_valid(&self) -> bool {
        self.sent(false).is_some_and(|sent| sent.loaded().is_ok())
    }

    pub fn check(&self, request: Request, control: &Control) -> anyhow::Result<Report> {
        let sent = self.sent(request.asks_for_repair());
        let Some(remote) = &self.remote else {
            let sent = sent.context("the request has a `model_id`, which only a server knows: use --server")?;
            return check_here(sent, request, control);
        };
        let watcher = watcher(control);
        let rest = request.into_bytes()?;
        if let Some(sent) = sent.filter(|_| self.is_cached) {
            let model = sent.handle(&remote.client);
            let model = watcher.map_or_else(|| model.clone(), |watcher| model.with_progress(watcher));
            return Ok(remote.call(model.verify(Check::encoded(rest)), control)??);
        }
        let client = watcher.map_or_else(|| remote.client.clone(), |watcher| remote.client.with_progress(watcher));
        let whole = sent.map_or(rest.clone(), |sent| sent.in_request(&rest).into());
        drop(rest);
        remote.call(client.verify_encoded(whole), control)??.report.context("the server sent no report")
    }

    /// Hands over each outcome with its position, in order. Requests are read only as they are needed.
    pub fn check_all(
        &self,
        requests: impl Iterator<Item = anyhow::Result<Request>>,
        is_for_repair: bool,
        control: &Control,
        mut each: impl FnMut(usize, anyhow::Result<Report>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let (Some(Remote { client, runtime }), Some(model)) = (&self.remote, self.sent(is_for_repair)) else {
            return requests.enumerate().try_for_each(|(position, request)| {
                each(position, request.and_then(|request| self.check(request, control)))
            });
        };
        // Unreadable answers never reach the stream. This queue keeps their places among those that do.
        let (read, in_order) = mpsc::channel();
        let checks = requests.enumerate().filter_map(move |(position, request)| {
            let request = request.and_then(|request| request.into_bytes());
            let check = request.as_ref().ok().cloned().map(Check::encoded);
            let _ = read.send((position, request.err()));
            check
        });
        runtime.block_on(async {
            let mut reports = pin!(model.handle(client).verify_stream(stream::iter(checks)));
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
