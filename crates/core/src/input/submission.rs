//! An answer with its witnesses and its validated options.

use std::{
    io::BufRead,
    sync::{Arc, Mutex},
};

use bytes::Bytes;
use optverify_proto::{
    mathopt::{DualRayProto, PrimalRayProto, PrimalSolutionProto, SolutionProto, SolveResultProto},
    v1::{self, Code, Options, verify_request::Answer},
};

use super::proof_request::{Certificate, ProofLimits, Search};
use crate::{RequestError, report::Setting};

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
    pub(crate) witnesses: Vec<PrimalSolutionProto>,
    pub(crate) tolerances: Tolerances,
    pub(crate) deny: Vec<Code>,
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
        let mut deny = Vec::new();
        for (index, &number) in options.deny.iter().enumerate() {
            let code = Code::try_from(number).ok().filter(|&code| code != Code::Unspecified).ok_or_else(|| {
                RequestError::new(format!("options.deny[{index}]"), format!("{number} is not a known code"))
            })?;
            if !deny.contains(&code) {
                deny.push(code);
            }
        }
        let tolerances = Tolerances::new(options.tolerances.unwrap_or_default())?;
        let (search, proof_limits) = (options.prove.as_ref().map(Search::new).transpose()?, ProofLimits::default());
        Ok(Self {
            answer,
            certificate: None,
            search,
            proof_limits,
            witnesses: Vec::new(),
            tolerances,
            deny,
            include_statistics: options.include_statistics,
            max_diagnostics,
        })
    }

    /// Adds points from elsewhere, which can refute the answer's claims.
    #[must_use]
    pub fn with_witnesses(mut self, witnesses: impl IntoIterator<Item = PrimalSolutionProto>) -> Self {
        self.witnesses.extend(witnesses);
        self
    }

    /// Adds a VIPR certificate about the model.
    #[must_use]
    pub fn with_certificate(self, text: impl Into<Bytes>) -> Self {
        Self { certificate: Some(Certificate::Text(text.into())), ..self }
    }

    pub(crate) fn with_certificate_stream(self, stream: impl BufRead + Send + 'static) -> Self {
        Self { certificate: Some(Certificate::Stream(Arc::new(Mutex::new(stream)))), ..self }
    }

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

    pub(crate) fn has_answer(&self) -> bool {
        self.answer.is_some()
    }

    /// How many diagnostics are listed for each code.
    pub fn max_diagnostics(&self) -> u32 {
        self.max_diagnostics
    }

    pub(crate) fn setting(&self, model: v1::ModelSummary) -> Setting {
        Setting { tolerances: self.tolerances.to_proto(), model, has_answer: self.has_answer() }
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
