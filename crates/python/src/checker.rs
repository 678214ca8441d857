//! Checks answers against a model, in this process or through a server.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use optverify_check::Control;
use optverify_proto::v1::Verdict;
use pyo3::prelude::*;

use crate::{
    buffers::dense,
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
        let model = model.0.clone();
        let remote = remote.map(|remote| remote.0.clone());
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

    /// Whether the model, which is kept in this process, is well formed.
    fn is_valid(&self) -> bool {
        self.checker.is_valid()
    }

    /// `progress` is called with the seconds so far, the phase, the value, the bound and the nodes. With the report comes the
    /// point that was checked, if the settings want it and there is one.
    fn check(
        &self,
        py: Python<'_>,
        answer: Option<Source>,
        settings: Settings,
        memory_limit: Option<u64>,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<(Report, Option<Vec<u8>>)> {
        let mut control = Control::new(memory_limit.unwrap_or_else(|| *work::DEFAULT_MEMORY_LIMIT));
        if progress.is_some() {
            control = control.with_progress();
        }
        let watched = control.clone();
        let start = Instant::now();
        let mut due = FIRST_UPDATE;
        let watch = || {
            let elapsed = start.elapsed();
            if let Some((callback, now)) = progress.as_ref().zip(watched.progress()).filter(|_| elapsed >= due) {
                due = elapsed + UPDATE_INTERVAL;
                callback.call1((elapsed.as_secs_f64(), now.phase, now.value, now.bound, now.nodes))?;
            }
            Ok(())
        };
        let model = self.model.clone();
        let checker = self.checker.clone();
        work::run_watched(py, control, watch, move |task| {
            let denied = settings.deny.clone();
            let wants_point = settings.wants_point;
            let (request, remarks) = settings.into_request(answer, &model, task)?;
            let point = wants_point.then(|| request.first_point()).flatten();
            let mut report = checker.check(request, &task.control)?;
            remarks.add_to(&mut report, &denied);
            // The ids of a point that is well formed are those of the model, which are its positions.
            let is_well_formed = !matches!(report.verdict(), Verdict::InvalidModel | Verdict::InvalidAnswer);
            Ok((Report(report), point.filter(|_| is_well_formed).map(|point| dense(&point.ids, &point.values))))
        })
    }
}
