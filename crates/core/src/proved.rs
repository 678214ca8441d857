//! What the rules are told of a proof, whether or not this build can make one.

use optverify_proto::v1::{Contradiction, Proof, Repair, Statistic};

use crate::arithmetic::exact::Exact;

/// What a proof adds to the evidence, and to the report.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proved {
    /// The objective at an exactly feasible point.
    pub value: Option<Exact>,
    /// No feasible point is better than this.
    pub bound: Option<Exact>,
    pub has_ray: bool,
    /// Set if the model is infeasible.
    pub contradiction: Option<Contradiction>,
    /// The model has a point once each of its bounds is loosened by this, which is at most `feasibility`.
    pub margin: Option<f64>,
    pub repair: Option<Repair>,
    /// Whether no exact point has the rounded integers of the first solution.
    pub rounding_fails: bool,
    /// Whether the model is left open by something in it that proofs cannot use.
    pub has_obstacle: bool,
    /// Whether there is a certificate that was not checked, and whose claim is not proven.
    pub has_open_claim: bool,
    pub proof: Proof,
    pub statistics: Vec<Statistic>,
}

/// The certificate does not parse.
pub(crate) struct Unreadable;
