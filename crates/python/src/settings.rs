//! From a check's answer and keyword arguments to its request.

use std::{collections::BTreeMap, io::Cursor, path::PathBuf, sync::Arc, time::Duration};

use anyhow::{Context, bail, ensure};
use optverify_check::{Files, Remarks, Request, is_certificate, open_certificate};
use optverify_formats::{Answer, AnswerKind, BasisRows, Claim, Model, Reader, unpacked_text};
use optverify_proto::{
    mathopt::SolveResultProto,
    v1::{Options, ProofOptions, RepairOptions, Tolerances, verify_request},
};
use pyo3::{prelude::*, pybacked::PyBackedBytes};

use crate::{model::reader, numbers::Numbers, work::Task};

#[derive(FromPyObject)]
#[allow(clippy::large_enum_variant, reason = "there is one for each call")]
pub(crate) enum Source {
    /// A kind of answer and its serialized message, or `file` and what a file would hold.
    Held(String, PyBackedBytes),
    Path(PathBuf),
    Numbers(Numbers),
}

#[derive(FromPyObject)]
enum TextOrPath {
    Text(PyBackedBytes),
    Path(PathBuf),
}

#[derive(FromPyObject)]
pub(crate) struct Settings {
    tolerances: BTreeMap<String, f64>,
    pub deny: Vec<i32>,
    allow: Vec<i32>,
    max_diagnostics: Option<u32>,
    witnesses: Vec<Source>,
    claim: Option<String>,
    kind: Option<String>,
    duals: Option<TextOrPath>,
    basis_rows: Option<String>,
    encoding: Option<String>,
    prove: bool,
    time_limit: Option<f64>,
    include_evidence: bool,
    include_point: bool,
    /// The names that may move.
    repair: Option<Vec<String>>,
    stats: bool,
    certificate: Option<TextOrPath>,
    gaps: Vec<String>,
    filled: Vec<String>,
    set_aside: Vec<String>,
    /// Whether the point that is checked comes back, for the second opinion.
    pub wants_point: bool,
    tolerance_remark: Option<String>,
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
    Claim::named(name).with_context(|| {
        format!("claim is optimal, feasible, infeasible, unbounded or infeasible_or_unbounded, not `{name}`")
    })
}

fn basis_rows(name: &str) -> anyhow::Result<BasisRows> {
    let mut all = [BasisRows::Activity, BasisRows::Slack, BasisRows::Rhs].into_iter();
    all.find(|reading| reading.name() == name)
        .with_context(|| format!("basis_rows is activity, slack or rhs, not `{name}`"))
}

pub(crate) fn seconds(name: &str, value: f64) -> anyhow::Result<Duration> {
    Duration::try_from_secs_f64(value.min(1e9))
        .ok()
        .filter(|_| !value.is_nan())
        .with_context(|| format!("{name} must be at least 0, but is {value}"))
}

/// Reads the answers of one check.
struct Reading<'a> {
    model: &'a Model,
    task: &'a Task,
    files: Files,
    remarks: Remarks,
}

impl Reading<'_> {
    fn result(&self, numbers: &Numbers) -> anyhow::Result<SolveResultProto> {
        let (result, warning) = numbers.to_result(self.model)?;
        warning.into_iter().for_each(|warning| self.task.warn(warning));
        Ok(result)
    }

    /// With no claim added.
    fn answer(&self, source: &Source) -> anyhow::Result<Answer> {
        let parse = |reader: &mut Reader, source| reader.answer(source, self.model, self.files.kind);
        Ok(match source {
            Source::Path(path) => self.files.read(path, parse)?,
            Source::Held(name, text) if name == "file" => self.files.read_bytes("the answer", text, parse)?,
            Source::Held(name, encoded) => Answer::from_encoded(kind(name)?, encoded.to_vec()),
            Source::Numbers(numbers) => Answer::of(self.result(numbers)?).context("the answer is empty")?,
        })
    }

    /// A solver is not refuted for what the model lacks.
    fn request_of(&mut self, answer: &Answer) -> anyhow::Result<Request> {
        if self.remarks.gaps.is_empty() {
            return Ok(Request::of(answer));
        }
        let (weaker, denies_optimum) = answer.without_claims("the answer")?;
        self.remarks.has_open_claim = denies_optimum;
        Ok(Request::of(&weaker))
    }

    fn request(&mut self, source: &Source, duals: Option<&[u8]>) -> anyhow::Result<Request> {
        let needs_more = !self.remarks.gaps.is_empty()
            || duals.is_some()
            || self.files.duals.is_some()
            || self.files.claim.is_some();
        if let (Source::Numbers(numbers), false) = (source, needs_more) {
            // This way a large point is neither serialized nor decoded.
            let mut result = self.result(numbers)?;
            let mut request = Request::default();
            request.extras.answer = match result.termination {
                Some(_) => Some(verify_request::Answer::Result(result)),
                None => (result.solutions.pop().map(verify_request::Answer::Solution))
                    .or_else(|| result.primal_rays.pop().map(verify_request::Answer::PrimalRay))
                    .or_else(|| result.dual_rays.pop().map(verify_request::Answer::DualRay)),
            };
            return Ok(request);
        }
        let mut answer = self.answer(source)?;
        if let Some(text) = duals {
            answer =
                self.files.read_bytes("duals", text, |reader, source| reader.duals(source, self.model, &answer))?;
        }
        self.request_of(&self.files.complete(answer, self.model, "the answer")?)
    }
}

impl Settings {
    fn options(&self) -> anyhow::Result<Options> {
        let given = |name| self.tolerances.get(name).copied();
        let tolerances = Tolerances {
            feasibility: given("feasibility"),
            relative: given("relative"),
            integrality: given("integrality"),
            nonzero: given("nonzero"),
            dual: given("dual"),
            objective: given("objective"),
            gap: given("gap"),
            ray: given("ray"),
            perturbation: given("perturbation"),
        };
        let time_limit =
            self.time_limit.map(|limit| anyhow::Ok(seconds("time_limit", limit)?.try_into()?)).transpose()?;
        Ok(Options {
            tolerances: Some(tolerances),
            max_diagnostics: self.max_diagnostics,
            deny: self.deny.clone(),
            allow: self.allow.clone(),
            repair: self.repair.clone().map(|names| RepairOptions { names }),
            include_all_premises: false,
            include_statistics: self.stats,
            prove: self.prove.then_some(ProofOptions {
                time_limit,
                include_evidence: self.include_evidence,
                include_point: self.include_point,
            }),
        })
    }

    pub fn into_request(
        mut self,
        mut answer: Option<Source>,
        model: &Model,
        task: &Arc<Task>,
    ) -> anyhow::Result<(Request, Remarks)> {
        let basis_rows = self.basis_rows.as_deref().map(basis_rows).transpose()?;
        let files = task.files(basis_rows.into_iter().fold(reader(self.encoding.as_deref())?, Reader::basis_rows));
        let remarks = Remarks {
            gaps: self.gaps.clone(),
            has_open_claim: false,
            tolerance: self.tolerance_remark.take(),
            filled: self.filled.clone(),
            set_aside: self.set_aside.clone(),
        };
        let mut reading = Reading { model, task, files, remarks };
        let mut witnesses = Vec::new();
        for witness in &self.witnesses {
            witnesses.extend(reading.answer(witness)?.points("a witness")?);
        }
        reading.files.claim = self.claim.as_deref().map(claim).transpose()?;
        reading.files.kind = self.kind.as_deref().map(kind).transpose()?;
        let mut duals = None;
        match &self.duals {
            Some(TextOrPath::Path(path)) => reading.files.duals = Some(path.clone()),
            Some(TextOrPath::Text(text)) => duals = Some(&text[..]),
            None => {}
        }
        if let Some(Source::Path(path)) = answer.take_if(
            |answer| matches!(answer, Source::Path(path) if self.certificate.is_none() && is_certificate(path)),
        ) {
            self.certificate = Some(TextOrPath::Path(path));
        }
        let mut request = match &answer {
            Some(source) => reading.request(source, duals)?,
            None => {
                ensure!(duals.is_none(), "multipliers need an answer to go with");
                match reading.files.bare_claim(model)? {
                    Some(claim) => reading.request_of(&claim)?,
                    None => (reading.files.without_answer(model, self.certificate.is_some(), self.prove)?)
                        .context("there is nothing to check: give an answer, a claim, a certificate or prove=True")?,
                }
            }
        };
        if self.prove || self.certificate.is_some() {
            reading.files.warn_of_lost_digits(model);
        }
        request.extras.options = Some(self.options()?);
        request.extras.witnesses = witnesses;
        request.certificate = match self.certificate {
            Some(TextOrPath::Path(path)) => Some(open_certificate(&path)?),
            Some(TextOrPath::Text(text)) => Some(unpacked_text(Cursor::new(text))?),
            None => None,
        };
        Ok((request, reading.remarks))
    }
}
