//! Checks answers against a model, in this process or through a server.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use optverify_check::Control;
use optverify_proto::v1::Code;
use pyo3::prelude::*;

use crate::{
    model::Model,
    remote::Remote,
    report::Report,
    settings::{Settings, Source},
    work,
};

/// As a server spaces them.
const FIRST_UPDATE: Duration = Duration::from_millis(100);
const UPDATE_INTERVAL: Duration = Duration::from_secs(1);

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Checker {
    model: Arc<optverify_formats::Model>,
    checker: Arc<optverify_check::Checker>,
}

#[pymethods]
impl Checker {
    /// A model that `is_kept` is loaded now, or cached by the servers.
    #[new]
    fn new(py: Python<'_>, model: &Model, remote: Option<&Remote>, is_kept: bool) -> PyResult<Self> {
        let (model, remote) = (model.0.clone(), remote.map(|remote| remote.0.clone()));
        work::run(py, move |task| {
            let loads = is_kept && remote.is_none();
            let checker = match remote {
                Some(remote) if is_kept => optverify_check::Checker::caching(model.clone(), remote),
                remote => optverify_check::Checker::new(Some(model.clone()), remote),
            };
            if loads {
                checker.preload(&task.control)?;
            }
            Ok(Self { model, checker: checker.into() })
        })
    }

    /// `progress` is called with the seconds so far, the phase, the value, the bound and the nodes.
    fn check(
        &self,
        py: Python<'_>,
        answer: Option<Source>,
        settings: Settings,
        memory_limit: Option<u64>,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Report> {
        let mut control = Control::new(memory_limit.unwrap_or_else(|| *work::DEFAULT_MEMORY_LIMIT));
        if progress.is_some() {
            control = control.with_progress();
        }
        let (watched, start, mut due) = (control.clone(), Instant::now(), FIRST_UPDATE);
        let watch = || {
            let elapsed = start.elapsed();
            if let Some((callback, now)) = progress.as_ref().zip(watched.progress()).filter(|_| elapsed >= due) {
                due = elapsed + UPDATE_INTERVAL;
                callback.call1((elapsed.as_secs_f64(), now.phase, now.value, now.bound, now.nodes))?;
            }
            Ok(())
        };
        let (model, checker) = (self.model.clone(), self.checker.clone());
        work::run_watched(py, control, watch, move |task| {
            let is_denied = settings.deny.contains(&Code::NotChecked.into());
            let (request, remarks) = settings.into_request(answer, &model, task)?;
            let mut report = checker.check(request, &task.control)?;
            remarks.add_to(&mut report, is_denied);
            Ok(Report(report))
        })
    }
}
