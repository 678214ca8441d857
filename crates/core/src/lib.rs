//! Checks an optimization solver's answer against its MathOpt model, in exact arithmetic.
//!
//! ```
//! use optverify_core::{Model, Submission};
//! use optverify_proto::{mathopt::*, v1::{Options, Verdict, verify_request::Answer}};
//!
//! // One variable, between 0 and 1.
//! let variables = VariablesProto {
//!     ids: vec![0],
//!     lower_bounds: vec![0.0],
//!     upper_bounds: vec![1.0],
//!     integers: vec![false],
//!     ..Default::default()
//! };
//! let model = Model::new(&ModelProto { variables: Some(variables), ..Default::default() })?;
//!
//! let values = SparseDoubleVectorProto { ids: vec![0], values: vec![1.5] };
//! let primal = PrimalSolutionProto { variable_values: Some(values), ..Default::default() };
//! let answer = Answer::Solution(SolutionProto { primal_solution: Some(primal), ..Default::default() });
//!
//! let report = model.verify(&Submission::new(answer, &Options::default())?);
//! assert_eq!(report.verdict(), Verdict::Rejected);
//! assert_eq!(report.diagnostics[0].message, "variable #0 is 1.5, above its upper bound 1 by 0.5");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Large models are checked on the current [rayon] pool. The report does not depend on its size.
//!
//! The default feature `prove` brings the search for proofs and the check of certificates. Without it, a request for
//! either gets a `NOT_CHECKED` warning.

#![warn(missing_docs)]
// What only proofs read is unused without them.
#![cfg_attr(not(feature = "prove"), allow(dead_code, unused_imports))]

// From the bottom up. Each layer imports only from those before it.
mod error;
mod spelling;
mod supervisor;

mod arithmetic;

mod model;

pub mod codes;
mod report;

mod input;

mod context;
mod rational;

mod kinds;

mod decode;

mod proved;
#[cfg(feature = "prove")]
mod proving;
#[cfg(not(feature = "prove"))]
mod without_proofs;

mod rules;

mod check;

mod verify;

mod contradiction;
mod footprint;

pub use contradiction::{Contradiction, Premise};
pub use error::{Cancelled, RequestError};
pub use input::{
    load::{InvalidModel, ModelError},
    proof_request::{ProofLimits, is_certificate},
    request::{EncodedRequest, InlineModel, ModelSource, RequestedModel},
    submission::Submission,
};
pub use model::Model;
use optverify_proto::v1::{Report, VerifyRequest};
use prost::Message;
pub use supervisor::{Supervisor, Unsupervised};

/// The spelling of numbers and names in messages. Shared with optverify's own crates, and not a stable interface.
#[doc(hidden)]
pub mod text {
    pub use optverify_decimal::nearest_fraction as nearest;

    pub use crate::spelling::{Brief, Count, Escaped, Figure, Named, code_name, name_pattern};
}

/// Checks a request that has its model inline, as the `Verify` RPC would.
pub fn verify(request: &VerifyRequest) -> Result<Report, RequestError> {
    EncodedRequest::verify(&request.encode_to_vec())?.report()
}
