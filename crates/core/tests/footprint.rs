//! The estimates by which a server admits a request are above what the request really allocates.

use optverify_core::{EncodedRequest, Model, ModelSource, Unsupervised};
use optverify_proto::{
    mathopt::*,
    v1::{Options, VerifyRequest, verify_request},
};
use peak_alloc::PeakAlloc;
use prost::Message;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const SIZE: usize = 9_000;
/// The server adds this much for what does not grow with a request.
const BASE: u64 = 64 << 10;

fn measured<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    (work(), ALLOCATOR.peak_usage().saturating_sub(before) as u64)
}

fn ids() -> Vec<i64> {
    (0..SIZE as i64).map(|id| 3 * id).collect()
}

fn vector(value: f64) -> Option<SparseDoubleVectorProto> {
    Some(SparseDoubleVectorProto { ids: ids(), values: vec![value; SIZE] })
}

fn diagonal() -> ModelProto {
    let (names, zeros) = (ids().iter().map(|id| format!("{id:0>100}")).collect::<Vec<_>>(), vec![0.0; SIZE]);
    ModelProto {
        variables: Some(VariablesProto {
            ids: ids(),
            lower_bounds: zeros.clone(),
            upper_bounds: vec![9.0; SIZE],
            integers: vec![true; SIZE],
            names: names.clone(),
        }),
        linear_constraints: Some(LinearConstraintsProto {
            ids: ids(),
            lower_bounds: vec![1.0; SIZE],
            upper_bounds: zeros,
            names,
        }),
        linear_constraint_matrix: Some(SparseDoubleMatrixProto {
            row_ids: ids(),
            column_ids: ids(),
            coefficients: vec![1.0; SIZE],
        }),
        objective: Some(ObjectiveProto { linear_coefficients: vector(1.0), ..Default::default() }),
        ..Default::default()
    }
}

fn with_empty_constraints() -> ModelProto {
    let wide = SosConstraintProto { expressions: vec![Default::default(); SIZE], ..Default::default() };
    ModelProto {
        quadratic_constraints: ids().into_iter().map(|id| (id, Default::default())).collect(),
        sos1_constraints: [(0, wide)].into(),
        ..diagonal()
    }
}

fn answers() -> Vec<SolveResultProto> {
    let primal = PrimalSolutionProto { variable_values: vector(0.5), ..Default::default() };
    let dual = DualSolutionProto { dual_values: vector(2.0), reduced_costs: vector(3.0), ..Default::default() };
    let solution = SolutionProto { primal_solution: Some(primal), dual_solution: Some(dual), basis: None };
    let termination = Some(TerminationProto { reason: TerminationReasonProto::Optimal.into(), ..Default::default() });
    let result = SolveResultProto { termination, ..Default::default() };
    vec![
        SolveResultProto { solutions: vec![solution], ..result.clone() },
        SolveResultProto { solutions: vec![SolutionProto::default(); SIZE], ..result.clone() },
        SolveResultProto {
            dual_rays: vec![DualRayProto { dual_values: vector(-2.0), reduced_costs: vector(1.0) }],
            ..result
        },
    ]
}

#[test]
fn estimates_are_above_the_allocations() {
    let cases = [diagonal(), with_empty_constraints()]
        .into_iter()
        .flat_map(|model| answers().into_iter().map(move |answer| (model.clone(), answer)));
    for (case, (model, answer)) in cases.enumerate() {
        let bytes = VerifyRequest {
            model_source: Some(verify_request::ModelSource::Model(model)),
            answer: Some(verify_request::Answer::Result(answer)),
            options: Some(Options { max_diagnostics: Some([10, 10_000][case % 2]), ..Default::default() }),
            ..Default::default()
        }
        .encode_to_vec();
        let request = EncodedRequest::verify(&bytes).unwrap();
        let Ok(ModelSource::Inline(encoded)) = request.model() else { unreachable!() };

        let (submission, used) = measured(|| request.submission().unwrap());
        assert!(used <= request.submission_memory() + BASE, "case {case}: decoding took {used}");
        let (model, used) = measured(|| Model::decode_supervised(&encoded, 10, &Unsupervised).unwrap());
        assert!(
            used <= request.model_memory() + BASE,
            "case {case}: loading took {used}, not {}",
            request.model_memory()
        );
        assert!(
            model.memory() <= used + BASE && used <= 2 * model.memory() + 2 * BASE,
            "case {case}: the model holds {}",
            model.memory()
        );
        let allowed = model.working_memory(&submission) + model.peak_memory() - model.memory();
        let (_, used) = measured(|| model.verify(&submission).encode_to_vec());
        assert!(used <= allowed + BASE, "case {case}: checking took {used}, not {allowed}");
    }
}
