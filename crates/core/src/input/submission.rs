//! An answer with its witnesses and its validated options.

use std::{
    io::BufRead,
    sync::{Arc, Mutex},
};

use bytes::Bytes;
use optverify_proto::{
    mathopt::{DualRayProto, PrimalRayProto, PrimalSolutionProto, SolutionProto, SolveResultProto},
    v1::{self, Options, Rival, rival, verify_request::Answer},
};

use super::{
    proof_request::{Certificate, ProofLimits, Search},
    repair_request::Movable,
};
use crate::{
    RequestError,
    report::{Setting, Severities},
};

const DEFAULT_MAX_DIAGNOSTICS: u32 = 10;
pub(crate) const MOST_DIAGNOSTICS: u32 = 10_000;

macro_rules! tolerances {
    ($($name:ident = $default:expr),*) => {
        /// Each is finite and at least 0.
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Tolerances {
            $(pub $name: f64),*
        }

        impl Tolerances {
            fn new(given: v1::Tolerances) -> Result<Self, RequestError> {
                Ok(Self { $($name: tolerance(stringify!($name), given.$name.unwrap_or($default))?),* })
            }

            pub fn to_proto(self) -> v1::Tolerances {
                v1::Tolerances { $($name: Some(self.$name)),* }
            }
        }
    };
}

tolerances!(
    feasibility = 1e-6,
    relative = 0.0,
    integrality = 1e-5,
    nonzero = 1e-5,
    dual = 1e-6,
    objective = 1e-9,
    gap = 1e-6,
    ray = 1e-6,
    perturbation = 1e-9
);

impl Tolerances {
    /// The fraction by which coefficients may differ in the model that a ray proves something of.
    pub fn ray_perturbation(self) -> f64 {
        self.ray.min(self.perturbation)
    }
}

fn tolerance(name: &str, value: f64) -> Result<f64, RequestError> {
    if value.is_finite() && value >= 0.0 {
        return Ok(value.abs());
    }
    Err(RequestError::new(
        format!("options.tolerances.{name}"),
        format!("must be finite and at least 0, but is {value}"),
    ))
}

/// What is checked against a [`Model`](crate::Model).
#[derive(Clone, Debug)]
pub struct Submission {
    /// None where a proof or a certificate stands alone.
    answer: Option<Answer>,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) search: Option<Search>,
    pub(crate) proof_limits: ProofLimits,
    pub(crate) repair: Option<Arc<Movable>>,
    pub(crate) witnesses: Arc<Vec<PrimalSolutionProto>>,
    /// Each is as this one, but for its answer.
    pub(crate) rivals: Vec<Submission>,
    pub(crate) tolerances: Tolerances,
    pub(crate) severities: Severities,
    pub(crate) include_all_premises: bool,
    pub(crate) include_statistics: bool,
    max_diagnostics: u32,
}

impl Submission {
    /// Fails if an option is invalid. Faults of the answer are for the report.
    pub fn new(answer: Answer, options: &Options) -> Result<Self, RequestError> {
        Self::of(Some(answer), options)
    }

    pub(crate) fn of(answer: Option<Answer>, options: &Options) -> Result<Self, RequestError> {
        let max_diagnostics = options.max_diagnostics.unwrap_or(DEFAULT_MAX_DIAGNOSTICS);
        if max_diagnostics > MOST_DIAGNOSTICS {
            let reason = format!("must be at most {MOST_DIAGNOSTICS}, but is {max_diagnostics}");
            return Err(RequestError::new("options.max_diagnostics", reason));
        }
        let severities = Severities::new(options)?;
        let tolerances = Tolerances::new(options.tolerances.unwrap_or_default())?;
        let prove = options.prove.or(options.repair.as_ref().map(|_| Default::default()));
        Ok(Self {
            answer,
            certificate: None,
            search: prove.as_ref().map(Search::new).transpose()?,
            proof_limits: ProofLimits::default(),
            repair: options.repair.as_ref().map(Movable::new).transpose()?.map(Arc::new),
            witnesses: Arc::default(),
            rivals: Vec::new(),
            tolerances,
            severities,
            include_all_premises: options.include_all_premises,
            include_statistics: options.include_statistics,
            max_diagnostics,
        })
    }

    /// Adds points from elsewhere, which can refute the answer's claims.
    #[must_use]
    pub fn with_witnesses(mut self, witnesses: impl IntoIterator<Item = PrimalSolutionProto>) -> Self {
        Arc::make_mut(&mut self.witnesses).extend(witnesses);
        self.rivals.iter_mut().for_each(|rival| rival.witnesses = self.witnesses.clone());
        self
    }

    pub(crate) fn with_rivals(mut self, rivals: Vec<Rival>) -> Result<Self, RequestError> {
        let answer = self.answer.take();
        let mut all = Vec::new();
        for (index, rival) in rivals.into_iter().enumerate() {
            let answer = match rival.answer {
                Some(rival::Answer::Solution(solution)) => Answer::Solution(solution),
                Some(rival::Answer::Result(result)) => Answer::Result(result),
                Some(rival::Answer::PrimalRay(ray)) => Answer::PrimalRay(ray),
                Some(rival::Answer::DualRay(ray)) => Answer::DualRay(ray),
                None => return Err(RequestError::new(format!("rivals[{index}]"), "has no answer")),
            };
            all.push(Self { answer: Some(answer), ..self.clone() });
        }
        Ok(Self { answer, rivals: all, ..self })
    }

    /// Adds a VIPR certificate about the model.
    #[must_use]
    pub fn with_certificate(self, text: impl Into<Bytes>) -> Self {
        Self { certificate: Some(Certificate::Text(text.into())), ..self }
    }

    pub(crate) fn with_certificate_stream(self, stream: impl BufRead + Send + 'static) -> Self {
        Self { certificate: Some(Certificate::Stream(Arc::new(Mutex::new(stream)))), ..self }
    }

    /// Applies a host's own limits to any proof that this asks for.
    #[must_use]
    pub fn with_proof_limits(self, proof_limits: ProofLimits) -> Self {
        Self { proof_limits, ..self }
    }

    /// Whether it asks for a search.
    pub fn asks_for_search(&self) -> bool {
        self.search.is_some()
    }

    /// Whether its report has a proof, whose cost the request's size does not bound.
    pub fn has_proof(&self) -> bool {
        self.search.is_some() || self.certificate.is_some()
    }

    /// Whether [`Model::check_options`](crate::Model::check_options) has any work to do.
    pub fn names_entities(&self) -> bool {
        self.repair.as_ref().is_some_and(|movable| movable.has_patterns())
    }

    pub(crate) fn has_answer(&self) -> bool {
        self.answer.is_some()
    }

    /// How many diagnostics are listed for each code.
    pub fn max_diagnostics(&self) -> u32 {
        self.max_diagnostics
    }

    pub(crate) fn setting(&self, model: v1::ModelSummary) -> Setting {
        Setting {
            tolerances: self.tolerances.to_proto(),
            model,
            has_answer: self.has_answer(),
            asks_for_repair: self.repair.is_some(),
        }
    }

    pub(crate) fn result(&self) -> Option<&SolveResultProto> {
        match &self.answer {
            Some(Answer::Result(result)) => Some(result),
            _ => None,
        }
    }

    /// Each solution, with its path in the request.
    pub(crate) fn solutions(&self) -> impl Iterator<Item = (String, &SolutionProto)> {
        let alone = if let Some(Answer::Solution(solution)) = &self.answer { Some(solution) } else { None };
        self.parts("solution", alone, |result| &result.solutions)
    }

    pub(crate) fn primal_rays(&self) -> impl Iterator<Item = (String, &PrimalRayProto)> {
        let alone = if let Some(Answer::PrimalRay(ray)) = &self.answer { Some(ray) } else { None };
        self.parts("primal_ray", alone, |result| &result.primal_rays)
    }

    pub(crate) fn dual_rays(&self) -> impl Iterator<Item = (String, &DualRayProto)> {
        let alone = if let Some(Answer::DualRay(ray)) = &self.answer { Some(ray) } else { None };
        self.parts("dual_ray", alone, |result| &result.dual_rays)
    }

    pub(crate) fn witnesses(&self) -> impl Iterator<Item = (String, &PrimalSolutionProto)> {
        self.witnesses.iter().enumerate().map(|(index, witness)| (format!("witnesses[{index}]"), witness))
    }

    fn parts<'a, T>(
        &'a self,
        name: &'static str,
        alone: Option<&'a T>,
        in_result: fn(&SolveResultProto) -> &Vec<T>,
    ) -> impl Iterator<Item = (String, &'a T)> {
        let listed = self.result().into_iter().flat_map(in_result).enumerate();
        let listed = listed.map(move |(index, part)| (format!("result.{name}s[{index}]"), part));
        alone.map(|part| (name.to_owned(), part)).into_iter().chain(listed)
    }
}
