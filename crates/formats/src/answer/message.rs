//! What the readers give: serialized messages, so that a binary file's bytes reach the checker untouched.

use bytes::Bytes;
use optverify_proto::{
    fields::verify_request,
    mathopt::{DualRayProto, PrimalRayProto, PrimalSolutionProto, SolutionProto, SolveResultProto},
    wire::field_header,
};
use prost::{DecodeError, Message};

use crate::{Model, Problem};

/// The kinds of answer that a `VerifyRequest` can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnswerKind {
    /// A `SolutionProto`.
    Solution,
    /// A `SolveResultProto`.
    Result,
    /// A `PrimalRayProto`.
    PrimalRay,
    /// A `DualRayProto`.
    DualRay,
}

/// A serialized `SolutionProto`, `SolveResultProto`, `PrimalRayProto` or `DualRayProto`.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) kind: AnswerKind,
    pub(crate) encoded: Bytes,
}

impl Answer {
    /// A result with no termination is its one part alone. None if it has none.
    #[doc(hidden)]
    pub fn of(result: SolveResultProto) -> Option<Self> {
        let (kind, encoded) = match (&result.solutions[..], &result.primal_rays[..], &result.dual_rays[..]) {
            _ if result.termination.is_some() => (AnswerKind::Result, result.encode_to_vec()),
            ([solution], [], []) => (AnswerKind::Solution, solution.encode_to_vec()),
            ([], [ray], []) => (AnswerKind::PrimalRay, ray.encode_to_vec()),
            ([], [], [ray]) => (AnswerKind::DualRay, ray.encode_to_vec()),
            _ => return None,
        };
        Some(Self { kind, encoded: encoded.into() })
    }

    /// The opposite of [`Self::of`].
    pub(crate) fn to_result(&self) -> Result<SolveResultProto, DecodeError> {
        let mut result = SolveResultProto::default();
        let encoded = self.encoded.clone();
        match self.kind {
            AnswerKind::Result => result.merge(encoded)?,
            AnswerKind::Solution => result.solutions.push(SolutionProto::decode(encoded)?),
            AnswerKind::PrimalRay => result.primal_rays.push(PrimalRayProto::decode(encoded)?),
            AnswerKind::DualRay => result.dual_rays.push(DualRayProto::decode(encoded)?),
        }
        Ok(result)
    }

    /// The bytes are not examined here.
    pub fn from_encoded(kind: AnswerKind, encoded: impl Into<Bytes>) -> Self {
        Self { kind, encoded: encoded.into() }
    }

    /// Which message it is.
    pub fn kind(&self) -> AnswerKind {
        self.kind
    }

    /// That message, serialized.
    pub fn encoded(&self) -> &Bytes {
        &self.encoded
    }

    /// The primal solutions that it holds, of which there must be one. `file` is for the error.
    pub fn points(&self, file: &str) -> Result<Vec<PrimalSolutionProto>, Problem> {
        let solutions = self.to_result().map_err(|cause| Problem::new(file, cause.to_string()))?.solutions;
        let points: Vec<_> = solutions.into_iter().filter_map(|solution| solution.primal_solution).collect();
        if points.is_empty() { Err(Problem::new(file, "holds no point")) } else { Ok(points) }
    }

    /// The answer with the multipliers of another, for its first solution. `file` is the other's, for the error.
    #[doc(hidden)]
    pub fn with_dual_of(&self, other: &Self, file: &str) -> Result<Self, Problem> {
        let decode = |answer: &Self| answer.to_result().map_err(|cause| Problem::new(file, cause.to_string()));
        let dual = decode(other)?.solutions.into_iter().find_map(|solution| solution.dual_solution);
        let dual = dual.ok_or_else(|| Problem::new(file, "holds no multipliers"))?;
        let mut result = decode(self)?;
        if result.solutions.is_empty() {
            result.solutions.push(SolutionProto::default());
        }
        if result.solutions[0].dual_solution.replace(dual).is_some() {
            return Err(Problem::new(file, "cannot be added to an answer that has multipliers of its own"));
        }
        Self::of(result).ok_or_else(|| Problem::new(file, "cannot be added to a ray"))
    }

    /// A serialized `VerifyRequest` that holds just this answer. Appending another serialized request adds its fields.
    pub fn to_request(&self) -> Vec<u8> {
        let number = match self.kind {
            AnswerKind::Solution => verify_request::SOLUTION,
            AnswerKind::Result => verify_request::RESULT,
            AnswerKind::PrimalRay => verify_request::PRIMAL_RAY,
            AnswerKind::DualRay => verify_request::DUAL_RAY,
        };
        as_field(number, &self.encoded)
    }
}

/// The serialized message whose field `number` is `inner`.
pub(crate) fn as_field(number: u32, inner: &[u8]) -> Vec<u8> {
    [&field_header(number, inner.len()), inner].concat()
}

/// Whatever a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub enum Content {
    /// A model alone.
    Model(Box<Model>),
    /// An answer alone.
    Answer(Answer),
    /// A serialized `VerifyRequest`.
    Request(Bytes),
}

impl Content {
    /// Its message, serialized.
    pub fn encoded(&self) -> &Bytes {
        match self {
            Self::Model(model) => model.encoded(),
            Self::Answer(answer) => answer.encoded(),
            Self::Request(request) => request,
        }
    }
}
