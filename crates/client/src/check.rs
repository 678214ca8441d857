//! A request without its model.

use bytes::Bytes;
use optverify_proto::{
    mathopt::{DualRayProto, PrimalRayProto, PrimalSolutionProto, SolutionProto, SolveResultProto},
    v1::{Options, ProofOptions, RepairOptions, VerifyRequest, verify_request::Answer},
};
use prost::Message;

use crate::codec::Pieces;

/// An answer, with any options and witnesses, to check against a [`ModelHandle`](crate::ModelHandle). Cheap to clone.
#[derive(Clone, Debug)]
#[must_use]
pub struct Check(pub(crate) Pieces);

impl Check {
    /// A point, multipliers or a basis, with no claim about the whole solve.
    pub fn solution(solution: SolutionProto) -> Self {
        Answer::Solution(solution).into()
    }

    /// A solver's whole result, whose claims are checked too.
    pub fn result(result: SolveResultProto) -> Self {
        Answer::Result(result).into()
    }

    /// A direction in which the objective is said to improve without end.
    pub fn primal_ray(ray: PrimalRayProto) -> Self {
        Answer::PrimalRay(ray).into()
    }

    /// Multipliers that are said to prove the model infeasible.
    pub fn dual_ray(ray: DualRayProto) -> Self {
        Answer::DualRay(ray).into()
    }

    /// From a serialized `VerifyRequest` that has neither `model` nor `model_id`.
    pub fn encoded(request: impl Into<Bytes>) -> Self {
        Self(request.into().into())
    }

    /// Sets the tolerances and the other options.
    pub fn options(self, options: Options) -> Self {
        self.merge(&VerifyRequest { options: Some(options), ..VerifyRequest::default() })
    }

    /// Adds a point from elsewhere, which can refute the answer's claims.
    pub fn witness(self, witness: PrimalSolutionProto) -> Self {
        self.merge(&VerifyRequest { witnesses: vec![witness], ..VerifyRequest::default() })
    }

    /// Searches for an exact proof too. It goes with any other [`Self::options`].
    pub fn prove(self, options: ProofOptions) -> Self {
        self.options(Options { prove: Some(options), ..Options::default() })
    }

    /// A search for an exact proof, with no answer.
    pub fn of_proof(options: ProofOptions) -> Self {
        Self::encoded(Bytes::new()).prove(options)
    }

    /// Asks what to change if the model is proven infeasible. The bounds of what these patterns name may move, or with
    /// none, those of every linear constraint. It implies [`Self::prove`].
    pub fn repair(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let repair = RepairOptions { names: names.into_iter().map(Into::into).collect() };
        self.options(Options { repair: Some(repair), ..Options::default() })
    }

    /// A VIPR certificate with no answer.
    pub fn of_certificate(text: impl Into<Vec<u8>>) -> Self {
        Self::encoded(Bytes::new()).certificate(text)
    }

    /// Adds a VIPR certificate about the model.
    pub fn certificate(self, text: impl Into<Vec<u8>>) -> Self {
        self.merge(&VerifyRequest { certificate: text.into(), ..VerifyRequest::default() })
    }

    pub(crate) fn merge(self, more: &VerifyRequest) -> Self {
        Self(self.0.and(more.encode_to_vec()))
    }
}

impl From<Answer> for Check {
    fn from(answer: Answer) -> Self {
        Self::encoded(VerifyRequest { answer: Some(answer), ..VerifyRequest::default() }.encode_to_vec())
    }
}
