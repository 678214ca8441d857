//! Small, slow and endless requests.

use std::time::Duration;

use optverify_proto::{
    mathopt::*,
    v1::{
        Options, ProofOptions, VerifyRequest, VerifyStreamRequest,
        verify_request::{Answer, ModelSource},
    },
};
use prost::Message;

use crate::frame;

/// `size` variables between 0 and 1.
pub fn unit_box(name: &str, size: usize) -> ModelProto {
    let variables = VariablesProto {
        ids: (0..size as i64).collect(),
        lower_bounds: vec![0.0; size],
        upper_bounds: vec![1.0; size],
        integers: vec![false; size],
        names: Vec::new(),
    };
    ModelProto { name: name.into(), variables: Some(variables), ..Default::default() }
}

/// The first variable at `value`, and the others left at zero.
pub fn point(value: f64) -> SolutionProto {
    let variable_values = Some(SparseDoubleVectorProto { ids: vec![0], values: vec![value] });
    SolutionProto {
        primal_solution: Some(PrimalSolutionProto { variable_values, ..Default::default() }),
        ..Default::default()
    }
}

pub fn request(source: ModelSource) -> VerifyRequest {
    VerifyRequest { model_source: Some(source), answer: Some(Answer::Solution(point(0.5))), ..Default::default() }
}

pub fn inline(size: usize) -> VerifyRequest {
    request(ModelSource::Model(unit_box("box", size)))
}

/// A stream's item, with its prefix.
pub fn item(request: VerifyRequest) -> Vec<u8> {
    frame(false, &VerifyStreamRequest { tag: String::new(), request: Some(request) }.encode_to_vec())
}

/// Checks `points` points against a model of 200,000 variables, from a request of 4 MB.
pub fn slow_request(points: usize) -> VerifyRequest {
    let termination = Some(TerminationProto { reason: TerminationReasonProto::Feasible.into(), ..Default::default() });
    let result = SolveResultProto { termination, solutions: vec![point(0.5); points], ..Default::default() };
    VerifyRequest { answer: Some(Answer::Result(result)), ..inline(200_000) }
}

/// Asks for a proof that a market split problem is infeasible, on which branching takes for ever.
pub fn endless(seconds: u64) -> VerifyRequest {
    let mut random = fastrand::Rng::with_seed(1);
    let mut matrix = SparseDoubleMatrixProto::default();
    for row in 0..6 {
        for column in 0..50 {
            matrix.row_ids.push(row);
            matrix.column_ids.push(column);
            matrix.coefficients.push(random.u8(..100).into());
        }
    }
    let sides = vec![1234.0; 6];
    let rows = LinearConstraintsProto {
        ids: (0..6).collect(),
        lower_bounds: sides.clone(),
        upper_bounds: sides,
        names: Vec::new(),
    };
    let mut model =
        ModelProto { linear_constraints: Some(rows), linear_constraint_matrix: Some(matrix), ..unit_box("", 50) };
    model.variables.as_mut().unwrap().integers.fill(true);

    let termination =
        Some(TerminationProto { reason: TerminationReasonProto::Infeasible.into(), ..Default::default() });
    let prove = Some(ProofOptions { time_limit: Duration::from_secs(seconds).try_into().ok(), ..Default::default() });
    VerifyRequest {
        answer: Some(Answer::Result(SolveResultProto { termination, ..Default::default() })),
        options: Some(Options { prove, ..Options::default() }),
        ..request(ModelSource::Model(model))
    }
}
