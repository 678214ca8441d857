//! Checks answers against a model, in this process or through a server.

use std::sync::Arc;

use optverify_proto::v1::Code;
use pyo3::prelude::*;

use crate::{
    model::Model,
    remote::Remote,
    report::Report,
    settings::{Settings, Source},
    work,
};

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
        work::run(py, move |_| {
            let (encoded, loads) = (model.encoded().clone(), is_kept && remote.is_none());
            let checker = match remote {
                Some(remote) if is_kept => optverify_check::Checker::caching(encoded, remote),
                remote => optverify_check::Checker::new(Some(encoded), remote),
            };
            if loads {
                checker.load()?;
            }
            Ok(Self { model, checker: checker.into() })
        })
    }

    fn check(&self, py: Python<'_>, answer: Option<Source>, settings: Settings) -> PyResult<Report> {
        let (model, checker) = (self.model.clone(), self.checker.clone());
        work::run(py, move |task| {
            let is_denied = settings.deny.contains(&Code::NotChecked.into());
            let (request, remarks) = settings.into_request(answer, &model, task)?;
            let mut report = checker.check(request, &**task)?;
            remarks.add_to(&mut report, is_denied);
            Ok(Report(report))
        })
    }
}
