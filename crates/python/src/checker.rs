//! Checks answers against a model, in this process or through a server.

use std::{collections::BTreeMap, io::Cursor, path::PathBuf, sync::Arc, time::Duration};

use anyhow::{Context, bail};
use optverify_check::{Files, Request, is_certificate, open_certificate, render};
use optverify_client::{Builder, Client, Tls};
use optverify_formats::{Answer, AnswerKind, Claim, Reader, report_to_json};
use optverify_proto::v1::{self, Options, ProofOptions, Tolerances, verify_request};
use prost::Message;
use pyo3::{prelude::*, pybacked::PyBackedBytes};

use crate::{
    model::{Loaded, Model},
    numbers::Numbers,
    work,
};

#[derive(FromPyObject)]
#[allow(clippy::large_enum_variant, reason = "there is one for each call")]
enum Source {
    Numbers(Numbers),
    /// A kind of answer and its serialized message, or `list` and the text of a list of names and values.
    Held(String, PyBackedBytes),
    Path(PathBuf),
}

#[derive(FromPyObject)]
enum Certificate {
    Text(PyBackedBytes),
    Path(PathBuf),
}

#[derive(FromPyObject)]
struct Settings {
    tolerances: BTreeMap<String, f64>,
    deny: Vec<i32>,
    max_diagnostics: Option<u32>,
    witnesses: Vec<Source>,
    claim: Option<String>,
    kind: Option<String>,
    prove: bool,
    time_limit: Option<f64>,
    include_evidence: bool,
    certificate: Option<Certificate>,
}

fn kind(name: &str) -> anyhow::Result<AnswerKind> {
    Ok(match name {
        "solution" => AnswerKind::Solution,
        "result" => AnswerKind::Result,
        "primal_ray" => AnswerKind::PrimalRay,
        "dual_ray" => AnswerKind::DualRay,
        _ => bail!("kind is solution, result, primal_ray or dual_ray, not `{name}`"),
    })
}

fn claim(name: &str) -> anyhow::Result<Claim> {
    Ok(match name {
        "optimal" => Claim::Optimal,
        "feasible" => Claim::Feasible,
        "infeasible" => Claim::Infeasible,
        "unbounded" => Claim::Unbounded,
        "infeasible_or_unbounded" => Claim::InfeasibleOrUnbounded,
        _ => bail!("claim is optimal, feasible, infeasible, unbounded or infeasible_or_unbounded, not `{name}`"),
    })
}

fn seconds(name: &str, value: f64) -> anyhow::Result<Duration> {
    Duration::try_from_secs_f64(value.min(1e9))
        .ok()
        .filter(|_| !value.is_nan())
        .with_context(|| format!("{name} must be at least 0, but is {value}"))
}

impl Source {
    /// With no claim added.
    fn read(&self, files: &Files, loaded: &Loaded) -> anyhow::Result<Answer> {
        let parse = |reader: &mut Reader, source| reader.answer(source, &loaded.model, files.kind);
        Ok(match self {
            Self::Path(path) => files.read(path, parse)?,
            Self::Held(name, text) if name == "list" => files.read_bytes("the answer", text, parse)?,
            Self::Held(name, encoded) => Answer::from_encoded(kind(name)?, encoded.to_vec()),
            Self::Numbers(numbers) => match numbers.short_point(loaded.ids()) {
                // The reader knows which of the variables are helpers.
                Some(point) => files.read_bytes("the answer", format!("{point:?}").as_bytes(), parse)?,
                None => match numbers.to_answer(loaded.ids())? {
                    verify_request::Answer::Solution(solution) => {
                        Answer::from_encoded(AnswerKind::Solution, solution.encode_to_vec())
                    }
                    verify_request::Answer::Result(result) => {
                        Answer::from_encoded(AnswerKind::Result, result.encode_to_vec())
                    }
                    _ => bail!("arrays make a solution or a result"),
                },
            },
        })
    }
}

impl Settings {
    fn options(&self) -> anyhow::Result<Options> {
        let given = |name| self.tolerances.get(name).copied();
        let [feasibility, relative, integrality, nonzero, dual, objective, gap, ray, perturbation] =
            ["feasibility", "relative", "integrality", "nonzero", "dual", "objective", "gap", "ray", "perturbation"]
                .map(given);
        let time_limit =
            self.time_limit.map(|limit| anyhow::Ok(seconds("time_limit", limit)?.try_into()?)).transpose()?;
        Ok(Options {
            tolerances: Some(Tolerances {
                feasibility,
                relative,
                integrality,
                nonzero,
                dual,
                objective,
                gap,
                ray,
                perturbation,
            }),
            max_diagnostics: self.max_diagnostics,
            deny: self.deny.clone(),
            prove: self.prove.then_some(ProofOptions { time_limit, include_evidence: self.include_evidence }),
        })
    }

    fn request(mut self, mut answer: Option<Source>, mut files: Files, loaded: &Loaded) -> anyhow::Result<Request> {
        let mut witnesses = Vec::new();
        for witness in &self.witnesses {
            witnesses.extend(witness.read(&files, loaded)?.points("a witness")?);
        }
        (files.claim, files.kind) =
            (self.claim.as_deref().map(claim).transpose()?, self.kind.as_deref().map(kind).transpose()?);
        if let Some(Source::Path(path)) = answer.take_if(
            |answer| matches!(answer, Source::Path(path) if self.certificate.is_none() && is_certificate(path)),
        ) {
            self.certificate = Some(Certificate::Path(path));
        }
        let mut request = match &answer {
            Some(Source::Numbers(numbers)) if files.claim.is_none() && numbers.short_point(loaded.ids()).is_none() => {
                let mut request = Request::default();
                request.extras.answer = Some(numbers.to_answer(loaded.ids())?);
                request
            }
            Some(source) => Request::of(&files.complete(source.read(&files, loaded)?, &loaded.model, "the answer")?),
            None => files
                .without_answer(&loaded.model, self.certificate.is_some(), self.prove)?
                .context("there is nothing to check: give an answer, a claim, a certificate or prove=True")?,
        };
        (request.extras.options, request.extras.witnesses) = (Some(self.options()?), witnesses);
        request.certificate = match self.certificate {
            Some(Certificate::Path(path)) => Some(open_certificate(&path)?),
            Some(Certificate::Text(text)) => Some(optverify_formats::unpacked_text(Cursor::new(text))?),
            None => None,
        };
        Ok(request)
    }
}

#[derive(FromPyObject)]
struct Connection {
    addresses: Vec<String>,
    tls: bool,
    authority: Option<Vec<u8>>,
    identity: Option<(Vec<u8>, Vec<u8>)>,
    server_name: Option<String>,
    token: Option<String>,
    timeout: Option<f64>,
    connect_patience: Option<f64>,
    gzip: bool,
}

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Remote(optverify_check::Remote);

#[pymethods]
impl Remote {
    #[new]
    fn new(py: Python<'_>, connection: Connection) -> PyResult<Self> {
        work::run(py, move |_| {
            let mut builder =
                connection.addresses.into_iter().fold(Client::builder(), Builder::address).gzip(connection.gzip);
            builder = connection.token.into_iter().fold(builder, Builder::token);
            builder = connection
                .timeout
                .map(|limit| seconds("timeout", limit))
                .transpose()?
                .into_iter()
                .fold(builder, Builder::timeout);
            builder = connection
                .connect_patience
                .map(|limit| seconds("connect_patience", limit))
                .transpose()?
                .into_iter()
                .fold(builder, Builder::connect_patience);
            let tls = connection
                .server_name
                .into_iter()
                .fold(connection.authority.into_iter().fold(Tls::new(), Tls::authority), Tls::server_name);
            let tls =
                connection.identity.into_iter().fold(tls, |tls, (certificate, key)| tls.identity(certificate, key));
            Ok(Self(optverify_check::Remote::new(if connection.tls { builder.tls(tls) } else { builder }.build()?)?))
        })
    }
}

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Checker(Arc<(Arc<Loaded>, optverify_check::Checker)>);

#[pymethods]
impl Checker {
    /// A model that `is_kept` is loaded now, or cached by the servers.
    #[new]
    fn new(py: Python<'_>, model: &Model, remote: Option<&Remote>, is_kept: bool) -> PyResult<Self> {
        let (loaded, remote) = (model.0.clone(), remote.map(|remote| remote.0.clone()));
        work::run(py, move |_| {
            let (encoded, loads) = (loaded.model.encoded().clone(), is_kept && remote.is_none());
            let checker = match remote {
                Some(remote) if is_kept => optverify_check::Checker::caching(encoded, remote),
                remote => optverify_check::Checker::new(Some(encoded), remote),
            };
            if loads {
                checker.load()?;
            }
            Ok(Self(Arc::new((loaded, checker))))
        })
    }

    fn check(&self, py: Python<'_>, answer: Option<Source>, settings: Settings) -> PyResult<Report> {
        let shared = self.0.clone();
        work::run(py, move |task| {
            let (loaded, checker) = &*shared;
            checker.check(settings.request(answer, task.files(Reader::new()), loaded)?, &**task).map(Report)
        })
    }
}

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Report(v1::Report);

#[pymethods]
impl Report {
    fn to_json(&self) -> String {
        report_to_json(&self.0)
    }

    /// As the command prints it.
    fn text(&self) -> String {
        anstream::adapter::strip_str(&render::report(&self.0)).to_string()
    }
}
