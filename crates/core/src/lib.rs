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

mod basis;
mod causes;
mod claims;
pub mod codes;
mod context;
mod dual;
mod error;
mod exact;
mod factor;
mod footprint;
mod form;
mod gap;
mod model;
mod primal;
mod ray;
mod report;
mod solution;
mod submission;
mod supervisor;
mod verify;
mod wire;

pub use error::{Cancelled, ModelError, RequestError};
pub use model::{InvalidModel, Model};
use optverify_proto::v1::{Report, VerifyRequest};
use prost::Message;
pub use ray::{Contradiction, Premise};
pub use submission::Submission;
pub use supervisor::{Supervisor, Unsupervised};
pub use wire::{EncodedRequest, ModelSource};

/// The spelling of numbers and names in messages. Shared with optverify's own crates, and not a stable interface.
#[doc(hidden)]
pub mod text {
    pub use crate::report::text::{Brief, Count, Escaped, Figure, Named, code_name};
}

/// Checks a request that has its model inline, as the `Verify` RPC would.
pub fn verify(request: &VerifyRequest) -> Result<Report, RequestError> {
    EncodedRequest::verify(&request.encode_to_vec())?.report()
}
