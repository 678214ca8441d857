//! All that a solution file states, and the MathOpt answer that says the same.

use optverify_proto::mathopt::{
    BasisProto, DualSolutionProto, LimitProto, ObjectiveBoundsProto, PrimalSolutionProto, SolutionProto,
    SolutionStatusProto as Status, SolveResultProto, SparseDoubleVectorProto, TerminationProto,
    TerminationReasonProto as Reason,
};
use prost::Message;

use crate::{Answer, AnswerKind};

#[derive(Debug, Default)]
pub(super) struct Stated<'a> {
    /// The solver's own words for how it ended.
    pub status: Option<&'a str>,
    pub objective: Option<f64>,
    /// The dual bound of a MIP.
    pub bound: Option<f64>,
    pub point: Option<SparseDoubleVectorProto>,
    /// What the file says of the point's feasibility, apart from `status`.
    pub point_status: Option<Status>,
    pub dual: Option<DualSolutionProto>,
    pub basis: Option<BasisProto>,
}

/// None where the words claim nothing about the model, as with a limit.
fn claim(status: &str) -> Option<Reason> {
    let status = status.to_ascii_lowercase();
    // CBC's "Stopped on time (no integer solution - continuous used)" and the like say why it stopped, and no more.
    match (status.contains("infeasible"), status.contains("unbounded")) {
        _ if status.starts_with("stopped") => None,
        (true, true) => Some(Reason::InfeasibleOrUnbounded),
        (true, false) => Some(Reason::Infeasible),
        (false, true) => Some(Reason::Unbounded),
        (false, false) => (status.starts_with("optimal") && !status.contains("gap")).then_some(Reason::Optimal),
    }
}

impl Stated<'_> {
    pub fn is_called_optimal(&self) -> bool {
        self.status.and_then(claim) == Some(Reason::Optimal)
    }

    /// A result if the file has a status, and else a solution. None if it states nothing.
    pub fn into_answer(self) -> Option<Answer> {
        let claim = self.status.and_then(claim);
        let point_status = match (self.point_status, claim, self.objective) {
            (Some(status), ..) if status != Status::Feasible => status,
            (None, Some(Reason::Infeasible | Reason::InfeasibleOrUnbounded), _) => Status::Undetermined,
            // Under this status, an objective value of 0 is no statement.
            (.., None) => Status::Unspecified,
            _ => Status::Feasible,
        };
        let has_claimed_point = self.point.is_some() && matches!(point_status, Status::Feasible | Status::Unspecified);
        let primal_solution = self.point.map(|point| PrimalSolutionProto {
            variable_values: Some(point),
            objective_value: self.objective.unwrap_or(0.0),
            feasibility_status: point_status.into(),
            ..PrimalSolutionProto::default()
        });
        let solution = SolutionProto { primal_solution, dual_solution: self.dual, basis: self.basis };
        let solution = Some(solution).filter(|solution| *solution != SolutionProto::default());
        let Some(status) = self.status else {
            return solution
                .map(|solution| Answer { kind: AnswerKind::Solution, encoded: solution.encode_to_vec().into() });
        };
        let reason = claim.unwrap_or(if has_claimed_point { Reason::Feasible } else { Reason::NoSolutionFound });
        let limit = if claim.is_none() { LimitProto::Undetermined } else { LimitProto::Unspecified };
        let bounds = self.objective.zip(self.bound).filter(|_| has_claimed_point);
        let termination = TerminationProto {
            objective_bounds: bounds
                .map(|(primal_bound, dual_bound)| ObjectiveBoundsProto { primal_bound, dual_bound }),
            reason: reason.into(),
            limit: limit.into(),
            detail: status.into(),
            ..TerminationProto::default()
        };
        let result = SolveResultProto {
            termination: Some(termination),
            solutions: solution.into_iter().collect(),
            ..SolveResultProto::default()
        };
        Some(Answer { kind: AnswerKind::Result, encoded: result.encode_to_vec().into() })
    }
}
